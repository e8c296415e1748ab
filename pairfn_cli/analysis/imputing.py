"""--impute: one step between the curves as observed and the analyses."""

from dataclasses import replace

import numpy as np

from pairfn_cli.analysis.cells import split_cells
from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import counted, quoted
from pairfn_cli.curves.curves import Curves
from pairfn_cli.curves.gathering import with_change
from pairfn_cli.curves.transforms import times_inside
from pairfn_cli.design.model.terms import Terms
from pairfn_cli.design.words import cell_phrase
from pairfn_cli.inference.imputation import working_curves
from pairfn_cli.inference.regression import indicators
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import Span

_FEWEST_OBSERVED = 3


def imputed(curves: Curves, settings: InputSettings) -> Curves:
    """The working curves inside any --window. `curves` still have the times before it."""
    inside = np.ones(len(curves.times), dtype=bool)
    if settings.window:
        inside = times_inside(curves.times, settings.window, curves.scale, "--window")
    start, last = np.flatnonzero(inside)[[0, -1]].tolist()
    curves = replace(curves, values=curves.values[..., : last + 1], times=curves.times[: last + 1])
    # Both curves of a --change have the variables and the cell of their change.
    analysed = with_change(
        replace(curves, values=np.where(curves.present, 0.0, np.nan)[..., None]), settings
    )
    n_sides = len(curves.values) // len(analysed.values)
    terms = Terms.of(analysed, settings) if settings.model_columns else None
    present = curves.present & analysed.present.repeat(n_sides, axis=0)
    side = np.arange(len(present))[:, None] % n_sides
    columns = _design_columns(analysed, terms).repeat(n_sides, axis=0)
    for members in split_cells(analysed, terms):
        for which in range(n_sides):
            held = members.held.repeat(n_sides, axis=0) & (side == which)
            _require_observed(curves, held, cell_phrase(members.levels), start)
    design = np.dstack([columns * (side == which)[..., None] for which in range(n_sides)])
    working = np.full(curves.values.shape, np.nan)
    working[present] = working_curves(curves.values[present], design[present])
    return replace(
        curves,
        values=working[..., start:],
        times=curves.times[start:],
        observed=np.where(present[..., None], curves.values, np.nan)[..., start:],
    )


def _design_columns(curves: Curves, terms: Terms | None) -> Floats:
    """Layer × subject × column: a model's own, or a named design's cells. In a crossover, a cell is
    a condition in one period."""
    if terms:
        columns = terms.columns(terms.all).swapaxes(0, 1)
        return np.dstack([np.ones((*columns.shape[:2], 1)), columns])
    cells = curves.cells
    if curves.period is not None:
        cells = cells * (len(curves.periods) + 1) + curves.period + 1
    return indicators(cells)


def _require_observed(curves: Curves, held: Bools, name: str, start: int) -> None:
    """`start` is the place of the first time that is analysed."""
    counts = np.count_nonzero(~np.isnan(curves.values[held]), axis=0)
    thin = np.flatnonzero(counts < min(_FEWEST_OBSERVED, held.sum()))
    if not len(thin):
        return
    label = curves.scale.label
    time = int(thin[0])
    remedy = "Join the times with --bin, leave that one out with --where, or drop --impute."
    if time > start:
        first = label(curves.times[start]) if start else None
        window = Span.parse([first, label(curves.times[time - 1])], "--window")
        remedy = f"End the analysis before that, with {flags(window=window)}"
    raise DataError(
        f"at time {label(curves.times[time])}, {quoted(name) if name else 'the sample'} has "
        f"{counted(int(counts[time]), 'observed curve')}, and --impute needs {_FEWEST_OBSERVED} to "
        f"predict the others from. {remedy}"
    )
