"""Areas above a baseline, and what may have moved a summary or an average unseen."""

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare, locate, report
from tests.support import codes, curves, long_frame, mentions, read_case

TIMES = np.array([-15, 0, 15, 30, 45, 60, 90, 120.0])
RESPONSE = np.array([0, 0, 2, 6, 3, 2, 1, 0.5])
VALUES = 12 + RESPONSE + curves(n=12, n_times=8, shift=0.5) / 4


def message(result, code):
    return next(notice.message for notice in result.warnings if notice.code == code)


@pytest.mark.parametrize(("name", "expected"), [("iauc", 40), ("half-area", 20)])
def test_an_incremental_area_starts_from_the_baseline(name, expected):
    curve = np.array([1, 3, 4, 4, 4.0])  # 2 above its baseline from time 10 to 30
    frame = long_frame(np.tile(curve, (2, 3, 1)), [-5, 0, 10, 20, 30])
    case = read_case(frame, summary=name, baseline="-5:0", window="10:")
    assert case.curves.values.ravel() == pytest.approx(expected)


def test_the_report_names_the_baseline_and_the_span():
    frame = long_frame(VALUES, TIMES).rename(columns={"time": "time (min)"})
    page = report(frame, summary="iauc", baseline="-15:0", window="15:")
    assert mentions(page, "area above its baseline", "summarised from 15 to 120 min")


@pytest.mark.parametrize("summary", [None, "mean"])
def test_a_baseline_inside_the_average_is_weighed_and_the_remedy_works(summary):
    frame = long_frame(VALUES, TIMES)
    [diluted] = compare(frame, baseline="-15:0", summary=summary)
    warning = message(diluted, "baseline-included")
    assert f"{22.5 / 135:.0%}" in warning
    [mended] = compare(frame, baseline="-15:0", summary=summary, window=warning.split()[-1])
    assert "baseline-included" not in codes(mended)
    assert mended.n_times == 6


def test_a_baseline_that_dilutes_nothing_gets_no_warning():
    frame = long_frame(VALUES, TIMES)
    results = [
        *compare(frame, baseline="-15:-15"),
        *compare(frame, baseline="-15:0", summary="auc,max"),
        *locate(frame, baseline="-15:0", method="scan"),
    ]
    assert not any("baseline-included" in codes(result) for result in results)


def with_gaps(layers, subjects, time):
    values = VALUES.copy()
    values[layers, subjects, time] = np.nan
    return long_frame(values, TIMES)


@pytest.mark.parametrize(
    ("summary", "where"), [("max", "beside their peaks"), ("auc", "where the curves bend")]
)
def test_samples_lost_at_the_peak(summary, where):
    [result] = compare(with_gaps(slice(None), slice(6), 3), summary=summary)
    assert where in message(result, "gaps-in-summary")


def test_more_gaps_in_one_cell():
    values = 5 + curves(n=12, n_times=20) / 4 + np.arange(12)[:, None] * [[[1]], [[3]]]
    values[1, :, 2:18:3] = np.nan
    [result] = compare(long_frame(values), summary="mean")
    assert "more often under one condition" in message(result, "gaps-in-summary")


@pytest.mark.parametrize("summary", ["max", "auc", "time-of-max"])
def test_a_few_gaps_on_a_straight_stretch_are_harmless(summary):
    [result] = compare(with_gaps([0, 1], [2, 7], 6), summary=summary)
    assert "gaps-in-summary" not in codes(result)


def trials(counts):
    generator = np.random.default_rng(0)
    parts = [
        long_frame(generator.normal(size=(1, 8, 10)), conditions=[name]).assign(trial=trial)
        for name, count in counts.items()
        for trial in range(count)
    ]
    return pd.concat(parts)


@pytest.mark.parametrize("method", ["sdrt", "scan"])
def test_peaks_of_unequal_numbers_of_trials(method):
    names = ["max", "min", "range", "iauc", "mean", "auc"]
    results = compare(trials({"a": 6, "b": 4}), duplicates="mean", summary=names, method=method)
    assert ["unequal-trials" in codes(result) for result in results] == [True] * 4 + [False] * 2
    warning = message(results[0], "unequal-trials")
    assert mentions(warning, "6 trials under 'a' and 4 under 'b'", "--summary mean", "--window")


def test_peaks_of_equal_numbers_of_trials_are_fair_but_not_across_a_change():
    [fair] = compare(trials({"a": 4, "b": 4}), duplicates="mean", summary="max")
    assert "unequal-trials" not in codes(fair)
    visits = trials({"pre": 8, "post": 3}).rename(columns={"condition": "visit"})
    [change] = compare(visits, change="visit=pre,post", against=0, duplicates="mean", summary="max")
    assert "unequal-trials" in codes(change)
