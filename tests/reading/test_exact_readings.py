"""Names that differ in case, ages, limits on the times, round-off, and empty lists."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from pairfn_cli import UsageError, compare
from tests.support import all_cases, curves, long_frame, mentions, read_case, refusal, save

VALUES = curves(12, 4)
FRAME = long_frame(VALUES)
NUMBER = FRAME.subject.str[1:].astype(int)
MATRIX = {"wide": True, "subject": ":order", "time": ":order", "against": 0}


def mat(**variables):
    savemat(stream := io.BytesIO(), variables)
    return stream.getvalue()


def test_the_exact_name_of_a_matrix_comes_first(tmp_path):
    path = save(tmp_path, mat(Ab=VALUES[0], ab=VALUES[1], aB="text"), "data.mat")
    for name, expected in (("Ab", VALUES[0]), ("ab", VALUES[1])):
        assert (read_case(path, sheet=name, **MATRIX).curves.values[0] == expected).all()
    assert mentions(refusal(path, sheet="AB", **MATRIX), "'Ab'", "'ab'", "--sheet")
    assert "is an array" in refusal(path, sheet="aB", **MATRIX)


def test_the_last_of_two_matrices_with_one_name_is_read(tmp_path):
    path = save(tmp_path, mat(y=VALUES[0]) + mat(y=VALUES[1])[128:], "data.mat")
    assert (read_case(path, **MATRIX).curves.values[0] == VALUES[1]).all()


def test_the_exact_name_of_a_table_or_column_comes_first():
    other = FRAME.assign(value=-FRAME.value)
    assert (read_case({"Y": other, "y": FRAME}, sheet="y").curves.values == VALUES).all()
    both = FRAME.assign(Y=other.value).rename(columns={"value": "y"})
    assert (read_case(both, value="Y").curves.values == -VALUES).all()
    parts = {name: part.drop(columns="condition") for name, part in both.groupby("condition")}
    parts["drug"] = parts["drug"][["subject", "time", "Y", "y"]]
    assert (read_case(parts, sheet_names="{condition}", value="y").curves.values == VALUES).all()


@pytest.mark.parametrize("layout", [{"wide": True}, {"names": "{outcome}_{time}"}])
def test_outcomes_in_the_names_may_differ_in_case_alone(layout):
    frame = pd.DataFrame({"subject": range(12)})
    for name, values in zip(("Hr", "hr"), VALUES, strict=True):
        frame[[f"{name}_{time}" for time in range(4)]] = values
    assert (read_case(frame, value="hr", against=0, **layout).curves.values == VALUES[1]).all()
    assert mentions(refusal(frame, value="HR", against=0, **layout), "'Hr'", "'hr'")


def test_a_slope_is_a_slope_in_every_subset():
    frame = long_frame(curves(36, 4)[:1], conditions=["x"]).drop(columns="condition")
    frame["age"] = np.repeat([*[30, 40] * 6, *[21, 22, 23, 24] * 3, *range(50, 62)], 4)
    frame["site"] = np.repeat(list("abc"), 48)
    frame["arm"] = np.tile(np.repeat(list("ab"), 24), 3)
    found, declared = (
        [case.about.design for case in all_cases(frame, between="arm", by="site", covariate=age)]
        for age in ("age", "slope(age)")
    )
    assert found == declared


@pytest.mark.parametrize("form", ["{:03}Y", "{}Y", "{:03}M", "{:03}W"])
def test_an_age_with_its_letter_is_a_measurement(form):
    frame = FRAME.assign(x=(20 + NUMBER).map(form.format))
    variable = read_case(frame[frame.condition == "drug"], "x", model="x").curves.variables["x"]
    assert (variable.numbers.tolist(), variable.texts) == (list(range(21, 33)), ())


@pytest.mark.parametrize("n_ages", [4, 12])
@pytest.mark.parametrize("letters", ["YM", "MW"])
def test_ages_in_mixed_units_are_refused(letters, n_ages):
    frame = FRAME.assign(x=[f"{n % n_ages + 1:03}{letters[n % 2]}" for n in NUMBER])
    assert "different units" in refusal(frame, covariate="x")


def test_aligned_times_are_free_of_round_off():
    onset = NUMBER / 10
    frame = FRAME.assign(time=(onset + (FRAME.time - 1) / 10).round(1), onset=onset * 3 / 3)
    assert str(read_case(frame, align="onset").curves.times.tolist()) == "[-0.1, 0.0, 0.1, 0.2]"
    assert read_case(frame, align="start").curves.times.tolist() == [0, 0.1, 0.2, 0.3]
    thirds = FRAME.assign(time=FRAME.time / 3)
    assert read_case(thirds).curves.times.tolist() == [0, 1 / 3, 2 / 3, 1]


@pytest.mark.parametrize(
    ("times", "limit"),
    [
        (["week 0", "week 2", "week 4", "week 10"], "time>2"),
        (["week 0", "week 2", "week 4", "week 10"], "time>=Week 3"),
        (["0 min", "30 min", "60 min", "90 min"], "time>=1h"),
        (["0s", "30min", "1h", "1h30m"], "time>45min"),
        (["08:00", "09:00", "10:00", "11:00"], "time>9:30"),
        ([f"2024-03-01T0{hour}:00" for hour in range(4)], "time>2024-03-01T01:00"),
        (["rest", "early", "peak", "late"], "time>early"),
        (["rest", "early", "peak", "late"], "time>=10"),
        ([0.1, 0.1 + 0.2, 0.5, 0.7], "time>0.3"),
    ],
)
def test_where_compares_the_times_as_they_are_read(times, limit):
    labels = {"time_labels": "rest=0,early=5,peak=10,late=20"} if "rest" in times else {}
    case = read_case(long_frame(VALUES, times), where=limit, **labels)
    assert (case.curves.values == VALUES[..., 2:]).all()


@pytest.mark.parametrize(
    ("times", "limit", "said"),
    [
        (["week 0", "week 2", "week 4", "week 10"], "time>day 3", "'week 10'"),
        ([0, 1, 2, 3], "time>2h", "form of the times"),
        (["22:00", "23:00", "00:00", "01:00"], "time>22:30", "--window"),
        (["08:00", "14:00", "20:00", "02:00"], "time>12:00", "--window"),
    ],
)
def test_a_limit_that_could_mean_two_things_is_refused(times, limit, said):
    assert said in refusal(long_frame(VALUES, times), where=limit)


@pytest.mark.parametrize(
    "options", [{"where": {"arm": []}}, {"treatment": []}, {"value": []}, {"na": {"value": -9}}]
)
def test_a_keyword_that_would_be_passed_over_is_refused(options):
    with pytest.raises(UsageError, match=f"{next(iter(options))}.*(empty list|mapping)"):
        compare(FRAME, **options)


def test_an_empty_list_that_means_none_is_allowed():
    assert (read_case(FRAME, where={}, by=[], na=[], covariate=[]).curves.values == VALUES).all()
