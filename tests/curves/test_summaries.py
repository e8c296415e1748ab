"""Summaries against closed forms and SciPy; ratios; and equivalence."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from pairfn_cli import UsageError, compare, locate, power
from tests.support import (
    codes,
    crossover_frame,
    curves,
    grouped_frame,
    long_frame,
    mentions,
    read_case,
    refusal,
)

TIMES = np.array([0, 15, 30, 45, 60, 90, 120.0])
PEAK = 4 * TIMES / 45 * np.exp(1 - TIMES / 45)
VALUES = 12 + PEAK + curves(n=12, n_times=7, shift=0.5) / 2
FRAME = long_frame(VALUES, TIMES)
AREAS = integrate.trapezoid(VALUES, TIMES)


def summaries(name, values, times=TIMES, **options):
    return read_case(long_frame(values, times), summary=name, **options).curves.values[..., 0]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *(("auc", 8), ("mean", 8 / 6), ("iauc", 4), ("max", 3), ("min", -1), ("range", 4)),
        *(("time-of-max", 2), ("time-of-min", 6), ("half-area", 2)),
    ],
)
def test_a_triangle_that_sinks_below_its_start(name, expected):
    curve = np.array([1, np.nan, 3, 2, -1.0])  # at times 0, 1, 2, 3, 6, and back at 1 at time 4
    values = np.array([[curve, curve], [curve, [1, 2, 3, 2, -1]]])
    assert summaries(name, values, [0, 1, 2, 3, 6]) == pytest.approx(np.full((2, 2), expected))


@given(st.integers(0, 999))
def test_areas_above_the_start_are_scipys_integrals(seed):
    values = np.random.default_rng(seed).normal(size=(2, 2, 7))
    values[..., 3] = values[..., 0] + 1
    found = zip(
        values.reshape(4, 7),
        summaries("iauc", values).ravel(),
        summaries("half-area", values).ravel(),
        strict=True,
    )
    for curve, area, halfway in found:
        fine = np.linspace(0, 120, 24_001)
        passed = integrate.cumulative_trapezoid(
            np.maximum(np.interp(fine, TIMES, curve) - curve[0], 0), fine, initial=0
        )
        root = optimize.brentq(
            lambda at, passed=passed, fine=fine: np.interp(at, fine, passed) - passed[-1] / 2,
            0,
            120,
        )
        assert (area, halfway) == pytest.approx((passed[-1], root), rel=1e-4)


def test_the_test_of_pairs_is_wilcoxons_and_each_result_has_its_unit():
    named = FRAME.rename(columns={"time": "time (min)", "value": "glucose (mmol/L)"})
    area, peak, when = compare(named, summary="auc,max,time-of-max")
    assert area.p_value == pytest.approx(stats.wilcoxon(*AREAS).pvalue)
    assert peak.p_value == pytest.approx(stats.wilcoxon(*VALUES.max(axis=2)).pvalue)
    assert (area.unit, peak.unit, when.unit) == ("mmol/L × min", "mmol/L", "min")
    assert min(area.p_adjusted, peak.p_adjusted) == pytest.approx(
        3 * min(area.p_value, peak.p_value)
    )
    assert (area.n_times, area.smoothing.method) == (7, "none")


def test_every_design_takes_a_summary_as_it_would_a_curve_of_one_time():
    crossover, (groups, _, _) = (
        crossover_frame(["ABC", "BAC", "CAB", "CBA"] * 2),
        grouped_frame((5, 6)),
    )
    scored = groups.assign(age=groups.subject.str[1:].astype(int))
    for frame, options in (
        (crossover, {"period": "period", "control": "A", "treatment": "B"}),
        (crossover, {"period": "period", "overall": True}),
        (groups, {"between": "arm"}),
        (groups, {"against": 1, "treatment": "drug"}),
        (groups, {"between": "arm", "change": "condition=control,drug"}),
        (scored, {"model": "condition * age"}),
    ):
        peaks = frame.groupby([name for name in frame if name not in ("time", "value")]).value.max()
        direct = compare(peaks.reset_index().assign(time=0), **options)
        assert [(one.p_value, one.effect) for one in compare(frame, summary="max", **options)] == [
            (one.p_value, one.effect) for one in direct
        ]


def test_a_short_curve_is_left_out_and_the_advice_keeps_it():
    short = FRAME[(FRAME.subject != "s1") | (FRAME.time < 100)]
    [result] = compare(short, summary="auc")
    assert (result.n_pairs, result.p_value) == (
        11,
        pytest.approx(stats.wilcoxon(*AREAS[:, 1:]).pvalue),
    )
    assert result.warnings[0].message.endswith("--window 0:90")
    assert codes(compare(short, summary="auc", window="0:90")[0]) == []
    assert "--window 0:90" in refusal(
        FRAME[(FRAME.subject == "s1") | (FRAME.time < 100)], summary="auc"
    )


def test_a_peak_at_the_edge_and_a_curve_with_no_area():
    assert [codes(one) for one in compare(FRAME, summary="auc,max", window="0:15")] == [
        [],
        ["peak-at-edge"],
    ]
    assert codes(compare(long_frame(VALUES + 5 * PEAK, TIMES), summary="max")[0]) == []
    falling = VALUES.copy()
    falling[0, 0] = 20 - TIMES / 20
    [result] = compare(long_frame(falling, TIMES), summary="half-area")
    assert (result.n_pairs, codes(result)[0]) == (11, "no-area")
    assert "no area to halve" in refusal(FRAME.assign(value=-FRAME.time), summary="half-area")


def test_logarithms_give_ratios():
    [ratio], [plain] = (
        compare(FRAME, log=True, baseline="0:0"),
        compare(long_frame(np.log(VALUES), TIMES), baseline="0:0"),
    )
    effect = ratio.effect
    assert (ratio.p_value, effect.estimate) == (plain.p_value, pytest.approx(plain.effect.estimate))
    assert [effect.ratio, effect.ratio_low, effect.ratio_high] == pytest.approx(
        np.exp([effect.estimate, effect.ci_low, effect.ci_high])
    )
    tripled = long_frame(VALUES[[0, 0]] * np.array([1, 3])[:, None, None], TIMES)
    assert compare(tripled, summary="iauc", log=True)[0].effect.ratio == pytest.approx(3)
    [constant] = compare(FRAME.assign(value=6.0), treatment="drug", against=2, log=True)
    assert (constant.effect.ratio, constant.design.against) == (pytest.approx(3), 2)


def test_a_zero_is_refused_only_where_it_would_be_used():
    dosed = FRAME.assign(value=FRAME.value * (FRAME.time > 0))
    assert mentions(refusal(dosed, log=True), "--log", "24 values of 0 or less", "row 1")
    assert "--log" in refusal(dosed, log=True, window="15:", baseline="0:0")
    assert "every min to be above 0" in refusal(dosed, log=True, summary="min")
    assert (
        compare(dosed, log=True, window="15:")[0].p_value
        == compare(FRAME, log=True, window="15:")[0].p_value
    )


@pytest.mark.parametrize(
    ("low", "high", "shift", "verdict"),
    [
        (-1, 1, -0.5, "equivalent"),
        (-1, 1.5, 0.1, "both"),
        (-0.3, 0.3, 1, "different"),
        (-0.1, 0.1, -0.5, "undecided"),
    ],
)
def test_equivalence_is_two_one_sided_tests(low, high, shift, verdict):
    values = 12 + curves(n=12, n_times=7, shift=0.5 + shift)
    gaps = np.diff(integrate.trapezoid(values, TIMES) / 120, axis=0)[0]
    [result] = compare(long_frame(values, TIMES), summary="mean", margin=(low, high))
    expected = max(
        stats.wilcoxon(gaps - low, alternative="greater").pvalue,
        stats.wilcoxon(gaps - high, alternative="less").pvalue,
    )
    found = result.equivalence
    assert (found.p_value, found.verdict) == (pytest.approx(expected), verdict)


@given(st.integers(0, 999), st.floats(0.2, 2), st.sampled_from(["pairs", "groups", "model"]))
def test_equivalence_holds_just_when_the_interval_lies_inside(seed, margin, design):
    frame, values, group = grouped_frame((7, 8), seed=seed)
    options = {"pairs": {}, "groups": {"between": "arm"}, "model": {"model": "condition"}}[design]
    found = compare(frame, margin=margin, **options)[0].equivalence
    assert (found.p_value <= 0.05) == (-margin < found.ci_low and found.ci_high < margin)
    if design == "groups":
        averages = integrate.trapezoid(values[1] - values[0]) / 4
        each = (
            stats.mannwhitneyu(
                averages[group == 1] + side * margin,
                averages[group == 0],
                alternative=name,
                method="exact",
            ).pvalue
            for side, name in ((1, "greater"), (-1, "less"))
        )
        assert found.p_value == pytest.approx(max(each))


def test_a_margin_of_ratios():
    found = compare(FRAME, summary="auc", log=True, margin=1.25)[0].equivalence
    logs = np.log(AREAS[1] / AREAS[0])
    assert (found.low, found.high) == (0.8, 1.25)
    assert found.ci_low < np.exp(np.median(logs)) < found.ci_high
    assert found.p_value == pytest.approx(
        stats.wilcoxon(logs - np.log(1.25), alternative="less").pvalue
    )


def test_locate_gives_the_times_at_which_the_band_lies_inside():
    values = VALUES.copy()
    values[1, :, 3] += 3
    [found] = locate(long_frame(values, TIMES), margin=2)
    assert [one.equivalent for one in found.points] == [
        one.band_low > -2 and one.band_high < 2 for one in found.points
    ]
    assert [(one.start, one.end) for one in found.equivalence.regions] == [(0, 30), (60, 120)]


def test_the_tests_of_equivalence_are_adjusted_together():
    one, other = (one.equivalence for one in compare(FRAME, summary="mean,max", margin=1))
    assert min(one.p_adjusted, other.p_adjusted) == 2 * min(one.p_value, other.p_value)


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (compare, {"summary": "area"}),
        (compare, {"summary": "auc", "circular": 360}),
        (compare, {"margin": "2:1"}),
        (compare, {"margin": 0}),
        (compare, {"margin": "-1:1", "log": True}),
        (compare, {"margin": 0.2, "log": True}),
        (compare, {"margin": 1, "overall": True}),
        (compare, {"against": 0, "log": True}),
        (locate, {"summary": "auc"}),
        (power, {"log": True, "effect": 1}),
    ],
)
def test_usage_errors(call, options):
    with pytest.raises(UsageError):
        call(FRAME, **options)


def test_who_lacks_a_summary_is_not_said_to_lack_values():
    values = np.random.default_rng(0).normal(size=(2, 8, 5))
    values[0, 0, -1] = np.nan
    [result] = compare(long_frame(values), summary="auc")
    [left_out] = [one.message for one in result.warnings if one.code == "unpaired-subjects"]
    assert "1 subject with no summary under one of the conditions" in left_out
