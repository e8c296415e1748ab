"""Designs and values that are not what they seem, and the advice that mends them."""

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import UsageError, compare, describe
from tests.support import SAMPLES, codes, curves, long_frame, mentions, refusal

GROUPS = {"between": "arm", "flips": 99}


def trial(n=20, times=range(6), seed=0, **columns):
    """Two arms that take turns. Each further column is a function of the subject's number."""
    subject, time = (grid.ravel() for grid in np.meshgrid(range(n), times, indexing="ij"))
    frame = pd.DataFrame({"subject": subject, "arm": np.array(["placebo", "verum"])[subject % 2]})
    values = np.random.default_rng(seed).normal(20, size=len(frame))
    further = {name: list(map(of_subject, subject)) for name, of_subject in columns.items()}
    return frame.assign(time=time, value=values, **further)


def message(results, code):
    [text] = (notice.message for notice in results[0].warnings if notice.code == code)
    return text


@pytest.mark.parametrize("column", ["cage", "Litter ID", "family", "site"])
@pytest.mark.parametrize("design", [{"between": "arm"}, {"model": "arm"}])
def test_subjects_that_share_a_cage_within_one_group(column, design):
    frame = trial(24, **{column: lambda subject: subject % 12})
    said = message(compare(frame, flips=99, **design), "nested-subjects")
    assert mentions(said, "24 subjects", "12 levels", "--subject", column, "--duplicates mean")
    [mended] = compare(frame, subject=column, duplicates="mean", flips=99, **design)
    assert mended.n_pairs == 12 and "nested-subjects" not in codes(mended)


@pytest.mark.parametrize("cage", [lambda subject: subject // 4, lambda subject: subject])
def test_cages_that_hold_both_groups_or_one_subject_are_no_fault(cage):
    assert not compare(trial(cage=cage), **GROUPS)[0].warnings


def test_one_cage_for_each_group_has_no_remedy():
    said = message(compare(trial(cage=lambda subject: subject % 2), **GROUPS), "nested-subjects")
    assert "--subject" not in said


@pytest.mark.parametrize(
    ("endings", "warned"),
    [
        (("_trial1", "_trial2"), True),
        (("-L", "-R"), True),
        ((" left", " right"), True),
        (("L", "R"), True),
        (("-001", "-002"), False),
        (("_al", "_ar"), False),
    ],
)
def test_labels_that_end_in_a_trial_or_a_side(endings, warned):
    frame = long_frame(curves(n=12))
    labels = {f"s{at + 1}": f"P{at // 2}{endings[at % 2]}" for at in range(12)}
    [result] = compare(frame.assign(subject=frame.subject.map(labels)))
    assert ("nested-subjects" in codes(result)) == warned


def test_a_label_that_changes_on_every_row():
    frame = trial().assign(subject=range(120))
    assert "--subject" in message(compare(frame, **GROUPS), "single-values")
    assert mentions(refusal(frame, model="arm * time"), "single value", "--subject")


@pytest.mark.parametrize("option", [{"subject": ":order"}, {"pair_by_position": True}])
def test_rows_in_no_order_make_no_curves(option):
    frame = trial().drop(columns="subject")
    call = option | ({"between": "arm"} if "subject" in option else {"condition": "arm"})
    expected = compare(frame, **call)[0].statistic
    assert compare(frame.sort_values("time", kind="stable"), **call)[0].statistic == expected
    assert "order of the rows" in refusal(frame.sample(frac=1, random_state=0), **call)


@pytest.mark.parametrize(
    ("times", "code"),
    [
        ([0, 4, 8, 12, 99], 99),
        ([0, 4, 12, 24, 52, 99], 99),
        ([-99, 1, 2, 3], -99),
        ([1, 2, 3, 777], 777),
        ([0, 14, 28, 42, 98], None),
        ([0, 33, 66, 99], None),
        ([0, 1, 2, 24, 96], None),
    ],
)
def test_a_code_among_the_visits(times, code):
    frame = trial(times=times)
    results = compare(frame, **GROUPS)
    assert ("suspect-time" in codes(results[0])) == (code is not None)
    if code is not None:
        assert f"--where 'time!={code}'" in message(results, "suspect-time")
        for mended in ({"where": f"time!={code}"}, {"window": "0:60"}):
            assert not compare(frame, **mended, **GROUPS)[0].warnings


@pytest.mark.parametrize(
    ("column", "marked", "plain"), [("EVID", 1, 0), ("mdv", 1, 0), ("DTYPE", "LOCF", "")]
)
def test_rows_that_a_standard_column_marks(column, marked, plain):
    frame = trial()
    frame[column] = np.where((frame.time == 5) & (frame.subject < 3), marked, plain)
    said = message(compare(frame, **GROUPS), "rows-not-measured")
    assert mentions(said, "3 values", f"--where '{column}!={marked}'")
    [mended] = compare(frame, where=f"{column}!={marked}", **GROUPS)
    [blanked] = compare(frame.assign(value=frame.value.mask(frame[column] == marked)), **GROUPS)
    assert mended.effect == blanked.effect and not mended.warnings + blanked.warnings


def test_circular_is_advised_only_where_it_is_taken():
    frame = trial()
    frame["value"] = (10 * (frame.value - 20)) % 360
    for call in (compare, describe):
        assert "--circular" not in message(call(frame, between="arm"), "values-look-circular")
    pairs = frame.assign(subject=frame.subject // 2)
    assert "--circular 360" in message(compare(pairs, baseline="0:0"), "values-look-circular")
    assert "--circular" not in message(compare(pairs, summary="mean"), "values-look-circular")


def test_a_note_says_when_the_control_was_chosen_by_its_name():
    frame = long_frame(curves(shift=1), conditions=("rest", "exercise"))
    for design in ({}, {"model": "condition"}):
        guessed = compare(frame, **design)
        assert mentions(guessed.notes[0], "'exercise' was taken as the control", "--control rest")
        stated = compare(frame, control="rest", **design)
        assert not stated.notes
        assert stated[0].effect.estimate == pytest.approx(-guessed[0].effect.estimate)
    assert not compare(long_frame(curves())).notes


def test_contrasts_at_each_level_need_the_interaction():
    with pytest.raises(UsageError, match="without their interaction"):
        compare(SAMPLES / "strides.csv", model="shoe + incline", contrasts="shoe | incline")


def test_contrasts_of_small_groups_cannot_pass_the_adjustment():
    frame = trial(9, arm=lambda subject: "abc"[subject % 3])
    frame["value"] += 50 * (frame.subject % 3)
    results = compare(frame, model="arm", contrasts="arm")
    assert f"below {results[0].p_adjusted:.3g}" in message(results, "too-few-pairs")


@pytest.mark.parametrize(("n", "warned"), [(11, True), (12, False)])
def test_a_bootstrap_of_a_small_group(n, warned):
    assert ("few-subjects" in codes(compare(trial(n), method="scan", **GROUPS)[0])) == warned
    assert "few-subjects" not in codes(compare(trial(n), **GROUPS)[0])


def test_a_brief_effect_that_the_rank_test_misses_and_the_scan_finds():
    frame = trial(30, range(32), seed=3)
    frame["value"] += 3 * np.random.default_rng(1).normal(size=15)[frame.subject // 2]
    assert not compare(frame, **GROUPS)[0].warnings
    frame["value"] += 40 * ((frame.time == 5) & (frame.arm == "verum"))
    assert "--method scan" in message(compare(frame, smooth="none", **GROUPS), "brief-effect")
    assert compare(frame, method="scan", **GROUPS)[0].p_value <= 0.05


@pytest.mark.parametrize(("bend", "warned"), [(0, False), (2, True)])
def test_slopes_of_a_bent_curve_over_different_spans(bend, warned):
    frame = trial(40)
    frame["value"] += bend * frame.time**2 + 3 * frame.time
    frame = frame[(frame.subject % 4 != 1) | (frame.time < 4)]
    results = compare(frame, summary="slope", **GROUPS)
    assert ("gaps-in-summary" in codes(results[0])) == warned
    [mended] = compare(frame, summary="slope", impute=True, **GROUPS)
    assert mended.effect.ci_low < 0 < mended.effect.ci_high


def test_a_baseline_near_zero_is_named():
    frame = trial()
    call = {"baseline": "0:0", "between": "arm"}
    assert not describe(frame, divide_by="baseline", **call)[0].warnings
    frame.loc[(frame.subject == 7) & (frame.time == 0), "value"] = 0.2
    said = message(describe(frame, divide_by="baseline", **call), "unsteady-baseline")
    assert mentions(said, "'7' has a baseline of 0.2", "--log")
    assert not describe(frame, log=True, **call)[0].warnings


def test_blank_ends_are_not_stretched_in_silence():
    values = curves(n_times=6)
    values[1, 2, 4:] = np.nan
    frame = long_frame(values)
    assert "'s3'" in message(compare(frame, align="percent"), "blank-ends")
    assert "blank-ends" not in codes(compare(frame.dropna(), align="percent")[0])


def test_every_subject_may_have_one_short_trial():
    frame = pd.read_csv(SAMPLES / "strides.csv")
    speed, time = "speed (m/s)", "time (%)"
    short = frame[speed] == frame.groupby("subject")[speed].transform("max")
    call = {"model": "shoe + speed", "summary": "max", "flips": 99}
    [cut, _] = compare(frame[~short | (frame[time] < 80)], **call)
    [dropped, _] = compare(frame[~short], **call)
    assert cut.effect.estimate == pytest.approx(dropped.effect.estimate)
    assert "short-curves" in codes(cut)


def test_the_size_of_one_pair_of_groups_is_not_given_as_the_total():
    frame = trial(18, arm=lambda subject: "abc"[subject % 3])
    assert "12 subjects in each analysis" in str(compare(frame, all_pairs=True, **GROUPS))
