"""The restricted maximum likelihood (REML) fit of a covariance V = Σ θ_k G_k.

With Φ = (XᵀV⁻¹X)⁻¹, the generalised least-squares residuals r, and e = V⁻¹r:

    2 log likelihood = −log|V| − log|XᵀV⁻¹X| − rᵀe + a constant
    P_k = XᵀV⁻¹G_kV⁻¹X,    Q_kl = XᵀV⁻¹G_kV⁻¹G_lV⁻¹X,    u_k = XᵀV⁻¹G_k e
    2 score_k = eᵀG_k e + tr ΦP_k − tr V⁻¹G_k
    2 expected information_kl = tr V⁻¹G_kV⁻¹G_l − 2 tr ΦQ_kl + tr ΦP_kΦP_l
    observed information_kl = eᵀG_kV⁻¹G_l e − u_kᵀΦu_l − expected information_kl

The fit starts from uncorrelated values. It takes Fisher scoring steps, and Newton steps near the
maximum. A step is halved until the covariance of each subject's observed values is positive
definite and the likelihood has not fallen. At each θ, X is whitened: its columns are recombined so
that Φ is the identity, and Φ drops out of the formulas.

patterns.py explains records and slots, and covariance.py has the G_k.
Source: Patterson and Thompson (1971); Harville (1977); Jennrich and Schluchter (1986).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.inference.classical.covariance import Unstructured
from pairfn_cli.inference.classical.patterns import Patterns

_MAX_STEPS = 100
_MAX_HALVINGS = 30
# The decrement is the squared length of a step, measured in standard errors of θ.
_NEWTON_DECREMENT = 2.0
_FINAL_DECREMENT = 1e-8
_LIKELIHOOD_ROUND_OFF = 1e-10  # for each observed value
# The share of a value's variance that the subject's other values must leave unexplained. The
# information is as ill-conditioned as V squared, so a smaller share would leave it too few digits.
_MIN_UNEXPLAINED_SHARE = 1e-6
_MIN_INFORMATION_SHARE = 1e-9  # of the information that there would be if the means were known

_SINGULAR = "The covariance is singular: a subject's other values determine one of its values."
_NOT_CONVERGED = "The fit of the covariance did not converge."


class FitError(ArithmeticError):
    """The fit did not converge, or the covariance is singular or not determined by the data."""


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The restricted likelihood at one θ, and its derivatives."""

    data: Patterns
    structure: Unstructured
    parameters: Floats  # θ
    logarithm: float
    precisions: Floats  # V⁻¹: pattern × slot × slot, with 0 in the gaps
    whitening: Floats  # X times this matrix is the whitened X
    coefficients: Floats  # of the whitened X
    weighted_design: Floats  # V⁻¹X, whitened: record × slot × coefficient
    weighted_residuals: Floats  # e: record × slot × 1

    @classmethod
    def at(cls, parameters: Floats, data: Patterns, structure: Unstructured) -> "Likelihood":
        """Evaluate the likelihood. Raises LinAlgError if V is not positive definite."""
        observed = data.observed.reshape(len(data.observed), -1)
        both_observed = observed[:, :, None] & observed[:, None, :]
        # The identity in the gaps changes neither the determinant nor the rest of the inverse.
        padded = np.where(both_observed, structure.matrix(parameters), np.eye(observed.shape[1]))
        roots = np.linalg.cholesky(padded)
        inverse_roots = np.linalg.inv(roots)
        precisions = inverse_roots.swapaxes(1, 2) @ inverse_roots * both_observed

        by_record = precisions[data.pattern]
        weighted_design = by_record @ data.design
        gram_root = np.linalg.cholesky(np.tensordot(data.design, weighted_design, ((0, 1), (0, 1))))
        whitening = np.linalg.inv(gram_root).T
        weighted_design = weighted_design @ whitening
        coefficients = np.tensordot(data.residuals, weighted_design, 2)
        residuals = (data.residuals - data.design @ (whitening @ coefficients))[..., None]
        weighted_residuals = by_record @ residuals

        logarithm = -float(
            data.n_subjects @ np.log(np.einsum("gss->gs", roots)).sum(axis=1)
            + np.log(np.diag(gram_root)).sum()
            + np.vdot(residuals, weighted_residuals) / 2
        )
        return cls(
            data,
            structure,
            parameters,
            logarithm,
            precisions,
            whitening,
            coefficients,
            weighted_design,
            weighted_residuals,
        )

    @cached_property
    def _quadratic_forms(self) -> Floats:
        """P_k for each k, with u_k as a last row and column, and eᵀG_k e in the corner."""
        both = np.dstack([self.weighted_design, self.weighted_residuals])
        return self.structure.quadratic_forms(both)

    @property
    def design_forms(self) -> Floats:
        """P: parameter × coefficient × coefficient."""
        return np.asarray(self._quadratic_forms[:, :-1, :-1])

    @cached_property
    def score(self) -> Floats:
        """The gradient of the log likelihood."""
        total_precision = np.tensordot(self.data.n_subjects, self.precisions, 1)
        explained = np.einsum("kaa->k", self._quadratic_forms)
        return np.asarray((explained - self.structure.traces(total_precision)) / 2)

    @cached_property
    def expected_information(self) -> Floats:
        """Fisher's information about θ."""
        totals = self.data.n_subjects[:, None, None] * self.precisions
        leverages = self.data.outer_sums(self.weighted_design)
        traces = self.structure.double_traces(self.precisions, totals - 2 * leverages)
        forms = self.design_forms.reshape(len(self.parameters), -1)
        return (traces + forms @ forms.T) / 2

    @cached_property
    def observed_information(self) -> Floats:
        """Minus the Hessian of the log likelihood."""
        squares = self.data.outer_sums(self.weighted_residuals)
        traces = self.structure.double_traces(self.precisions, squares)
        u = self._quadratic_forms[:, :-1, -1]
        return traces - u @ u.T - self.expected_information

    def is_identified(self) -> bool:
        """Return whether the fitted means leave some information about every combination of θ."""
        totals = self.data.n_subjects[:, None, None] * self.precisions
        scales = np.sqrt(np.diag(self.structure.double_traces(self.precisions, totals)) / 2)
        shares = np.linalg.eigvalsh(self.expected_information / np.outer(scales, scales))
        return bool(shares[0] > _MIN_INFORMATION_SHARE)

    def is_singular(self) -> bool:
        """Return whether a subject's other values predict one of its values almost exactly."""
        variances = np.diag(self.structure.matrix(self.parameters))
        inflation = np.einsum("gss->gs", self.precisions) * variances
        return bool(inflation.max() > 1 / _MIN_UNEXPLAINED_SHARE)


def maximise(data: Patterns) -> Likelihood:
    """Return the restricted likelihood at its maximum, or raise FitError."""
    structure = Unstructured.of(data.observed)
    variances = data.variances()
    if (variances <= data.round_off**2).any():
        raise FitError("The covariance is singular: the model fits the values of a time exactly.")
    current = Likelihood.at(structure.independent(variances), data, structure)
    # The answer is the same at any θ, and round-off blurs it least where nothing is correlated.
    if not current.is_identified():
        raise FitError("The values do not determine the covariance.")
    for _ in range(_MAX_STEPS):
        step, is_newton = _step(current)
        decrement = step @ current.score
        current = _climb(current, step)
        if current.is_singular():
            raise FitError(_SINGULAR)
        if is_newton and decrement < _FINAL_DECREMENT:
            return current
    raise FitError(_NOT_CONVERGED)


def inverse_root(information: Floats) -> Floats | None:
    """Return C such that CᵀC inverts the information, or None if that is not positive definite."""
    try:
        root = np.linalg.cholesky(information)
    except np.linalg.LinAlgError:
        return None
    # Scaling the rows first keeps the inverse accurate when the times differ much in variance.
    scales = np.sqrt(np.diag(information))
    return np.asarray(np.linalg.inv(root / scales[:, None]) / scales)


def _step(current: Likelihood) -> tuple[Floats, bool]:
    """Return the next change of θ, and whether it is a Newton step."""
    root = inverse_root(current.expected_information)
    if root is None:
        raise FitError(_SINGULAR)
    step = root.T @ (root @ current.score)
    if step @ current.score < _NEWTON_DECREMENT:
        root = inverse_root(current.observed_information)
        if root is not None:
            return root.T @ (root @ current.score), True
    return step, False


def _climb(current: Likelihood, step: Floats) -> Likelihood:
    """Return the likelihood after the longest of step, step/2, step/4, … that does not lower it."""
    data = current.data
    slack = _LIKELIHOOD_ROUND_OFF * (data.n_subjects @ data.observed.sum(axis=(1, 2)))
    for halvings in range(_MAX_HALVINGS):
        try:
            trial = Likelihood.at(current.parameters + step / 2**halvings, data, current.structure)
        except np.linalg.LinAlgError:
            continue
        if trial.logarithm >= current.logarithm - slack:
            return trial
    raise FitError(_NOT_CONVERGED)
