"""What a typed file says of its columns: classes, labels and precision."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
from rdata.conversion import convert_python_to_r_data, convert_python_to_r_object
from rdata.conversion.to_r import build_r_list, build_r_object
from rdata.parser import RObjectType
from rdata.unparser import unparse_file

from pairfn_cli import compare
from pairfn_cli.reading.formats.r_data import _deferred_text
from tests.reading.saved import FRAME, VALUES, at, times_of, values_of
from tests.support import read_case, refusal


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
