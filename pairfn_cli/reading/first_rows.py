"""Fill down a cell that is written only on the first row of a curve or of a subject.

The cells are filled down before any row is dropped, so every option sees the same column.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import (
    Bools,
    Ints,
    is_constant,
    mark,
    n_codes,
)
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.cells import Coded
from pairfn_cli.reading.layouts.unfolding import Unfolded
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.roles import GROUP, column_key
from pairfn_cli.reading.row_flags import marks_samples, says_what_to_keep
from pairfn_cli.reading.row_groups import RowGroups, Stretches, is_group_column

_BASELINE_MARK = re.compile("(is)?(base(line)?|bl|predose)(flag|fl|row)?")


class _SparseColumn(NamedTuple):
    """A column that has empty cells."""

    name: str
    codes: Ints  # for each row of the sheet; −1 where the cell is empty
    is_steady: bool  # its option needs one value for a whole curve, unlike --where and --by
    blank_is_named: bool = False  # as in --where dose=


def filled_down(body: Unfolded, log: Log) -> Unfolded:
    """Return the table with the columns of --between, --by, --where and the variables filled in.

    For example, an age that stands only on a subject's first row is copied to all that subject's
    rows.
    """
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
            labels[index] = _SparseColumn(
                layout.names[index],
                _mark_blanks(blank, body.labels[index].codes),
                is_steady=index == between,
                blank_is_named=any(looks_missing(wanted.level) for wanted in named),
            )
    variables = {}
    for key, column in body.variables.items():
        if may_fill(layout.variables[key]):
            blank = np.isnan(column.reader.read(column.coded.distinct))
            if blank.any():
                codes = _mark_blanks(blank, column.coded.codes)
                variables[key] = _SparseColumn(column.name, codes, is_steady=key.use != "--where")
    if not (labels or variables):
        return body

    groups = RowGroups(body)
    # Groups come first, since a label in two groups is two people.
    for index in sorted(labels, key=lambda index: not is_group_column(body, index)):
        source = _source_rows(groups, labels[index], log)
        filled = replace(body.labels[index], codes=body.labels[index].codes[source])
        body = replace(body, labels=body.labels | {index: filled})
        if is_group_column(body, index):
            groups = RowGroups(body)
    for key, sparse in variables.items():
        column = body.variables[key]
        coded = Coded(column.coded.codes[_source_rows(groups, sparse, log)], column.coded.distinct)
        body = replace(body, variables=body.variables | {key: replace(column, coded=coded)})
    return body


def _mark_blanks(blank: Bools, codes: Ints) -> Ints:
    """Return the codes, with −1 in place of each code that is `blank`."""
    return np.where(blank[codes], -1, codes)


def _source_rows(groups: RowGroups, column: _SparseColumn, log: Log) -> Ints:
    """Return, for each row of the sheet, the row whose cell holds for it."""
    rows = groups.rows
    source = np.arange(groups.body.n_rows)
    written = column.codes[rows] >= 0
    if written.any() and not written.all():
        in_data = _fill_widest_stretches(groups, column, log)
        if in_data is None:
            in_data = _fill_irregular_column(groups, column, log)
        source[rows] = rows[in_data]
    return source


def _fill_widest_stretches(groups: RowGroups, column: _SparseColumn, log: Log) -> Ints | None:
    """Return the source of each row of data, or None if the column fits no kind of stretch.

    A column fits if, in every stretch, it is written on the first row only, on all rows or on none.
    """
    codes = column.codes[groups.rows]
    written = codes >= 0
    unfilled = np.arange(len(codes))
    for stretches in groups.stretches:
        stretch = stretches.codes
        n_written = np.bincount(stretch, written)
        is_full = n_written == np.bincount(stretch)
        is_lone = (n_written == 1) & (np.bincount(stretch, written & stretches.is_first) == 1)
        fits = (is_full | is_lone | (n_written == 0)).all()
        if not (fits and is_constant(codes[written], stretch[written])):
            continue
        lone = np.flatnonzero(written & (is_lone & ~is_full)[stretch])
        if not len(lone):
            return unfilled
        too_rare = stretches.needs_most and 2 * np.count_nonzero(n_written) <= len(n_written)
        if too_rare and not groups.body.times_in_names:
            continue
        seen = _describe_column(groups, column, lone[0], stretches.noun, "only")
        if too_rare or _marks_own_rows(groups, column, stretches):
            log.note(_unfilled_note(seen, stretches.noun))
            return unfilled
        spans_curves = not is_constant(groups.finest_curves.curve, stretch)
        if spans_curves or not column.is_steady:
            note = f"{seen}, and was taken to hold for the whole {stretches.noun}."
            if spans_curves and not groups.body.times_in_names:
                note += " If it is about one recording, write it on every row of that recording."
            if groups.body.times_in_names or not column.is_steady:
                note += " If it is about that row alone, fill in the column's empty cells."
            log.note(note)
        return _point_to_lone_rows(lone, stretch)
    return None


def _fill_irregular_column(groups: RowGroups, column: _SparseColumn, log: Log) -> Ints:
    """Return the source of each row of data, for a column that fits no kind of stretch."""
    written = column.codes[groups.rows] >= 0
    curve, is_first, at_start = groups.finest_curves
    if column.is_steady:  # the curves in which it changes may yet be dropped, or are refused
        alone = (np.bincount(curve, written) == 1) & (np.bincount(curve, at_start) == 1)
        return _point_to_lone_rows(np.flatnonzero(written & is_first & alone[curve]), curve)
    has_later = np.bincount(curve, written & ~at_start) > 0
    only_at_start = (np.bincount(curve, written) > 0) & ~has_later
    only_at_start &= np.bincount(curve, ~at_start) > 0
    if only_at_start.sum() > has_later.sum():
        example = np.argmax(written & only_at_start[curve])
        seen = _describe_column(groups, column, example, "curve", "mostly")
        log.note(_unfilled_note(seen, "curve"))
    return np.arange(len(written))


def _point_to_lone_rows(lone: Ints, stretch: Ints) -> Ints:
    """Point each row of a stretch to the stretch's `lone` row, and any other row to itself."""
    source = np.full(n_codes(stretch), -1)
    source[stretch[lone]] = lone
    return np.where(source[stretch] < 0, np.arange(len(stretch)), source[stretch])


def _marks_own_rows(groups: RowGroups, column: _SparseColumn, stretches: Stretches) -> bool:
    """Whether each cell is about its own row alone, as a mark on every baseline sample is."""
    if column.is_steady:
        return False
    codes = column.codes[groups.rows]
    written = codes >= 0
    key = column_key(column.name)
    is_one_value = np.ptp(codes[written]) == 0
    if marks_samples(column.name) or (is_one_value and _BASELINE_MARK.fullmatch(key)):
        return True
    if GROUP.fullmatch(key) or says_what_to_keep(column.name):
        return False
    # A curve that lacks the marked time, or has no value there, needs no mark.
    measured = groups.body.measured().reshape(-1, groups.body.n_rows).sum(axis=0) > 0
    due = stretches.is_first & measured[groups.rows]
    if np.ptp(times := groups.times[written]) == 0:
        due &= groups.times == times[0]
    is_marked = mark(stretches.codes[written], n_codes(stretches.codes))
    is_everywhere = is_marked[stretches.codes[due]].all() and is_marked.mean() > 0.5
    return bool(is_everywhere and (is_one_value or column.blank_is_named))


def _describe_column(
    groups: RowGroups, column: _SparseColumn, example: int | np.integer, noun: str, adverb: str
) -> str:
    """Return the opening of a note, which says where the column is written."""
    row = groups.body.sheet.row_label(int(groups.rows[example]))
    return (
        f"Column {quoted(column.name)} is written {adverb} on the first row of a {noun}, as in "
        f"row {row}"
    )


def _unfilled_note(opening: str, noun: str) -> str:
    return (
        f"{opening}. Each cell was taken to be about its own row alone. If a cell is about the "
        f"whole {noun}, write it on every row of the {noun}."
    )
