"""What a figure or a page shows of one analysis."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.notices import Notice
from pairfn_cli.common.units import TimeScale
from pairfn_cli.results.labels import Labels
from pairfn_cli.results.records import Comparison, Location

CurvesByGroup = Mapping[str, Floats]  # a name, and its curves: subject × time


@dataclass(frozen=True, eq=False)
class DrawnCurves:
    """The curves, and the differences that the design compares."""

    curves: CurvesByGroup
    differences: CurvesByGroup
    curves_smoothed: bool
    reference: str | None = None  # what the differences are taken from, if not from a control
    baseline: float | None = None  # a level to draw among the curves
    of_groups: bool = False  # whether the curves' bundles hold different subjects


class Level(NamedTuple):
    """A level of a column. Half of a slope's range is a level with no name."""

    column: str
    name: str
    form: str = "{level}"  # how a legend words it, from {level} and {column}


CellKey = tuple[Level, ...]  # empty for all the subjects
Bundles = Mapping[CellKey, Floats]  # each cell's curves: subject × time, unless said otherwise


class Drawing(NamedTuple):
    """One outcome of an analysis."""

    outcome: str
    unit: str | None
    value_unit: str | None  # before any summary
    times: Floats
    scale: TimeScale
    curves: Bundles
    differences: Bundles
    curve_means: Bundles  # one curve for each cell
    difference_means: Bundles
    curves_smoothed: bool
    differences_smoothed: bool
    reference: str | None  # these three are as in `DrawnCurves`
    baseline: float | None
    of_groups: bool
    mean_difference: Floats | None  # observed; only where the location has none of its own
    cells: Bundles  # each subject's observed curve in each cell; none of angles
    working_cells: Bundles  # the same under --impute, for the means alone
    adjusted_means: Bundles  # 3 × time: a model's mean and its interval, if those are to be drawn

    def with_bundles(self, change: Callable[[Bundles], Bundles]) -> "Drawing":
        """Return the drawing with this change made to every field that holds curves by cell."""
        return Drawing._make(change(held) if isinstance(held, Mapping) else held for held in self)


@dataclass(frozen=True, eq=False)
class Picture:
    """The results of one analysis, and the curves to draw beside them."""

    comparisons: tuple[Comparison, ...]
    location: Location | None  # none of a summary, or where no regions are marked
    drawings: tuple[Drawing, ...]
    unmarked: Location | None = None  # under --locate none: the band and the statistic
    warnings: tuple[Notice, ...] = ()  # of what is shown
    every_cell: tuple[CellKey, ...] = ()  # of the whole call, so that each keeps its colour
    _labels: Labels | None = None

    @property
    def about(self) -> Comparison:
        return self.comparisons[0]

    @property
    def over_time(self) -> Location | None:
        """The effect and the statistic at each time, whether or not regions are marked."""
        return self.location or self.unmarked

    @property
    def results(self) -> tuple[Comparison | Location, ...]:
        return (*self.comparisons, self.location) if self.location else self.comparisons
