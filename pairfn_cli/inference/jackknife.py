"""A regression fitted at each time with all subjects, and again without each subject.

With G_i and m_i subject i's Gram matrix and moments, and G and m their sums over the subjects:

    b = G⁺ m,   b₋ᵢ = (G − G_i)⁺ (m − m_i)

A contrast is a row of weights l on the tested columns, so one set of fits serves every contrast.
A fit can estimate l b only if l is orthogonal to the null space of that fit's Gram matrix.

Fit 0 has all the subjects, and fit i + 1 lacks subject i. Coefficients are time × fit × column.
Source: Tukey's jackknife; Searle (1971), for estimable functions.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, ratio
from pairfn_cli.inference.regression import Regression

_NEGLIGIBLE = 1e-9  # as a share of the information that complete data hold


class _Block(NamedTuple):
    """The fits at some times. A null vector is a direction that one fit has no information on."""

    coefficients: Floats
    null_vectors: Floats  # vector × column
    null_places: tuple[Ints, ...]  # each vector's time and fit
    n_patterns: int  # of gaps: one for each time, or 1 if the block has no gaps

    def estimates(self, row: Floats) -> Floats:
        """Return the contrast as time × fit, with NaN where it is not estimable."""
        unseen = np.zeros((self.n_patterns, self.coefficients.shape[1]))
        np.add.at(unseen, self.null_places, (self.null_vectors @ row) ** 2 / (row @ row))
        unseen[:, 1:] += unseen[:, :1]
        return np.where(unseen > _NEGLIGIBLE, np.nan, self.coefficients @ row)


class _Decompositions(NamedTuple):
    """The eigenvalues and eigenvectors of each fit's Gram matrix, as time × fit × …."""

    eigenvalues: Floats
    eigenvectors: Floats

    @classmethod
    def of(cls, subject_grams: Floats) -> "_Decompositions":
        total = subject_grams.sum(axis=1, keepdims=True)
        values, vectors = np.linalg.eigh(total)
        # What no subject informs is filled in for the other fits, so that they do not each list it
        # again as a null vector. No moment has a part in those directions, so no fit changes.
        null_projection = (vectors * (values <= _NEGLIGIBLE)[..., None, :]) @ vectors.mT
        other_values, other_vectors = np.linalg.eigh(total + null_projection - subject_grams)
        return cls(np.hstack([values, other_values]), np.hstack([vectors, other_vectors]))

    def solve(self, subject_moments: Floats, n_tested: int) -> _Block:
        total = subject_moments.sum(axis=1, keepdims=True)
        moments = np.hstack([total, total - subject_moments])
        informed = self.eigenvalues > _NEGLIGIBLE
        tested = self.eigenvectors[..., :n_tested, :]
        inverse_rows = ratio(tested, (self.eigenvalues * informed)[..., None, :])
        coefficients = (inverse_rows @ self.eigenvectors.mT @ moments[..., None])[..., 0]
        return _Block(coefficients, tested.mT[~informed], np.nonzero(~informed)[:2], len(informed))


@dataclass(frozen=True, eq=False)
class JackknifeFits:
    """The fits of `values`, subject × curve × time. They are made when first needed."""

    regression: Regression
    values: Floats

    @cached_property
    def _blocks(self) -> list[_Block]:
        blocks = []
        last_grams = None
        for grams, moments in self.regression.subject_equations(self.values):
            if grams is not last_grams:  # blocks without gaps all have the same
                decomposed = _Decompositions.of(grams)
                last_grams = grams
            blocks.append(decomposed.solve(moments, self.regression.rank))
        return blocks

    def estimates(self, contrast: Regression) -> Floats:
        """Return the one tested coefficient of `contrast`, as fit × time."""
        row = self.regression.coefficient_row(contrast)
        return np.concatenate([block.estimates(row) for block in self._blocks]).T
