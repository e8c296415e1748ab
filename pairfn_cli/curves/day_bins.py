"""Times of day for recordings that do not share them, as a sensor's readings do not."""

import numpy as np

from pairfn_cli.common.arrays import Floats, crossed, of_each
from pairfn_cli.common.units import DAY
from pairfn_cli.curves.points import Points

_MIN_AGREEMENT = 0.8  # the mean resultant length of the times, taken as angles within a step
_MIN_REGULAR_SHARE = 0.6  # of the steps, which must be within 5% of the typical one
_ROUND_OFF = 1e-6  # in bin widths


def share_times_of_day(points: Points) -> bool:
    """Decide whether a typical time of day is held by more than half of the curves."""
    points = points.moved(points.times % DAY)
    n_holders = np.bincount(of_each(crossed(points.curve, points.slot), points.slot))
    return bool(2 * np.median(n_holders[points.slot]) > len(np.unique(points.curve)))


def at_planned_times(points: Points) -> Points | None:
    """Move readings that gather around even times, such as the hours, to those times.

    Return None if they do not gather so.
    """
    if not len(steps := _steps(points)):
        return None
    step = _dividing_a_day(float(np.median(steps)))
    resultant = np.exp(2j * np.pi * points.time / step).mean()
    if abs(resultant) < _MIN_AGREEMENT:
        return None
    phase = float(np.angle(resultant)) / (2 * np.pi)  # where in a step the readings gather
    offset = round(phase * 12) * step / 12  # in twelfths, such as five minutes past the hour
    return points.moved(offset + np.rint((points.times - offset) / step) * step).combined("mean")


def regular_step(points: Points) -> float | None:
    """Return the step at which a sensor reads, or None if the readings keep to no one step."""
    if not len(steps := _steps(points)):
        return None
    typical = float(np.median(steps))
    is_regular = np.mean(np.abs(steps / typical - 1) <= 0.05) >= _MIN_REGULAR_SHARE
    return _dividing_a_day(typical) if is_regular else None


def bin_span(points: Points, width: float, start: float, end: float) -> Points:
    """Average each curve within bins that fill the span from its start.

    A rest of less than half a width joins the last bin, where it would else be mostly gaps.
    """
    n_bins = max(int((end - start) / width + 0.5), 1)
    edges = np.append(start + width * np.arange(n_bins), end)
    bins = np.floor((points.times - start) / width + _ROUND_OFF).clip(0, n_bins - 1).astype(int)
    return points.moved((edges[bins] + edges[bins + 1]) / 2).combined("mean")


def _steps(points: Points) -> Floats:
    """Return the steps from one time to the next within each curve."""
    ordered = points.in_order()
    steps: Floats = np.diff(ordered.time)[np.diff(ordered.curve) == 0]
    return steps[steps > 0]


def _dividing_a_day(step: float) -> float:
    """Return the nearest whole number of seconds that divides a day. Shorter steps stay."""
    seconds = np.arange(1, DAY + 1)
    divisors = seconds[DAY % seconds == 0]
    return step if step < 1 else float(divisors[np.abs(np.log(divisors / step)).argmin()])
