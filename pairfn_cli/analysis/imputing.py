"""--impute: one step between the curves as observed and the analyses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pairfn_cli.analysis.cells import split_cells
from pairfn_cli.common.arrays import Bools, Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import counted, quoted
from pairfn_cli.curves.curves import Curves
from pairfn_cli.curves.gathering import with_change
from pairfn_cli.design.model.terms import Terms
from pairfn_cli.design.words import cell_phrase
from pairfn_cli.inference.imputation import TooFewObservedError, working_curves
from pairfn_cli.inference.regression import indicators
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import Span

_MIN_OBSERVED = 3  # curves of a cell, below which imputing is refused
_MIN_OBSERVED_FOR_TRUST = 8


class _Predictors(NamedTuple):
    """What is known of the curves apart from their values. Arrays start with layer × subject."""

    present: Bools
    design: Floats
    cell: Ints
    compared: list[tuple[str, Bools]]  # the name and the curves of each cell that is compared

    def working_curves(self, values: Floats) -> Floats:
        present = self.present
        working = np.full(values.shape, np.nan)
        working[present] = working_curves(
            values[present], self.design[present], np.nonzero(present)[1], self.cell[present]
        )
        return working


def imputed(curves: Curves, settings: InputSettings, log: Log) -> Curves:
    """Return the working curves inside any --window. `curves` still have the earlier times.

    Subjects leave because of their level, so the values are imputed as they were measured, and any
    baseline is removed afterwards.
    """
    predictors = _predictors(curves, settings)
    measured = curves.as_measured
    working = _impute_or_refuse(measured, predictors, curves, settings)
    _warn_of_few_observed(curves, predictors, settings, log)
    if curves.baselines:
        working = np.where(working == measured, curves.values, curves.baselines.removed(working))
    start = curves.n_earlier_times
    return replace(
        curves,
        values=working[..., start:],
        times=curves.times[start:],
        observed=np.where(predictors.present[..., None], curves.values, np.nan)[..., start:],
        n_earlier_times=0,
    )


def _predictors(curves: Curves, settings: InputSettings) -> _Predictors:
    # Both curves of a --change have the variables and the cell of their change.
    placeholders = np.where(curves.present, 0.0, np.nan)[..., None]
    analysed = with_change(replace(curves, values=placeholders), settings)
    n_sides = len(curves.values) // len(analysed.values)
    terms = Terms.of(analysed, settings) if settings.model_columns else None
    side = np.arange(len(curves.values))[:, None] % n_sides
    on_side = [side == which for which in range(n_sides)]
    cell = analysed.cells
    if terms:
        columns = terms.columns(terms.all).swapaxes(0, 1)
        columns = np.dstack([np.ones((*cell.shape, 1)), columns])
    else:
        if analysed.period is not None:  # in a crossover, a cell is a condition in one period
            cell = cell * (len(analysed.periods) + 1) + analysed.period + 1
        columns = indicators(cell)
    columns = columns.repeat(n_sides, axis=0)
    return _Predictors(
        present=curves.present & analysed.present.repeat(n_sides, axis=0),
        design=np.dstack([columns * layers[..., None] for layers in on_side]),
        cell=cell.repeat(n_sides, axis=0) * n_sides + side,
        compared=[
            (cell_phrase(members.levels), members.held.repeat(n_sides, axis=0) & layers)
            for members in split_cells(analysed, terms)
            for layers in on_side
        ],
    )


class _Shortage(NamedTuple):
    """The first time at which a cell has gaps, and too few observed curves."""

    time: int
    n_observed: int
    cell: str


def _first_shortage(curves: Curves, predictors: _Predictors, needed: int) -> _Shortage | None:
    found = []
    for name, held in predictors.compared:
        counts = np.count_nonzero(~np.isnan(curves.values[held]), axis=0)
        for time in np.flatnonzero(counts < min(needed, held.sum()))[:1].tolist():
            found.append(_Shortage(time, int(counts[time]), quoted(name) if name else "the sample"))
    return min(found, default=None)


def _impute_or_refuse(
    measured: Floats, predictors: _Predictors, curves: Curves, settings: InputSettings
) -> Floats:
    """Impute all the times, or refuse and name the longest window that can be imputed."""
    stop = len(curves.times)
    cause = ""
    if shortage := _first_shortage(curves, predictors, _MIN_OBSERVED):
        stop = shortage.time
        cause = (
            f"{shortage.cell} has {counted(shortage.n_observed, 'observed curve')}, and --impute "
            f"needs {_MIN_OBSERVED} to predict the others from."
        )
    while stop > curves.n_earlier_times:
        try:
            working = predictors.working_curves(measured[..., :stop])
        except TooFewObservedError as error:
            stop = error.time
            n_observed = np.count_nonzero(~np.isnan(measured[predictors.present, stop]))
            cause = (
                f"the {counted(int(n_observed), 'observed curve')} are too few for the regression "
                "by which --impute predicts the others."
            )
            continue
        if not cause:
            return working
        break
    remedy = "Join the times with --bin, leave that time out with --where, or drop --impute."
    if window := _window_before(stop, curves, settings):
        remedy = f"End the analysis before that, with {flags(window=window)}"
    raise DataError(f"at time {curves.scale.label(curves.times[stop])}, {cause} {remedy}")


def _warn_of_few_observed(
    curves: Curves, predictors: _Predictors, settings: InputSettings, log: Log
) -> None:
    if shortage := _first_shortage(curves, predictors, _MIN_OBSERVED_FOR_TRUST):
        log.warn(
            "few-subjects",
            "imputed",
            time=curves.scale.label(curves.times[shortage.time]),
            cell=shortage.cell,
            n=shortage.n_observed,
            window=_window_before(shortage.time, curves, settings),
        )


def _window_before(time: int, curves: Curves, settings: InputSettings) -> Span | None:
    """Return the call's window, cut short before this position, if that leaves any time."""
    if time <= curves.n_earlier_times:
        return None
    start = settings.window.low if settings.window else None
    return Span.parse([start, curves.scale.label(curves.times[time - 1])], "--window")
