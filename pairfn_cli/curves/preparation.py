"""Align each recording, remove its baseline and cut its window, before any binning."""

from datetime import timedelta, timezone

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, mark, of_each
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import parse_clock
from pairfn_cli.common.units import TimeScale
from pairfn_cli.common.wording import in_words, quoted
from pairfn_cli.curves.alignment import (
    align_events,
    align_percent,
    align_start,
    align_time,
    unwrap_clock,
)
from pairfn_cli.curves.days import TIME_OF_DAY
from pairfn_cli.curves.numbering import Numbering
from pairfn_cli.curves.points import Points
from pairfn_cli.curves.transforms import apply_window, from_baseline
from pairfn_cli.curves.trials import Recordings
from pairfn_cli.reading.observations import Observations, position_of
from pairfn_cli.settings.reading import CLOCK, InputSettings


def event_times(
    points: Points, recordings: Recordings, numbering: Numbering, table: Observations
) -> Floats | None:
    """Return each recording's value in the column that --align names, if it names one.

    `points` must still have one entry for each row.
    """
    if (event := numbering.event) is None:
        return None
    recording = points.curve if recordings.curve_of is None else recordings.points.curve
    code_of = of_each(recording, event.codes)
    if len(strays := np.flatnonzero(code_of[recording] != event.codes)):
        entry = position_of(numbering.rows, strays[0])
        raise DataError(
            f"{table.place(entry)}: column {quoted(event.name)} has more than one value in a curve "
            f"of subject {quoted(table.subject.at(entry))}, and --align needs one. If these are "
            "several trials, add a column that numbers them."
        )
    return event.numbers.take(code_of)


def prepare_points(
    recordings: Recordings,
    events: Floats | None,
    numbering: Numbering,
    table: Observations,
    settings: InputSettings,
    log: Log,
) -> tuple[Points, TimeScale, Floats | None]:
    """Align the recordings, remove the baseline and cut the window.

    Return the observed points, their time scale and each recording's baseline.
    """
    points, scale = _aligned(recordings, events, numbering, table, settings, log)
    _note_time_zones(scale, settings, log)
    baselines = None
    if settings.baseline is not None:
        points, baselines, lacking = from_baseline(
            points.unwound(), settings.baseline, scale, settings.in_percent
        )
        if len(lacking):
            subjects = _subjects_of(lacking, recordings, numbering)
            log.warn("no-baseline", n=len(lacking), subjects=subjects)
    if settings.window is not None:
        points = apply_window(points, settings.window, scale, settings.keeps_earlier_times)
    return points.observed(), scale, baselines


def _aligned(
    recordings: Recordings,
    events: Floats | None,
    numbering: Numbering,
    table: Observations,
    settings: InputSettings,
    log: Log,
) -> tuple[Points, TimeScale]:
    """Return the points on the time axis that --align asks for, and the scale of that axis."""
    points = recordings.points
    scale = table.scale
    if settings.align == CLOCK:  # `fold_days` has done it
        return points, TIME_OF_DAY
    if scale.kind == "clock":
        each_curve = settings.align in ("start", "percent") or events is not None
        points = unwrap_clock(points, each_curve=each_curve, log=log)
    if settings.align == "start":
        # A wide file lists every time for every curve, so there a curve starts at its first value.
        return align_start(points.observed() if table.times_in_names else points, scale)
    if settings.align == "percent":
        # Where each curve is a row or a column, blanks at its end only pad it to the longest.
        if not (table.times_in_names or settings.names) and len(cut := _blank_at_an_end(points)):
            log.warn("blank-ends", n=len(cut), subjects=_subjects_of(cut, recordings, numbering))
        return align_percent(points.unwound())
    if numbering.event and events is not None:
        return align_events(points, events, numbering.event.name, scale, log)
    if settings.align != "none":
        return align_time(points, settings.align, scale)
    return points, scale


def _note_time_zones(scale: TimeScale, settings: InputSettings, log: Log) -> None:
    """Say in which time zone the clock times of --baseline and --window were read."""
    for span in filter(None, (settings.baseline, settings.window)):
        if scale.offsets and parse_clock(span.low or span.high) is not None:
            zones = dict.fromkeys(
                str(timezone(timedelta(seconds=offset))) for _, offset in scale.offsets
            )
            log.note(f"{span} was taken on the file's own clock, {in_words(zones)}.")


def _blank_at_an_end(points: Points) -> Ints:
    """Return the curves that have values, but none at their first or their last listed time."""
    observed = points.observed()
    curves = np.flatnonzero(mark(observed.curve, points.n_curves))
    listed_ends, observed_ends = (np.array(some.ends())[:, curves] for some in (points, observed))
    return curves[np.flatnonzero((listed_ends != observed_ends).any(axis=0))]


def _subjects_of(chosen: Ints, recordings: Recordings, numbering: Numbering) -> list[str]:
    """Return the names of the subjects that the `chosen` recordings belong to."""
    curves = chosen if recordings.curve_of is None else recordings.curve_of[chosen]
    subjects = curves // numbering.per_subject
    return list(dict.fromkeys(numbering.subjects[subject] for subject in subjects))
