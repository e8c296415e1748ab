"""Rows that are not measurements: blanks, comments, units, totals and repeated headers."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import counted, listing, quoted
from pairfn_cli.reading.labels import Labels, fold
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.sheet import Sheet

_SUMMARY = re.compile(r"((grand|sub)-?)?(totals?|sum|mean|average|avg|median|overall):?")
# These are also initials and pets' names, so they count only beside one of the above.
_SPREAD = re.compile(r"(sd|se|sem|std|stdev|var|min|max|n|count):?")
_TOTAL = re.compile(r"\b(sub)?totals?\b", re.IGNORECASE)


class RowKeys(NamedTuple):
    """What identifies each row of a sheet, and what it holds."""

    subject: Labels | None  # None where it is not in the cells
    condition: Labels | None
    timeless: Bools  # the time could not be read
    time_cell: Callable[[int], str]
    refuse_time: Callable[[int], DataError]
    values: Sequence[Floats]  # slot × row, for each outcome
    slots: Bools  # those that count
    sheet: Sheet


def find_measurements(keys: RowKeys, wanted: Bools, log: Log) -> Bools:
    """Mark the `wanted` rows that are data. A value with no subject or time is an error."""
    subject = keys.subject
    condition = keys.condition
    odd_names = _odd_subjects(subject) if subject else {}
    suspect = keys.timeless.copy()
    if subject and odd_names:
        suspect |= np.isin(subject.codes, list(odd_names))
    if condition and "" in condition.names:
        suspect |= condition.codes == condition.names.index("")
    is_data = wanted & ~suspect
    if not (suspect & wanted).any():
        return is_data

    inside = np.flatnonzero(is_data)
    bounds = [*keys.sheet.part_starts().tolist(), len(is_data)]
    known = {subject.names[code] for code in subject.present(inside)} if subject else set()
    skipped: dict[str, list[int]] = {}
    for row in np.flatnonzero(suspect & wanted).tolist():
        part = bisect_right(bounds, row)
        data_rows = inside[slice(*np.searchsorted(inside, bounds[part - 1 : part + 1]))]
        first, last = (data_rows[0], data_rows[-1]) if len(data_rows) else (0, len(is_data))
        kind = odd_names.get(int(subject.codes[row])) if subject else None
        skipped.setdefault(kind or _classify(keys, row, known, first, last), []).append(row)
    for kind, rows in skipped.items():
        listed = _listed(rows, keys.sheet)
        if kind == "summary":
            log.warn("summary-rows", n=len(rows), rows=listed)
        elif kind != "blank":
            log.note(f"Skipped {counted(len(rows), f'{kind} row')}: {listed}.")
    return is_data


def check_short_rows(lengths: Ints, needed: int, keys: RowKeys, kept: Bools, log: Log) -> None:
    """Refuse a subject's row that stops early, since any of its cells may be the lost one."""
    subject = keys.subject
    sheet = keys.sheet
    known = np.isin(subject.codes, subject.present(np.flatnonzero(kept))) if subject else kept
    short = np.flatnonzero(known & (lengths < needed))
    if len(short) > 1 and kept[short].all() and short[-1] != len(lengths) - 1:
        # Some programs leave out the empty cells at the end of every row.
        log.warn("short-rows", rows=_listed(short.tolist(), sheet))
    elif len(short):
        raise DataError(
            f"row {sheet.row_label(int(short[-1]))} has only {counted(lengths[short[-1]], 'cell')} "
            f"of {needed}. The file may be cut short; write a missing value as an empty cell or NA."
        )


def summary_names(subject: Labels) -> list[int]:
    """Return the codes of labels such as 'Mean' or 'Total', which are not subjects."""
    folded = [fold(name) for name in subject.names]
    has_summary = any(map(_SUMMARY.fullmatch, folded))
    return [
        code
        for code, key in enumerate(folded)
        if _SUMMARY.fullmatch(key) or (has_summary and _SPREAD.fullmatch(key))
    ]


def _listed(rows: Sequence[int], sheet: Sheet) -> str:
    """List the first six rows, and count the others without working out their labels."""
    return listing([*map(sheet.row_label, rows[:6]), *[""] * len(rows[6:])], 6)


def _odd_subjects(subject: Labels) -> dict[int, str]:
    """Return the kind of row for each label that is not a subject's.

    The kind is empty where the rest of the row must decide.
    """
    folded = [fold(name) for name in subject.names]
    everyone = set(folded)
    summaries = set(summary_names(subject))
    all_hashed = all(name.startswith("#") for name in folded if name)
    odd = {}
    for code, (name, key) in enumerate(zip(subject.names, folded, strict=True)):
        if not key or code in summaries:
            odd[code] = ""
        elif key == fold(subject.column) and len(key) > 1:
            odd[code] = "repeated header"
        elif key[0] == "#" and not all_hashed and (name[1:2] == " " or key[1:] in everyone):
            odd[code] = "comment"
    return odd


def _classify(keys: RowKeys, row: int, known: set[str], first: int, last: int) -> str:
    """Return what kind of stray row this is, or raise if it is data that lack a label or a time.

    `known` are the subjects that have data, and `first` and `last` are the outermost rows of data.
    """
    time = keys.time_cell(row)
    condition = keys.condition.at(row) if keys.condition else ""
    # With no column of subjects, a total or a comment shows in the first key that there is.
    subject = keys.subject.at(row) if keys.subject else condition or time
    cells = np.hstack([values[keys.slots, row] for values in keys.values])
    has_number = np.isfinite(cells).any()
    has_text = np.isinf(cells).any()
    labelled = bool(subject or condition or time)
    if keys.subject and subject and (condition or not keys.condition) and not keys.timeless[row]:
        return "summary"
    if not (labelled or has_number or has_text):
        return "blank"
    if any(_SUMMARY.fullmatch(fold(cell)) for cell in (subject, condition, time)) or (
        subject not in known and (_TOTAL.search(subject) or _SPREAD.fullmatch(fold(subject)))
    ):
        return "total"
    if subject.startswith("#") and subject not in known and not looks_missing(subject):
        return "comment"
    if not has_number and subject not in known and (not has_text or not first <= row <= last):
        return "unit" if row < first else "text"
    if not (has_number or has_text or (time and keys.timeless[row])):
        return "empty"
    if row > last and not labelled:
        return "total"

    place = f"row {keys.sheet.row_label(row)}"
    for labels in (keys.subject, keys.condition):
        if labels and not labels.at(row):
            raise DataError(
                f"{place}, column {quoted(labels.column)}: the cell is empty. Every row needs its "
                "own label; merged cells must be filled down."
            )
    raise keys.refuse_time(row)
