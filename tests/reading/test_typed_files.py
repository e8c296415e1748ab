"""Parquet and workbooks, whose cells already have types."""

from datetime import datetime, time, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.support import curves, long_frame, mentions, read_case, refusal, save

VALUES = curves(n=4, n_times=5).round(2)
FRAME = long_frame(VALUES)
MINUTES = [timedelta(minutes=minute) for minute in FRAME.time]
MOMENTS = [datetime(2024, 3, 1) + elapsed for elapsed in MINUTES]
CLOCKS = [time(0, minute) for minute in FRAME.time]


def parquet(folder, **columns):
    table = pa.table({name: pa.array(FRAME[name]) for name in FRAME} | columns)
    pq.write_table(table, folder / "data.parquet", row_group_size=7)
    return str(folder / "data.parquet")


def workbook(folder, **sheets):
    with pd.ExcelWriter(folder / "data.xlsx") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
    return str(folder / "data.xlsx")


@pytest.mark.parametrize(
    "columns",
    [
        {"subject": pa.array(FRAME.subject).dictionary_encode()},
        {"subject": pa.array(FRAME.subject.str[1:].astype(int))},
        {"condition": pa.array(FRAME.condition == "drug")},
        {"value": pa.array([Decimal(f"{value:.2f}") for value in FRAME.value])},
        {"value": pa.array(FRAME.value, pa.float32())},
        {"value": pa.array(FRAME.value.astype(str))},
    ],
)
def test_parquet_column_types(tmp_path, columns):
    assert read_case(parquet(tmp_path, **columns)).curves.values.tolist() == VALUES.tolist()


@pytest.mark.parametrize(
    "times",
    [MOMENTS, pa.array(MOMENTS, pa.timestamp("ns", "Europe/Paris")), MINUTES, CLOCKS],
    ids=["timestamp", "zoned", "duration", "clock"],
)
def test_parquet_times(tmp_path, times):
    paired = read_case(parquet(tmp_path, time=pa.array(times))).curves
    assert paired.times.tolist() == [0, 60, 120, 180, 240]
    assert paired.values.tolist() == VALUES.tolist()


def test_parquet_nulls_and_infinities(tmp_path):
    rest = FRAME.value.tolist()[1:]
    assert np.isnan(read_case(parquet(tmp_path, value=[None, *rest])).curves.values[0, 0, 0])
    assert mentions(refusal(parquet(tmp_path, value=[np.inf, *rest])), "row 1,", "infinite")
    assert mentions(refusal(parquet(tmp_path, value=[[1]] * 40)), "'value'", "list")


def test_damaged_files(tmp_path):
    assert "Parquet file is damaged" in refusal(save(tmp_path, b"PAR1\x15\x04"))
    assert "as a workbook" in refusal(save(tmp_path, b"PK\x03\x04 and no more"))


@pytest.mark.parametrize(
    "times", [FRAME.time * 60, MOMENTS, CLOCKS], ids=["number", "date", "clock"]
)
def test_workbook(tmp_path, times):
    frame = FRAME.assign(time=times, subject=FRAME.subject.str[1:].astype(int))
    paired = read_case(workbook(tmp_path, notes=pd.DataFrame({"a": ["b"]}), data=frame)).curves
    assert (paired.subjects, paired.times[-1]) == (("1", "2", "3", "4"), 240)
    assert paired.values.tolist() == VALUES.tolist()


def test_a_choice_of_sheets_is_the_users(tmp_path):
    path = workbook(tmp_path, raw=FRAME, doubled=FRAME.assign(value=2 * FRAME.value))
    assert mentions(refusal(path), "'raw'", "'doubled'", "--sheet")
    assert mentions(refusal(path, sheet="other"), "'other'", "'raw'")
    for sheet in ("Doubled", "2"):
        assert read_case(path, sheet=sheet).curves.values.tolist() == (2 * VALUES).tolist()


def test_workbook_errors_are_missing_and_text_is_placed(tmp_path):
    def with_first(cell):
        return workbook(tmp_path, data=FRAME.assign(value=[cell, *FRAME.value[1:]]))

    assert np.isnan(read_case(with_first("#DIV/0!")).curves.values[0, 0, 0])
    assert mentions(refusal(with_first("BLQ")), "row 4,", "BLQ")
