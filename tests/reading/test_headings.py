"""Files with no heading, two rows of them, or digits in a name."""

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare
from tests.reading.saved import FRAME, VALUES, times_of, values_of
from tests.support import codes, curves, long_frame, refusal, save, wide_frame


@pytest.mark.parametrize(("stem", "value"), [("FEV1", None), ("SpO2", None), ("T4", "T4")])
def test_a_stem_may_end_in_a_digit(stem, value):
    frame = wide_frame(VALUES, " ".join(f"{stem}{hour}H" for hour in (1, 2, 8, 12)))
    assert times_of(frame, wide=True, value=value or ()) == [1, 2, 8, 12]
    assert f"'{stem}12H' is time 12H" in " ".join(compare(frame, wide=True, value=value).notes)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_no_header(tmp_path, suffix):
    path, roles = (
        str(tmp_path / f"a.{suffix}"),
        {"subject": "1", "condition": "2", "time": "3", "value": "4"},
    )
    (FRAME.to_csv if suffix == "csv" else FRAME.to_excel)(path, header=False, index=False)
    assert "--header-rows 0" in refusal(path)
    assert "--header-rows 0" in refusal(path, subject="s1", condition="control", time="0")
    assert values_of(path, header_rows=0, **roles).tolist() == VALUES.tolist()


@pytest.mark.parametrize("corner", [("", "subject"), ("subject", "")])
def test_two_rows_of_headings(tmp_path, corner):
    rows = "".join(
        f"s{i}," + ",".join(map(str, own)) + "\n" for i, own in enumerate(np.hstack(VALUES))
    )
    path = save(
        tmp_path, f"A title\n{corner[0]},control,,,,drug,,,\n{corner[1]},0,1,2,3,0,1,2,3\n{rows}"
    )
    assert "--header-rows 2" in refusal(path, wide=True, duplicates="mean", against=0)
    assert values_of(path, header_rows=2, names="{condition}_{time}").tolist() == VALUES.tolist()


def test_a_column_that_need_not_hold_conditions_gets_one_note():
    pairs = long_frame(curves()).rename(columns={"condition": "arm"})
    [note] = compare(pairs, against=0, treatment="drug").notes
    assert "Using column 'arm' as --condition" in note
    [note] = compare(pairs.assign(subject=pairs.subject + pairs.arm), against=0).notes
    assert "'arm', so that column was not taken as the condition" in note


GROWTH = (18 + np.random.default_rng(0).uniform(0.3, 1.5, (7, 10)).cumsum(axis=1)).round(1)
AS_CURVES = {"wide": True, "subject": ":order", "against": 0}


@pytest.mark.parametrize(("name", "write"), [("a.csv", "to_csv"), ("a.xlsx", "to_excel")])
def test_a_growth_curve_in_the_place_of_the_header_is_noticed(tmp_path, name, write):
    data = str(tmp_path / name)
    getattr(pd.DataFrame(GROWTH), write)(data, index=False, header=False)
    assert "header-like-data" in codes(compare(data, **AS_CURVES)[0])
    assert "header-like-data" not in codes(compare(data, header_rows=1, **AS_CURVES)[0])
    assert "--header-rows 0" in refusal(data)


@pytest.mark.parametrize(
    "times",
    [range(19, 29), [19, 20, 21, 22, 23, 24, 25, 26, 27, 29], [1, 2, 4, 7, 10, 14, 21, 28, 42, 56]],
)
def test_times_are_not_taken_for_a_curve(tmp_path, times):
    data = save(tmp_path, pd.DataFrame(GROWTH, columns=list(times)))
    assert "header-like-data" not in codes(compare(data, **AS_CURVES)[0])


def test_the_arm_in_the_name_of_a_redcap_event_is_no_time():
    events = ["baseline_arm_1", "week_4_arm_1"]
    frame = long_frame(curves(n_times=2), times=events)
    assert "baseline_arm_1=___" in refusal(frame, time_labels={"week_4_arm_1": 4})
