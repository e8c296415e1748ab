import numpy as np
import pandas as pd
import pytest

from tests.support import curves, long_frame, mentions, read_case, refusal, save

VALUES = curves(n=4, n_times=5).round(2)


def wide(headings, values=VALUES):
    frame = long_frame(values).pivot(index=["subject", "condition"], columns="time", values="value")
    return frame.set_axis(headings.split(), axis=1).reset_index()


@pytest.mark.parametrize(
    ("headings", "times"),
    [
        ("-1 -0.5 0 0.5 1", [-1, -0.5, 0, 0.5, 1]),
        ("t1 t2 t3 t4 t10", [1, 2, 3, 4, 10]),
        ("X0 X0.5 X1 X1.5 X2", [0, 0.5, 1, 1.5, 2]),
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
