"""From observations to curves, matched by subject label and never by row order."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta, timezone
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import (
    Bools,
    Floats,
    Ints,
    look_up,
    mark,
    of_each,
    ratio,
    renumber,
)
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import parse_clock
from pairfn_cli.common.units import TimeScale, unit_of
from pairfn_cli.common.wording import counted, in_words, quoted
from pairfn_cli.curves.alignment import (
    align_events,
    align_percent,
    align_start,
    align_time,
    require_common_span,
    unwrap_clock,
)
from pairfn_cli.curves.curves import Baselines, Curves, History
from pairfn_cli.curves.grid import onto_grid, pivot
from pairfn_cli.curves.numbering import Numbering, number_curves, split_by
from pairfn_cli.curves.points import Points, distinct_times
from pairfn_cli.curves.suspects import warn_of_censoring, warn_of_codes, warn_of_time_codes
from pairfn_cli.curves.transforms import (
    apply_window,
    divided,
    from_baseline,
    logarithms,
    require_logarithms,
    without_early_zeros,
)
from pairfn_cli.curves.trials import Recordings, separate_trials
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome, position_of
from pairfn_cli.reading.values import replacements
from pairfn_cli.reading.variables import Variable
from pairfn_cli.settings.formula import BASELINE, ModelColumn
from pairfn_cli.settings.reading import ORDER, InputSettings


def gather_curves(
    table: Observations,
    rows: Rows,
    outcome: Outcome,
    conditions: Sequence[int],
    settings: InputSettings,
    log: Log,
) -> Curves:
    """Under --change, each layer is still two: the curves that it is from, and to."""
    numbering = number_curves(table, rows, outcome, conditions, settings, log)
    levels = tuple(table.condition.names[code] for code in conditions)
    points = _points(table, numbering, outcome, settings.circular)
    warn_of_censoring(table, numbering.rows, outcome, log)
    warn_of_codes(points, replacements(settings).values(), log)
    warn_of_time_codes(points.times, table.scale, settings, log)
    if numbering.divisor:
        points = divided(points, numbering.divisor, table, numbering.rows)
    subtracts = (settings.baseline or settings.change) and not settings.in_percent
    logs = settings.logs_values
    magnitude = float(np.nanmax(np.abs(points.value))) if subtracts else 0.0
    if settings.in_percent:
        magnitude = 100.0
    if logs:  # a logarithm's round-off is that of 1, however small it is
        points = logarithms(points)
        magnitude = 1 + abs(math.log(magnitude or 1))
    names = np.array(numbering.subjects, dtype=object)
    listed = mark(points.curve, numbering.size).reshape(len(names), -1).any(axis=1)

    recordings = separate_trials(points, table, numbering, settings, log)
    events = _events(points, recordings, numbering, table)
    points, scale, baselines = _prepare(recordings, events, numbering, table, settings, log)
    recordings = replace(recordings, points=points)
    if logs and settings.impute and settings.window:
        points = without_early_zeros(points, settings.window, scale)
        recordings = replace(recordings, points=points)
    if logs:
        require_logarithms(points, baselines, table, numbering.rows, outcome)
    model_columns = [
        model_column for model_column in settings.model_columns if model_column.column == BASELINE
    ]
    if baselines is not None and model_columns:
        numbering, recordings = _with_baselines(numbering, recordings, baselines, model_columns)
    shape = numbering.shape

    held = mark(recordings.by_curve().curve, numbering.size).reshape(shape)
    present = np.asarray(held.all(axis=3))
    both_sides = np.asarray(held.any(axis=1)).all(axis=2)
    if settings.model_columns and (both_sides & ~present.any(axis=1)).any():
        raise DataError(
            "the two curves of a --change differ in a variable of the model, so their change has "
            "no one value of it. Name the column of --change among the terms of --model instead."
        )
    n_conditions = np.count_nonzero(present.sum(axis=1), axis=1)
    kept = _enough(n_conditions, levels) if settings.compares else n_conditions > 0
    subjects = tuple(names[kept])
    dropped = tuple(names[listed & ~kept])
    _require_subjects(len(subjects), int(listed.sum()), levels, settings)
    levels_at_baseline = _curve_baselines(recordings, baselines, numbering.size)
    recordings = _keep(recordings, present & kept[:, None, None], kept, numbering)
    require_common_span(recordings.by_curve(), subjects, numbering.per_subject, scale)

    points, history, n_earlier_times = onto_grid(recordings, scale, settings, log)

    def in_layers(of_curves: NDArray[Any]) -> NDArray[Any]:
        return of_curves.reshape(len(names), -1)[kept].T

    period = numbering.period
    return Curves(
        values=pivot(points, subjects, numbering.per_subject, scale),
        times=points.times,
        scale=scale,
        conditions=levels * shape[1],
        subjects=subjects,
        dropped_subjects=dropped,
        groups=numbering.groups,
        group=None if numbering.group is None else numbering.group[kept],
        periods=() if period is None else table.design["period"].names,
        period=None if period is None else in_layers(period),
        column=next(
            (table.design[role].column for role in ("period", "between") if role in table.design),
            "",
        ),
        history=history,
        full_turn=settings.circular,
        variables={
            name: variable.having(in_layers(variable.codes))
            for name, variable in numbering.variables.items()
        },
        magnitude=magnitude,
        condition_column=table.condition.column,
        unit=_unit(outcome, numbering.divisor, settings),
        baselines=None
        if levels_at_baseline is None
        else Baselines(in_layers(levels_at_baseline), settings.in_percent),
        n_earlier_times=n_earlier_times,
    )


def _curve_baselines(recordings: Recordings, baselines: Floats | None, size: int) -> Floats | None:
    """Return each curve's baseline, which is the mean of its recordings' baselines."""
    if baselines is None:
        return None
    known = np.flatnonzero(~np.isnan(baselines))
    curve = known if recordings.curve_of is None else recordings.curve_of[known]
    totals = np.bincount(curve, baselines[known], size)
    return ratio(totals, np.bincount(curve, minlength=size), np.nan)


def _unit(outcome: Outcome, divisor: Variable | None, settings: InputSettings) -> str | None:
    if settings.in_percent:
        return "% of baseline"
    if divisor is None:
        return outcome.unit
    per = divisor.unit or unit_of(divisor.name) or f"unit of {divisor.name}"
    return f"{outcome.unit or ''} per {per}".strip()


def with_change(curves: Curves, settings: InputSettings) -> Curves:
    if settings.change is None:
        return curves
    observed = None if curves.observed is None else curves.observed[1::2] - curves.observed[::2]
    changes = curves.values[1::2] - curves.values[::2]
    return replace(curves, values=changes, observed=observed, baselines=None)


def finish_curves(curves: Curves, settings: InputSettings, log: Log) -> Curves:
    """Take any --change, and leave out who then has nothing to compare."""
    levels = curves.levels
    listed = len(curves.subjects) + len(curves.dropped_subjects)
    curves = with_change(curves, settings)
    if settings.change or settings.summary:
        changed = ~np.isnan(curves.by_condition()).all(axis=2)
        curves = curves.keeping(_enough(changed.sum(axis=0), levels))
        _require_subjects(len(curves.subjects), listed, levels, settings)
    if curves.period is not None:
        curves = replace(curves, period=np.where(curves.present, curves.period, -1))
    if curves.dropped_subjects:
        log.warn(
            "unpaired-subjects",
            "" if len(levels) == 2 else "not in pairs",
            subjects=curves.dropped_subjects,
            lacking="summary" if settings.summary else "values",
        )
    return curves


def _enough(n_conditions: Ints, levels: Sequence[str]) -> Bools:
    enough: Bools = n_conditions >= min(len(levels), 2)
    return enough


def _require_subjects(
    kept: int, listed: int, levels: Sequence[str], settings: InputSettings
) -> None:
    if kept >= (2 if settings.compares else 1):
        return
    counts = f"{counted(kept, 'subject')} of {listed:,} {'has' if kept else 'have'} values"
    if settings.change:
        counts += " at both levels of --change"
    if not settings.compares:
        raise DataError(f"{counts}, so there is nothing to describe. Check --subject.")
    if len(levels) == 1:
        raise DataError(f"{counts}, and a test needs at least 2. Check --subject.")
    both = f"both {quoted(levels[0])} and {quoted(levels[1])}"
    if settings.subject == ORDER:
        raise DataError(
            f"--subject {ORDER} makes each curve a subject of its own, so there are no pairs. If "
            "the nth curve of each condition is one subject's, give --pair-by-position in its "
            "place. If the conditions are groups of different subjects, give them to --between."
        )
    raise DataError(
        f"{counts} under {both if len(levels) == 2 else 'two conditions'}, and a paired test needs "
        "at least 2 pairs. The two curves of a pair must carry the same label; check --subject "
        "and --condition. If the conditions are groups of different subjects, see --between."
    )


def _points(
    table: Observations, numbering: Numbering, outcome: Outcome, full_turn: float | None
) -> Points:
    values = outcome.checked(numbering.rows)
    if np.isnan(values).all():
        raise DataError(
            f"every value of {quoted(outcome.name)} is missing. Check --value and --na."
        )
    codes = table.time_codes[numbering.rows]
    used = mark(codes, len(table.times))
    times, slots = distinct_times(table.times[used])
    return Points(numbering.curve, look_up(slots[renumber(used)], codes), values, times, full_turn)


def _events(
    points: Points, recordings: Recordings, numbering: Numbering, table: Observations
) -> Floats | None:
    """Each recording's value in the column of --align. `points` are still one for each row."""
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


def _prepare(
    recordings: Recordings,
    events: Floats | None,
    numbering: Numbering,
    table: Observations,
    settings: InputSettings,
    log: Log,
) -> tuple[Points, TimeScale, Floats | None]:
    """And each recording's baseline."""
    points = recordings.points
    scale = table.scale
    baselines = None
    if scale.kind == "clock":
        each_curve = settings.align in ("start", "percent") or events is not None
        points = unwrap_clock(points, each_curve=each_curve, log=log)
    if settings.align == "start":
        # A wide file lists every time for every curve, so there a curve starts at its first value.
        points, scale = align_start(points.observed() if table.times_in_names else points, scale)
    elif settings.align == "percent":
        # Where each curve is a row or a column, blanks at its end only pad it to the longest.
        if not (table.times_in_names or settings.names) and len(cut := _blank_at_an_end(points)):
            log.warn("blank-ends", n=len(cut), subjects=_subjects_of(cut, recordings, numbering))
        points, scale = align_percent(points.unwound())
    elif numbering.event and events is not None:
        points, scale = align_events(points, events, numbering.event.name, scale, log)
    elif settings.align != "none":
        points, scale = align_time(points, settings.align, scale)
    for span in filter(None, (settings.baseline, settings.window)):
        if scale.offsets and parse_clock(span.low or span.high) is not None:
            zones = in_words(
                dict.fromkeys(
                    str(timezone(timedelta(seconds=offset))) for _, offset in scale.offsets
                )
            )
            log.note(f"{span} was taken on the file's own clock, {zones}.")
    if settings.baseline is not None:
        points, baselines, lacking = from_baseline(
            points.unwound(), settings.baseline, scale, settings.in_percent
        )
        if len(lacking):
            subjects = _subjects_of(lacking, recordings, numbering)
            log.warn("no-baseline", n=len(lacking), subjects=subjects)
    if settings.window is not None:
        points = apply_window(points, settings.window, scale, keep_earlier=settings.impute)
    return points.observed(), scale, baselines


def _blank_at_an_end(points: Points) -> Ints:
    """Return the curves that have values, but none at their first or their last listed time."""
    observed = points.observed()
    curves = np.flatnonzero(mark(observed.curve, points.n_curves))
    listed_ends, observed_ends = (np.array(some.ends())[:, curves] for some in (points, observed))
    return curves[np.flatnonzero((listed_ends != observed_ends).any(axis=0))]


def _subjects_of(chosen: Ints, recordings: Recordings, numbering: Numbering) -> list[str]:
    """Return the subjects whose recordings these are."""
    curves = chosen if recordings.curve_of is None else recordings.curve_of[chosen]
    return list(dict.fromkeys(numbering.subjects[at] for at in curves // numbering.per_subject))


def _with_baselines(
    numbering: Numbering,
    recordings: Recordings,
    baselines: Floats,
    model_columns: Sequence[ModelColumn],
) -> tuple[Numbering, Recordings]:
    """The baseline becomes a variable, so trials that differ in it are curves of their own."""
    used = np.flatnonzero(~np.isnan(baselines))
    curves = used if recordings.curve_of is None else recordings.curve_of[used]
    subject = curves // numbering.per_subject
    variables = {}
    for model_column in model_columns:
        numbers = baselines[used]
        if model_column.mean_of:
            numbers = ratio(np.bincount(subject, numbers), np.bincount(subject))[subject]
        variable = Variable.of_numbers(model_column.name, numbers, "slope")
        variables[model_column.name] = replace(variable, mean_of=model_column.mean_of)
    numbering = split_by(numbering, curves, variables)
    curve_of = np.zeros(len(baselines), dtype=np.int32)
    curve_of[used] = numbering.curve
    recordings = replace(recordings, curve_of=curve_of)
    if len(np.unique(numbering.curve)) < len(used):
        return numbering, recordings
    return numbering, replace(recordings, history=History())


def _keep(
    recordings: Recordings, curves: Bools, subjects: Bools, numbering: Numbering
) -> Recordings:
    """Drop the other curves, and number these as if the other subjects were not there."""
    points = recordings.points
    curve_of = recordings.curve_of
    if not curves.all():
        wanted = np.repeat(curves.ravel(), numbering.shape[3])
        points = points.select(wanted[recordings.by_curve().curve])
        numbers = renumber(np.repeat(subjects, numbering.per_subject))
        if curve_of is None:
            points = replace(points, curve=numbers[points.curve])
        else:
            curve_of = numbers[curve_of]
    return replace(recordings, points=points, curve_of=curve_of)
