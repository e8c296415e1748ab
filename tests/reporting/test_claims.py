"""Every sentence is a claim: its direction and its numbers are those of the data."""

import html
import re

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare, locate, report
from pairfn_cli.reporting.text.formatting import journal_p, p_text
from tests.support import crossover_frame, curves, grouped_frame, long_frame, mentions, save, shows

PAIRS = long_frame(curves(n=12, n_times=6, shift=2))
GROUPS = grouped_frame((8, 9), [0, 4], 6)[0]
ORDERS = crossover_frame(["AB"] * 8 + ["BA"] * 7, 6, effect=2, period_effect=3)
NUMBER = PAIRS.subject.str[1:].astype(int)
DRUG = PAIRS.condition == "drug"
SCORED = PAIRS.assign(age=20 + NUMBER, value=PAIRS.value + 2 * NUMBER * DRUG)
LOADED = pd.concat(
    [PAIRS.assign(load="a"), PAIRS.assign(load="b", value=PAIRS.value[::-1].to_numpy() + 9 * DRUG)]
)
# In each, the effect is positive. What is claimed, with the word for either sign.
DESIGNS = {
    "paired": (PAIRS, {"control": "control"}, "drug tends to be {} than control", "drug - control"),
    "groups": (
        GROUPS,
        {"between": "arm=a,b"},
        "drug - control in b tends to be {} than in a",
        "b - a, in drug - control",
    ),
    "one curve": (
        GROUPS[GROUPS.condition == "drug"],
        {"between": "arm=a,b"},
        "drug in b tends to be {} than in a",
        "b - a, in drug",
    ),
    "crossover": (ORDERS, {"period": "period", "control": "A"}, "B tends to be {} than A", "B - A"),
    "constant": (PAIRS[DRUG], {"against": 0}, "drug tends to be {} than 0", "drug - 0"),
    "factor": (
        PAIRS,
        {"model": "condition", "control": "control"},
        "drug tends to be {} than control",
        "drug - control",
    ),
    "slope": (SCORED[DRUG], {"model": "age"}, "the value {} with age", None),
    "factor and slope": (
        SCORED,
        {"model": "condition * age", "control": "control"},
        "drug - control {} with age",
        "drug - control, per unit of age",
    ),
    "two factors": (
        LOADED,
        {"model": "condition * load", "control": "control,a"},
        "the difference (drug - control) tends to be {} in b than in a",
        "(drug - control) in b minus in a",
    ),
}


def texts(data, **options):
    """The headline, the methods and the last sentence of results."""
    page = report(data, **{"flips": 199} | options)
    found = (
        re.findall(rf'(?:id|class)="{name}">(.*?)</', page, re.S)[-1]
        for name in ("answer", "methods", "result")
    )
    return [html.unescape(text) for text in found]


def printed(pairfn, tmp_path, command, data, *words):
    return " ".join(pairfn(command, save(tmp_path, data), *words).out.split())


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr("pairfn_cli.reporting.export.page._main_figures", lambda *_: ())
    monkeypatch.setattr("pairfn_cli.reporting.export.page.draw_panels", lambda *_: ())


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("design", DESIGNS)
def test_the_direction_in_every_sentence(design, sign):
    frame, options, claim, contrast = DESIGNS[design]
    frame, word = frame.assign(value=sign * frame.value), "higher" if sign > 0 else "lower"
    claim = claim.format(word if "than" in claim else "rises" if sign > 0 else "falls")
    for alternative in ("two-sided", "greater" if sign > 0 else "less"):
        headline, methods, result = texts(frame, alternative=alternative, **options)
        test = compare(frame, alternative=alternative, flips=199, **options)[-1]
        assert f"that {claim}" in headline and f"There is evidence that {claim}" in result
        assert test.effect.estimate * sign > 0 and (test.statistic - test.null_mean) * sign > 0
        assert re.search(rf" was \{'+' if sign > 0 else '-'}\d", result)
        assert re.search(rf"\({word}, (adjusted )?p", result)
        assert mentions(result, journal_p(test.p_value, 0.05), contrast or "per unit of age")
        assert ("two-sided, at" if alternative == "two-sided" else f"one-sided ({word})") in methods
        if test.effect.rank_biserial is not None:
            assert 0.5 < test.effect.rank_biserial * sign <= 1
    _, _, result = texts(frame, alternative="less" if sign > 0 else "greater", **options)
    opposite = {"higher": "lower", "lower": "higher", "rises": "falls", "falls": "rises"}
    denied = re.sub("|".join(opposite), lambda one: opposite[one[0]], claim).replace(
        "tends to be", "is"
    )
    assert mentions(
        result, f"no clear evidence that {denied}", "point the other way", "found no region"
    )


@pytest.mark.parametrize(
    ("design", "words", "question"),
    [
        (
            "paired",
            ["--control=control", "--alternative=less"],
            "is the treatment lower? One-sided, alpha = 0.05",
        ),
        ("paired", [], "do the curves differ? Two-sided, alpha = 0.05"),
        ("paired", ["--overall"], "do any of the conditions differ? Alpha = 0.05"),
        (
            "groups",
            ["--between=arm=a,b", "--alternative=greater"],
            "is drug - control in b higher than in a?",
        ),
        ("groups", ["--between=arm"], "Groups a (8), b (9)"),
        ("constant", ["--against=1", "--alternative=less"], "are the curves lower than 1?"),
        ("crossover", ["--period=period"], "do the curves differ, allowing for the period?"),
        ("crossover", ["--period=period"], "Sequences A then B (8), B then A (7)"),
        (
            "factor and slope",
            ["--model=condition*age"],
            "condition: factor of 2 levels, within subjects age: slope from 21 to 32, between",
        ),
        (
            "two factors",
            ["--model=condition*load"],
            "in b minus in a, the difference of those differences",
        ),
    ],
)
def test_the_question_and_the_facts(pairfn, tmp_path, design, words, question):
    assert question in printed(pairfn, tmp_path, "test", DESIGNS[design][0], *words)


@pytest.mark.parametrize(
    ("design", "method", "said"),
    [
        (
            "paired",
            "sdrt",
            ["signed doubly ranked test (Meyer). The p-value is exact", "(d_z)", "signed-rank 95%"],
        ),
        ("paired", "fst-suff", ["sum of signs (Meyer)"]),
        ("paired", "scan", ["comes from 199 random sign flips", "which controls the family-wise"]),
        (
            "groups",
            "sdrt",
            [
                "difference curve by Wilcoxon's rank-sum test of double ranks",
                "alike, in spread too",
            ],
        ),
        ("one curve", "fst-int", ["subject's curve by Wilcoxon's rank-sum test of time averages"]),
        (
            "groups",
            "scan",
            ["approximate, from the restricted wild cluster bootstrap", "approximately controls"],
        ),
        (
            "crossover",
            "sdrt",
            ["period effect was tested by a two-sided rank-sum test of double ranks"],
        ),
        ("crossover", "fst-int", ["two-sided rank-sum test of time averages", "no carry-over"]),
        (
            "constant",
            "sdrt",
            ["compared with 0", "symmetric about 0", "one-sample form is an extension"],
        ),
        (
            "two factors",
            "sdrt",
            [
                "terms condition, load and condition:load were each tested by the signed doubly "
                "ranked test (Meyer) of each subject's own contrast",
                "type III",
                "over the 3 terms",
                "an extension in pairfn",
            ],
        ),
        (
            "slope",
            "sdrt",
            [
                "Its variable was age (slope from 21 to 32, between subjects)",
                "double ranks of the residuals",
                "jackknife 95%",
            ],
        ),
    ],
)
def test_the_methods_name_what_was_done(design, method, said):
    frame, options, *_ = DESIGNS[design]
    methods = texts(frame, method=method, **options)[1]
    assert mentions(methods, "not smoothed", "with seed 0", *said)
    assert ("intercept for each subject" in methods) == (design == "two factors")


def test_the_verdict_uses_the_adjusted_p(pairfn, tmp_path):
    frame = long_frame(curves(n=12, n_times=6, shift=0.3, seed=3))
    frame = frame.assign(other=curves(n=12, n_times=6, seed=5).ravel())
    first, _ = compare(frame, value="value,other")
    alpha = (first.p_value + first.p_adjusted) / 2
    assert first.p_value < alpha < first.p_adjusted
    words = ["--value=value,other", f"--alpha={alpha}"]
    assert "After adjustment, no analysis gives clear evidence" in printed(
        pairfn, tmp_path, "test", frame, *words
    )
    unadjusted = printed(pairfn, tmp_path, "test", frame, *words, "--adjust=none")
    assert mentions(
        unadjusted,
        "With no adjustment, there is evidence",
        "for value. For other the evidence is not",
    )
    assert f"{p_text(first.p_value)} {p_text(first.p_adjusted)}" in printed(
        pairfn, tmp_path, "test", frame, *words
    )
    found = locate(frame, value="value,other")[0]
    assert f"value {p_text(found.p_value)} {p_text(found.p_adjusted)}" in printed(
        pairfn, tmp_path, "locate", frame, "--value=value,other"
    )
    last = compare(frame, value="other,value")[-1]
    assert (
        f"{journal_p(last.p_value, 0.05)}, {journal_p(last.p_adjusted, 0.05, 'adjusted p')}"
        in texts(frame, value="other,value")[2]
    )


def test_a_one_sided_batch_denies_only_what_it_tested(pairfn, tmp_path):
    said = printed(
        pairfn,
        tmp_path,
        "test",
        PAIRS.assign(b=PAIRS.value),
        "--value=value,b",
        "--control=control",
        "--alternative=less",
    )
    assert "no analysis gives clear evidence that drug is lower than control" in said


def test_one_headline_where_the_regions_or_the_methods_disagree():
    values = curves(n=12, n_times=6)
    values[1] += [4, 4, 4, -4, -4, -4]
    headline, _, result = texts(long_frame(values))
    assert (
        headline.startswith("These data give no clear evidence")
        and "There is evidence" not in result
    )
    assert (
        "In an exploratory analysis, the multiscale scan found 2 regions, from time 0 to 2 (higher"
        in result
    )
    headline, methods, _ = texts(long_frame(values), method="sdrt,scan")
    assert headline == (
        "There is evidence, from scan but not sdrt, that drug differs from control at some times. "
        "It need not hold on average: the 95% CI of the time-averaged effect includes 0."
    )
    assert "not adjusted for one another" in methods


def test_each_term_is_told_whether_its_p_value_is_exact(pairfn, tmp_path):
    said = printed(pairfn, tmp_path, "test", SCORED, "--model=condition+age", "--flips=199")
    assert "For condition, p is exact. It" in said
    assert "For age, p is approximate (a wild bootstrap)." in said


def test_what_is_allowed_for_comes_last():
    speed = np.random.default_rng(0).normal(size=len(PAIRS) // 6)
    frame = PAIRS.assign(speed=speed[PAIRS.groupby(["subject", "condition"]).ngroup()])
    assert texts(frame, method="scan", covariate="speed")[0] == (
        "There is evidence that drug differs from control at some times, allowing for speed."
    )


def test_the_paragraph_drops_its_claim_when_a_warning_voids_it():
    _, methods, _ = texts(ORDERS, control="A")
    assert "controls the family-wise" not in methods
    assert "not assured here, because a period effect was not allowed for" in methods


def test_the_paragraph_gives_gaps_bins_and_weights():
    gapped = long_frame(curves(n_times=14, missing=0.1))
    share = f"{gapped.value.isna().mean():.1%}"
    assert f"filled in the missing values ({share} of all)" in texts(gapped)[1]
    assert f"{share} of the values were missing" in texts(gapped, smooth="none")[1]
    assert "bins of 2" in texts(gapped, bin=2)[1]
    assert [
        "weighted by elapsed time" in texts(PAIRS, weight="time", method=one)[1]
        for one in ("sdrt", "scan")
    ] == [True, False]
    assert "values at tied times" in texts(PAIRS.replace({"time": {1: 0}}), duplicates="mean")[1]
    assert "left out (n = 1)" in texts(PAIRS[6:])[1]


def test_the_sentence_names_the_outcome_the_time_and_the_period():
    values = curves(n=12, n_times=6)
    values[1, :, 2] += 6
    named = long_frame(values, range(0, 90, 15)).rename(
        columns={"time": "time (min)", "value": "hr (bpm)"}
    )
    assert mentions(
        texts(named, locate="max-t")[2], "For hr, ", " bpm (95% CI", "a region at 30 min (higher"
    )
    period = compare(ORDERS, period="period")[0].period_effect
    assert (
        f"(period 2 - period 1) was +{period.estimate:.2f} (two-sided p < 0.001)"
        in texts(ORDERS, period="period")[2]
    )


def test_summaries_ratios_and_margins_in_words():
    times = np.arange(12.0)
    peaks = 4 + np.random.default_rng(0).random((2, 10, 1)) + np.array([0, 2])[:, None, None]
    frame = long_frame(np.exp(-((times - peaks) ** 2) / 9) * np.array([1, 2])[:, None, None], times)
    assert texts(frame, summary="half-area")[0].startswith(
        "For the half-area time, there is evidence that drug tends to be later"
    )
    effect = compare(frame, summary="max", log=True)[0].effect
    headline, methods, result = texts(frame, summary="max", log=True, margin="0.4:2.5")
    assert shows(
        result.partition("ratio (drug over control) was")[2], effect.ratio, effect.ratio_low
    )
    assert headline.endswith(
        "Both: there is a difference, but the effect lies within ratios of 0.4 to 2.5."
    )
    assert mentions(
        methods, "highest observed value", "Wilcoxon's signed rank test", "Schuirmann", "log scale"
    )
    assert (
        "Different: the effect is not shown to lie within -0.1 to 0.1."
        in texts(frame, summary="max", margin=0.1)[0]
    )


@pytest.mark.parametrize(
    ("p_value", "text"),
    [
        (0.0004, "p < 0.001"),
        (0.0496, "p = 0.0496"),
        (0.0504, "p = 0.0504"),
        (0.012, "p = 0.012"),
        (0.456, "p = 0.46"),
        (1, "p > 0.99"),
    ],
)
def test_p_values_as_a_journal_writes_them(p_value, text):
    assert journal_p(p_value, 0.05) == text


@pytest.mark.parametrize(
    "command",
    ["test", "locate", "plot", "report", "inspect", "smooth", "simulate", "study", "power"],
)
def test_the_short_help_is_one_screen(pairfn, command):
    short, whole = pairfn(command, "-h").out, pairfn(command, "--help").out
    assert len(short.splitlines()) <= 24 and f"pairfn {command}" in short.partition("Example")[2]
    assert set(re.findall(r"^  (--[a-z-]+)", short, re.M)) <= set(re.findall(r"--[a-z-]+", whole))
    if command in ("smooth", "power"):
        assert not re.search(
            r"^  --(period|between|model|covariate|joint|summary|log)\b", whole, re.M
        )


def test_an_outcome_that_the_claim_names_is_not_named_twice():
    _, _, result = texts(
        PAIRS[DRUG].drop(columns="condition").rename(columns={"value": "hr"}), against=0
    )
    assert result.startswith("There is evidence that hr tends to be higher than 0")


@pytest.mark.parametrize(
    ("sign", "side", "way"), [(1, "above", "positively"), (-1, "below", "negatively")]
)
@pytest.mark.parametrize("log", [False, True])
def test_the_direction_of_higher_interactions(sign, side, way, log):
    cells = pd.concat([LOADED.assign(side="l"), LOADED.assign(side="r")], ignore_index=True)
    corner = (cells.condition == "drug") & (cells.load == "b") & (cells.side == "r")
    frame = cells.assign(value=np.exp((cells.value + sign * 5 * corner) / 9))
    _, _, result = texts(frame, model="condition * load * side", log=log, smooth="none")
    assert f"in r {'over' if log else 'minus'} in l tends to be {side} {int(log)}" in result

    x, y = np.random.default_rng(0).normal(size=(2, 40, 1))
    values = curves(40, 3)[:1] / 9 + sign * x * y
    slopes = long_frame(np.exp(values / 9), conditions="c").assign(x=x.repeat(3), y=y.repeat(3))
    assert f"the effect of x depends on y, {way}" in texts(slopes, model="x * y", log=log)[2]
