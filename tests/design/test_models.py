"""Models against statsmodels and a refit of every flip, and what they refuse."""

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
from pairfn_cli.settings.formula import Formula
from tests.bootstrap import Refits, dummies, shares
from tests.support import (
    codes,
    crossover_frame,
    curves,
    double_rank,
    long_frame,
    mentions,
    read_case,
    refusal,
    save,
    signed_double_rank,
)

# Fits by hand keep the columns that the subjects' intercepts make redundant.
pytestmark = pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
KEYS = ["subject", "shoe", "load", "speed", "age", "arm"]


def gait(seed=0, n=9, trials=(1, 1), n_times=5, missing=0.0, loads="ab"):
    random, parts = np.random.default_rng(seed), []
    for subject in range(n):
        level, age = random.normal(), 20 + 40 * random.random()
        for shoe, load in product(("control", "rocker"), loads):
            for _ in range(random.integers(trials[0], trials[1] + 1)):
                speed = random.normal(1 + 0.05 * (shoe == "rocker"), 0.2)
                values = random.normal(level + 2 * speed + 0.6 * (shoe == "rocker"), 1, n_times)
                values[1:][random.random(n_times - 1) < missing] = np.nan
                keys = (f"s{subject}", shoe, load, speed, age, "new" if subject < 4 else "old")
                curve = {"time": np.arange(n_times) ** 2, "value": values}
                parts.append(pd.DataFrame(dict(zip(KEYS, keys, strict=True)) | curve))
    return pd.concat(parts, ignore_index=True)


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


def of_term(call, frame, terms, tested, **options):
    return next(
        one
        for one in call(
            frame,
            model="+".join(f"slope({one})" if one == "age" else one for one in terms),
            **options,
        )
        if one.term == tested
    )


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
    assert "the cells differed in spread" in report(frame, model="shoe * load + speed")
    assert "the cells differed in spread" not in report(gait(), model="shoe * load + speed")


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


ONE_LOAD = gait(n=12, loads="a")


@pytest.mark.parametrize(
    ("options", "model", "term"),
    [
        ({"condition": "shoe", "covariate": "speed"}, "shoe + speed", "shoe"),
        (
            {"condition": "shoe", "covariate": "age", "between": "arm"},
            "shoe * (arm + age)",
            "shoe:arm",
        ),
        ({"where": "shoe=rocker", "covariate": "age", "between": "arm"}, "arm + age", "arm"),
        ({"model": "shoe", "covariate": "speed"}, "shoe + speed", "shoe"),
    ],
)
def test_a_covariate_asks_the_calls_own_question(options, model, term):
    [result] = compare(ONE_LOAD, **options)
    same = of_term(compare, ONE_LOAD, [model], term, where=options.get("where"))
    assert (result.term, result.p_value, result.design.kind) == (term, same.p_value, "model")
    assert result.effect.estimate == pytest.approx(same.effect.estimate)


@pytest.mark.parametrize("sequences", [["AB", "BA", "AB"] * 3, ["ABC", "BCA", "CAB"] * 3])
def test_a_covariate_in_a_crossover(sequences):
    frame = crossover_frame(sequences)
    frame["speed"] = np.random.default_rng(0).normal(size=len(frame) // 5).repeat(5)
    [result] = compare(frame, period="period", covariate="speed", overall=len(sequences[0]) > 2)
    assert result.p_value == compare(frame, model="condition + factor(period) + speed")[0].p_value


def test_the_baseline_as_a_covariate_is_an_analysis_of_covariance():
    frame = ONE_LOAD[ONE_LOAD.shoe == "rocker"]
    values, old = frame.value.to_numpy().reshape(12, 5), np.arange(12) >= 4
    later = np.trapezoid(values[:, 1:], [1, 4, 9, 16]) / 15
    fit = sm.OLS(later, np.column_stack([old, values[:, 0], np.ones(12)])).fit()
    [result] = compare(frame, between="arm", baseline="0:0", window="1:", covariate="baseline")
    assert result.effect.estimate == pytest.approx(fit.params[0])


def test_a_joined_table_gives_the_same_as_its_columns(tmp_path):
    people = ONE_LOAD[["subject", "age", "arm"]].drop_duplicates()[::-1]
    sessions = ONE_LOAD[["subject", "shoe", "speed"]].drop_duplicates()
    wide = ONE_LOAD.pivot(index="subject", columns=["shoe", "time"], values="value")
    for data, table, options in (
        (
            ONE_LOAD.drop(columns=["age", "arm"]),
            save(tmp_path, people),
            {"model": "shoe * slope(age)", "where": "arm=old"},
        ),
        (
            ONE_LOAD.drop(columns="arm"),
            people.drop(columns="age"),
            {"condition": "shoe", "between": "arm"},
        ),
        (wide, sessions, {"model": "shoe + speed"}),
    ):
        layout = {"names": "{shoe}_{time}"} if data is wide else {}
        joined, whole = compare(data, join=table, **layout, **options), compare(ONE_LOAD, **options)
        assert [one.p_value for one in joined] == [one.p_value for one in whole]
    plain = ONE_LOAD.drop(columns=["age", "arm"])
    assert mentions(
        refusal(plain, model="age", join=pd.concat([people, people[:1]])), "both hold subject 's11'"
    )
    assert "no row for subject 's11'" in refusal(plain, model="age", join=people[1:])
    assert "shares none" in refusal(
        plain, model="age", join=people.rename(columns={"subject": "who"})
    )


@pytest.mark.parametrize(
    "stray",
    [
        {"subject": "-", "shoe": "-", "speed": "m/s", "time": "s", "value": "deg"},
        {name: name for name in ONE_LOAD},
        {"subject": "Total", "speed": "all"},
        {"subject": "s0", "shoe": "control", "load": "z", "speed": "slow", "time": 0, "value": 1},
    ],
    ids=["units", "header", "total", "filtered"],
)
def test_words_in_rows_that_are_set_aside_leave_a_variable_a_number(tmp_path, stray):
    options = {"model": "shoe + speed", "where": "load=a"}
    frame = pd.concat([pd.DataFrame([stray], columns=ONE_LOAD.columns), ONE_LOAD.astype(object)])
    found, clean = compare(save(tmp_path, frame), **options), compare(ONE_LOAD, **options)
    assert [one.p_value for one in found] == [one.p_value for one in clean]
    assert found[1].effect.estimate == pytest.approx(clean[1].effect.estimate)


def test_the_joined_table_may_say_anything_of_those_who_are_not_in_the_data():
    people = ONE_LOAD[["subject", "age"]].drop_duplicates().astype(object)
    screened = pd.concat([people, pd.DataFrame({"subject": ["s99"], "age": ["withdrew"]})])
    joined = compare(ONE_LOAD.drop(columns="age"), join=screened, model="age")
    assert joined[0].p_value == compare(ONE_LOAD, model="age")[0].p_value


def test_the_joined_file_is_never_overwritten(pairfn, tmp_path):
    data, people = (
        save(tmp_path, ONE_LOAD.drop(columns="age")),
        save(tmp_path, "subject,age\n", "p.csv"),
    )
    assert "also read" in pairfn("test", data, "--model=age", "--join", people, "-o", people).err


FRAME = gait()
NUMBER = FRAME.subject.str[1:].astype(int)
REFUSED = {
    "an empty cell": (
        FRAME[(FRAME.shoe != "rocker") | (FRAME.load != "b")],
        "shoe * load",
        ["shoe 'rocker' and load 'b'"],
    ),
    "too many terms": (FRAME[NUMBER < 5], "shoe * load * speed", ["7 terms", "5 subjects"]),
    "too many slopes": (FRAME[NUMBER.between(2, 5)], "arm + slope(age) + speed", ["too many"]),
    "missing for a condition": (
        FRAME.assign(speed=FRAME.speed.where(FRAME.shoe == "rocker")),
        "shoe + speed",
        ["'speed' is missing for every curve with shoe 'control'"],
    ),
    "a group of two": (FRAME[NUMBER > 1], "arm", ["rests on", "'s2'", "'s3'"]),
    "a slope in one subject": (
        FRAME.assign(dose=NUMBER + FRAME.speed * (NUMBER == 3)),
        "dose",
        ["rests on 's3' alone"],
    ),
    "two names for one thing": (
        FRAME.assign(kmh=3.6 * FRAME.speed),
        "speed + kmh",
        ["'speed' cannot be told from 'kmh'"],
    ),
    "along a curve": (
        FRAME.assign(drift=FRAME.value * 2),
        "shoe + drift",
        ["'drift' changes along a curve"],
    ),
    "the time itself": (FRAME, "shoe * slope(time)", ["slope(time) cannot", "--summary slope"]),
    "levels or slope": (FRAME.assign(dose=NUMBER % 3), "dose", ["factor(dose)", "slope(dose)"]),
    "a constant": (FRAME.assign(site="north"), "shoe + site", ["'site' is 'north' in every curve"]),
    "a word among numbers": (
        FRAME.assign(age=FRAME.age.where(NUMBER > 0, "unknown")),
        "age",
        ["'unknown'", "--na"],
    ),
    "no such column": (FRAME, "shoe + mass", ["no column 'mass' for --model"]),
}


@pytest.mark.parametrize("trouble", REFUSED)
def test_what_the_data_cannot_support(trouble):
    frame, model, parts = REFUSED[trouble]
    assert mentions(refusal(frame, model=model), *parts)


def test_a_covariate_that_pairing_removes_points_to_a_model_that_runs():
    assert refusal(FRAME, condition="shoe", covariate="age").endswith("--model 'shoe * age'")
    assert len(compare(FRAME, model="shoe * age")) == 3


def test_a_subject_with_one_level_of_a_factor_is_not_said_to_have_curves_apart():
    frame = gait(missing=0.1)
    frame = frame[(frame.subject != "s0") | (frame.shoe == "control")]
    assert "no-shared-times" not in codes(compare(frame, model="shoe + load")[0])


@pytest.mark.parametrize(("gapped", "n_zero"), [([0, 1], 1), ([1], 0)])
def test_a_pair_that_agrees_is_dropped_as_in_the_papers_test(gapped, n_zero):
    values = curves(n=10, n_times=16)
    values[1, 0] = values[0, 0]
    values[gapped, 0, 3:8] = np.nan
    [paired], [fitted] = (compare(long_frame(values), model=own) for own in (None, "condition"))
    assert (fitted.n_zero, fitted.p_value) == (paired.n_zero, paired.p_value)
    assert fitted.n_zero == n_zero


def test_curves_that_lack_a_variable_are_left_out_aloud():
    lacking = (NUMBER == 2) & (FRAME.load == "a")
    results = compare(FRAME.assign(speed=FRAME.speed.mask(lacking)), model="shoe + speed")
    assert results[0].p_value == compare(FRAME[~lacking], model="shoe + speed")[0].p_value
    assert mentions(results[0].warnings[0].message, "no 'speed'", "'s2'")


def test_adjusting_for_what_the_treatment_changes():
    slowed = FRAME.assign(speed=FRAME.speed - (FRAME.shoe == "rocker"))
    [result] = compare(slowed, condition="shoe", covariate="speed")
    assert mentions(
        result.warnings[0].message, "lower under 'rocker' than under 'control'", "another question"
    )
    alike = compare(FRAME, condition="shoe", covariate="speed")
    assert (
        "covariate-differs" in codes(alike[0]),
        "another question" in " ".join(alike.notes),
    ) == (False, True)


def test_control_names_the_reference_of_any_factor():
    usual, turned = (compare(FRAME, model="shoe * load", control=own) for own in (None, "b"))
    assert [one.effect.estimate for one in turned] == pytest.approx(
        [sign * one.effect.estimate for sign, one in zip([1, -1, -1], usual, strict=True)]
    )
    assert "no level" in refusal(FRAME, model="shoe * load", control="c")
    with pytest.raises(UsageError, match="direction"):
        compare(FRAME, model="shoe * load", control="b", alternative="less")


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("b*a + c", "b a c b:a"),
        ("a*b*c", "a b c a:b a:c b:c a:b:c"),
        ("(a + b) * factor(c)", "a b c a:c b:c"),
        ("b:a + a + b + a", "a b b:a"),
        ("y ~ (a + C(b) + as.factor(c))^2", "a b c a:b a:c b:c"),
        ("~ (a + b + c)**3", "a b c a:b a:c b:c a:b:c"),
        ("`x+y` * slope(`a``b`)", "x+y a`b x+y:a`b"),
    ],
)
def test_the_grammar(text, terms):
    assert " ".join(map(":".join, Formula.parse(text, "--model").terms)) == terms


@pytest.mark.parametrize(
    "options",
    [
        *(
            {"model": text}
            for text in (
                "",
                "a +",
                "a:b",
                "(a",
                "log(y) ~ a",
                "a + (1|id)",
                "log(a)",
                "a - b",
                "a^2",
            )
        ),
        {"model": "factor(a) + slope(a)"},
        {"model": "a", "covariate": "a"},
        {"model": "a", "between": "b"},
        {"model": "y ~ a", "value": "z"},
        {"model": "a", "contrasts": "b"},
        {"model": "a * b", "contrasts": "a + b"},
        {"contrasts": "a"},
        {"model": "a", "method": "omnibus"},
        {"covariate": "a", "against": 0},
    ],
)
def test_usage_errors(options):
    with pytest.raises(UsageError):
        compare(FRAME, **options)
