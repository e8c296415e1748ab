"""From observations to paired curves, pairing by subject label and never by row order."""

from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, blocks, look_up, mark
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, counted, quoted, quoted_listing
from pairfn_cli.common.settings import InputSettings
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.curves.alignment import align_percent, align_start
from pairfn_cli.curves.binning import bin_evenly, bin_if_jittered
from pairfn_cli.curves.coverage import require_common_span, warn_of_coverage
from pairfn_cli.curves.midnight import unwrap_clock
from pairfn_cli.curves.paired import PairedCurves, check_grid_size
from pairfn_cli.curves.points import Points, distinct_times, renumber
from pairfn_cli.curves.trials import Recordings, separate_trials
from pairfn_cli.curves.window import apply_window, parse_width
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome


def pair_curves(
    table: Observations,
    rows: Rows,
    outcome: Outcome,
    contrast: tuple[int, int],
    settings: InputSettings,
    log: Log,
) -> PairedCurves:
    control, treatment = (table.condition.names[code] for code in contrast)
    rows = _rows_of(contrast, table, rows)
    points = _gather(table, rows, outcome, treatment=contrast[1])
    names = np.array(table.subject.names, dtype=object)
    listed = mark(table.subject.codes[rows], len(names))

    recordings = separate_trials(points, table, rows, settings)
    points, scale = _align_and_crop(recordings.points, table, settings, log)
    recordings = replace(recordings, points=points)

    present = mark(_by_curve(recordings).curve, 2 * len(names))
    paired = present[::2] & present[1::2]
    subjects, dropped = tuple(names[paired]), tuple(names[listed & ~paired])
    if len(subjects) < 2:
        raise DataError(
            f"{counted(len(subjects), 'subject')} of {listed.sum():,} "
            f"{'has' if subjects else 'have'} values under both {quoted(control)} and "
            f"{quoted(treatment)}, and a paired test needs at least 2 pairs. The two curves of a "
            "pair must carry the same label; check --subject and --condition."
        )
    if dropped:
        log.warn(
            "unpaired-subjects",
            f"Left out {counted(len(dropped), 'subject')} with no values under one of the "
            f"conditions: {quoted_listing(dropped, 6)}.",
        )
    recordings = _keep_pairs(recordings, paired)
    require_common_span(_by_curve(recordings), subjects, scale)

    points = _onto_grid(recordings, scale, settings, log)
    values = _pivot(points, len(subjects))
    paired_curves = PairedCurves(values, points.times, scale, subjects, dropped)
    warn_of_coverage(paired_curves, control, treatment, log)
    return paired_curves


def _pivot(points: Points, n_pairs: int) -> Floats:
    n_times = len(points.times)
    check_grid_size(2 * n_pairs, n_times)
    values = np.full(2 * n_pairs * n_times, np.nan)
    curve_starts = np.arange(0, len(values), n_times).reshape(2, n_pairs).T.ravel()
    for block in blocks(len(points.value), 1 << 16):
        values[curve_starts.take(points.curve[block]) + points.slot[block]] = points.value[block]
    return values.reshape(2, n_pairs, n_times)


def _rows_of(contrast: tuple[int, int], table: Observations, rows: Rows) -> Rows:
    conditions = table.condition.codes[rows]
    wanted = (conditions == contrast[0]) | (conditions == contrast[1])
    if wanted.all():
        return rows
    return np.flatnonzero(wanted) if isinstance(rows, slice) else rows[wanted]


def _gather(table: Observations, rows: Rows, outcome: Outcome, treatment: int) -> Points:
    """Curves are numbered 2 × subject, plus 1 under treatment."""
    values = outcome.checked(rows)
    if np.isnan(values).all():
        raise DataError(
            f"every value of {quoted(outcome.name)} is missing. Check --value and --na."
        )
    codes = table.time_codes[rows]
    used = mark(codes, len(table.times))
    times, slots = distinct_times(table.times[used])
    curves = 2 * table.subject.codes[rows] + (table.condition.codes[rows] == treatment)
    return Points(curves, look_up(slots[renumber(used)], codes), values, times)


def _align_and_crop(
    points: Points, table: Observations, settings: InputSettings, log: Log
) -> tuple[Points, TimeScale]:
    scale = table.scale
    if scale.kind == "clock":
        points = unwrap_clock(points, each_curve=settings.align != "none", log=log)
    if settings.align == "start":
        # A wide file lists every time for every curve, so there a curve starts at its first value.
        points, scale = align_start(points.observed() if table.wide else points, scale)
    elif settings.align == "percent":
        points, scale = align_percent(points)
    if settings.window is not None:
        points = apply_window(points, settings.window, scale)
    return points.observed(), scale


def _by_curve(recordings: Recordings) -> Points:
    points, curve_of = recordings.points, recordings.curve_of
    return points if curve_of is None else replace(points, curve=curve_of[points.curve])


def _keep_pairs(recordings: Recordings, paired: Bools) -> Recordings:
    """Drop the unpaired subjects, and number the curves by pair."""
    points, curve_of = recordings.points, recordings.curve_of
    if not paired.all():
        kept = np.repeat(paired, 2)
        points = points.select(kept[_by_curve(recordings).curve])
        if curve_of is None:
            points = replace(points, curve=renumber(kept)[points.curve])
        else:
            curve_of = renumber(kept)[curve_of]
    return Recordings(points.without_unused_times(), curve_of)


def _onto_grid(
    recordings: Recordings, scale: TimeScale, settings: InputSettings, log: Log
) -> Points:
    if settings.bin is None:
        points = bin_if_jittered(recordings.points, scale, log)
    else:
        points = bin_evenly(recordings.points, parse_width(settings.bin, scale))
    if recordings.curve_of is None or settings.duplicates == "error":
        return points
    return _by_curve(replace(recordings, points=points)).combined(settings.duplicates)
