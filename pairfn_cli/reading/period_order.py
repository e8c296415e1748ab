"""Which period of a crossover came first. Their names need not sort in the order of time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC

import numpy as np

from pairfn_cli.common.arrays import look_up
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import parse_number, parse_seconds
from pairfn_cli.common.wording import quoted, quoted_listing
from pairfn_cli.reading.labels import Labels, Rows
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.times import parse_date
from pairfn_cli.settings.values import Clause

_MONTHS = "january february march april may june july august september october november december"
_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_CYCLES = (_MONTHS.split(), _DAYS.split())
_SERIES = (
    "screening baseline|before|pre|pretest|start|early during|mid|middle "
    "after|post|posttest|end|late followup|follow-up",
    "first|one second|two third|three fourth|four fifth|five sixth|six last",
    "i ii iii iv v vi vii viii ix x",
    "am|morning noon|midday pm|afternoon evening night",
)


def in_order(labels: Labels, rows: Rows, asked: Clause, log: Log) -> Labels:
    """Return the labels with the periods numbered in the order of time."""
    held = labels.present(rows)
    named = [code for code in held if not looks_missing(labels.names[code])]
    if asked.levels:
        order = [labels.find(name, held, "--period") for name in asked.levels]
        if unlisted := [labels.names[code] for code in named if code not in order]:
            raise DataError(
                f"--period does not list {quoted_listing(unlisted)} of column "
                f"{quoted(labels.column)}. List every period in order, or leave some out with "
                "--where."
            )
    else:
        places, sure = _sort_keys([labels.names[code] for code in named])
        order = [named[at] for at in np.argsort(places, kind="stable")]
        if not sure and len(order) > 1:
            taken = Clause(labels.column, tuple(labels.names[code] for code in order))
            log.warn("period-order-unknown", column=taken.column, periods=taken.levels, taken=taken)
    order = list(dict.fromkeys([*order, *range(len(labels.names))]))
    names = tuple(labels.names[code] for code in order)
    return replace(labels, codes=look_up(np.argsort(order), labels.codes), names=names)


def _sort_keys(names: Sequence[str]) -> tuple[Sequence[float], bool]:
    """Return numbers that sort the names, and whether that order is beyond doubt."""
    words = _distinguishing_words(names)
    for series in _SERIES:
        place = {word: at for at, step in enumerate(series.split()) for word in step.split("|")}
        if set(words) <= place.keys() and len({place[word] for word in words}) == len(words):
            return [place[word] for word in words], True
    for cycle in _CYCLES:
        place = {word[:size]: at for at, word in enumerate(cycle) for size in (3, 4, None)}
        if set(words) <= place.keys():
            return _on_cycle([place[word] for word in words], len(cycle))
    if orders := _as_times(names):
        return orders[0], all(
            np.array_equal(np.argsort(orders[0]), np.argsort(order)) for order in orders
        )
    numbered = len({re.sub(r"\d+", "", word) for word in words}) == 1
    lettered = all(len(word) == 1 for word in words)
    dated = any(len(re.findall(r"\d+", name)) > 2 for name in names)
    return range(len(names)), (numbered and not dated) or lettered


def _distinguishing_words(names: Sequence[str]) -> list[str]:
    """Return each name without the words that all share, such as 'visit' in 'first visit'."""
    split = [re.split(r"[\s_]+", name.casefold()) for name in names]
    shared = set.intersection(*map(set, split)) if len(split) > 1 else set()
    return ["".join(word for word in words if word not in shared) for words in split]


def _on_cycle(places: Sequence[int], length: int) -> tuple[Sequence[float], bool]:
    """Order months or weekdays, and say whether that order is sure.

    December may come before January, so only a short span leaves no doubt.
    """
    start = min(places, key=lambda first: max((place - first) % length for place in places))
    from_start = [(place - start) % length for place in places]
    if max(places) - min(places) <= length / 2:
        return places, True
    return (from_start, True) if max(from_start) <= length / 4 else (places, False)


def _as_times(names: Sequence[str]) -> list[list[float]]:
    """Return every way to read all the names as dates or times."""
    readings = [[parse_date(name, day_first) for name in names] for day_first in (True, False)]
    if whole := [
        [moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() for moment in moments if moment]
        for moments in readings
        if all(moments)
    ]:
        return whole
    for parse in (parse_number, parse_seconds):
        numbers = [number for name in names if (number := parse(name)) is not None]
        if len(numbers) == len(names):
            return [numbers]
    return []
