"""What a figure or a page shows of one analysis."""

from collections.abc import Mapping
from dataclasses import dataclass

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.notices import Notice
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.results.records import Comparison, Location

Bundles = Mapping[str, Floats]  # a name, and its curves: subject × time


@dataclass(frozen=True)
class Drawing:
    """One outcome's curves, and the differences that the design compares."""

    outcome: str
    unit: str | None
    times: Floats
    scale: TimeScale
    curves: Bundles
    curves_smoothed: bool
    differences: Bundles
    differences_smoothed: bool
    reference: str | None  # what the differences are taken from, if not from a control
    mean_difference: Floats | None  # observed; only where the location has none of its own


@dataclass(frozen=True)
class Picture:
    comparisons: tuple[Comparison, ...]
    location: Location
    drawings: tuple[Drawing, ...]

    @property
    def results(self) -> tuple[Comparison | Location, ...]:
        return (*self.comparisons, self.location)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return tuple(dict.fromkeys(notice for one in self.results for notice in one.warnings))
