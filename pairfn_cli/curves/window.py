"""--window, --baseline and --bin name times and lengths in the form that the data use."""

import math
import re
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import EPSILON, Bools, Floats, Ints, mark, ratio
from pairfn_cli.common.errors import DataError, UsageError
from pairfn_cli.common.notices import quoted
from pairfn_cli.common.timescale import DAY, TimeScale
from pairfn_cli.curves.points import Points
from pairfn_cli.reading.times import UNIT_SECONDS, parse_clock, parse_duration, parse_moment


def apply_window(points: Points, window: str, scale: TimeScale) -> Points:
    return points.select(_inside(points.times, window, scale, "--window")[points.slot])


def subtract_baseline(points: Points, span: str, scale: TimeScale) -> tuple[Points, Ints]:
    """Each curve less its mean in the span; and the curves with no value there, which go."""
    points = points.observed()
    base = points.select(_inside(points.times, span, scale, "--baseline")[points.slot]).in_order()
    if not len(base.value):
        raise DataError(f"no curve has a value in --baseline {span}. Widen it.")
    counts = np.bincount(base.curve, minlength=points.n_curves)
    means = ratio(np.bincount(base.curve, base.value, points.n_curves), counts, np.nan)
    lacking = np.flatnonzero(mark(points.curve, points.n_curves) & (counts == 0))
    return replace(points, value=points.value - means[points.curve]), lacking


def _inside(times: Floats, window: str, scale: TimeScale, flag: str) -> Bools:
    """The times from LO to HI, both included. An empty side is open."""
    low_text, high_text = split_window(window, flag)
    low = _parse_time(low_text, scale, flag) if low_text else -math.inf
    high = _parse_time(high_text, scale, flag) if high_text else math.inf
    if scale.kind == "clock":
        if times[0] > 0 and (low if low_text else high) <= times[-1] - DAY:
            low, high = low + DAY, high + DAY
        high += DAY * (high < low)
    slack = 4 * EPSILON * np.abs(times) + 1e-12 * (times[-1] - times[0])
    inside: Bools = (times >= low - slack) & (times <= high + slack)
    if not inside.any():
        raise DataError(
            f"{flag} {window} holds none of the times, which run from "
            f"{scale.label(times[0])} to {scale.label(times[-1])}."
        )
    return inside


def split_window(window: str, flag: str) -> tuple[str, str]:
    """Times may hold colons themselves, so take the most even cut that leaves two times."""
    cuts = [
        (window[: cut.start()].strip(), window[cut.end() :].strip())
        for cut in re.finditer(r"\.\." if ".." in window else ":", window)
    ]
    valid = [sides for sides in cuts if any(sides) and all(map(_is_time, filter(None, sides)))]
    if not valid:
        raise UsageError(
            f"{flag} takes LO:HI, such as 10:60, 5min:1h or 08:00..09:30; not {quoted(window)}."
        )
    low, high = min(valid, key=lambda sides: abs(sides[0].count(":") - sides[1].count(":")))
    first, last = _number(low), _number(high)
    if first is not None and last is not None and first > last:
        raise UsageError(f"{flag} {window} ends before it starts.")
    return low, high


def check_width(text: str) -> None:
    if (_number(text) or _seconds(text) or 0) < 1e-150:
        raise UsageError(f"--bin takes a width above 0, such as 5 or 30s; not {quoted(text)}.")


def parse_width(text: str, scale: TimeScale) -> float:
    return _parse_time(text, scale if scale.kind == "number" else TimeScale("duration"), "--bin")


def _parse_time(text: str, scale: TimeScale, flag: str) -> float:
    """A bare number is in the unit of the axis, which is seconds unless the times are numbers."""
    if (number := _number(text)) is not None:
        return number
    seconds, moment = _seconds(text), parse_moment(text)
    if seconds is not None and scale.kind != "number":
        return seconds
    if seconds is not None and scale.unit in UNIT_SECONDS:
        return seconds / UNIT_SECONDS[scale.unit]
    if moment and scale.origin and (moment.tzinfo is None) == (scale.origin.tzinfo is None):
        return (moment - scale.origin).total_seconds()
    raise DataError(
        f"{flag} has {quoted(text)}, which is not in the form of the times. "
        f"Write it like {scale.label(60)}."
    )


def _is_time(text: str) -> bool:
    return any(parse(text) is not None for parse in (_number, _seconds, parse_moment))


def _seconds(text: str) -> float | None:
    clock = parse_clock(text)
    return parse_duration(text) if clock is None else clock


def _number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None
