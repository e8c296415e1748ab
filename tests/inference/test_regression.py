"""Max-t, the scan, the omnibus test and the band in every design, against a refit of every flip."""

from dataclasses import asdict
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pairfn_cli import compare, locate
from tests.bootstrap import Refits, dummies
from tests.support import (
    as_array,
    codes,
    crossover_frame,
    curves,
    double_rank,
    grouped_frame,
    long_frame,
    mentions,
)

WILLIAMS = ["ABC", "BCA", "CAB", "ACB", "BAC", "CBA", "ABC", "CAB"]


def groups(missing, sizes=(3, 5)):
    frame, values, group = grouped_frame(sizes, [0, *[1.5] * (len(sizes) - 1)], 6, missing=missing)
    rows = (
        values[1] - values[0],
        dummies(group)[:, 1:],
        np.ones((len(group), 1)),
        range(len(group)),
    )
    return frame, {"between": "arm=" + ",".join("abc"[: len(sizes)])}, rows


def crossover(missing, sequences=("AB",) * 3 + ("BA",) * 5):
    frame = crossover_frame(sequences, 6, effect=0.7, missing=missing)
    later = np.array([one.index("B") > one.index("A") for one in sequences])
    values = as_array(frame)
    differences = (values[1] - values[0]) * np.where(later, 1, -1)[:, None]
    strata = dummies([one.find("C") for one in sequences])
    options = {"period": "period", "control": "A", "treatment": "B"}
    return frame, options, (differences, 2.0 * later[:, None], strata, range(len(later)))


def overall(missing, period=False):
    frame = crossover_frame(WILLIAMS, 6, effect=0.4, missing=missing)
    if missing:
        frame = frame[(frame.subject != "s2") | (frame.condition != "B")]
    table = frame.pivot(index=["subject", "condition", "period"], columns="time", values="value")
    keys = table.index.to_frame()
    others = np.hstack([dummies(keys.subject), dummies(keys.period) * period])
    rows = (table.to_numpy(), dummies(keys.condition)[:, 1:], others, keys.subject)
    options = {"overall": True, "period": "period" if period else None}
    return frame, options, rows


DIRECTED = {
    "groups": groups,
    "crossover": crossover,
    "strata": partial(
        crossover, sequences=["ABC", "BAC", "BAC", "CAB", "CAB", "CBA", "CBA", "ABC"]
    ),
}
UNDIRECTED = {
    "three groups": partial(groups, sizes=(3, 2, 3)),
    "conditions": overall,
    "sequences": partial(overall, period=True),
}
CASES = [(name, "two-sided") for name in UNDIRECTED]
CASES += product(DIRECTED, ["two-sided", "greater", "less"])


@pytest.mark.parametrize("missing", [0, 0.08])
@pytest.mark.parametrize(("design", "alternative"), CASES)
def test_max_t_the_scan_and_the_band_equal_a_refit_of_every_flip(design, alternative, missing):
    frame, options, rows = (DIRECTED | UNDIRECTED)[design](missing)
    refits = Refits(*rows, alternative=alternative)
    [found] = locate(frame, method="scan", alternative=alternative, **options)
    assert [one.p_adjusted for one in found.points] == refits.max_t()
    assert (found.p_value, found.flips) == (refits.scan(), 256)
    assert (found.p_method, found.resampling) == ("approximate", "wild-bootstrap")
    if design in DIRECTED:
        points = pd.DataFrame(map(asdict, found.points), dtype=float)
        mean, margin = refits.band()
        low = np.nan if alternative == "less" else mean - margin
        high = np.nan if alternative == "greater" else mean + margin
        assert points.mean_difference.to_numpy() == pytest.approx(mean)
        assert points.band_low.to_numpy() == pytest.approx(low, nan_ok=True)
        assert points.band_high.to_numpy() == pytest.approx(high, nan_ok=True)


@pytest.mark.parametrize("missing", [0, 0.08])
@pytest.mark.parametrize("sizes", [(3, 5), (3, 2, 3)])
def test_the_omnibus_ranks_go_through_the_same_flips(sizes, missing):
    frame, options, rows = groups(missing, sizes)
    ranks = stats.rankdata(rows[0], axis=0, nan_policy="omit") / ((~np.isnan(rows[0])).sum(0) + 1)
    [result] = compare(frame, method="omnibus", **options)
    assert result.p_value == Refits(*rows).omnibus(double_rank(rows[0]), ranks)


def test_cohens_d_of_groups_pools_their_deviations():
    frame, options, (differences, tested, *_) = groups(0.08, (6, 9))
    first, second = (differences[tested[:, 0] == own] for own in (0, 1))
    t = stats.ttest_ind(second, first, nan_policy="omit").statistic
    sizes = [(~np.isnan(own)).sum(axis=0) for own in (first, second)]
    [found] = locate(frame, flips=99, **options)
    assert [one.cohen_d for one in found.points] == pytest.approx(
        t * np.sqrt(1 / sizes[0] + 1 / sizes[1])
    )


def test_overall_on_two_conditions_locates_as_the_pairs_do():
    frame = long_frame(curves(n=16, shift=0.4, missing=0.1))
    [several], [paired] = (locate(frame, flips=999, overall=asked) for asked in (True, False))
    assert [one.p_adjusted for one in several.points] == [one.p_adjusted for one in paired.points]
    assert several.resampling == "sign-flips"


@pytest.mark.parametrize("offset", [0, 1e9])
def test_a_time_at_which_all_are_equal_shows_nothing(offset):
    frame, _, _ = grouped_frame((5, 7), (0, 9))
    frame = frame[frame.condition == "drug"]
    frame = frame.assign(value=frame.value.where(frame.time != 2, 0.1) + offset)
    [found] = locate(frame, between="arm")
    assert [one.p_adjusted < 0.05 for one in found.points] == [True, True, False, True, True]


def test_under_six_subjects_flips_cannot_reach_alpha_but_sdrt_can():
    frame = crossover_frame(["ABC"] * 5, effect=3, period_effect=0).drop(columns="period")
    ranked, scanned = compare(frame, overall=True, method="sdrt,scan")
    [warning] = scanned.warnings
    assert mentions(warning.message, "5 informative subjects", "0.0625", "at least 6", "sdrt")
    assert (codes(ranked), ranked.p_value < 0.05) == ([], True)
    [hopeless] = compare(grouped_frame((2, 3), (0, 9))[0], between="arm", method="scan")
    assert "sdrt" not in next(
        one.message for one in hopeless.warnings if one.code == "too-few-pairs"
    )
