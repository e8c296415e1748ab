"""Warnings that repeat across analyses become one, and no remedy is lost."""

import json
import pickle

import pytest

from pairfn_cli.common.notices import Log, Notice
from pairfn_cli.diagnostics.diagnosing import notices
from pairfn_cli.diagnostics.merging import merge_notes, merge_warnings
from pairfn_cli.diagnostics.table import WARNINGS
from pairfn_cli.settings.values import Span
from tests.support import curves, long_frame, save


def worded(warning, variant="", /, **facts):
    log = Log()
    log.warn(warning, variant, **facts)
    [notice] = notices(log)
    return notice


def short(n, window):
    shared = window and Span.parse(window, "--window")
    return worded("short-curves", curves=f"{n} of the 20 curves", first=0, last=9, shared=shared)


def test_a_warning_about_the_whole_call_lists_no_analyses():
    notice = worded("hidden-sheet", sheet="old")
    assert merge_warnings([("a", notice), ("b", notice)], "ab") == [("", notice)]


def test_different_numbers_are_merged_and_the_first_is_named():
    first = short(1, ["0", "5"])
    warnings = [("a", first), ("c", short(2, ["0", "7"]))]
    assert merge_warnings(warnings, "abc", "see JSON") == [
        ("In 2 of the 3 analyses (a; c), for example in a (see JSON)", first)
    ]


@pytest.mark.parametrize(
    "pair",
    [
        (short(1, None), short(1, ["0", "5"])),
        (worded("suspect-code", code=999, n=2), worded("suspect-code", code=-1, n=2)),
        (worded("gaps-in-summary", curves="2"), worded("gaps-in-summary", "slope", curves="2")),
        (worded("groups-averaged", column="site"), worded("groups-averaged", column="arm")),
    ],
)
def test_different_findings_or_remedies_stay_apart(pair):
    warnings = list(zip("ab", pair, strict=True))
    assert merge_warnings(warnings, "ab") == warnings


def test_two_warnings_of_one_analysis_both_show():
    pair = [worded("no-spread", cell=group, n=1) for group in ("low", "high")]
    assert [notice for _, notice in merge_warnings([("a", one) for one in pair], "a")] == pair


def test_a_warning_about_one_file_names_just_the_file():
    names = [(file, outcome) for file in ("a.csv", "b.csv") for outcome in ("hr", "bp")]
    notice = worded("hidden-sheet", sheet="old")
    [merged] = merge_warnings([(name, notice) for name in names[2:]], names)
    assert merged.scope == "In 2 of the 4 analyses (b.csv)"


def test_notices_from_older_pickles_merge_only_with_exact_repeats():
    old = [Notice("short-curves", message) for message in ("one", "two")]
    for notice in old:
        del vars(notice)["_gist"]
    warnings = list(zip("ab", pickle.loads(pickle.dumps(old)), strict=True))
    assert merge_warnings(warnings, "ab") == warnings


def test_notes_name_their_files():
    notes = [("a", "x"), ("a", "y"), ("b", "x"), ("b", "y"), ("c", "x")]
    assert merge_notes(notes, 3) == ["All 3 files: x", "a and b: y"]


def test_the_terminal_merges_and_json_keeps_every_warning(pairfn, tmp_path):
    frame = long_frame(curves(n=24, shift=1))
    frame["site"] = ["abc"[int(subject[1:]) % 3] for subject in frame.subject]
    frame = frame[~frame.subject.isin(["s1", "s2", "s3"]) | (frame.condition != "drug")]
    _, printed, errors = pairfn("test", save(tmp_path, frame), "--by", "site", "--json")
    [line] = [line for line in errors.splitlines() if "[unpaired-subjects]" in line]
    assert "In all 3 analyses" in line
    kept = [
        warning
        for result in json.loads(printed)["results"]
        for warning in result["warnings"]
        if warning["code"] == "unpaired-subjects"
    ]
    assert len({warning["message"] for warning in kept}) == 3
    assert all(warning.keys() == {"code", "message"} for warning in kept)


def test_words_agree_with_their_number():
    one, two = (worded("no-baseline", n=len(ids), subjects=ids).message for ids in (["a"], "ab"))
    assert "1 curve with" in one and "subject 'a'. To keep it," in one
    assert "2 curves with" in two and "subjects 'a', 'b'. To keep them," in two


def test_no_full_stop_follows_an_option_to_paste():
    for code, kind in WARNINGS.items():
        for wording in kind.wordings.values():
            last_field = (wording.remedy or wording.sentence).rpartition("{")[2]
            assert not (":option" in last_field and last_field.endswith("}.")), code
