"""How a column varies: between subjects, between a subject's curves, or along a curve."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pairfn_cli.common.arrays import (
    Bools,
    Floats,
    Ints,
    crossed,
    is_constant,
    look_up,
    mark,
    n_codes,
    of_each,
)

Variation = Literal["constant", "between subjects", "between curves", "along a curve"]

_MIN_FORWARD_SHARE = 0.6  # of the steps from row to row that go forwards in time; half do by chance
_STRAY_CHANGES = 0.1  # of the curves: one that stops early can run on into one that starts late
_SURELY_WHOLE = 5  # times, in a run of rows that holds every time
_SAMPLED_ROWS = 200_000


@dataclass(frozen=True, eq=False)
class Structure:
    """The subject and the time of each row, from which the curves show."""

    subject: Ints
    time: Ints | None  # ranks. None where each row is a whole curve

    @classmethod
    def of(cls, subject: Ints, codes: Ints, times: Floats) -> "Structure":
        """Build the structure from codes of times, and the `times` that the codes stand for."""
        return cls(subject, look_up(np.unique(times, return_inverse=True)[1], codes))

    def variation(self, codes: Ints) -> Variation:
        """Say at which level a column varies."""
        if codes.min() == codes.max():
            return "constant"
        if is_constant(codes, self.subject):
            return "between subjects"
        return "between curves" if self.change_along(codes) is None else "along a curve"

    def change_along(self, codes: Ints) -> int | None:
        """Return a row at which the column changes in the middle of a curve, or None."""
        if self.time is None:
            return None
        if self._continues is not None:
            return self._change_in_order(codes, self._continues)
        rows = self._sample
        subject = self.subject[rows]
        time = self.time[rows]
        sampled = codes[rows]
        piece = crossed(subject, sampled)
        if self.shares_times:  # a change along a curve makes it look like several
            splits = count_curves(piece, time).sum() > 1.25 * count_curves(subject, time).sum()
        else:
            splits = len(piece) < 3 * n_codes(piece)
        return int(rows[np.argmin(np.bincount(piece)[piece])]) if splits else None

    def _change_in_order(self, codes: Ints, continues: Bools) -> int | None:
        """Do the work of `change_along` where the rows run curve by curve."""
        changes = np.flatnonzero((codes[1:] != codes[:-1]) & continues) + 1
        if not len(changes):
            return None
        opens = np.flatnonzero(np.append(True, ~continues))
        curve = np.searchsorted(opens, changes, side="right") - 1
        whole = np.diff(opens, append=len(codes))[curve] >= max(self._n_times, _SURELY_WHOLE)
        often = np.count_nonzero(np.diff(curve, prepend=-1)) > _STRAY_CHANGES * len(opens)
        return int(changes[whole.argmax()]) if often or whole.any() else None

    @cached_property
    def _n_times(self) -> int:
        return (
            1 if self.time is None else int(np.count_nonzero(mark(self.time, n_codes(self.time))))
        )

    @cached_property
    def shares_times(self) -> bool:
        """Whether the curves share their times, unlike time stamps that each occur once."""
        return len(self.subject) > 3 * self._n_times

    @cached_property
    def _continues(self) -> Bools | None:
        """Whether each row after the first carries on a curve, if the rows run curve by curve."""
        assert self.time is not None
        same = self.subject[1:] == self.subject[:-1]
        forwards = same & (self.time[1:] > self.time[:-1])
        backwards = same & (self.time[1:] < self.time[:-1])
        continues: Bools = max(forwards, backwards, key=np.count_nonzero)
        n_runs = len(self.subject) - np.count_nonzero(continues)
        # Time stamps run on from one of a subject's recordings to the next.
        restarts = self.shares_times or n_runs > np.count_nonzero(
            mark(self.subject, n_codes(self.subject))
        )
        return (
            continues
            if restarts and n_runs <= (1 - _MIN_FORWARD_SHARE) * len(self.subject)
            else None
        )

    @cached_property
    def _sample(self) -> Ints:
        """The rows of the first subjects, which are enough to judge a large file by."""
        last = np.searchsorted(np.bincount(self.subject).cumsum(), _SAMPLED_ROWS)
        return np.flatnonzero(self.subject <= last)


def count_curves(groups: Ints, time: Ints) -> Ints:
    """Return the fewest curves that could hold the rows of each group."""
    cells = crossed(groups, time)
    most = np.zeros(n_codes(groups), dtype=np.int64)
    np.maximum.at(most, of_each(cells, groups), np.bincount(cells))
    return most
