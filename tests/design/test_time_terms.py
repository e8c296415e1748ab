"""Terms crossed with the time."""

import shlex
from itertools import product

import numpy as np
import pytest

from pairfn_cli import UsageError, compare, locate, report
from tests.bootstrap import dummies, residuals
from tests.support import curves, long_frame, mentions, read_case, refusal, save

ARM = np.repeat([0, 1], [4, 6])
NOISE = curves(n=10, n_times=4)[0]


def trial(values, arm=ARM):
    frame = long_frame(values[None], conditions=["x"]).drop(columns="condition")
    return frame.assign(arm=np.array(["a", "b"])[arm].repeat(values.shape[1]))


def robust_max_t(residuals, tested, others):
    """The share of all flips whose largest robust t, from a refit, reaches the observed one."""
    x = tested - others * (others @ tested) / (others @ others)
    both = np.column_stack([tested, others])

    def largest(signs):
        flipped = np.array(signs)[:, None] * residuals
        errors = flipped - both @ np.linalg.lstsq(both, flipped)[0]
        return np.max((x @ flipped) ** 2 / ((x[:, None] * errors) ** 2).sum(axis=0))

    maxima = np.array([largest(signs) for signs in product([1, -1], repeat=len(x))])
    return np.mean(maxima >= maxima[0] - 1e-9)


def test_both_terms_equal_a_refit_of_every_flip():
    values = NOISE + np.outer(ARM, [0, 1, 2, 3])
    _, time, crossed = locate(trial(values), model="arm * time")
    centred = values - values.mean(axis=1, keepdims=True)
    ones, sides = np.ones(10), ARM - 0.5
    assert crossed.p_value == robust_max_t(centred - centred.mean(axis=0), sides, ones)
    left = centred - np.outer(sides, sides @ centred / (sides @ sides))
    assert time.p_value == robust_max_t(left, ones, sides)
    gap = centred[ARM == 1].mean(axis=0) - centred[ARM == 0].mean(axis=0)
    assert [point.mean_difference for point in crossed.points] == pytest.approx(gap)


def test_levels_of_subjects_and_a_common_course_change_nothing():
    moved = NOISE + 50 * np.arange(10)[:, None] + 9 * ARM[:, None]
    plain, shifted = (compare(trial(values), model="arm * time") for values in (NOISE, moved))
    assert [result.method for result in plain] == ["sdrt", "scan", "scan"]
    assert [result.p_value for result in plain[1:]] == [result.p_value for result in shifted[1:]]
    assert (
        compare(trial(NOISE + np.array([0, 9, 3, 1])), model="arm * time")[2].p_value
        == plain[2].p_value
    )
    assert plain[2].effect.estimate is None and plain[2].design.over_time


def test_a_large_constant_gap_with_dropout_is_no_interaction():
    arm = np.repeat([0, 1], 15)
    values = curves(n=30, n_times=6)[0] + 1000
    values[15:23, 3:] = np.nan
    plain, apart = (
        [
            result.p_value
            for result in locate(
                trial(values + gap * arm[:, None], arm), model="arm * time", flips=499
            )[1:]
        ]
        for gap in (0, 40)
    )
    assert apart == plain


def test_crossing_curves_lead_to_the_interaction_which_finds_them(pairfn, tmp_path):
    arm = np.repeat([0, 1], 12)
    path = save(
        tmp_path, trial(curves(n=24, n_times=8)[0] + np.outer(arm, np.linspace(-4, 4, 8)), arm)
    )
    between = pairfn("test", path, "--between", "arm", "--json")
    assert between.results[0]["p_value"] > 0.2
    [warning] = (
        entry["message"] for entry in between.results[0]["warnings"] if "sign" in entry["code"]
    )
    advised = shlex.split(warning.partition("replace --between with ")[2])
    followed = pairfn("test", path, *advised)
    assert "the effect of arm changes over time" in " ".join(followed.out.split())
    visits = shlex.split(followed.err.partition("run pairfn locate ")[2].splitlines()[0])
    assert "Family-wise p" in pairfn("locate", path, *advised, *visits).out


@pytest.mark.parametrize(
    ("column", "written"), [("week", "week"), ("week", "time"), ("Time (min)", "time")]
)
def test_the_time_goes_by_its_own_name_or_by_time(column, written):
    frame = trial(NOISE).rename(columns={"time": column})
    results = compare(frame, model=f"arm * factor({written})")
    assert [result.term for result in results] == ["arm", written, f"arm:{written}"]
    assert results[2].p_value == compare(trial(NOISE), model="arm * time")[2].p_value


def test_a_column_called_time_that_is_not_the_time_stays_a_factor():
    frame = long_frame(curves(n=8, n_times=4)).rename(columns={"time": "t", "condition": "time"})
    [result] = compare(frame, model="time", time="t")
    assert result.method == "sdrt" and not result.design.over_time


def test_a_within_factor_crossed_with_time_is_the_paired_test_of_centred_curves():
    values = curves(n=8, n_times=6)
    crossed = locate(long_frame(values), model="condition * time")[2]
    [paired] = locate(long_frame(values - values.mean(axis=2, keepdims=True)))
    assert crossed.p_value == paired.p_value


def test_what_has_no_meaning():
    assert "drop --summary" in refusal(trial(NOISE), model="arm * time", summary="auc")
    with pytest.raises(UsageError, match="no direction"):
        compare(trial(NOISE), model="arm * time", control="a", alternative="less")


def test_the_page_says_how_it_was_tested():
    page = " ".join(report(trial(NOISE), model="arm * time").split())
    assert mentions(
        page, "own mean was first subtracted", "no clear change over time in the effect of arm"
    )


def test_with_gaps_each_curve_is_fitted_a_level_of_its_own():
    values = NOISE + 5 * ARM[:, None]
    values[[4, 5, 6], 2:] = values[0, 3] = np.nan
    subject, time = np.nonzero(~np.isnan(values))
    left = residuals(np.hstack([dummies(subject), dummies(time)]), values[subject, time])
    found = read_case(trial(values), "arm:time", model="arm * time").design.responses[:, 0]
    assert found[subject, time] == pytest.approx(left, abs=1e-5)


def test_flat_curves_leave_nothing():
    flat = np.tile(1e3 + NOISE[:, :1], 3)
    assert not read_case(trial(flat), "arm:time", model="arm * time").design.responses.any()
