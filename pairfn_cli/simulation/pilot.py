"""New data sets that vary as a pilot study does."""

import hashlib
from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Floats, bridge_gaps, observed_mean


@dataclass(frozen=True)
class Pilot:
    """Draws `n` of the pilot's pairs with replacement, and swaps each one's labels at random.

    The pairs have had their mean difference removed, and the swaps make the null exactly true,
    so the only effect is the one added afterwards. A curve keeps its own gaps.
    """

    centred: Floats  # condition × pair × time
    times: Floats
    mean_difference: Floats
    n: int
    one_curve: bool = False  # whether a pair stands for one curve, and is tested as its halves

    @classmethod
    def from_curves(cls, values: Floats, times: Floats, one_curve: bool = False) -> "Pilot":
        """Build a pilot from condition × pair × time, by removing the mean difference."""
        control, treatment = (bridge_gaps(curves, times) for curves in values)
        n_pairs = len(control)
        mean = observed_mean(values[1] - values[0])
        mean = np.where(np.isnan(mean), (treatment - control).mean(axis=0), mean)
        # Removing a mean shrinks the variance by (n − 1) / n, which would flatter the power.
        residuals = (treatment - control - mean) * np.sqrt(n_pairs / (n_pairs - 1))
        centred = (treatment + control) / 2 + np.stack([-residuals, residuals]) / 2
        centred[np.isnan(values)] = np.nan
        return cls(centred, times, mean, n_pairs, one_curve)

    @property
    def identity(self) -> str:
        return f"pilot/{self.n}"

    def fingerprint(self) -> str:
        """Return a hash of the data, by which a resume file recognises its pilot."""
        return hashlib.sha256(self.centred.tobytes() + self.times.tobytes()).hexdigest()

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        """Draw `count` data sets, as data set × condition × pair × time."""
        pairs = generator.integers(self.centred.shape[1], size=(count, 1, self.n))
        swapped = generator.integers(2, size=(count, 1, self.n))
        drawn: Floats = self.centred[swapped ^ np.arange(2)[:, None], pairs]
        return drawn
