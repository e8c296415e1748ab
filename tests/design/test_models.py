"""Models against statsmodels and a refit of every flip."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from pairfn_cli import UsageError, compare, locate, report
from pairfn_cli.settings.analysis import InferenceSettings
from tests.bootstrap import Refits, dummies, shares
from tests.design.gait import FRAME, KEYS, gait, of_term
from tests.support import (
    curves,
    double_rank,
    long_frame,
    read_case,
    refusal,
    signed_double_rank,
)

# Fits by hand keep the columns that the subjects' intercepts make redundant.
pytestmark = pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")


def by_hand(frame, terms, tested):
    """Curve × time, the tested column, the others, the subjects and the weights."""
    table = frame.pivot(index=KEYS, columns="time", values="value")
    keys, names = table.index.to_frame(), {name for term in terms for name in term.split(":")}
    cells = ["subject", *names & {"shoe", "load"}]
    weight = (
        1
        / keys.groupby([keys[name].to_numpy() for name in cells]).speed.transform("size").to_numpy()
    )

    def column(name):
        own = keys[name].to_numpy()
        return (
            own - np.average(own, weights=weight)
            if name in ("speed", "age")
            else (own == max(own)) - 0.5
        )

    each = {term: np.prod(list(map(column, term.split(":"))), axis=0) for term in terms}
    within = set(tested.split(":")) - {"age", "arm"}
    intercepts = dummies(keys.subject) if within else np.ones((len(keys), 1))
    others = np.column_stack([intercepts, *(each[term] for term in terms if term != tested)])
    return table.to_numpy(), each[tested][:, None], others, keys.subject.to_numpy(), weight


MODELS = [
    (["shoe", "load", "speed"], "shoe"),
    (["shoe", "load", "speed"], "speed"),
    (["shoe", "load", "speed", "shoe:load"], "shoe:load"),
    (["shoe", "age", "speed", "shoe:age"], "age"),
    (["shoe", "age", "speed", "shoe:age"], "shoe:age"),
    (["shoe", "arm", "speed", "shoe:arm"], "shoe:arm"),
]


@pytest.mark.parametrize(("terms", "tested"), MODELS)
def test_coefficients_and_robust_t_are_those_of_statsmodels(terms, tested):
    frame = gait(trials=(1, 3))
    values, column, others, subject, weight = by_hand(frame, terms, tested)
    clusters = {"groups": pd.factorize(subject)[0], "use_correction": False}
    fits = [
        sm.WLS(own, np.hstack([column, others]), weight).fit(cov_type="cluster", cov_kwds=clusters)
        for own in values.T
    ]
    found = of_term(locate, frame, terms, tested)
    assert [one.mean_difference for one in found.points] == pytest.approx(
        [one.params[0] for one in fits]
    )
    design = read_case(frame, term=tested, model="+".join(terms)).design
    observed = design.observed(InferenceSettings())
    squares = [observed.statistic.squared_t(size, 9) for size in observed.sizes(observed.columns)]
    assert squares == pytest.approx([one.tvalues[0] ** 2 for one in fits])


@pytest.mark.parametrize("missing", [0, 0.1])
@pytest.mark.parametrize(("terms", "tested"), MODELS)
def test_every_test_equals_a_refit_of_every_flip(terms, tested, missing):
    frame = gait(n=7, trials=(1, 2), missing=missing)
    values, column, others, subject, weight = by_hand(frame, terms, tested)
    refits, root = Refits(values, column, others, subject, weight), np.sqrt(weight)[:, None]
    found = of_term(locate, frame, terms, tested)
    assert [one.p_adjusted for one in found.points] == pytest.approx(refits.max_t())
    assert of_term(compare, frame, terms, tested, method="scan").p_value == pytest.approx(
        refits.scan()
    )
    ranks = double_rank(np.where(np.isnan(values), np.nan, refits.restricted / root))
    squares = refits.statistics(refits.restrict(ranks[:, None] * root))[:, 0]
    ranked = of_term(compare, frame, terms, tested)
    assert (ranked.p_value, ranked.statistic**2) == pytest.approx(
        (shares(squares, squares[0]), squares[0])
    )
    assert ranked.statistic * (refits.free * root * ranks[:, None]).sum() > 0


def test_where_cells_differ_in_spread_the_unranked_residuals_must_agree():
    terms, tested = MODELS[2]
    larger = set()
    for seed in range(6, 14):
        if len(larger) == 2:
            break
        frame = gait(seed, n_times=11)
        noise = np.random.default_rng(seed).normal(0, 12, len(frame))
        frame["value"] += noise * ((frame.shoe == "rocker") & (frame.load == "b"))
        refits = Refits(*by_hand(frame, terms, tested))
        residuals = refits.restricted
        each = [
            refits.statistics(refits.restrict(own[:, None]))[:, 0]
            for own in (double_rank(residuals), residuals.mean(axis=1))
        ]
        p_values = [shares(squares, squares[0]) for squares in each]
        found = of_term(compare, frame, terms, tested)
        assert (found.design.unequal_spread, found.p_value) == (True, pytest.approx(max(p_values)))
        larger.add(np.argmax(p_values))
    assert larger == {0, 1}
    said = "the spreads differed, the unranked residuals were tested too, and the larger p-value"
    assert said in report(frame, model="shoe * load + speed")
    assert "unranked" not in report(gait(), model="shoe * load + speed")


@pytest.mark.parametrize(("terms", "tested"), MODELS)
def test_the_interval_leaves_out_each_subject(terms, tested):
    frame = gait(trials=(1, 3))
    values, column, others, subject, weight = by_hand(frame, terms, tested)
    averages = np.trapezoid(values, np.arange(5) ** 2) / 16

    def fit(kept):
        return (
            sm.WLS(averages[kept], np.hstack([column, others])[kept], weight[kept]).fit().params[0]
        )

    whole, each = fit(subject != ""), np.array([fit(subject != one) for one in set(subject)])
    margin = stats.t.ppf(0.975, 8) * np.sqrt(8 / 9 * np.square(each - whole).sum())
    effect = of_term(compare, frame, terms, tested).effect
    assert (effect.estimate, effect.ci_low, effect.ci_high) == pytest.approx(
        (whole, whole - margin, whole + margin)
    )


def test_balanced_factors_get_the_papers_test_of_each_subjects_contrast():
    frame = gait()
    values = frame.value.to_numpy().reshape(9, 2, 2, 5)
    contrasts = [
        np.diff(values.mean(2), axis=1),
        np.diff(values.mean(1), axis=1),
        np.diff(np.diff(values, axis=1), axis=2),
    ]
    results = compare(frame, model="shoe * load")
    for result, own in zip(results, contrasts, strict=True):
        ranks = signed_double_rank(own.reshape(9, 5))
        assert (result.statistic, result.p_method) == (ranks[ranks > 0].sum(), "exact")
    assert [one.term for one in results] == ["shoe", "load", "shoe:load"]


def test_a_factor_of_three_levels_ranks_lengths_and_keeps_directions():
    frame = gait(n=7, loads="abc")
    means = frame.value.to_numpy().reshape(7, 2, 3, 5).mean(axis=1)

    def ranked(vectors):
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        return vectors / lengths * stats.rankdata(lengths, axis=0)

    second = ranked(ranked(means - means.mean(axis=1, keepdims=True)).mean(axis=2))
    sizes = np.square(np.array(list(product([1, -1], repeat=7))) @ second).sum(axis=1)
    result = compare(frame, model="shoe * load")[1]
    assert (result.statistic, result.p_value) == pytest.approx((sizes[0], shares(sizes, sizes[0])))
    assert (result.effect.estimate, result.resampling) == (None, "wild-bootstrap")


@given(st.integers(0, 999), st.sampled_from([5, 16]), st.sampled_from([0, 0.15]), st.booleans())
def test_one_factor_gives_the_papers_p_value(seed, n_times, missing, coarse):
    values = curves(9, n_times, seed, 0.5, missing)
    frame = long_frame((values - values[..., :1]).round() if coarse else values)[n_times:]
    for options in ({}, {"alternative": "less", "control": "drug", "weight": "time"}):
        [paired], [modelled] = (
            compare(frame, **options),
            compare(frame, model="condition", **options),
        )
        assert (modelled.statistic, modelled.p_value, modelled.p_unsmoothed, modelled.n_pairs) == (
            paired.statistic,
            paired.p_value,
            paired.p_unsmoothed,
            paired.n_pairs,
        )


def numbers(results):
    return {
        (frozenset(one.term.split(":")), one.method): pytest.approx(one.p_value) for one in results
    }


@settings(max_examples=8)
@given(st.integers(0, 999), st.sampled_from([1e-6, -3.6, 1e6]), st.sampled_from([0, 1e4]))
def test_no_order_unit_or_origin_matters(seed, unit, origin):
    frame, options = gait(seed, 15, (1, 2), 12, loads="abc"), {"method": "sdrt,scan", "flips": 199}
    changed = frame.sample(frac=1, random_state=seed)
    changed = changed.assign(
        speed=(changed.speed + origin) * unit, load=changed.load.map({"a": "z", "b": "x", "c": "y"})
    )
    expected = numbers(compare(frame, model="shoe * load + speed", **options))
    assert (
        numbers(compare(changed, model="speed + load * shoe", control="rocker", **options))
        == expected
    )


@given(st.integers(0, 999), st.sampled_from([0, 0.1]))
@settings(max_examples=8)
def test_a_real_effect_of_another_term_changes_nothing(seed, missing):
    frame, options = gait(seed, trials=(1, 2), missing=missing), {"method": "sdrt,scan"}
    changed = frame.assign(
        value=frame.value + (frame.time + 1) * (5 * frame.speed + (frame.load == "a"))
    )
    ours, theirs = (
        compare(own, model="shoe + load + speed", **options)[:2] for own in (frame, changed)
    )
    assert numbers(ours) == numbers(theirs)
    assert ours[0].effect.ci_low == pytest.approx(theirs[0].effect.ci_low)


@pytest.mark.parametrize(("gapped", "n_zero"), [([0, 1], 1), ([1], 0)])
def test_a_pair_that_agrees_is_dropped_as_in_the_papers_test(gapped, n_zero):
    values = curves(n=10, n_times=16)
    values[1, 0] = values[0, 0]
    values[gapped, 0, 3:8] = np.nan
    [paired], [fitted] = (compare(long_frame(values), model=own) for own in (None, "condition"))
    assert (fitted.n_zero, fitted.p_value) == (paired.n_zero, paired.p_value)
    assert fitted.n_zero == n_zero


def test_control_names_the_reference_of_any_factor():
    usual, turned = (compare(FRAME, model="shoe * load", control=own) for own in (None, "b"))
    assert [one.effect.estimate for one in turned] == pytest.approx(
        [sign * one.effect.estimate for sign, one in zip([1, -1, -1], usual, strict=True)]
    )
    assert "no level" in refusal(FRAME, model="shoe * load", control="c")
    with pytest.raises(UsageError, match="direction"):
        compare(FRAME, model="shoe * load", control="b", alternative="less")
