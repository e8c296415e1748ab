"""The results of simulations."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pairfn_cli.common.notices import Notice
from pairfn_cli.results.collection import Results, plain
from pairfn_cli.results.records import Analysis


@dataclass(frozen=True, kw_only=True)
class Rate:
    """How often one test rejected, in one setting of a study."""

    n: int
    n_times: int
    rho: float
    process: str
    shape: str
    xi: float
    missing: float
    smooth: str
    method: str
    alternative: str
    alpha: float
    reps: int
    rejection_rate: float
    ci_low: float
    ci_high: float


@dataclass(frozen=True, kw_only=True)
class PowerEstimate:
    """`ci_*` is the error of the simulation; `pilot_*` is how far the pilot itself may mislead."""

    n: int
    method: str
    power: float
    ci_low: float
    ci_high: float
    reps: int
    pilot_low: float | None
    pilot_high: float | None


@dataclass(frozen=True, kw_only=True)
class Plan(Results[PowerEstimate]):
    """The power at each size, and for each method the size that reaches the target."""

    target: float
    effect: str
    required_n: Mapping[str, int | None]
    required_n_range: Mapping[str, tuple[int, int | None] | None]
    pilot: Analysis | None
    warnings: tuple[Notice, ...]
    _model: str | None
    _levels: str
    _search_limit: int | None  # None where there is no effect to find

    def to_dict(self) -> dict[str, Any]:
        names = ("target", "effect", "required_n", "required_n_range", "pilot", "warnings")
        return super().to_dict() | {name: plain(getattr(self, name)) for name in names}
