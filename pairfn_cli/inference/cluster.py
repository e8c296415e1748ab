"""The cluster test, over sign flips.

A cluster is a run of times whose t lies beyond the pointwise 5% point, on one side. Its mass is the
sum of those t, and its p-value is the share of flips whose largest |mass| reaches its own.

The t is Student's for pairs, and otherwise the cluster-robust one. Signs are subject × flip.
Source: Maris and Oostenveld (2007).
"""

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, blocks
from pairfn_cli.inference.flipped_scores import FlippedScores, count_as_extreme
from pairfn_cli.inference.max_t import DifferingRun, LocatedRuns
from pairfn_cli.inference.pointwise import TScale
from pairfn_cli.inference.relabellings import TIE
from pairfn_cli.inference.student import critical_t

_POINTWISE_LEVEL = 0.05
_CACHE_SIZE = 1 << 17


def forming_threshold(n: Floats, two_sided: bool) -> Floats:
    """Return the t beyond which a time with `n` subjects joins a cluster."""
    return critical_t(_POINTWISE_LEVEL / 2 if two_sided else _POINTWISE_LEVEL, n - 1)


def cluster_test(observed: FlippedScores, scale: TScale, n: Ints, alpha: float) -> LocatedRuns:
    """Find the runs of t beyond the pointwise 5% point, and test each by its sum of t.

    `n` has the number of subjects that inform each time.
    """
    columns = observed.columns
    threshold = forming_threshold(n.astype(float), observed.two_sided)
    bound = np.nan_to_num(scale.roots(threshold), nan=np.inf)

    def clusters(signs: Floats) -> tuple[Ints, Ints, Ints, Floats]:
        """Return the flip, the first time, the length and the mass of every cluster."""
        roots = observed.signed_roots(signs)
        beyond = np.flatnonzero((np.abs(roots) if observed.two_sided else roots) > bound)
        flip, time = np.divmod(beyond, len(columns))
        u = roots.take(beyond)
        t = u * np.sqrt(scale.df[time] / np.maximum(scale.n[time] - u**2, TIE))
        changes_sign = np.diff(np.sign(u), prepend=0) != 0
        starts = np.flatnonzero((np.diff(beyond, prepend=-2) > 1) | (time == 0) | changes_sign)
        return (
            flip[starts],
            time[starts],
            np.diff(starts, append=len(u)),
            np.add.reduceat(t, starts),
        )

    maxima = np.zeros(observed.flips.count)

    def work(positions: slice, signs: Floats) -> None:
        for block in blocks(signs.shape[1], max(_CACHE_SIZE // len(columns), 32)):
            flip, _, _, mass = clusters(signs[:, block])
            np.maximum.at(maxima[positions][block], flip, np.abs(mass))

    observed.flips.each(work, columns.size)
    _, first, length, mass = clusters(np.ones((columns.shape[2], 1)))
    p_values = count_as_extreme(maxima, np.abs(mass) * (1 - TIE)) / len(maxima)
    signs = np.sign(-mass if observed.alternative == "less" else mass)
    runs = [
        DifferingRun(slice(int(start), int(start + size)), int(sign), float(p_value))
        for start, size, sign, p_value in zip(first, length, signs, p_values, strict=True)
        if p_value <= alpha
    ]
    return LocatedRuns(float(p_values.min(initial=1.0)), runs)
