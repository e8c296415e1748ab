"""Clock times, zones and display formats."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from pairfn_cli import compare
from tests.reading.saved import FRAME, HOURS, VALUES, at, times_of, values_of
from tests.support import refusal


@pytest.mark.parametrize(
    "times",
    [
        ["11 AM", "12 PM", "1 PM", "2 PM"],
        ["11am", "noon", "1 p.m.", "2.00 pm"],
        ["11 PM", "12 AM", "1 AM", "2 AM"],
    ],
)
def test_hours_with_am_or_pm(times):
    assert np.diff(times_of(at(times))).tolist() == [3600] * 3
    assert values_of(at(times)).tolist() == VALUES.tolist()


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize("start", ["2024-03-01 21:00", "2024-03-10 00:00"])
def test_a_window_is_on_the_files_own_clock(start, typed):
    moments = pd.date_range(start, periods=4, freq="50min", tz="America/New_York")
    moments += pd.to_timedelta([0, 0, 30, 30], "min")  # the second night's clocks go forward
    frame = at(moments if typed else [one.isoformat() for one in moments])
    window = f"{moments[1]:%H:%M}..{moments[2]:%H:%M}"
    assert values_of(frame, window=window).tolist() == VALUES[..., 1:3].tolist()
    assert "own clock, UTC-05:00" in " ".join(compare(frame, window=window).notes)


@pytest.mark.parametrize(
    ("write", "shown", "unit", "start"),
    [
        (pyreadstat.write_dta, "%tcHH:MM", 1e3, 0),
        (pyreadstat.write_dta, "%tcHH:MM:SS", 1e3, 2e9),
        (pyreadstat.write_dta, "%tcDDmonCCYY", 1e3, 2e9),
        (pyreadstat.write_xport, "TOD8.", 1, 0),
        (pyreadstat.write_xport, "DTDATE9.", 1, 2e9),
        (pyreadstat.write_xport, "TIME8.", 1, -7200),
        (pyreadstat.write_sav, "DATE11", 1, 1.39e10),
    ],
)
def test_a_display_format_hides_nothing(tmp_path, write, shown, unit, start):
    write(at((start + HOURS) * unit), tmp_path / "a", variable_format={"time": shown})
    assert np.diff(times_of(str(tmp_path / "a"))).tolist() == np.diff(HOURS).tolist()


def test_tied_timestamps_go_into_bins():
    frame = at([0, 0, 1, 2])
    assert values_of(frame, bin=2) == pytest.approx(
        np.dstack([VALUES[..., :2].mean(2), VALUES[..., 2:].mean(2)])
    )
    assert "duplicate rows" in refusal(frame)
    assert "duplicate rows" in refusal(pd.concat([FRAME, FRAME]), bin=2)
