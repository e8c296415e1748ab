"""What a release printed or stored, later code must still give.

Fields may be added, CSV columns appended and warnings added. Nothing else may change.
"""

import csv
import io
import json
import pickle
import shutil
from pathlib import Path

import pytest

from pairfn_cli.simulation.tasks import Task
from tests.release.calls import CALLS, arguments
from tests.support import PROJECT

FIRST, SECOND = Path(__file__).with_name("6f0beae"), Path(__file__).with_name("2071e27")
# Wording may improve, and the version moves on.
FREE = {"message", "pairfn_version"}

# These rested on shuffles, whose error rates did not hold. The rest of such a result stays.
CORRECTED_DESIGNS = {
    "crossover",
    "strata",
    "sequences",
    "groups",
    "levels",
    "three-groups",
    "overall",
}
CORRECTED = {"statistic", "p_value", "p_adjusted", "p_unsmoothed", "p_method", "flips", "band_low"}
CORRECTED |= {"band_high", "regions", "region", "global_p_value", "global_p_adjusted"}


def free_in(name):
    design, _, kind = name.rpartition("-")
    return FREE | CORRECTED if design in CORRECTED_DESIGNS and kind in ("flips", "locate") else FREE


def pinned(kind):
    files = sorted(Path(__file__).parent.glob(f"[0-9]*/*.{kind}"))
    calls = [
        pytest.param(one.parent, one.stem, id=f"{one.parent.name}-{one.stem}") for one in files
    ]
    return pytest.mark.parametrize(
        ("release", "name"), [one for one in calls if one.values[1] in CALLS]
    )


@pytest.fixture(autouse=True)
def in_the_project(monkeypatch):
    monkeypatch.chdir(PROJECT)


def close_to(number):
    """Round-off may differ between machines; a count of flips or rejections may not."""
    return pytest.approx(number, rel=1e-7, abs=1e-12)


def assert_holds(new, old, path="$", free=FREE):
    if path.endswith(".warnings"):
        assert {one["code"] for one in new} >= {one["code"] for one in old}, path
    elif isinstance(old, dict):
        for key in old:
            assert key in new, f"{path}.{key}"
            if key not in free:
                assert_holds(new[key], old[key], f"{path}.{key}", free)
    elif isinstance(old, list):
        assert len(new) == len(old), path
        for position, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{path}[{position}]", free)
    else:
        assert type(new) is type(old), path
        assert new == (close_to(old) if isinstance(old, float) else old), path


@pinned("json")
def test_json(pairfn, release, name):
    old = json.loads((release / f"{name}.json").read_text())
    call = pairfn(*arguments(name, "json"))
    assert call.status == bool(old["errors"])
    assert_holds(call.json, old, free=free_in(name))


@pinned("csv")
def test_csv(pairfn, release, name):
    old = list(csv.reader(io.StringIO((release / f"{name}.csv").read_text())))
    new = list(csv.reader(io.StringIO(pairfn(*arguments(name, "csv")).out)))
    assert new[0][: len(old[0])] == old[0]
    for new_row, old_row in zip(new[1:], old[1:], strict=True):
        for column, ours, theirs in zip(old[0], new_row, old_row, strict=False):
            if column == "warnings":
                assert set(ours.split("; ")) >= set(theirs.split("; ")) - {""}
            elif ours != theirs and column not in free_in(name):
                assert float(ours) == close_to(float(theirs)), column


@pytest.mark.parametrize(
    ("release", "name"), [(FIRST, "power"), (SECOND, "power"), (SECOND, "study-scan")]
)
def test_a_resume_file_opens_whole(pairfn, tmp_path, monkeypatch, release, name):
    resume = shutil.copy(release / f"{name}.resume", tmp_path)
    monkeypatch.setattr(Task, "run", lambda _: pytest.fail("finished work was run again"))
    call = pairfn(*arguments(name, "json"), "--resume", resume)
    assert_holds(call.json, json.loads((release / f"{name}.json").read_text()))


def test_pickled_results_of_every_design_open_whole():
    stored = pickle.loads((SECOND / "results.pickle").read_bytes())
    assert_holds(
        [one.to_dict() for one in stored], json.loads((SECOND / "pickled.json").read_text())
    )
    for results in stored:
        assert len(results.to_frame()) >= len(results)
        assert "<table" in results._repr_html_()


def test_pickled_results_open_whole():
    tested, located = pickle.loads((FIRST / "results.pickle").read_bytes())
    old = json.loads((FIRST / "locate-night.json").read_text())["results"][0]
    assert tested.to_frame().n_pairs.tolist() == [old["n_pairs"]]
    assert located[0].warnings[0].code == "too-few-flips"
    means = [point["mean_difference"] for point in located.to_dict()["results"][0]["points"]]
    assert means == close_to([point["mean_difference"] for point in old["points"]])
