"""The docs' examples run as written, and their links and reference are current."""

import html
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import EXECUTABLE, PROJECT, SAMPLES

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
# A table above an example is its data.csv. Below it stands its output, or a quotation of its page.
BLOCK = re.compile(
    r"^(?:```csv\n([^`]*)```\n\n)?```(sh|make|python)\n(.*?)^```\n"
    r"(?:\n```text\n(.*?)^```|\n((?:> [^\n]*\n)+))?",
    re.M | re.S,
)
RUNNERS = {"sh": ["bash", "-eo", "pipefail"], "make": ["make", "-f"], "python": [sys.executable]}
EXAMPLES = [
    pytest.param(*block.groups(), id=f"{page.stem}-{number}")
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
    process = subprocess.run(
        [*RUNNERS[language], "example"], cwd=folder, env=environment, capture_output=True, text=True
    )
    return process.returncode, process.stdout, process.stderr


@pytest.mark.parametrize(("table", "language", "code", "output", "quotation"), EXAMPLES)
def test_example(pairfn, monkeypatch, tmp_path, table, language, code, output, quotation):
    if "jq " in code and not shutil.which("jq"):
        pytest.skip("jq is not installed")
    shutil.copytree(SAMPLES, tmp_path / SAMPLES.name)
    (tmp_path / "data.csv").write_text(table or "")
    monkeypatch.chdir(tmp_path)
    if calls := plain_calls(code):
        outcomes = [pairfn(*arguments) for arguments in calls]
    else:
        outcomes = [in_a_process(tmp_path, language, code)]
    statuses, printed, errors = zip(*outcomes, strict=True)
    assert not any(statuses), errors
    assert output in (None, "".join(printed))
    if quotation:
        sentences = " ".join(line.removeprefix("> ") for line in quotation.splitlines())
        assert sentences in html.unescape((tmp_path / "report.html").read_text())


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
