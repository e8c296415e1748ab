"""--covariate keeps the question of the call."""

import numpy as np
import pytest
import statsmodels.api as sm

from pairfn_cli import compare
from tests.design.gait import FRAME, NUMBER, ONE_LOAD, of_term
from tests.support import codes, crossover_frame, mentions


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
