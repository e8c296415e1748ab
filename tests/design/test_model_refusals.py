"""Models that the data cannot support."""

import pytest

from pairfn_cli import compare
from tests.design.gait import FRAME, NUMBER, gait
from tests.support import codes, mentions, refusal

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
