"""The unstructured covariance of a subject's values, which is linear in its parameters.

    V = Σ θ_k G_k,    G_k = R ⊗ E_st

E_st is the symmetric matrix over the times with 1 at (s, t) and (t, s). The pairing R is a matrix
over the curves: the identity pairs each curve with itself, and ones less the identity pairs
different curves. So θ holds one free symmetric matrix over the times for each pairing, and the
order of a subject's curves has no meaning. A parameter is dropped if no subject has a pair of
observed values that it describes, because the likelihood then does not depend on it.

A slot is one time of one curve, and slots run curve by curve. Matrices are pattern × slot × slot,
for the patterns of gaps. Every sum below uses the Kronecker form, and no G_k is ever built.
Source: Jennrich and Schluchter (1986).
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Unstructured:
    """The matrices G_k, and the sums over them that the fit and its tests need."""

    pairings: Floats  # pairing × curve × curve
    informed: Bools  # pairing × time × time: whether some pair of observed values has this entry

    @classmethod
    def of(cls, observed: Bools) -> "Unstructured":
        """Return the structure that `observed`, which is subject × curve × time, can inform."""
        same_curve = np.eye(observed.shape[1])
        pairings = np.stack([same_curve, 1 - same_curve])
        counts = np.stack(
            [np.tensordot(observed, pairing @ observed, ((0, 1), (0, 1))) for pairing in pairings]
        )
        used = counts.any(axis=(1, 2))
        return cls(pairings[used], counts[used] > 0)

    @property
    def n_curves(self) -> int:
        return int(self.pairings.shape[1])

    @property
    def n_times(self) -> int:
        return int(self.informed.shape[1])

    @cached_property
    def _entries(self) -> tuple[Ints, ...]:
        """The pairing, the time s and the time t ≥ s of each parameter."""
        return np.nonzero(np.triu(self.informed))

    def independent(self, variances: Floats) -> Floats:
        """Return the θ of uncorrelated values that have these variances at each time."""
        pairing, s, t = self._entries
        return np.where((pairing == 0) & (s == t), variances[s], 0.0)

    def over_times(self, parameters: Floats) -> Floats:
        """Unfold the first axis from parameter to pairing × time × time, with 0 where dropped."""
        pairing, s, t = self._entries
        unfolded = np.zeros((*self.informed.shape, *parameters.shape[1:]))
        unfolded[pairing, s, t] = unfolded[pairing, t, s] = parameters
        return unfolded

    def matrix(self, parameters: Floats) -> Floats:
        """Return V, slot × slot, for a subject with no gaps."""
        blocks = np.einsum("rcd,rst->csdt", self.pairings, self.over_times(parameters))
        return np.asarray(blocks.reshape(self.n_curves * self.n_times, -1))

    def traces(self, matrix: Floats) -> Floats:
        """Return tr(G_k A) for each k, where A is one matrix of slot × slot."""
        return self._fold(np.tensordot(self.pairings, self._blocks(matrix[None])[0], 2))

    def double_traces(self, first: Floats, second: Floats) -> Floats:
        """Return tr(G_k A G_l B) for each k and l, summed over the patterns' symmetric A and B."""
        sums = np.empty(self.informed.shape * 2)
        second_blocks = self._blocks(second).reshape(-1, self.n_times**2)
        for left, right in product(range(len(self.pairings)), repeat=2):
            products = self._paired(first, left, right).T @ second_blocks
            sums[left, :, :, right] = self._regroup(products).reshape((self.n_times,) * 4)
        return self._fold(np.moveaxis(self._fold(sums), 0, -1))

    def sandwiches(self, weights: Floats, matrices: Floats) -> Floats:
        """Return Σ W_kl G_k A G_l for each pattern's A, where the weights W are symmetric."""
        n_curves, n_times = self.n_curves, self.n_times
        unfolded = self.over_times(np.moveaxis(self.over_times(weights), -1, 0))
        sums = np.zeros((len(matrices) * n_curves**2, n_times**2))
        for left, right in product(range(len(self.pairings)), repeat=2):
            sums += self._paired(matrices, left, right) @ self._regroup(unfolded[left, :, :, right])
        blocks = sums.reshape(-1, n_curves, n_curves, n_times, n_times)
        return blocks.swapaxes(2, 3).reshape(matrices.shape)

    def quadratic_forms(self, columns: Floats) -> Floats:
        """Return Σ Z_iᵀ G_k Z_i for each k, where Z is subject × slot × column."""
        n_columns = columns.shape[2]
        by_curve = columns.reshape(len(columns), self.n_curves, -1)
        rows = by_curve.reshape(-1, self.n_times, n_columns)
        forms = np.empty((len(self._entries[0]), n_columns, n_columns))
        for place, pairing in enumerate(self.pairings):
            partners = (pairing @ by_curve).reshape(len(rows), -1)
            # Taking one time s in each round keeps the memory near the size of the result.
            for s in range(self.n_times):
                products = rows[:, s].T @ partners[:, s * n_columns :]
                halves = products.reshape(n_columns, -1, n_columns).swapaxes(0, 1)
                halves[0] /= 2  # E_ss has a single 1
                halves = halves[self.informed[place, s, s:]]
                chosen = (self._entries[0] == place) & (self._entries[1] == s)
                forms[chosen] = halves + halves.swapaxes(1, 2)
        return forms

    def _fold(self, unfolded: Floats) -> Floats:
        """Sum the first axes, pairing × time × time, over the entries of each parameter."""
        pairing, s, t = self._entries
        folded = unfolded[pairing, s, t] + unfolded[pairing, t, s]
        folded[s == t] /= 2
        return np.asarray(folded)

    def _blocks(self, matrices: Floats) -> Floats:
        """Return the matrices as pattern × curve × curve × time × time."""
        shape = (-1, self.n_curves, self.n_times, self.n_curves, self.n_times)
        return matrices.reshape(shape).swapaxes(2, 3)

    def _paired(self, matrices: Floats, left: int, right: int) -> Floats:
        """Return (R ⊗ I) A (R′ ⊗ I) for two pairings, with each block over the times as a row."""
        blocks = self._blocks(matrices).reshape(len(matrices), self.n_curves, self.n_curves, -1)
        paired = (self.pairings[right] @ blocks).reshape(len(matrices), self.n_curves, -1)
        return np.asarray(self.pairings[left] @ paired).reshape(-1, self.n_times**2)

    def _regroup(self, entries: Floats) -> Floats:
        """Rearrange entries over the times (s, t, u, v) into rows (s, u) and columns (t, v)."""
        return entries.reshape((self.n_times,) * 4).swapaxes(1, 2).reshape(self.n_times**2, -1)
