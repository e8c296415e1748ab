"""The mixed model, against R, against exact tests, and against its formulas on dense matrices."""

from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from pairfn_cli.inference.classical import reml
from pairfn_cli.inference.classical.hypothesis import UntestableError
from pairfn_cli.inference.classical.kenward_roger import fit_mixed_model
from pairfn_cli.inference.classical.reml import FitError
from tests.inference.classical.studies import (
    centred,
    curves,
    numbers,
    pair_columns,
    rows,
    trial,
    with_gaps,
)

VALUES, COLUMNS = trial()
OVER_TIME = np.array([True, True, True, False])
BOTH = np.array([True, True])
ARMS = np.array([[-1.0, 1, 0, 0], [-1, 0, 1, 0]])
AGE = np.array([[0.0, 0, 0, 1]])
LAST = np.eye(4)[3]
CHANGES = centred(np.eye(4))
R_TOLERANCE = 1e-4  # R's optimiser stops sooner than Newton's method does


def like_r(*expected):
    return tuple(None if x is None else pytest.approx(x, rel=R_TOLERANCE) for x in expected)


def test_a_trial_with_dropout_agrees_with_r():
    # R 4.5.3, mmrm 0.3.18, emmeans 2.0.4:
    # f <- mmrm(value ~ 0 + arm:time + age + us(time | subject), d, method = "Kenward-Roger",
    #   vcov = "Kenward-Roger-Linear", optimizer = "nlminb",
    #   optimizer_control = list(rel.tol = 1e-13)); n <- names(coef(f, complete = FALSE))
    fit = fit_mixed_model(VALUES, COLUMNS, OVER_TIME)
    # VarCorr(f)[4, ]
    assert tuple(fit.covariance[0, 3]) == like_r(1.9189729, 1.8164129, 2.70145, 3.9026005)
    # df_1d(f, (n == "arm1:time3") - (n == "arm0:time3"))
    assert numbers(fit.test(rows(ARMS[0], LAST))) == like_r(1.28074704, None, 43.000096, 0.2071476)
    # df_1d(f, 1 * (n == "age"))
    assert numbers(fit.test(AGE)) == like_r(2.30229364, None, 40.901534, 0.0264826955)
    # A <- cbind(-1, diag(2)); df_md(f, cbind(0, kronecker(t(rep(1/4, 4)), A)))
    assert numbers(fit.test(ARMS)) == like_r(1.41159901, 2, 41.728839, 0.255151532)
    # df_md(f, cbind(0, kronecker(cbind(-1, diag(3)), A)))
    assert numbers(fit.test(rows(ARMS, CHANGES))) == like_r(4.71133795, 6, 47.8531, 7.65898e-4)
    # Refitted as value ~ arm * time + age + us(time | subject), which emmeans reads as crossed:
    # emmeans(f, ~ arm | time, at = list(age = 50)), its last row
    mean = fit.test(rows([0, 0, 1, 50], LAST))
    assert mean.interval(0.05) == like_r(13.9617156717, 12.8862471039, 15.0371842395)


def test_an_empty_cell_leaves_the_other_rows_estimable():
    values = VALUES.copy()
    values[2::3, :, 3] = np.nan
    fit = fit_mixed_model(values, COLUMNS, OVER_TIME)
    # The same calls of mmrm and df_1d, on subset(d, !(arm == 2 & time == 3))
    assert numbers(fit.test(rows(ARMS[0], LAST))) == like_r(1.18756779, None, 28.310732, 0.2448723)
    assert fit.estimable(rows(ARMS, np.eye(4)[:3]))
    for lost in (rows(ARMS[1], LAST), 1e-12 * ARMS[1:], rows(ARMS, CHANGES)):
        assert not fit.estimable(lost)
        with pytest.raises(UntestableError, match="do not determine"):
            fit.test(lost)


def test_a_column_that_is_constant_over_time_has_no_changes_to_test():
    with pytest.raises(UntestableError, match="at 0"):
        fit_mixed_model(VALUES, COLUMNS, OVER_TIME).test(rows(AGE, centred(np.arange(4) / 7)))


@pytest.mark.parametrize("n_subjects", [6, 7, 40])
def test_complete_pairs_get_the_paired_t_test_and_hotellings_test(n_subjects):
    values = curves(5, n_subjects, 2, 4)
    fit = fit_mixed_model(values, pair_columns(n_subjects), BOTH)
    paired = stats.ttest_rel(values[:, 1], values[:, 0])
    for time, weights in enumerate(np.eye(4)):
        expected = (paired.statistic[time], None, n_subjects - 1, paired.pvalue[time])
        assert numbers(fit.test(rows([0, 1], weights))) == pytest.approx(expected)
    changes = np.diff(values[:, 1] - values[:, 0])
    mean = changes.mean(axis=0)
    t_squared = n_subjects * mean @ np.linalg.solve(np.cov(changes.T), mean)
    f = t_squared * (n_subjects - 3) / (3 * (n_subjects - 1))
    assert numbers(fit.test(rows([0, 1], CHANGES)))[:3] == pytest.approx((f, 3, n_subjects - 3))


def test_one_time_gives_students_t_test():
    values = curves(6, 12, 1, 1)
    fit = fit_mixed_model(values, pair_columns(6).reshape(12, 1, 2))
    expected = stats.ttest_ind(values[1::2, 0, 0], values[::2, 0, 0])
    t_test, f_test = fit.test(np.array([[0, 1.0]])), fit.test(np.array([[0, 1.0], [0, -2]]))
    assert numbers(t_test) == pytest.approx((expected.statistic, None, 10, expected.pvalue))
    assert numbers(f_test) == pytest.approx((expected.statistic**2, 1, 10, expected.pvalue))


def dense_test(values, design, covariance, tested):
    """Return the REML score, F and m from the formulas as published, with one V for all values."""
    observed = ~np.isnan(values)
    subject, curve, time = np.nonzero(observed)
    y, x = values[observed], design[observed]
    g, v = [], 0
    for pairing, matrix in enumerate(covariance):
        paired = (subject[:, None] == subject) & ((curve[:, None] != curve) == pairing)
        for s, t in combinations_with_replacement(range(values.shape[2]), 2):
            at_times = np.outer(time == s, time == t)
            entries = paired & (at_times | at_times.T)
            assert entries.any() != np.isnan(matrix[s, t])
            if entries.any():
                g.append(entries.astype(float))
                v = v + matrix[s, t] * entries
    g, inverse = np.array(g), np.linalg.inv(v)
    phi = np.linalg.inv(x.T @ inverse @ x)
    projection = inverse - inverse @ x @ phi @ x.T @ inverse
    e, projected = projection @ y, projection @ g
    score = g @ e @ e - np.einsum("kii->k", projected)
    expected_information = np.einsum("kij,lji->kl", projected, projected, optimize=True) / 2
    w = np.linalg.inv(g @ e @ projection @ (g @ e).T - expected_information)
    moved = g @ (inverse @ x)
    p = x.T @ inverse @ moved
    q_kl = moved.swapaxes(1, 2)[:, None] @ (inverse @ moved)
    adjusted = phi + 2 * phi @ np.tensordot(w, q_kl - p[:, None] @ phi @ p, 2) @ phi
    m_k = np.linalg.inv(tested @ phi @ tested.T) @ tested @ phi @ p @ phi @ tested.T
    a1, a2 = np.einsum("kl,kii,ljj", w, m_k, m_k), np.einsum("kl,kij,lji", w, m_k, m_k)
    q = len(tested)
    b, ratio = (a1 + 6 * a2) / (2 * q), ((q + 1) * a1 - (q + 4) * a2) / ((q + 2) * a2)
    c1, c2, c3 = np.array([ratio, q - ratio, q + 2 - ratio]) / (3 * q + 2 - 2 * ratio)
    mean = 1 / (1 - a2 / q)
    variance = 2 / q * (1 + c1 * b) / ((1 - c2 * b) ** 2 * (1 - c3 * b))
    m = 4 + (q + 2) / (q * variance / (2 * mean**2) - 1)
    estimates = tested @ phi @ x.T @ inverse @ y
    wald = estimates @ np.linalg.solve(tested @ adjusted @ tested.T, estimates)
    return score, m / (mean * (m - 2)) * wald / q, m


@pytest.mark.parametrize("n_curves", [1, 2, 3])
@pytest.mark.parametrize("ends_never_meet", [False, True])
def test_the_formulas_on_dense_matrices_give_the_same_test(n_curves, ends_never_meet):
    n_subjects = 60 // n_curves
    values = with_gaps(7, curves(7, n_subjects, n_curves, 3), 0.04)
    values[0, -1] = np.nan
    if ends_never_meet:
        values[::2, :, 0] = values[1::2, :, 2] = np.nan
    columns = np.random.default_rng(7).normal(size=(n_subjects, n_curves, 3))
    columns[..., 0] = 1
    design = np.kron(columns[:, :, None, :2], np.eye(3))
    design = np.concatenate([design, np.repeat(columns[:, :, None, 2:], 3, axis=2)], axis=3)
    columns[0, -1] = design[0, -1] = np.nan
    factored = fit_mixed_model(values, columns, np.array([True, True, False]))
    unfactored = fit_mixed_model(values, design)

    score, f, m = dense_test(values, design, factored.covariance, np.eye(7)[3:6])
    assert score == pytest.approx(0, abs=1e-6)
    for test in (factored.test(rows([0, 1, 0], np.eye(3))), unfactored.test(np.eye(7)[3:6])):
        assert numbers(test)[:3] == pytest.approx((f, 3, m))
    _, f, m = dense_test(values, design, factored.covariance, np.eye(7)[6:])
    test = factored.test(np.array([[0, 0, 1.0]]))
    assert (test.statistic**2, test.df_error) == pytest.approx((f, m))


def test_a_time_with_no_value_changes_nothing():
    widened = fit_mixed_model(np.insert(VALUES, 1, np.nan, axis=2), COLUMNS, OVER_TIME)
    expected = fit_mixed_model(VALUES, COLUMNS, OVER_TIME).test(rows(ARMS, LAST))
    assert numbers(widened.test(rows(ARMS, np.eye(5)[4]))) == pytest.approx(numbers(expected))
    assert not widened.estimable(ARMS)


@settings(max_examples=12)
@given(st.sampled_from([1e-9, 1, 1e9, 1e200]), st.sampled_from([0, 1e6]), st.integers(0, 1000))
def test_the_unit_the_origin_and_the_order_do_not_matter(unit, origin, seed):
    values, columns = with_gaps(8, curves(8, 30, 2, 4), 0.05), pair_columns(30)
    expected = fit_mixed_model(values, columns, BOTH)
    random = np.random.default_rng(seed)
    order = random.permutation(30)[:, None], random.permuted(np.tile([0, 1], (30, 1)), axis=1)
    fit = fit_mixed_model((values[order] + origin) * unit, columns[order] * [unit, 1], BOTH)
    last, changes = rows([0, 1], LAST), rows([0, 1], CHANGES)
    assert numbers(fit.test(changes)) == pytest.approx(numbers(expected.test(changes)))
    interval = np.array(fit.test(last).interval(0.05)) / unit
    assert interval == pytest.approx(expected.test(last).interval(0.05))


def test_times_may_differ_greatly_in_variance():
    values, columns = with_gaps(8, curves(8, 30, 2, 4), 0.05), pair_columns(30)
    tests = [
        fit_mixed_model(values * scales, columns, BOTH).test(rows([0, 1], np.eye(4)))
        for scales in (1, np.logspace(-3, 3, 4))
    ]
    assert numbers(tests[1]) == pytest.approx(numbers(tests[0]))


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(lambda values: values * 0, id="all zero"),
        pytest.param(lambda values: values * np.nan, id="all missing"),
        pytest.param(lambda values: values - values[..., :1] + 0.1, id="a constant time"),
        pytest.param(lambda values: values[..., [0, 1, 2, 2]], id="a repeated time"),
        pytest.param(centred, id="times that sum to zero"),
        pytest.param(lambda values: values[:, [0, 0]], id="a repeated curve"),
        pytest.param(lambda values: values[:4], id="too few subjects"),
        pytest.param(lambda values: values[:1], id="one subject"),
    ],
)
def test_a_singular_covariance_is_refused(spoil):
    values = spoil(curves(9, 20, 2, 4))
    with pytest.raises(FitError):
        fit_mixed_model(values, pair_columns(len(values)), BOTH)


@pytest.mark.parametrize("seed", range(5))
def test_a_covariance_that_the_means_absorb_is_refused(seed):
    # The first and the last time meet in one subject, who is alone in its arm at the last time.
    values = curves(seed, 40, 1, 3)
    values[1:20, :, 2] = values[20:, :, 0] = np.nan
    with pytest.raises(FitError, match="do not determine"):
        fit_mixed_model(values, np.eye(2)[np.arange(40) // 20, None], BOTH)


def test_a_fit_that_has_not_converged_is_refused(monkeypatch):
    monkeypatch.setattr(reml, "_MAX_STEPS", 2)
    with pytest.raises(FitError, match="converge"):
        fit_mixed_model(VALUES, COLUMNS, OVER_TIME)


def test_an_f_test_with_too_few_subjects_is_refused():
    fit = fit_mixed_model(curves(5, 5, 2, 4), pair_columns(5), BOTH)
    with pytest.raises(UntestableError, match="too few subjects"):
        fit.test(rows([0, 1], CHANGES))
    assert fit.test(rows([0, 1], np.eye(4)[:2])).df_error == pytest.approx(3)
