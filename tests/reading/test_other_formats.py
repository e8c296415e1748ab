"""R, SPSS, Stata, SAS, Feather, folders of Parquet, archives, and the limit on them all."""

import bz2
import gzip
import io
import lzma
import pickle
import zipfile
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyreadstat
import pytest
import rdata

from pairfn_cli.reading.formats import packing
from tests.support import curves, long_frame, mentions, read_case, refusal, save

VALUES, TIMES = (9 + curves(n=4, n_times=4)).round(3), [0, 5, 10, 60]
FRAME = long_frame(VALUES, TIMES).astype({"subject": object, "condition": object})
CSV = FRAME.to_csv(index=False).encode()
CODED = FRAME.assign(condition=(FRAME.condition == "control") + 1)
LABELS = {"condition": {1: "drug", 2: "control"}}


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


WRITERS = {
    "rds": lambda path: rdata.write_rds(path, FRAME),
    "rds, plain": lambda path: rdata.write_rds(path, FRAME, compression=None),
    "rds, text": lambda path: rdata.write_rds(path, FRAME, file_format="ascii", compression=None),
    "rda": lambda path: rdata.write_rda(
        path, {"n": np.arange(3), "trial": FRAME}, compression="xz"
    ),
    "sav": lambda path: pyreadstat.write_sav(CODED, path, variable_value_labels=LABELS),
    "zsav": lambda path: pyreadstat.write_sav(FRAME, path, compress=True),
    "dta": lambda path: pyreadstat.write_dta(CODED, path, variable_value_labels=LABELS),
    "dta 114": lambda path: FRAME.to_stata(path, write_index=False),
    "xpt": lambda path: pyreadstat.write_xport(FRAME, path),
    "feather": FRAME.to_feather,
    "stored index": lambda path: (
        FRAME.rename(columns={"value": "hr"}).sample(frac=1, random_state=0).to_parquet(path)
    ),
    "named index": lambda path: (
        FRAME.rename(columns={"value": "hr"}).rename_axis("record").to_parquet(path, index=True)
    ),
    "partitions": lambda path: FRAME.to_parquet(path, partition_cols=["condition", "subject"]),
    "zstd": lambda path: path.write_bytes(pa.compress(CSV, "zstd", asbytes=True)),
    "zip": lambda path: path.write_bytes(zipped(**{"a/b.csv": CSV, "__MACOSX/._b.csv": b"\0"})),
    "gzip": lambda path: path.write_bytes(gzip.compress(CSV)),
    "bzip2": lambda path: path.write_bytes(bz2.compress(CSV)),
    "xz": lambda path: path.write_bytes(lzma.compress(CSV)),
    "xlsx": lambda path: FRAME.to_excel(path.open("wb"), index=False, engine="openpyxl"),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_each_format_is_told_from_its_content(tmp_path, kind):
    WRITERS[kind](tmp_path / "data")
    case = read_case(str(tmp_path / "data"))
    assert (case.about.control, case.curves.times.tolist()) == ("control", TIMES)
    assert case.curves.values == pytest.approx(VALUES, abs=1e-12)


@pytest.mark.parametrize("kind", sorted(WRITERS.keys() - {"rds, plain", "rds, text"}))
def test_the_limit_holds_for_each_format(tmp_path, monkeypatch, kind):
    WRITERS[kind](tmp_path / "data")
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", 50)
    assert mentions(refusal(tmp_path / "data"), "data", "more than the limit")


@pytest.mark.parametrize("kind", ["rds, plain", "sav", "dta", "feather", "zstd", "zip"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, kind):
    WRITERS[kind](path := tmp_path / "data")
    assert str(path) in refusal(
        save(tmp_path, path.read_bytes()[: path.stat().st_size * 2 // 3], "data")
    )


def test_a_large_file_is_measured_first_and_then_read_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "_KEPT_ON_TRUST", 100)
    monkeypatch.setattr(packing, "_CHUNK_BYTES", 64)
    assert read_case(save(tmp_path, gzip.compress(CSV))).curves.values.tolist() == VALUES.tolist()


def test_labels_codes_and_declared_missing_values(tmp_path):
    frame = CODED.assign(value=[-99, *CODED.value[1:]])
    labels = LABELS | {
        "value": {-99: "lost", float(VALUES[0, 0, 1]): "typical"},
        "time": {0: "baseline"},
    }
    pyreadstat.write_sav(
        frame, tmp_path / "a.sav", variable_value_labels=labels, missing_ranges={"value": [-99]}
    )
    case = read_case(str(tmp_path / "a.sav"), control="2")
    assert (case.about.control, case.curves.times.tolist()) == ("control", TIMES)
    np.testing.assert_array_equal(case.curves.values[0, 0, :2], [np.nan, VALUES[0, 0, 1]])


def test_a_factor_of_numbers_means_its_labels(tmp_path):
    factors = (
        FRAME.astype(str).astype(object).astype("category")
    )  # levels in the order 0, 10, 5, 60
    rdata.write_rds(tmp_path / "a.rds", factors)
    factors.to_stata(tmp_path / "a.dta", write_index=False)
    for name in ("a.rds", "a.dta"):
        read = read_case(str(tmp_path / name)).curves
        assert (read.times.tolist(), read.values.tolist()) == (TIMES, VALUES.tolist())


def test_times_that_are_all_words_are_not_replaced_by_their_codes(tmp_path):
    words = {"time": dict(zip(TIMES, ("rest", "early", "mid", "late"), strict=True))}
    pyreadstat.write_sav(FRAME, tmp_path / "a.sav", variable_value_labels=words)
    assert "--time-labels rest=0,early=5,mid=10,late=60" in refusal(tmp_path / "a.sav")


def test_spss_durations_of_a_day_and_more(tmp_path):
    frame = FRAME.assign(time=FRAME.time * 3600)
    pyreadstat.write_sav(frame, tmp_path / "a.sav", variable_format={"time": "TIME8"})
    assert read_case(str(tmp_path / "a.sav")).curves.times.tolist() == [3600 * own for own in TIMES]


def test_a_workspace_with_several_tables(tmp_path):
    rdata.write_rda(
        tmp_path / "a.rda", {"raw": FRAME, "doubled": FRAME.assign(value=2 * FRAME.value)}
    )
    assert mentions(refusal(tmp_path / "a.rda"), "'raw'", "'doubled'", "--sheet")
    assert (
        read_case(str(tmp_path / "a.rda"), sheet="doubled").curves.values.tolist()
        == (2 * VALUES).tolist()
    )


@pytest.mark.parametrize(
    "column", [[Decimal(f"{own:.3f}") for own in FRAME.value], FRAME.value.astype("float32")]
)
def test_decimal_leaves_typed_columns_alone(tmp_path, column):
    FRAME.assign(value=column).to_parquet(tmp_path / "a.parquet")
    assert (
        read_case(str(tmp_path / "a.parquet"), decimal=",").curves.values.tolist()
        == VALUES.tolist()
    )


def test_other_formats_are_refused_by_name(tmp_path):
    refused = {
        "HDF5": b"\x89HDF\r\n\x1a\n" + bytes(99),
        "C3D": b"\x02\x50\x24\x00" + bytes(508),
        "Prism": b'<?xml version="1.0"?>\n<GraphPadPrismFile>',
        "pickle": pickle.dumps(FRAME),
        "2 files": zipped(a=CSV, b=CSV),
    }
    for name, content in refused.items():
        assert name in refusal(save(tmp_path, content))
    assert "Prism" in refusal(
        save(tmp_path, zipped(**{"readme": b"", "x": b"", "document.json": b"{}"}))
    )
