"""--divide-by, and the slope."""

import numpy as np
import pytest
from scipy import stats

from pairfn_cli import UsageError, compare, describe
from tests.support import codes, curves, long_frame, mentions, read_case, refusal

TIMES = np.array([0, 1, 2, 5, 9])
VALUES = 20 + curves(n=7, n_times=5, shift=1)
MASS = np.arange(60.0, 67)
FRAME = long_frame(VALUES, TIMES).assign(mass=np.tile(MASS.repeat(5), 2))


def test_each_curve_is_divided_by_its_variable_before_the_baseline():
    frame = FRAME.rename(columns={"value": "value (N)", "mass": "mass (kg)"})
    case = read_case(frame, divide_by="mass", baseline="0:0")
    assert case.curves.values == pytest.approx((VALUES - VALUES[..., :1]) / MASS[:, None])
    assert case.about.unit == "N per kg" and "divided by mass" in str(
        compare(frame, divide_by="mass")
    )


def test_a_divisor_may_be_a_term_too():
    divided = FRAME.assign(value=FRAME.value / FRAME.mass)
    options = {"model": "condition * slope(mass)"}
    assert (
        compare(FRAME, divide_by="mass", **options)[2].effect
        == compare(divided, **options)[2].effect
    )


def test_percent_of_the_baseline_and_the_area_above_it():
    percent = 100 * VALUES / VALUES[..., :2].mean(axis=2, keepdims=True)
    options = {"baseline": "0:1", "divide_by": "baseline"}
    assert read_case(FRAME, **options).curves.values == pytest.approx(percent)
    above = read_case(long_frame(percent - 100, TIMES), baseline="0:1", summary="iauc")
    assert read_case(FRAME, summary="iauc", **options).curves.values == pytest.approx(
        above.curves.values
    )


def test_what_cannot_divide():
    assert mentions(refusal(FRAME.replace(61.0, 0), divide_by="mass"), "row", "above 0")
    assert "changes along a curve" in refusal(FRAME.assign(mass=FRAME.time + 1), divide_by="mass")
    assert "give --baseline" in refusal(FRAME, divide_by="baseline")
    lowered = FRAME.assign(value=FRAME.value - 20)
    assert "no percent" in refusal(lowered, baseline="0:0", divide_by="baseline")
    with pytest.raises(UsageError, match="ratio to the baseline already"):
        compare(FRAME, baseline="0:0", divide_by="baseline", log=True)
    [result] = compare(FRAME.replace(61.0, np.nan), divide_by="mass")
    assert result.n_pairs == 6 and "missing-variable" in codes(result)


def test_a_slope_needs_three_values_and_no_ends():
    values = VALUES.copy()
    values[0, 0, [0, 4]] = values[1, 1, 2:] = np.nan
    case = read_case(long_frame(values, TIMES), summary="slope")
    assert case.about.dropped_subjects == ("s2",) and "short-curves" in codes(case)
    assert case.curves.values[0, 0, 0] == pytest.approx(
        stats.linregress(TIMES[1:4], values[0, 0, 1:4]).slope
    )


def test_rates_of_logarithms_are_differences_with_doubling_times_and_half_lives():
    rates = np.array([0.1, -0.2])[:, None] + np.linspace(-0.03, 0.03, 7) * [[1], [2]]
    frame = long_frame(5 * np.exp(rates[..., None] * TIMES), TIMES).rename(
        columns={"time": "time (h)"}
    )
    [result] = compare(frame, summary="slope", log=True, margin=0.5)
    assert (result.effect.estimate, result.effect.ratio) == (pytest.approx(-0.3), None)
    assert (result.unit, result.equivalence.low) == ("per h", -0.5)
    text = " ".join(str(result).split())
    assert mentions(
        text, "drug - control", "doubling time 6.93 h", "half-life 3.47 h", "-0.300 per h"
    )
    rising, falling = describe(frame, summary="slope", log=True)
    assert (rising.doubling_time, falling.half_life) == pytest.approx(np.log(2) / [0.1, 0.2])
    assert rising.half_life is falling.doubling_time is rising.geometric_mean is None
    with pytest.raises(UsageError, match="Drop baseline"):
        compare(frame, summary="slope", log=True, baseline="0:0")
