"""The cluster test, against every flip."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from pairfn_cli import locate
from tests.support import curves, long_frame


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_clusters_against_every_flip(alternative):
    values = curves(n=8, n_times=8, seed=1)
    values[1] += [2, 2, -2, -2, 0, 0, 3, 0]
    sides = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}[alternative]
    critical = stats.t.ppf(1 - 0.05 / len(sides), 7)

    def clusters(signs):
        t = stats.ttest_1samp(np.array(signs)[:, None] * (values[1] - values[0]), 0).statistic
        for side in sides:
            edges = np.flatnonzero(np.diff(side * t > critical, prepend=0, append=0)).reshape(-1, 2)
            yield from ((start, stop - 1, side, abs(t[start:stop].sum())) for start, stop in edges)

    maxima = np.array(
        [max((one[3] for one in clusters(own)), default=0) for own in product([1, -1], repeat=8)]
    )
    expected = [
        (start, end, "higher" if side > 0 else "lower", np.mean(maxima >= mass - 1e-9))
        for start, end, side, mass in sorted(clusters([1] * 8))
    ]
    [found] = locate(
        long_frame(values), method="cluster", alternative=alternative, control="control", alpha=0.45
    )
    assert (
        [(one.start, one.end, one.direction, one.p_value) for one in found.regions]
        == [one for one in expected if one[3] <= 0.45]
        != []
    )
