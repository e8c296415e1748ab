"""A model's variables, as people record them, in the data and in the table of --join."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from pairfn_cli import compare
from tests.support import codes, curves, long_frame, mentions, refusal, save

N = 30
SUBJECTS = [f"s{i + 1}" for i in range(N)]
AGES = np.random.default_rng(0).permutation(np.arange(21, 21 + 2 * N, 2))
SITES = np.arange(N) // 3 + 1
DATA = long_frame(curves(N, 5)[:1] + AGES[:, None] / 20, conditions=[""]).drop(columns="condition")
DATA["arm"] = np.where(np.arange(N).repeat(5) % 2, "b", "a")


def having(**columns):
    return DATA.assign(**{name: np.repeat(cells, 5) for name, cells in columns.items()})


def adjusted(data, covariate="x", **options):
    [result] = compare(data, between="arm", covariate=covariate, flips=99, **options)
    return result


def variable(result):
    return result.design.variables[-1]


def assert_same_effect(result, expected):
    assert result.effect.estimate == pytest.approx(expected.effect.estimate)
    assert result.effect.ci_high == pytest.approx(expected.effect.ci_high)


BY_AGE = adjusted(having(x=AGES))
BY_SITE = adjusted(having(x=SITES), "factor(x)")


def categorical(folder, suffix):
    frame = having(x=SITES).astype({"x": "category"})
    getattr(frame, f"to_{suffix}")(folder / f"data.{suffix}")
    return folder / f"data.{suffix}"


def spss(folder, labels):
    pyreadstat.write_sav(having(x=SITES), folder / "data.sav", variable_value_labels={"x": labels})
    return folder / "data.sav"


DECLARED = {
    "category": lambda _: having(x=SITES).astype({"x": "category"}),
    "parquet": lambda folder: categorical(folder, "parquet"),
    "feather": lambda folder: categorical(folder, "feather"),
    "value labels": lambda folder: spss(folder, {site: str(100 + site) for site in range(1, 11)}),
    "codes": lambda folder: save(folder, having(x=[f"{site:03}" for site in SITES])),
}


@pytest.mark.parametrize("kind", DECLARED)
def test_what_a_file_declares_a_factor_is_one(tmp_path, kind):
    data = DECLARED[kind](tmp_path)
    assert_same_effect(adjusted(data), BY_SITE)
    assert_same_effect(adjusted(data, "slope(x)"), adjusted(having(x=SITES)))


def test_labels_on_some_values_leave_a_slope(tmp_path):
    assert variable(adjusted(spss(tmp_path, {1: "none", 10: "worst"}))).kind == "slope"


@pytest.mark.parametrize("suffix", ["parquet", "xlsx", "csv"])
def test_numbers_held_as_text_stay_a_slope(tmp_path, suffix):
    path = tmp_path / f"data.{suffix}"
    for cells, warned in ((AGES.astype(str), suffix != "csv"), (AGES, False)):
        getattr(having(x=cells), f"to_{suffix}".replace("xlsx", "excel"))(path, index=False)
        result = adjusted(path)
        assert_same_effect(result, BY_AGE)
        assert any("factor(x)" in notice.message for notice in result.warnings) == warned


@pytest.mark.parametrize(
    ("cells", "unit", "scale"),
    [
        ([f"{age} y" for age in AGES], "y", 1),
        ([f"{age},5kg" for age in AGES - 1], "kg", 1),
        ([f"{age}%" for age in AGES], "%", 1),
        ([f"${age}" for age in AGES], "$", 1),
        ([f"{age // 60}h {age % 60}min" for age in AGES], "s", 60),
        (pd.to_timedelta(AGES, "min"), "s", 60),
    ],
)
def test_a_measurement_is_a_slope_however_it_is_spelled(cells, unit, scale):
    result = adjusted(having(x=cells))
    assert_same_effect(result, BY_AGE)
    assert variable(result).unit == unit
    assert variable(result).high - variable(result).low == np.ptp(AGES) * scale


DATES = pd.Timestamp("2024-01-01") + pd.to_timedelta(AGES, "D")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([f"1,{age}0" for age in AGES], "--decimal"),
        ([f"1,{age}0 g" for age in AGES], "--decimal"),
        ([f"{age} {'y' if age > 30 else 'mo'}" for age in AGES], "different units"),
        ([f"{age} lb" if age > 30 else age for age in AGES], "has a unit"),
        ([f"<{age}" if age < 60 else age for age in AGES], "--replace"),
        ([f"{age // 6}:{age % 6}0" for age in AGES], "clock times"),
        (DATES.strftime("%Y-%m-%d"), "slope(x)"),
    ],
)
def test_a_doubtful_measurement_is_refused(cells, cause):
    message = refusal(having(x=cells), between="arm", covariate="x")
    assert mentions(message, "column 'x'", cause, "factor(x)")


def test_the_remedies_for_a_doubtful_measurement_work(tmp_path):
    assert_same_effect(adjusted(having(x=DATES), "slope(x)"), BY_AGE)
    grouped = having(x=[f"1,{age}0" for age in AGES])
    assert variable(adjusted(save(tmp_path, grouped))).low == 1210  # the values show the mark
    assert_same_effect(adjusted(grouped, decimal="."), BY_AGE)
    censored = having(x=["<22" if age == 21 else age for age in AGES])
    assert_same_effect(adjusted(censored, replace="<22=21"), BY_AGE)
    assert compare(censored, model="x", replace="<22=21").notes == ()


def test_names_that_hold_digits_stay_levels():
    for cells in ([f"site {site}" for site in SITES], [f"{s} {chr(96 + s)}town" for s in SITES]):
        result = adjusted(having(x=cells))
        assert_same_effect(result, BY_SITE)
        assert "variable-kind" not in codes(result)


def test_a_few_amounts_stay_levels_until_a_slope_is_asked_for():
    doses = np.array([10, 20, 50])[np.arange(N) % 3]
    frame = having(x=pd.Categorical([f"{dose} mg" for dose in doses]).astype(str))
    result = adjusted(frame)
    assert (variable(result).kind, "variable-kind" in codes(result)) == ("factor", True)
    assert_same_effect(adjusted(frame, "slope(x)"), adjusted(having(x=doses), "slope(x)"))


@pytest.mark.parametrize("code", [-99, 999, -9])
def test_one_code_in_a_variable_is_suspect(code):
    frame = having(x=[code, *AGES[1:]])
    [warning] = adjusted(frame).warnings
    assert warning.code == "suspect-code"
    assert mentions(warning.message, f"'x' is {code} for 1 subject,", f"--na {code}")
    named = compare(frame, between="arm=a,b", covariate="x", na=code)
    assert (named[0].n_pairs, named.notes) == (N - 1, ())


def test_ordinary_variables_are_not_suspect():
    for cells in (
        AGES,
        AGES - 50,
        np.round(np.exp(AGES / 15)),
        np.array([0, 1, 3, 9, 27])[SITES % 5],
    ):
        assert "suspect-code" not in codes(adjusted(having(x=cells), "slope(x)"))


def test_the_report_shows_a_slopes_range(pairfn, tmp_path):
    report = pairfn("test", save(tmp_path, having(age=AGES)), "--model", "age").out
    assert "age: slope from 21 to 79, between subjects" in report


@pytest.mark.parametrize("order", [["subject", "time"], ["time", "subject"]])
def test_a_value_on_the_first_row_holds_for_the_curve(order):
    frame = having(x=AGES.astype(float))
    frame.loc[frame.time > 0, "x"] = np.nan
    assert_same_effect(adjusted(frame.sort_values(order)), BY_AGE)


def test_a_value_on_the_first_row_holds_for_its_own_trial_only():
    generator = np.random.default_rng(1)
    trials = [long_frame(curves(8, 4, seed)) for seed in range(3)]
    frame = pd.concat(trials, ignore_index=True)
    frame["speed"] = generator.normal(size=48).repeat(4)
    frame.loc[:3, "speed"] = np.nan
    sparse = frame.assign(speed=frame.speed.where(frame.time == 0))
    [expected], [result] = (compare(data, covariate="speed") for data in (frame, sparse))
    assert_same_effect(result, expected)
    assert "missing-variable" in codes(result)


def test_a_value_on_a_later_row_is_still_refused():
    frame = having(x=AGES.astype(float))
    frame.loc[frame.time != 2, "x"] = np.nan
    assert "changes along a curve" in refusal(frame, between="arm", covariate="x")


@pytest.mark.parametrize("heading", ["participant_id", "Patient", "USUBJID"])
@pytest.mark.parametrize("with_arm", [False, True])
def test_join_finds_the_subject_under_a_synonym(heading, with_arm):
    people = pd.DataFrame({heading: SUBJECTS, "x": AGES})
    if with_arm:
        people["arm"] = DATA.arm[::5].to_numpy()
    assert_same_effect(adjusted(DATA, join=people[::-1]), BY_AGE)


def test_join_does_not_choose_between_two_synonyms():
    people = pd.DataFrame({"id": SUBJECTS, "patient": SUBJECTS[::-1], "x": AGES})
    assert "'id' or 'patient'" in refusal(DATA, between="arm", covariate="x", join=people)


@pytest.mark.parametrize("shared", ["notes", "date", "operator"])
def test_join_takes_no_remark_for_a_key(shared):
    people = pd.DataFrame({"subject": SUBJECTS, "x": AGES, shared: "enrolled"})
    results = compare(
        DATA.assign(**{shared: "measured"}), between="arm", covariate="x", join=people
    )
    assert_same_effect(results[0], BY_AGE)
    assert f"does not match on '{shared}'" in results.notes[0]


def test_join_picks_the_sheet_that_has_the_columns(tmp_path):
    with pd.ExcelWriter(book := tmp_path / "trial.xlsx") as writer:
        DATA.to_excel(writer, sheet_name="curves", index=False)
        for name, column in (("people", "x"), ("scores", "y")):
            table = pd.DataFrame({"subject": SUBJECTS, column: AGES})
            table.to_excel(writer, sheet_name=name, index=False)
    assert_same_effect(adjusted(book, join=book), BY_AGE)


@pytest.mark.parametrize(
    ("separator", "cell", "lowest"),
    [(",", "1.{}0", 1.21), (";", "1.{}", 1.21), (";", "1,{}0", 1.21), (";", "1.{}0", 1210)],
)
def test_each_table_has_its_own_decimal_mark(tmp_path, separator, cell, lowest):
    data = save(tmp_path, DATA.to_csv(sep=";", decimal=",", index=False))
    people = pd.DataFrame({"subject": SUBJECTS, "x": list(map(cell.format, AGES))})
    joined = save(tmp_path, people.to_csv(sep=separator, index=False), "people.csv")
    assert variable(adjusted(data, join=joined, decimal=",")).low == lowest


@pytest.mark.parametrize("form", ["DAYFMT", "TIMEPT", "DTHFL", "HOURS2.", "DATEGRP"])
def test_a_users_own_sas_format_leaves_numbers(tmp_path, form):
    frame = long_frame(curves())
    pyreadstat.write_xport(frame, tmp_path / "data.xpt", variable_format={"time": form})
    [result] = compare(tmp_path / "data.xpt", summary="auc")
    assert result.unit is None
    assert_same_effect(result, compare(frame, summary="auc")[0])
