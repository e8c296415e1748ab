"""Which rows and slots of an unfolded sheet are data that the call wants."""

from collections.abc import Sequence

import numpy as np

from pairfn_cli.common.arrays import Bools
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import parse_number
from pairfn_cli.common.wording import listing, quoted
from pairfn_cli.reading.cells import text_at, to_texts
from pairfn_cli.reading.columns import limited_column
from pairfn_cli.reading.labels import Labels
from pairfn_cli.reading.layouts.unfolding import Unfolded
from pairfn_cli.reading.stray_rows import (
    RowKeys,
    check_short_rows,
    find_measurements,
    summary_names,
)
from pairfn_cli.reading.times import explain_bad_time, looks_like_time, unnamed_times
from pairfn_cli.settings.reading import ORDER, InputSettings
from pairfn_cli.settings.values import Filter

_RELATIONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_RECALCULATE = "Open the workbook in a spreadsheet program and save it again."


def keep_rows(body: Unfolded, slots: Bools, settings: InputSettings, log: Log) -> Bools:
    """Mark the rows of the sheet that are data and pass any --where on labels."""
    sheet = body.sheet
    roles = body.layout.roles
    wanted = _where(body, body.n_rows, in_names=False)
    _check_formulas(body, wanted, log)
    timed = not body.in_names(roles["time"])
    unread = np.isnan(body.times)
    subject = _in_cells(body, "subject")
    condition = _in_cells(body, "condition")
    shape = (body.slots.count, body.n_rows)
    keys = RowKeys(
        subject=subject,
        condition=condition,
        timeless=unread[body.time.codes] if timed and unread.any() else np.zeros(shape[1], bool),
        time_cell=lambda row: text_at(body.time.distinct, body.time.codes[row]) if timed else "",
        refuse_time=lambda row: _bad_time(
            body, row, f"row {sheet.row_label(row)}, column {quoted(body.scale.name)}"
        ),
        values=[outcome.values.reshape(shape) for outcome in body.outcomes],
        slots=slots,
        sheet=sheet,
    )
    kept = find_measurements(keys, wanted, log)
    if settings.subject == ORDER and body.times_in_names:
        kept = _without_summaries(body, kept, log)
    if not (kept.any() and slots.any()):
        raise DataError(
            "no row passes every --where." if body.layout.where else "there are no rows of data."
        )
    # Where the columns are unfolded, a row that stops early is just a shorter curve.
    if body.layout.values and (lengths := sheet.row_lengths()) is not None:
        used = {*body.layout.keys, *body.value_columns}
        used = {index for index in used - sheet.fields if index < len(sheet.names)}
        lengths = np.where(wanted, lengths, len(sheet.names))
        check_short_rows(lengths, max(used) + 1, keys, kept, log)
    return kept


def _without_summaries(body: Unfolded, kept: Bools, log: Log) -> Bools:
    """Drop rows such as 'Mean' by their first cell, where there is no column of subjects."""
    if 0 in body.value_columns:
        return kept
    [labels] = body.read_labels([0])
    rows = np.flatnonzero(kept & np.isin(labels.codes[: body.n_rows], summary_names(labels)))
    # A group may be called average, but then it has more than one row.
    if not len(rows) or len(np.unique(labels.codes[rows])) < len(rows):
        return kept
    log.warn("summary-rows", n=len(rows), rows=listing(map(body.sheet.row_label, rows.tolist()), 6))
    return kept & ~np.isin(np.arange(len(kept)), rows)


def keep_slots(body: Unfolded, settings: InputSettings, log: Log) -> Bools:
    """Mark the slots that pass --where, and that are neither notes nor summaries such as a mean."""
    kept = _where(body, body.slots.count, in_names=True)
    roles = body.layout.roles
    values = [outcome.values.reshape(body.slots.count, body.n_rows) for outcome in body.outcomes]
    # Any name fits a pattern of one field, even the name of a column of notes.
    if settings.names and len(settings.patterns["names"].fields) == 1:
        has_numbers = np.any(
            [np.isfinite(outcome_values).any(axis=1) for outcome_values in values], axis=0
        )
        is_text = np.any(
            [np.isinf(outcome_values).sum(axis=1) > body.n_rows / 2 for outcome_values in values],
            axis=0,
        )
        is_text &= ~has_numbers & kept
        if is_text.any() and has_numbers.any():
            log.note(f"Left out {_columns(body, is_text)}, where there is text and no number.")
            kept &= ~is_text
    if settings.subject == ORDER and settings.names:  # a column may still be headed 'Mean'
        roles = {body.layout.names[index]: index for index in body.name_fields} | roles
    if "subject" in roles and body.in_names(roles["subject"]):
        subject = body.slot_labels(roles["subject"])
        if (summaries := np.isin(subject.codes, summary_names(subject)) & kept).any():
            log.warn("summary-rows", "columns", columns=_columns(body, summaries))
            kept &= ~summaries
    if body.times_in_names:
        timeless = np.isnan(body.times)[body.time.codes] & kept
        if timeless.any():
            slot = int(timeless.argmax())
            raise _bad_time(body, slot, f"in the name of {body.column_label(slot)}")
    return kept


def _columns(body: Unfolded, slots: Bools) -> str:
    return listing(map(body.column_label, np.flatnonzero(slots).tolist()), 6)


def _in_cells(body: Unfolded, role: str) -> Labels | None:
    """Return a role's labels if they stand in the cells, and not in names of columns or files."""
    index = body.layout.roles.get(role)
    if index is None or index >= len(body.sheet.names) or index in body.sheet.fields:
        return None
    return body.labels[index]


def _where(body: Unfolded, size: int, in_names: bool) -> Bools:
    """Mark the rows that pass --where on labels or, with `in_names`, the slots that do."""
    wanted = np.ones(size, dtype=bool)
    for index, levels in body.layout.where.items():
        if body.in_names(index) == in_names and body.layout.joined(index) is None:
            wanted &= passes_where(body.labels[index], levels)
    return wanted


def passes_where(labels: Labels, filters: Sequence[Filter]) -> Bools:
    """Mark the labels that are among the levels after =, if any, and not among those after !=."""
    named: dict[str, list[int]] = {"=": [], "!=": []}
    for wanted in filters:
        named[wanted.relation].append(
            labels.find(wanted.level, range(len(labels.names)), "--where")
        )
    codes = set(named["="] or range(len(labels.names))) - set(named["!="])
    return np.isin(labels.codes, list(codes))


def within_limits(body: Unfolded, kept: Bools, measured: Bools, log: Log) -> Bools:
    """Mark the kept entries that also pass every --where that compares numbers."""
    for limit in body.layout.limits:
        if body.layout.variables[limited_column(limit)] == body.layout.roles["time"]:
            from pairfn_cli.reading.time_limits import time_past_limit

            if kept.any():
                kept = kept & _RELATIONS[limit.relation](time_past_limit(body, limit, kept, log), 0)
            continue
        bound = parse_number(limit.level)
        if bound is None:
            raise DataError(
                f"--where compares {quoted(limit.column)} with {quoted(limit.level)}, which is not "
                "a number. Name levels with = or !=, and a span of times with --window."
            )
        variable = body.read_variable(limited_column(limit), kept, log)
        if n_lacking := int((kept & measured & (variable.codes < 0)).sum()):
            log.warn("missing-variable", "where", column=variable.name, n=n_lacking)
        passes = np.append(_RELATIONS[limit.relation](variable.numbers, bound), False)
        kept = kept & passes[variable.codes]
    if not kept.any():
        raise DataError("no row passes every --where.")
    return kept


def _bad_time(body: Unfolded, at: int, place: str) -> DataError:
    """Return the error for a cell or a heading that could not be read as a time."""
    cell = text_at(body.time.distinct, body.time.codes[at])
    in_names = body.in_names(body.layout.roles["time"])
    texts = to_texts(body.time.distinct)
    # A name for a time, such as 'rest', recurs, whereas a mistyped number does not.
    recurs = in_names or np.count_nonzero(body.time.codes == body.time.codes[at]) > 1
    if recurs and cell[:1].isalpha() and (not looks_like_time(cell) or body.scale.kind == "number"):
        times = dict(zip(map(str.strip, texts), body.times.tolist(), strict=True))
        cause = f"{place}: {quoted(cell)} is not a time, or is not written like the others."
        index = body.layout.roles["time"]
        sheet = body.sheet
        codes = {} if index in sheet.factors else sheet.value_labels.get(index, {})
        return unnamed_times(cause, times, codes)
    remedy = "--time-labels" if in_names else "--time"
    return DataError(f"{place}: {explain_bad_time(cell, body.scale, remedy)}")


def _check_formulas(body: Unfolded, wanted: Bools, log: Log) -> None:
    """Refuse formulas with no saved result, or only warn if they are just some of the values."""
    sheet = body.sheet

    def unsaved(columns: Sequence[int]) -> list[str]:
        return [
            f"row {sheet.row_label(row)}, column {quoted(sheet.names[column])}"
            for column in columns
            if column < len(sheet.names)
            for row in sheet.unsaved_rows(column)
            if wanted[row]
        ]

    keys = unsaved(body.layout.keys)
    values = unsaved(body.value_columns) if sheet.typed else []
    if keys or (values and all(np.isnan(outcome.values).all() for outcome in body.outcomes)):
        raise DataError(
            f"{(keys or values)[0]} holds a formula with no saved result. {_RECALCULATE}"
        )
    if values:
        log.warn("formulas-without-results", n=len(values), place=values[0])
