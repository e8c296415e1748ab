"""The single curves and differences that a figure shows, against pandas."""

import numpy as np
import pandas as pd
import pytest

from pairfn_cli.settings.analysis import SmoothSettings
from tests.design.gait import gait
from tests.support import (
    all_cases,
    as_array,
    crossover_frame,
    curves,
    grouped_frame,
    long_frame,
    read_case,
)

GAIT = gait(trials=(1, 2))
VALUES = curves()


def drawn(frame, term=None, smoothed=False, **options):
    case = read_case(frame, term, **options)
    fits = case.design.smooth(SmoothSettings(smooth="sc", pve=0.999999)) if smoothed else []
    return case.design.draw(case.curves, fits)


def assert_bundles(found, expected, **closeness):
    assert list(found) == list(expected)
    for name, bundle in expected.items():
        np.testing.assert_allclose(found[name], bundle, **{"atol": 1e-12} | closeness)


def means_by(frame, names):
    """Each subject's mean curve under each name, every cell of the factors counting alike."""
    cells = frame.assign(name=names).groupby(["name", "subject", "shoe", "load", "time"]).value
    table = cells.mean().groupby(["name", "subject", "time"]).mean().unstack()
    subjects = frame.subject.unique()
    return {name: table.loc[name].reindex(subjects).to_numpy() for name in sorted(set(names))}


def test_pairs():
    found = drawn(long_frame(VALUES))
    assert_bundles(found.curves, {"control": VALUES[0], "drug": VALUES[1]})
    assert_bundles(found.differences, {"": VALUES[1] - VALUES[0]})


@pytest.mark.parametrize("turn", [None, 3])
def test_one_curve_against_a_constant(turn):
    frame = long_frame(VALUES[:1], conditions=["x"])
    found = drawn(frame, against=1, circular=turn)
    differences = (VALUES[0] + 0.5) % 3 - 1.5 if turn else VALUES[0] - 1
    assert_bundles(found.curves, {"x": VALUES[0]})
    assert_bundles(found.differences, {"": differences})
    assert (found.curves_smoothed, found.baseline) == (False, 1)
    assert drawn(frame, smoothed=True, against=1, circular=turn).curves_smoothed == (turn is None)


def test_groups():
    frame, values, group = grouped_frame((3, 5))
    for data, differences in (
        (frame, values[1] - values[0]),
        (frame[frame.condition == "drug"], values[1] - values[1].mean(axis=0)),
    ):
        expected = {"a": differences[group == 0], "b": differences[group == 1]}
        assert_bundles(drawn(data, between="arm").differences, expected)


@pytest.mark.parametrize("period", [None, "period"])
def test_several_conditions(period):
    frame = crossover_frame(["ABC", "BCA", "CAB"] * 2, period_effect=9)
    values = as_array(frame)
    found = drawn(frame, overall=True, period=period)
    assert_bundles(found.differences, dict(zip("ABC", values - values.mean(axis=0), strict=True)))


def test_smoothing_gives_each_period_its_mean_back():
    frame = crossover_frame(["ABC", "BCA", "CAB"] * 2, n_times=14, period_effect=90)
    found = drawn(frame, smoothed=True, overall=True, period="period")
    assert_bundles(found.curves, dict(zip("ABC", as_array(frame), strict=True)), atol=5)


def test_a_factor_within_subjects():
    found = drawn(GAIT, "shoe", model="shoe * load")
    means = means_by(GAIT, GAIT.shoe)
    assert_bundles(found.curves, means)
    assert_bundles(found.differences, {"": means["rocker"] - means["control"]})


def test_an_interaction():
    found = drawn(GAIT, "shoe:load", model="shoe * load")
    means = means_by(GAIT, GAIT.shoe + ", " + GAIT.load)
    own_mean = np.mean(list(means.values()), axis=0)
    assert_bundles(found.differences, {name: means[name] - own_mean for name in means})
    assert found.reference == "own mean"


def test_a_slope_between_subjects_is_halved_at_its_mean():
    found = drawn(GAIT, "age", model="shoe + load + age")
    ages = GAIT.groupby("subject").age.first()
    means = means_by(GAIT, np.where(GAIT.age > ages.mean(), "high age", "low age"))
    grand_mean = np.nanmean(list(means.values()), axis=(0, 1))
    expected = {name: means[name] - grand_mean for name in ("low age", "high age")}
    assert_bundles(found.differences, expected)
    assert (found.reference, found.of_groups) == ("grand mean", True)


def test_a_contrast_shows_only_its_two_cells():
    options = {"model": "shoe * load", "contrasts": "shoe | load"}
    frame = pd.concat([GAIT, GAIT[GAIT.shoe == "rocker"].assign(shoe="spiked", value=9.0)])
    cases = all_cases(frame, **options)
    case = next(one for one in cases if one.about.group == {"load": "b"})
    chosen = GAIT[GAIT.load == "b"]
    assert_bundles(case.design.draw(case.curves, []).curves, means_by(chosen, chosen.shoe))


def test_the_time_itself():
    frame = gait(loads="a")
    found = drawn(frame, "time", model="shoe + time")
    means = np.mean(list(means_by(frame, frame.shoe).values()), axis=0)
    assert_bundles(found.differences, {"": means - means.mean(axis=1, keepdims=True)})
