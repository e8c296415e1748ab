"""Ticks for an axis of clock times, durations or date-times."""

import math

from pairfn_cli.common.timescale import DAY, TimeScale

_MOST_TICKS = 5
_STEPS = [
    count * seconds
    for seconds, counts in (
        (0.001, (1, 2, 5, 10, 20, 50, 100, 200, 500)),
        (1, (1, 2, 5, 10, 15, 30)),
        (60, (1, 2, 5, 10, 15, 30)),
        (3600, (1, 2, 3, 6, 12)),
    )
    for count in counts
]


def time_ticks(first: float, last: float, scale: TimeScale) -> tuple[dict[float, str], str | None]:
    """Labels at round times, and the unit to put in the axis title."""
    # Dates are wide, so fewer of them fit.
    least = (last - first) / (_MOST_TICKS - 2 if scale.origin else _MOST_TICKS)
    step = next((step for step in _STEPS if step >= least), DAY * math.ceil(least / DAY))
    ticks = {}
    for count in range(math.ceil(first / step), math.floor(last / step) + 1):
        date, _, clock = scale.label(count * step).removesuffix("+00:00").rpartition("T")
        clock = clock.removesuffix(":00") if step >= 60 else clock
        ticks[count * step] = date if date and step >= DAY else f"{clock}\n{date}".strip()
    if scale.origin:
        return ticks, "UTC" if scale.origin.tzinfo else None
    return ticks, "h:mm" if step >= 60 else "h:mm:ss"
