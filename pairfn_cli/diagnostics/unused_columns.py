"""Look for a design that the call ignores, in unused columns and in those of --by."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import quoted
from pairfn_cli.curves.curves import Curves
from pairfn_cli.curves.gathering import finish_curves, gather_curves
from pairfn_cli.design.base import Design
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome
from pairfn_cli.reading.roles import PERIOD, column_key
from pairfn_cli.settings.analysis import DEFAULT_ALPHA, InferenceSettings
from pairfn_cli.settings.reading import InputSettings

_SCREENING_SETTINGS = InferenceSettings(flips=999)


def about_by(table: Observations, log: Log) -> None:
    """Note that --by does not compare groups, if it splits the subjects into groups."""
    for labels in table.groups:
        n_combinations = labels.subdivide(table.subject.codes[table.kept], table.kept).max() + 1
        one_level_each = n_combinations == len(table.subject.present(table.kept))
        if one_level_each and len(labels.present(table.kept)) > 1:
            log.note(
                f"--by analyses each level of {quoted(labels.column)} separately. Separate "
                "p-values do not compare the groups, even if only one of them is significant. To "
                f"compare the groups, replace --by with {flags(between=labels.column)}"
            )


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
        with_period = replace(table, design={**table.design, "period": labels}, variables={})
        plain = replace(settings, covariate=(), impute=False, duplicates=settings.averaging)
        try:
            curves = gather_curves(with_period, rows, outcome, conditions, plain, Log())
            p_value, contrasts = _period_p(finish_curves(curves, plain, Log()))
        except DataError:
            continue
        overall = not (contrasts or settings.overall or settings.joint)
        options = {"period": labels.column, "overall": overall}
        if p_value <= DEFAULT_ALPHA:
            variant = "joint" if settings.joint else ""
            log.warn(
                "period-ignored", variant, column=labels.column, p_value=p_value, options=options
            )
        else:
            remedy = "drop --joint and add" if settings.joint else "add"
            log.note(
                f"Column {quoted(labels.column)} shows that this is a crossover, but this test "
                f"ignores the period. To allow for the period, {remedy} {flags(**options)}"
            )


def _period_p(curves: Curves) -> tuple[float, bool]:
    """Return the period's p-value, and whether two conditions can be compared free of it."""
    from pairfn_cli.design.named.crossover import Crossover, informative, keep_informative
    from pairfn_cli.design.named.sequences import Sequences

    assert curves.period is not None
    Sequences.of(curves)  # refuses a single order
    periods = curves.used_periods
    contrasts = len(curves.levels) == 2 and informative(curves).any()
    design: Design
    if contrasts and (len(periods) == 2 or curves.full_turn):
        design = replace(Crossover.of(keep_informative(curves, Log())), tests_period=True)
    else:  # periods and conditions change places
        layer, subject = np.nonzero(curves.period >= 0)
        period = np.searchsorted(periods, curves.period[layer, subject])
        values = np.full((len(periods), *curves.values.shape[1:]), np.nan)
        given = np.full(values.shape[:2], -1)
        values[period, subject] = curves.values[layer, subject]
        given[period, subject] = layer % len(curves.levels)
        design = Sequences(values, curves.times, curves.magnitude, len(periods), given)
    return design.scores([], _SCREENING_SETTINGS).verdicts("double ranks")[0].p_value, bool(
        contrasts
    )
