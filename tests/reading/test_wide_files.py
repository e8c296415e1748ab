import numpy as np
import pandas as pd
import pytest

from tests.support import codes, curves, long_frame, mentions, read_case, refusal, save, wide_frame

VALUES = curves(n=4, n_times=5).round(2)


def wide(headings, values=VALUES):
    return wide_frame(values, headings)


@pytest.mark.parametrize(
    ("headings", "times"),
    [
        ("-1 -0.5 0 0.5 1", [-1, -0.5, 0, 0.5, 1]),
        ("t1 t2 t3 t4 t10", [1, 2, 3, 4, 10]),
        ("X0 X0.5 X1 X1.5 X2", [0, 0.5, 1, 1.5, 2]),
        ("VO2.50 VO2.75 VO2.100 VO2.125 VO2.200", [50, 75, 100, 125, 200]),
        ("lac.5 lac.10 lac.10.5 lac.20 lac.30", [5, 10, 10.5, 20, 30]),
        ("CO2_0 CO2_1 CO2_2 CO2_3 CO2_4", [0, 1, 2, 3, 4]),
        ("hr0 hr0.5 hr1 hr1.5 hr2", [0, 0.5, 1, 1.5, 2]),
        ("hr1.1 hr1.25 hr1.5 hr1.75 hr1.9", [1.1, 1.25, 1.5, 1.75, 1.9]),
        ("hr-5 hr0 hr5 hr10 hr15", [-5, 0, 5, 10, 15]),
        ("time.1 time.2 time.3 time.4 time.5", [1, 2, 3, 4, 5]),
        ("０ １ ２ ３ ４", [0, 1, 2, 3, 4]),
        ("0:00 1:00 2:00 8:00 24:00", [0, 3600, 7200, 28800, 86400]),
        ("0% 25% 50% 75% 100%", [0, 25, 50, 75, 100]),
        ("00:00 00:01 00:02 00:03 00:04", [0, 60, 120, 180, 240]),
    ],
)
def test_headings_are_times(tmp_path, headings, times):
    frame = wide(headings).assign(site="north", age=40)
    for data in (frame, save(tmp_path, frame), save(tmp_path, frame.iloc[:, ::-1], "reversed.csv")):
        paired = read_case(data, wide=True).curves
        assert (paired.times.tolist(), paired.values.tolist()) == (times, VALUES.tolist())


def test_the_flag_is_named_when_missing_and_when_mistaken():
    for names in ({}, {"condition": "leg"}, {"subject": "who"}):
        assert "add --wide" in refusal(wide("0 1 2 3 4").rename(columns=names))
    assert "add --wide" in refusal(wide("0 1 2 3 4"), value="force")
    assert "drop --wide" in refusal(long_frame(VALUES), wide=True)


def test_a_slip_in_a_heading_drops_no_column():
    assert "'2x'" in refusal(wide("0 1 2x 3 4"), wide=True)


@pytest.mark.parametrize("heading", ["", "NA", "#REF!"])
@pytest.mark.parametrize("time", "04")
def test_numbers_whose_heading_is_lost_are_not_dropped(tmp_path, time, heading):
    path = save(tmp_path, wide("0 1 2 3 4").rename(columns={time: heading}))
    assert f"column {int(time) + 3} holds numbers" in refusal(path, wide=True)


def test_row_numbers_and_empty_columns_need_no_heading(tmp_path):
    path = save(tmp_path, wide("0 1 2 3 4").to_csv().replace("\n", ",\n"))
    assert read_case(path, wide=True).curves.values.tolist() == VALUES.tolist()


def test_a_bad_cell_is_placed(tmp_path):
    frame = wide("0 1 2 3 4").astype(str)
    frame.loc[2, "3"] = "BLQ"
    assert mentions(refusal(save(tmp_path, frame), wide=True), "row 4", "column '3'", "BLQ")


def test_curves_of_different_lengths(tmp_path):
    values = VALUES.copy()
    values[1, 2, 3:] = np.nan
    text = wide("0 1 2 3 4", values).to_csv(index=False).replace(",,", "")
    np.testing.assert_array_equal(read_case(save(tmp_path, text), wide=True).curves.values, values)


def test_repeated_rows_are_trials():
    frame = pd.concat([wide("0 1 2 3 4", VALUES + step).assign(take=step) for step in (-1, 1)])
    assert mentions(refusal(frame, wide=True), "'take'", "--duplicates mean")
    assert read_case(frame, wide=True, duplicates="mean").curves.values == pytest.approx(VALUES)


@pytest.mark.parametrize(
    "stems", [("lac.", "VO2."), ("emg1.", "emg2."), ("hr", "bp"), ("x_", "v_"), ("a_b_", "a_c_")]
)
def test_value_picks_a_stem(stems):
    one, other = (
        wide(" ".join(f"{stem}{time}" for time in (0, 5, 10, 50, 100)), VALUES * k)
        for k, stem in enumerate(stems, 1)
    )
    frame, names = one.merge(other), [stem.rstrip("._") for stem in stems]
    for k, name in enumerate(names, 1):
        case = read_case(frame, wide=True, value=(name,))
        assert (case.about.outcome, case.curves.values.tolist()) == (name, (VALUES * k).tolist())
    assert mentions(refusal(frame, wide=True), *names, "--value")
    assert "no outcome 'glu'" in refusal(frame, wide=True, value="glu")


def test_another_outcome_is_not_tested_under_the_name_asked_for():
    assert "'VO2'" in refusal(wide("VO2.10 VO2.20 VO2.30 VO2.40 VO2.50"), wide=True, value="lac")
    assert codes(read_case(wide("hr0 hr1 hr2 hr3 hr4"), wide=True, value=("pulse",))) == [
        "outcome-renamed"
    ]
    assert codes(read_case(wide("t0 t1 t2 t3 t4"), wide=True, value=("pulse",))) == []


def test_a_time_that_is_written_unlike_its_fellows_is_left_out():
    frame = wide("lac.1 lac.2 lac.3 lac.4 lac.5").assign(**{"lac.1min": 9})
    assert read_case(frame, wide=True).curves.values.tolist() == VALUES.tolist()


def test_stems_in_alphabetical_order_and_with_times_of_two_forms():
    frame = wide("VO2.50 VO2.75 VO2.100 VO2.125 VO2.200")
    assert read_case(frame[sorted(frame)], wide=True).curves.values.tolist() == VALUES.tolist()
    frame = frame.merge(wide("lac_0:01 lac_0:02 lac_0:03 lac_0:04 lac_0:05"))
    assert "not written like" in refusal(frame, wide=True, value="VO2,lac")


def test_negative_times_that_r_has_mangled_are_refused():
    assert "'X.2'" in refusal(wide("X.2 X.1 X0 X1 X2"), wide=True)


def test_a_column_that_only_starts_like_the_others_is_an_ordinary_one():
    values = curves(6, 3)
    frame = wide_frame(values, "Cort0 Cort30 Cort60")
    strangers = frame.assign(**{"cort.rec": 1.5, "cortisol_mean": 2.5, "CortAUC": 3.5})
    case = read_case(strangers, names="Cort{time}")
    assert case.curves.values.tolist() == values.tolist()
    assert any("'cort.rec'" in note for note in case.log.notes)
    for slip in ("CortBaseline", "Cort9O"):
        assert slip in refusal(frame.assign(**{slip: 1.5}), names="Cort{time}")
