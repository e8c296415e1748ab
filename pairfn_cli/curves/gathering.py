"""Gather observations into curves, matched by subject label and never by row order."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import (
    Bools,
    Floats,
    Ints,
    look_up,
    mark,
    ratio,
    renumber,
)
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.units import unit_of
from pairfn_cli.common.wording import counted, quoted
from pairfn_cli.curves.alignment import (
    require_common_span,
)
from pairfn_cli.curves.curves import Baselines, Curves, History
from pairfn_cli.curves.days import fold_days
from pairfn_cli.curves.grid import onto_grid, pivot
from pairfn_cli.curves.numbering import Numbering, number_curves, split_by
from pairfn_cli.curves.points import Points, distinct_times
from pairfn_cli.curves.preparation import event_times, prepare_points
from pairfn_cli.curves.suspects import warn_of_censoring, warn_of_codes, warn_of_time_codes
from pairfn_cli.curves.transforms import (
    divided,
    logarithms,
    require_logarithms,
    without_early_zeros,
)
from pairfn_cli.curves.trials import Recordings, separate_trials
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome
from pairfn_cli.reading.values import replacements
from pairfn_cli.reading.variables import Variable
from pairfn_cli.settings.formula import BASELINE, ModelColumn
from pairfn_cli.settings.reading import CLOCK, ORDER, InputSettings


def gather_curves(
    table: Observations,
    rows: Rows,
    outcome: Outcome,
    conditions: Sequence[int],
    settings: InputSettings,
    log: Log,
) -> Curves:
    """Return the curves of one outcome on a common grid, as layer × subject × time.

    `conditions` has the codes of the conditions to keep, the control first. Under --change every
    layer is still two layers, the "from" and the "to" curves, which `finish_curves` subtracts.
    """
    numbering = number_curves(table, rows, outcome, conditions, settings, log)
    levels = tuple(table.condition.names[code] for code in conditions)
    points = _checked_points(table, numbering, outcome, settings, log)
    points, magnitude = _on_analysis_scale(points, table, numbering, settings)
    n_subjects = len(numbering.subjects)
    in_file = mark(points.curve, numbering.size).reshape(n_subjects, -1).any(axis=1)

    recordings = separate_trials(points, table, numbering, settings, log)
    events = event_times(points, recordings, numbering, table)
    if settings.align == CLOCK:
        recordings = fold_days(recordings, numbering, settings, log)
    points, scale, baselines = prepare_points(recordings, events, numbering, table, settings, log)
    if settings.logs_values:
        if settings.impute and settings.window:
            points = without_early_zeros(points, settings.window, scale)
        require_logarithms(points, baselines, table, numbering.rows, outcome, settings)
    recordings = replace(recordings, points=points)
    baseline_columns = [column for column in settings.model_columns if column.column == BASELINE]
    if baselines is not None and baseline_columns:
        numbering, recordings = _with_baselines(numbering, recordings, baselines, baseline_columns)

    present = _present_curves(recordings, numbering, settings)
    n_conditions = np.count_nonzero(present.sum(axis=1), axis=1)
    kept = _has_enough_conditions(n_conditions, levels, settings)
    names = np.array(numbering.subjects, dtype=object)
    subjects = tuple(names[kept])
    _require_subjects(len(subjects), int(in_file.sum()), levels, settings)
    curve_baselines = _curve_baselines(recordings, baselines, numbering.size)
    recordings = _keep(recordings, present & kept[:, None, None], kept, numbering)
    require_common_span(recordings.by_curve(), subjects, numbering.per_subject, scale)

    points, history, n_earlier_times = onto_grid(recordings, scale, settings, log)
    curves = Curves(
        values=pivot(points, subjects, numbering.per_subject, scale),
        times=points.times,
        scale=scale,
        conditions=levels * numbering.shape[1],
        subjects=subjects,
        dropped_subjects=tuple(names[in_file & ~kept]),
        history=history,
        full_turn=settings.circular,
        magnitude=magnitude,
        condition_column=table.condition.column,
        unit=_unit(outcome, numbering.divisor, settings),
        baselines=None
        if curve_baselines is None
        else Baselines(_in_layers(curve_baselines, kept), settings.in_percent),
        n_earlier_times=n_earlier_times,
    )
    return _with_design(curves, numbering, kept, table)


def _on_analysis_scale(
    points: Points, table: Observations, numbering: Numbering, settings: InputSettings
) -> tuple[Points, float]:
    """Apply --divide-by and --log. Return the points, and the magnitude of their round-off."""
    if numbering.divisor:
        points = divided(points, numbering.divisor, table, numbering.rows)
    magnitude = 0.0
    if settings.in_percent:
        magnitude = 100.0
    elif settings.baseline or settings.change:
        # A difference keeps the round-off of the larger numbers that it was taken from.
        magnitude = float(np.nanmax(np.abs(points.value)))
    if settings.logs_values:
        points = logarithms(points)
        # A logarithm has at least the round-off of 1, however close to 0 it is.
        magnitude = 1 + abs(math.log(magnitude or 1))
    return points, magnitude


def _present_curves(recordings: Recordings, numbering: Numbering, settings: InputSettings) -> Bools:
    """Mark the curves that have values, as subject × repeat × condition.

    Under --change, a curve needs values on both sides.
    """
    has_values = mark(recordings.by_curve().curve, numbering.size).reshape(numbering.shape)
    present = np.asarray(has_values.all(axis=3))
    both_sides = np.asarray(has_values.any(axis=1)).all(axis=2)
    if settings.model_columns and (both_sides & ~present.any(axis=1)).any():
        raise DataError(
            "the two curves of a --change differ in a variable of the model, so that variable has "
            "no single value for the change. Name the column of --change among the terms of "
            "--model instead."
        )
    return present


def _in_layers(per_curve: NDArray[Any], kept: Bools) -> NDArray[Any]:
    """Arrange an entry for each curve as layer × subject, for the `kept` subjects only."""
    return per_curve.reshape(len(kept), -1)[kept].T


def _with_design(curves: Curves, numbering: Numbering, kept: Bools, table: Observations) -> Curves:
    """Return the curves with the groups, periods and model variables of the `kept` subjects."""
    period = numbering.period
    columns = [table.design[role].column for role in ("period", "between") if role in table.design]
    return replace(
        curves,
        groups=numbering.groups,
        group=None if numbering.group is None else numbering.group[kept],
        periods=() if period is None else table.design["period"].names,
        period=None if period is None else _in_layers(period, kept),
        column=columns[0] if columns else "",
        variables={
            name: variable.with_codes(_in_layers(variable.codes, kept))
            for name, variable in numbering.variables.items()
        },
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
    """Return the unit of the values after --divide-by."""
    if settings.in_percent:
        return "% of baseline"
    if divisor is None:
        return outcome.unit
    per = divisor.unit or unit_of(divisor.name) or f"unit of {divisor.name}"
    return f"{outcome.unit or ''} per {per}".strip()


def with_change(curves: Curves, settings: InputSettings) -> Curves:
    """Return the "to" curves minus the "from" curves if --change was given, else the curves."""
    if settings.change is None:
        return curves
    observed = None if curves.observed is None else curves.observed[1::2] - curves.observed[::2]
    changes = curves.values[1::2] - curves.values[::2]
    return replace(curves, values=changes, observed=observed, baselines=None)


def finish_curves(curves: Curves, settings: InputSettings, log: Log) -> Curves:
    """Take any --change, and drop the subjects who then have nothing to compare."""
    levels = curves.levels
    n_in_file = len(curves.subjects) + len(curves.dropped_subjects)
    curves = with_change(curves, settings)
    if settings.change or settings.summary:
        has_values = ~np.isnan(curves.by_condition()).all(axis=2)
        curves = curves.keeping(_has_enough_conditions(has_values.sum(axis=0), levels, settings))
        _require_subjects(len(curves.subjects), n_in_file, levels, settings)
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


def _has_enough_conditions(
    n_conditions: Ints, levels: Sequence[str], settings: InputSettings
) -> Bools:
    """Mark the subjects with two conditions, or with one if nothing is compared within them."""
    enough: Bools = n_conditions >= min(len(levels), 2 if settings.compares else 1)
    return enough


def _require_subjects(
    n_kept: int, n_in_file: int, levels: Sequence[str], settings: InputSettings
) -> None:
    """Raise a DataError if too few subjects are left to test or to describe."""
    if n_kept >= (2 if settings.compares else 1):
        return
    counts = f"{counted(n_kept, 'subject')} of {n_in_file:,} {'has' if n_kept else 'have'} values"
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
            "the nth curve of each condition belongs to the same subject, give --pair-by-position "
            "instead. If the conditions are groups of different subjects, give them to --between."
        )
    raise DataError(
        f"{counts} under {both if len(levels) == 2 else 'two conditions'}, and a paired test needs "
        "at least 2 pairs. The two curves of a pair must carry the same label; check --subject "
        "and --condition. If the conditions are groups of different subjects, see --between."
    )


def _checked_points(
    table: Observations, numbering: Numbering, outcome: Outcome, settings: InputSettings, log: Log
) -> Points:
    """Return a point for each row, and warn of values and times that look like codes."""
    values = outcome.checked(numbering.rows)
    if np.isnan(values).all():
        raise DataError(
            f"every value of {quoted(outcome.name)} is missing. Check --value and --na."
        )
    time_codes = table.time_codes[numbering.rows]
    used = mark(time_codes, len(table.times))
    as_read = table.times if table.clock_times is None else table.clock_times
    times, slots = distinct_times(as_read[used])
    slot = look_up(slots[renumber(used)], time_codes)
    points = Points(numbering.curve, slot, values, times, settings.circular)
    warn_of_censoring(table, numbering.rows, outcome, log)
    warn_of_codes(points, replacements(settings).values(), log)
    warn_of_time_codes(points.times, table.scale, settings, log)
    return points


def _with_baselines(
    numbering: Numbering,
    recordings: Recordings,
    baselines: Floats,
    model_columns: Sequence[ModelColumn],
) -> tuple[Numbering, Recordings]:
    """Add each recording's baseline as a variable of the model, and renumber the curves.

    Trials with different baselines become separate curves, and so are no longer averaged.
    """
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
    return numbering, replace(recordings, history=History(jittered=recordings.history.jittered))


def _keep(
    recordings: Recordings, curves: Bools, subjects: Bools, numbering: Numbering
) -> Recordings:
    """Keep the chosen curves, and renumber them without the subjects that were dropped.

    `curves` is subject × repeat × condition, and `subjects` has an entry for each subject.
    """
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
