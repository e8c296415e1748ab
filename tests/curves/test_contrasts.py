"""Which curves are compared: contrasts, groups, outcomes and repeated trials."""

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import UsageError, compare
from tests.support import curves, long_frame, mentions, read_case, refusal

VALUES = curves(shift=0.5)
FRAME = long_frame(VALUES)
TRIALS = pd.concat(long_frame(VALUES + step).assign(take=i) for i, step in enumerate((-1, 0, 7)))
THREE_ARMS = pd.concat([FRAME, long_frame(VALUES * 2, conditions=("control", "high"))[112:]])


@pytest.mark.parametrize(
    "conditions",
    [
        *((name, "active") for name in ("control", "Placebo", "sham", "baseline", "pre", "before")),
        ("visit 2", "visit 10"),
        ("9", "10"),
        ("A", "b"),
    ],
)
def test_the_default_control(conditions):
    case = read_case(long_frame(VALUES, conditions=conditions)[::-1])
    assert (case.about.control, case.about.treatment) == conditions
    assert case.curves.values.tolist() == VALUES.tolist()


def test_a_one_sided_test_needs_a_stated_direction():
    with pytest.raises(UsageError, match="control= or treatment="):
        compare(FRAME, alternative="greater")
    assert compare(FRAME, alternative="less", treatment="control")[0].control == "drug"


def test_unusable_designs():
    assert mentions(refusal(FRAME[:112]), "only one condition", "'control'")
    assert mentions(refusal(THREE_ARMS), "3 conditions", "'high'", "--control")
    assert mentions(refusal(FRAME, control="sham"), "'sham'", "'drug'")
    assert "at least 2 pairs" in refusal(FRAME[FRAME.subject == "s1"])
    assert "same label" in refusal(FRAME.assign(subject=FRAME.subject + FRAME.condition))
    assert "every value" in refusal(FRAME.assign(value=np.nan))


def test_each_treatment_is_tested_as_if_alone():
    drug, high = compare(THREE_ARMS, control="control")
    assert (drug.treatment, high.treatment) == ("drug", "high")
    assert (drug.p_value, drug.smoothing) == (
        compare(FRAME)[0].p_value,
        compare(FRAME)[0].smoothing,
    )


def test_a_comma_separates_names_unless_it_is_part_of_one():
    frame = THREE_ARMS.replace("high", "a, b").rename(columns={"value": "x, y"}).assign(z=1)
    results = compare(frame, value=["x, y", "z"], treatment=["A, b", "drug,drug"])
    assert [(one.outcome, one.treatment) for one in results] == [
        (outcome, level) for outcome in ("x, y", "z") for level in ("a, b", "drug")
    ]


def test_groups_and_outcomes_are_adjusted_within_each_method():
    frame = pd.concat(
        long_frame(curves(seed=site, shift=0.6)).assign(site=site) for site in (10, 9)
    )
    frame["square"] = frame.value**2
    results = compare(frame, value="value,square", by="site", method=["sdrt", "fst-int"])
    assert [(one.outcome, one.group["site"]) for one in results[::2]] == [
        (outcome, site) for outcome in ("value", "square") for site in ("9", "10")
    ]
    assert results[0].p_value == compare(frame, value="value", where="site=9")[0].p_value
    for family in (results[::2], results[1::2]):
        best = min(family, key=lambda one: one.p_value)
        assert best.p_adjusted == pytest.approx(4 * best.p_value)


def test_repeated_trials_are_refused_with_the_column_that_tells_them_apart():
    message = refusal(TRIALS.assign(row=range(len(TRIALS))))
    assert mentions(message, "'take'", "--by take", "--where take=0", "--duplicates mean")
    message = refusal(pd.concat([FRAME, FRAME[4:5]]))
    assert mentions(message, "row 5 and row 225", "'s1'", "time 4")


def test_trials_that_share_no_time_are_still_trials():
    frame = TRIALS.rename(columns={"take": "trial"})
    frame["time"] += frame.trial * 100
    assert "'trial'" in refusal(frame)
    averaged = read_case(frame, duplicates="mean", align="start")
    assert averaged.curves.values == pytest.approx(VALUES + 2)


@pytest.mark.parametrize("frame", [TRIALS, TRIALS.drop(columns="take")])
@pytest.mark.parametrize(("how", "offset"), [("mean", 2), ("median", 0)])
def test_combining_trials(frame, how, offset):
    assert read_case(frame, duplicates=how).curves.values == pytest.approx(VALUES + offset)


def test_where_keeps_rows_and_excuses_bad_cells_elsewhere():
    frame = TRIALS.assign(value=TRIALS.value.astype(str).mask(TRIALS["take"] == 2, "BLQ"))
    assert read_case(frame, where=("take=1",)).curves.values.tolist() == VALUES.tolist()
    assert mentions(refusal(frame, where="take=5"), "--where", "'5'", "'2'")
