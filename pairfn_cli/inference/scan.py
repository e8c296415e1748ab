"""The multiscale scan: max-t over windows of every width, each width judged on its own scale.

Windows have the widths w = 1, 2, 4, … and the whole axis, and start every max(1, w/4) times. A
window's column is each subject's sum in it. With M_w the largest size of width w under a flip:

    p_w(x)       = the share of flips with M_w ≥ x
    adjusted p   = the share of flips whose least p_w(M_w) is at most the window's p_w(size)

Scores are score × subject × time, and maxima width × flip.
Source: Westfall and Young's (1993) min-p, applied to the widths. This use is pairfn's.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints
from pairfn_cli.inference.flipped_scores import FlippedScores, count_as_extreme
from pairfn_cli.inference.max_t import DifferingRun, LocatedRuns


@dataclass(frozen=True, eq=False)
class Scan:
    """The scan's result for each window. `sign` means nothing if the design has no direction."""

    start: Ints
    stop: Ints
    size: Floats
    sign: Floats
    p_adjusted: Floats
    least_p: float  # the smallest p-value of any one width, before adjusting for the others

    def finding(self, alpha: float, directed: bool) -> LocatedRuns:
        """Return the strongest significant windows that do not overlap, joining neighbours."""
        significant = np.flatnonzero(self.p_adjusted <= alpha)
        strongest_first = significant[np.argsort(-self.size[significant].round(9), kind="stable")]
        taken = bytearray(int(self.stop.max()))
        kept = []
        windows = zip(
            strongest_first.tolist(),
            self.start[strongest_first].tolist(),
            self.stop[strongest_first].tolist(),
            strict=True,
        )
        for window, start, stop in windows:
            if taken.find(1, start, stop) < 0:
                taken[start:stop] = b"\1" * (stop - start)
                sign = int(self.sign[window]) if directed else 0
                kept.append((start, stop, sign, float(self.p_adjusted[window])))
        runs: list[DifferingRun] = []
        for start, stop, sign, p_value in sorted(kept):
            if runs and (runs[-1].times.stop, runs[-1].sign) == (start, sign):
                last = runs.pop()
                start = last.times.start
                p_value = min(last.p_value, p_value)
            runs.append(DifferingRun(slice(start, stop), sign, p_value))
        return LocatedRuns(float(self.p_adjusted.min()), runs)


def scan(observed: FlippedScores) -> Scan:
    """Test the windows of every width, and adjust their p-values for the whole scan."""
    starts = []
    stops = []
    families = []
    for start, width, sums in _windows(observed.scores):
        if observed.centred and width == observed.scores.shape[-1]:  # these sums are round-off
            continue
        starts.append(start)
        stops.append(start + width)
        families.append(observed.standardise(sums))
    maxima = observed.maxima(*families)
    sizes = list(map(observed.sizes, families))
    min_count = np.min([count_as_extreme(row, row) for row in maxima], axis=0)
    n_reaching = np.concatenate(list(map(count_as_extreme, maxima, sizes)))
    count = observed.flips.count
    return Scan(
        start=np.concatenate(starts),
        stop=np.concatenate(stops),
        size=np.concatenate(sizes),
        sign=np.concatenate(list(map(observed.signs, families))),
        p_adjusted=np.searchsorted(np.sort(min_count), n_reaching, side="right") / count,
        least_p=int(min_count[0]) / count,
    )


def _windows(values: Floats) -> Iterator[tuple[Ints, int, Floats]]:
    """Yield the starts, the width and the sums of the windows of width 1, 2, 4, … and the whole.

    A window is the sum of two of the previous width. A cumulative sum would lose digits.
    """
    n_times = values.shape[-1]
    width = 1
    step = 1
    sums = values
    while width < n_times:
        starts = np.arange(0, n_times - width + 1, step)
        if starts[-1] == n_times - width:
            yield starts, width, sums
        else:
            last = values[..., -width:].sum(axis=-1, keepdims=True)
            yield np.append(starts, n_times - width), width, np.concatenate([sums, last], axis=-1)
        stride = max(1, width // 2) // step
        offset = width // step
        sums = sums[..., :-offset:stride] + sums[..., offset::stride]
        width = 2 * width
        step = step * stride
    yield np.zeros(1, dtype=np.int64), n_times, values.sum(axis=-1, keepdims=True)
