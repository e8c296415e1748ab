"""A data set, written in any layout, gives the long file's result."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairfn_cli import UsageError, compare
from tests.layouts import LAYOUTS, spread
from tests.support import (
    codes,
    crossover_frame,
    curves,
    long_frame,
    mentions,
    read_case,
    refusal,
    save,
)

VALUES = curves(n=6, n_times=4).round(2)
FRAME = long_frame(VALUES)


def essence(results):
    return [
        (
            one.control,
            one.n_pairs,
            one.n_times,
            one.statistic,
            one.p_value,
            round(one.effect.estimate, 9),
        )
        for one in results
    ]


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=6)
@given(st.integers(0, 9_999), st.integers(3, 11), st.integers(2, 14), st.sampled_from([0, 0.15]))
def test_every_layout_gives_the_long_files_result(layout, seed, n, n_times, missing):
    times = np.random.default_rng(seed).choice(200, n_times, replace=False) / 4
    frame = long_frame(curves(n, n_times, seed, 0.4, missing).round(3), np.sort(times))
    with tempfile.TemporaryDirectory() as folder:
        data, options = LAYOUTS[layout](frame, Path(folder))
        assert essence(compare(data, **options)) == essence(compare(frame))


def test_other_fields_serve_the_design():
    frame = crossover_frame(["AB"] * 5 + ["BA"] * 4)
    wide = spread(frame, ["time"], "{subject}-{condition}-p{period}")
    results = compare(wide, names="{subject}-{condition}-p{period}", period="period")
    assert essence(results) == essence(compare(frame, period="period"))


def test_outcomes_that_were_not_asked_for_cause_no_error():
    wide = spread(FRAME, ["subject"], "lac_{condition}_{time}")
    wide = wide.assign(glu_drug_late="BLQ", glu_drug_1="<1", date_of_birth="1990", lac_body_mass=70)
    call = {"names": "{outcome}_{condition}_{time}"}
    assert essence(compare(wide, value="LAC", **call)) == essence(compare(FRAME))
    assert mentions(refusal(wide, **call), "'lac'", "'glu'", "--value")
    assert mentions(refusal(wide, value="hr", **call), "no outcome 'hr'", "'lac'")


def test_a_named_time_among_numbers_is_never_dropped():
    wide = spread(FRAME, ["subject"], "{condition}_{time}").rename(
        columns=lambda name: name.replace("_0", "_rest")
    )
    assert mentions(
        refusal(wide, names="{condition}_{time}"), "'control_rest'", "--time-labels rest="
    )
    assert essence(compare(wide, names="{condition}_{time}", time_labels={"REST": 0})) == essence(
        compare(FRAME)
    )


def test_notes_and_summaries_beside_a_column_for_each_subject():
    wide = spread(FRAME, ["condition", "time"], "{subject}").assign(Mean=1.0, SD=2.0, remark="fine")
    results = compare(wide, names="{subject}")
    assert (essence(results), codes(results[0])) == (essence(compare(FRAME)), ["summary-rows"])
    assert "'remark'" in "".join(results.notes)


def test_errors_name_the_original_file_sheet_row_and_column(tmp_path):
    bad = FRAME.astype({"value": object})
    bad.loc[29, "value"] = "BLQ"  # drug, s2, time 1
    for layout, parts in {
        "a file for each curve": ("row 3 of", "s2/drug.csv", "column 'value'"),
        "a sheet for each condition": ("row 3 of sheet 'drug'", "column 's2'"),
        "blocks": ("row 3", "column 9"),
    }.items():
        (folder := tmp_path / layout).mkdir()
        data, options = LAYOUTS[layout](bad, folder)
        assert mentions(refusal(data, **options), "BLQ", *parts), refusal(data, **options)


def test_files_that_do_not_fit_are_named_and_files_that_differ_still_join(tmp_path):
    data, options = LAYOUTS["a file for each curve"](FRAME, tmp_path)
    (tmp_path / "notes.txt").write_text("hello")
    own = FRAME[(FRAME.subject == "s1") & (FRAME.condition == "drug")][["value", "time"]]
    text = own.rename(columns=str.upper).to_csv(index=False, sep=";", decimal=",")
    (tmp_path / "s1" / "drug.csv").write_text(
        f"Export\n\n{text}Mean;\n".replace("Mean;", "1,5;Mean")
    )
    results = compare(data, **options)
    assert (essence(results), "notes.txt" in "".join(results.notes)) == (
        essence(compare(FRAME)),
        True,
    )
    (tmp_path / "s1" / "drug.csv").write_text("time,other\n0,1\n")
    assert mentions(refusal(data, **options), "column 'value' is not in", "s1/drug.csv")


def test_an_input_in_a_folder_is_never_overwritten(pairfn, tmp_path):
    data, options = LAYOUTS["a file for each curve"](FRAME, tmp_path)
    call = pairfn(
        "test", data, "--file-names", options["file_names"], "-o", tmp_path / "s1" / "drug.csv"
    )
    assert (call.status, "also read" in call.err) == (2, True)


def test_position_is_never_assumed_or_stretched(tmp_path):
    data, options = LAYOUTS["blocks"](FRAME, tmp_path)
    assert essence(compare(pd.read_csv(data), **options)) == essence(compare(FRAME))
    assert "--pair-by-position" in refusal(data, names="{condition}")
    short = "".join(line.rpartition(",")[0] + "\n" for line in Path(data).read_text().splitlines())
    assert mentions(
        refusal(save(tmp_path, short), **options), "'drug' has 5 curves", "another has 6"
    )
    unlabelled = FRAME.drop(columns="subject")
    assert read_case(unlabelled, pair_by_position=True).curves.values.tolist() == VALUES.tolist()
    assert "a row for every time" in refusal(unlabelled.drop(index=5), pair_by_position=True)


def test_a_spreadsheet_error_for_a_time_is_no_comment():
    wide = spread(FRAME, ["time"], "{subject}_{condition}").assign(time=["#REF!", "1", "2", "3"])
    assert mentions(refusal(wide, names="{subject}_{condition}"), "row 1", "#REF!")


def test_sheets_of_notes_and_hidden_ones_stay_out(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx", engine="openpyxl") as writer:
        for name, own in (
            *FRAME.groupby("condition"),
            ("old", FRAME),
            ("Read me", pd.DataFrame({"by": ["lab"]})),
        ):
            own.drop(columns="condition", errors="ignore").to_excel(
                writer, sheet_name=name, index=False
            )
        writer.book["old"].sheet_state = "hidden"
    results = compare(tmp_path / "book.xlsx", sheet_names="{condition}")
    assert essence(results) == essence(compare(FRAME))
    assert mentions("".join(results.notes), "'old'", "'Read me'")


@pytest.mark.parametrize(
    "options",
    [
        {"names": "plain"},
        {"names": "{time"},
        {"names": "{time}", "wide": True},
        {"names": "{condition}", "sheet_names": "{condition}"},
        {"names": "{subject}", "pair_by_position": True},
        {"time_labels": "rest"},
        {"time_labels": "rest=soon"},
        {"file_names": "{subject}.csv"},
    ],
)
def test_bad_calls(options):
    with pytest.raises(UsageError):
        compare(FRAME, **options)
