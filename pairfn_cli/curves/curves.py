"""Curves on one grid: what every analysis starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, crossed, observed_mean
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.units import TimeScale
from pairfn_cli.common.wording import quoted_listing
from pairfn_cli.reading.formats.packing import MAX_VALUES as MAX_VALUES
from pairfn_cli.reading.variables import Variable, few_levels

MAX_TIMES = 2_000_000


class TrialImbalance(NamedTuple):
    """The two levels of a factor whose curves average the most and the fewest trials."""

    fuller: str
    most: float
    sparser: str
    fewest: float
    skewed: bool  # whether the trials are skewed, and the counts differ enough for it to matter


class Baselines(NamedTuple):
    """Each curve's mean over --baseline, which was subtracted from it or divided into it."""

    levels: Floats  # layer × subject
    in_percent: bool

    def restored(self, values: Floats) -> Floats:
        """Return the values as they were measured."""
        levels = self.levels[..., None]
        return values * levels / 100 if self.in_percent else values + levels

    def removed(self, measured: Floats) -> Floats:
        """Return the change from the baseline, or the percent of it."""
        levels = self.levels[..., None]
        return 100 * measured / levels if self.in_percent else measured - levels


@dataclass(frozen=True, eq=False)
class History:
    """How the times were binned and the trials averaged on the way to the grid."""

    jittered: bool = False
    bin_width: str | None = None
    averaged_over: tuple[str, ...] | None = None  # None if there was nothing to average
    trials: Mapping[str, tuple[int, int]] = field(default_factory=dict)  # the fewest and the most
    imbalance: TrialImbalance | None = None


@dataclass(frozen=True, eq=False)
class Curves:
    """The curves of one outcome on a common grid of times.

    `values` is layer × subject × time. A layer is a condition, or a subject's next curve under the
    same condition. A gap is NaN, and so is the whole of a curve that a subject lacks. At every
    time, at least one curve has a value.
    """

    values: Floats  # layer × subject × time
    times: Floats
    scale: TimeScale
    conditions: tuple[str, ...]  # of each layer, the control first; repeated for further periods
    subjects: tuple[str, ...]
    dropped_subjects: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    group: Ints | None = None  # of each subject, as an index into `groups`
    periods: tuple[str, ...] = ()
    period: Ints | None = None  # of each curve; -1 where there is none
    column: str = ""  # the name of the column that holds the groups or the periods
    history: History = field(default_factory=History)
    full_turn: float | None = None  # where the values are angles
    variables: Mapping[str, Variable] = field(default_factory=dict)  # with a code for each curve
    magnitude: float = 0.0  # of the numbers that the values were computed from, for round-off
    condition_column: str = ""
    unit: str | None = None
    observed: Floats | None = None  # under --impute, where `values` are the working curves
    baselines: Baselines | None = None  # only until a summary or a change is taken
    n_earlier_times: int = 0  # under --impute: the first times, which lie before --window

    @property
    def as_measured(self) -> Floats:
        """The values before any baseline was removed."""
        return self.baselines.restored(self.values) if self.baselines else self.values

    @property
    def as_observed(self) -> "Curves":
        """The curves without any imputed values."""
        return self if self.observed is None else replace(self, values=self.observed, observed=None)

    @property
    def n_imputed(self) -> int:
        if self.observed is None:
            return 0
        return int(np.count_nonzero(np.isnan(self.observed) & ~np.isnan(self.values)))

    @cached_property
    def present(self) -> Bools:
        """Layer × subject: whether the curve has any value."""
        return np.asarray(~np.isnan(self.values).all(axis=2))

    @property
    def n_values(self) -> Ints:
        """Layer × subject: how many values each curve has."""
        return np.asarray(np.count_nonzero(~np.isnan(self.values), axis=2))

    @property
    def reach_ends(self) -> Bools:
        """Layer × subject: whether the curve has both the first and the last time."""
        return np.asarray(~np.isnan(self.values[..., [0, -1]]).any(axis=2))

    @property
    def has_short_curves(self) -> bool:
        """Whether any curve lacks the first or the last time."""
        return bool((self.present & ~self.reach_ends).any())

    @cached_property
    def missing_fraction(self) -> float:
        """The share of values that are missing or imputed, among the curves that are present."""
        if self.observed is not None:
            return self.n_imputed / int(np.count_nonzero(~np.isnan(self.values)))
        gaps = np.isnan(self.values)
        absent = int(gaps.all(axis=2).sum()) * len(self.times)
        return float((np.count_nonzero(gaps) - absent) / (gaps.size - absent))

    @property
    def levels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.conditions))

    @property
    def named_levels(self) -> tuple[str, ...]:
        """The levels that have a name. Without a column of conditions, there are none."""
        return tuple(filter(None, self.levels))

    @property
    def used_periods(self) -> list[int]:
        return [] if self.period is None else sorted(set(self.period.ravel().tolist()) - {-1})

    @property
    def cells(self) -> Ints:
        """Layer × subject: a number for each combination of condition, group and factors."""
        n_sides = len(self.values) // len(self.conditions)  # 2 until a --change is taken
        layer = np.arange(len(self.values))[:, None] % (n_sides * len(self.levels))
        factors = [] if self.group is None else [self.group]
        for variable in self.variables.values():
            if few_levels(variable):
                factors.append(variable.codes.repeat(n_sides, axis=0) + 1)
        shape = self.values.shape[:2]
        columns = (np.broadcast_to(codes, shape).ravel() for codes in (layer, *factors))
        return reduce(crossed, columns).reshape(shape)

    def by_condition(self, values: Floats | None = None) -> Floats:
        """Average each condition's periods in the values, or in another array of their shape."""
        values = self.values if values is None else values
        if len(self.levels) == len(values):
            return values
        return observed_mean(values.reshape(-1, len(self.levels), *values.shape[1:]))

    def some(self, chosen: Bools) -> str:
        """Describe the `chosen` curves (layer × subject), as in: 2 of the 24 curves ('s1')."""
        subjects = quoted_listing(np.array(self.subjects, dtype=object)[chosen.any(axis=0)], 4)
        return f"{int(chosen.sum()):,} of the {int(self.present.sum()):,} curves ({subjects})"

    def keeping(self, kept: Bools) -> "Curves":
        """Return the curves of the `kept` subjects, and record the others as dropped."""
        values = self.values[:, kept]
        names = np.array(self.subjects, dtype=object)
        seen = np.asarray(~np.isnan(values).all(axis=(0, 1)))
        return replace(
            self,
            values=values[..., seen],
            observed=None if self.observed is None else self.observed[:, kept][..., seen],
            times=self.times[seen],
            baselines=None,
            subjects=tuple(names[kept]),
            dropped_subjects=(*self.dropped_subjects, *names[~kept]),
            group=None if self.group is None else self.group[kept],
            period=None if self.period is None else self.period[:, kept],
            variables={
                name: variable.with_codes(variable.codes[:, kept])
                for name, variable in self.variables.items()
            },
        )


def check_grid_size(n_curves: int, n_times: int) -> None:
    """Raise a DataError if the grid would be too large to hold in memory."""
    if n_curves * n_times > MAX_VALUES or n_times > MAX_TIMES:
        raise DataError(
            f"{n_curves:,} curves × {n_times:,} times make a grid of {n_curves * n_times:,} "
            f"values; the limit is {MAX_VALUES:,} values and {MAX_TIMES:,} times. Coarsen the "
            "times with --bin, narrow them with --window, or use --align if curves start at "
            "different times."
        )
