"""One term of a linear model, fitted at each time, for the restricted wild cluster bootstrap.

At each time, y = X β + Z γ + error. X holds the tested columns and Z all others, with an intercept
for each subject if the term varies within subjects. Let r be the residuals of y on Z, and x an
orthonormal basis of X after Z is projected out. A flip f gives each subject i a sign, and with e
the residuals of f∘r on both X and Z,

    T = ‖xᵀ(f∘r)‖² / Σ_i ‖x_iᵀ e_i‖²

With one column, T is the square of the cluster-robust (CR0) t. With P = [x, a basis of Z], the
subject's scores c_i = P_iᵀ r_i and leverage A_i = x_iᵀ P_i give T for any flip with no refit.

Arrays are subject × curve × …, and a curve that a subject lacks has the weight 0.
Source: Cameron, Gelbach and Miller (2008); for images, Guillaume and Nichols (2015).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import EPSILON, Bools, Floats, Ints, blocks, observed_mean, ratio
from pairfn_cli.inference.estimates import cohen_d, column_norms
from pairfn_cli.inference.flipped_scores import FlippedScores, canonical_order
from pairfn_cli.inference.relabellings import Flips
from pairfn_cli.inference.statistics import RobustStatistic, Statistic, SumStatistic
from pairfn_cli.settings.analysis import InferenceSettings

_NEGLIGIBLE = 1e-9  # of a basis that has length 1
_MAX_SKEW_OF_WEIGHTS = 0.2
_MAX_SAFE_HAT_SUM = 0.999
_BLOCK_SIZE = 1 << 21


@dataclass(frozen=True, eq=False)
class Regression:
    """The design matrices of one term's test. Methods take values as subject × curve × time."""

    tested: Floats  # X: subject × curve × column
    others: Floats  # Z, apart from its intercepts
    weight: Floats  # subject × curve
    within: bool  # whether each subject has an intercept of its own, or all share one
    intercept: bool = True  # False where X is the intercept, and so Z has none

    @cached_property
    def _bases(self) -> tuple[Floats, Floats]:
        """Orthonormal bases of X with Z projected out, and of Z without subjects' intercepts."""
        ones = np.ones((*self.weight.shape, 1))
        columns = (
            np.dstack([ones, self.others]) if self.intercept and not self.within else self.others
        )
        others = self._basis(columns, columns[..., :0])
        return self._basis(self.tested, others), others

    def _basis(self, columns: Floats, after: Floats) -> Floats:
        """Return a weighted orthonormal basis of `columns`, with `after` projected out."""
        root_weight = np.sqrt(self.weight)[..., None]
        remainder = ratio(columns, column_norms(_as_rows(columns * root_weight)))
        remainder = _as_rows(self._centred(remainder, self.weight[..., None]) * root_weight)
        remainder -= _as_rows(after * root_weight) @ (_as_rows(after * root_weight).T @ remainder)
        u, singular_values, vt = np.linalg.svd(remainder, full_matrices=False)
        if columns.shape[2] == 1:  # a single column keeps its direction
            u *= vt
        return ratio(
            u[:, singular_values > _NEGLIGIBLE].reshape(*self.weight.shape, -1), root_weight
        )

    def _centred(self, values: Floats, weight: Floats) -> Floats:
        """Subtract each subject's weighted mean, if subjects have their own intercepts."""
        if not self.within:
            return values
        sums = np.einsum("ics,ics->is", values, np.broadcast_to(weight, values.shape))
        return values - ratio(sums, weight.sum(axis=1))[:, None]

    @property
    def rank(self) -> int:
        """The number of tested columns that are not collinear with the others."""
        return int(self._bases[0].shape[2])

    @cached_property
    def _full_basis(self) -> Floats:
        return np.dstack(self._bases)

    @cached_property
    def leverage(self) -> Floats:
        """Subject × tested column × column: how the fit moves each subject's tested scores."""
        return (self._bases[0] * self.weight[..., None]).transpose(0, 2, 1) @ self._full_basis

    @cached_property
    def _reaches_tested(self) -> Bools:
        """Whether each column of the full basis affects some subject's tested scores."""
        return np.asarray(np.abs(self.leverage).max(axis=(0, 1)) > _NEGLIGIBLE / len(self.weight))

    @property
    def isolated(self) -> bool:
        """Whether each subject's scores are its own contrast, free of every other term."""
        return self.within and not self._reaches_tested[self.rank :].any()

    @cached_property
    def symmetric(self) -> bool:
        """Whether each subject's own contrast is as likely to have either sign, with no effect.

        Lopsided weights, as for doses of 0, 1, 3 and 10, pass any skew of the noise on to it.
        """
        if not self.isolated or self.rank != 1:
            return self.isolated
        weights = self._bases[0][..., 0] * self.weight
        lengths = np.linalg.norm(weights, axis=1)
        informs = lengths > _NEGLIGIBLE * lengths.max()
        skews = np.sum((weights[informs] / lengths[informs, None]) ** 3, axis=1)
        return bool(abs(skews.mean()) <= _MAX_SKEW_OF_WEIGHTS)

    @cached_property
    def statistic(self) -> Statistic:
        """The robust t or, if all subjects weigh alike, the plain sum that is equivalent."""
        shares = self.leverage[..., : self.rank] * len(self.weight)
        if self.isolated and np.allclose(shares, np.eye(self.rank), rtol=0, atol=_NEGLIGIBLE):
            return SumStatistic()
        return RobustStatistic(self.leverage[..., self._reaches_tested])

    def residuals(self, values: Floats, magnitude: float = 0.0) -> Floats:
        """Return the residuals of the values on Z at each time, with NaN in the gaps."""
        others = self._bases[1]
        residuals = np.empty(values.shape)
        for times, centred, weight in self._blocks(values):
            moments = _moments(others, centred, weight)
            complete = weight is self._without_gaps
            inverse = self._complete_inverse if complete else self._inverse_of_others(weight)
            fitted = others @ (inverse @ moments.sum(axis=1)[..., None])[..., 0].T
            remainder = self._centred(centred - fitted, weight)
            # Equal values leave only round-off.
            size = np.fmax.reduce(np.abs(values[..., times]), axis=(0, 1), initial=magnitude)
            tolerance = 16 * EPSILON * size + 1e-12 * np.abs(centred).max(axis=(0, 1))
            residuals[..., times] = np.where(np.abs(remainder) <= tolerance, 0.0, remainder)
        residuals[np.isnan(values)] = np.nan
        return residuals

    def _inverse_of_others(self, weight: Floats) -> Floats:
        """Return the pseudo-inverse of Z's Gram matrix at each time."""
        return _pseudo_inverse(self._grams(self._bases[1], weight).sum(axis=1))[0]

    @cached_property
    def _complete_inverse(self) -> Floats:
        """The inverse that all times without gaps share."""
        return self._inverse_of_others(self._without_gaps)

    def full_residuals(self, values: Floats, magnitude: float = 0.0) -> Floats:
        """Return the residuals of the values on both X and Z, which hold no effect."""
        both = np.dstack([self.tested, self.others])
        return replace(self, tested=self.tested[..., :0], others=both).residuals(values, magnitude)

    def scores(self, residuals: Floats) -> Floats:
        """Return score × subject × time for `statistic`, with the tested scores first."""
        basis = (self._full_basis[..., self._reaches_tested] * self.weight[..., None]).transpose(
            0, 2, 1
        )
        filled = np.where(np.isnan(residuals), 0.0, residuals)
        scores = basis @ filled
        scores[np.abs(scores) <= 1e-12 * np.abs(filled).max(axis=(0, 1))] = 0
        return np.ascontiguousarray(scores.transpose(1, 0, 2))

    def observed(self, residuals: Floats, settings: InferenceSettings) -> FlippedScores:
        """Return the scores of these residuals, with their flips and their statistic."""
        scores = self.scores(residuals)
        has_gaps = bool(np.isnan(residuals)[self.weight > 0].any())
        # With gaps, the other terms reach a subject's contrast through their fit.
        exact = self.symmetric and self.rank == 1 and not (has_gaps and self._bases[1].size)
        return FlippedScores(
            scores, self.flips(scores, settings), settings.alternative, self.statistic, exact
        )

    def flips(self, scores: Floats, settings: InferenceSettings) -> Flips:
        # Lengths do not depend on which basis the levels were given.
        lengths = scores[0] if self.rank == 1 else np.hypot.reduce(scores[: self.rank])
        return Flips(settings.flips, settings.seed, canonical_order(lengths))

    def columns(self, values: Floats) -> Floats:
        """Turn any numbers for each curve, such as ranks, into the columns of `statistic`."""
        return self.statistic.standardise(self.scores(self.residuals(values)))

    def coefficients(self, values: Floats) -> Floats:
        """Return the one tested coefficient at each time, or NaN where it is not estimable."""
        return np.concatenate(
            [self._solve(*equations)[0] for equations in self._normal_equations(values)]
        )

    def cohen_d(self, values: Floats) -> Floats:
        """Return the coefficient over the residual SD. All curves must weigh alike."""
        ranks = np.hstack(
            [_pseudo_inverse(grams)[1] for grams, _ in self._normal_equations(values)]
        )
        df = (~np.isnan(values)).sum(axis=(0, 1)) - ranks
        norms = column_norms(_as_rows(self.full_residuals(values)))
        return cohen_d(self.coefficients(values), norms, df)

    def standard_errors(self, values: Floats) -> Floats:
        """Return cluster-robust standard errors, widened for the information lost to gaps."""
        scores = self.scores(self.residuals(values))
        residual_scores = scores[0] - self.leverage[:, 0, self._reaches_tested] @ scores.sum(axis=1)
        shares = np.ones(values.shape[2])
        if np.isnan(values)[self.weight > 0].any():
            each = (self._solve(*equations)[1] for equations in self._normal_equations(values))
            shares = np.hstack(list(each))
        return ratio(column_norms(residual_scores), shares * self._tested_norm, np.nan)

    def subject_equations(self, values: Floats) -> Iterator[tuple[Floats, Floats]]:
        """Yield each subject's Gram matrix and moments on P, as time × subject × ….

        All blocks of times without gaps yield the same Gram matrices, with a time axis of length 1.
        """
        basis = self._full_basis
        complete = self._grams(basis, self._without_gaps)
        for _, centred, weight in self._blocks(values):
            grams = complete if weight is self._without_gaps else self._grams(basis, weight)
            yield grams, _moments(basis, centred, weight)

    def coefficient_row(self, other: "Regression") -> Floats:
        """Return the weights that turn coefficients on x into the one coefficient of `other`.

        `other` must have the same X and Z taken together, and test a direction within this X.
        """
        overlap = _as_rows(other._bases[0] * self.weight[..., None]).T @ _as_rows(self._bases[0])
        row: Floats = overlap[0] / other._tested_norm
        return row

    def survives_loss_of(self, n_lost: int) -> bool:
        """Decide whether X is sure to stay estimable without any `n_lost` of the subjects.

        Subjects cannot hold all the information in any direction while their hat values add up to
        less than 1. A model that fails this quick test may survive all the same.
        """
        hat_values = np.einsum("ic,ick->i", self.weight, self._full_basis**2)
        most_held = np.sort(hat_values)[-n_lost:].sum()
        return self.rank == self.tested.shape[2] and bool(most_held < _MAX_SAFE_HAT_SUM)

    def informed(self, values: Floats) -> Bools:
        """Return subject × time: whether a subject's observed curves inform the tested term."""
        each = []
        for _, centred, weight in self._blocks(values):
            information = np.einsum("sikk->is", self._grams(self._bases[0], weight))
            each.append(np.broadcast_to(information, (len(centred), centred.shape[2])))
        return np.hstack(each) > _NEGLIGIBLE / len(values)

    @cached_property
    def _tested_norm(self) -> float:
        """The norm of the one tested column, with Z projected out."""
        return float(np.sum(self._bases[0] * self.tested * self.weight[..., None]))

    def _solve(self, grams: Floats, moments: Floats) -> tuple[Floats, Floats]:
        """Return the first coefficient, and the share of its information that is observed."""
        slopes = (_pseudo_inverse(grams[..., 1:, 1:])[0] @ grams[..., 1:, :1])[..., 0]
        share = grams[..., 0, 0] - (slopes * grams[..., 0, 1:]).sum(axis=-1)
        share *= share > _NEGLIGIBLE
        score = moments[..., 0] - (slopes * moments[..., 1:]).sum(axis=-1)
        return ratio(score, share * self._tested_norm, np.nan), share

    def _normal_equations(self, values: Floats) -> Iterator[tuple[Floats, Floats]]:
        """Yield the normal equations, summed over subjects, for each block of times."""
        for grams, by_subject in self.subject_equations(values):
            moments = by_subject.sum(axis=1)
            yield np.broadcast_to(grams.sum(axis=1), (len(moments), *grams.shape[2:])), moments

    @cached_property
    def _without_gaps(self) -> Floats:
        """The weights of any block of times in which no value is missing."""
        return self.weight[..., None]

    def _blocks(self, values: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
        """Yield blocks of times, with their centred values (0 in the gaps) and weights."""
        size_per_time = max(self.weight.size, len(self.weight) * self._full_basis.shape[2] ** 2)
        for times in blocks(values.shape[2], _BLOCK_SIZE // size_per_time):
            centred = values[..., times]
            weight = self._without_gaps
            missing = np.isnan(centred)
            if missing[self.weight > 0].any():
                weight = weight * ~missing
            level = observed_mean(_as_rows(centred)) if self.intercept else 0.0
            centred = np.where(missing, 0.0, centred - level)
            yield times, self._centred(centred, weight), weight

    def _grams(self, basis: Floats, weight: Floats) -> Floats:
        """Return each subject's Gram matrix, as time × subject × column × column.

        Without gaps the Gram matrices are the same at all times, so their time axis has length 1.
        """
        n_subjects, n_curves, size = basis.shape
        by_time = weight.transpose(0, 2, 1)
        products = (basis[..., None] * basis[..., None, :]).reshape(n_subjects, n_curves, size**2)
        grams = (by_time @ products).reshape(*by_time.shape[:2], size, size)
        if self.within:
            sums = by_time @ basis
            grams -= sums[..., None] * ratio(sums, by_time.sum(axis=2, keepdims=True))[..., None, :]
        return grams.swapaxes(0, 1)


def _moments(basis: Floats, values: Floats, weight: Floats) -> Floats:
    """Return the right side of each subject's normal equations, as time × subject × column."""
    return ((values * weight).transpose(0, 2, 1) @ basis).swapaxes(0, 1)


def indicators(codes: Ints) -> Floats:
    """Return a 0/1 column for each code that occurs."""
    return np.asarray(codes[..., None] == np.unique(codes), dtype=np.float64)


def _as_rows(values: Floats) -> Floats:
    """Reshape subject × curve × column, so that each curve is a row."""
    return values.reshape(values.shape[0] * values.shape[1], values.shape[2])


def _pseudo_inverse(grams: Floats) -> tuple[Floats, Ints]:
    """Return the pseudo-inverse and the rank of each symmetric matrix."""
    eigenvalues, eigenvectors = np.linalg.eigh(grams)
    nonzero = eigenvalues > _NEGLIGIBLE
    scaled = eigenvectors * ratio(np.ones(1), eigenvalues * nonzero)[..., None, :]
    return scaled @ eigenvectors.swapaxes(-1, -2), nonzero.sum(axis=-1)
