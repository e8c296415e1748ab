"""The sizes of short curves under all flips at once, in single precision.

Single precision is twice as fast, and with n subjects a flipped sum of the scores c is off by

    less than (n + 4) ε Σ|c|,   with ε = 2⁻²³

So it settles every comparison that is not closer than that. The few flips that are closer are
computed again in double precision, and the answers are those of double precision throughout.
Sizes are time × flip.
Source: Higham, Accuracy and Stability of Numerical Algorithms, section 3.1.
"""

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints
from pairfn_cli.inference.flipped_scores import FlippedScores

_MAX_SIZES = 1 << 22
_EPSILON = float(np.finfo(np.float32).eps)


class RoughSizes:
    """The flipped sums of some columns, with a bound on their error."""

    def __init__(self, observed: FlippedScores, columns: Floats) -> None:
        self._observed = observed
        # Reordering the subjects, and not the signs, lets a call's analyses share the signs.
        self._columns = columns.take(observed.flips.drawn_order, axis=2)
        self._sizes = observed.statistic.sizes(
            self._columns.astype(np.float32), observed.flips.drawn(np.float32), observed.two_sided
        )
        errors = (columns.shape[2] + 4) * _EPSILON * np.abs(columns).sum(axis=(1, 2))
        self._errors = np.maximum.accumulate(errors)  # of a maximum over the times so far

    @staticmethod
    def suit(observed: FlippedScores) -> bool:
        """Decide whether the sizes are plain sums, and few enough to be held at once."""
        n_sizes = observed.flips.count * observed.scores.shape[2]
        return observed.sizes_are_sums and observed.flips.are_few and n_sizes <= _MAX_SIZES

    def exact(self, flips: Ints) -> Floats:
        """Return the sizes of some flips in double precision."""
        signs = self._observed.flips.drawn(np.float64).take(flips, axis=1)
        return self._observed.statistic.sizes(self._columns, signs, self._observed.two_sided)

    def count_reaching(self, thresholds: Floats) -> tuple[Ints, Ints]:
        """Count at each time the flips whose maximum so far reaches that time's threshold.

        Also return the flips that come too close to a threshold to tell. They are not counted.
        """
        running = self._sizes[0]
        for row in self._sizes[1:]:  # numpy's own running maximum is slower than this loop
            running = np.maximum(running, row, out=row)
        surely = self._sizes >= (thresholds + self._errors).astype(np.float32)[:, None]
        perhaps = self._sizes >= (thresholds - self._errors).astype(np.float32)[:, None]
        doubtful = np.flatnonzero(np.not_equal(perhaps, surely, out=perhaps).any(axis=0))
        counts = np.array(list(map(np.count_nonzero, surely)))
        return counts - surely[:, doubtful].sum(axis=1), doubtful

    def maximum_at_rank(self, n_larger: int) -> float:
        """Return the flips' maximum over time that comes after the `n_larger` largest."""
        maxima = self._sizes.max(axis=0)
        beyond = maxima - np.partition(maxima, -1 - n_larger)[-1 - n_larger]
        doubt = 2 * self._errors[-1]
        close = self.exact(np.flatnonzero(np.abs(beyond) <= doubt)).max(axis=0)
        return float(np.sort(close)[-1 - n_larger + np.count_nonzero(beyond > doubt)])
