"""Working curves: they have the means of the filled curves, and a spread that carries the doubt.

If leaving depends only on what was observed, each curve's past predicts the rest. A curve's history
at time t is its last value, and the mean of those before that. With D the design's columns, and
for each t in turn:

    A = [D, the filled curves' history],  b fitted to the observed rows,  G = (AᵀA)⁺ of those
    filled = A b where a value is missing
    e = the residual,  h = aᵀG a,  w = aᵀG Σa      for an observed row a; the sum is over all rows
    extra = (w − 1) e / √max(1 − h, 0.05),  less its fit on D
    working = [D, the working curves' history] b + e + extra

so that an observed curve also carries its part in the others' predictions. A filled row has e = 0,
and complete curves come back unchanged.

Values are curve × time, and D is curve × column.
Source: pairfn's own, after Little and Rubin's (2019) regressions for monotone missing data.
"""

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.inference.statistics import unit_columns

_LEAST_ROOM = 0.05  # that a leverage leaves
_NEGLIGIBLE = 1e-10


class _History:
    """Of curves that grow by one time after another."""

    def __init__(self, n_curves: int) -> None:
        self.last = np.zeros(n_curves)
        self.sum_before = np.zeros(n_curves)
        self.n_times = 0

    def add(self, values: Floats) -> None:
        self.sum_before += self.last
        self.last = values
        self.n_times += 1

    @property
    def columns(self) -> list[Floats]:
        """As far as they exist."""
        return [self.last, self.sum_before / max(self.n_times - 1, 1)][: self.n_times]


def working_curves(values: Floats, design: Floats) -> Floats:
    """`design` holds an intercept, or columns that add up to one."""
    basis = _orthonormal(design)
    # Each time on one scale, about 0, so that no unit or origin decides what is negligible.
    level = np.nanmean(values, axis=0)
    scale = float(np.nanmax(np.abs(values - level))) or 1.0
    by_time = np.ascontiguousarray(((values - level) / scale).T)
    working = by_time.copy()
    of_filled = _History(len(values))
    of_working = _History(len(values))
    has_filled = False
    for time, observed in enumerate(by_time):
        seen = ~np.isnan(observed)
        filled = observed
        has_filled = has_filled or not seen.all()
        if has_filled:
            rows = np.column_stack([basis, *of_filled.columns])
            b, spread = _fit(rows, observed, seen, basis)
            filled = np.where(seen, observed, rows @ b)
            working[time] = np.column_stack([basis, *of_working.columns]) @ b + spread
        of_filled.add(filled)
        of_working.add(working[time])
    return np.where(working == by_time, values.T, working * scale + level[:, None]).T


def _fit(rows: Floats, observed: Floats, seen: Bools, basis: Floats) -> tuple[Floats, Floats]:
    """The coefficients, and e + extra for every row."""
    known = rows * seen[:, None]
    inverse = np.linalg.pinv(known.T @ known, _NEGLIGIBLE, hermitian=True)
    b = inverse @ (known.T @ np.where(seen, observed, 0.0))
    residual = np.where(seen, observed - rows @ b, 0.0)
    influence = known @ inverse
    leverage = np.einsum("ik,ik->i", influence, known)
    weight = influence @ rows.sum(axis=0)
    extra = (weight - 1) * residual / np.sqrt(np.maximum(1 - leverage, _LEAST_ROOM))
    return b, residual + extra - basis @ (basis.T @ extra)


def _orthonormal(design: Floats) -> Floats:
    vectors, lengths, _ = np.linalg.svd(unit_columns(design), full_matrices=False)
    basis: Floats = vectors[:, lengths > 1e-9]
    return basis
