"""--align :clock, against pandas' own grouping by the hour."""

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare
from tests.support import mentions, read_case, refusal, save

CLOCK = {"align": ":clock", "duplicates": "mean"}


def recordings(hours=72, step="2h", zones=(None,), first="2024-03-01 14:00"):
    generator = np.random.default_rng(0)
    parts = []
    for subject, side in np.ndindex(6, 2):
        start = pd.Timestamp(first) + pd.Timedelta(days=9 * subject + 4 * side)
        start = start.tz_localize(zones[subject % len(zones)])
        times = pd.date_range(start, start + pd.Timedelta(hours=hours), freq=step, inclusive="left")
        keys = {"subject": f"s{subject}", "condition": ("control", "drug")[side]}
        wall = times.tz_localize(None)
        columns = {"time": times.map(pd.Timestamp.isoformat), "wall": wall}
        parts.append(pd.DataFrame(keys | columns | {"value": generator.normal(size=len(times))}))
    frame = pd.concat(parts, ignore_index=True)
    return frame.drop(columns="wall"), frame.wall


def expected(frame, time, how="mean"):
    table = frame.assign(at=time).pivot_table("value", ["condition", "subject"], "at", how)
    return table.to_numpy().reshape(2, 6, -1)


@pytest.mark.parametrize("how", ["mean", "median"])
def test_days_are_averaged_at_each_time_of_day(how):
    frame, wall = recordings()
    found = read_case(frame, align=":clock", duplicates=how)
    np.testing.assert_allclose(found.curves.values, expected(frame, wall.dt.hour, how))
    assert found.curves.times.tolist() == list(range(0, 86400, 7200))
    assert found.about.preparation.averaged_over == ("day",)
    assert found.about.preparation.trials[0].most == 4


@pytest.mark.parametrize("first", ["2024-03-01 14:00", "2024-10-25 14:00"])
def test_each_subject_keeps_its_own_clock_through_a_change_of_time(tmp_path, first):
    frame, wall = recordings(step="1h", zones=("Europe/Berlin", "America/New_York"), first=first)
    hourly = frame.groupby(["subject", "condition", wall.rename("wall")]).value.mean().reset_index()
    found = read_case(save(tmp_path, frame), **CLOCK).curves
    np.testing.assert_allclose(found.values, expected(hourly, hourly.wall.dt.hour))


def test_a_night_stays_in_one_piece():
    frame, wall = recordings()
    since_eight = (wall.dt.hour - 20) % 24
    night = (wall - pd.Timedelta(hours=20)).dt.date
    baseline = frame.value.where(since_eight == 0)
    change = frame.value - baseline.groupby([frame.subject, night]).transform("first")
    inside = since_eight.between(2, 10)
    found = read_case(frame, baseline="20:00..20:00", window="22:00..06:00", **CLOCK).curves
    assert (found.times / 3600).tolist() == [22, 24, 26, 28, 30]
    np.testing.assert_allclose(
        found.values, expected(frame.assign(value=change)[inside], since_eight[inside])
    )
    assert "one day" in refusal(frame, baseline="23:00..01:00", window="00:30..23:30", **CLOCK)


def test_the_bin_at_midnight_is_one_bin():
    frame, wall = recordings(hours=48, step="20min", first="2024-03-01 00:00")
    found = read_case(frame, bin="1h", **CLOCK).curves
    assert found.times.tolist() == list(range(0, 86400, 3600))
    np.testing.assert_allclose(found.values, expected(frame, wall.dt.round("h").dt.hour))


def test_one_day_needs_no_averaging_and_several_do():
    frame, wall = recordings(hours=24)
    found = read_case(frame, align=":clock").curves
    np.testing.assert_allclose(found.values, expected(frame, wall.dt.hour))
    assert "add --duplicates mean" in refusal(recordings()[0], align=":clock")
    assert "time of day" in str(compare(frame, align=":clock"))


def test_both_alignments_are_offered_and_times_without_a_clock_are_refused():
    frame, _ = recordings()
    assert mentions(refusal(frame), "--align start", "--align :clock --duplicates mean")
    assert "plain numbers" in refusal(frame.assign(time=frame.index % 36), **CLOCK)
    assert "only dates" in refusal(frame.assign(time=frame.time.str[:10]), **CLOCK)


def sensors(spread_of_starts):
    """Every 15 minutes for three days, give or take 20 seconds."""
    frame, wall = recordings(step="15min")
    generator = np.random.default_rng(1)
    curve = frame.groupby(["subject", "condition"]).ngroup()
    seconds = generator.integers(0, spread_of_starts + 1, 12)[curve]
    wall += pd.to_timedelta(seconds + generator.integers(-20, 21, len(frame)), "s")
    return frame.assign(time=wall.map(pd.Timestamp.isoformat)), wall


def binned(frame, bins):
    """The mean of each day's bin, and then of the days, at each time of day."""
    days = frame.assign(day=bins.dt.date, time=bins - bins.dt.normalize())
    days = days.groupby(["subject", "condition", "day", "time"], as_index=False).value.mean()
    return expected(days, days.time)


@pytest.mark.parametrize("width", [None, "15min"])
def test_the_bins_of_sensors_fill_the_day_or_the_window(width):
    frame, wall = sensors(spread_of_starts=899)
    whole = read_case(frame, bin=width, **CLOCK).curves
    assert whole.times.tolist() == list(range(450, 86400, 900))
    np.testing.assert_allclose(whole.values, binned(frame, wall.dt.floor("15min")))
    for window, first in (("11:00..15:00", 40050), ("11:07:30..15:07:30", 40500)):
        part = read_case(frame, bin=width, window=window, **CLOCK).curves
        assert part.times.tolist() == list(range(first, first + 14400, 900))
        assert not np.isnan(part.values).any()


@pytest.mark.parametrize(
    ("width", "window", "hours", "times"),
    [
        ("2h", "13:00..19:00", (13, 19), [14, 16, 18]),
        ("3h", "22:00..06:00", (22, 30), [23.5, 26.5, 29]),
        ("7h", "..23:00", (0, 23), [3.5, 10.5, 18.5]),
    ],
)
def test_bins_hold_the_readings_of_the_window_and_no_others(width, window, hours, times):
    frame, wall = sensors(spread_of_starts=899)
    since_start = ((wall - wall.dt.normalize()).dt.total_seconds() / 3600 - hours[0]) % 24
    frame["value"] = np.where(since_start <= hours[1] - hours[0], since_start + hours[0], 1e6)
    found = read_case(frame, bin=width, window=window, **CLOCK).curves
    assert (found.times / 3600).tolist() == times
    assert np.abs(found.values - times).max() < 0.3


@pytest.mark.parametrize("width", [None, "15min"])
def test_readings_near_the_quarter_hours_are_moved_there_before_the_days_are_cut(width):
    frame, wall = sensors(spread_of_starts=0)
    found = read_case(frame, bin=width, window="22:00..06:00", **CLOCK).curves
    assert found.times.tolist() == list(range(79200, 108001, 900))
    nights = np.roll(binned(frame, wall.dt.round("15min")), 8, axis=2)
    np.testing.assert_allclose(found.values, nights[..., :33])
