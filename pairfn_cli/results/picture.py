"""What a figure or a page shows of one analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.notices import Notice
from pairfn_cli.common.units import TimeScale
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
    # Of an interaction's bundles: the level of the first factor, and those of the others.
    crossed: Mapping[str, tuple[str, str]] = field(default_factory=dict)


class Drawing(NamedTuple):
    """One outcome of an analysis."""

    outcome: str
    unit: str | None
    times: Floats
    scale: TimeScale
    drawn_curves: DrawnCurves
    smoothed: bool
    mean_difference: Floats | None  # observed; only where the location has none of its own
    cells: CurvesByGroup  # each subject's observed curve in each cell; none of angles
    working_cells: CurvesByGroup  # the same under --impute, for the means alone


@dataclass(frozen=True, eq=False)
class Picture:
    """The results of one analysis, and the curves to draw beside them."""

    comparisons: tuple[Comparison, ...]
    location: Location | None  # a summary has no times
    drawings: tuple[Drawing, ...]

    @property
    def about(self) -> Comparison:
        return self.comparisons[0]

    @property
    def results(self) -> tuple[Comparison | Location, ...]:
        return (*self.comparisons, self.location) if self.location else self.comparisons

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return tuple(dict.fromkeys(notice for result in self.results for notice in result.warnings))
