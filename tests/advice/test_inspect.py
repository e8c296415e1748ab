import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare
from tests.layouts import LAYOUTS
from tests.support import crossover_frame, curves, long_frame, mentions, save

VALUES = curves(n=6, n_times=5, missing=0.1).round(2)
FRAME = long_frame(VALUES)


def test_what_it_counts(pairfn, tmp_path):
    path = save(tmp_path, pd.concat([FRAME, FRAME[:1]]).assign(age=40))
    [found] = pairfn("inspect", path, "--json").results
    assert found["columns"] == {name: name for name in FRAME} | {"age": None}
    assert (len(found["subjects"]), found["conditions"]) == (6, {"control": 6, "drug": 6})
    assert (found["n_times"], found["n_repeats"]) == (5, 1)
    assert found["missing_fraction"] == pytest.approx(np.isnan(VALUES).mean())
    assert "duplicate rows" in found["problem"]


def test_it_says_what_it_can_of_a_file_that_cannot_be_read(pairfn, tmp_path):
    call = pairfn("inspect", save(tmp_path, "id,colour\n1,red\n2,blue\n"))
    assert (
        call.status,
        mentions(" ".join(call.out.split()), "colour blue, red", "cannot be analysed"),
    ) == (
        0,
        True,
    )
    assert pairfn("inspect", "absent.csv").status == 1


@pytest.mark.parametrize("name", ["tidy.csv", "tidy.parquet"])
@pytest.mark.parametrize("layout", sorted(LAYOUTS.keys() - {"a frame for each condition"}))
def test_the_tidy_table_needs_no_options(pairfn, tmp_path, layout, name):
    (folder := tmp_path / "in").mkdir()
    data, options = LAYOUTS[layout](FRAME, folder)
    words = [
        f"--{key.replace('_', '-')}" + f"={own}" * (own is not True) for key, own in options.items()
    ]
    assert pairfn("inspect", data, *words, "-o", tmp_path / name).status == 0
    [tidy], [plain] = compare(tmp_path / name), compare(FRAME)
    assert (tidy.statistic, tidy.effect) == (plain.statistic, plain.effect)


def test_the_tidy_table_keeps_every_condition_and_the_design(pairfn, tmp_path):
    frame = crossover_frame(["ABC", "CAB"])
    call = pairfn(
        "inspect", save(tmp_path, frame), "--control=A", "--treatment=B", "-o", tmp_path / "t.csv"
    )
    keys = ["subject", "condition", "time"]
    tidy = pd.read_csv(tmp_path / "t.csv").set_index(keys)
    assert call.status == 0
    pd.testing.assert_frame_equal(tidy, frame.set_index(keys).sort_index()[list(tidy)])


def test_a_guessed_layout_is_never_written(pairfn, tmp_path):
    data, _ = LAYOUTS["blocks"](FRAME, tmp_path)
    call = pairfn("inspect", data, "-o", tmp_path / "tidy.csv")
    assert (call.status, (tmp_path / "tidy.csv").exists(), "--pair-by-position" in call.out) == (
        1,
        False,
        True,
    )


def test_notes_belong_to_the_reading_that_is_shown(pairfn, tmp_path):
    wide = FRAME.pivot(index=["subject", "condition"], columns="time", values="value")
    wide = wide.add_prefix("lac.").reset_index().rename(columns={"condition": "timepoint"})
    call = pairfn("inspect", save(tmp_path, wide.assign(group="a", age=40)))
    assert "timepoint condition" in " ".join(call.out.split())
    assert "'timepoint' as --time" not in call.err
