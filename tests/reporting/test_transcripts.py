"""Whole reports, word for word, so that no sentence changes unread.

After a change that is meant, run this with PAIRFN_REWRITE=1 and read the difference.
"""

import html
import re
import shlex
import textwrap

import pytest

from pairfn_cli import __version__
from tests.support import SAMPLES, assert_as_stored

CALLS = {
    "pairs": "flight_outcomes.csv --value hr,lf --control control --alternative greater",
    "methods": "flight.csv --window 60:200",
    "ratios": "flight.csv --log --margin 1.1 --window 0:100",
    "joint": "flight_outcomes.csv --value hr,sdnn --joint --window 0:100",
    "constant": "three_doses.csv --where condition=low --baseline 0:0 --against 0",
    "crossover": "crossover.csv --period period",
    "summaries": "crossover.csv --period period --summary auc,time-of-max --margin 100",
    "groups": "three_arms.csv --between arm=advice,exercise",
    "three-groups": "three_arms.csv --between arm",
    "conditions": "three_doses.csv --overall --control placebo",
    "covariate": "strides.csv --condition shoe --covariate speed",
    "factorial": "strides.csv --model 'shoe * incline'",
    "slopes": "strides.csv --model 'shoe * speed' --where incline=level",
    "contrasts": "trial.csv --model 'arm + age' --contrasts arm --control placebo --impute",
    "time-terms": "trial.csv --model 'arm * time + age' --where arm!=low",
    "pairs-of-groups": "three_arms.csv --between arm --overall --all-pairs --summary slope",
    "parallel": "trial.csv --between arm --all-pairs --adjust none --window 2:",
    "friedman": "three_doses.csv --overall --all-pairs --summary auc",
    "three-way": "strides.csv --model 'shoe * incline * speed' --log --window 60:80 --adjust bh",
    "change": "strides.csv --model shoe --change incline=level,uphill --control control",
    "two-groups-by": "strides.csv --condition shoe --by incline --duplicates mean --margin 1",
    "anova": "three_arms.csv --model 'arm * condition * time' --control advice",
    "bioequivalence": "crossover.csv --period period --summary auc --log --margin 1.25",
    "mmrm": "trial.csv --model 'arm + baseline' --baseline 0:0 --window 8: --contrasts arm "
    "--control placebo --margin :-2",
    "mixed-terms": "trial.csv --model 'arm * time' --where arm!=low --window 0:2",
    "few": "trial.csv --between arm=placebo,high --where age>62 --summary slope,max",
}
TESTING = {
    "methods": ["--method=all", "--weight=time"],
    "crossover": ["--method=sdrt,scan"],
    "groups": ["--method=fst-int"],
    "friedman": ["--method=sdrt,fst-int"],
    "change": ["--alternative=less"],
    **{name: ["--method=anova"] for name in ("anova", "bioequivalence")},
    **{name: ["--method=mmrm"] for name in ("mmrm", "mixed-terms")},
}
LOCATORS = {"methods": "cluster", "ratios": "max-t", "parallel": "fdr", "two-groups-by": "max-t"}
LOCATORS |= {"anova": "anova", "mmrm": "mmrm", "mixed-terms": "mmrm"}
PROSE = re.compile(r"<(?:blockquote|p)\b[^>]*>(.*?)</(?:blockquote|p)>", re.S)


def tables(page):
    rows = (re.findall(r"<t[dh]\b[^>]*>(.*?)</t[dh]>", row, re.S) for row in page.split("<tr")[1:])
    return "".join(html.unescape(" | ".join(cells)).rstrip() + "\n" for cells in rows)


@pytest.mark.parametrize("name", CALLS)
def test_transcript(pairfn, monkeypatch, tmp_path, name, pages_without_figures):
    monkeypatch.chdir(SAMPLES)
    words, page = [*shlex.split(CALLS[name]), "--flips=199"], tmp_path / "page.html"
    testing = TESTING.get(name, [])
    outcomes = [pairfn("test", *words, *testing)]
    if "--summary" not in words:
        locator = LOCATORS.get(name, "scan")
        outcomes.append(pairfn("locate", *words, "--method", locator))
        words += ["--locate", locator]
    assert pairfn("report", *words, *testing, "-o", page).status == 0
    results, _, _ = page.read_text(encoding="utf-8").partition("What was read")
    pasted = PROSE.findall(results.replace(__version__, "VERSION"))
    parts = [one.err + one.out for one in outcomes]
    parts += [textwrap.fill(html.unescape(one), 100) + "\n" for one in pasted]
    transcript = "\n".join([*parts, tables(results)])

    assert_as_stored(transcript, f"reporting/transcripts/{name}.txt")
