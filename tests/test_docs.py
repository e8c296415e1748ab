"""The docs' examples run as written, and their links and reference are current.

After a change of wording, run this with PAIRFN_REWRITE=1 and read the difference. It replaces each
`text` block by what its example printed, and each quotation by the results of its report.html.
A quotation of one paragraph takes the first result, and a quotation of several takes them all.
"""

import fcntl
import html
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from tests.support import EXECUTABLE, PROJECT, SAMPLES

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
# A table above an example is its data.csv. Below it stands its output, or a quotation of its page.
BLOCK = re.compile(
    r"^(?:```csv\n(?P<table>[^`]*)```\n\n)?```(?P<language>sh|make|python)\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<output>.*?)^```|\n(?P<quotation>(?:>[^\n]*\n)+))?",
    re.M | re.S,
)
RESULT = re.compile(r'<blockquote class="result">(.*?)</blockquote>', re.S)
RUNNERS = {"sh": ["bash", "-eo", "pipefail"], "make": ["make", "-f"], "python": [sys.executable]}
EXAMPLES = [
    pytest.param(page, number, block, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, block in enumerate(BLOCK.finditer(page.read_text()), 1)
]


def plain_calls(code):
    """The arguments of each line, if all are calls of pairfn that need nothing of a shell."""
    lines = re.sub(r"\\\n| +# .*", "", code).splitlines()
    unquoted = re.sub(r"'[^'\n]*'", "", "\n".join(lines))
    if re.search(r'[|<>$*&;"#]', unquoted) or not all(line.startswith("pairfn ") for line in lines):
        return None
    return [shlex.split(line)[1:] for line in lines]


def in_a_process(folder, language, code):
    (folder / "example").write_text(code)
    path = f"{Path(EXECUTABLE).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {"PATH": path, "HOME": str(Path.home()), "PYTHONUTF8": "1", "COLUMNS": "80"}
    environment["PYTHONPATH"] = str(PROJECT)
    process = subprocess.run(
        [*RUNNERS[language], "example"], cwd=folder, env=environment, capture_output=True, text=True
    )
    return process.returncode, process.stdout, process.stderr


def quoted(paragraph):
    """The paragraph as a Markdown quotation, in which no line starts like an item of a list."""
    glued = re.sub(r" (?=[-+*>] |\d+[.)] )", "\0", " ".join(paragraph.split()))
    lines = textwrap.wrap(glued, 118, break_on_hyphens=False)
    return "".join(f"> {line}\n" for line in lines).replace("\0", " ")


def quotation_of(report, whole):
    """Quote all the results paragraphs of a report's HTML, or only the first."""
    paragraphs = [quoted(html.unescape(one)) for one in RESULT.findall(report)]
    return ">\n".join(paragraphs) if whole else paragraphs[0]


def rewrite(page, number, part, text):
    """Replace the output or the quotation of a page's example, counted from 1."""
    with page.open("r+", encoding="utf-8") as file:
        fcntl.flock(file, fcntl.LOCK_EX)  # Parallel workers rewrite other examples of this page.
        content = file.read()
        start, end = list(BLOCK.finditer(content))[number - 1].span(part)
        file.seek(0)
        file.write(content[:start] + text + content[end:])
        file.truncate()


@pytest.mark.parametrize(("page", "number", "block"), EXAMPLES)
def test_example(pairfn, monkeypatch, tmp_path, page, number, block):
    if "jq " in block["code"] and not shutil.which("jq"):
        pytest.skip("jq is not installed")
    shutil.copytree(SAMPLES, tmp_path / SAMPLES.name)
    (tmp_path / "data.csv").write_text(block["table"] or "")
    monkeypatch.chdir(tmp_path)
    if calls := plain_calls(block["code"]):
        outcomes = [pairfn(*arguments) for arguments in calls]
    else:
        outcomes = [in_a_process(tmp_path, block["language"], block["code"])]
    statuses, printed, errors = zip(*outcomes, strict=True)
    assert not any(statuses), errors

    if block["quotation"]:
        report = (tmp_path / "report.html").read_text(encoding="utf-8")
        part, current = "quotation", quotation_of(report, whole="\n>\n" in block["quotation"])
    elif block["output"] is not None:
        part, current = "output", "".join(printed)
    else:
        return
    assert current, "the example printed nothing to show"
    if os.environ.get("PAIRFN_REWRITE"):
        rewrite(page, number, part, current)
    else:
        assert block[part] == current, "if the change is meant, rerun with PAIRFN_REWRITE=1"


@pytest.mark.parametrize("name", ["commands", "warnings"])
def test_the_reference_is_current(name):
    built = subprocess.check_output([sys.executable, PROJECT / "docs" / "build_reference.py", name])
    assert built.decode() == (PROJECT / "docs" / f"{name}.md").read_text(), "run make docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / (name or page.name)
        assert target.exists()
        if anchor:
            assert f"# {anchor}\n".replace("-", " ") in re.sub(
                "[-,?]", lambda mark: " " * (mark[0] == "-"), target.read_text().lower()
            )
