"""The paragraphs for a paper, word for word, for each design and each kind of number.

After a change that is meant, run this with PAIRFN_REWRITE=1 and read the difference.
"""

import html
import re
import shlex
import textwrap

import pandas as pd
import pytest

from pairfn_cli import __version__
from tests.support import SAMPLES, assert_as_stored

GLUCOSE = "glucose (mmol/L)"
DESIGNS = {
    "pairs": "three_doses.csv --control placebo --treatment high",
    "constant": "three_doses.csv --where condition=low --against 6",
    "crossover": "crossover.csv --period period",
    "two-groups": "trial.csv --between arm=placebo,high",
    "three-groups": "trial.csv --between arm",
    "change-in-groups": "three_arms.csv --between arm=advice,exercise",
    "three-conditions": "three_doses.csv --overall --control placebo",
    "model": "three_arms.csv --model 'arm * condition' --where arm!=diet",
    "time-terms": "trial.csv --model 'arm * time' --where arm!=low",
}
VARIANTS = (
    "",
    "--summary auc",
    "--baseline 0:0",
    "--covariate weight",
    "--impute",
    "--summary mean --baseline 0:0 --covariate weight --impute",
)


def with_weights_and_dropout(sample):
    """Give every curve a simulated weight, and let every sixth subject miss the last time."""
    table = pd.read_csv(SAMPLES / sample)
    curve = table.groupby(["subject", table.columns[1]], sort=False).ngroup()
    table["weight"] = 60 + curve * 7 % 23
    if sample == "trial.csv":  # which has dropout of its own
        return table
    leaves = table["subject"].factorize()[0] % 6 == 2
    is_last = table["time (min)"] == table["time (min)"].max()
    return table.rename(columns={"value (mmol/L)": GLUCOSE})[~(leaves & is_last)]


@pytest.mark.parametrize("design", DESIGNS)
def test_paragraphs(pairfn, monkeypatch, tmp_path, design, pages_without_figures):
    monkeypatch.chdir(tmp_path)
    sample, *options = shlex.split(DESIGNS[design])
    with_weights_and_dropout(sample).to_csv(sample, index=False)
    options += [] if sample == "trial.csv" else ["--value", GLUCOSE]
    parts = []
    for variant in VARIANTS:
        outcome = pairfn(
            "report", sample, *options, *variant.split(), "--flips=199", "-o", "p.html"
        )
        page = "" if outcome.status else (tmp_path / "p.html").read_text(encoding="utf-8")
        quoted = re.findall(r"<blockquote[^>]*>(.*?)</blockquote>", page, re.S)
        texts = [html.unescape(text).replace(__version__, "VERSION") for text in quoted]
        parts.append(f"## {variant or 'plain'}")
        parts += [
            textwrap.fill(text, 100, break_on_hyphens=False) for text in texts or [outcome.err]
        ]
    assert_as_stored("\n\n".join(parts) + "\n", f"reporting/paragraphs/{design}.txt")
