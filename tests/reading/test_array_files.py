"""Arrays inside structs and cells, arrays of several axes, their times, and version 7.3."""

import io

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from pairfn_cli import UsageError, compare, locate
from tests.support import codes, curves, long_frame, mentions, read_case, refusal, save

VALUES = curves(6, 5, missing=0.1)
PRE, POST = VALUES
ROWS = {"wide": True, "pair_by_position": True, "time": ":order"}
ONE = {"wide": True, "subject": ":order", "time": ":order", "against": 0}
TIMES = np.array([-4.0, 0, 0.5, 8, 20])
# MATLAB's own files keep a cell array as NumPy objects, and a struct array as a list here.
CELL = np.empty((6, 2), dtype=object)
for place in np.ndindex(6, 2):
    CELL[place] = VALUES[place[::-1]][None]


def write_hdf5(group, name, content):
    """Lay a value out as MATLAB 7.3 does, with reversed axes and references into #refs#."""

    def references(items):
        store = group.file.require_group("#refs#")
        pointers = np.empty(items.shape, dtype=h5py.ref_dtype)
        for at in np.ndindex(items.shape):
            pointers[at] = write_hdf5(store, f"r{len(store)}", items[at]).ref
        return pointers.T

    if isinstance(content, dict):
        node, kind = group.create_group(name), "struct"
        for field, member in content.items():
            write_hdf5(node, field, member)
    elif isinstance(content, str):
        node, kind = group.create_dataset(name, data=[[ord(c)] for c in content]), "char"
    elif content.dtype.names:
        node, kind = group.create_group(name), "struct"
        for field in content.dtype.names:
            node[field] = references(content[field])
    elif content.dtype == object:
        node, kind = group.create_dataset(name, data=references(content)), "cell"
    else:
        numbers = np.atleast_2d(content).T
        node, kind = group.create_dataset(name, data=numbers, compression="gzip"), "double"
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def version_73(variables, more=lambda file: None):
    with h5py.File(content := io.BytesIO(), "w", userblock_size=512) as file:
        for name, value in variables.items():
            write_hdf5(file, name, value)
        more(file)
    return (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM") + content.getvalue()[128:]


def version_7(variables, compressed=True):
    savemat(content := io.BytesIO(), variables, do_compression=compressed)
    return content.getvalue()


@pytest.fixture(params=[version_7, lambda held: version_7(held, False), version_73])
def mat(request, tmp_path):
    return lambda **variables: save(tmp_path, request.param(variables), "data.mat")


def values_of(path, **options):
    return read_case(path, **options).curves.values


def test_nested_structs(mat):
    knee = {"pre": PRE, "unit": "deg", "post": POST, "setup": {"matrix": np.eye(5)}}
    path = mat(study={"title": "x", "knee": knee}, leftover=PRE + 1)
    options = {"sheet_names": "study.knee.{condition}", **ROWS}
    np.testing.assert_array_equal(values_of(path, **options), VALUES)
    notes = " ".join(compare(path, **options).notes)
    assert mentions(notes, "'study.knee.pre' (6 × 5)", "(text)", "'study.knee.setup.matrix'")
    np.testing.assert_array_equal(values_of(path, sheet="study.knee.post", **ONE)[0], POST)
    assert mentions(refusal(path, **ONE), "several arrays", "'leftover' (6 × 5)")


def test_a_cell_array_of_two_axes(mat):
    options = {"sheet_names": "knee.{subject}.{condition}", "wide": True, "time": ":order"}
    np.testing.assert_array_equal(values_of(mat(knee=CELL), **options), VALUES)


@pytest.mark.parametrize("layout", [{"wide": True}, {"axes": "time"}, {}])
def test_a_struct_array_whose_elements_have_their_own_times(mat, layout):
    people = np.empty((1, 6), dtype=[(name, object) for name in ("pre", "post", "t")])
    for subject in range(6):
        order = slice(None, None, -1 if subject % 2 else 1)
        people[0, subject] = (PRE[subject, order], POST[subject, order], TIMES[order])
    found = read_case(mat(s=people), sheet_names="s.{subject}.{condition}", time="t", **layout)
    np.testing.assert_array_equal(found.curves.values, VALUES)
    np.testing.assert_array_equal(found.curves.times, TIMES)


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_axes_in_any_order(mat, order):
    axes = [("condition", "subject", "time")[axis] for axis in order]
    found = read_case(mat(x=VALUES.transpose(order), t=TIMES), axes=axes, time="t").curves
    np.testing.assert_array_equal(found.values, VALUES)
    assert (found.times.tolist(), found.levels) == (TIMES.tolist(), ("1", "2"))


def test_axes_of_trials_and_outcomes(tmp_path):
    trials = np.stack([VALUES - 1, VALUES + 1])
    np.save(path := tmp_path / "x.npy", np.stack([trials * 3, trials], axis=-1))
    options = {"axes": "trial,condition,subject,time,outcome"}
    assert "--value" in refusal(path, **options)
    assert mentions(refusal(path, value="2", **options), "'trial'", "(1, 1, 1, 1, 2)")
    np.testing.assert_allclose(
        values_of(str(path), value="2", duplicates="mean", **options), VALUES
    )
    assert "has 5 axes, but --axes names 2" in refusal(path, axes="subject,time")


def test_axes_of_an_array_in_memory():
    [expected] = compare(VALUES, times=TIMES)
    [found] = compare({"x": VALUES.T, "t": TIMES}, axes="time,subject,condition", time="t")
    assert (found.p_value, found.effect) == (expected.p_value, expected.effect)
    masked = np.ma.masked_equal(np.nan_to_num(VALUES, nan=99), 99)
    [found] = compare(masked, axes=["condition", "subject", "time"])
    assert found.missing_fraction == expected.missing_fraction > 0


def test_an_axis_is_a_factor_of_a_model(tmp_path):
    three = np.concatenate([curves(6, 5), curves(6, 5, seed=1)])[:3]
    np.save(path := tmp_path / "x.npy", three)
    frame = long_frame(three, conditions="abc").rename(columns={"condition": "speed"})
    [found] = compare(path, axes="speed,subject,time", model="speed")
    assert found.statistic == pytest.approx(compare(frame, model="speed")[0].statistic)


def test_a_subject_with_one_trial_has_lost_its_last_axis(mat):
    trials = {f"s{i}": np.stack([VALUES[:, i] - 1, VALUES[:, i] + 1], axis=-1) for i in range(5)}
    options = {"sheet_names": "{subject}", "axes": "condition,time,trial", "duplicates": "mean"}
    np.testing.assert_allclose(values_of(mat(**trials, s5=VALUES[:, 5]), **options), VALUES)


def test_a_vector_of_times_beside_columns_of_unequal_number(mat):
    path = mat(men=PRE.T[:, :4], women=POST.T, t=TIMES)
    options = {"sheet_names": "{sex}", "subject": ":order", "between": "sex", "time": "t"}
    found = read_case(path, names="{subject}", **options).curves
    np.testing.assert_array_equal(found.values[0], np.vstack([PRE[:4], POST]))
    np.testing.assert_array_equal(found.times, TIMES)
    assert mentions(refusal(path, wide=True, **options), "4 columns", "--axes time,subject")
    assert "The vectors are 't'" in refusal(path, wide=True, **options | {"time": "u"})


@pytest.mark.parametrize(
    "layout",
    [
        ROWS,
        {"axes": "subject,time"},
        {"names": "{subject}", "time": ":order", "sheet_names": "{condition}_down"},
    ],
)
def test_a_step_and_a_zero(tmp_path, layout):
    np.savez(path := tmp_path / "x.npz", a_row=PRE, b_row=POST, a_down=PRE.T, b_down=POST.T)
    options = {"sheet_names": "{condition}_row", **layout}
    [found] = locate(path, time_step="4ms", align=8, window="-0.004s:", **options)
    assert [point.time for point in found.points] == [-4, 0, 4, 8]
    assert read_case(str(path), time_step=0.1, **options).curves.times[3] == 0.3


def test_options_for_arrays_on_a_table():
    notes = " ".join(compare(long_frame(VALUES), axes="subject,time", time_step=4).notes)
    assert mentions(notes, "--axes has no effect", "--time-step has no effect")
    with pytest.raises(UsageError, match="does not go with wide"):
        compare(long_frame(VALUES), wide=True, time="time")


def test_a_second_array_in_an_npy_file(tmp_path):
    with (path := tmp_path / "x.npy").open("wb") as file:
        np.save(file, PRE)
        np.save(file, POST)
    assert mentions(refusal(path, **ONE), "'1' (6 × 5), '2' (6 × 5)")
    np.testing.assert_array_equal(values_of(str(path), sheet_names="{condition}", **ROWS), VALUES)


def test_nesting_has_a_limit(mat):
    nested = {"x": PRE}
    for _ in range(25):
        nested = {"a": nested}
    assert "nested more than 20 levels" in refusal(mat(deep=nested))


def test_version_7_3_follows_nothing_out_of_the_file(tmp_path):
    other = save(tmp_path, version_73({"x": PRE}), "other.mat")
    raw = save(tmp_path, PRE.T.tobytes(), "raw")

    def links(file):
        file["outside"] = h5py.ExternalLink(other, "/x")
        file["soft"] = h5py.SoftLink("/outside")
        file.create_dataset("stored", PRE.T.shape, "f8", external=[(raw, 0, PRE.nbytes)])
        layout = h5py.VirtualLayout(PRE.T.shape, "f8")
        layout[:] = h5py.VirtualSource(other, "x", PRE.T.shape)
        file.create_virtual_dataset("virtual", layout)
        cycle = file.create_group("cycle")
        cycle["again"] = cycle

    message = refusal(save(tmp_path, version_73({}, links)), **ONE)
    assert message.count("a link, which is not followed") == 4
    assert "'cycle.again' (a cycle)" in message


def test_version_7_3_leaves_out_what_is_not_numbers(tmp_path):
    def others(file):
        file.create_dataset("none", data=np.array([0, 3], "u8")).attrs["MATLAB_empty"] = 1
        file.create_dataset("roots", (2, 2), [("real", "f8"), ("imag", "f8")])
        file.create_group("thin").attrs["MATLAB_sparse"] = 3
        file.create_dataset("people", (6, 1), "u4").attrs["MATLAB_class"] = np.bytes_("table")

    content = version_73({"x": PRE}, others)
    notes = " ".join(compare(save(tmp_path, content), **ONE).notes)
    assert mentions(notes, "(empty)", "(complex numbers)", "(sparse)", "(a table)", "array 'x'")
    assert "cut short" in refusal(save(tmp_path, content[:-900]), **ONE)


def test_a_large_array_is_refused_from_its_header(tmp_path):
    content = version_73({}, lambda file: file.create_dataset("x", (10_000, 12_000), "f8"))
    assert "120,000,000 values, and the limit is" in refusal(save(tmp_path, content), **ONE)


def test_a_changed_byte_in_a_compressed_struct_is_noticed(tmp_path):
    content = bytearray(version_7({"s": {"a": PRE, "b": POST}}))
    content[-30] ^= 1
    assert "damaged" in refusal(save(tmp_path, bytes(content)), sheet="s.a", **ONE)


@pytest.mark.parametrize(
    "content", [b"# Created by Octave 9\n# name: x\n# type: matrix\n1 2\n", b"Octave-1-L\0\1"]
)
def test_octaves_own_formats(tmp_path, content):
    assert "save -v7" in refusal(save(tmp_path, content))


def struct_array(ids, rows):
    elements = np.empty((1, len(ids)), dtype=[("id", object), ("y", object)])
    for place, (name, row) in enumerate(zip(ids, rows, strict=True)):
        elements[0, place] = (name, row[None])
    return elements


IN_STRUCTS = {"sheet_names": "{condition}.{subject}.y", "wide": True, "time": ":order"}


@pytest.mark.parametrize("ids", [[f"Sé{n}" for n in range(6)], np.arange(6.0)[:, None] + 101])
def test_struct_arrays_in_different_orders_are_paired_by_their_ids(mat, ids):
    data = mat(pre=struct_array(ids, PRE), post=struct_array(ids[::-1], POST[::-1]))
    assert mentions(refusal(data, **IN_STRUCTS), "'pre.1'", "'post.1'", "add --subject id")
    found = read_case(data, subject="id", **IN_STRUCTS).curves
    assert found.subjects in (tuple(f"Sé{n}" for n in range(6)), tuple(map(str, range(101, 107))))
    np.testing.assert_array_equal(found.values, VALUES)
    by_place = IN_STRUCTS | {"sheet_names": "{condition}.{number}.y", "subject": "number"}
    np.testing.assert_array_equal(read_case(data, **by_place).curves.values[1], POST[::-1])


def test_ids_that_agree_or_lie_in_different_groups_are_no_obstacle(mat):
    ids = list("abcdef")
    data = mat(pre=struct_array(ids, PRE), post=struct_array(ids, POST))
    np.testing.assert_array_equal(read_case(data, **IN_STRUCTS).curves.values, VALUES)
    data = mat(pre=struct_array(ids, PRE), post=struct_array(list("uvwxyz"), POST))
    assert compare(data, between="condition", **IN_STRUCTS)[0].n_pairs == 12


def test_places_in_arrays_of_unequal_lengths_may_pair_different_subjects(mat):
    def is_doubted(n_after, in_cells):
        if in_cells:
            data = mat(pre=CELL[:, :1], post=CELL[:n_after, 1:])
            options = {"sheet_names": "{condition}.{subject}", "wide": True}
        else:
            data = mat(pre=PRE.T, post=POST[:n_after].T)
            options = {"sheet_names": "{condition}", "names": "{subject}"}
        return "paired-by-number" in codes(compare(data, time=":order", **options)[0])

    assert [is_doubted(n, cells) for cells in (True, False) for n in (5, 6)] == [True, False] * 2


def test_an_empty_id_hides_no_contradiction_and_names_no_subject(tmp_path):
    pre, post = struct_array(list("abcdef"), PRE), struct_array([*"fedcb", ""], POST[::-1])
    data = save(tmp_path, version_7({"pre": pre, "post": post}), "data.mat")
    assert "add --subject id" in refusal(data, **IN_STRUCTS)
    assert "'post.6' has no 'id'" in refusal(data, subject="id", **IN_STRUCTS)


def test_the_ids_of_trials_and_of_other_groups_contradict_nothing(mat):
    people = np.empty((1, 6), dtype=[("pre", object), ("post", object)])
    for place in range(6):
        people[0, place] = tuple(struct_array("12", [side[place]] * 2) for side in VALUES)
    options = IN_STRUCTS | {"sheet_names": "all.{subject}.{condition}.{trial}.y"}
    found = read_case(mat(all=people), duplicates="mean", **options).curves
    np.testing.assert_array_equal(found.values, VALUES)
    groups = {
        name: {
            "pre": struct_array(ids, PRE[: len(ids)]),
            "post": struct_array(ids, POST[: len(ids)]),
        }
        for name, ids in (("young", "abcdef"), ("old", "vwxyz"))
    }
    options = IN_STRUCTS | {"sheet_names": "{age}.{condition}.{subject}.y", "by": "age"}
    assert [one.n_pairs for one in compare(mat(**groups), **options)] == [5, 6]
    options |= {"sheet_names": "{age}.{sex}.{condition}.{subject}.y", "by": "age,sex"}
    nested = {name: {"f": group} for name, group in groups.items()}
    assert [one.n_pairs for one in compare(mat(**nested), **options)] == [5, 6]


def test_a_numbered_outcome_is_not_a_bare_number_in_a_sentence():
    values = curves(8, 5, shift=9)[..., None] * [1, 2]
    text = " ".join(str(compare(values, axes="condition,subject,time,outcome", value="2")).split())
    assert "outcome 2 tends to be higher" in text


@pytest.mark.parametrize("where", [["phase!=late"], ["phase=pre", "phase=post"]])
def test_choosing_among_the_conditions_hides_no_contradiction(mat, where):
    pre, post = struct_array("abcdef", PRE), struct_array("fedcba", POST[::-1])
    options = IN_STRUCTS | {"sheet_names": "{phase}.{subject}.y", "condition": "phase"}
    assert "add --subject id" in refusal(mat(pre=pre, post=post, late=pre), where=where, **options)
