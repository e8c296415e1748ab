"""Which differ? All pairs of groups, --contrasts, and the notes that lead to them."""

import shlex

import pandas as pd
import pytest

from pairfn_cli import DataError, compare
from tests.support import SAMPLES, grouped_frame, mentions, refusal

TRIAL, STRIDES = SAMPLES / "trial.csv", SAMPLES / "strides.csv"


def named(results):
    return [(result.treatment, result.control) for result in results]


def test_all_pairs_of_groups_are_the_single_comparisons_with_the_control_first():
    overall, *pairs = compare(TRIAL, between="arm", all_pairs=True, overall=True)
    assert named(pairs) == [("high", "placebo"), ("low", "placebo"), ("low", "high")]
    assert overall.p_adjusted == compare(TRIAL, between="arm")[0].p_value
    for pair in pairs:
        [alone] = compare(TRIAL, between={"arm": [pair.control, pair.treatment]})
        assert (pair.p_value, pair.effect) == (alone.p_value, alone.effect)
    least = min(pairs, key=lambda pair: pair.p_value)
    assert least.p_adjusted == pytest.approx(3 * least.p_value)
    assert pairs[0].effect.estimate < 0
    said = " ".join(str(pairs[0]).split())
    assert "tends to be lower in the high group than in the placebo group" in said


def test_the_control_among_groups():
    assert named(compare(TRIAL, between="arm", all_pairs=True, control="low"))[:2] == [
        ("placebo", "low"),
        ("high", "low"),
    ]
    assert len(compare(TRIAL, between="arm", overall=True, control="low")) == 3
    assert "--control names 'none'" in refusal(TRIAL, between="arm", all_pairs=True, control="none")


def test_with_two_conditions_the_pairs_are_compared_on_the_difference():
    frame = grouped_frame([5, 5, 5], [0, 2, 9])[0]
    results = compare(frame, between="arm", all_pairs=True)
    assert [list(result.design.sizes) for result in results] == [["a", "b"], ["a", "c"], ["b", "c"]]
    assert [round(result.effect.estimate) for result in results] == pytest.approx([2, 9, 7], abs=1)


def test_contrasts_equal_emmeans():
    # R 4.5.3 and emmeans 2.0.4.
    # d <- subset(read.csv("trial.csv"), time..weeks. == 12)
    # d$arm <- relevel(factor(d$arm), "placebo")
    # contrast(emmeans(lm(value..mmHg. ~ arm + age, d), "arm"), "revpairwise")
    pairs = compare(TRIAL, model="arm + age", contrasts="arm", window="12:12")
    assert named(pairs) == [("high", "placebo"), ("low", "placebo"), ("low", "high")]
    assert [pair.effect.estimate for pair in pairs] == pytest.approx(
        [-12.8172138133, -4.35719560552, 8.46001820775], abs=1e-6
    )
    # d <- subset(read.csv("strides.csv"), time.... == 15 & trial == 1)
    # fit <- lm(value..deg. ~ subject + shoe * incline + speed..m.s., d)
    # contrast(emmeans(fit, ~ shoe | incline), "revpairwise")
    options = {"model": "shoe * incline + speed", "window": "15:15", "where": "trial=1"}
    simple = compare(STRIDES, contrasts="shoe | incline", **options)
    assert [result.group for result in simple] == [{"incline": "level"}, {"incline": "uphill"}]
    assert [result.effect.estimate for result in simple] == pytest.approx(
        [4.08468958411, 3.50231845894], abs=1e-6
    )
    first, second = simple[1].cells
    assert second.adjusted_mean - first.adjusted_mean == pytest.approx(simple[1].effect.estimate)


def test_a_simple_effect_in_a_complete_design_is_the_papers_test_at_that_level():
    options = {"smooth": "none", "duplicates": "mean"}
    uphill = compare(STRIDES, model="shoe * incline", contrasts="shoe | incline", **options)[1]
    [paired] = compare(STRIDES, condition="shoe", where="incline=uphill", **options)
    assert (uphill.statistic, uphill.p_value) == (paired.statistic, paired.p_value)


def test_the_contrast_of_two_levels_is_the_term():
    options = {"model": "shoe * incline + speed", "method": "scan", "flips": 199}
    term = compare(STRIDES, **options)[0]
    [contrast] = compare(STRIDES, contrasts="shoe", **options)
    assert contrast.p_value == term.p_value
    assert contrast.effect.ci_low == pytest.approx(term.effect.ci_low)


@pytest.mark.parametrize(("control", "side"), [("placebo", "lower"), ("high", "higher")])
def test_against_a_control_in_the_right_direction(control, side):
    alternative = {"lower": "less", "higher": "greater"}[side]
    results = compare(
        TRIAL, model="arm + age", contrasts="arm", control=control, alternative=alternative
    )
    assert [result.control for result in results] == [control] * 2
    other = {"placebo": "high", "high": "placebo"}[control]
    claim = f"the value tends to be {side} in the {other} group than in the {control} group"
    assert f"there is evidence that {claim}" in " ".join(str(results).split())


@pytest.mark.parametrize(
    ("contrasts", "said"), [("age", "is a slope"), ("arm | time", "--per time")]
)
def test_only_factors_have_contrasts(contrasts, said):
    assert said in refusal(TRIAL, model="arm * time + age", contrasts=contrasts)


def test_a_contrast_that_rests_on_two_subjects_is_refused():
    trial = pd.read_csv(TRIAL)
    few = trial[(trial.arm != "low") | trial.subject.isin(["sim25", "sim26"])]
    with pytest.raises(DataError, match="rests on"):
        compare(few, model="arm", contrasts="arm")


@pytest.mark.parametrize(
    ("call", "n_results"),
    [
        ([TRIAL, "--between", "arm"], 3),
        ([TRIAL, "--between", "arm", "--covariate", "age"], 3),
        ([TRIAL, "--model", "arm + age"], 3),
        ([SAMPLES / "three_doses.csv", "--overall"], 4),
        ([SAMPLES / "three_arms.csv", "--model", "condition * arm", "--where", "arm!=diet"], 2),
    ],
)
def test_the_follow_up_that_a_note_names_can_be_run(pairfn, call, n_results):
    [note] = (line for line in pairfn("test", *call).err.splitlines() if "Note: To " in line)
    followed = pairfn(
        "test", *call, *shlex.split(note.partition(", add ")[2].rstrip(".")), "--json"
    )
    assert len(followed.results) == n_results and "Note: To " not in followed.err


def test_no_follow_up_is_named_without_evidence():
    assert not mentions(
        " ".join(compare(grouped_frame([6, 6, 6])[0], between="arm").notes), "To see"
    )
