"""A cell that is written on the first row of a curve, or of a subject, holds for the rest.

The cells are filled down before any row is dropped, so every option sees the same column.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import (
    Bools,
    Floats,
    Ints,
    crossed,
    is_constant,
    mark,
    n_codes,
    occurrence,
    of_each,
    renumber,
)
from pairfn_cli.common.notices import Log
from pairfn_cli.common.units import DAY
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.cells import Coded
from pairfn_cli.reading.layouts.unfolding import Unfolded
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.roles import GROUP, TRIAL, column_key
from pairfn_cli.reading.row_flags import marks_samples, says_what_to_keep

_IN_ORDER = 0.6  # of the steps from row to row that go forwards in time; by chance, half do
_BASELINE_MARK = re.compile("(is)?(base(line)?|bl|predose)(flag|fl|row)?")


class _Column(NamedTuple):
    name: str
    codes: Ints  # for each row of the sheet; −1 where the cell is empty
    is_steady: bool  # its option needs one value for a whole curve, unlike --where and --by
    blank_is_named: bool = False  # as in --where dose=


class _Curves(NamedTuple):
    """Each array has an entry for each row of data."""

    curve: Ints
    is_first: Bools
    at_start: Bools  # at the curve's earliest time, which several rows may share


class _Stretches(NamedTuple):
    """Sets of rows for which one cell could stand."""

    noun: str
    codes: Ints
    is_first: Bools
    needs_most: bool = False  # whether most of them must have a value for this to be believed


def filled_down(body: Unfolded, log: Log) -> Unfolded:
    """Fill in the columns of --between, --by, --where and the variables."""
    layout = body.layout
    between = layout.roles.get("between")
    taken = {index for index in layout.roles.values() if index != between}
    taken |= {*body.value_columns, *body.sheet.fields}

    def may_fill(index: int) -> bool:
        return index < len(body.sheet.names) and index not in taken

    labels = {}
    for index in filter(may_fill, layout.labels):
        blank = np.array(list(map(looks_missing, body.labels[index].names)), dtype=bool)
        if blank.any():
            named = (wanted for wanted in layout.where.get(index, ()) if wanted.relation == "=")
            labels[index] = _Column(
                layout.names[index],
                _without(blank, body.labels[index].codes),
                is_steady=index == between,
                blank_is_named=any(looks_missing(wanted.level) for wanted in named),
            )
    variables = {}
    for key, column in body.variables.items():
        if may_fill(layout.variables[key]):
            blank = np.isnan(column.reader.read(column.coded.distinct))
            if blank.any():
                codes = _without(blank, column.coded.codes)
                variables[key] = _Column(column.name, codes, is_steady=key.use != "--where")
    if not (labels or variables):
        return body

    rows = _Rows(body)
    # Groups come first, since a label in two groups is two people.
    for index in sorted(labels, key=lambda index: not _is_group(body, index)):
        source = rows.sources(labels[index], log)
        filled = replace(body.labels[index], codes=body.labels[index].codes[source])
        body = replace(body, labels=body.labels | {index: filled})
        rows = _Rows(body) if _is_group(body, index) else rows
    for key, sparse in variables.items():
        column = body.variables[key]
        coded = Coded(column.coded.codes[rows.sources(sparse, log)], column.coded.distinct)
        body = replace(body, variables=body.variables | {key: replace(column, coded=coded)})
    return body


def _without(blank: Bools, codes: Ints) -> Ints:
    return np.where(blank[codes], -1, codes)


def _is_group(body: Unfolded, index: int) -> bool:
    roles = body.layout.roles
    named = GROUP.fullmatch(column_key(body.layout.names[index])) and index not in roles.values()
    return bool(named) or index == roles.get("between")


def _first_of_each(codes: Ints) -> Ints:
    """The position at which each code first occurs."""
    return of_each(codes[::-1], np.arange(len(codes))[::-1])


def _earliest(codes: Ints, time: Floats) -> Floats:
    """For each row, the earliest time of the rows with its code."""
    earliest = np.full(n_codes(codes), np.inf)
    np.minimum.at(earliest, codes, time)
    return earliest[codes]


class _Rows:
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

    def sources(self, column: _Column, log: Log) -> Ints:
        """For each row of the sheet, the row whose cell holds for it."""
        source = np.arange(self.body.n_rows)
        if (column.codes[self.rows] >= 0).any() and (column.codes[self.rows] < 0).any():
            source[self.rows] = self.rows[self._read(column, log)]
        return source

    def _read(self, column: _Column, log: Log) -> Ints:
        """Take the widest stretches in which nothing is written but on the first row, or on all."""
        codes = column.codes[self.rows]
        written = codes >= 0
        own = np.arange(len(codes))
        for stretches in self._stretches:
            unit = stretches.codes
            counts = np.bincount(unit, written)
            is_full = counts == np.bincount(unit)
            is_lone = (counts == 1) & (np.bincount(unit, written & stretches.is_first) == 1)
            fits = (is_full | is_lone | (counts == 0)).all()
            if not (fits and is_constant(codes[written], unit[written])):
                continue
            lone = np.flatnonzero(written & (is_lone & ~is_full)[unit])
            if not len(lone):
                return own
            is_rare = 2 * np.count_nonzero(counts) <= len(counts)
            if stretches.needs_most and is_rare and not self.body.times_in_names:
                continue
            if (stretches.needs_most and is_rare) or self._marks_rows(column, stretches):
                log.note(self._row_note(column, lone[0], stretches.noun, "only"))
                return own
            spans_curves = not is_constant(self._fine.curve, unit)
            if spans_curves or not column.is_steady:
                log.note(self._filled_note(column, lone[0], stretches.noun, spans_curves))
            return self._from(lone, unit)

        curve, is_first, at_start = self._fine
        if column.is_steady:  # the curves in which it changes may yet be dropped, or are refused
            alone = (np.bincount(curve, written) == 1) & (np.bincount(curve, at_start) == 1)
            return self._from(np.flatnonzero(written & is_first & alone[curve]), curve)
        has_later = np.bincount(curve, written & ~at_start) > 0
        is_early = (np.bincount(curve, written) > 0) & ~has_later
        is_early &= np.bincount(curve, ~at_start) > 0
        if is_early.sum() > has_later.sum():
            log.note(
                self._row_note(column, np.argmax(written & is_early[curve]), "curve", "mostly")
            )
        return own

    @staticmethod
    def _from(lone: Ints, unit: Ints) -> Ints:
        """Each row of a stretch points to its `lone` row, and any other row to itself."""
        source = np.full(n_codes(unit), -1)
        source[unit[lone]] = lone
        return np.where(source[unit] < 0, np.arange(len(unit)), source[unit])

    def _marks_rows(self, column: _Column, stretches: _Stretches) -> bool:
        """Whether the cells are about their own rows, as a mark on every baseline is."""
        if column.is_steady:
            return False
        codes = column.codes[self.rows]
        written = codes >= 0
        key = column_key(column.name)
        is_one_value = np.ptp(codes[written]) == 0
        if marks_samples(column.name) or (is_one_value and _BASELINE_MARK.fullmatch(key)):
            return True
        if GROUP.fullmatch(key) or says_what_to_keep(column.name):
            return False
        # A curve that lacks the marked time, or has no value there, needs no mark.
        measured = self.body.measured().reshape(-1, self.body.n_rows).sum(axis=0) > 0
        due = stretches.is_first & measured[self.rows]
        if np.ptp(times := self._time[written]) == 0:
            due &= self._time == times[0]
        is_marked = mark(stretches.codes[written], n_codes(stretches.codes))
        is_everywhere = is_marked[stretches.codes[due]].all() and is_marked.mean() > 0.5
        return bool(is_everywhere and (is_one_value or column.blank_is_named))

    def _seen(self, column: _Column, at: int | np.integer, noun: str, how: str) -> str:
        row = self.body.sheet.row_label(int(self.rows[at]))
        return (
            f"Column {quoted(column.name)} is written {how} on the first row of a {noun}, as in "
            f"row {row}"
        )

    def _row_note(self, column: _Column, at: int | np.integer, noun: str, how: str) -> str:
        return (
            f"{self._seen(column, at, noun, how)}. Each cell was taken to be about its own row "
            f"alone. If a cell is about the whole {noun}, write it on every row of the {noun}."
        )

    def _filled_note(
        self, column: _Column, at: int | np.integer, noun: str, spans_curves: bool
    ) -> str:
        note = (
            f"{self._seen(column, at, noun, 'only')}, and was taken to hold for the whole {noun}."
        )
        if spans_curves and not self.body.times_in_names:
            note += " If it is about one recording, write it on every row of that recording."
        if self.body.times_in_names or not column.is_steady:
            note += " If it is about that row alone, fill in the column's empty cells."
        return note

    @cached_property
    def _stretches(self) -> list[_Stretches]:
        """From the widest to the narrowest."""
        curves = self._curves(self._recording)
        found = []
        if self.has_subjects:
            # Where a row is a whole curve, a mark on a few of them is as likely about those curves.
            for noun, codes, needs_most in (
                ("subject", self._person, self.body.times_in_names),
                ("subject's condition", self._condition, True),
            ):
                if not is_constant(curves.curve, codes):
                    in_first = curves.curve == curves.curve[_first_of_each(codes)][codes]
                    found.append(_Stretches(noun, codes, curves.is_first & in_first, needs_most))
        return found + [_Stretches("curve", c.curve, c.is_first) for c in (curves, self._fine)]

    def _split(self, codes: Ints, indices: Iterable[int]) -> Ints:
        """Split by those of the columns that have a label on every row."""
        body = self.body
        in_sheet = [index for index in dict.fromkeys(indices) if index < len(body.sheet.names)]
        for labels in body.read_labels(in_sheet):
            own = labels.codes[self.rows]
            if not np.array(list(map(looks_missing, labels.names)), dtype=bool)[own].any():
                codes = crossed(codes, own)
        return codes

    def _roles(self, *roles: str) -> list[int]:
        return [index for role, index in self.body.layout.roles.items() if role in roles]

    @cached_property
    def _person(self) -> Ints:
        body = self.body
        codes = np.zeros(len(self.rows), dtype=np.int32)
        if self.has_subjects:
            codes = crossed(codes, body.labels[body.layout.roles["subject"]].codes[self.rows])
        return self._split(codes, (index for index in body.labels if _is_group(body, index)))

    @cached_property
    def _condition(self) -> Ints:
        codes = self._person
        for index in self._roles("condition", "period", "change", "outcome"):
            if index < len(self.body.sheet.names):
                codes = crossed(codes, self.body.labels[index].codes[self.rows])
        return codes

    @cached_property
    def _recording(self) -> Ints:
        """The rows that agree in every column that is known to hold along a curve."""
        body = self.body
        trials = [i for i, name in enumerate(body.sheet.names) if TRIAL.fullmatch(column_key(name))]
        steady = [index for key, index in body.layout.variables.items() if key.use != "--where"]
        codes = crossed(self._condition, body.parts()[self.rows])
        return self._split(codes, self._keys([*trials, *steady]))

    @cached_property
    def _fine(self) -> _Curves:
        """The columns of --by and --where may set curves apart too, or may cut them in pieces."""
        codes = self._recording
        for index in self._keys(self.body.layout.keys):
            pieces = self._split(codes, [index])
            if 2 * n_codes(pieces) <= len(pieces):  # or else the column is a measurement
                codes = pieces
        return self._curves(codes)

    def _keys(self, indices: Sequence[int]) -> list[int]:
        others = {*self.body.layout.roles.values(), *self.body.value_columns}
        return [index for index in indices if index not in others]

    @cached_property
    def _time(self) -> Floats:
        body = self.body
        if body.times_in_names:
            return np.zeros(len(self.rows))
        if body.layout.counts_rows:
            from pairfn_cli.reading.layouts.counted_rows import count_rows

            keys = body.read_labels(self._roles("subject", "condition", "period", "change"))
            used = {*body.layout.keys, *body.value_columns}
            spare = [index for index in range(len(body.sheet.names)) if index not in used]
            return count_rows(body, keys, spare, Log())[self.rows].astype(np.float64)
        return body.times[body.time.codes[self.rows]]

    def _curves(self, recording: Ints) -> _Curves:
        """Among the rows of one recording, a curve opens where the times start again."""
        if self.body.times_in_names:
            every = np.ones(len(recording), dtype=bool)
            return _Curves(np.arange(len(recording)), every, every)
        first = _first_of_each(recording)
        time = self._time
        cell = crossed(recording, np.unique(time, return_inverse=True)[1])
        visit = occurrence(cell)
        if self.body.scale.kind == "clock":  # a night runs on through midnight
            time = (time - time[first][recording]) % DAY
        order = np.argsort(recording, kind="stable")
        opens = np.diff(recording[order], prepend=-1) != 0
        steps = np.where(opens, 0, np.diff(time[order], prepend=0))
        n_forwards = np.count_nonzero(steps > 0)
        in_order = n_forwards >= _IN_ORDER * np.count_nonzero(steps)
        # Short trials step back almost as often as forwards, but always to their first time.
        from_start = time == _earliest(recording, time)
        in_order |= bool(from_start[order][opens | (steps < 0)].all())
        if "subject" not in self.body.layout.roles and not (in_order and steps[~opens].all()):
            # The nth row at each time is the nth curve's, provided that no row is absent.
            is_complete = is_constant(np.bincount(cell)[cell], recording)
            curve = crossed(recording, visit) if is_complete else np.arange(len(recording))
        elif in_order:
            # Where no time comes twice, a row that is merely out of place opens no curve.
            second = order[np.minimum(np.flatnonzero(opens) + 1, len(order) - 1)]
            may_open = (np.bincount(recording, visit) > 0)[recording]
            may_open |= time < time[second][recording]
            curve = np.empty_like(recording)
            curve[order] = renumber(opens | ((steps < 0) & may_open[order]))
        else:
            curve = recording
        at_start = time == _earliest(curve, time)
        is_first = np.zeros(len(curve), dtype=bool) if in_order else at_start.copy()
        is_first[_first_of_each(curve)] = True
        return _Curves(curve, is_first, at_start)
