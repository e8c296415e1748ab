"""Columns whose names are not their times: --time :order across them, and files with no header."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from pairfn_cli.common.arrays import (
    Bools,
    Floats,
    crossed,
    has_even_steps,
    is_constant,
    n_codes,
    of_each,
)
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import counted, listing, quoted
from pairfn_cli.reading.cells import TYPED, encode, to_texts
from pairfn_cli.reading.labels import Labels, fold
from pairfn_cli.reading.layouts.meanings import Meanings
from pairfn_cli.reading.layouts.stems import find_stems
from pairfn_cli.reading.layouts.unfolding import Unfolded
from pairfn_cli.reading.layouts.wide import wide_meanings
from pairfn_cli.reading.numbers import NumberReader, looks_numeric
from pairfn_cli.reading.roles import ROW_NAMES, column_key, describes_design, name_suggests
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.reading.values import is_censored, read_values, replacements
from pairfn_cli.settings.reading import ORDER, InputSettings

_EDGE = 8  # columns at either end, where labels stand


def unnamed_meanings(
    sheet: Sheet, free: Sequence[int], settings: InputSettings, numbers: NumberReader, log: Log
) -> tuple[Meanings, dict[str, str]]:
    """Take the columns of numbers as successive times, and return what `wide_meanings` does.

    Where the names do show which columns are times, `wide_meanings` picks the columns.
    """
    if not sheet.is_numbered:
        try:
            meanings, unknown = wide_meanings(sheet, free, settings, numbers, Log())
        except DataError:
            names = {column: sheet.names[column] for column in free}
            if len(find_stems(names, {}, set())) > 1:  # several outcomes make no one curve
                raise
        else:
            return in_order(meanings, sheet, settings, log), unknown
        free = [column for column in free if not _is_named_label(sheet, column)]
    columns = _without_words(sheet, free, settings, numbers)
    if not columns:
        raise DataError("no column of numbers is left to be a time. Check --wide and --sep.")
    outcome = (*settings.value, "value")[0]
    if settings.time == ORDER and sheet.is_numbered:
        # Joined files can then differ only in their last columns, so there is one order.
        _note_count(len(columns), columns[0], columns[-1], sheet, log)
        times = zip(columns, _counted_times(len(columns), settings), strict=True)
        return {column: {"outcome": outcome, "time": time} for column, time in times}, {}
    meanings = {column: {"outcome": outcome, "time": str(column + 1)} for column in columns}
    if settings.time == ORDER:
        return in_order(meanings, sheet, settings, log), {}
    log.note(
        f"The times are the numbers of their columns, {columns[0] + 1} to {columns[-1] + 1}. "
        f"To count them from 0, add {flags(time=ORDER)}"
    )
    return meanings, {}


def in_order(meanings: Meanings, sheet: Sheet, settings: InputSettings, log: Log) -> Meanings:
    """Replace the times by 0, 1, 2, …. A name is the same time in every curve that has it."""
    places: dict[str, dict[tuple[str, int], int]] = {}  # for each outcome
    seen = Counter[tuple[str, ...]]()
    counted_meanings = {}
    for column, meaning in sorted(meanings.items()):
        seen[key := tuple(meaning.values())] += 1
        place_of = places.setdefault(fold(meaning.get("outcome", "")), {})
        place = place_of.setdefault((fold(meaning["time"]), seen[key]), len(place_of))
        counted_meanings[column] = meaning | {"time": str(place)}
    _require_one_order(counted_meanings, sheet)
    first = min(meanings)
    last = max(counted_meanings, key=lambda column: int(counted_meanings[column]["time"]))
    times = _counted_times(max(map(len, places.values())), settings)
    _note_count(len(times), first, last, sheet, log)
    return {
        column: meaning | {"time": times[int(counted_meanings[column]["time"])]}
        for column, meaning in meanings.items()
    }


def _counted_times(n_times: int, settings: InputSettings) -> list[str]:
    """Return the times of successive samples as cells: 0, 1, 2, …, or multiples of --time-step."""
    if settings.time_step is None:
        return list(map(str, range(n_times)))
    step = settings.time_step.size
    return [f"{TYPED}{place * step:.15g}" for place in range(n_times)]


def _note_count(n_times: int, first: int, last: int, sheet: Sheet, log: Log) -> None:
    log.note(
        f"Counted {counted(n_times, 'time')} from 0, from column {quoted(sheet.names[first])} to "
        f"{quoted(sheet.names[last])}."
    )


def _require_one_order(meanings: Meanings, sheet: Sheet) -> None:
    """Refuse a column that an earlier curve or file lacks, as it would be counted out of order."""
    latest: dict[tuple[str, ...], tuple[int, set[str]]] = {}
    for column, meaning in meanings.items():
        curve = tuple(text for field, text in meaning.items() if field != "time")
        place = int(meaning["time"])
        lacking = set(sheet.parts_without(column))
        place_before, lacking_before = latest.get(curve, (-1, set()))
        if place < place_before or not lacking >= lacking_before:
            where = f" of {listing(sorted(lacking_before - lacking), 1)}" if lacking_before else ""
            raise DataError(
                f"column {quoted(sheet.names[column])}{where} has no one place in the order of "
                f"the times, since the curves' columns differ. In place of --time {ORDER}, give "
                "the times with --time-labels."
            )
        latest[curve] = place, lacking


def _is_named_label(sheet: Sheet, column: int) -> bool:
    """Whether a column's name shows that it holds labels or row numbers, and not values."""
    name = sheet.names[column]
    key = column_key(name)
    numbers_rows = column == 0 and key not in ("1", "x") and ROW_NAMES.fullmatch(key)
    has_role = any(name_suggests(name, role) > 1 for role in ("subject", "condition"))
    return bool(column in sheet.row_names or numbers_rows or has_role or describes_design(name))


def _without_words(
    sheet: Sheet, free: Sequence[int], settings: InputSettings, numbers: NumberReader
) -> list[int]:
    """Return the free columns, without those at either end that hold words and no number."""
    edges = list(dict.fromkeys([*free[:_EDGE], *free[-_EDGE:]]))
    reader = replace(numbers, missing=settings.na)
    words = set()
    for column, cells in zip(edges, sheet.load(edges) if edges else (), strict=True):
        distinct = encode(cells).distinct
        values = read_values(distinct, reader, replacements(settings)).numbers
        if np.isinf(values).any() and not np.isfinite(values).any():
            texts = to_texts(distinct)
            if not any(is_censored(text) or looks_numeric(text) for text in texts):
                words.add(column)
    start = next((place for place, column in enumerate(free) if column not in words), len(free))
    stop = len(free)
    while stop > start and free[stop - 1] in words:
        stop -= 1
    # Words further in show that the numbers before them are labels too, which only the user knows.
    return list(free[start:stop])


def warn_of_labels(body: Unfolded, log: Log) -> None:
    """Warn if, in a file with no header, the first or last column looks like labels or times."""
    in_first_part = body.parts() == 0
    n_rows = np.count_nonzero(in_first_part)
    values = body.outcomes[0].values.reshape(body.slots.count, -1)[:, :n_rows]  # column × row
    if min(values.shape) < 4:
        return
    head = values[:, :1000]
    sample = head[:: max(len(head) // 50, 1)]

    def is_whole(numbers: Floats) -> bool:
        return not (numbers[np.isfinite(numbers)] % 1).any()

    def is_even(numbers: Floats) -> bool:
        return has_even_steps(numbers[np.isfinite(numbers)])

    for place in (0, -1):
        numbers = head[place]
        if len(np.unique(numbers[np.isfinite(numbers)])) > 1 and any(
            test(numbers) and 2 * sum(map(test, sample)) < len(sample)
            for test in (is_whole, is_even)
        ):
            log.warn("labels-as-values", column=body.value_columns[place] + 1)


def warn_of_unequal_widths(
    body: Unfolded,
    labels: Mapping[str, Labels],
    groups: Sequence[Labels],
    kept: Bools,
    settings: InputSettings,
    log: Log,
) -> None:
    """Warn if the columns' numbers are the subjects, and paired matrices have unequally many."""
    by_number = settings.names and "subject" in settings.patterns["names"].fields
    if not (by_number and body.sheet.parts_without(body.value_columns[-1])):
        return
    at = np.flatnonzero(kept & body.measured())
    group = reduce(crossed, (one.codes[at] for one in groups), np.zeros(len(at), dtype=np.int32))
    matrix = crossed(group, labels["condition"].codes[at])
    widths = np.zeros(n_codes(matrix), dtype=np.int64)
    np.maximum.at(widths, matrix, labels["subject"].codes[at])
    if not is_constant(widths, of_each(matrix, group)):
        log.warn("paired-by-number")
