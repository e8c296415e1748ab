"""The sizes of short curves under all flips at once, in single precision.

Single precision is twice as fast, and with n subjects a flipped sum of the scores c is off by

    less than (n + 4) ε Σ|c|,   with ε = 2⁻²³

So it settles every comparison that is not closer than that. The few flips that are closer are
computed again in double precision, and the answers are those of double precision throughout.
Sizes are time × flip.
Source: Higham, Accuracy and Stability of Numerical Algorithms, section 3.1.
"""

from functools import cached_property, partial

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints
from pairfn_cli.inference.flipped_scores import FlippedScores

_MAX_SIZES = 1 << 22
_MAX_SIGNS = 1 << 21
_EPSILON = float(np.finfo(np.float32).eps)


class RoughSizes:
    """The sums of some columns under all flips or the `chosen`, with a bound on their error."""

    def __init__(
        self, observed: FlippedScores, columns: Floats, chosen: Ints | None = None
    ) -> None:
        self._sizes_of = partial(observed.statistic.sizes, two_sided=observed.two_sided)
        # Reordering the subjects, and not the signs, lets a call's analyses share the signs.
        self._columns = columns.take(observed.flips.drawn_order, axis=2)
        signs = observed.flips.drawn("float32")
        self._signs = signs if chosen is None else signs.take(chosen, axis=1)
        self._sizes = self._sizes_of(self._columns.astype(np.float32), self._signs)
        errors = (columns.shape[2] + 4) * _EPSILON * np.abs(columns).sum(axis=(1, 2))
        self._errors = np.maximum.accumulate(errors)  # of a maximum over the times so far

    @staticmethod
    def suit(observed: FlippedScores) -> bool:
        """Decide whether the sizes are plain sums, and few enough to be held at once."""
        n_signs, n_sizes = (observed.flips.count * length for length in observed.scores.shape[1:])
        return observed.sizes_are_sums and n_signs <= _MAX_SIGNS and n_sizes <= _MAX_SIZES

    def exact(self, flips: Ints) -> Floats:
        """Return the sizes of some flips in double precision."""
        return self._sizes_of(self._columns, self._signs.take(flips, axis=1).astype(np.float64))

    @cached_property
    def _maxima(self) -> Floats:
        maxima: Floats = self._sizes.max(axis=0)
        return maxima

    @property
    def upper_bounds(self) -> Floats:
        """For each flip, a number that is just above its maximum over all times."""
        bounds: Floats = self._maxima + self._errors[-1]
        return bounds

    def count_reaching(self, thresholds: Floats) -> tuple[Ints, Ints]:
        """Count at each time the flips whose maximum so far reaches that time's threshold.

        Also return the flips that come too close to a threshold to tell. They are not counted.
        The times must be in the order of the step-down. To save memory, each size is overwritten
        by the maximum so far.
        """
        running = self._sizes[0]
        for row in self._sizes[1:]:  # numpy's own running maximum is slower than this loop
            running = np.maximum(running, row, out=row)
        self._maxima = running
        surely = self._sizes >= (thresholds + self._errors).astype(np.float32)[:, None]
        perhaps = self._sizes >= (thresholds - self._errors).astype(np.float32)[:, None]
        doubtful = np.flatnonzero(np.not_equal(perhaps, surely, out=perhaps).any(axis=0))
        counts = np.array(list(map(np.count_nonzero, surely)))
        return counts - surely[:, doubtful].sum(axis=1), doubtful

    def maximum_at_rank(self, n_larger: int) -> float:
        """Return the flips' maximum over time that comes after the `n_larger` largest."""
        beyond = self._maxima - np.partition(self._maxima, -1 - n_larger)[-1 - n_larger]
        doubt = 2 * self._errors[-1]  # a flip's maximum and the one at that rank may both be off
        close = self.exact(np.flatnonzero(np.abs(beyond) <= doubt)).max(axis=0)
        n_surely_larger = np.count_nonzero(beyond > doubt)
        return float(np.sort(close)[-1 - (n_larger - n_surely_larger)])
