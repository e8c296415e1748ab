"""A cell on the first row of a curve or a subject gives what a file that repeats it gives."""

import numpy as np
import pandas as pd
import pytest

from tests.support import all_cases, curves, long_frame, mentions, refusal

PAIRS = long_frame(curves(12, 5))
NUMBER = PAIRS.subject.str[1:].astype(int)
PAIRS = PAIRS.assign(
    sex=np.where(NUMBER % 3, "f", "m"),
    arm=np.where(NUMBER % 2, "a", "b"),
    age=20.0 + 3 * NUMBER,
    onset=NUMBER % 2,
    excluded=np.where(NUMBER == 4, "yes", None),
)
ATTRIBUTES = ["sex", "arm", "age", "onset", "excluded"]
CURVE = ["subject", "condition"]
GROUPS = PAIRS[PAIRS.condition == "drug"].drop(columns="condition")


def on_first_rows(frame, of, columns=ATTRIBUTES):
    return frame.assign(**{name: frame[name].mask(frame.duplicated(of)) for name in columns})


def labels_of(variable):
    return list(map(variable.label, variable.codes.ravel()))


def read_alike(sparse, tidy, **options):
    """Check that the sparse file gives the tidy file's curves, and return its notes."""
    found, expected = all_cases(sparse, **options), all_cases(tidy, **options)
    for one, other in zip(found, expected, strict=True):
        assert (one.about.group, one.curves.subjects) == (other.about.group, other.curves.subjects)
        np.testing.assert_array_equal(one.curves.values, other.curves.values)
        for name, variable in other.curves.variables.items():
            assert labels_of(one.curves.variables[name]) == labels_of(variable)
    assert "first row" not in " ".join(expected.notes)
    return " ".join(found.notes)


@pytest.mark.parametrize("of", [CURVE, ["subject"]])
@pytest.mark.parametrize(
    "options",
    [
        {"where": "sex=f"},
        {"where": "sex!=m"},
        {"where": "excluded!=yes"},
        {"where": "excluded="},
        {"where": "age<45"},
        {"by": "sex"},
        {"between": "arm=a,b"},
        {"where": "time>0", "between": "arm", "covariate": "age"},
        {"where": ["time>0", "condition=drug"], "model": "age + sex"},
        {"where": "time!=0", "divide_by": "age", "align": "onset"},
    ],
)
def test_every_option_sees_the_value(of, options):
    read_alike(on_first_rows(PAIRS, of), PAIRS, **options)


@pytest.mark.parametrize("order", ["by time", "backwards", "shuffled", "one late"])
def test_the_order_of_the_rows_does_not_matter(order):
    sparse = on_first_rows(PAIRS, CURVE)
    sparse = {
        "by time": sparse.sort_values("time", kind="stable"),
        "backwards": sparse[::-1],
        "shuffled": sparse.sample(frac=1, random_state=0),
        "one late": pd.concat([sparse.drop(17), sparse.loc[[17]]]),
    }[order]
    read_alike(sparse.reset_index(drop=True), PAIRS, where="excluded!=yes")


def test_a_note_says_how_far_the_value_reached():
    notes = read_alike(on_first_rows(PAIRS, ["subject"]), PAIRS, where="excluded!=yes")
    assert mentions(notes, "'excluded'", "the whole subject", "every row of that recording")


def test_a_mark_on_a_later_trial_drops_that_trial_alone():
    trials = pd.concat([long_frame(curves(6, 4, seed)) for seed in range(3)], ignore_index=True)
    trials["bad"] = np.where(trials.index // 4 == 14, "yes", None)
    sparse = trials.assign(bad=trials.bad.where(trials.time == 0))
    assert "the whole curve" in read_alike(sparse, trials, where="bad!=yes", duplicates="mean")


def test_a_label_in_two_groups_is_two_people():
    tidy = PAIRS.assign(subject=(NUMBER + 1) // 2).sort_values("arm", kind="stable")
    tidy["excluded"] = np.where((tidy.subject == 2) & (tidy.arm == "a"), "yes", None)
    sparse = on_first_rows(tidy, ["subject", "arm"], ["excluded"])
    read_alike(sparse, tidy, between="arm", where="excluded!=yes")


@pytest.mark.parametrize("role", ["subject", "time"])
def test_curves_without_labels_or_times(role):
    sparse = on_first_rows(GROUPS, ["subject"]).drop(columns=role)
    options = {role: ":order", "value": "value", "between": "arm", "where": "excluded!=yes"}
    read_alike(sparse, GROUPS.drop(columns=role), **options)


def test_a_wide_file_with_a_value_on_each_subjects_first_row():
    wide = PAIRS.pivot_table("value", [*CURVE, "sex"], "time").rename(columns=str).reset_index()
    read_alike(on_first_rows(wide, ["subject"], ["sex"]), wide, wide=True, where="sex=f")


def test_a_weight_on_the_row_of_the_dose():
    doses = GROUPS[GROUPS.time == 0].assign(EVID=1, value=np.nan)
    tidy = pd.concat([doses, GROUPS.assign(EVID=0)]).sort_values("subject", kind="stable")
    sparse = on_first_rows(tidy.reset_index(drop=True), ["subject"], ["age"])
    read_alike(sparse, tidy.reset_index(drop=True), where="EVID=0", between="arm", covariate="age")


@pytest.mark.parametrize(
    ("name", "marked", "is_noted"),
    [
        ("moved", PAIRS.index % 7 == 0, False),
        ("moved", PAIRS.index.isin([0, 10, 20, 33]), True),
        ("artefact", PAIRS.index.isin([0, 10]), True),
        ("ABLFL", (PAIRS.time == 0) & (NUMBER > 2), True),
        ("fasting", PAIRS.time == 0, True),
    ],
)
def test_a_flag_of_rows_keeps_to_its_rows(name, marked, is_noted):
    sparse, tidy = (PAIRS.assign(**{name: np.where(marked, "Y", rest)}) for rest in ("", "N"))
    assert ("its own row" in read_alike(sparse, tidy, where=f"{name}!=Y")) == is_noted


def test_a_group_on_a_later_row_is_refused():
    frame = GROUPS.assign(arm=GROUPS.arm.where(GROUPS.time == 2))
    assert "has a value but no group" in refusal(frame, between="arm")
