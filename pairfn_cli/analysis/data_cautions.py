"""Warnings that the curves themselves call for, whatever the test."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.input_settings import InputSettings
from pairfn_cli.common.notices import Log, quoted
from pairfn_cli.common.settings import DEFAULT_ALPHA, InferenceSettings
from pairfn_cli.common.shell import flags
from pairfn_cli.curves.curves import Curves
from pairfn_cli.curves.gathering import gather_curves
from pairfn_cli.design.base import Design
from pairfn_cli.design.crossover import Crossover, informative, keep_informative
from pairfn_cli.design.groups import Groups
from pairfn_cli.design.sequences import Sequences
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome
from pairfn_cli.reading.roles import PERIOD, column_key

_TURNS = {"360": 360.0, "6.283185307": 2 * math.pi}
_CLEAR_RATIO = 1.5
_CLEAR_DEVIATE = 2.2
_QUICK = InferenceSettings(flips=999)


def about_by(table: Observations, log: Log) -> None:
    for labels in table.groups:
        pairs = labels.subdivide(table.subject.codes[table.kept], table.kept).max() + 1
        if pairs == len(table.subject.present(table.kept)) and len(labels.present(table.kept)) > 1:
            log.note(
                f"Each subject has one level of {quoted(labels.column)}. Separate p-values do not "
                "compare the groups, even if only one is small. For that, replace --by with "
                f"{flags(between=labels.column)}"
            )


def about_angles(curves: Curves, log: Log) -> None:
    if curves.turn is not None:
        return
    values = curves.values
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    for name, turn in _TURNS.items():
        within = any(
            start - turn / 500 <= low and high <= start + 1.002 * turn for start in (0, -turn / 2)
        )
        if within and high - low > 0.8 * turn:
            steps = (
                np.abs(np.concatenate([np.diff(values, axis=axis).ravel() for axis in (0, 2)]))
                / turn
            )
            # Values that merely vary widely take more middling steps than whole ones.
            if np.count_nonzero(steps > 0.75) > 2 * np.count_nonzero(np.abs(steps - 0.5) < 0.125):
                log.warn(
                    "values-look-circular",
                    f"The values fill both ends of a turn of {turn:.4g} and jump between them. If "
                    "they are angles, such a jump is a small step, and this result may even point "
                    f"the wrong way. Then add {flags(circular=name)}",
                )


def about_design(design: Design, outcomes: Sequence[str], groups: Sequence[str], log: Log) -> None:
    if isinstance(design, Groups) and groups:
        for small, large in permutations(range(len(groups)), 2):
            one, other = (design.responses[:, 0][design.group == group] for group in (small, large))
            if len(other) >= _CLEAR_RATIO * len(one) and (ratio := _clear_spread(one, other)):
                log.warn(
                    "unequal-spread",
                    f"Group {quoted(groups[small])} ({len(one)} subjects) varies {ratio:.2g} times "
                    f"as much as {quoted(groups[large])} ({len(other)}). The test asks whether the "
                    "groups are alike in spread too, so its p is not reliable for a shift alone.",
                )
                return


def _clear_spread(one: Floats, other: Floats) -> float | None:
    """The ratio of the spreads, if it is clear in the subjects' levels or in their whole curves."""
    levels, distances = [], []
    for curves in (one, other):
        deviations = (curves - observed_mean(curves)) * math.sqrt(len(curves) / (len(curves) - 1))
        deviations = deviations[~np.isnan(deviations).all(axis=1)]
        if len(deviations) < 2 or not (squares := observed_mean(deviations**2, axis=1)).all():
            return None
        levels.append(
            np.log(np.mean(observed_mean(deviations, axis=1) ** 2) + squares.mean() * 1e-9) / 2
        )
        distances.append(np.log(squares) / 2)
    clues = (
        (levels[0] - levels[1], sum(0.5 / (len(own) - 1) for own in (one, other))),
        (
            distances[0].mean() - distances[1].mean(),
            sum(own.var(ddof=1) / len(own) for own in distances),
        ),
    )
    for gap, variance in clues:
        if abs(gap) > max(math.log(_CLEAR_RATIO), _CLEAR_DEVIATE * math.sqrt(variance)):
            return math.exp(gap)
    return None


def about_periods(
    table: Observations,
    rows: Rows,
    outcome: Outcome,
    conditions: Sequence[int],
    settings: InputSettings,
    log: Log,
) -> None:
    """Look for a crossover in the columns that the call does not use."""
    for labels in table.read_spare(lambda name: PERIOD.fullmatch(column_key(name))):
        with_period = replace(table, design={**table.design, "period": labels})
        try:
            curves = gather_curves(with_period, rows, outcome, conditions, settings, Log())
            p_value, contrasts = _period_p(curves)
        except DataError:
            continue
        seen = f"Column {quoted(labels.column)} shows a crossover"
        overall = not (contrasts or settings.overall)
        remedy = f"To allow for it, add {flags(period=labels.column, overall=overall)}"
        if settings.joint:
            remedy = f"To allow for it, drop --joint and add {flags(period=labels.column)}"
        if p_value <= DEFAULT_ALPHA:
            log.warn(
                "period-ignored",
                f"{seen} with a clear period effect (p = {p_value:.2g}), which this test takes for "
                f"noise or, if the orders are unbalanced, for the treatment. {remedy}",
            )
        else:
            log.note(f"{seen}, whose period this test ignores. {remedy}")


def _period_p(curves: Curves) -> tuple[float, bool]:
    """The p-value of the period, and whether two conditions can be contrasted free of it."""
    assert curves.period is not None
    Sequences.of(curves)  # refuses a single order
    periods, contrasts = curves.used_periods, len(curves.levels) == 2 and informative(curves).any()
    tested: Design
    if contrasts and (len(periods) == 2 or curves.turn):
        tested = replace(Crossover.of(keep_informative(curves, Log())), tests_period=True)
    else:  # periods and conditions change places
        layer, subject = np.nonzero(curves.period >= 0)
        period = np.searchsorted(periods, curves.period[layer, subject])
        values = np.full((len(periods), *curves.values.shape[1:]), np.nan)
        given = np.full(values.shape[:2], -1)
        values[period, subject] = curves.values[layer, subject]
        given[period, subject] = layer % len(curves.levels)
        tested = Sequences(values, curves.times, curves.magnitude, len(periods), given)
    return tested.scores([], _QUICK).verdicts("sdrt")[0].p_value, bool(contrasts)
