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
# In each, the effect is positive. After the data and the options come the answer's claim, the
# paragraph's claim and the name of the effect. The claims take the word for either sign.
DESIGNS = {
    "paired": (
        PAIRS,
        {"control": "control"},
        "drug tends to be {} than control",
        "the value was {} for drug than for control",
        "difference (drug minus control)",
    ),
    "groups": (
        GROUPS,
        {"between": "arm=a,b"},
        "the difference (drug minus control) tends to be {} in the b group than in the a group",
        "(drug minus control) was {} in the b group than in the a group",
        "(b minus a)",
    ),
    "one curve": (
        GROUPS[GROUPS.condition == "drug"],
        {"between": "arm=a,b"},
        "the value for drug tends to be {} in the b group than in the a group",
        "the value for drug was {} in the b group than in the a group",
        "difference (b minus a)",
    ),
    "crossover": (
        ORDERS,
        {"period": "period", "control": "A"},
        "B tends to be {} than A",
        "the value was {} for B than for A",
        "difference (B minus A)",
    ),
    "constant": (
        PAIRS[DRUG],
        {"against": 0},
        "the value for drug tends to be {} than 0",
        "the value for drug was {} than 0",
        "difference from 0",
    ),
    "factor": (
        PAIRS,
        {"model": "condition", "control": "control"},
        "drug tends to be {} than control",
        "the value was {} for drug than for control",
        "difference (drug minus control)",
    ),
    "slope": (
        SCORED[DRUG],
        {"model": "age"},
        "the value {} with age",
        "the value {} with age",
        "slope",
    ),
    "factor and slope": (
        SCORED,
        {"model": "condition * age", "control": "control"},
        "the difference (drug minus control) {} with age",
        "the difference (drug minus control) {} with age",
        "difference in slopes (drug minus control)",
    ),
    "two factors": (
        LOADED,
        {"model": "condition * load", "control": "control,a"},
        "the difference (drug minus control) tends to be {} for b than for a",
        "the difference (drug minus control) was {} for b than for a",
        "interaction contrast (drug minus control, by b minus a)",
    ),
}

pytestmark = pytest.mark.usefixtures("pages_without_figures")


def texts(data, **options):
    """The headline, the methods and the last paragraph of results."""
    page = report(data, **{"flips": 199} | options)
    found = (
        re.findall(rf'(?:id|class)="{name}">(.*?)</', page, re.S)[-1]
        for name in ("answer", "methods", "result")
    )
    return [html.unescape(text) for text in found]


def printed(pairfn, tmp_path, command, data, *words):
    return " ".join(pairfn(command, save(tmp_path, data), *words).out.split())


def directed(claim, sign, verbs):
    """Fill in the word for the sign. A claim about a slope takes one of the verbs."""
    upward, downward = ("higher", "lower") if "than" in claim else verbs
    return claim.format(upward if sign > 0 else downward)


def from_claim(paragraph, claim):
    """The paragraph from the claim on, which may open a sentence and so have a capital."""
    return paragraph[paragraph.lower().index(claim.lower()) :]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("design", DESIGNS)
def test_the_direction_in_every_sentence(design, sign):
    frame, options, answer, claim, effect_name = DESIGNS[design]
    frame, word = frame.assign(value=sign * frame.value), "higher" if sign > 0 else "lower"
    for alternative in ("two-sided", "greater" if sign > 0 else "less"):
        headline, methods, result = texts(frame, alternative=alternative, **options)
        test = compare(frame, alternative=alternative, flips=199, **options)[-1]
        assert test.effect.estimate * sign > 0 and (test.statistic - test.null_mean) * sign > 0
        assert f"that {directed(answer, sign, ('rises', 'falls'))}" in headline
        assert headline.startswith("There is evidence") and "no clear" not in headline + result
        told = from_claim(result, directed(claim, sign, ("rose", "fell")))
        assert journal_p(test.p_value, 0.05) in told.partition(". ")[0]
        size = told.partition(f"{effect_name} was ")[2].partition(". ")[0]
        assert shows(size.split()[0], test.effect.estimate)
        assert shows(size, test.effect.ci_low, test.effect.ci_high)
        assert ("per unit of age" in size) == ("slope" in design)
        of_region = re.search(r"region, [^(]+\((?:mean difference|slope) (-?[\d.]+)", told)[1]
        assert float(of_region) * sign > 0
        sides = "two-sided," if alternative == "two-sided" else f"one-sided, for {word} values"
        assert f"Tests were {sides}" in methods
        if test.effect.rank_biserial is not None:
            assert 0.5 < test.effect.rank_biserial * sign <= 1
    headline, _, result = texts(frame, alternative="less" if sign > 0 else "greater", **options)
    denied = re.escape(directed(claim, -sign, ("rose", "fell")))
    assert re.search(rf"no clear evidence that [a-z ]*{denied}", result)
    assert "point the other way" in headline and "There is evidence" not in headline
    assert not re.search(r"found (one|\d+) significant", result)


@pytest.mark.parametrize(
    ("design", "words", "said"),
    [
        (
            "paired",
            ["--control=control", "--alternative=less"],
            [
                "no clear evidence that drug is lower than control",
                "one-sided (lower), and alpha is 0.05",
            ],
        ),
        ("paired", [], ["drug tends to be higher than control", "two-sided, and alpha is 0.05"]),
        ("paired", ["--overall"], ["evidence that drug differs from control", ". Alpha is 0.05."]),
        (
            "groups",
            ["--between=arm=a,b", "--alternative=greater"],
            [
                "(drug minus control) tends to be higher in the b group than in the a group",
                "one-sided (higher)",
            ],
        ),
        ("groups", ["--between=arm"], ["Groups a (8), b (9)"]),
        (
            "constant",
            ["--against=1", "--alternative=less"],
            ["no clear evidence that the value for drug is lower than 1", "one-sided (lower)"],
        ),
        (
            "crossover",
            ["--period=period"],
            ["higher than A, allowing for the period.", "two-sided,"],
        ),
        ("crossover", ["--period=period"], ["Sequences A then B (8), B then A (7)"]),
        (
            "factor and slope",
            ["--model=condition*age"],
            ["condition: 2 levels, within subjects age: slope from 21 to 32, between"],
        ),
        (
            "two factors",
            ["--model=condition*load"],
            ["condition:load: (drug - control) in b minus in a"],
        ),
    ],
)
def test_the_question_and_the_facts(pairfn, tmp_path, design, words, said):
    text = printed(pairfn, tmp_path, "test", DESIGNS[design][0], *words)
    assert mentions(text, *said), text


@pytest.mark.parametrize(
    ("design", "method", "said"),
    [
        (
            "paired",
            "sdrt",
            [
                "signed doubly ranked test (Meyer). The p-values are exact",
                "divided by the standard deviation of the differences",
                "signed-rank 95%",
            ],
        ),
        ("paired", "fst-suff", ["sum of signs (Meyer)"]),
        (
            "paired",
            "scan",
            ["The p-values come from 199 random sign flips", "which controls the family-wise"],
        ),
        (
            "groups",
            "sdrt",
            [
                "difference curve between conditions, by Wilcoxon's rank-sum test of double ranks",
                "with no effect the groups have the same distribution",
            ],
        ),
        (
            "one curve",
            "fst-int",
            ["groups were compared by Wilcoxon's rank-sum test of the time averages"],
        ),
        (
            "groups",
            "scan",
            [
                "approximate, and come from the restricted wild cluster bootstrap",
                "approximately controls",
            ],
        ),
        (
            "crossover",
            "sdrt",
            ["period effect was tested by a two-sided rank-sum test of the double ranks"],
        ),
        ("crossover", "fst-int", ["two-sided rank-sum test of the time averages", "no carry-over"]),
        (
            "constant",
            "sdrt",
            ["compared with 0", "symmetric about 0", "pairfn's one-sample form"],
        ),
        (
            "two factors",
            "sdrt",
            [
                "terms condition, load and condition:load were tested by",
                "signed doubly ranked test",
                "of each subject's own contrast",
                "type III",
                "over the 3 terms",
            ],
        ),
        (
            "slope",
            "sdrt",
            [
                "age was a continuous between-subject predictor",
                "double ranks of the residuals",
                "95% confidence interval from the jackknife",
            ],
        ),
    ],
)
def test_the_methods_name_what_was_done(design, method, said):
    frame, options, *_ = DESIGNS[design]
    methods = texts(frame, method=method, **options)[1]
    assert mentions(methods, "with the random seed 0", *said), methods
    # The scan never smooths, so its paragraph has nothing to say about smoothing.
    assert "smooth" not in methods if method == "scan" else "not smoothed" in methods
    assert ("intercept for each subject" in methods) == (design == "two factors")


@pytest.mark.parametrize("design", ["groups", "crossover", "two factors", "slope"])
def test_the_methods_do_not_credit_an_extension_to_the_paper(design):
    frame, options, *_ = DESIGNS[design]
    assert "extension" in texts(frame, **options)[1]


def test_the_verdict_uses_the_adjusted_p(pairfn, tmp_path):
    frame = long_frame(curves(n=12, n_times=6, shift=0.3, seed=3))
    frame = frame.assign(other=curves(n=12, n_times=6, seed=5).ravel())
    first, _ = compare(frame, value="value,other")
    alpha = (first.p_value + first.p_adjusted) / 2
    assert first.p_value < alpha < first.p_adjusted
    words = ["--value=value,other", f"--alpha={alpha}"]
    adjusted = printed(pairfn, tmp_path, "test", frame, *words)
    assert "After adjusting the p-values, there is no clear difference" in adjusted
    assert "there is evidence" not in adjusted.lower()
    unadjusted = printed(pairfn, tmp_path, "test", frame, *words, "--adjust=none")
    assert mentions(
        unadjusted,
        "With no adjustment for multiple tests, there is evidence",
        "There is no clear difference in other",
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


def test_a_claim_about_one_of_several_outcomes_names_it():
    frame = PAIRS.assign(other=curves(n=12, n_times=6, seed=5).ravel())
    found, _, lacking = texts(frame, value="value,other")[0].partition(". ")
    assert "no clear difference in other" in lacking
    assert mentions(found, "There is evidence", "value")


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
    assert re.search(
        r"no clear evidence that (drug is lower than|the value is lower for drug)", said
    )
    assert "no clear evidence that b is lower for drug than for control" in said
    assert "no clear difference" not in said


def test_one_headline_where_the_regions_or_the_methods_disagree():
    values = curves(n=12, n_times=6)
    values[1] += [4, 4, 4, -4, -4, -4]
    headline, _, result = texts(long_frame(values))
    assert headline.startswith("There is no clear evidence")
    assert "There was no clear difference" in result and "differed" not in result
    assert re.search(
        r"In an exploratory analysis, the multiscale scan found 2 significant regions: "
        r"from time 0 to 2 \(mean difference \d.* from time 3 to 5 \(mean difference -\d",
        result,
    )
    headline, methods, _ = texts(long_frame(values), method="sdrt,scan")
    assert headline == (
        "There is evidence, by scan but not by sdrt, that drug differs from control at some times. "
        "The effect may average out over time, since the 95% CI includes 0."
    )
    assert "not adjusted for one another" in methods


def test_each_term_is_told_whether_its_p_value_is_exact(pairfn, tmp_path):
    said = printed(pairfn, tmp_path, "test", SCORED, "--model=condition+age", "--flips=199")
    assert "The p-value of condition is exact. It" in said
    assert "The p-value of age is approximate (a wild bootstrap)." in said


def test_what_is_allowed_for_comes_last():
    speed = np.random.default_rng(0).normal(size=len(PAIRS) // 6)
    frame = PAIRS.assign(speed=speed[PAIRS.groupby(["subject", "condition"]).ngroup()])
    assert texts(frame, method="scan", covariate="speed")[0] == (
        "There is evidence that drug differs from control at some times, allowing for speed."
    )


def test_the_paragraph_drops_its_claim_when_a_warning_voids_it():
    _, methods, _ = texts(ORDERS, control="A")
    assert "controls the family-wise" not in methods
    page = report(ORDERS, control="A", flips=199)
    assert "may not be a real difference here, because a period effect was not allowed for" in page


def test_the_paragraph_gives_gaps_bins_and_weights():
    gapped = long_frame(curves(n_times=14, missing=0.1))
    share = f"{gapped.value.isna().mean():.1%}"
    smoothed, observed = texts(gapped)[1], texts(gapped, smooth="none")[1]
    assert all(f"share of missing values was {share}" in one for one in (smoothed, observed))
    assert "filled in the missing values" in smoothed and "filled" not in observed
    assert "bins of 2" in texts(gapped, bin=2)[1]
    assert [
        "weighted by elapsed time" in texts(PAIRS, weight="time", method=one)[1]
        for one in ("sdrt", "scan")
    ] == [True, False]
    tied = PAIRS.replace({"time": {1: 0}})
    assert "at the same time were replaced by their mean" in texts(tied, duplicates="mean")[1]
    assert "left out of it (n = 1)" in texts(PAIRS[6:])[1]


def test_the_sentence_names_the_outcome_the_time_and_the_period():
    values = curves(n=12, n_times=6)
    values[1, :, 2] += 6
    named = long_frame(values, range(0, 90, 15)).rename(
        columns={"time": "time (min)", "value": "hr (bpm)"}
    )
    at_30 = (values[1, :, 2] - values[0, :, 2]).mean()
    assert mentions(
        texts(named, locate="max-t")[2],
        "difference in hr between",
        " bpm (95% CI",
        f"region, at 30 min (mean difference {at_30:.2f} bpm",
    )
    period = compare(ORDERS, period="period")[0].period_effect
    _, methods, result = texts(ORDERS, period="period")
    assert f"(period 2 minus period 1) was {period.estimate:.2f} (p < 0.001)" in result
    assert "period effect was tested by a two-sided" in methods


def test_the_methods_take_logarithms_and_averages_in_the_order_that_the_analysis_does():
    logarithms = curves(n=12, n_times=6, shift=1)
    frame = long_frame(np.exp(logarithms))
    [of_ratios], [of_logarithms] = compare(frame, log=True), compare(long_frame(logarithms))
    assert of_ratios.effect.estimate == pytest.approx(of_logarithms.effect.estimate)
    assert "time averages of the logarithms" in texts(frame, log=True)[1]


def test_summaries_ratios_and_margins_in_words():
    times = np.arange(12.0)
    peaks = 4 + np.random.default_rng(0).random((2, 10, 1)) + np.array([0, 2])[:, None, None]
    frame = long_frame(np.exp(-((times - peaks) ** 2) / 9) * np.array([1, 2])[:, None, None], times)
    assert texts(frame, summary="half-area")[0].startswith(
        "There is evidence that the half-area time tends to be later for drug than for control"
    )
    effect = compare(frame, summary="max", log=True)[0].effect
    headline, methods, result = texts(frame, summary="max", log=True, margin="0.4:2.5")
    assert shows(
        result.partition("ratio (drug over control) was")[2], effect.ratio, effect.ratio_low
    )
    assert headline.startswith("There is evidence that the maximum value tends to be higher")
    assert headline.endswith("count as equivalent: it lies within ratios of 0.4 to 2.5.")
    assert mentions(
        methods, "highest value", "Wilcoxon's signed rank test", "Schuirmann", "logarithmic scale"
    )
    outside = texts(frame, summary="max", margin=0.1)[0]
    assert outside.startswith("There is evidence")
    assert outside.endswith("Equivalence is not shown: the effect may lie outside -0.1 to 0.1.")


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
    headline, _, result = texts(
        PAIRS[DRUG].drop(columns="condition").rename(columns={"value": "hr"}), against=0
    )
    assert headline == "There is evidence that hr tends to be higher than 0."
    assert ". hr was higher than 0 (" in result.lower()


@pytest.mark.parametrize(("sign", "way"), [(1, "positive"), (-1, "negative")])
@pytest.mark.parametrize("log", [False, True])
def test_the_direction_of_higher_interactions(sign, way, log):
    cells = pd.concat([LOADED.assign(side="l"), LOADED.assign(side="r")], ignore_index=True)
    corner = (cells.condition == "drug") & (cells.load == "b") & (cells.side == "r")
    frame = cells.assign(value=np.exp((cells.value + sign * 5 * corner) / 9))
    _, _, result = texts(frame, model="condition * load * side", log=log, smooth="none")
    assert f"effect of condition depended on load and side, with a {way} interaction" in result
    minus = "over" if log else "minus"
    contrast = f"(drug {minus} control, by b {minus} a, by r {minus} l) was "
    assert (float(result.partition(contrast)[2].split()[0]) - int(log)) * sign > 0

    x, y = np.random.default_rng(0).normal(size=(2, 40, 1))
    values = curves(40, 3)[:1] / 9 + sign * x * y
    slopes = long_frame(np.exp(values / 9), conditions="c").assign(x=x.repeat(3), y=y.repeat(3))
    result = texts(slopes, model="x * y", log=log)[2]
    assert f"The effect of x depended on y, with a {way} interaction" in result
