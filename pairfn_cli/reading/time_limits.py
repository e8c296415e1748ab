"""--where with <, <=, > or >= on the column of times compares the times as they were read."""

import re

import numpy as np

from pairfn_cli.common.arrays import EPSILON, Bools, Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import (
    NUMBER,
    UNIT_SECONDS,
    parse_clock,
    parse_moment,
    parse_number,
    parse_seconds,
)
from pairfn_cli.common.units import DAY
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.cells import text_cells, to_texts
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.layouts.unfolding import Unfolded
from pairfn_cli.reading.numbers import NumberReader
from pairfn_cli.reading.times import read_times
from pairfn_cli.settings.values import Filter


def time_past_limit(body: Unfolded, limit: Filter, kept: Bools, log: Log) -> Floats:
    """Return how far each entry's time lies after the limit. Mere round-off counts as 0."""
    times = body.times[body.spread(body.layout.roles["time"], body.time.codes)]
    bound = _bound(body, limit, log)
    if bound is None or np.isnan(bound):
        example = to_texts(body.time.distinct)[int(np.nanargmax(body.times))].strip()
        raise DataError(
            f"--where compares {quoted(limit.column)} with {quoted(limit.level)}, which is not in "
            f"the form of the times. Write it like {quoted(example)}."
        )
    if body.scale.kind == "clock" and _may_cross_midnight(body, times, kept):
        raise DataError(
            f"the clock times in column {quoted(limit.column)} may run through midnight, so "
            f"--where cannot tell which of them come after {quoted(limit.level)}. Give the span "
            "to --window instead, as in --window 23:00..02:00."
        )
    past = times - bound
    return np.where(np.abs(past) <= 4 * EPSILON * abs(bound), 0.0, past)


def _bound(body: Unfolded, limit: Filter, log: Log) -> float | None:
    """Return the limit on the scale of the times, or None if it is not written in their form."""
    scale = body.scale
    text = limit.level.strip()
    if (number := parse_number(text)) is not None:
        if scale.origin:
            return None
        if number and scale.kind != "number":
            log.note(
                f"In --where {quoted(str(limit))}, {text} was taken as seconds, which is "
                f"{scale.label(number)}. If you meant another time, write it like the file's times."
            )
        return number
    cells = to_texts(body.time.distinct)
    for cell, time in zip(cells, body.times.tolist(), strict=True):
        if fold(cell) == fold(text):
            return float(time)
    if scale.origin:
        moment = parse_moment(text)
        if moment is None or (moment.tzinfo is None) != (scale.origin.tzinfo is None):
            return None
        return (moment - scale.origin).total_seconds()
    if scale.kind != "number":
        return parse_clock(text) if scale.kind == "clock" else parse_seconds(text)
    unit = (scale.spoken_unit or "").lower()
    if unit in UNIT_SECONDS and (seconds := parse_seconds(text)) is not None:
        return seconds / UNIT_SECONDS[unit]
    # 'week 5' is a time beside 'week 4' and 'week 6', but 'day 5' is not.
    alike = [cell for cell in cells if _form(cell) == _form(text)]
    if not alike:
        return None
    return float(read_times(scale.name, text_cells([*alike, text]), NumberReader())[0][-1])


def _form(text: str) -> str:
    """Return a text with each number replaced by #, so that 'week 4' and 'week 5' are alike."""
    return re.sub(f"-?{NUMBER}", "#", text.strip().casefold())


def _may_cross_midnight(body: Unfolded, times: Floats, kept: Bools) -> bool:
    """Whether the clock times may run through midnight.

    A gap of over half a day shows when the recordings are off. Without such a gap, they cross
    midnight if most subjects have times earlier than that of their first row.
    """
    times = times[kept]
    distinct = np.unique(times)
    gaps = np.diff(distinct, prepend=distinct[-1] - DAY)
    if gaps.max() > DAY / 2:
        return bool(gaps.argmax() > 0)
    index = body.layout.roles.get("subject")
    owner = body.holders() if index is None else body.spread(index, body.labels[index].codes)
    _, first, owner = np.unique(owner[kept], return_index=True, return_inverse=True)
    starts_late = np.bincount(owner, times < times[first][owner]) > 0
    return bool(starts_late.mean() >= 0.5)
