"""Values that are not plain numbers: censored ones, words and codes."""

import shlex

import numpy as np
import pytest

from pairfn_cli import compare
from tests.reading.saved import FRAME, VALUES, values_of
from tests.support import codes, curves, long_frame, read_case, refusal, save


@pytest.mark.parametrize(
    ("cell", "number"), [("BQL", 0), ("<0.5", 0.25), ("> 100", 100), ("n.d.", 0)]
)
def test_censored_values(tmp_path, cell, number):
    path = save(tmp_path, FRAME.assign(value=[cell, *FRAME.value[1:]]))
    advice = shlex.split(refusal(path).partition("as in ")[2])
    assert (advice[0], values_of(path, replace=advice[1])[0, 0, 0]) == ("--replace", number)
    assert compare(path, replace={cell: 1})[0].preparation.replace == (f"{cell}=1",)
    assert codes(compare(path, na=cell)[0]) == ["censored-as-missing"]


def test_a_number_can_be_replaced_and_an_idle_replacement_is_noted():
    frame = FRAME.assign(value=[-1, *FRAME.value[1:]])
    assert values_of(frame, replace="-1=5")[0, 0, 0] == 5
    assert "no effect on 'bql'" in compare(frame, replace="BQL=0", na="x").notes[0]


@pytest.mark.parametrize("words", [(False, True), ("FALSE", "TRUE"), ("false", "True")])
def test_true_and_false_are_1_and_0(words):
    frame = FRAME.assign(value=(FRAME.value > 20).map(dict(zip((False, True), words, strict=True))))
    assert values_of(frame).tolist() == (VALUES > 20).tolist()


def test_a_column_of_words_is_not_advised_away():
    frame = FRAME.assign(value=np.where(FRAME.value > 20, "yes", "no"))
    assert ("--replace" in refusal(frame), "--na" in refusal(frame)) == (True, False)
    assert values_of(frame, replace="yes=1,no=0").tolist() == (VALUES > 20).tolist()


@pytest.mark.parametrize("strays", [[-1], [999], [0], [99.9], [998, 999], [-1, 999]])
def test_a_code_among_the_values(strays):
    frame = FRAME.copy()
    frame.loc[::5, "value"] = np.resize(strays, 10)
    [result] = compare(frame)
    assert (
        sorted(
            float(one.message.split()[-1]) for one in result.warnings if one.code == "suspect-code"
        )
        == strays
    )
    assert "suspect-code" not in codes(compare(frame, na=strays)[0])


def test_a_number_that_was_asked_for_is_no_code():
    frame = FRAME.astype({"value": str})
    frame.loc[::5, "value"] = np.resize(["BQL", "999"], 10)
    [result] = compare(frame, replace={"BQL": 0})
    suspects = [one.message for one in result.warnings if one.code == "suspect-code"]
    assert [message.split()[-1] for message in suspects] == ["999"]


@pytest.mark.parametrize(
    "values",
    [
        np.maximum(VALUES - 21, 0),
        VALUES * [0, 1, 1, 1],
        (VALUES > 20) * 1.0,
        VALUES.round(),
        np.exp(VALUES - 20),
    ],
    ids=["floor", "zero before the dose", "binary", "whole", "skewed"],
)
def test_what_is_no_code(values):
    assert "suspect-code" not in codes(compare(long_frame(values))[0])


@pytest.mark.parametrize("mark", ["{}*", "{} †", "~{}", "{}**"])
@pytest.mark.parametrize("dialect", [{}, {"sep": ";", "decimal": ","}])
def test_numbers_with_a_mark_are_kept_or_dropped_as_the_error_says(tmp_path, mark, dialect):
    values = curves(6, 5).round(2)
    frame = long_frame(values)
    is_marked = frame.index % 7 == 3
    texts = frame.value.astype(str).str.replace(".", dialect.get("decimal", "."))
    frame["value"] = texts.where(~is_marked, texts.map(mark.format))
    path = save(tmp_path, frame.to_csv(index=False, **dialect))
    words = shlex.split(refusal(path).partition("To keep")[2])
    keep, drop = (words[words.index(flag) + 1].rstrip(";") for flag in ("--replace", "--na"))

    kept = read_case(path, replace=keep)
    assert (kept.curves.values.tolist(), kept.log.notes) == (values.tolist(), [])
    expected = np.where(is_marked.reshape(values.shape), np.nan, values)
    np.testing.assert_array_equal(read_case(path, na=drop).curves.values, expected)


def test_dropping_all_that_lie_beyond_a_limit_is_warned_of():
    frame = long_frame(curves(6, 5).round(2)).astype({"value": object})
    frame.loc[[3, 40], "value"] = ["<0.5", "< 0.2"]
    assert "censored-as-missing" in codes(read_case(frame, na="<{number}"))
