"""Which rows of a sheet belong to one subject, one recording or one curve.

This is worked out before any row is dropped, and from columns that may have empty cells. A
recording is the rows that agree in all their labels. It holds several curves if its times restart.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import (
    Bools,
    Floats,
    Ints,
    crossed,
    is_constant,
    n_codes,
    occurrence,
    of_each,
    renumber,
)
from pairfn_cli.common.notices import Log
from pairfn_cli.common.units import DAY
from pairfn_cli.reading.layouts.unfolding import Unfolded
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.roles import GROUP, TRIAL, column_key

_MIN_FORWARD_SHARE = 0.6  # of the steps from row to row that go forwards in time; half do by chance


class CurveRows(NamedTuple):
    """The curves that the rows form. Each array has an entry for each row of data."""

    curve: Ints
    is_first: Bools
    at_start: Bools  # at the curve's earliest time, which several rows may share


class Stretches(NamedTuple):
    """Sets of rows, such as each subject's, for each of which one cell could stand."""

    noun: str  # what a note calls one stretch
    codes: Ints
    is_first: Bools
    needs_most: bool = (
        False  # a recording_and_time stands for its stretch only if most stretches have one
    )


def is_group_column(body: Unfolded, index: int) -> bool:
    """Whether a column sorts the subjects into groups, by --between or by a name such as arm."""
    roles = body.layout.roles
    named = GROUP.fullmatch(column_key(body.layout.names[index])) and index not in roles.values()
    return bool(named) or index == roles.get("between")


def _first_of_each(codes: Ints) -> Ints:
    """Return the position at which each code first occurs."""
    return of_each(codes[::-1], np.arange(len(codes))[::-1])


def _earliest(codes: Ints, time: Floats) -> Floats:
    """Return, for each row, the earliest time of the rows with its code."""
    earliest = np.full(n_codes(codes), np.inf)
    np.minimum.at(earliest, codes, time)
    return earliest[codes]


class RowGroups:
    """The rows of data, and how they fall into subjects and curves."""

    def __init__(self, body: Unfolded) -> None:
        self.body = body
        roles = body.layout.roles
        is_data = np.ones(body.n_rows, dtype=bool)
        if not body.in_names(roles["time"]):
            is_data &= ~np.isnan(body.times)[body.time.codes]
        self.has_subjects = roles.get("subject", len(body.sheet.names)) < len(body.sheet.names)
        if self.has_subjects:
            subject = body.labels[roles["subject"]]
            is_data &= np.array(list(map(bool, subject.names)), dtype=bool)[subject.codes]
        self.rows = np.flatnonzero(is_data)

    @cached_property
    def stretches(self) -> list[Stretches]:
        """The kinds of stretch, from the widest to the narrowest: subjects, conditions, curves."""
        curves = self._find_curves(self._recording)
        found = []
        if self.has_subjects:
            # Where a row is a whole curve, a mark on a few of them is as likely about those curves.
            for noun, codes, needs_most in (
                ("subject", self._person, self.body.times_in_names),
                ("subject's condition", self._condition, True),
            ):
                if not is_constant(curves.curve, codes):
                    in_first = curves.curve == curves.curve[_first_of_each(codes)][codes]
                    found.append(Stretches(noun, codes, curves.is_first & in_first, needs_most))
        return found + [
            Stretches("curve", c.curve, c.is_first) for c in (curves, self.finest_curves)
        ]

    def _split(self, codes: Ints, indices: Iterable[int]) -> Ints:
        """Split the codes further by each of the columns that has a label on every row."""
        body = self.body
        in_sheet = [index for index in dict.fromkeys(indices) if index < len(body.sheet.names)]
        for labels in body.read_labels(in_sheet):
            own = labels.codes[self.rows]
            if not np.array(list(map(looks_missing, labels.names)), dtype=bool)[own].any():
                codes = crossed(codes, own)
        return codes

    def _columns_of(self, *roles: str) -> list[int]:
        return [index for role, index in self.body.layout.roles.items() if role in roles]

    @cached_property
    def _person(self) -> Ints:
        """A code for each subject. The same label in two groups is two people."""
        body = self.body
        codes = np.zeros(len(self.rows), dtype=np.int32)
        if self.has_subjects:
            codes = crossed(codes, body.labels[body.layout.roles["subject"]].codes[self.rows])
        return self._split(codes, (index for index in body.labels if is_group_column(body, index)))

    @cached_property
    def _condition(self) -> Ints:
        """A code for each combination of a person, a condition, a period and an outcome."""
        codes = self._person
        for index in self._columns_of("condition", "period", "change", "outcome"):
            if index < len(self.body.sheet.names):
                codes = crossed(codes, self.body.labels[index].codes[self.rows])
        return codes

    @cached_property
    def _recording(self) -> Ints:
        """A code for the rows that agree in every column that is constant along a curve."""
        body = self.body
        trials = [i for i, name in enumerate(body.sheet.names) if TRIAL.fullmatch(column_key(name))]
        steady = [index for key, index in body.layout.variables.items() if key.use != "--where"]
        codes = crossed(self._condition, body.parts()[self.rows])
        return self._split(codes, self._without_roles([*trials, *steady]))

    @cached_property
    def finest_curves(self) -> CurveRows:
        """The curves, split also by the columns of --by and --where, which may cut them up."""
        codes = self._recording
        for index in self._without_roles(self.body.layout.keys):
            pieces = self._split(codes, [index])
            if 2 * n_codes(pieces) <= len(pieces):  # or else the column is a measurement
                codes = pieces
        return self._find_curves(codes)

    def _without_roles(self, indices: Sequence[int]) -> list[int]:
        """Return those of the columns that have no role and hold no values."""
        others = {*self.body.layout.roles.values(), *self.body.value_columns}
        return [index for index in indices if index not in others]

    @cached_property
    def times(self) -> Floats:
        """The time of each row of data. It is 0 where a row is a whole curve."""
        body = self.body
        if body.times_in_names:
            return np.zeros(len(self.rows))
        if body.layout.counts_rows:
            from pairfn_cli.reading.layouts.counted_rows import count_rows

            keys = body.read_labels(self._columns_of("subject", "condition", "period", "change"))
            used = {*body.layout.keys, *body.value_columns}
            spare = [index for index in range(len(body.sheet.names)) if index not in used]
            return count_rows(body, keys, spare, Log())[self.rows].astype(np.float64)
        return body.times[body.time.codes[self.rows]]

    def _find_curves(self, recording: Ints) -> CurveRows:
        """Split each recording into curves. A curve opens where the times start again."""
        if self.body.times_in_names:
            every = np.ones(len(recording), dtype=bool)
            return CurveRows(np.arange(len(recording)), every, every)
        first = _first_of_each(recording)
        time = self.times
        recording_and_time = crossed(recording, np.unique(time, return_inverse=True)[1])
        repeat = occurrence(recording_and_time)
        if self.body.scale.kind == "clock":  # a night runs on through midnight
            time = (time - time[first][recording]) % DAY
        order = np.argsort(recording, kind="stable")
        opens = np.diff(recording[order], prepend=-1) != 0
        steps = np.where(opens, 0, np.diff(time[order], prepend=0))
        n_forwards = np.count_nonzero(steps > 0)
        in_order = n_forwards >= _MIN_FORWARD_SHARE * np.count_nonzero(steps)
        # Short trials step back almost as often as forwards, but always to their first time.
        from_start = time == _earliest(recording, time)
        in_order |= bool(from_start[order][opens | (steps < 0)].all())
        if "subject" not in self.body.layout.roles and not (in_order and steps[~opens].all()):
            # The nth row at each time is the nth curve's, provided that no row is absent.
            is_complete = is_constant(
                np.bincount(recording_and_time)[recording_and_time], recording
            )
            curve = crossed(recording, repeat) if is_complete else np.arange(len(recording))
        elif in_order:
            # Where no time comes twice, a row that is merely out of place opens no curve.
            second = order[np.minimum(np.flatnonzero(opens) + 1, len(order) - 1)]
            may_open = (np.bincount(recording, repeat) > 0)[recording]
            may_open |= time < time[second][recording]
            curve = np.empty_like(recording)
            curve[order] = renumber(opens | ((steps < 0) & may_open[order]))
        else:
            curve = recording
        at_start = time == _earliest(curve, time)
        is_first = np.zeros(len(curve), dtype=bool) if in_order else at_start.copy()
        is_first[_first_of_each(curve)] = True
        return CurveRows(curve, is_first, at_start)
