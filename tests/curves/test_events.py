"""--align with a time, or with a column of events."""

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare
from tests.support import codes, curves, long_frame, mentions, read_case, refusal

VALUES = curves(6, 8)
LONG = long_frame(VALUES)
STARTS = np.repeat(np.arange(12) * 37 % 23, 8)
SHIFTED = LONG.assign(time=LONG.time + STARTS, onset=STARTS + 3)


def assert_aligned(frame, step=1, **options):
    found = read_case(frame, **options).curves
    np.testing.assert_allclose(found.times, (np.arange(8) - 3) * step, atol=1e-9)
    np.testing.assert_allclose(found.values, VALUES)


def spelled(minutes, start, form):
    return (pd.Timestamp(start) + pd.to_timedelta(minutes, "min")).dt.strftime(form)


def test_a_number():
    assert_aligned(LONG.assign(time=LONG.time + 100), align=103)
    assert_aligned(LONG.assign(time=LONG.time - 5), align="-2")
    assert_aligned(LONG.assign(time=spelled(LONG.time, "23:58", "%H:%M")), 60, align="00:01")


def test_a_column():
    assert_aligned(SHIFTED, align="onset")
    assert_aligned(SHIFTED.sample(frac=1, random_state=0), align="Onset")
    assert_aligned(SHIFTED.assign(onset=SHIFTED.onset.where(LONG.time == 0)), align="onset")
    assert_aligned(SHIFTED.rename(columns={"onset": "start"}), align="`start`")
    fractions = SHIFTED.assign(time=SHIFTED.time * 0.1 + 1e4, onset=SHIFTED.onset * 0.1 + 1e4)
    assert_aligned(fractions, 0.1, align="onset")


def test_a_column_of_a_wide_file_or_a_joined_table():
    wide = SHIFTED.pivot(index=["subject", "condition", "onset"], columns="time", values="value")
    assert_aligned(wide.reset_index(), wide=True, align="onset")
    events = SHIFTED[["subject", "condition", "onset"]].drop_duplicates()
    assert_aligned(SHIFTED.drop(columns="onset"), join=events, align="onset")


@pytest.mark.parametrize("form", ["%H:%M", "%Y-%m-%d %H:%M"])
def test_events_on_a_clock_that_passes_midnight(form):
    frame = SHIFTED.assign(
        time=spelled(SHIFTED.time, "2024-03-01 23:58", form),
        onset=spelled(SHIFTED.onset, "2024-03-01 23:58", form),
    )
    assert_aligned(frame, 60, align="onset")
    assert "not in the form" in refusal(frame.assign(onset=SHIFTED.onset), align="onset")


def test_units_are_converted_or_refused():
    frame = SHIFTED.assign(onset=SHIFTED.onset * 1000).rename(columns={"onset": "onset (ms)"})
    assert_aligned(frame.rename(columns={"time": "time (s)"}), align="onset")
    assert "unit" in refusal(frame.rename(columns={"time": "time (%)"}), align="onset")


def test_each_trial_has_its_own_event():
    later = SHIFTED.assign(time=SHIFTED.time + 2, onset=SHIFTED.onset + 2)
    trials = pd.concat([SHIFTED.assign(trial=1), later.assign(trial=2)])
    assert_aligned(trials, align="onset", duplicates="mean")
    unlabelled = trials.drop(columns="trial")
    assert "numbers them" in refusal(unlabelled, align="onset", duplicates="mean")


def test_the_window_and_the_baseline_count_from_the_event():
    [found] = compare(SHIFTED, align="onset", baseline=":-1", window="0:")
    [expected] = compare(LONG, baseline=":2", window="3:")
    assert (found.p_value, found.effect.estimate) == (expected.p_value, expected.effect.estimate)
    assert "timed from each curve's onset" in str(found)


def test_events_that_are_missing_or_astray():
    lacking = SHIFTED.assign(onset=SHIFTED.onset.where(SHIFTED.subject != "s2"))
    assert "missing-variable" in codes(read_case(lacking, align="onset"))
    assert "event-outside" in codes(read_case(SHIFTED.assign(onset=STARTS + 9), align="onset"))
    assert codes(read_case(SHIFTED, align="onset")) == []
    assert "along a curve" in refusal(SHIFTED.assign(onset=SHIFTED.time), align="onset")
    worded = SHIFTED.assign(onset=SHIFTED.onset.astype(object).where(STARTS > 0, "none"))
    assert mentions(refusal(worded, align="onset"), "row 1", "--na none")
    assert mentions(refusal(SHIFTED, align="strat"), "no column 'strat'", "start, percent")
