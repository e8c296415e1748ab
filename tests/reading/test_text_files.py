"""However a text file was saved, it gives the clean file's curves or a clear refusal."""

import bz2
import csv
import gzip
import lzma
import re

import numpy as np
import pandas as pd
import pytest

from tests.support import codes, curves, long_frame, mentions, read_case, refusal, save

VALUES = (1500 + 300 * curves(n=4, n_times=5)).round(2)
TIMES = np.arange(5) / 2
FRAME = long_frame(VALUES, TIMES, ("control", "théine"))
CLEAN = FRAME.to_csv(index=False)
HEADER, BODY = CLEAN.split("\n", 1)
WIDE = {ord(narrow): ord(narrow) + 0xFEE0 for narrow in "0123456789."}
LINES = CLEAN.splitlines(keepends=True)


def written(frame=FRAME, **options):
    return frame.to_csv(**{"index": False} | options)


def grouped(thousands, decimal, sep):
    marks = str.maketrans({",": thousands, ".": decimal})
    cells = {
        name: FRAME[name].map("{:,.2f}".format).str.translate(marks) for name in ("time", "value")
    }
    return written(FRAME.assign(**cells), sep=sep)


def with_line(number, line):
    return "".join([*LINES[: number - 1], line + "\n", *LINES[number - 1 :]])


def with_value(cell):
    """In row 4: subject s1, control, time 1."""
    return "".join([*LINES[:3], f"s1,control,1.0,{cell}\n", *LINES[4:]])


SAME = {
    "semicolons": written(sep=";"),
    "tabs": written(sep="\t"),
    "bars": written(sep="|"),
    "spaces": written(sep=" "),
    "padded": CLEAN.replace(",", " , "),
    "sep line": "sep=;\n" + written(sep=";"),
    "decimal commas": written(sep=";", decimal=","),
    "quoted decimal commas": written(decimal=","),
    "thousands commas": grouped(",", ".", ","),
    "thousands points": grouped(".", ",", ";"),
    "thousands spaces": grouped("\u202f", ",", "\t"),
    "thousands apostrophes": grouped("'", ".", ";"),
    "all quoted": written(quoting=csv.QUOTE_ALL),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": written(sep="\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "title": "Trial 4, exported today\n\n" + CLEAN,
    "padded title": "Trial 4,,,\n,,,\n" + CLEAN,
    "comments": "# subject, condition, time and value follow\n" + with_line(9, "# recalibrated"),
    "unit row": with_line(2, ",,s,mV"),
    "blank rows": with_line(9, "\n,,,") + "\n\n",
    "total row": CLEAN + "Total,,,60123.5\n",
    "footnote": CLEAN + "Source: lab 2\n",
    "repeated header": with_line(12, HEADER),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "row names": written(index=True),
    "row names without a heading": written(index=True, index_label=False),
    "extra columns": written(FRAME.assign(note='a "b", c').iloc[:, ::-1]),
    "cell of two lines": written(FRAME.assign(note="one\ntwo")),
    "a note with commas": written(FRAME.assign(note="first\nrested, drank, waited, stood, fine")),
    "long header": written(
        pd.concat(
            [pd.DataFrame(1.5, FRAME.index, [f"question_{i}" for i in range(500)]), FRAME], axis=1
        ),
        sep=";",
        decimal=",",
    ),
    "full-width digits": HEADER
    + "\n"
    + re.sub(r",[\d.,]+$", lambda cells: cells[0].translate(WIDE), BODY, flags=re.M),
    "header case": " Subject ,CONDITION,Time (s),Value\n" + BODY,
    "synonyms": "participant,treatment,timepoint,response\n" + BODY,
    "label case": CLEAN.replace("s2,control,0.5", "S2 ,Control,0.5"),
    "rows reversed": written(FRAME[::-1]),
}


@pytest.mark.parametrize("kind", SAME)
def test_reads_as_the_clean_file(tmp_path, kind):
    case = read_case(save(tmp_path, SAME[kind]))
    assert (case.about.control, case.about.treatment) == ("control", "théine")
    assert (case.curves.subjects, case.curves.dropped_subjects) == (("s1", "s2", "s3", "s4"), ())
    assert case.curves.times.tolist() == TIMES.tolist()
    assert case.curves.values.tolist() == VALUES.tolist()


@pytest.mark.parametrize(
    "cell", ["", " ", "NA", "na", "n/a", "NaN", "null", ".", "#N/A", "#DIV/0!", "#VALUE!"]
)
def test_missing_cells(tmp_path, cell):
    values = read_case(save(tmp_path, with_value(cell))).curves.values
    assert np.argwhere(np.isnan(values)).tolist() == [[0, 0, 2]]


@pytest.mark.parametrize(
    "cell", ["BLQ", "<0.5", "12 mV", "10²", "1.2.3", "inf", "-Infinity", "1e999"]
)
def test_untrustworthy_cells_are_refused_until_named(tmp_path, cell):
    path = save(tmp_path, with_value(cell))
    assert mentions(refusal(path), path, "row 4", "'value'", cell)
    assert ("--replace" if cell in ("BLQ", "<0.5") else "--na") in refusal(path)
    assert np.isnan(read_case(path, na=(cell,)).curves.values[0, 0, 2])


def test_a_numeric_code_for_missing_spares_the_times(tmp_path):
    case = read_case(save(tmp_path, with_value("0.00")), na=("0",))
    assert (np.isnan(case.curves.values).sum(), case.curves.times[0]) == (1, 0)


@pytest.mark.parametrize("mark", ".,")
def test_a_mark_that_could_be_either_needs_the_flag(tmp_path, mark):
    cells = [f"1{mark}{number}" for number in range(100, 140)]
    path = save(
        tmp_path, written(FRAME.assign(time=(FRAME.time * 2).astype(int), value=cells), sep=";")
    )
    assert mentions(refusal(path), "ambiguous", "--decimal")
    assert read_case(path, decimal=mark).curves.values[0, 0, 0] == 1.1
    assert read_case(path, decimal=".,".replace(mark, "")).curves.values[0, 0, 0] == 1100


def test_row_numbers_count_the_rows_above_the_header(tmp_path):
    assert "row 6," in refusal(save(tmp_path, "A title\n\n" + with_value("oops")))


REFUSED = {
    "empty": ("", ["empty"]),
    "header alone": (HEADER, ["no rows"]),
    "binary": (bytes(range(256)), ["NUL"]),
    "cut-off gzip": (gzip.compress(CLEAN.encode())[:-20], ["cut short"]),
    "cut-off row": (CLEAN[: CLEAN.rindex(",")], ["row 41", "cut short"]),
    "unquoted decimal comma": (with_value("12,5"), ["row 4", "5 cells", "--sep"]),
    "open quote": (with_line(5, '"s1,control,9,1'), ["row 5", "quote"]),
    "two stray quotes": (
        written(FRAME.assign(note=["", "Q", "", "Q", *[""] * 36])).replace("Q", '"'),
        ["row 3", "quote"],
    ),
    "no subject": (with_line(5, ",control,9,1"), ["row 5", "'subject'", "empty"]),
    "no time": (with_line(5, "s1,control,,1"), ["row 5", "time is empty"]),
    "text for a time": (with_line(5, "s1,control,later,1"), ["row 5", "'later'", "--time"]),
    "unknown columns": ("who,condition,time,value\n" + BODY, ["'who'", "'time'", "--subject"]),
    "two readings": (
        written(FRAME.rename(columns={"subject": "id"}).assign(participant=1)),
        ["'id'", "'participant'", "--subject"],
    ),
    "twin columns": (written(FRAME.assign(x=1)).replace(",x", ",value"), ["column 4", "column 5"]),
    "two outcomes": (
        written(FRAME.rename(columns={"value": "a"}).assign(b=-FRAME.value, c=1)),
        ["--value a,b"],
    ),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_refusals_name_the_file_the_place_and_the_cause(tmp_path, kind):
    content, parts = REFUSED[kind]
    path = save(tmp_path, content)
    assert mentions(refusal(path), path, *parts), refusal(path)


def test_labels_are_never_numbers_or_missing(tmp_path):
    names = {"s1": "007", "s2": "7", "s3": "NA", "s4": "None", "control": "NA", "théine": "None"}
    case = read_case(save(tmp_path, FRAME.replace(names)))
    assert set(case.curves.subjects) == {"007", "7", "NA", "None"}
    assert (case.about.control, case.about.treatment) == ("NA", "None")


def test_merged_labels_and_summary_rows_are_reported(tmp_path):
    assert codes(read_case(save(tmp_path, SAME["label case"]))) == ["labels-merged"] * 2
    means = written(FRAME[FRAME.subject == "s1"].assign(subject="Mean"), header=False)
    case = read_case(save(tmp_path, CLEAN + means))
    assert (case.about.n_pairs, codes(case)) == (4, ["summary-rows"])


def test_flags_overrule_detection(tmp_path):
    content = written(FRAME.replace("théine", "чай"), sep=":").encode("cp1251")
    assert read_case(save(tmp_path, content), sep=":", encoding="cp1251").about.treatment == "чай"


def test_a_file_large_enough_for_threads(tmp_path):
    values = curves(n=260, n_times=2_000).round(3)
    values[1, -1, -5:] = np.nan
    text = long_frame(values).to_csv(index=False, na_rep="NA")
    np.testing.assert_array_equal(read_case(save(tmp_path, text)).curves.values, values)
    assert "row 1040002" in refusal(save(tmp_path, text + "s1,drug,2000,BLQ\n"))
