"""Each warning fires where its assumption fails, is silent elsewhere, and its remedy works."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pairfn_cli import UsageError, compare, locate, power
from tests.support import (
    codes,
    crossover_frame,
    curves,
    grouped_frame,
    long_frame,
    mentions,
    refusal,
    save,
)


def message(result, code):
    return next(one.message for one in result.warnings if one.code == code)


def one_curve(groups):
    values = np.vstack(groups)
    arms = np.repeat(list("abc"[: len(groups)]), [own.size for own in groups])
    return long_frame(values[None], conditions="x").drop(columns="condition").assign(arm=arms)


def trials(counts, draw, n=12):
    """`counts` holds the number of trials for each condition and load."""
    generator, parts = np.random.default_rng(0), []
    for subject, ((condition, load), count) in product(range(n), counts.items()):
        for trial in range(count):
            keys = {
                "subject": subject,
                "condition": condition,
                "load": load,
                "trial": f"{load}{trial}",
            }
            parts.append(pd.DataFrame(keys | {"time": range(5), "value": draw(generator, load)}))
    return pd.concat(parts)


def normal(generator, load):
    return generator.normal(3.0 * (load == "high"), size=5)


@pytest.mark.parametrize("sizes", [(12, 12), (8, 24)])
def test_unequal_spread_concerns_the_rank_tests_and_names_the_scan(sizes):
    generator = np.random.default_rng(0)
    frame = one_curve(
        [generator.normal(0, sd, (n, 20)) for n, sd in zip(sizes, (3, 1), strict=True)]
    )
    ranked, scanned = compare(frame, between="arm", method="sdrt,scan", flips=99)
    assert re.search(
        "Group 'a' varies about (2.[6-9]|3).* as 'b'.*--method scan",
        message(ranked, "unequal-spread"),
    )
    assert "unequal-spread" not in codes(scanned)


def test_a_tiny_wide_group_voids_the_scan_too():
    generator = np.random.default_rng(0)
    frame = one_curve([generator.normal(0, 3, (4, 20)), generator.normal(0, 1, (12, 20))])
    said = message(locate(frame, between="arm", method="scan", flips=99)[0], "unequal-spread")
    assert "only 4 subjects" in said and "--method" not in said


def test_the_orders_of_a_crossover_are_groups():
    frame = crossover_frame(["AB"] * 10 + ["BA"] * 10, 20)
    frame.loc[frame.subject.str[1:].astype(int) > 10, "value"] *= 4
    assert "Order 'B first'" in message(compare(frame, period="period")[0], "unequal-spread")


def test_dropout_in_one_group_makes_no_effect_of_a_shared_course():
    values = np.random.default_rng(0).normal(size=(2, 12, 8)) + 5 * np.arange(8)
    values[1, 2:, 4:] = np.nan
    frame = one_curve(values)
    [result] = compare(frame, between="arm", method="fst-int")
    departures = np.vstack(values) - np.nanmean(values, axis=(0, 1))
    averages = [np.trapezoid(seen := own[~np.isnan(own)]) / (len(seen) - 1) for own in departures]
    # Only two subjects of the second group reach the last four times.
    shift = np.trapezoid(values[1, :, :4].mean(axis=0) - values[0, :, :4].mean(axis=0)) / 3
    assert result.effect.estimate == pytest.approx(shift)
    assert result.p_value == pytest.approx(
        stats.mannwhitneyu(averages[12:], averages[:12], method="exact").pvalue
    )
    assert mentions(
        message(result, "unequal-coverage"),
        "'a' typically covers 0 to 7",
        "'b' typically covers 0 to 3",
    )
    assert codes(compare(frame, between="arm", window=":3")[0]) == []


def test_dropout_under_one_condition_does_not_fool_friedman():
    values = np.random.default_rng(1).normal(size=(3, 14, 8)) + 5 * np.arange(8)
    values[2, :, 4:] = np.nan
    assert (
        compare(long_frame(values, conditions="ABC"), overall=True, method="fst-int")[0].p_value
        > 0.05
    )


def test_a_factor_pooled_unevenly():
    frame = trials({("a", "low"): 6, ("a", "high"): 2, ("b", "low"): 2, ("b", "high"): 6}, normal)
    [pooled] = compare(frame, duplicates="mean")
    assert mentions(
        message(pooled, "factor-pooled"),
        "'high' makes up 25% of those under 'a' and 75%",
        "--by load",
    )
    apart = compare(frame, duplicates="mean", by="load")
    assert pooled.p_value < 0.001 < 0.05 < min(one.p_value for one in apart)
    assert [(one.condition, one.fewest, one.most) for one in apart[0].preparation.trials] == [
        ("a", 2, 2),
        ("b", 6, 6),
    ]


@pytest.mark.parametrize(
    "counts",
    [dict.fromkeys(product("ab", ("low", "high")), 3), {("a", "low"): 3, ("b", "high"): 3}],
)
def test_even_shares_and_labels_of_one_condition_are_no_pooled_factor(counts):
    assert codes(compare(trials(counts, normal), duplicates="mean")[0]) == []


def test_unequal_numbers_of_trials_matter_only_if_skewed(pairfn, tmp_path):
    counts = {("a", "low"): 24, ("b", "low"): 4}
    rare = trials(counts, lambda generator, _: generator.binomial(1, 0.1, 5))
    ranked, scanned = compare(rare, duplicates="mean", method="sdrt,scan")
    assert mentions(
        message(ranked, "unequal-trials"), "24 trials under 'a' and 4 under 'b'", "--method scan"
    )
    assert codes(scanned) == codes(compare(trials(counts, normal), duplicates="mean")[0]) == []
    printed = pairfn("test", save(tmp_path, rare), "--duplicates=mean").out
    assert "(24 under a, 4 under b)" in printed


def test_angles_half_a_turn_apart():
    values = curves(n=10) * 5
    opposed, near = (
        long_frame((values + np.array([0, gap])[:, None, None]) % 360) for gap in (180, 60)
    )
    assert "angles-opposed" in codes(compare(opposed, circular=360)[0])
    assert codes(compare(near, circular=360)[0]) == []


def test_a_fit_that_leaves_the_data():
    assert "fit-out-of-range" not in codes(compare(long_frame(curves(missing=0.1)))[0])
    slopes = np.random.default_rng(0).normal(size=(2, 12, 1)) * np.arange(40.0)
    slopes[np.abs(slopes) > 12] = np.nan  # a steep curve leaves the instrument's range early
    [result] = compare(long_frame(slopes), smooth="sc")
    assert "--smooth none" in message(result, "fit-out-of-range")
    assert "fit-out-of-range" not in codes(compare(long_frame(slopes), smooth="none")[0])


@pytest.mark.parametrize(
    ("first", "second", "sure"),
    [
        ("before", "after", True),
        ("Pre", "Post", True),
        ("second visit", "third visit", True),
        ("Mar", "Apr", True),
        ("December", "January", True),
        ("28/01/2024", "03/02/2024", True),
        ("2024-09-30", "2024-10-01", True),
        ("Sep 2023", "Feb 2024", True),
        ("week 2", "week 10", True),
        ("IV", "IX", True),
        ("10 AM", "2 PM", True),
        ("02/01/2024", "01/02/2024", False),
        ("autumn", "spring", False),
    ],
)
def test_periods_come_in_the_order_of_time(first, second, sure):
    frame = crossover_frame(["AB"] * 6 + ["BA"] * 6, period_effect=3)
    [numbered] = compare(frame, period="period")
    frame["period"] = frame.period.map({1: first, 2: second})
    [result], [listed] = (
        compare(frame, period="period"),
        compare(frame, period={"period": [second, first]}),
    )
    assert (result.period_effect.earlier, result.period_effect.later) == (first, second)
    assert (
        result.period_effect.estimate
        == numbered.period_effect.estimate
        == -listed.period_effect.estimate
        > 0
    )
    assert (codes(result), codes(listed)) == ([] if sure else ["period-order-unknown"], [])
    assert result.effect.estimate == pytest.approx(listed.effect.estimate)


def test_a_list_of_periods_must_be_whole():
    assert "does not list '3'" in refusal(
        crossover_frame(["ABC", "BAC"] * 2), period="period=1,2", overall=True
    )


def test_control_names_a_group_where_each_subject_has_one_curve():
    frame = one_curve(np.random.default_rng(0).normal(size=(3, 6, 4)) + np.arange(3)[:, None, None])
    results = compare(frame, between="arm", control="b", alternative="greater")
    named = [compare(frame, between=f"arm=b,{other}", alternative="greater")[0] for other in "ac"]
    assert [(one.p_value, one.effect) for one in results] == [
        (one.p_value, one.effect) for one in named
    ]
    assert "Keep one" in refusal(frame, between="arm=a,b", control="b")
    with pytest.raises(UsageError, match="direction"):
        compare(grouped_frame((5, 5))[0], between="arm", control="control", alternative="less")


@pytest.mark.parametrize("baseline", ["0:0", "0:2"])
def test_power_adds_no_effect_to_the_baseline(baseline):
    plan = power(
        long_frame(curves(n=12)),
        baseline=baseline,
        effect=0.001,
        method="scan",
        n=12,
        reps=40,
        flips=99,
        target=0.06,
    )
    assert plan[0].power < 0.2
    assert "of the baseline" in plan.effect


@pytest.mark.parametrize(
    ("options", "idle"),
    [
        ({"weight": "time", "method": "scan"}, ["weight"]),
        ({"weight": "time"}, []),
        ({"seed": 3, "flips": 99, "adjust": "bh"}, ["seed", "flips", "adjust"]),
        ({"seed": 3, "flips": 99, "method": "omnibus"}, []),
        ({"smooth": "none", "pve": 0.9}, ["pve"]),
        ({"basis": 8, "knots": 6, "duplicates": "mean"}, ["basis", "duplicates"]),
    ],
)
def test_an_option_that_does_nothing_gets_a_note(options, idle):
    notes = compare(long_frame(curves()), **options).notes
    assert [note.split()[0] for note in notes] == [f"--{name}" for name in idle]
