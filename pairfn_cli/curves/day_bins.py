"""Bins for the times of day of recordings that do not share their times, as a sensor's do not.

The bins are tied to the clock, and --window chooses among them. Bins that were laid out from the
window would move whenever it changed, and its first and last would be only partly filled.
"""

from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Floats, crossed, of_each
from pairfn_cli.common.notices import Log
from pairfn_cli.common.units import DAY
from pairfn_cli.curves.binning import bin_if_jittered
from pairfn_cli.curves.days import TIME_OF_DAY, start_of_day
from pairfn_cli.curves.points import Points
from pairfn_cli.curves.transforms import apply_window, parse_width
from pairfn_cli.curves.trials import Recordings
from pairfn_cli.settings.reading import InputSettings

_MIN_AGREEMENT = 0.8  # the mean resultant length of the times, taken as angles within a bin
_ROUND_OFF = 1e-6  # in bin widths


def bin_days(recordings: Recordings, settings: InputSettings, log: Log) -> Recordings:
    """Return the recordings in bins of the clock, or unchanged if they need no such bins."""
    points = recordings.points
    if _share_times(recordings.by_curve()):
        return recordings
    is_chosen = settings.bin is None
    width = parse_width(settings.bin, TIME_OF_DAY) if settings.bin else _width(points, settings)
    if width is None:
        return recordings
    middle = _middle_of_a_bin(points.time, width)
    centres = middle + np.floor((points.times - middle) / width + 0.5 + _ROUND_OFF) * width
    start = start_of_day(settings)
    binned = points.moved(start + (centres - start).round(6) % DAY).combined("mean")
    label = TIME_OF_DAY.span_label(width)
    if is_chosen:
        before, after = (len(each.without_unused_times().times) for each in (points, binned))
        log.warn("times-binned", "clock", width=label, before=before, after=after)
    history = replace(recordings.history, jittered=is_chosen, bin_width=label)
    return replace(recordings, points=binned, history=history)


def _share_times(points: Points) -> bool:
    """Decide whether a typical time of day is held by more than half of the curves."""
    n_holders = np.bincount(of_each(crossed(points.curve, points.slot), points.slot))
    return bool(2 * np.median(n_holders[points.slot]) > len(np.unique(points.curve)))


def _width(points: Points, settings: InputSettings) -> float | None:
    """Return the typical step between the analysed times, moved so that it divides a day."""
    if settings.window:
        points = apply_window(points, settings.window, TIME_OF_DAY, keep_earlier=False)
    _, history = bin_if_jittered(points.without_unused_times(), TIME_OF_DAY, Log())
    step = history.chosen_width
    if step is None or step < 1:
        return step
    seconds = np.arange(1, DAY + 1)
    divisors = seconds[DAY % seconds == 0]
    return float(divisors[np.abs(np.log(divisors / step)).argmin()])


def _middle_of_a_bin(times: Floats, width: float) -> float:
    """Bins start at midnight, unless the readings gather at one place in them, as on the hour."""
    place = np.exp(2j * np.pi * times / width).mean()
    if abs(place) < _MIN_AGREEMENT:
        return width / 2
    return round(float(np.angle(place)) / (2 * np.pi) * 12) * width / 12
