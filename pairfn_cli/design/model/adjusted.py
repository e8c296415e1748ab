"""Adjusted means: the model's value for a cell, at the mean of each slope.

The terms that vary within subjects, W, are fitted with an intercept for each subject, as their
tests are. The others, B, are fitted with one intercept to what is left:

    y = a_i + W β + error,   y − W β = B γ + error,   mean = w β + b γ

where w and b are the cell's rows, with other factors' levels weighed equally. If no factor varies
within subjects, all terms are in B. The interval is the jackknife's, over subjects.

Values are subject × curve, and columns subject × curve × column.
Source: Searle, Speed and Milliken (1980), whose marginal means R's emmeans gives.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Floats, ratio
from pairfn_cli.design.model.terms import Terms
from pairfn_cli.inference.effect import JackknifeEstimate

_NEGLIGIBLE = 1e-10


def adjusted_means(
    terms: Terms, values: Floats, cells: Sequence[Mapping[str, int]]
) -> list[JackknifeEstimate]:
    """NaN for a cell whose mean the data cannot give."""
    terms = replace(terms, present=~np.isnan(values))
    used = terms.present.any(axis=1)
    factors = [terms.predictors[key] for key in cells[0]]
    in_subjects = any(factor.within for factor in factors)
    within = np.array(
        [in_subjects and terms.within(term) for term in terms.all for _ in range(terms.width(term))]
    )
    weight = terms.weight[used, :, None]
    columns = terms.columns(terms.all)[used]
    lengths = np.sqrt((columns**2 * weight).sum(axis=(0, 1)))
    columns = ratio(columns, lengths)
    rows = np.array([terms.row(cell) for cell in cells]) / np.where(lengths > 0, lengths, 1.0)
    level = np.nanmean(values)
    y = np.nan_to_num(values - level)[used, :, None]

    def sums(left: Floats, right: Floats) -> Floats:
        """Over all subjects, and then without each in turn."""
        each = (left * weight).transpose(0, 2, 1) @ right
        total = each.sum(axis=0, keepdims=True)
        return np.concatenate([total, total - each])

    w = columns[..., within]
    centred = w - (w * weight).sum(axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True)
    beta, of_within = _solve(sums(centred, centred), sums(centred, y), rows[:, within])
    intercept = 1 / np.sqrt(weight.sum())
    b = np.dstack([np.full(y.shape, intercept), columns[..., ~within]])
    b_rows = np.column_stack([np.full(len(cells), intercept), rows[:, ~within]])
    _, of_between = _solve(sums(b, b), sums(b, y) - sums(b, w) @ beta, b_rows)
    means = level + of_within + of_between
    return [JackknifeEstimate(float(of_cell[0]), of_cell[1:]) for of_cell in means.T]


def _solve(grams: Floats, moments: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """Each fit's coefficients, and fit × cell: the rows' values, if the fit determines them."""
    values, vectors = np.linalg.eigh(grams)
    seen = values > _NEGLIGIBLE
    along = ratio(vectors.swapaxes(1, 2) @ moments, (values * seen)[..., None])
    coefficients = vectors @ along
    unseen = np.abs(rows @ vectors * ~seen[:, None]).sum(axis=2)
    determined = unseen <= 1e-6 * np.abs(rows).sum(axis=1)
    return coefficients, np.where(determined, (rows @ coefficients)[..., 0], np.nan)
