"""Rows that are not measurements: blanks, comments, units, totals and repeated headers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, counted, listing, quoted
from pairfn_cli.reading.labels import Labels, fold

_SUMMARY = re.compile(r"((grand|sub)-?)?(totals?|sum|mean|average|avg|median|overall):?")
# These are also initials and pets' names, so they count only beside one of the above.
_SPREAD = re.compile(r"(sd|se|sem|std|stdev|var|min|max|n|count):?")
_TOTAL = re.compile(r"\b(sub)?totals?\b", re.IGNORECASE)


@dataclass(frozen=True)
class RowKeys:
    """What identifies each row of a sheet, and what it holds."""

    subject: Labels
    condition: Labels
    timeless: Bools  # the time could not be read
    time_cell: Callable[[int], str]
    explain_time: Callable[[int], str]
    values: Sequence[Floats]  # one for each outcome; in a wide sheet, time × row
    first_row: int


def find_measurements(keys: RowKeys, wanted: Bools, log: Log) -> Bools:
    """Which of the `wanted` rows are data. A value that cannot be placed is an error."""
    subject, condition = keys.subject, keys.condition
    odd_names = _odd_subjects(subject)
    suspect = keys.timeless.copy()
    if odd_names:
        suspect |= np.isin(subject.codes, list(odd_names))
    if "" in condition.names:
        suspect |= condition.codes == condition.names.index("")
    sound = wanted & ~suspect
    if not (suspect & wanted).any():
        return sound

    inside = np.flatnonzero(sound)
    first, last = (inside[0], inside[-1]) if len(inside) else (0, len(sound))
    known = {subject.names[code] for code in subject.present(inside)}
    skipped: dict[str, list[int]] = {}
    for row in np.flatnonzero(suspect & wanted).tolist():
        kind = odd_names.get(int(subject.codes[row])) or _classify(keys, row, known, first, last)
        skipped.setdefault(kind, []).append(row + keys.first_row)
    for kind, numbers in skipped.items():
        message = (
            f"Skipped {counted(len(numbers), f'{kind} row')}: {listing(map(str, numbers), 6)}."
        )
        if kind == "summary":
            log.warn("summary-rows", f"{message} If 'Mean' or the like is a subject, rename it.")
        elif kind != "blank":
            log.note(message)
    return sound


def check_short_rows(
    lengths: Ints, needed: int, subject: Labels, kept: Bools, first_row: int, log: Log
) -> None:
    """A row of a known subject that stops early has lost a cell, and we cannot tell which."""
    known = np.isin(subject.codes, subject.present(np.flatnonzero(kept)))
    short = np.flatnonzero(known & (lengths < needed))
    if len(short) > 1 and kept[short].all() and short[-1] != len(lengths) - 1:
        # Some programs leave out the empty cells at the end of every row.
        rows = listing(map(str, short + first_row), 6)
        log.warn("short-rows", f"Rows {rows} stop early; their last cells count as missing.")
    elif len(short):
        raise DataError(
            f"row {short[-1] + first_row} has only {counted(lengths[short[-1]], 'cell')} of "
            f"{needed}. The file may be cut short; write a missing value as an empty cell or NA."
        )


def _odd_subjects(subject: Labels) -> dict[int, str]:
    """Names that are no subject's. An empty kind leaves the verdict to the rest of the row."""
    folded = [fold(name) for name in subject.names]
    everyone, has_summary = set(folded), any(map(_SUMMARY.fullmatch, folded))
    all_hashed = all(name.startswith("#") for name in folded if name)
    odd = {}
    for code, (name, key) in enumerate(zip(subject.names, folded, strict=True)):
        if not key or _SUMMARY.fullmatch(key) or (has_summary and _SPREAD.fullmatch(key)):
            odd[code] = ""
        elif key == fold(subject.column) and len(key) > 1:
            odd[code] = "repeated header"
        elif key[0] == "#" and not all_hashed and (name[1:2] == " " or key[1:] in everyone):
            odd[code] = "comment"
    return odd


def _classify(keys: RowKeys, row: int, known: set[str], first: int, last: int) -> str:
    subject, condition, time = keys.subject.at(row), keys.condition.at(row), keys.time_cell(row)
    cells = np.hstack([values[..., row] for values in keys.values])
    has_number, has_text = np.isfinite(cells).any(), np.isinf(cells).any()
    labelled = bool(subject or condition or time)
    if subject and condition and not keys.timeless[row]:
        return "summary"
    if not (labelled or has_number or has_text):
        return "blank"
    if any(_SUMMARY.fullmatch(fold(cell)) for cell in (subject, condition, time)) or (
        subject not in known and (_TOTAL.search(subject) or _SPREAD.fullmatch(fold(subject)))
    ):
        return "total"
    if subject.startswith("#") and subject not in known:
        return "comment"
    if not has_number and subject not in known and (not has_text or not first <= row <= last):
        return "unit" if row < first else "text"
    if not (has_number or has_text or (time and keys.timeless[row])):
        return "empty"
    if row > last and not labelled:
        return "total"

    place = f"row {row + keys.first_row}"
    for labels in (keys.subject, keys.condition):
        if not labels.at(row):
            raise DataError(
                f"{place}, column {quoted(labels.column)}: the cell is empty. Every row needs its "
                "own label; merged cells must be filled down."
            )
    raise DataError(f"{place}, {keys.explain_time(row)}")
