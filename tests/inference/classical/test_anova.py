"""The least-squares test, against R, against SciPy, and under changes that must not matter."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from pairfn_cli.inference.classical.anova import anova_at_each_time, anova_test
from pairfn_cli.inference.classical.hypothesis import UntestableError
from tests.inference.classical.studies import centred, curves, numbers

VALUES = curves(2, 13, 3, 5)
ARM = np.where(np.arange(13) < 5, -0.5, 0.5)[:, None]
INTERCEPT = np.ones((13, 1))
NOTHING = np.empty((13, 0))

# R 4.5.3, afex 1.5.1: aov_ez("subject", "value", d, between = "arm",
#   within = c("curve", "time"), anova_table = list(es = "pes"))
# Each term has F, its two degrees of freedom, p, and partial eta squared.
AFEX = {
    "curve": (0.6934036206, 1.838532964, 20.22386261, 0.4997472227, 0.05929869892),
    "arm:curve": (2.1484923842, 1.838532964, 20.22386261, 0.1454438949, 0.16340218494),
    "time": (0.8377629853, 2.606881784, 28.67569962, 0.4702307617, 0.07077038004),
    "arm:time": (0.2250705256, 2.606881784, 28.67569962, 0.8529881151, 0.02005070036),
    "curve:time": (1.1436526307, 4.835913237, 53.19504561, 0.3487511622, 0.09417698821),
    "arm:curve:time": (1.2214072259, 4.835913237, 53.19504561, 0.3122302202, 0.09993998263),
}


@pytest.mark.parametrize("term", AFEX)
def test_two_within_factors_and_unequal_groups_agree_with_afex(term):
    contrasts = [
        linalg.helmert(size) if name in term else np.ones((1, size))
        for name, size in (("curve", 3), ("time", 5))
    ]
    responses = VALUES.reshape(13, -1) @ np.kron(*contrasts).T
    test = anova_test(responses, *((ARM, INTERCEPT) if "arm" in term else (INTERCEPT, ARM)))
    assert (*numbers(test), test.partial_eta_squared) == pytest.approx(AFEX[term], rel=1e-8)
    assert test.epsilon == pytest.approx(test.df / responses.shape[1])


def test_a_crossover_with_an_absent_curve_agrees_with_lm():
    subject, curve = np.delete(np.indices((11, 3)).reshape(2, -1), 2, axis=1)
    means = curves(3, 11, 3, 4).mean(axis=2)[subject, curve, None]
    treatments, periods = np.eye(3)[curve], np.eye(3)[(subject + curve) % 3]
    # R 4.5.3: f <- lm(value ~ subject + period + curve,
    #   aggregate(value ~ subject + curve + period, d, mean)); drop1(f, test = "F")
    test = anova_test(means, treatments, periods, 7 * subject)
    assert numbers(test) == pytest.approx((0.8260762663, 2, 17, 0.4545897988078))
    # coef(summary(f))["curve1", ]; confint(f, "curve1", level = 0.9)
    test = anova_test(means, treatments[:, [1]], np.hstack([treatments[:, [2]], periods]), subject)
    assert numbers(test) == pytest.approx((-0.3708555823, None, 17, 0.7153259469))
    assert test.interval(0.1) == pytest.approx((-0.1805454641, -1.027446842, 0.6663559139))


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_pairs_get_the_paired_t_test_at_each_time(alternative):
    expected = stats.ttest_rel(VALUES[:, 1], VALUES[:, 0], alternative=alternative)
    second = np.tile([[0.0], [1.0]], (13, 1))
    of_curves = anova_at_each_time(
        VALUES[:, :2].reshape(26, 1, 5), second, np.empty((26, 0)), np.arange(26) // 2
    )
    of_differences = anova_at_each_time(np.diff(VALUES[:, :2], axis=1), INTERCEPT, NOTHING)
    for tests in (of_curves, of_differences):
        assert tests.statistic == pytest.approx(expected.statistic)
        assert tests.df_error == pytest.approx(expected.df)
        assert tests.p_values(alternative) == pytest.approx(expected.pvalue)


@pytest.mark.parametrize("slope", [1, -4])
def test_two_groups_get_students_t_test(slope):
    expected = stats.ttest_ind(VALUES[5:, 0], VALUES[:5, 0])
    tests = anova_at_each_time(VALUES[:, :1], slope * ARM + 3, INTERCEPT)
    assert tests.statistic == pytest.approx(np.sign(slope) * expected.statistic)
    ends = np.sort(np.array(expected.confidence_interval(0.9)) / slope, axis=0)
    assert np.array(tests.intervals(0.1)) == pytest.approx(ends)


def test_three_groups_get_the_one_way_f_test_whatever_columns_are_redundant():
    group = np.arange(13) % 3
    expected = stats.f_oneway(*(VALUES[group == level, 0] for level in range(3)))
    others = np.hstack([INTERCEPT, 1e-12 * INTERCEPT, 0 * INTERCEPT])
    tests = anova_at_each_time(VALUES[:, :1], np.eye(3)[group] * [1e-12, 1, 1e12], others)
    assert tests.statistic == pytest.approx(expected.statistic)
    assert tests.p_values() == pytest.approx(expected.pvalue)
    assert (tests.at(0).df, tests.at(0).df_error, tests.at(0).epsilon) == (2, 10, None)


@pytest.mark.parametrize("n_times", [4, 60])
def test_centred_values_stand_for_the_contrasts_of_time(n_times):
    values = curves(4, 13, 1, n_times)[:, 0]
    test = anova_test(centred(values), ARM, INTERCEPT, n_contrasts=n_times - 1)
    contrasts = values @ linalg.helmert(n_times).T
    assert astuple(test) == pytest.approx(astuple(anova_test(contrasts, ARM, INTERCEPT)))
    errors = np.cov(np.vstack([centred(part.T).T for part in np.split(contrasts, [5])]).T)
    assert test.epsilon == pytest.approx(errors.trace() ** 2 / (n_times - 1) / np.sum(errors**2))


def test_each_time_has_its_own_correction():
    contrasts = linalg.helmert(3) @ VALUES
    tests = anova_at_each_time(contrasts, ARM, INTERCEPT)
    for time in range(5):
        alone = anova_test(contrasts[..., time], ARM, INTERCEPT)
        assert astuple(tests.at(time)) == pytest.approx(astuple(alone))


@given(st.sampled_from([1e-200, 1e-9, 1e9]), st.sampled_from([0, 1e6]), st.permutations(range(13)))
def test_the_unit_the_origin_and_the_order_do_not_matter(unit, origin, order):
    expected = anova_test(VALUES[:, 0, :1], ARM, INTERCEPT)
    test = anova_test((VALUES[order, 0, :1] + origin) * unit, ARM[order], INTERCEPT)
    assert numbers(test) == pytest.approx(numbers(expected))
    assert test.estimate / unit == pytest.approx(expected.estimate)
    assert not test.exact_fit


@pytest.mark.parametrize("level", [0, 0.1, 1e6 / 3])
@pytest.mark.parametrize("n_responses", [1, 3])
def test_an_exact_fit_gives_finite_numbers(level, n_responses):
    flat = np.full((13, n_responses), level)
    none, real = anova_test(flat, ARM, INTERCEPT), anova_test(flat + ARM, ARM, INTERCEPT)
    assert none.exact_fit and real.exact_fit
    assert (none.statistic, none.p_value(), none.partial_eta_squared) == (0, 1, 0)
    assert 0 < real.p_value() < 1e-50
    assert np.isfinite(real.statistic)
    if n_responses == 1:
        assert real.interval(0.05) == pytest.approx((1, 1, 1))


def test_the_round_off_of_large_values_is_no_effect():
    parallel = centred(1e6 * VALUES[:, 0, :1] + np.arange(5) / 7)
    test = anova_test(parallel, ARM, INTERCEPT, n_contrasts=4, magnitude=2e7)
    assert test.exact_fit and test.p_value() == 1


def test_what_cannot_be_tested_is_refused():
    responses = VALUES[:, 0, :1]
    with pytest.raises(UntestableError, match="told apart"):
        anova_test(responses, ARM / 3, NOTHING, subjects=np.where(ARM[:, 0] > 0, 1, 0))
    with pytest.raises(UntestableError, match="degrees of freedom"):
        anova_test(responses[4:6], ARM[4:6], INTERCEPT[4:6])
