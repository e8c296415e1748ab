"""--against, --circular, --change and --baseline: each is the plain test of other curves."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pairfn_cli import UsageError, compare, locate
from tests.support import codes, curves, long_frame, mentions, read_case, refusal

VALUES = curves(n=10, shift=0.5)
DIFFERENCES = VALUES[1] - VALUES[0]


def essence(results):
    return [
        number for one in results for number in (one.statistic, one.p_value, one.effect.estimate)
    ]


def test_against_is_the_test_of_the_two_halves():
    frame = long_frame(DIFFERENCES[None] + 7, conditions=["x"]).drop(columns="condition")
    halves = long_frame(np.stack([-DIFFERENCES, DIFFERENCES]) / 2)
    results = compare(frame, against=7, method="all")
    assert essence(results) == pytest.approx(essence(compare(halves, method="all")))
    assert (results[0].design.kind, results[0].control) == ("one-sample", None)
    assert [one.mean_difference for one in locate(frame, against=7)[0].points] == pytest.approx(
        DIFFERENCES.mean(axis=0)
    )


def test_against_keeps_ties_at_a_large_level():
    tenths = np.array([1, -1, 2, 2, -3, 4, 5, 1])
    frame = long_frame(1e6 + tenths[None, :, None] / 10, conditions=["x"])
    assert (
        compare(frame, against=1e6)[0].statistic
        == stats.wilcoxon(tenths, alternative="greater").statistic
    )


def test_against_needs_one_curve_for_each_subject():
    assert mentions(refusal(long_frame(VALUES), against=0), "2 conditions", "--by condition")
    assert len(compare(long_frame(VALUES), against=0, by="condition")) == 2


@pytest.mark.parametrize("turn", [360, 2 * np.pi])
@pytest.mark.parametrize(
    "options", [{}, {"bin": 3}, {"align": "percent"}, {"baseline": "0:2"}, {"duplicates": "mean"}]
)
def test_angles_give_what_their_unwrapped_selves_give(turn, options):
    values = VALUES * turn / 100
    frame = long_frame(values)
    if "duplicates" in options:
        frame = pd.concat(
            frame.assign(value=frame.value + step * turn / 50, trial=step) for step in (-1, 1)
        )
    wrapped, options = frame.assign(value=frame.value % turn), options | {"smooth": "none"}
    assert essence(compare(wrapped, circular=turn, **options)) == pytest.approx(
        essence(compare(frame, **options))
    )


@pytest.mark.parametrize(("turn", "start"), [(360, 0), (360, -180), (2 * np.pi, -np.pi)])
def test_values_that_wrap_are_noticed(turn, start):
    wrapped = long_frame(start + (VALUES * turn / 100) % turn)
    assert "values-look-circular" in codes(compare(wrapped)[0])
    assert "values-look-circular" not in codes(compare(wrapped, circular=turn)[0])
    noise = long_frame(start + turn * np.random.default_rng(0).random((2, 10, 14)))
    assert "values-look-circular" not in codes(compare(noise)[0])


def test_change_tests_the_interaction():
    before = curves(n=10, seed=1)
    frame = pd.concat(
        [long_frame(before).assign(phase="pre"), long_frame(before + VALUES).assign(phase="post")]
    )
    assert essence(compare(frame, change="phase=pre,post")) == pytest.approx(
        essence(compare(long_frame(VALUES)))
    )
    [result] = compare(
        frame[(frame.subject != "s1") | (frame.phase == "pre")], change={"phase": ["pre", "post"]}
    )
    assert (result.dropped_subjects, result.preparation.change) == (("s1",), "phase=pre,post")


def test_baseline_comes_after_align_and_before_window():
    frame = long_frame(VALUES)
    frame["time"] += 100 * (frame.condition == "drug")
    case = read_case(frame, align="start", baseline="0:2", window="3:")
    assert case.curves.values == pytest.approx(
        VALUES[..., 3:] - VALUES[..., :3].mean(axis=2, keepdims=True)
    )


def test_a_curve_with_no_baseline_is_named():
    values = VALUES.copy()
    values[1, 4, :2] = np.nan
    [result] = compare(long_frame(values), baseline=(0, 1))
    assert (result.dropped_subjects, codes(result)[0]) == (("s5",), "no-baseline")


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"period": "p", "between": "g"}, "by="),
        ({"overall": True, "method": "fst-suff"}, "sdrt, fst-int"),
        ({"overall": True, "alternative": "less", "control": "a"}, "no direction"),
        ({"against": 0, "overall": True}, "one curve"),
        ({"joint": True, "value": "a,b", "method": "omnibus"}, "sdrt or scan"),
        ({"joint": True, "value": "a"}, "two or more"),
        ({"change": "phase=pre"}, "FROM,TO"),
        ({"circular": 0}, "360"),
    ],
)
def test_unsupported_combinations_say_what_is(options, remedy):
    with pytest.raises(UsageError, match=remedy):
        compare(long_frame(VALUES), **options)


def test_a_column_of_groups_is_not_taken_for_the_condition():
    frame = long_frame(DIFFERENCES[None], conditions=["x"]).drop(columns="condition")
    grouped = frame.assign(arm=frame.subject < "s4")
    assert essence(compare(grouped, against=0)) == essence(compare(frame, against=0))
