"""--join: the variables of a model, from a second table."""

import pandas as pd
import pytest

from pairfn_cli import compare
from tests.design.gait import ONE_LOAD
from tests.support import mentions, refusal, save


def test_a_joined_table_gives_the_same_as_its_columns(tmp_path):
    people = ONE_LOAD[["subject", "age", "arm"]].drop_duplicates()[::-1]
    sessions = ONE_LOAD[["subject", "shoe", "speed"]].drop_duplicates()
    wide = ONE_LOAD.pivot(index="subject", columns=["shoe", "time"], values="value")
    for data, table, options in (
        (
            ONE_LOAD.drop(columns=["age", "arm"]),
            save(tmp_path, people),
            {"model": "shoe * slope(age)", "where": "arm=old"},
        ),
        (
            ONE_LOAD.drop(columns="arm"),
            people.drop(columns="age"),
            {"condition": "shoe", "between": "arm"},
        ),
        (wide, sessions, {"model": "shoe + speed"}),
    ):
        layout = {"names": "{shoe}_{time}"} if data is wide else {}
        joined, whole = compare(data, join=table, **layout, **options), compare(ONE_LOAD, **options)
        assert [one.p_value for one in joined] == [one.p_value for one in whole]
    plain = ONE_LOAD.drop(columns=["age", "arm"])
    assert mentions(
        refusal(plain, model="age", join=pd.concat([people, people[:1]])), "both hold subject 's11'"
    )
    assert "no row for subject 's11'" in refusal(plain, model="age", join=people[1:])
    assert "shares none" in refusal(
        plain, model="age", join=people.rename(columns={"subject": "who"})
    )


@pytest.mark.parametrize(
    "stray",
    [
        {"subject": "-", "shoe": "-", "speed": "m/s", "time": "s", "value": "deg"},
        {name: name for name in ONE_LOAD},
        {"subject": "Total", "speed": "all"},
        {"subject": "s0", "shoe": "control", "load": "z", "speed": "slow", "time": 0, "value": 1},
    ],
    ids=["units", "header", "total", "filtered"],
)
def test_words_in_rows_that_are_set_aside_leave_a_variable_a_number(tmp_path, stray):
    options = {"model": "shoe + speed", "where": "load=a"}
    frame = pd.concat([pd.DataFrame([stray], columns=ONE_LOAD.columns), ONE_LOAD.astype(object)])
    found, clean = compare(save(tmp_path, frame), **options), compare(ONE_LOAD, **options)
    assert [one.p_value for one in found] == [one.p_value for one in clean]
    assert found[1].effect.estimate == pytest.approx(clean[1].effect.estimate)


def test_the_joined_table_may_say_anything_of_those_who_are_not_in_the_data():
    people = ONE_LOAD[["subject", "age"]].drop_duplicates().astype(object)
    screened = pd.concat([people, pd.DataFrame({"subject": ["s99"], "age": ["withdrew"]})])
    joined = compare(ONE_LOAD.drop(columns="age"), join=screened, model="age")
    assert joined[0].p_value == compare(ONE_LOAD, model="age")[0].p_value


def test_the_joined_file_is_never_overwritten(pairfn, tmp_path):
    data, people = (
        save(tmp_path, ONE_LOAD.drop(columns="age")),
        save(tmp_path, "subject,age\n", "p.csv"),
    )
    assert "also read" in pairfn("test", data, "--model=age", "--join", people, "-o", people).err
