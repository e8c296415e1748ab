"""The document of a plan, in each format, and the table that papers print."""

import html
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import docx
import pandas as pd
import pytest

from pairfn_cli import compare
from pairfn_cli.reporting.export.writers.latex_text import latex_text
from pairfn_cli.reporting.text.paper_rows import p_cell
from tests.support import OUTCOMES, SAMPLES, mentions

PLAN = """
title = "Glucose"
data = "crossover.csv"
period = "period"
flips = 199

[[step]]
heading = "Whole curves"
command = "test"
method = "scan"

[[step]]
heading = "Early rise"
command = "test"
baseline = "0:0"
window = "0:60"
summary = "max"
"""
FIGURE = '[[step]]\nheading = "Curves"\ncommand = "plot"\npanels = "means"\n'
HOSTILE = r"[a] & 5% _b_ \input{x} <i> #1 $ ~ ^ | µmol·m⁻² Δ"


def word_table(path, place=0):
    heading, *rows = (
        [cell.text for cell in row.cells] for row in docx.Document(path).tables[place].rows
    )
    return heading, rows


def test_the_word_file_has_its_parts_in_order_and_in_words_styles(pairfn, plan):
    assert pairfn("run", plan(PLAN + FIGURE), "-o", "out.docx").status == 0
    document = docx.Document("out.docx")
    styled = [
        (one.style.name, one.text.partition(".")[0])
        for one in document.paragraphs
        if one.style.name.startswith(("Title", "Heading", "Caption"))
    ]
    assert styled == [
        ("Title", "Glucose"),
        *(("Heading 1", name) for name in ("Methods", "Results")),
        *(("Heading 2", "Whole curves"), ("Caption", "Table 1")),
        *(("Heading 2", "Early rise"), ("Caption", "Table 2")),
        *(("Heading 2", "Curves"), ("Caption", "Figure 1")),
        *(("Heading 1", name) for name in ("References", "Warnings", "The plan and its inputs")),
    ]
    assert (len(document.tables), len(document.inline_shapes)) == (2, 1)


def test_the_methods_say_which_steps_a_sentence_is_true_of(pairfn, plan):
    pairfn("run", plan(PLAN + '[[step]]\ncommand = "locate"\nseed = 7'), "-o", "out.html")
    [methods] = re.findall(r'id="methods">(.*?)</', Path("out.html").read_text(encoding="utf-8"))
    shared, *scoped = re.split(r"(Table \d)(?: \([\w ]+\))? was made as", html.unescape(methods))
    said = dict(zip(scoped[::2], scoped[1::2], strict=True))

    def concerned(words):
        return [steps for steps, text in {"all": shared, **said}.items() if words in text]

    assert concerned("own family") == concerned("significance level of 0.05") == ["all"]
    assert concerned("was subtracted") == concerned("from 0 to 60 min") == ["Table 2"]
    assert concerned("multiscale scan") == concerned("seed was 0") == ["Table 1"]
    assert concerned("max-t") == concerned("seed was 7") == ["Table 3"]
    assert list(said) == ["Table 1", "Table 2", "Table 3"]


def test_a_trials_document_says_whom_each_number_counts(pairfn, plan):
    name = plan("flips = 199\n" + (SAMPLES / "trial.toml").read_text(encoding="utf-8"))
    assert pairfn("run", name, "-o", "out.md").status == 0
    text = Path("out.md").read_text(encoding="utf-8")
    trial = pd.read_csv("trial.csv").dropna(subset="value (mmHg)")
    last = trial[trial["time (weeks)"] == 12]
    assert f"placebo (n observed = {sum(last.arm == 'placebo')})" in text
    assert f"so are of {len(last)} subjects" in text
    assert f"and use {trial.subject.nunique()} subjects" in text
    # Only the figure shows regions, and no table of each time loses a short curve.
    assert text.count("region's p-value") == 1 and "short-curves" not in text
    assert text.index("was tested by") < text.index("The p-values are approximate")


def test_a_step_with_an_earlier_steps_methods_refers_to_them(pairfn, plan):
    steps = '[[step]]\ncommand = "locate"\nmethod = "scan"\n'
    figure = FIGURE.replace('"means"', '"means,band"') + 'locate = "scan"'
    pairfn("run", plan(PLAN + steps + figure), "-o", "out.md")
    text = Path("out.md").read_text(encoding="utf-8")
    assert "The methods given for Table 3 also apply to Figure 1 (Curves)." in text
    assert mentions(text, "Panel A shows each mean", "Panel B shows the effect", "shading mark")


@pytest.mark.parametrize("kind", ["docx", "html", "md", "tex"])
def test_the_same_plan_gives_the_same_bytes_from_any_folder(pairfn, plan, monkeypatch, kind):
    folder = Path(plan(PLAN + FIGURE)).resolve().parent
    for name in ("one", "two"):
        (folder / name).mkdir()
    pairfn("run", "plan.toml", "-o", f"one/out.{kind}")
    monkeypatch.chdir("two")
    monkeypatch.setattr("time.time", lambda: 2e9)
    pairfn("run", folder / "plan.toml", "-o", f"out.{kind}")
    one, two = (
        {path.name: path.read_bytes() for path in (folder / name).iterdir()}
        for name in ("one", "two")
    )
    beside = {"md": ["out-figure1.png"], "tex": ["out-figure1.pdf"]}.get(kind, [])
    assert one == two and sorted(one) == [*beside, f"out.{kind}"]
    assert all(name.encode() in one[f"out.{kind}"] for name in beside)


@pytest.fixture
def hostile_plan(plan):
    frame = pd.read_csv("crossover.csv").replace("drug", HOSTILE)
    frame.to_csv("a & b.csv", index=False)
    text = f"title = '{HOSTILE}'\ndata = 'a & b.csv'\n# ``` \uffff 心\n[[step]]\ncommand = 'test'\n"
    return plan(f'{text}heading = "1. \\u0007 #"')


def test_users_text_stays_text(pairfn, hostile_plan):
    for kind in ("docx", "html", "md", "tex"):
        outcome = pairfn("run", hostile_plan, "-o", f"out.{kind}")
        assert outcome.status == 0
    assert "pdfLaTeX cannot print these characters: 心" in outcome.err
    assert docx.Document("out.docx").paragraphs[0].text == HOSTILE
    assert f"{HOSTILE} (n = 24)" in word_table("out.docx")[0]
    assert "<i>" not in zipfile.ZipFile("out.docx").read("word/document.xml").decode()
    page, markdown, latex = (
        Path(f"out.{kind}").read_text("utf-8") for kind in ("html", "md", "tex")
    )
    assert "<i>" not in page and HOSTILE in html.unescape(page)
    assert mentions(markdown, r"### 1\. \\x07 \#", r"\<i\>", "\n````\ntitle")
    assert r"\input" not in latex and mentions(latex, r"\toprule", r"\& 5\% \_b\_")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_latex_compiles(pairfn, hostile_plan):
    pairfn("run", hostile_plan, "-o", "out.tex")
    pairfn("test", "a & b.csv", "-o", "table.tex")
    whole = Path("out.tex").read_text("utf-8")
    Path("out.tex").write_text(
        whole.replace("\n\\end{document}", "\\input{table}\\end{document}"), "utf-8"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "out.tex"]
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_latex_keeps_dashes_and_dots():
    assert latex_text("--by V̇O₂ ≤ 5") == r"-{}-by \.{V}O\textsubscript{2} \ensuremath{\leq} 5"


@pytest.mark.parametrize(
    ("p_value", "text"),
    [(0.0031, "0.003"), (0.0004, "<0.001"), (0.412, "0.41"), (0.0502, "0.0502")],
)
def test_p_is_written_as_journals_do(p_value, text):
    assert p_cell(p_value, 0.05) == text


def test_three_outcomes_with_two_summaries_make_one_table(pairfn, tmp_path):
    path = tmp_path / "table.docx"
    call = (OUTCOMES, "--value=hr,sdnn,lf", "--summary=max,min", "--window=0:0", "--digits=3")
    assert pairfn("test", *call, "-o", path).status == 0
    heading, rows = word_table(path)
    assert heading[3:] == ["Difference (95% CI)", "Statistic", "p", "Adjusted p"] and len(rows) == 6
    at_start = pd.read_csv(OUTCOMES).query("time == 0")
    for row, outcome, result in zip(
        rows[::2], ("hr", "sdnn", "lf"), pairfn("test", *call, "--json").results[::2], strict=True
    ):
        pairs = at_start.pivot(index="subject", columns="condition", values=outcome).dropna()
        effect = result["effect"]
        assert row[:4] == [
            f"Maximum {outcome}",
            *(
                f"{pairs[side].mean():.3f} ({pairs[side].std():.3f})"
                for side in ("control", "flight")
            ),
            f"{effect['estimate']:.3f} ({effect['ci_low']:.3f} to {effect['ci_high']:.3f})",
        ]
    assert pairfn("describe", *call, "-o", path).status == 0
    assert len(docx.Document(path).tables) == 1 and len(word_table(path)[1]) == 6


def test_a_table_of_visits_has_each_groups_mean(pairfn, tmp_path):
    path, trial = tmp_path / "table.docx", SAMPLES / "trial.csv"
    pairfn("locate", trial, "--between=arm=placebo,high", "--per=time", "--flips=99", "-o", path)
    heading, rows = word_table(path)
    groups = ["n (placebo)", "placebo", "n (high)", "high"]
    assert heading[:6] == ["Time (weeks)", *groups, "Difference (95% CI)"]
    visits = pd.read_csv(trial).groupby("time (weeks)")
    for row, (time, visit) in zip(rows, visits, strict=True):
        expected = [str(time)]
        for arm in ("placebo", "high"):
            values = visit[visit.arm == arm]["value (mmHg)"].dropna()
            expected += [str(len(values)), f"{values.mean():.1f} ({values.std():.1f})"]
        assert row[:5] == expected


def test_a_call_that_fails_prints_no_word_file(pairfn, tmp_path):
    outcome = pairfn("test", OUTCOMES, "--value=hr,absent", "-o", tmp_path / "table.docx")
    assert (outcome.status, list(tmp_path.iterdir())) == (1, []) and "W = 495" in outcome.out


def test_digits_change_what_is_shown_and_no_number(pairfn, plan):
    [result] = plain = compare("crossover.csv")
    rounded = compare("crossover.csv", digits=5)
    assert rounded.to_dict() == plain.to_dict()
    estimate = f"{result.effect.estimate:.5f}"
    assert estimate in str(rounded) and estimate not in str(plain)
    assert estimate in pairfn("test", "crossover.csv", "--digits=5").out
    name = plan('data = "crossover.csv"\ndigits = 1\n[[step]]\ncommand = "test"')
    assert estimate not in pairfn("run", name).out
    pairfn("run", name, "--digits=5", "-o", "out.md")
    assert Path("out.md").read_text("utf-8").count(estimate) == 2  # the sentence and the table


@pytest.mark.parametrize("kind", ["docx", "md", "tex"])
def test_report_writes_the_other_documents(pairfn, plan, kind, pages_without_figures):
    call = ("report", "crossover.csv", "--flips=99", "--digits=4", "-o", f"report.{kind}")
    assert pairfn(*call).status == 0
    if kind == "docx":
        text = zipfile.ZipFile("report.docx").read("word/document.xml").decode()
    else:
        text = Path(f"report.{kind}").read_text("utf-8")
    estimate = f"{compare('crossover.csv')[0].effect.estimate:.4f}"
    assert mentions(text, "Methods", "placebo (n = 24)", f"report.{kind}", "SHA-256", estimate)


def test_a_notebook_merges_warnings_that_repeat():
    results = compare(SAMPLES / "crossover.csv", summary=["mean", "auc"])
    assert all("period-ignored" in [one.code for one in result.warnings] for result in results)
    assert " ".join(str(results).split()).count("this is a crossover") == 1


def test_labels_reach_every_part_of_the_document_but_not_json(pairfn, plan):
    steps = "".join(
        f'[[step]]\ncommand = "{command}"\n{more}\n'
        for command, more in [
            ("describe", ""),
            ("test", 'method = "mmrm"'),
            ("locate", 'per = "time"'),
            ("plot", 'panels = "means"\nlocate = "none"'),
        ]
    )
    shared = 'data = "trial.csv"\nbetween = "arm=placebo,high"\nflips = 99\n'
    name = plan(f'{shared}label = {{ placebo = "Sham", high = "40 mg" }}\n{steps}')
    assert pairfn("run", name, "-o", "out.md").status == 0
    results = Path("out.md").read_text("utf-8").partition("## References")[0]
    assert not re.search(r"\b(placebo|high)\b", results)
    assert results.count("| Sham") == results.count("| 40 mg") == 3
    assert "Sham" not in pairfn("run", name, "--json").out
