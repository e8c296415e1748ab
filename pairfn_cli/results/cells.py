"""Each cell's own numbers. A cell is a condition, a group, or a combination of factors."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Numbers:
    """Of one value for each subject. Under --log they are of the logarithms."""

    n: int
    mean: float | None
    sd: float | None  # none for one subject, and so no interval
    median: float | None
    q1: float | None
    q3: float | None
    ci_low: float | None
    ci_high: float | None
    geometric_mean: float | None = None  # under --log


@dataclass(frozen=True, kw_only=True)
class Cell(Numbers):
    """Of each subject's summary."""

    cell: Mapping[str, str] = field(hash=False)  # column to level
    summary: str
    adjusted_mean: float | None = None  # with covariates
    adjusted_ci_low: float | None = None
    adjusted_ci_high: float | None = None
    doubling_time: float | None = None  # under --log, of a mean slope that rises
    half_life: float | None = None  # of one that falls

    def __str__(self) -> str:
        return f"{', '.join(self.cell.values())}: n={self.n}, mean={self.mean}, sd={self.sd}"
