"""How the values of options meet what a file holds."""

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare
from tests.reading.saved import FRAME, VALUES, times_of, values_of
from tests.support import mentions, refusal


@pytest.mark.parametrize("control", [1.0, 1, np.float32(1), "1.00"])
def test_a_number_names_a_level_in_any_spelling(control):
    assert (
        compare(FRAME.assign(condition=(FRAME.condition == "drug") * 1.0), control=control)[
            0
        ].control
        == "1"
    )


def test_options_that_a_format_does_not_need_get_a_note():
    notes = compare(FRAME, sep=";", sheet="a", time_labels="rest=0", na="x").notes
    assert mentions(
        " ".join(notes),
        *(f"--{name} has no effect" for name in ("sep", "sheet", "time-labels", "na")),
    )


TRIALS = pd.concat([FRAME.assign(trial=n, value=FRAME.value * n) for n in (1, 2, 10)])


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("trial!=1", [2, 10]),
        ("trial != 1", [2, 10]),
        (["trial!=1", "trial!=2"], [10]),
        (["trial=1", "trial=2", "trial!=2"], [1]),
        ("trial>2", [10]),
        ("trial >= 2", [2, 10]),
        ("trial<2", [1]),
        ("trial<=2", [1, 2]),
        (["trial>1", "trial<10"], [2]),
    ],
)
def test_where_compares(where, kept):
    found = values_of(TRIALS, where=where, duplicates="mean")
    assert found == pytest.approx(VALUES * np.mean(kept))


def test_a_comparison_in_where_is_never_taken_for_equality():
    for operator in ("~=", "^="):
        assert "takes one of =, !=" in refusal(TRIALS, where=f"trial{operator}1")
    assert values_of(TRIALS.rename(columns={"trial": "trial!"}), where="trial!=1") == pytest.approx(
        VALUES
    )
    assert "not a number" in refusal(TRIALS, where="trial>two")
    assert "'trial' holds" in refusal(TRIALS, where="trial!=3")


def test_a_row_with_no_number_to_compare_is_warned_of():
    aged = FRAME.assign(age=FRAME.subject.str[1:].astype(float).replace(1, np.nan))
    [result] = compare(aged, where="age<6")
    assert result.n_pairs == 4 and "8 values with no 'age'" in result.warnings[0].message


def test_where_compares_the_times_and_the_values_too():
    assert times_of(FRAME, where="time>=2") == [2, 3]
    assert np.nanmax(values_of(FRAME, where="value<22")) == VALUES[VALUES < 22].max()


@pytest.mark.parametrize(("column", "asked"), [("hr", "-hr"), ("CD4-", "CD4+")])
def test_a_sign_in_a_name_is_not_ignored(column, asked):
    frame = FRAME.rename(columns={"value": column})
    assert f"no column '{asked}'" in refusal(frame, value=asked)
    assert compare(frame, value=column.swapcase())[0].outcome == column


ARMS = FRAME.assign(subject=FRAME.subject + FRAME.condition).rename(columns={"condition": "diet"})


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"between": "diet", "treatment": "drug"}, "--between diet=control,drug"),
        ({"between": "diet", "treatment": "CONTROL"}, "--between diet=drug,control"),
        ({"by": "diet", "against": 0, "treatment": "drug"}, "--where diet=drug"),
        ({"against": 0, "treatment": "fish"}, "Remove --treatment, or name that column"),
    ],
)
def test_a_level_without_a_column_of_conditions_is_sent_to_the_right_option(options, advice):
    assert mentions(refusal(ARMS, **options), "has no column of conditions", advice)


def test_the_advised_order_of_groups_subtracts_the_reference_from_the_named_level():
    means = ARMS.groupby("diet").value.mean()
    [result] = compare(ARMS, between="diet=drug,control")
    assert np.sign(result.effect.estimate) == np.sign(means["control"] - means["drug"])
