"""What both kinds of FPCA return, and their shared rule for how many components to keep.

    fitted = mean + scores · functions

The fewest components are kept whose share of the summed eigenvalues exceeds --pve. The mean is
batch × time, scores are batch × curve × component, and functions batch × component × time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, ratio
from pairfn_cli.settings.analysis import SmoothSettings


@dataclass(frozen=True, eq=False)
class Components:
    """Fitted curves in low-rank form, for each data set of a batch (the first axis)."""

    mean: Floats  # batch × times
    scores: Floats  # batch × curves × k, zero beyond the kept components
    functions: Floats  # batch × k × times
    count: Ints
    explained: Floats

    def curves(self) -> Floats:
        fitted = self.scores @ self.functions
        fitted += self.mean[:, None, :]
        return fitted

    @classmethod
    def concatenate(cls, parts: Sequence["Components"]) -> "Components":
        if len(parts) == 1:
            return parts[0]
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def decompose(covariances: Floats) -> tuple[Floats, Floats]:
    """Return eigenvalues, largest first, and eigenvectors. Tiny or negative values become 0."""
    values, vectors = np.linalg.eigh(covariances)
    floor = 1e-13 * np.abs(values).max(axis=1, keepdims=True)
    return np.where(values > floor, values, 0.0)[:, ::-1], vectors[:, :, ::-1].copy()


def select(eigenvalues: Floats, settings: SmoothSettings) -> tuple[Bools, Floats]:
    """Return which components to keep, and the share of variance that they explain."""
    shares = ratio(eigenvalues, eigenvalues.sum(axis=1, keepdims=True))
    if settings.components is not None:
        wanted = np.arange(shares.shape[1]) < settings.components
    else:
        wanted = shares.cumsum(axis=1) - shares <= settings.pve
    kept = wanted & (eigenvalues > 0)
    return kept, np.minimum((shares * kept).sum(axis=1), 1.0)
