"""MATLAB's and NumPy's files: each matrix is a sheet, and nothing else in them is opened."""

import io
import pickle
import struct
import zipfile
import zlib
from contextlib import suppress

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from pairfn_cli import DataError, compare
from tests.support import curves, mentions, read_case, refusal, save

VALUES = curves(6, 5, missing=0.1)
PAIR = {"pre": VALUES[0], "post": VALUES[1]}
PAIRED = {"sheet_names": "{condition}", "wide": True, "pair_by_position": True, "time": ":order"}
ONE = {"wide": True, "subject": ":order", "time": ":order", "against": 0}


def mat(variables, **options):
    savemat(content := io.BytesIO(), variables, **options)
    return content.getvalue()


def npz(variables, saver=np.savez):
    saver(content := io.BytesIO(), **variables)
    return content.getvalue()


def npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


def element(kind, content, order="<"):
    return struct.pack(f"{order}II", kind, len(content)) + content + bytes(-len(content) % 8)


def table_variable(name):
    """As MATLAB stores a table: an opaque object, at which SciPy's list of variables stops."""
    parts = [element(1, text) for text in (name, b"MCOS", b"table")]
    return element(14, element(6, struct.pack("<II", 17, 0)) + b"".join(parts) + bytes(16))


def matrix_variable(shape, data, order="<", claimed=None):
    head = element(6, struct.pack(f"{order}II", 6, 0), order)
    head += element(5, struct.pack(f"{order}2I", *shape), order) + element(1, b"x", order)
    tag = struct.pack(f"{order}II", *(claimed or (9, len(data))))
    return element(14, head + tag + data, order)


SAVED = {
    "mat": mat(PAIR),
    "compressed mat": mat(PAIR, do_compression=True),
    "version 4": mat(PAIR, format="4"),
    "npz": npz(PAIR),
    "compressed npz": npz(PAIR, np.savez_compressed),
    "by columns": npz({name: np.asfortranarray(array) for name, array in PAIR.items()}),
    "big-endian": npz({name: array.astype(">f8") for name, array in PAIR.items()}),
}


@pytest.mark.parametrize("kind", SAVED)
def test_a_variable_for_each_condition(tmp_path, kind):
    found = read_case(save(tmp_path, SAVED[kind], "no_extension"), **PAIRED).curves
    assert found.conditions == ("pre", "post")
    np.testing.assert_array_equal(found.values, VALUES)


def test_a_big_endian_matlab_file(tmp_path):
    header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\1\0MI"
    data = VALUES[0].T.astype(">f8").tobytes()
    path = save(tmp_path, header + matrix_variable(VALUES[0].shape, data, ">"))
    np.testing.assert_array_equal(read_case(path, **ONE).curves.values[0], VALUES[0])


@pytest.mark.parametrize("dtype", ["f2", "f4", "i2", ">u4", "?"])
def test_every_type_of_number_keeps_its_digits(tmp_path, dtype):
    numbers = np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) * (0.1 if dtype == "f4" else 1)
    path = save(tmp_path, npy(numbers.astype(dtype)))
    assert read_case(path, **ONE).curves.values[0].tolist() == numbers.tolist()


def test_columns_of_labels_and_a_row_of_times(tmp_path):
    rows = np.column_stack([np.arange(6) % 2, VALUES[0]])
    path = save(tmp_path, npy(np.vstack([[np.nan, 0, 5, 10, 20, 40], rows])[:, 1:]))
    found = read_case(path, wide=True, subject=":order", against=0, header_rows=1).curves
    assert found.times.tolist() == [0, 5, 10, 20, 40]
    found = read_case(save(tmp_path, npy(rows)), wide=True, subject=":order", between="1").curves
    assert (found.groups, found.group.tolist()) == (("0", "1"), [0, 1] * 3)


@pytest.mark.parametrize("wide", [False, True])
def test_a_vector_for_each_curve(tmp_path, wide):
    for condition, subject in np.ndindex(2, 6):
        save(tmp_path, npy(VALUES[condition, subject]), f"{subject}_{condition}.npy")
    options = {"file_names": "{subject}_{condition}.npy", "time": ":order", "wide": wide}
    np.testing.assert_array_equal(read_case(str(tmp_path), **options).curves.values, VALUES)


OTHERS = {
    "cube": np.zeros((2, 3, 4)),
    "about": {"rate": 100},
    "list": np.array([1, "a"], dtype=object),
    "title": "knee",
    "roots": np.ones((2, 2)) * 1j,
    "thin": sparse.eye(3).tocsc(),
    "rate": 100,
}


def test_other_variables_stop_nothing(tmp_path):
    content = mat(OTHERS | PAIR | {"time": np.arange(5.0)}, do_compression=True)
    path = save(tmp_path, content[:128] + table_variable(b"people") + content[128:])
    np.testing.assert_array_equal(read_case(path, **PAIRED).curves.values, VALUES)
    notes = " ".join(compare(path, **PAIRED).notes)
    assert mentions(notes, "'people' (a table)", "'cube'", "vectors beside the matrices: 'time'")
    assert mentions(refusal(path, sheet="cube"), "(2 × 3 × 4) has 3 axes", "--axes")
    assert mentions(refusal(path), "'pre' (6 × 5), 'post' (6 × 5)", "--sheet")


def test_a_file_with_no_matrix_lists_what_it_holds(tmp_path):
    others = {name: held for name, held in OTHERS.items() if name != "cube"}
    message = refusal(save(tmp_path, mat(others)))
    kinds = ("a struct", "a cell array", "text", "complex", "sparse", "single number")
    assert mentions(message, *kinds, *others, "save(")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was run",)


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([[Trap()] * 2] * 2)
    assert pickle.dumps(objects)
    assert "Python objects" in refusal(save(tmp_path, npy(objects)))
    path = save(tmp_path, npz(PAIR | {"trap": objects}))
    np.testing.assert_array_equal(read_case(path, **PAIRED).curves.values, VALUES)


def test_sizes_are_checked_before_anything_is_unpacked(tmp_path):
    content = io.BytesIO()
    declared = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**4)}
    np.lib.format.write_array_header_1_0(content, declared)
    assert "limit of 5 GB" in refusal(save(tmp_path, content.getvalue()), **ONE)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("x.npy", content.getvalue())
    assert "limit of 5 GB" in refusal(tmp_path / "a.npz", **ONE)

    header = mat({})[:128]
    packed = zlib.compress(matrix_variable((10**6, 10**3), b"", claimed=(2, 10**9)))
    bomb = header + struct.pack("<II", 15, len(packed)) + packed
    assert "limit of 5 GB" in refusal(save(tmp_path, bomb), **ONE)
    liar = header + matrix_variable((2, 2), bytes(32), claimed=(9, 4 * 10**9))
    assert "damaged" in refusal(save(tmp_path, liar), **ONE)


@pytest.mark.parametrize("kind", ["mat", "compressed mat", "version 4", "compressed npz"])
def test_damage_is_one_message(tmp_path, kind):
    content = SAVED[kind]
    assert "cut short" in refusal(save(tmp_path, content[:-40]), **PAIRED)
    generator = np.random.default_rng(0)
    for place in generator.integers(len(content), size=25):
        broken = bytearray(content)
        broken[place] = generator.integers(256)
        with suppress(DataError):
            read_case(save(tmp_path, bytes(broken)), **PAIRED)
