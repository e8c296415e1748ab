"""Advice works when it is followed: every option that a message suggests is run."""

import re
import shlex

import pandas as pd
import pytest

from pairfn_cli import compare
from tests.layouts import LAYOUTS
from tests.support import crossover_frame, curves, grouped_frame, long_frame, save

FRAME = long_frame(curves(n=7, n_times=5, shift=1).round(2))
CROSSOVER = crossover_frame(["AB"] * 6 + ["BA"] * 5, period_effect=3)
WORD = r"--[a-z-]+|'[^']*'|(?!or\b|and\b|to\b|\[)[^\s;']+"
SUGGESTED = re.compile(rf"(?:add|as in|numbers in|with|or) (--[a-z-]+(?: (?:{WORD}))*)")


def twice(column, levels):
    return pd.concat(
        FRAME.assign(value=FRAME.value * k, **{column: level}) for k, level in enumerate(levels, 1)
    )


# The file, the first option that should be offered, and options that must not be.
TROUBLES = {
    "trials": (twice("trial", (1, 2)), "--duplicates", ()),
    "people numbered twice": (
        twice("group", ("young", "o'ld; rm")),
        "--between",
        ("--duplicates",),
    ),
    "another factor": (twice("time of day", ("a b", "c")), "--by", ()),
    "replicated periods": (
        crossover_frame(["ABAB"] * 4 + ["BABA"] * 4),
        "--period",
        ("--by", "--where"),
    ),
    "three conditions": (crossover_frame(["ABC"] * 6).drop(columns="period"), "--overall", ()),
    "outcomes": (
        CROSSOVER.rename(columns={"value": "hr"}).assign(sequence=1, bp=CROSSOVER.value, note="ok"),
        "--value",
        ("period,", "sequence", "note"),
    ),
    "period ignored": (CROSSOVER, "--period", ()),
    "angles": (FRAME.assign(value=FRAME.value % 360), "--circular", ()),
    "censored": (FRAME.assign(value=["< 5", *FRAME.value[1:]]), "--replace", ("--na",)),
    "one condition": (FRAME[FRAME.condition == "drug"], "--against", ()),
    "unknown columns": (FRAME.set_axis(["dog", "side", "dose", "pixel"], axis=1), "--subject", ()),
}


def suggestions(message):
    message = re.sub(r"'\"'\"'", "\0", message)
    found = (own.replace("\0", "'\"'\"'") for own in SUGGESTED.findall(message))
    # A sentence may also just name an option.
    return [
        words
        for own in found
        if (words := shlex.split(own))[0][-1] not in ".,"
        and (len(words) > 1 or words[0] in ("--overall", "--all-pairs", "--wide"))
    ]


@pytest.mark.parametrize("trouble", TROUBLES)
def test_each_suggestion_runs(pairfn, tmp_path, trouble):
    frame, first, never = TROUBLES[trouble]
    path = save(tmp_path, frame)
    offered = suggestions(pairfn("test", path, "-q").err)
    assert offered[0][0] == first
    for words in offered:
        assert not any(word in " ".join(words) for word in never)
        assert pairfn("test", path, *words, "--json").results


@pytest.mark.parametrize(
    "layout",
    sorted(
        LAYOUTS.keys() - {"a frame for each condition", "a file for each outcome", "named times"}
    ),
)
def test_the_suggestion_for_a_layout_reads_it(pairfn, tmp_path, layout):
    data, _ = LAYOUTS[layout](FRAME, tmp_path)
    refused = pairfn("test", data)
    assert (refused.status, "Name the column" in refused.err) == (1, False)
    result = pairfn("test", data, *suggestions(refused.err)[-1], "--json").results[0]
    assert result["statistic"] == compare(FRAME)[0].statistic


@pytest.mark.parametrize(
    ("frame", "kind", "options"),
    [
        (FRAME, "paired", ""),
        (CROSSOVER, "crossover", "--period period"),
        (crossover_frame(["ABC", "BCA", "CAB"] * 2), "overall", "--period period --overall"),
        (grouped_frame((5, 6))[0], "groups", "--between arm"),
        (FRAME.assign(subject=FRAME.subject + FRAME.condition), "groups", "--between condition"),
        (twice("trial", (1, 2)), "paired", "--duplicates mean"),
    ],
)
def test_the_command_that_inspect_gives_runs(pairfn, tmp_path, frame, kind, options):
    path = save(tmp_path, frame, "my data.csv")
    call = pairfn("inspect", path, "--json")
    [found] = call.results
    assert (found["design"]["kind"], found["command"]) == (
        kind,
        f"pairfn test '{path}' {options}".strip(),
    )
    assert pairfn(*shlex.split(found["command"])[1:], "--json").results
    assert not re.search(r"\bp =|p_value", call.out + call.err)
