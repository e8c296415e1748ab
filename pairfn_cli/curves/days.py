"""--align :clock: compare by the time of day, with each day as a trial."""

from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import crossed, of_each
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.units import DAY, TimeScale
from pairfn_cli.common.wording import quoted
from pairfn_cli.curves.day_bins import at_planned_times, share_times_of_day
from pairfn_cli.curves.numbering import Numbering
from pairfn_cli.curves.points import Points
from pairfn_cli.curves.transforms import parse_time
from pairfn_cli.curves.trials import Recordings, history_of_trials, trials_per_curve
from pairfn_cli.settings.reading import CLOCK, InputSettings

TIME_OF_DAY = TimeScale("clock", "time of day")


def fold_days(
    recordings: Recordings, numbering: Numbering, settings: InputSettings, log: Log
) -> Recordings:
    """Return the recordings on one axis of 24 hours. Their times count from a local midnight.

    Recordings that all last less than 24 hours stay whole, because no time of day comes twice.
    """
    recordings = replace(recordings, points=recordings.points.observed())
    points = recordings.points
    # Before the days are cut apart, so that 23:59:50 can still become the next day's midnight.
    if not share_times_of_day(recordings.by_curve()) and (planned := at_planned_times(points)):
        if settings.bin is None:
            before, after = (len(np.unique(each.time % DAY)) for each in (points, planned))
            log.warn("times-binned", "planned", before=before, after=after)
            recordings = replace(recordings, history=replace(recordings.history, jittered=True))
        points = planned
    start = start_of_day(settings)
    day = np.floor((points.times - start) / DAY)
    folded = points.moved(points.times - day * DAY)
    if start:
        log.note(
            f"Each day was taken to start at {TIME_OF_DAY.label(start)}, so that a span through "
            "midnight stays in one piece."
        )
    elif not settings.window:
        _note_nights(folded, log)
    first, last = points.ends()
    if not len(long := np.flatnonzero(last - first >= DAY)):
        return replace(recordings, points=folded)

    curve = replace(recordings, points=points).by_curve().curve
    if settings.averaging == "error":
        subject = curve[np.argmax(points.curve == long[0])] // numbering.per_subject
        remedy = {"duplicates": "mean"}
        raise DataError(
            f"subject {quoted(numbering.subjects[subject])} was recorded on several days, and "
            f"under --align {CLOCK} each day is a trial. To average the days at each time of day, "
            f"add {flags(**remedy)}"
        ).with_remedies(remedy)
    recording = crossed(points.curve, np.unique(day, return_inverse=True)[1][points.slot])
    by_curve = replace(folded, curve=curve)
    counts = trials_per_curve(by_curve, recording, numbering.size)
    columns = (*(recordings.history.averaged_over or ()), "day")
    history = history_of_trials(by_curve, counts, columns, numbering, settings)
    history = replace(history, jittered=recordings.history.jittered)
    return Recordings(replace(folded, curve=recording), of_each(recording, curve), history)


def start_of_day(settings: InputSettings) -> float:
    """Return the clock time at which a day begins: midnight, unless that would cut a span.

    The day then begins with --baseline or, failing that, with --window.
    """
    named = {"--baseline": settings.baseline, "--window": settings.window}
    spans = [
        [parse_time(end, TIME_OF_DAY, flag) if end else np.nan for end in (span.low, span.high)]
        for flag, span in named.items()
        if span
    ]
    if not any(high < low or high > DAY for low, high in spans):
        return 0.0
    for start, _ in spans:
        if all((low - start) % DAY + (high - low) % DAY < DAY for low, high in spans):
            return start % DAY
    raise DataError(
        f"under --align {CLOCK}, --baseline and --window must fit into one day of 24 hours. Give "
        "both ends of each, as in --baseline 21:00..22:00 --window 22:00..06:00."
    )


def span_of_window(settings: InputSettings) -> tuple[float, float]:
    """Return the ends of --window on the folded axis, or those of the day where it has none."""
    start = start_of_day(settings)
    ends = (settings.window.low, settings.window.high) if settings.window else ("", "")
    low, high = (parse_time(end, TIME_OF_DAY, "--window") if end else None for end in ends)
    first = start if low is None else start + (low - start) % DAY
    if high is None:
        return first, start + DAY
    return first, first + ((high - first) % DAY or (0 if high == low else DAY))


def _note_nights(folded: Points, log: Log) -> None:
    """Say how to keep a night in one piece, if midnight cuts it in two."""
    times = folded.without_unused_times().times
    silences = np.diff(times)
    if len(times) > 2 and silences.max() > DAY / 2 and times[0] + DAY - times[-1] < DAY / 4:
        gap = int(silences.argmax())
        night = f"{TIME_OF_DAY.label(times[gap + 1])}..{TIME_OF_DAY.label(times[gap])}"
        log.note(
            "The time of day runs from midnight to midnight, so the morning comes before the "
            f"evening. To keep each night in one piece, add {flags(window=night)}"
        )
