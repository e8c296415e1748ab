"""Adjusted means: the model's value for a cell, at the mean of each slope.

The terms that vary within subjects, W, are fitted with an intercept for each subject, as their
tests are. The others, B, are fitted with one intercept to what is left:

    y = a_i + W β + error,   y − W β = B γ + error,   mean = w β + b γ

where w and b are the cell's rows, with other factors' levels weighed equally. If no factor varies
within subjects, all terms are in B. The interval is the jackknife's, over subjects.

Values are subject × curve × time, and columns subject × curve × column.
Source: Searle, Speed and Milliken (1980), whose marginal means R's emmeans gives.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats, blocks, ratio
from pairfn_cli.design.model.terms import Terms

_NEGLIGIBLE = 1e-10
_BLOCK_CELLS = 1 << 21


class AdjustedMeans(NamedTuple):
    """Arrays of cell × time. NaN is a mean that the data cannot give."""

    mean: Floats
    standard_error: Floats


def adjusted_means(
    terms: Terms, values: Floats, cells: Sequence[Mapping[str, int]]
) -> AdjustedMeans:
    """Fit the model at each time. Times with the same gaps share one fit."""
    found = np.full((2, len(cells), values.shape[2]), np.nan)
    seen = ~np.isnan(values)
    times_with: dict[bytes, list[int]] = {}
    for time in np.flatnonzero(seen.any(axis=(0, 1))).tolist():
        times_with.setdefault(seen[..., time].tobytes(), []).append(time)
    columns = terms.columns(terms.all)
    for times in times_with.values():
        weight = terms.weight * seen[..., times[0]]
        for block in blocks(len(times), _BLOCK_CELLS // columns.size):
            means = _leaving_out(terms, columns, weight, values[..., times[block]], cells)
            n = len(means) - 1
            errors = np.sqrt((n - 1) / n) * np.hypot.reduce(means[1:] - means[0])
            found[..., times[block]] = means[0], errors
    return AdjustedMeans(*found)


def _leaving_out(
    terms: Terms,
    columns: Floats,
    weight: Floats,
    values: Floats,
    cells: Sequence[Mapping[str, int]],
) -> Floats:
    """Return fit × cell × time: the means with all subjects, and then without each in turn."""
    used = weight.any(axis=1)
    factors = [terms.predictors[key] for key in cells[0]]
    in_subjects = any(factor.within for factor in factors)
    within = np.array(
        [in_subjects and terms.within(term) for term in terms.all for _ in range(terms.width(term))]
    )
    weight = weight[used, :, None]
    lengths = np.sqrt((columns[used] ** 2 * weight).sum(axis=(0, 1)))
    columns = ratio(columns[used], lengths)
    rows = np.array([terms.row(cell) for cell in cells]) / np.where(lengths > 0, lengths, 1.0)
    level = np.nanmean(values, axis=(0, 1))
    y = np.nan_to_num(values - level)[used]

    def sums(left: Floats, right: Floats) -> Floats:
        each = (left * weight).transpose(0, 2, 1) @ right
        total = each.sum(axis=0, keepdims=True)
        return np.concatenate([total, total - each])

    w = columns[..., within]
    centred = w - (w * weight).sum(axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True)
    beta, of_within = _solve(sums(centred, centred), sums(centred, y), rows[:, within])
    intercept = 1 / np.sqrt(weight.sum())
    b = np.dstack([np.full(weight.shape, intercept), columns[..., ~within]])
    b_rows = np.column_stack([np.full(len(cells), intercept), rows[:, ~within]])
    _, of_between = _solve(sums(b, b), sums(b, y) - sums(b, w) @ beta, b_rows)
    means: Floats = level + of_within + of_between
    return means


def _solve(grams: Floats, moments: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """Return each fit's coefficients, and the rows' values where the fit determines them."""
    values, vectors = np.linalg.eigh(grams)
    seen = values > _NEGLIGIBLE
    along = ratio(vectors.swapaxes(1, 2) @ moments, (values * seen)[..., None])
    coefficients = vectors @ along
    unseen = np.abs(rows @ vectors * ~seen[:, None]).sum(axis=2)
    determined = unseen <= 1e-6 * np.abs(rows).sum(axis=1)
    return coefficients, np.where(determined[..., None], rows @ coefficients, np.nan)
