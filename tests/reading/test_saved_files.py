"""Files as programs and people save them: times, values, typed columns and headers."""

import logging
import shlex
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import xlsxwriter
from rdata.conversion import convert_python_to_r_data, convert_python_to_r_object
from rdata.conversion.to_r import build_r_list, build_r_object
from rdata.parser import RObjectType
from rdata.unparser import unparse_file

from pairfn_cli import DataError, compare
from pairfn_cli.common.shell import command_line
from pairfn_cli.reading.formats.r_data import _deferred_text
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.simulation.cluster import _silenced
from tests.support import codes, curves, long_frame, mentions, read_case, refusal, save, wide_frame

VALUES = (20 + curves(n=6, n_times=4, shift=1)).round(3)
FRAME = long_frame(VALUES).astype({"subject": object, "condition": object})
HOURS = np.array([0, 2, 12, 27]) * 3600.0


def at(times):
    return FRAME.assign(time=np.tile(np.array(times), 12))


def times_of(data, **options):
    return read_case(data, **options).curves.times.tolist()


def values_of(data, **options):
    return read_case(data, **options).curves.values


@pytest.mark.parametrize(
    "times",
    [
        ["11 AM", "12 PM", "1 PM", "2 PM"],
        ["11am", "noon", "1 p.m.", "2.00 pm"],
        ["11 PM", "12 AM", "1 AM", "2 AM"],
    ],
)
def test_hours_with_am_or_pm(times):
    assert np.diff(times_of(at(times))).tolist() == [3600] * 3
    assert values_of(at(times)).tolist() == VALUES.tolist()


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize("start", ["2024-03-01 21:00", "2024-03-10 00:00"])
def test_a_window_is_on_the_files_own_clock(start, typed):
    moments = pd.date_range(start, periods=4, freq="50min", tz="America/New_York")
    moments += pd.to_timedelta([0, 0, 30, 30], "min")  # the second night's clocks go forward
    frame = at(moments if typed else [one.isoformat() for one in moments])
    window = f"{moments[1]:%H:%M}..{moments[2]:%H:%M}"
    assert values_of(frame, window=window).tolist() == VALUES[..., 1:3].tolist()
    assert "own clock, UTC-05:00" in " ".join(compare(frame, window=window).notes)


@pytest.mark.parametrize(
    ("write", "shown", "unit", "start"),
    [
        (pyreadstat.write_dta, "%tcHH:MM", 1e3, 0),
        (pyreadstat.write_dta, "%tcHH:MM:SS", 1e3, 2e9),
        (pyreadstat.write_dta, "%tcDDmonCCYY", 1e3, 2e9),
        (pyreadstat.write_xport, "TOD8.", 1, 0),
        (pyreadstat.write_xport, "DTDATE9.", 1, 2e9),
        (pyreadstat.write_xport, "TIME8.", 1, -7200),
        (pyreadstat.write_sav, "DATE11", 1, 1.39e10),
    ],
)
def test_a_display_format_hides_nothing(tmp_path, write, shown, unit, start):
    write(at((start + HOURS) * unit), tmp_path / "a", variable_format={"time": shown})
    assert np.diff(times_of(str(tmp_path / "a"))).tolist() == np.diff(HOURS).tolist()


def test_tied_timestamps_go_into_bins():
    frame = at([0, 0, 1, 2])
    assert values_of(frame, bin=2) == pytest.approx(
        np.dstack([VALUES[..., :2].mean(2), VALUES[..., 2:].mean(2)])
    )
    assert "duplicate rows" in refusal(frame)
    assert "duplicate rows" in refusal(pd.concat([FRAME, FRAME]), bin=2)


@pytest.mark.parametrize(("stem", "value"), [("FEV1", None), ("SpO2", None), ("T4", "T4")])
def test_a_stem_may_end_in_a_digit(stem, value):
    frame = wide_frame(VALUES, " ".join(f"{stem}{hour}H" for hour in (1, 2, 8, 12)))
    assert times_of(frame, wide=True, value=value or ()) == [1, 2, 8, 12]
    assert f"'{stem}12H' is time 12H" in " ".join(compare(frame, wide=True, value=value).notes)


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


def test_single_precision(tmp_path):
    frame = at([0, 0.1, 0.3, 0.7]).assign(value=[99.9, *FRAME.value[1:]])
    frame = frame.astype({"time": np.float32, "value": np.float32})
    frame.to_stata(tmp_path / "a.dta", write_index=False)
    for data in (str(tmp_path / "a.dta"), frame.astype({"time": float, "value": float})):
        assert len(times_of(data, window="0.1:0.3")) == 2
        assert np.isnan(values_of(data, na=99.9)[0, 0, 0])


def r_file(folder, name, cells, **attributes):
    data = convert_python_to_r_data(FRAME)
    column = convert_python_to_r_object(np.asarray(cells))
    pairs = [
        (key.rstrip("_"), convert_python_to_r_object(np.array(own)))
        for key, own in attributes.items()
    ]
    tagged = [
        (
            build_r_object(
                RObjectType.SYM, value=convert_python_to_r_object(np.array([key])).value[0]
            ),
            own,
        )
        for key, own in pairs
    ]
    info = replace(column.info, object=True, attributes=True)
    data.object.value[list(FRAME).index(name)] = replace(
        column, info=info, attributes=build_r_list(tagged)
    )
    unparse_file(folder / "a.rds", data)
    return str(folder / "a.rds")


def test_r_classes_of_time(tmp_path):
    def read(cells, **attributes):
        return np.diff(
            times_of(r_file(tmp_path, "time", np.tile(cells, 12), **attributes))
        ).tolist()

    zeros = dict.fromkeys(("year", "month", "day", "hour"), np.zeros(48))
    assert read(
        [0.0, 30, 0, 30], class_=["Period"], minute=np.tile([0.0, 0, 1, 2], 12), **zeros
    ) == [30, 30, 90]
    assert read(np.array([82800, 84600, 0, 1800], np.int32), class_=["ITime"]) == [1800] * 3
    assert read([-900.0, 0, 900, 2700], class_=["hms", "difftime"], units=["secs"]) == [
        900,
        900,
        1800,
    ]
    assert "R class 'yearmon'" in refusal(
        r_file(tmp_path, "time", FRAME.time * 1.0, class_=["yearmon"])
    )


def test_what_r_declares_missing(tmp_path):
    labelled = {"class_": ["haven_labelled_spss", "haven_labelled"]}
    for cells, code in (([99.0, *FRAME.value[1:]], 99.0), (["x", *map(str, FRAME.value[1:])], "x")):
        assert np.isnan(
            values_of(r_file(tmp_path, "value", cells, na_values=[code], **labelled))[0, 0, 0]
        )
    numbers = convert_python_to_r_object(np.ma.array([1, 2], mask=[False, True], dtype=np.int32))
    state = replace(numbers, value=(numbers, convert_python_to_r_object(np.array([0], np.int32))))
    assert [text.value for text in _deferred_text(state)[1]] == [b"1", None]


def test_value_labels_on_measurements_and_times(tmp_path):
    labels = {
        "value": {float(VALUES[0, 0, 0]): "10"},
        "time": dict(enumerate(["0", "15", "30", "60"])),
    }
    pyreadstat.write_sav(FRAME, tmp_path / "a.sav", variable_value_labels=labels)
    case = read_case(str(tmp_path / "a.sav"))
    assert (case.curves.values.tolist(), case.curves.times.tolist()) == (
        VALUES.tolist(),
        [0, 15, 30, 60],
    )
    assert "1 is '15'" in compare(tmp_path / "a.sav").notes[0]


def test_long_numbers_stay_whole_as_labels():
    frame = FRAME.assign(subject=FRAME.subject.str[1:].astype(float) + 20_200_000_000)
    assert read_case(frame).curves.subjects[0] == "20200000001"


def test_dictionaries_intervals_and_a_counting_index(tmp_path):
    binned = FRAME.assign(time=pd.cut(FRAME.time, [-1, 0, 1, 2, 5]))
    binned.astype({"time": "interval"}).to_parquet(tmp_path / "bins.parquet")
    for data in (binned, str(tmp_path / "bins.parquet")):
        assert times_of(data) == [-0.5, 0.5, 1.5, 3.5]
    table = pa.Table.from_pandas(FRAME)
    viewed = table["condition"].combine_chunks().dictionary_encode()
    viewed = pa.DictionaryArray.from_arrays(
        viewed.indices.cast(pa.uint32()), viewed.dictionary.cast(pa.string_view())
    )
    with pa.ipc.new_file(
        tmp_path / "a.arrow", (table := table.set_column(1, "condition", viewed)).schema
    ) as writer:
        writer.write(table)
    assert values_of(str(tmp_path / "a.arrow")).tolist() == VALUES.tolist()
    wide = pd.DataFrame(
        np.hstack(VALUES), columns=[f"{name}_{time}" for name in "ab" for time in range(4)]
    )
    wide.rename_axis("subject").to_parquet(tmp_path / "wide.parquet")
    assert (
        values_of(str(tmp_path / "wide.parquet"), names="{condition}_{time}").tolist()
        == VALUES.tolist()
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_no_header(tmp_path, suffix):
    path, roles = (
        str(tmp_path / f"a.{suffix}"),
        {"subject": "1", "condition": "2", "time": "3", "value": "4"},
    )
    (FRAME.to_csv if suffix == "csv" else FRAME.to_excel)(path, header=False, index=False)
    assert "--header-rows 0" in refusal(path)
    assert "--header-rows 0" in refusal(path, subject="s1", condition="control", time="0")
    assert values_of(path, header_rows=0, **roles).tolist() == VALUES.tolist()


@pytest.mark.parametrize("corner", [("", "subject"), ("subject", "")])
def test_two_rows_of_headings(tmp_path, corner):
    rows = "".join(
        f"s{i}," + ",".join(map(str, own)) + "\n" for i, own in enumerate(np.hstack(VALUES))
    )
    path = save(
        tmp_path, f"A title\n{corner[0]},control,,,,drug,,,\n{corner[1]},0,1,2,3,0,1,2,3\n{rows}"
    )
    assert "--header-rows 2" in refusal(path, wide=True, duplicates="mean", against=0)
    assert values_of(path, header_rows=2, names="{condition}_{time}").tolist() == VALUES.tolist()


@pytest.mark.parametrize("array", [False, True])
def test_zeros_in_place_of_uncalculated_formulas(tmp_path, array):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([list(FRAME), *FRAME.to_numpy().tolist()]):
            sheet.write_row(number, 0, row)
        sheet.write_formula("F2", "=COUNT(C:C)", None, 48)
        if array:
            sheet.write_array_formula("D2:D3", "{=C2:C3+20}")
        else:
            sheet.write_column("D2", ["=20+1", "=20+2"])
    case = read_case(str(tmp_path / "a.xlsx"))
    assert (np.isnan(case.curves.values[0, 0]).tolist(), codes(case)) == (
        [True, True, False, False],
        ["formulas-without-results"],
    )


def test_a_writers_scratch_folder_is_no_partition(tmp_path):
    for folder in (tmp_path, tmp_path / "_temporary" / "0"):
        pq.write_to_dataset(pa.Table.from_pandas(FRAME), folder, ["condition"])
    assert values_of(str(tmp_path)).tolist() == VALUES.tolist()


@pytest.mark.parametrize("lost", [1, 80, 93])
def test_a_transport_file_cut_short(tmp_path, lost):
    pyreadstat.write_xport(FRAME, tmp_path / "a.xpt")
    assert "cut short" in refusal(
        save(tmp_path, (tmp_path / "a.xpt").read_bytes()[:-lost], "cut.xpt")
    )


def test_numpy_files_are_named(tmp_path):
    np.save(tmp_path / "a.npy", VALUES)
    np.savez(tmp_path / "a.npz", *VALUES)
    assert all("NumPy" in refusal(tmp_path / name) for name in ("a.npy", "a.npz"))


def test_frames_with_times_are_paired_by_label():
    control, drug = (pd.DataFrame(own, list("abcdef"), list("wxyz")) for own in VALUES)
    [expected] = compare(VALUES, times=range(4))
    assert compare([control, drug.iloc[::-1, ::-1]], times=range(4))[0].effect == expected.effect
    assert compare({"a": control, "b": drug[1:]}, times=range(4))[0].dropped_subjects == ("a",)
    with pytest.raises(DataError, match="comes twice"):
        compare([control, drug.rename({"b": "a"})], times=range(4))
    with pytest.warns(UserWarning, match="paired by row"):
        compare([control, drug.reset_index(drop=True)], times=range(4))


@pytest.mark.parametrize("control", [1.0, 1, np.float32(1), "1.00"])
def test_a_number_names_a_level_in_any_spelling(control):
    assert (
        compare(FRAME.assign(condition=(FRAME.condition == "drug") * 1.0), control=control)[
            0
        ].control
        == "1"
    )


def test_a_cluster_run_leaves_the_callers_loggers(caplog):
    caplog.set_level(logging.INFO, "asyncio")
    with _silenced():
        assert logging.getLogger("asyncio").level > logging.CRITICAL
    assert logging.getLogger("asyncio").level == logging.INFO


@pytest.mark.parametrize("name", ["heart\nrate", "hr, left", "-hr", "o'clock; $(x)"])
def test_a_reported_command_can_be_pasted(pairfn, tmp_path, name):
    frame = FRAME.rename(columns={"value": name}).assign(other=1, **{f"{name} site": name})
    options = {
        "value": [name],
        "where": {f"{name} site": name},
        "window": (np.int64(0), np.float32(2.5)),
    }
    line = command_line("test", [save(tmp_path, frame)], InputSettings(**options).changed())
    words = subprocess.check_output(["bash", "-c", f"printf '%s\\0' {line}"], text=True).split(
        "\0"
    )[1:-1]
    assert (
        pairfn(*words, "--json").results[0]["effect"]["estimate"]
        == compare(frame, **options)[0].effect.estimate
    )


def test_options_that_a_format_does_not_need_get_a_note():
    notes = compare(FRAME, sep=";", sheet="a", time_labels="rest=0", na="x").notes
    assert mentions(
        " ".join(notes),
        *(f"--{name} has no effect" for name in ("sep", "sheet", "time-labels", "na")),
    )


@pytest.mark.parametrize("operator", ["!=", " != ", ">=", "<=", "~=", "^="])
def test_a_comparison_in_where_is_never_taken_for_equality(operator):
    frame = pd.concat([FRAME.assign(trial=1), FRAME.assign(trial=2)])
    assert "takes only COLUMN=VALUE" in refusal(frame, where=f"trial{operator}1")
    [odd] = compare(frame.rename(columns={"trial": "trial!"}), where="trial!=1")
    assert odd.p_value == compare(FRAME)[0].p_value


@pytest.mark.parametrize(("column", "asked"), [("hr", "-hr"), ("CD4-", "CD4+")])
def test_a_sign_in_a_name_is_not_ignored(column, asked):
    frame = FRAME.rename(columns={"value": column})
    assert f"no column '{asked}'" in refusal(frame, value=asked)
    assert compare(frame, value=column.swapcase())[0].outcome == column
