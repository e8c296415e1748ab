"""Exit statuses, and what happens to the file named by -o."""

import errno
import json
import os
from pathlib import Path

import pandas as pd
import pytest

from pairfn_cli import compare
from tests.support import FLIGHT, OUTCOMES, SAMPLES, curves, long_frame, mentions, save


@pytest.fixture
def old(tmp_path):
    return Path(save(tmp_path, "earlier results", "old.json"))


@pytest.mark.parametrize(
    ("arguments", "status", "parts"),
    [
        (["absent.csv"], 1, ["absent.csv", "no such file"]),
        ([SAMPLES], 1, ["cannot be read"]),
        ([FLIGHT, "--value=hr"], 1, ["'hr'", "'subject', 'condition', 'time', 'value'"]),
        ([FLIGHT, "-o", "absent/out.json"], 1, ["no folder absent"]),
        ([], 2, ["FILE"]),
        ([FLIGHT, FLIGHT], 2, ["twice"]),
        ([FLIGHT, "--method=t"], 2, ["--method", "fst-suff"]),
        ([FLIGHT, "--alpha=5"], 2, ["--alpha"]),
        ([FLIGHT, "--alpha=nan"], 2, ["--alpha"]),
        ([FLIGHT, "--pve=99"], 2, ["--pve"]),
        ([FLIGHT, "--bin=0"], 2, ["--bin"]),
        ([FLIGHT, "--where=site"], 2, ["COLUMN=VALUE"]),
        ([FLIGHT, "--encoding=klingon"], 2, ["--encoding"]),
        ([FLIGHT, "--json", "--format=csv"], 2, ["contradicts"]),
        ([FLIGHT, "-o", "out.xlsx"], 2, [".json"]),
        ([FLIGHT, "--method=omnibus", "--alternative=less", "--control=control"], 2, ["two-sided"]),
    ],
)
def test_errors(pairfn, arguments, status, parts):
    call = pairfn("test", *arguments)
    assert (call.status, call.out) == (status, "")
    assert mentions(call.err, *parts), call.err


@pytest.mark.parametrize(
    ("name", "opening"),
    [("a.json", "{"), ("a.CSV", "file,"), ("a.md", "**"), ("a.txt", FLIGHT[:9])],
)
def test_the_extension_sets_the_format(pairfn, tmp_path, name, opening):
    assert pairfn("test", FLIGHT, "-o", tmp_path / name) == (0, "", "")
    assert (tmp_path / name).read_text().startswith(opening)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_five_outcomes_and_all_methods_in_one_call(pairfn):
    options = ("--value=hr,rmssd,sdnn,hf,lf", "--method=all", "--flips=999", "--json")
    results = pairfn("test", OUTCOMES, *options).results
    assert len(results) == 20
    from_parquet = pairfn("test", SAMPLES / "flight_outcomes.parquet", *options).results
    assert [one | {"file": OUTCOMES} for one in from_parquet] == results


@pytest.mark.parametrize("command", ["test", "locate"])
def test_a_failure_loses_no_other_result_and_leaves_the_file(pairfn, tmp_path, old, command):
    frame = long_frame(curves()).assign(dose="BLQ")
    call = pairfn(
        command, save(tmp_path, frame), "absent.csv", "--value=value,dose,typo", "-o", old
    )
    assert (call.status, old.read_text()) == (1, "earlier results")
    assert [one["outcome"] for one in call.json["results"]] == ["value"]
    assert [one["outcome"] for one in call.json["errors"]] == ["typo", "dose", None]
    assert call.err.count("Error:") == 3


def test_strict_and_quiet(pairfn, tmp_path, old):
    data = save(tmp_path, long_frame(curves(n=5)).rename(columns={"subject": "id"}))
    assert mentions(pairfn("test", data).err, "Note:", "Warning:")
    call = pairfn("test", data, "--strict", "--quiet", "-o", old)
    assert (call.status, old.read_text()) == (3, "earlier results")
    assert ("Note:" in call.err, "[too-few-pairs]" in call.err) == (False, True)
    assert pairfn("test", FLIGHT, "--strict").status == 0


@pytest.mark.parametrize("command", ["test", "smooth", "power"])
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_an_input_is_never_overwritten(pairfn, tmp_path, command, link):
    data = target = save(tmp_path, "precious")
    if link:
        link(data, target := tmp_path / "alias.csv")
    assert pairfn(command, data, "-o", target).status == 2
    assert Path(data).read_text() == "precious"


def test_a_full_disk_leaves_the_old_file_and_no_scraps(pairfn, monkeypatch, old):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    call = pairfn("test", FLIGHT, "-o", old)
    assert (call.status, old.read_text(), list(old.parent.iterdir())) == (
        1,
        "earlier results",
        [old],
    )
    assert mentions(call.err, str(old), "No space left")


def test_replacing_a_file_keeps_its_permissions_and_links(pairfn, old):
    old.chmod(0o600)
    (link := old.with_name("link.json")).symlink_to(old)
    pairfn("test", FLIGHT, "-o", link)
    assert json.loads(old.read_text())["results"]
    assert (link.is_symlink(), old.stat().st_mode & 0o777) == (True, 0o600)


@pytest.mark.parametrize("name", ["fit.csv", "fit.parquet"])
def test_smooth_writes_the_curves_that_test_uses(pairfn, tmp_path, name):
    assert pairfn("smooth", FLIGHT, "-o", tmp_path / name).status == 0
    [refitted] = compare(tmp_path / name, smooth="none")
    assert (refitted.statistic, refitted.missing_fraction) == (compare(FLIGHT)[0].statistic, 0)


def test_smooth_keeps_outcomes_apart_and_times_in_their_form(pairfn, tmp_path):
    frame = long_frame(curves(), [f"08:{minute:02}" for minute in range(14)]).assign(other=1)
    pairfn("smooth", save(tmp_path, frame), "--value=value,other", "-o", tmp_path / "fit.csv")
    fitted = pd.read_csv(tmp_path / "fit.csv")
    assert fitted.outcome.value_counts().to_dict() == {"value": 224, "other": 224}
    assert fitted.time[1] == "08:01:00"


def test_results_are_kept_when_the_old_file_will_not_give_way(pairfn, monkeypatch, old):
    def locked(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "replace", locked)
    call = pairfn("study", "--times=12", "--reps=5", "-o", old)
    [kept] = set(old.parent.iterdir()) - {old}
    assert (call.status, old.read_text(), str(kept) in call.err) == (1, "earlier results", True)
    assert json.loads(kept.read_text())["results"][0]["reps"] == 5


def test_the_last_of_an_option_given_twice_wins_with_a_note(pairfn):
    call = pairfn("test", FLIGHT, "--window=0:20", "--window", "100:", "--na=a", "--na=b", "--json")
    assert call.results[0]["preparation"]["window"] == "100:"
    assert (call.err.count("Note:"), mentions(call.err, "--window", "last")) == (1, True)


def test_the_report_says_what_was_done_to_the_curves(pairfn):
    text = pairfn(
        "test", FLIGHT, "--baseline=0:10", "--window=20:", "--bin=10", "--align=start"
    ).out
    assert mentions(
        " ".join(text.split()),
        "Prepared",
        "start",
        "from time 0 to 10 subtracted",
        "from time 20 on kept",
        "bins of 10",
    )


def test_plot_warns_of_too_few_flips(pairfn, tmp_path):
    assert "[too-few-flips]" in pairfn("plot", FLIGHT, "--flips=9", "-o", tmp_path / "a.svg").err
