"""The cells of some curves, and each cell's numbers: what `describe` and `test` share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Bools, Floats, Ints, by_row, known, observed_mean
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.case import Case
from pairfn_cli.design.words import cell_phrase
from pairfn_cli.inference.descriptive import describe_columns
from pairfn_cli.inference.scores import time_means
from pairfn_cli.results.cells import Cell
from pairfn_cli.results.picture import CurvesByGroup
from pairfn_cli.settings.summaries import in_ratios

if TYPE_CHECKING:
    from pairfn_cli.design.model.terms import Terms


class Members(NamedTuple):
    """Which curves a cell holds."""

    levels: dict[str, str]  # by column
    places: Mapping[str, int]  # the same, as a model knows them
    held: Bools  # layer × subject

    def of(self, values: Floats) -> Floats:
        """Subject × time: each subject's mean curve in the cell, and NaN if it has none."""
        layers = self.held.any(axis=1)
        inside = np.where(self.held[layers, :, None], values[layers], np.nan)
        return inside[0] if len(inside) == 1 else observed_mean(inside)


def split_cells(
    curves: Curves, terms: "Terms | None", wanted: Sequence[Mapping[str, int]] = ()
) -> Iterator[Members]:
    """The cells that hold a curve, the reference first; or just those that are `wanted`."""
    # For each factor: its column, its levels, and each curve's place among them.
    factors: dict[str, tuple[str, Sequence[str], Floats | Ints]] = {}
    if terms:
        for key in dict.fromkeys(key for term in terms.tested for key in term):
            if (predictor := terms.predictors[key]).levels:
                factors[key] = predictor.name, predictor.levels, predictor.values.T
    else:
        if len(curves.levels) > 1 or (curves.named_levels and curves.group is None):
            layers = np.arange(len(curves.values))[:, None] % len(curves.levels)
            factors["--condition"] = curves.condition_column, curves.levels, layers
        if curves.group is not None:
            factors["--between"] = curves.column, curves.groups, curves.group
    every = product(*(range(len(levels)) for _, levels, _ in factors.values()))
    present = curves.present
    for places in wanted or (dict(zip(factors, cell, strict=True)) for cell in every):
        held = present.copy()
        named = {}
        for key, place in places.items():
            column, levels, of_curves = factors[key]
            held &= of_curves == place
            named[column] = levels[place]
        if held.any():
            yield Members(named, places, held)


def curve_means(curves: Curves) -> Floats:
    """Layer × subject × 1, as --summary mean gives them: none for a curve that lacks an end."""
    means = time_means(curves.values.reshape(-1, len(curves.times)), curves.times)
    return np.where(curves.reach_ends, means.reshape(curves.present.shape), np.nan)[..., None]


def number_cells(
    cells: Sequence[Members],
    summaries: Floats,
    observed: Floats | None,
    summary: str,
    log: bool,
    terms: "Terms | None",
    alpha: float,
) -> list[Cell]:
    """`summaries` are layer × subject × 1, and so are the `observed` ones under --impute."""
    values = np.hstack([members.of(summaries) for members in cells])
    seen = None if observed is None else np.hstack([members.of(observed) for members in cells])
    numbers = by_row(sample_numbers(values, seen, alpha, in_ratios(log, summary)))
    adjusted: list[tuple[float | None, ...]] = [(None, None, None)] * len(cells)
    if terms and terms.adjusters and not np.isnan(values).all():
        from pairfn_cli.design.model.adjusted import adjusted_means

        means = adjusted_means(terms, summaries[..., 0].T, [members.places for members in cells])
        # With all subjects' degrees of freedom, a small arm's interval would be too short.
        sizes = np.count_nonzero(~np.isnan(values), axis=0).tolist()
        each = (mean._replace(n_informing=n) for mean, n in zip(means, sizes, strict=True))
        adjusted = [mean.interval(alpha) for mean in each]
    numbered = []
    for members, plain, (mean, low, high) in zip(cells, numbers, adjusted, strict=True):
        rate = (plain["mean"] or 0) if log and not in_ratios(log, summary) else 0
        cell = Cell(
            **plain,
            cell=members.levels,
            summary=summary,
            adjusted_mean=mean,
            adjusted_ci_low=low,
            adjusted_ci_high=high,
            doubling_time=known(math.log(2) / rate) if rate > 0 else None,
            half_life=known(math.log(2) / -rate) if rate < 0 else None,
        )
        numbered.append(cell)
    return numbered


def cell_curves(curves: Curves, case: Case, values: Floats) -> CurvesByGroup:
    """The values, as subject × time for each cell, by its name."""
    cells = split_cells(curves, case.design.model_terms) if curves.full_turn is None else ()
    return {cell_phrase(members.levels): members.of(values) for members in cells}


def sample_numbers(
    values: Floats, observed: Floats | None, alpha: float, logarithms: bool
) -> dict[str, NDArray[Any]]:
    """Under --impute, the mean and its interval are the working values', and the rest observed."""
    numbers = describe_columns(values, alpha, logarithms)
    if observed is None:
        return numbers
    seen = describe_columns(observed, alpha, logarithms)
    return numbers | {name: seen[name] for name in ("n", "sd", "median", "q1", "q3")}


def tested_cells(case: Case, alpha: float) -> tuple[Cell, ...]:
    """Angles have no ordinary mean, and a joint test has no one outcome."""
    curves = case.curves
    if curves.full_turn is not None or len(case.outcomes) > 1:
        return ()
    terms = case.design.model_terms
    cells = list(split_cells(curves, terms, case.design.compared_cells))
    summary = case.about.summary or "mean"
    log = case.about.preparation.log
    observed = None if curves.observed is None else curve_means(curves.as_observed)
    return tuple(number_cells(cells, curve_means(curves), observed, summary, log, terms, alpha))
