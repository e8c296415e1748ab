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
from tests.release.calls import CALLS, RERECORDED, arguments
from tests.support import PROJECT

COMMITS = ("6f0beae", "2071e27", "3c52380", "96b6e87")
RELEASES = [Path(__file__).with_name(commit) for commit in COMMITS]
FIRST, SECOND, *_ = RELEASES
# Wording may improve, and the version moves on.
FREE = {"message", "pairfn_version"}
# These rested on shuffles, whose error rates did not hold. The rest of such a result stays.
SHUFFLED = {"statistic", "p_value", "p_adjusted", "p_unsmoothed", "p_method", "flips", "band_low"}
SHUFFLED |= {"band_high", "regions", "region", "global_p_value", "global_p_adjusted"}


# Curves of unequal lengths shrank this effect.
SHRUNK = {"estimate", "ci_low", "ci_high", "cohen_d"}
# These were too narrow, so they may have moved outwards. Each end has the sign of that move.
BAND_ENDS = {"band_low": -1, "band_high": 1}
INTERVAL_ENDS = {"ci_low": -1, "ci_high": 1, "effect_ci_low": -1, "effect_ci_high": 1}


def free_in(release, name):
    if release == SECOND and name in RERECORDED:
        return FREE | SHUFFLED
    if name == "binned":
        return FREE | SHRUNK | {f"effect_{field}" for field in SHRUNK}
    return FREE


def has_widened(name, field, new, old):
    ends = BAND_ENDS | INTERVAL_ENDS if name == "summary-tied" else BAND_ENDS
    return field in ends and old is not None and (float(new) - float(old)) * ends[field] > 0


def pins(name, kind):
    """Each release that recorded this call, and what it printed."""
    paths = [release / f"{name}.{kind}" for release in RELEASES]
    return {path.parent: path.read_text() for path in paths if path.exists()}


@pytest.fixture(autouse=True)
def in_the_project(monkeypatch):
    monkeypatch.chdir(PROJECT)


def close_to(number):
    """Round-off may differ between machines; a count of flips or rejections may not."""
    return pytest.approx(number, rel=1e-7, abs=1e-12)


def assert_holds(new, old, path="$", free=FREE, name=""):
    if path.endswith(".warnings"):
        assert {one["code"] for one in new} >= {one["code"] for one in old}, path
    elif isinstance(old, dict):
        for key in old:
            assert key in new, f"{path}.{key}"
            if key not in free and not has_widened(name, key, new[key], old[key]):
                assert_holds(new[key], old[key], f"{path}.{key}", free, name)
    elif isinstance(old, list):
        assert len(new) == len(old), path
        for position, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{path}[{position}]", free, name)
    else:
        assert type(new) is type(old), path
        assert new == (close_to(old) if isinstance(old, float) else old), path


@pytest.mark.parametrize("name", CALLS)
def test_json(pairfn, name):
    call = pairfn(*arguments(name, "json"))
    assert pins(name, "json")
    for release, printed in pins(name, "json").items():
        old = json.loads(printed)
        assert call.status == bool(old["errors"])
        assert_holds(call.json, old, free=free_in(release, name), name=name)


@pytest.mark.parametrize("name", [name for name in CALLS if pins(name, "csv")])
def test_csv(pairfn, name):
    new = list(csv.reader(io.StringIO(pairfn(*arguments(name, "csv")).out)))
    for release, printed in pins(name, "csv").items():
        old = list(csv.reader(io.StringIO(printed)))
        assert new[0][: len(old[0])] == old[0]
        for new_row, old_row in zip(new[1:], old[1:], strict=True):
            for column, ours, theirs in zip(old[0], new_row, old_row, strict=False):
                if column == "warnings":
                    assert set(ours.split("; ")) >= set(theirs.split("; ")) - {""}
                elif ours != theirs and column not in free_in(release, name):
                    widened = has_widened(name, column, ours, theirs)
                    assert widened or float(ours) == close_to(float(theirs)), column


@pytest.mark.parametrize(
    ("release", "name"), [*((release, "power") for release in RELEASES), (SECOND, "study-scan")]
)
def test_a_resume_file_opens_whole(pairfn, tmp_path, monkeypatch, release, name):
    resume = shutil.copy(release / f"{name}.resume", tmp_path)
    monkeypatch.setattr(Task, "run", lambda _: pytest.fail("finished work was run again"))
    call = pairfn(*arguments(name, "json"), "--resume", resume)
    for printed in pins(name, "json").values():
        assert_holds(call.json, json.loads(printed))


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda release: release.name)
def test_pickled_results_of_every_design_open_whole(release):
    stored = pickle.loads((release / "results.pickle").read_bytes())
    assert_holds(
        [one.to_dict() for one in stored], json.loads((release / "pickled.json").read_text())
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
