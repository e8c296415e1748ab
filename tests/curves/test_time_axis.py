import numpy as np
import pandas as pd
import pytest

from pairfn_cli import UsageError, compare, locate
from pairfn_cli.curves.curves import History
from tests.support import codes, curves, long_frame, mentions, read_case, refusal

VALUES = curves(n=6, n_times=4)
NIGHT = ["23:00", "23:30", "00:00", "00:30"]


def start_of_each_curve(frame):
    return frame.groupby(["subject", "condition"]).ngroup()


@pytest.mark.parametrize(
    "times",
    [
        ["08:00", "08:30", "09:00", "09:30"],
        ["11:30 AM", "12:00 PM", "12:30 PM", "1:00 PM"],
        NIGHT,
        ["0", "30min", "1h", "1h30m"],
        ["PT0S", "PT30M", "PT1H", "PT1H30M"],
        ["0 days 23:00:00", "0 days 23:30:00", "1 days 00:00:00", "1 days 00:30:00"],
        ["2024-02-29T23:00", "2024-02-29T23:30", "2024-03-01 00:00:00", "2024-03-01T00:30"],
        [f"2024-03-31T{at}" for at in ("01:00+01:00", "01:30+01:00", "03:00+02:00", "01:30Z")],
        ["29FEB2024:23:00:00", "29-Feb-2024 23:30", "1 Mar 2024", "March 1, 2024 12:30 AM"],
        ["13/03/2024 08:00", "13/03/2024 08:30", "13/03/2024 09:00", "13/03/2024 09:30"],
    ],
    ids=lambda times: times[1],
)
def test_forms_of_time_in_any_row_order(times):
    frame = long_frame(VALUES, times)
    for rows in (frame, frame.sample(frac=1, random_state=0), frame.sort_values("time")):
        paired = read_case(rows).curves
        assert np.diff(paired.times).tolist() == [1800] * 3
        assert paired.values.tolist() == VALUES.tolist()


def test_a_whole_day_starts_where_the_rows_do():
    values = curves(n=6, n_times=24)
    frame = long_frame(values, [f"{(9 + hour) % 24:02}:00" for hour in range(24)])
    assert read_case(frame).curves.values.tolist() == values.tolist()
    assert "start of the recording" in refusal(frame.sample(frac=1, random_state=0))


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (["01/02/2024", "01/03/2024", "02/03/2024", "03/03/2024"], "day first or month first"),
        (["2024-03-01T08:00Z", *(f"2024-03-01T09:0{i}" for i in range(3))], "time zone"),
        ([1, 2, 3, 1e300], "too large"),
        (["1", "2", "3", "08:30"], "'08:30' is not written like"),
    ],
)
def test_doubtful_times_are_refused(times, cause):
    assert cause in refusal(long_frame(VALUES, times))


def test_times_that_differ_by_round_off_are_one():
    frame = long_frame(VALUES, [0.1, 0.2, 0.3, 0.4])
    frame.loc[(frame.time == 0.3) & (frame.condition == "drug"), "time"] = 0.1 + 0.2
    assert read_case(frame).curves.values.tolist() == VALUES.tolist()


def test_curves_on_different_days_need_align_start():
    frame = long_frame(VALUES)
    days = pd.to_timedelta(start_of_each_curve(frame), "D")
    frame["time"] = pd.Timestamp("2024-03-01 09:00") + days + pd.to_timedelta(frame.time, "min")
    assert "--align start" in refusal(frame)
    paired = read_case(frame, align="start").curves
    assert (paired.times.tolist(), paired.values.tolist()) == ([0, 60, 120, 180], VALUES.tolist())


def test_align_percent_interpolates_each_curve_over_its_own_length():
    frame = long_frame(VALUES)
    frame["time"] = frame.time * (1 + start_of_each_curve(frame) / 7) + 3
    paired = read_case(frame, align="percent").curves
    assert paired.times.tolist() == list(range(101))
    expected = np.interp(range(101), np.linspace(0, 100, 4), VALUES[1, 2])
    assert paired.values[1, 2] == pytest.approx(expected)


def test_jittered_times_are_binned_blind_to_the_condition():
    values = curves(n=10)
    frame = long_frame(values, np.arange(14) * 10.0)
    frame["time"] += np.random.default_rng(0).uniform(-1, 1, len(frame))
    case, swapped = read_case(frame), read_case(frame, control="drug")
    assert (codes(case), case.curves.values.tolist()) == (["times-binned"], values.tolist())
    assert case.curves.times == pytest.approx(np.arange(14) * 10, abs=1)
    assert swapped.curves.times.tolist() == case.curves.times.tolist()


def test_jitter_of_most_of_a_step_still_finds_the_grid():
    frame = long_frame(curves(n=12, n_times=30), np.arange(30) * 5.0)
    frame["time"] += np.random.default_rng(0).uniform(-2, 2, len(frame))
    about = read_case(frame).about
    assert (about.n_times, about.missing_fraction < 0.03) == (30, True)


def test_conditions_measured_at_alternate_times():
    frame = long_frame(curves(n=12, shift=3))
    frame["time"] += (frame.condition == "drug") / 2
    found = codes(compare(frame)[0])
    assert ("no-shared-times" in found, "no-difference" in found) == (True, False)


def test_an_uneven_grid_with_gaps_is_not_binned():
    times = [0, 0.1, 0.25, 0.5, 1, 2, 4, 8, 24, 48]
    case = read_case(long_frame(curves(12, 10, missing=0.3), times).dropna())
    assert (case.curves.times.tolist(), "times-binned" in codes(case)) == (times, False)


def test_bin_averages_within_each_width():
    values = curves(n_times=8)
    paired = read_case(
        long_frame(values, [f"08:0{minute}" for minute in range(8)]), bin="3min"
    ).curves
    means = [values[..., span].mean(axis=2) for span in (slice(2), slice(2, 5), slice(5, 8))]
    assert paired.values == pytest.approx(np.stack(means, axis=2))


@pytest.mark.parametrize(
    ("times", "window", "kept"),
    [
        ([-2, -1, 0, 1], "-1:0", slice(1, 3)),
        ([-2, -1, 0, 1], ":-1", slice(2)),
        ([0.1, 0.2, 0.1 + 0.2, 0.4], "0.2:0.3", slice(1, 3)),
        (NIGHT, "23:30:00:00", slice(1, 3)),
        (NIGHT, "00:00..", slice(2, 4)),
        (["0 min", "30 min", "60 min", "90 min"], "30:1h", slice(1, 3)),
        ([f"2024-03-0{day}" for day in range(1, 5)], "2024-03-02:2024-03-03", slice(1, 3)),
    ],
)
def test_window_includes_its_ends(times, window, kept):
    paired = read_case(long_frame(VALUES, times), window=window).curves
    assert paired.values.tolist() == VALUES[..., kept].tolist()


def test_mistaken_windows():
    frame = long_frame(VALUES)
    assert mentions(refusal(frame, window="50:60"), "--window", "from 0 to 3")
    for window in ("3:1", "early", "5"):
        with pytest.raises(UsageError, match="window="):
            compare(frame, window=window)


def test_regions_are_labelled_in_the_users_form():
    frame = long_frame(curves(n=10, n_times=4, shift=np.array([0, 9, 9, 0])), NIGHT)
    [region] = locate(frame)[0].regions
    assert (region.start_label, region.end_label) == ("23:30:00", "00:00:00")


def test_a_grid_beyond_the_limit_is_refused_before_it_is_made():
    frame = long_frame(np.ones((2, 5_000, 3)))
    frame["time"] = frame.time * 5_000 + frame.subject.str[1:].astype(int)
    assert mentions(refusal(frame, bin="1"), "150,000,000 values", "100,000,000", "--bin")


@pytest.mark.parametrize(
    ("times", "hours"),
    [
        ("0:00 1:00 4:00 24:00", [0, 1, 4, 24]),
        ("1:00 2:00 4:00 24:00", [1, 2, 4, 24]),
        ("0:00 20:00 22:00 24:00", [0, 20, 22, 24]),
        ("22:00 23:00 24:00 1:00", [22, 23, 24, 25]),
    ],
)
def test_24_00_is_the_end_of_the_day(times, hours):
    frame = long_frame(VALUES, times.split())
    for rows in (frame, frame.sample(frac=1, random_state=0)):
        read = read_case(rows).curves
        assert ((read.times / 3600).tolist(), read.values.tolist()) == (hours, VALUES.tolist())


def test_hours_that_could_be_a_night_are_flagged():
    assert codes(read_case(long_frame(VALUES, ["0:00", "1:00", "2:00", "23:00"]))) == [
        "start-unclear"
    ]


def test_no_step_that_moves_times_can_put_two_values_in_one_cell(monkeypatch):
    def collapse(points, *_):
        return points.moved(np.minimum(points.times, 2)), History()

    monkeypatch.setattr("pairfn_cli.curves.grid.bin_if_jittered", collapse)
    assert mentions(refusal(long_frame(VALUES)), "two values of subject 's1'", "time 2")
