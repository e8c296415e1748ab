"""The cells of some curves, and each cell's numbers: what `describe` and `test` share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Bools, Floats, Ints, by_row, known, observed_mean
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.case import Case
from pairfn_cli.inference.descriptive import describe_columns
from pairfn_cli.inference.scores import time_means
from pairfn_cli.inference.student import critical_t
from pairfn_cli.results.cells import Cell
from pairfn_cli.settings.summaries import in_ratios

if TYPE_CHECKING:
    from pairfn_cli.design.classical.model import ClassicalModel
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


def curve_means(curves: Curves, times_weigh_equally: bool = False) -> Floats:
    """Layer × subject × 1, as --summary mean gives them: none for a curve that lacks an end."""
    rows = curves.values.reshape(-1, len(curves.times))
    means = observed_mean(rows, axis=1) if times_weigh_equally else time_means(rows, curves.times)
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
    if terms:  # the slopes are centred on the curves that have a summary
        terms = replace(terms, present=~np.isnan(summaries[..., 0].T))
    adjusted = adjusted_numbers(cells, summaries, terms, alpha)
    numbered = []
    for members, plain, of_model in zip(cells, numbers, adjusted, strict=True):
        rate = (plain["mean"] or 0) if log and not in_ratios(log, summary) else 0
        cell = Cell(
            **plain,
            cell=members.levels,
            summary=summary,
            **next(by_row(of_model), {}),
            doubling_time=known(math.log(2) / rate) if rate > 0 else None,
            half_life=known(math.log(2) / -rate) if rate < 0 else None,
        )
        numbered.append(cell)
    return numbered


def adjusted_numbers(
    cells: Sequence[Members], values: Floats, terms: "Terms | None", alpha: float
) -> list[dict[str, Floats]]:
    """Return each cell's adjusted mean and its interval at each time, if there are covariates."""
    if not (terms and terms.adjusters) or np.isnan(values).all():
        return [{} for _ in cells]
    from pairfn_cli.design.model.adjusted import adjusted_means

    found = adjusted_means(terms, values.swapaxes(0, 1), [members.places for members in cells])
    numbers = []
    for members, mean, standard_error in zip(cells, *found, strict=True):
        # With all subjects' degrees of freedom, a small arm's interval would be too short.
        n = np.count_nonzero(~np.isnan(members.of(values)), axis=0)
        margin = critical_t(alpha / 2, n - 1.0) * standard_error
        numbers.append(as_adjusted(np.column_stack([mean, mean - margin, mean + margin])))
    return numbers


def sample_numbers(
    values: Floats, observed: Floats | None, alpha: float, logarithms: bool
) -> dict[str, NDArray[Any]]:
    """Under --impute, the mean and its interval are the working values', and the rest observed."""
    numbers = describe_columns(values, alpha, logarithms)
    if observed is None:
        return numbers
    seen = describe_columns(observed, alpha, logarithms)
    return numbers | {name: seen[name] for name in ("n", "sd", "median", "q1", "q3")}


def visit_cells(case: Case, alpha: float) -> tuple[tuple[Cell, ...], ...]:
    """Return, for each time, the numbers of each cell that the analysis compares."""
    curves = case.curves
    if curves.full_turn is not None or len(case.outcomes) > 1:
        return ()
    by_cell = []
    for members in split_cells(curves, case.design.model_terms, case.design.compared_cells):
        observed = None if curves.observed is None else members.of(curves.observed)
        numbers = sample_numbers(
            members.of(curves.values), observed, alpha, case.about.preparation.log
        )
        by_cell.append([Cell(**row, cell=members.levels, summary="") for row in by_row(numbers)])
    return tuple(zip(*by_cell, strict=True))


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
    means = curve_means(curves, times_weigh_equally=case.model is not None)
    numbered = number_cells(cells, means, observed, summary, log, terms, alpha)
    return tuple(with_model_means(numbered, cells, case.model, alpha))


def with_model_means(
    numbered: Sequence[Cell], cells: Sequence[Members], model: "ClassicalModel | None", alpha: float
) -> Iterator[Cell]:
    """Give the cells the model's least-squares means over time, if it has its own."""
    means = model.means([members.places for members in cells], alpha, False) if model else None
    for place, cell in enumerate(numbered):
        yield cell if means is None else replace(cell, **next(by_row(as_adjusted(means[place]))))


def as_adjusted(means: Floats) -> dict[str, Floats]:
    """Name the columns of time × 3: the mean and the ends of its interval."""
    return dict(zip(("adjusted_mean", "adjusted_ci_low", "adjusted_ci_high"), means.T, strict=True))
