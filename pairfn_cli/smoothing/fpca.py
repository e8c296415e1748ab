"""Choose a smoother and run it on all curves pooled, so that it never sees the labels.

Functional principal component analysis writes curve i as

    Y_i(s) = μ(s) + Σ_k ξ_ik φ_k(s) + noise

and the fitted curve keeps the mean μ and the first components φ_k, with predicted scores ξ. Time is
mapped to [0, 1], and values to [−1, 1]. Arrays are batch × curve × time.
Source: Meyer, Sign and signed rank tests for paired functions, for the choice of FACE or SC.
"""

from dataclasses import dataclass, replace

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, blocks
from pairfn_cli.common.errors import DataError
from pairfn_cli.settings.analysis import Smoother, SmoothSettings
from pairfn_cli.smoothing import face, sc
from pairfn_cli.smoothing.components import Components

MIN_TIMES = {"auto": 12, "face": face.MIN_TIMES, "sc": sc.MIN_TIMES, "none": 1}
_AUTO_SC_MAX_TIMES = 1_000
_CACHE_SIZE = 200_000
_FITTERS = {
    "face": (face.fit_face, face.fit_face_with_gaps),
    "sc": (sc.fit_sc, sc.fit_sc_with_gaps),
}


@dataclass(frozen=True, eq=False)
class FpcaFit:
    """A fit of values mapped to [−1, 1], which makes it the same in every unit."""

    method: Smoother
    components: Components
    centre: Floats  # batch × 1 × 1
    half_range: Floats

    def curves(self) -> Floats:
        """Return the fitted curves in the original unit, as batch × curve × time."""
        return self.components.curves() * self.half_range + self.centre

    @property
    def overshoot(self) -> float:
        """How far the fit leaves the range of the values, as a share of that range."""
        scores = self.components.scores
        functions = self.components.functions
        mean = self.components.mean
        parts = (
            scores @ functions[..., times] + mean[:, None, times]
            for times in blocks(mean.shape[1], max(_CACHE_SIZE // scores.shape[1], 16))
        )
        return max((max(float(part.max()), -float(part.min())) - 1) / 2 for part in parts)

    def of_curves(self, chosen: Ints) -> "FpcaFit":
        """Return the same fit for the `chosen` curves only."""
        scores = self.components.scores[:, chosen]
        return replace(self, components=replace(self.components, scores=scores))

    def differences(self) -> Floats:
        """Return the second half of the fitted curves minus the first half.

        The mean curve cancels, so it is never added.
        """
        control, treatment = np.split(self.components.scores, 2, axis=1)
        return ((treatment - control) * self.half_range) @ self.components.functions


def resolve_smoother(asked: Smoother, n_times: int, has_gaps: bool) -> Smoother:
    """Return the smoother that will run, which is "none" if there are too few times."""
    if n_times < MIN_TIMES[asked]:
        return "none"
    if asked == "sc" and n_times > sc.MAX_TIMES:
        raise DataError(
            f"--smooth sc takes at most {sc.MAX_TIMES:,} times, and there are {n_times:,}. "
            "Use --smooth face, or coarsen the times with --bin."
        )
    if asked == "auto":
        return "sc" if has_gaps and n_times <= _AUTO_SC_MAX_TIMES else "face"
    return asked


def smooth(values: Floats, times: Floats, settings: SmoothSettings) -> FpcaFit | None:
    """Fit each data set of batch × … × time; None where no smoothing applies.

    Every curve and every time must hold at least one value.
    """
    curves = values.reshape(len(values), -1, len(times))
    gapped = any(np.isnan(data_set).any() for data_set in curves)
    method = resolve_smoother(settings.smooth, len(times), gapped)
    if method == "none":
        return None

    low = np.fmin.reduce(curves, axis=(1, 2), keepdims=True)
    high = np.fmax.reduce(curves, axis=(1, 2), keepdims=True)
    centre = (high + low) / 2
    half_range = (high - low) / 2
    scaled = curves - centre
    scaled /= np.where(half_range > 0, half_range, 1.0)
    grid = (times - times[0]) / (times[-1] - times[0])

    fit_complete, fit_with_gaps = _FITTERS[method]
    try:
        if gapped:
            size = _CACHE_SIZE // (len(times) * max(curves.shape[1:]))
            parts = [
                fit_with_gaps(scaled[block], grid, settings) for block in blocks(len(scaled), size)
            ]
        else:
            parts = [fit_complete(scaled, grid, settings)]
    except np.linalg.LinAlgError:
        raise DataError(
            f"the times are too unevenly spaced for {method.upper()} smoothing. Look for a stray "
            "time and leave it out with --window, or use --smooth none."
        ) from None
    return FpcaFit(method, Components.concatenate(parts), centre, half_range)
