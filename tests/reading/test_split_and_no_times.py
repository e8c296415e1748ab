"""--split takes labels apart, and --time :none reads a table without times."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pairfn_cli import UsageError, compare, describe, locate
from tests.support import codes, curves, long_frame, mentions, read_case, refusal, save

VALUES = curves(8, 5)
TRIALS = pd.concat([long_frame(VALUES + shift).assign(trial=shift + 2) for shift in (-1, 1)])
LABELS = TRIALS.subject + "_trial" + TRIALS.trial.astype(str)
LABELLED = TRIALS.assign(subject=LABELS).drop(columns="trial")
SPLIT = {"split": "subject={subject}_trial{trial}", "duplicates": "mean"}
AREAS = long_frame(VALUES[:, :, :1]).drop(columns="time")
FIRST, SECOND = VALUES[:, :, 0]


@pytest.mark.parametrize("wide", [{}, {"wide": True}, {"wide": True, "time": ":order"}])
@pytest.mark.parametrize("column", ["subject", "id", "recording"])
def test_trials_in_labels(tmp_path, column, wide):
    frame = LABELLED
    if wide:
        frame = frame.pivot(index=["subject", "condition"], columns="time", values="value")
        frame = frame.reset_index()
    path = save(tmp_path, frame.rename(columns={"subject": column}))
    options = {"split": {column: "{subject}_trial{trial}"}, "duplicates": "mean", **wide}
    for named in ({}, {"subject": column}):
        found = read_case(path, **options, **named)
        np.testing.assert_allclose(found.curves.values, VALUES)
        assert found.about.preparation.averaged_over == ("trial",)


@pytest.mark.parametrize(
    "options",
    [
        {"by": "trial"},
        {"where": "trial=3"},
        {"model": "condition * trial"},
        {"duplicates": "median", "between": "arm"},
    ],
)
def test_the_parts_are_ordinary_columns(options):
    arms = pd.DataFrame({"subject": TRIALS.subject.unique(), "arm": list("xy") * 4})
    found = compare(LABELLED, split=SPLIT["split"], join=arms, **options)
    expected = compare(TRIALS, join=arms, **options)
    assert [one.p_value for one in found] == [one.p_value for one in expected]
    assert [one.effect for one in found] == [one.effect for one in expected]


def test_a_label_may_hold_every_role():
    frame = long_frame(VALUES)
    label = "hr " + frame.subject + "/" + frame.condition + "/" + frame.time.astype(str)
    frame = pd.DataFrame({"key": label, "y": frame.value})
    found = read_case(frame, split="key={outcome} {subject}/{condition}/{time}")
    np.testing.assert_array_equal(found.curves.values, VALUES)
    assert found.about.outcome == "hr"


def test_a_label_that_does_not_fit_is_refused_but_a_footnote_is_not(tmp_path):
    text = LABELLED.to_csv(index=False)
    path = save(tmp_path, text + "\nRecorded in the morning,,,\n")
    np.testing.assert_allclose(read_case(path, **SPLIT).curves.values, VALUES)
    path = save(tmp_path, text.replace("s2_trial1", "s2-trial1"))
    assert mentions(refusal(path, **SPLIT), "row 7", "'s2-trial1' does not fit")
    assert "has one already" in refusal(LABELLED.assign(trial=1), **SPLIT)


def test_the_warning_gives_a_split_that_works():
    [warning] = compare(LABELLED)[0].warnings
    assert "--split 'subject={subject}_trial{trial}' --duplicates mean" in warning.message
    assert "nested-subjects" not in codes(compare(LABELLED, **SPLIT)[0])


def test_without_times_the_tests_are_the_classical_ones():
    [paired] = compare(AREAS, time=":none")
    assert paired.p_value == pytest.approx(stats.wilcoxon(SECOND, FIRST).pvalue)
    [groups] = compare(AREAS.assign(subject=range(16)), time=":none", between="condition")
    assert groups.p_value == pytest.approx(stats.mannwhitneyu(SECOND, FIRST, method="exact").pvalue)
    [single] = compare(AREAS[:8].drop(columns="condition"), time=":none", against=1)
    assert single.p_value == pytest.approx(stats.wilcoxon(FIRST - 1).pvalue)
    means = [cell.mean for cell in describe(AREAS, time=":none")]
    assert means == pytest.approx([FIRST.mean(), SECOND.mean()])


def test_without_times_in_other_layouts():
    frame = pd.DataFrame({"control": FIRST, "drug": SECOND})
    found = read_case(frame, time=":none", names="{condition}", pair_by_position=True)
    np.testing.assert_array_equal(found.curves.values, VALUES[:, :, :1])
    twice = pd.concat([AREAS.assign(other=AREAS.value + run, trial=run) for run in (1, 2)])
    assert "The rows differ in 'trial'" in refusal(twice, time=":none", value="value")


@pytest.mark.parametrize(
    "options",
    [{"summary": "auc"}, {"baseline": "0:1"}, {"window": "0:1"}, {"wide": True}, {"impute": True}],
)
def test_what_needs_times_is_refused(options):
    with pytest.raises(UsageError, match=":none"):
        compare(AREAS, time=":none", **options)


def test_nothing_is_located_or_modelled_over_no_times():
    with pytest.raises(UsageError, match="no times"):
        locate(AREAS, time=":none")
    assert "has the term time" in refusal(AREAS, time=":none", model="condition * time")
