"""The mixed model for repeated measures, and Kenward and Roger's tests of its fixed effects.

With Φ, P_k and Q_kl as in reml.py, W the inverse of the observed information of θ, b the
coefficients and L the q tested rows:

    Φ_A = Φ + 2Φ [Σ W_kl (Q_kl − P_kΦP_l)] Φ,    M_k = (LΦLᵀ)⁻¹ LΦP_kΦLᵀ
    A1 = Σ W_kl tr M_k tr M_l,    A2 = Σ W_kl tr(M_k M_l),    B = (A1 + 6 A2) / 2q
    g = ((q + 1) A1 − (q + 4) A2) / ((q + 2) A2)
    (c1, c2, c3) = (g, q − g, q + 2 − g) / (3q + 2 − 2g)
    E = 1 / (1 − A2/q),    S = (2/q)(1 + c1 B) / ((1 − c2 B)² (1 − c3 B))
    m = 4 + (q + 2) / (qS / 2E² − 1)
    F = m / (E (m − 2)) × (Lb)ᵀ(LΦ_ALᵀ)⁻¹(Lb) / q,    on q and m degrees of freedom

For one row, t = Lb / √(LΦ_ALᵀ) on 2/A2 degrees of freedom. The coefficients are whitened, so that
Φ is the identity, and the P_k are recombined so that W is too. Each test is then a few products.

Values are subject × curve × time. Rows L are row × column × time: weights on the coefficient of
each column at each time. Rows that are only row × column ask for the mean over all times.
Source: Kenward and Roger (1997). These are the tests of SAS's PROC MIXED with TYPE=UN, and of R's
mmrm with method = "Kenward-Roger" and vcov = "Kenward-Roger-Linear".
"""

import math
from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, ratio
from pairfn_cli.inference.classical.hypothesis import LinearTest, UntestableError
from pairfn_cli.inference.classical.patterns import Coefficients, Patterns
from pairfn_cli.inference.classical.reml import FitError, inverse_root, maximise
from pairfn_cli.inference.estimates import column_norms

_MIN_SINGULAR_VALUE = 1e-9  # of rows that have length 1
_MIN_INVERSE_MEAN = 1e-6  # 1/E; at 0 the statistic has no mean for F to match


@dataclass(frozen=True, eq=False)
class MixedModel:
    """A fitted model, which can test any number of hypotheses."""

    # Pairing × time × time: of the same curve, then of different curves if a subject has several.
    covariance: Floats  # NaN where no pair of observed values informs it
    _coefficients: Coefficients
    _whitening: Floats
    _unit: float  # the size of 1 in the whitened coefficients, in the unit of the values
    _estimates: Floats  # b, in the unit of the values
    _adjusted_covariance: Floats  # Φ_A
    _design_forms: Floats  # P: parameter × coefficient × coefficient

    def estimable(self, rows: Floats) -> bool:
        """Return whether the data determine every row, which an empty cell can prevent."""
        return bool(self._coefficients.estimable(rows).all())

    def test(self, rows: Floats) -> LinearTest:
        """Test that the rows are 0: with t if there is one row, and otherwise with F.

        Rows that repeat what the other rows say are not counted. Raises UntestableError if a row is
        not estimable, if all rows are 0, or if there are too few subjects for the F approximation.
        """
        if not self.estimable(rows):
            raise UntestableError("The observed values do not determine this effect.")
        whitened = self._coefficients.on_basis(rows) @ self._whitening
        if not whitened.any():
            raise UntestableError("The model holds this effect at 0.")
        return self._t_test(whitened[0]) if len(rows) == 1 else self._f_test(whitened)

    def _t_test(self, row: Floats) -> LinearTest:
        """Test one whitened row."""
        length = math.hypot(*row)
        direction = row / length
        a2 = float(np.square(self._design_forms @ direction @ direction).sum())
        estimate = float(row @ self._estimates)
        inflation = direction @ self._adjusted_covariance @ direction
        standard_error = self._unit * length * math.sqrt(inflation)
        return LinearTest(estimate / standard_error, None, 2 / a2, estimate, standard_error)

    def _f_test(self, rows: Floats) -> LinearTest:
        """Test several whitened rows."""
        # The test depends only on the span of the rows, and orthonormal rows have LΦLᵀ = I.
        scaled = ratio(rows.T, column_norms(rows.T)).T
        _, singular_values, vt = np.linalg.svd(scaled, full_matrices=False)
        basis = vt[singular_values > _MIN_SINGULAR_VALUE]
        q = len(basis)
        forms = basis @ self._design_forms @ basis.T
        a1 = float(np.square(np.einsum("kaa->k", forms)).sum())
        a2 = float(np.square(forms).sum())
        scale, df_error = _match_moments(a1, a2, q)
        estimates = basis @ self._estimates / self._unit
        wald = estimates @ np.linalg.solve(basis @ self._adjusted_covariance @ basis.T, estimates)
        return LinearTest(scale * float(wald) / q, float(q), df_error)


def fit_mixed_model(values: Floats, columns: Floats, over_time: Bools | None = None) -> MixedModel:
    """Fit the model with an unstructured covariance, or raise FitError.

    `values` has NaN for gaps and for absent curves. `columns` holds the fixed effects, the
    intercept included. It is subject × curve × column or, if a column changes along a curve,
    subject × curve × time × column, which is slower. `over_time` says which columns are crossed
    with time, and so have a coefficient for each time. By default none is.
    """
    if np.isnan(values).all():
        raise FitError("The values do not determine the covariance.")
    if columns.ndim == 3:
        columns = columns[:, :, None]
    if over_time is None:
        over_time = np.zeros(columns.shape[3], dtype=bool)
    data = Patterns.of(values, columns, over_time)
    fit = maximise(data)
    root = inverse_root(fit.observed_information)
    if root is None:
        raise FitError("The values do not determine the covariance.")

    design_forms = np.tensordot(root, fit.design_forms, 1)
    sandwiches = fit.structure.sandwiches(root.T @ root, fit.precisions)[data.pattern]
    weighted = fit.weighted_design
    sum_of_q = np.tensordot(weighted, sandwiches @ weighted, ((0, 1), (0, 1)))
    stacked = design_forms.reshape(-1, len(sum_of_q))
    with np.errstate(over="ignore"):  # no test uses the covariance in the unit of the values
        covariance = fit.structure.over_times(fit.parameters) * data.unit * data.unit
    least_squares = np.linalg.solve(fit.whitening, data.least_squares)
    return MixedModel(
        covariance=np.where(fit.structure.informed, covariance, np.nan),
        _coefficients=data.coefficients,
        _whitening=fit.whitening,
        _unit=data.unit,
        _estimates=fit.coefficients * data.unit + least_squares,
        _adjusted_covariance=np.eye(len(sum_of_q)) + 2 * (sum_of_q - stacked.T @ stacked),
        _design_forms=design_forms,
    )


def _match_moments(a1: float, a2: float, q: int) -> tuple[float, float]:
    """Return the factor and the m that give the Wald statistic the mean and the variance of F."""
    if q == 1:
        return 1.0, 2 / a2
    b = (a1 + 6 * a2) / (2 * q)
    g = ((q + 1) * a1 - (q + 4) * a2) / ((q + 2) * a2)
    c1, c2, c3 = (part / (3 * q + 2 - 2 * g) for part in (g, q - g, q + 2 - g))
    inverse_mean = 1 - a2 / q
    # qS / 2E² is kept as a fraction, because S is infinite at m = 4, which balanced data can have.
    numerator = inverse_mean**2 * (1 + c1 * b)
    denominator = (1 - c2 * b) ** 2 * (1 - c3 * b)
    if inverse_mean > _MIN_INVERSE_MEAN and numerator > denominator:
        m = 4 + (q + 2) * denominator / (numerator - denominator)
        if m > 2:
            return inverse_mean * m / (m - 2), m
    raise UntestableError("There are too few subjects for Kenward and Roger's F test.")
