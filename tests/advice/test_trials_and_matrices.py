"""`inspect` on the files of clinical trials, and on those that label little."""

import shlex

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare
from tests.support import curves, long_frame, mentions, refusal, save

RANDOM = np.random.default_rng(0)
VALUES = curves(n=12, n_times=4).round(2)
PAIRS = long_frame(VALUES)
TRIAL = PAIRS.assign(subject=np.repeat(np.arange(1001, 1025), 4), time=PAIRS.time + 1)
NUMBER = TRIAL.subject - 1001
SMOOTH = RANDOM.normal(size=(10, 30)).cumsum(axis=1).round(2)


@pytest.fixture
def inspect(pairfn, tmp_path):
    def call(frame, *options):
        [found] = pairfn("inspect", save(tmp_path, frame), "--json", *options).results
        return found

    return call


def options_of(found):
    return " ".join(shlex.split(found["command"] or found["template"])[3:])


@pytest.mark.parametrize("visit", ["VISIT", "visit_no", "VISITNUM"])
def test_a_trials_visits_are_its_times(inspect, visit):
    frame = TRIAL.set_axis(["PATIENT", "THERAPY", visit, "SCORE"], axis=1).assign(
        RELDAYS=7 * TRIAL.time + RANDOM.integers(-3, 4, len(TRIAL)), AGE=30 + NUMBER % 7
    )
    found = inspect(frame.drop(index=[3, 6, 7]))
    assert options_of(found) == f"--time {visit} --value SCORE --between THERAPY"


def test_visits_with_names_need_their_times(inspect):
    frame = TRIAL.set_axis(["PATIENT", "THERAPY", "VISIT", "SCORE"], axis=1)
    frame["VISIT"] = frame.VISIT.map({1: "Baseline", 2: "Week 2", 3: "Week 4", 4: "End"})
    expected = "--time VISIT --value SCORE --between THERAPY --time-labels ___"
    assert options_of(inspect(frame)) == expected
    assert mentions(refusal(frame), "Baseline=___,End=___", expected)


def test_visits_stay_periods_beside_other_times(inspect):
    frame = PAIRS.rename(columns={"time": "q"}).assign(visit=1 + (NUMBER + NUMBER // 12) % 2)
    assert options_of(inspect(frame)) == "--time q --period visit"


def analysis_data():
    """Simulated, in the shape of a CDISC basic data structure."""
    one = pd.DataFrame(
        {
            "STUDYID": "X1",
            "USUBJID": "X1-" + TRIAL.subject.astype(str),
            "SUBJID": TRIAL.subject,
            "SITEID": NUMBER % 3,
            "AGE": 40 + NUMBER % 11,
            "TRTP": TRIAL.condition,
            "TRTPN": NUMBER // 12,
            "TRTA": TRIAL.condition.where(NUMBER != 3, "drug"),
            "AVISIT": "Week " + TRIAL.time.astype(str),
            "AVISITN": TRIAL.time,
            "ADY": 7 * TRIAL.time + NUMBER % 3,
        }
    )
    parts = []
    for place, name in enumerate(["SYSBP", "PULSE"]):
        value = TRIAL.value * (place + 1) + 100
        base = value.groupby(NUMBER).transform("first")
        named = {"PARAM": name.title(), "PARAMCD": name, "PARAMN": place}
        parts.append(one.assign(**named, AVAL=value, BASE=base, CHG=value - base))
    return pd.concat(parts).sort_values(["USUBJID", "PARAMN"], kind="stable")


def test_cdisc_names(inspect):
    found = inspect(analysis_data())
    expected = "--subject USUBJID --time AVISITN --value AVAL --by PARAMCD --between TRTP"
    assert (options_of(found), found["design"]["kind"]) == (expected, "groups")


def test_cdisc_names_of_a_crossover(inspect):
    frame = PAIRS.set_axis(["USUBJID", "TRTP", "ATPTN", "AVAL"], axis=1)
    period = 1 + (NUMBER + NUMBER // 12) % 2
    found = inspect(frame.assign(APERIOD=period, AVISITN=period, TRTA=frame.TRTP))
    assert mentions(options_of(found), "--time ATPTN --value AVAL --condition TRTP", "--period")


def test_a_subject_is_never_offered_as_the_time(inspect):
    frame = TRIAL.rename(columns={"subject": "PATIENT"}).drop(columns="time")
    assert inspect(frame)["candidates"] == {"--time": [":order"]}


def test_indicator_columns_are_no_curve(inspect):
    frame = TRIAL.rename(columns={"time": "visit", "condition": "treat", "value": "fits"})
    frame = frame.join(pd.get_dummies(frame.visit, prefix="v", prefix_sep="", dtype=int))
    assert options_of(inspect(frame)) == "--time visit --value fits --between treat"


@pytest.mark.parametrize("name", ["AGE", "Video", "q"])
def test_no_subject_is_invented(inspect, name):
    frame = pd.DataFrame(VALUES.reshape(24, 4)).assign(state=["sleep", "wake"] * 12)
    found = inspect(frame.assign(**{name: np.arange(24) // 6}))
    assert (found["command"], found["candidates"]["--subject"][-1]) == (None, ":order")


def test_a_unique_column_is_the_first_candidate_for_the_subject(inspect):
    items = {f"item{'abcdefghi'[i % 9]}{'x' * (i // 9)}"[2:]: i for i in range(70)}
    frame = pd.DataFrame({name: RANDOM.permutation(24) // 4 for name in items})
    frame = frame.assign(code=RANDOM.permutation(24) + 100).join(
        pd.DataFrame(VALUES.reshape(24, 4))
    )
    assert inspect(frame)["candidates"]["--subject"][0] == "code"


@pytest.mark.parametrize(
    ("names", "time", "expected"),
    [
        ("S{}", "frame", "--names {subject} --against ___"),
        ("S{}", None, "--names {subject} --time ___"),
        ("{}", "t", "--names ___"),
        ("curve{}", "Percent", "--time Percent --names ___"),
        ("V{}", None, "--names ___ --time ___"),
    ],
)
def test_time_in_rows_is_not_taken_for_time_in_columns(inspect, names, time, expected):
    frame = pd.DataFrame(SMOOTH.T, columns=map(names.format, range(1, 11)))
    if time:
        frame.insert(0, time, range(30))
    assert options_of(inspect(frame)) == expected


def test_numbered_outcomes_beside_a_column_of_times_are_no_curve(inspect):
    frame = long_frame(curves(n=6, n_times=10), np.arange(10) ** 2).rename(
        columns={"time": "minutes"}
    )
    frame = frame.assign(**{f"EMG{i}": frame.value * i for i in (1, 2, 3)}).drop(columns="value")
    assert options_of(inspect(frame)) == "--value EMG1,EMG2,EMG3"


def test_time_in_columns_stays_there_beside_a_column_that_counts(inspect):
    frame = pd.DataFrame(SMOOTH).assign(sample=range(10), id=list("abcdefghij"))
    assert options_of(inspect(frame)) == "--wide --against ___"


def test_with_counted_times_the_advice_goes_on(inspect):
    frame = PAIRS.drop(columns="time").rename(columns={"value": "force"}).assign(emg=PAIRS.value)
    assert inspect(frame, "--time", ":order")["candidates"] == {"--value": ["force", "emg"]}


def test_the_command_comes_first(pairfn, tmp_path):
    path = save(tmp_path, TRIAL.rename(columns={"condition": "therapy"}))
    lines = pairfn("inspect", path).out.splitlines()
    assert lines[lines.index("") + 1] == f"  pairfn test {path} --between therapy"
    assert "cannot be analysed" not in " ".join(lines)


@pytest.mark.parametrize(
    ("name", "sound", "spoilt"),
    [
        ("kept", "yes", "no"),
        ("Excluded", "0", "1"),
        ("check", "good", "bad"),
        ("invalid", "N", "Y"),
    ],
)
def test_a_flag_is_for_where(inspect, name, sound, spoilt):
    rejected = PAIRS.assign(value=PAIRS.value * 9, **{name: spoilt})
    frame = pd.concat([rejected, PAIRS.assign(**{name: sound})])
    message = refusal(frame)
    assert f"To keep one, add --where {name}={sound};" in message
    assert "--change" not in message
    assert compare(frame, where={name: sound})[0].effect == compare(PAIRS)[0].effect
    assert inspect(frame)["candidates"] == {"--where": [f"{name}={sound}"]}


def test_a_flag_of_unknown_sense_leaves_its_level_open():
    frame = pd.concat([PAIRS.assign(flag=1), PAIRS.assign(flag=0)])
    assert "--where flag=___;" in refusal(frame)


@pytest.mark.parametrize(
    ("name", "levels"), [("cue", ["valid", "invalid"]), ("smoked", ["yes", "no"])]
)
def test_a_factor_is_no_flag(name, levels):
    frame = pd.concat([PAIRS.assign(**{name: level}) for level in levels])
    assert f"To analyse each level apart, add --by {name};" in refusal(frame)
