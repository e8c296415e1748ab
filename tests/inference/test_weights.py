"""--weight time, between groups and over several conditions."""

import numpy as np
import pytest
from scipy import stats

from pairfn_cli import compare
from tests.support import grouped_frame, long_frame

TIMES = np.array([0, 1, 2, 3, 30, 60.0])


def test_groups_weighted_by_time_and_their_rank_biserial():
    frame, values, group = grouped_frame((6, 7), [0, 0.5], 6)
    frame["time"] = TIMES[frame.time]
    ranks = stats.rankdata(np.trapezoid(stats.rankdata(values[1] - values[0], axis=0), TIMES))
    [weighted], [plain] = (compare(frame, between="arm", weight=one) for one in ("time", "samples"))
    assert weighted.statistic == ranks[group == 1].sum() != plain.statistic
    wins = np.sign(np.subtract.outer(ranks[group == 1], ranks[group == 0])).mean()
    assert weighted.effect.rank_biserial == pytest.approx(wins)


def test_conditions_weighted_by_time():
    values = np.random.default_rng(2).normal(size=(3, 4, 6))
    gaps = np.vstack([values[b] - values[a] for a, b in ((0, 1), (0, 2), (1, 2))])
    means = np.trapezoid(np.sign(gaps) * stats.rankdata(np.abs(gaps), axis=0), TIMES)
    ab, ac, bc = (np.sign(means) * stats.rankdata(np.abs(means))).reshape(3, 4).sum(axis=1)
    [result] = compare(long_frame(values, TIMES, "ABC"), overall=True, weight="time")
    assert result.statistic == (ab + ac) ** 2 + (ab - bc) ** 2 + (ac + bc) ** 2
    assert result.statistic != compare(long_frame(values, TIMES, "ABC"), overall=True)[0].statistic
