"""Python gives what the commands give."""

import io

import pandas as pd
import pytest

from pairfn_cli import power, simulate, smooth, study
from tests.support import FLIGHT, curves, long_frame

QUICK = ("--jobs=1", "--reps=40", "--json")


def test_simulate_and_smooth(pairfn):
    for frame, call in (
        (
            simulate(n=4, times=9, shape="plateau", seed=3),
            ("simulate", "--n=4", "--times=9", "--shape=plateau", "--seed=3"),
        ),
        (smooth(FLIGHT, components=2), ("smooth", FLIGHT, "--components=2")),
    ):
        pd.testing.assert_frame_equal(
            frame, pd.read_csv(io.StringIO(pairfn(*call).out)), check_dtype=False
        )


def test_study(pairfn):
    rates = study(n=[8, 9], times=12, shape="linear", method=["sdrt", "scan"], reps=40)
    call = pairfn("study", "--n=8,9", "--times=12", "--shape=linear", "--method=sdrt,scan", *QUICK)
    assert rates.to_dict() == call.json
    assert "<table" in rates._repr_html_()


def test_power_from_a_file_and_from_arrays(pairfn):
    plan = power(FLIGHT, effect=6, n=10, reps=40)
    assert plan.to_dict() == pairfn("power", FLIGHT, "--effect=6", "--n=10", *QUICK).json
    assert f"about {plan.required_n['sdrt']} pairs" in plan._repr_html_()
    values, call = curves(n=12, n_times=5), {"effect": 2, "n": 8, "reps": 40, "method": "scan"}
    assert list(power(values, times=range(5), **call)) == list(power(long_frame(values), **call))


def test_power_against_a_constant_is_that_of_the_differences():
    values, call = curves(n=40, n_times=5), {"effect": 0.5, "n": 12, "reps": 200}
    [single] = power(values[1] - values[0], times=range(5), against=0, **call)
    assert single.power == pytest.approx(power(values, times=range(5), **call)[0].power)
