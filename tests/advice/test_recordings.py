"""`inspect` on arrays, on tables without times, and where there is more than one way on."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from tests.support import SAMPLES, curves, long_frame, save

VALUES = curves(n=12, n_times=4).round(2)
PAIRS = long_frame(VALUES)
TRIAL = PAIRS.assign(subject=np.repeat(np.arange(24), 4)).rename(columns={"condition": "arm"})


@pytest.fixture
def inspect(pairfn, tmp_path):
    def call(data):
        path = save(tmp_path, data) if isinstance(data, pd.DataFrame) else str(data)
        [found] = pairfn("inspect", path, "--json").results
        return found

    return call


def options_of(command):
    return " ".join(shlex.split(command)[3:])


def test_every_array_is_listed_and_none_is_taken_for_the_data(inspect, tmp_path):
    savemat(path := tmp_path / "a.mat", {"s": {"angles": VALUES, "unit": "deg"}, "x": VALUES[0]})
    found = inspect(path)
    listed = [(array["name"], array["shape"], array["holds"]) for array in found["arrays"]]
    assert listed[::2] == [("s.angles", [2, 12, 4], "numbers"), ("x", [12, 4], "numbers")]
    assert (found["command"], found["candidates"]) == (None, {"--sheet": ["s.angles", "x"]})


def test_both_directions_of_a_matrix_are_offered_and_work(inspect, pairfn, tmp_path):
    pre, post = curves(n=10, n_times=7)
    savemat(path := tmp_path / "a.mat", {"pre": pre, "post": post})
    found = inspect(path)
    assert found["command"] is None
    ran = [
        pairfn(*shlex.split(other["command"])[1:], "--json").results[0]
        for other in found["alternatives"]
    ]
    sizes = [(result["n_pairs"], result["n_times"]) for result in ran]
    assert sizes == [(10, 7), (20, 7), (7, 10), (14, 10)]


def test_the_advice_goes_on_past_a_missing_header(inspect, tmp_path):
    path = save(tmp_path, pd.DataFrame(curves(n_times=9)[0]).to_csv(index=False, header=False))
    assert [options_of(other["command"]) for other in inspect(path)["alternatives"]] == [
        "--header-rows 0 --wide --time :order --subject :order --against ___",
        "--header-rows 0 --names {subject} --time :order --against ___",
    ]


def test_a_trial_gets_its_model_too(inspect, pairfn):
    found = inspect(SAMPLES / "trial.csv")
    assert re.search(r"^arm +between ", pairfn("inspect", SAMPLES / "trial.csv").out, re.M)
    assert [options_of(other["command"]) for other in found["alternatives"]] == [
        "--model arm * time"
    ]


@pytest.mark.parametrize(("name", "n_levels"), [("joint", 3), ("channel", 12)])
def test_joints_and_channels_are_analysed_one_by_one(inspect, name, n_levels):
    frame = pd.concat(PAIRS.assign(**{name: f"c{level}x"}) for level in range(n_levels))
    assert options_of(inspect(frame)["command"]) == f"--by {name}"


def test_overlapping_indicators_beside_visits_are_no_curve(inspect):
    frame = TRIAL.rename(columns={"time": "visit"})
    frame = frame.assign(**{f"v{i}": (frame.visit >= i).astype(int) for i in (1, 2, 3)})
    assert options_of(inspect(frame)["command"]) == "--time visit --between arm"


def test_record_id_is_a_subject_and_a_flag_no_covariate(inspect):
    frame = TRIAL.assign(ANL01FL=np.where(TRIAL.subject % 5, "Y", "N"), age=TRIAL.subject % 11)
    found = inspect(frame.rename(columns={"subject": "record_id"}))
    assert options_of(found["command"]) == "--subject record_id --between arm"
    assert found["covariates"] == ["age"]


def test_a_table_of_areas(inspect):
    areas = PAIRS[PAIRS.time == 0].drop(columns="time").rename(columns={"value": "auc"})
    found = inspect(areas.assign(age=np.tile(np.arange(30, 42), 2)))
    assert options_of(found["command"]) == "--time :none --value auc"


def test_trials_in_labels(inspect):
    frame = pd.concat(PAIRS.assign(subject=PAIRS.subject + f"-rep{trial}") for trial in (1, 2))
    expected = "--split subject={subject}-rep{trial} --duplicates mean"
    assert options_of(inspect(frame)["command"]) == expected


def commands_of(found):
    return [options_of(other["command"]) for other in found["alternatives"]]


@pytest.mark.parametrize("ending", ["_T", "T", "_walk"])
def test_short_names_of_trials_count_after_the_label_of_a_subject(inspect, ending):
    frame = pd.concat(PAIRS.assign(subject=PAIRS.subject + f"{ending}{trial}") for trial in (1, 2))
    expected = f"--split subject={{subject}}{ending}{{trial}} --duplicates mean"
    found = inspect(frame)
    may_be_visits = ending != "_walk"
    assert (commands_of(found)[0] if may_be_visits else options_of(found["command"])) == expected
    assert ("nested-subjects" in {one["code"] for one in found["warnings"]}) == may_be_visits
    in_sites = frame.assign(subject="site" + frame.subject.str[1:])
    assert options_of(inspect(in_sites)["command"]) == ""


def test_the_design_is_judged_after_the_labels_are_split(inspect):
    first = np.where(PAIRS.condition == "control", 1, 3).astype(int)
    frame = pd.concat(
        PAIRS.assign(subject=PAIRS.subject + "_trial" + (first + later).astype(str))
        for later in (0, 1)
    )
    expected = "--split subject={subject}_trial{trial} --duplicates mean"
    assert options_of(inspect(frame)["command"]) == expected


def test_labels_and_headings_that_hold_the_condition_and_the_trial(inspect):
    labels = PAIRS.subject + "_" + PAIRS.condition
    frame = pd.concat(PAIRS.assign(subject=labels + f"_trial{trial}") for trial in (1, 2))
    expected = "--split subject={subject}_{condition}_trial{trial} --duplicates mean"
    assert options_of(inspect(frame.drop(columns="condition"))["command"]) == expected
    columns = frame.pivot(index="time", columns="subject", values="value").reset_index()
    expected = "--names {subject}_{condition}_{trial} --duplicates mean"
    assert options_of(inspect(columns)["command"]) == expected


def test_checkboxes_of_redcap_are_neither_a_curve_nor_outcomes(inspect):
    ticks = np.random.default_rng(0).integers(0, 2, (4, len(TRIAL)))
    frame = TRIAL.assign(**{f"meds___{n + 1}": row for n, row in enumerate(ticks)})
    frame["time"] = "week_" + frame.time.astype(int).astype(str) + "_arm_1"
    names = {"subject": "record_id", "time": "redcap_event_name", "value": "hba1c"}
    assert options_of(inspect(frame.rename(columns=names))["template"]) == (
        "--subject record_id --time redcap_event_name --value hba1c --between arm --time-labels ___"
    )


def test_both_alignments_of_recordings_over_days_get_a_command(inspect):
    frame = long_frame(curves(n=4, n_times=200).round(1))
    start = frame.groupby(["subject", "condition"]).ngroup() * pd.Timedelta("100h7min")
    frame["time"] = pd.Timestamp("2024-03-01") + start + frame.time * pd.Timedelta("15min")
    assert commands_of(inspect(frame)) == ["--align start", "--align :clock --duplicates mean"]


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        (np.arange(12) * 5, "--names {subject} --time 1 --against ___"),
        (np.arange(12) + 1, "--wide --time :order --subject 1 --against ___"),
        (np.arange(12) % 2, "--wide --time :order --subject :order --between 1"),
    ],
)
def test_a_first_column_of_times_subjects_or_groups_is_no_measurement(
    inspect, tmp_path, first, expected
):
    matrix = np.column_stack([first, curves(n=12, n_times=9)[0]])
    np.save(path := tmp_path / "a.npy", matrix)
    assert expected in commands_of(inspect(path))


def test_vectors_of_areas_and_cells_of_curves(inspect, pairfn, tmp_path):
    savemat(path := tmp_path / "a.mat", {"pre": VALUES[0, :, 0], "post": VALUES[1, :, 0]})
    ran = [shlex.split(other["command"])[1:] for other in inspect(path)["alternatives"]]
    assert [pairfn(*words, "--json").results[0]["n_pairs"] for words in ran] == [12, 24]
    cells = np.empty((12, 2), dtype=object)
    for place in np.ndindex(12, 2):
        cells[place] = VALUES[place[::-1]]
    savemat(path, {"knee": cells})
    patterns = ["knee.{subject}.{condition}", "knee.{condition}.{subject}"]
    assert inspect(path)["candidates"] == {"--sheet-names": patterns}
