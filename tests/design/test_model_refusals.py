"""Models that the data cannot support."""

import numpy as np
import pytest

from pairfn_cli import compare
from tests.design.gait import FRAME, NUMBER, gait
from tests.support import all_cases, codes, mentions, refusal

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


def test_the_subjects_must_outnumber_the_coefficients():
    numbers = np.random.default_rng(0).normal(size=(9, 8))
    frame = FRAME.assign(**{f"x{i}": numbers[NUMBER, i] for i in range(8)})
    six, seven, eight = ("+".join(f"x{i}" for i in range(n)) for n in (6, 7, 8))
    assert len(all_cases(frame, model=six)) == 6
    assert "rests on" in refusal(frame, model=seven)
    assert "8 coefficients, which is too many for 9" in refusal(frame, model=eight)


def test_a_factor_of_many_numbers_may_be_a_measurement():
    message = refusal(FRAME, model="factor(age)")
    assert mentions(message, "'age' has 9 levels", "write slope(age)")
    assert "levels" not in refusal(FRAME[NUMBER < 3], model="shoe * load * speed")


def test_only_the_terms_that_are_in_the_way_are_named():
    message = refusal(FRAME.assign(twice=2 * FRAME.age), model="shoe + age + twice")
    assert "'age' cannot be told from 'twice':" in message


def test_the_levels_are_listed_for_an_unknown_control():
    assert "Those are 'control', 'rocker'." in refusal(FRAME, model="shoe", control="flat")
    assert "It has none." in refusal(FRAME, model="age", control="flat")


def test_three_numbers_may_be_levels_or_a_slope():
    assert "holds the 3 numbers" in refusal(FRAME.assign(dose=NUMBER % 3), model="dose")
