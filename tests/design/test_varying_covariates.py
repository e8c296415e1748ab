"""Variables that were taken at each visit, and slopes whose weights are lopsided."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from pairfn_cli import compare, locate
from tests.support import codes, curves, long_frame, refusal

GENERATOR = np.random.default_rng(4)
ARM = np.arange(20) % 2
USUAL = 70 + 8 * ARM + GENERATOR.normal(0, 6, 20)
WEIGHT = USUAL + GENERATOR.normal(0, 0.5, (2, 20))
VALUES = curves(20, 4) + [[[0]], [[0.3]]] * USUAL[:, None]
FRAME = long_frame(VALUES, conditions=["pre", "visit2"])
FRAME["arm"] = np.tile(ARM.repeat(4), 2)
FRAME["weight"] = WEIGHT.repeat(4)
FRAME["usual"] = FRAME.groupby("subject").weight.transform("mean")


def effects(results):
    return np.array([(test.effect.estimate, test.effect.ci_low, test.p_value) for test in results])


def change_in_groups(**covariates):
    """The arm's coefficient for the change, by statsmodels."""
    change = np.trapezoid(VALUES[1] - VALUES[0]) / 3
    table = pd.DataFrame({"change": change, "arm": ARM, **covariates})
    return smf.ols(f"change ~ arm + {' + '.join(covariates)}", table).fit().params["arm"]


def test_a_covariate_taken_at_each_visit_enters_with_its_subject_mean():
    [result] = compare(FRAME, between="arm", covariate="weight")
    expected = change_in_groups(gain=WEIGHT[1] - WEIGHT[0], usual=WEIGHT.mean(axis=0))
    assert result.effect.estimate == pytest.approx(expected)
    assert result.effect.ci_low < 0 < result.effect.ci_high
    assert "condition:mean(weight)" in result.design.terms
    [spelled_out] = compare(FRAME, between="arm", covariate="weight,mean(weight)")
    assert spelled_out.effect.estimate == pytest.approx(expected)


def test_so_does_a_factor():
    smokes = np.array([np.arange(20) % 3 == 0, np.arange(20) % 5 < 2]) * 1.0
    frame = FRAME.assign(smokes=np.where(smokes.repeat(4), "yes", "no"))
    [result] = compare(frame, between="arm", covariate="smokes")
    expected = change_in_groups(took_up=smokes[1] - smokes[0], usual=smokes.mean(axis=0))
    assert result.effect.estimate == pytest.approx(expected)


def test_a_slope_that_hardly_varies_within_subjects_names_their_means():
    [_, slope] = compare(FRAME, model="condition + weight")
    [warning] = [notice for notice in slope.warnings if notice.code == "varies-little-within"]
    share = WEIGHT.var(axis=0).mean() / WEIGHT.var()
    assert f"{share * 100:.2g}%" in warning.message
    followed = compare(FRAME, model=f"condition + {warning.message.split()[-1]}")
    assert effects(followed) == pytest.approx(effects(compare(FRAME, model="condition + usual")))
    assert followed[1].term == "mean(weight)"
    assert "varies-little-within" not in codes(followed[1])


def test_the_mean_counts_each_curve_once():
    trials = [long_frame(curves(12, 4, seed)).assign(trial=seed) for seed in range(3)]
    frame = pd.concat(trials, ignore_index=True)
    frame["load"] = GENERATOR.integers(1, 4, 72).repeat(4) + frame.subject.str[1:].astype(int)
    frame["usual"] = frame.groupby("subject").load.transform("mean")
    frame = frame.drop(columns="trial")[(frame.time < 3) | (frame.trial > 0)]
    found, expected = (compare(frame, model=f"condition * {x}") for x in ("mean(load)", "usual"))
    assert effects(found) == pytest.approx(effects(expected))


def test_the_mean_of_the_baselines():
    usual = FRAME.subject.map(FRAME[FRAME.time == 0].groupby("subject").value.mean())
    options = {"baseline": "0:0", "window": "1:"}
    found = compare(FRAME, model="condition * mean(baseline)", **options)
    expected = compare(FRAME.assign(usual=usual), model="condition * usual", **options)
    assert effects(found) == pytest.approx(effects(expected))


def test_a_column_that_is_named_like_a_mean_is_itself():
    named = FRAME.assign(**{"mean(weight)": FRAME.usual**2})
    [result] = compare(named, between="arm", covariate="mean(weight)")
    assert result.design.variables[-1].high == pytest.approx(named["mean(weight)"].max())


def test_the_advice_for_a_mean_among_pairs_can_be_followed():
    message = refusal(FRAME, covariate="mean(weight)")
    assert len(compare(FRAME, model=message.split("--model ")[1].strip("'"))) == 3


@pytest.mark.parametrize(("doses", "exact"), [([0, 1, 3, 10], False), ([0, 2, 4, 6], True)])
def test_only_even_doses_give_an_exact_p(doses, exact):
    values = np.concatenate([curves(9, 5, seed) for seed in (0, 1)])
    frame = long_frame(values, conditions=doses).rename(columns={"condition": "dose"})
    [ranks], [times] = compare(frame, model="slope(dose)"), locate(frame, model="slope(dose)")
    assert ranks.design.own_contrasts == exact
    for result in (ranks, times):
        assert result.p_method == ("exact" if exact else "approximate")
