"""A mistake in a plan gets one message before any work, and a failure writes no file."""

from pathlib import Path

import pytest

from pairfn_cli import UsageError, run
from tests.support import mentions

GOOD = 'data = "crossover.csv"\n[[step]]\ncommand = "describe"\noutput = "first.csv"\n'
SECOND = GOOD + '[[step]]\ncommand = "test"\n'


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (SECOND + 'windw = "0:60"', ["step 2", "'windw'", "nearest valid key is 'window'"]),
        ("allpairs = true\n" + GOOD, ["'allpairs'", "'all-pairs'"]),
        (GOOD + '[[steps]]\ncommand = "test"', ["'steps'", "is 'step'"]),
        (GOOD + '[[step]]\ncomand = "test"', ["step 2", "'comand'", "'command'"]),
        (GOOD + '[[step]]\ncommand = "power"', ["step 2", "describe, test, locate or plot"]),
        (GOOD + '[[step]]\nheading = "Main"', ["step 2 (Main)", "'command' is missing"]),
        (SECOND + 'panels = "means"', ["step 2", "'panels'", "it is for plot"]),
        (SECOND + 'title = "T"', ["step 2", "above the first [[step]]"]),
        ('output = "a.docx"\n' + GOOD, ["'output'", "below a [[step]]"]),
        (SECOND + 'log = "no"', ["step 2", "'log'", "true or false"]),
        (SECOND + "control = true", ["'control'", "not true"]),
        (SECOND + 'control = ["a", "b"]', ["'control'", "one value"]),
        (SECOND + "all-pairs = true\nall_pairs = true", ["given twice"]),
        (SECOND + 'flips = 99\nwindow = "soon"\nseed = 1', ["step 2, key 'window'", "LO:HI"]),
        ("alpha = 5\n" + GOOD, ["step 1, shared key 'alpha'", "between 0 and 1"]),
        ('between = "arm"\n' + SECOND + 'model = "arm"', ["step 2, key 'model'", "--between"]),
        ("circular = 360\n" + GOOD, ["step 1, shared key 'circular'", "no ordinary mean"]),
        ('subject = "___"\n' + GOOD, ["'subject'", "blank"]),
        (SECOND + 'output = "a.png"', ["step 2, key 'output'", ".docx"]),
        (SECOND + 'output = "crossover.csv"', ["step 2", "Name another file"]),
        (SECOND + 'output = "first.csv"', ["step 2", "Name another file"]),
        (SECOND + 'output = "out.md"', ["step 2", "Name another file"]),
        ('[[step]]\ncommand = "test"', ["step 1", "'data' is missing"]),
        ("data = 3\n", ["'data'", "text in quotes"]),
        ('data = "crossover.csv"', ["at least one step"]),
        ("data = crossover.csv", ["not valid TOML", "line 1"]),
        ("format_version = 2\nnovel = 1\n" + GOOD, ["format 2", "up to 1", "Upgrade pairfn"]),
        ("format_version = true\n" + GOOD, ["whole number"]),
    ],
)
def test_a_mistake_is_named_before_any_work(pairfn, plan, monkeypatch, text, said):
    monkeypatch.setattr("pairfn_cli.plans.calls.Call.run", lambda *_: pytest.fail("a step ran"))
    outcome = pairfn("run", plan(text), "-o", "out.md")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert mentions(outcome.err, "plan.toml", *said), outcome.err


@pytest.mark.parametrize(
    ("more", "status", "said"),
    [
        ('value = "absent"', 1, ["step 2", "absent"]),
        ('data = "absent.csv"', 1, ["step 2", "no file 'absent.csv'"]),
        ('[[step]]\ncommand = "plot"\npanels = "means,band"\nsize = "30x30"', 2, ["step 3", "fit"]),
        ("", 3, ["Step 2", "[period-ignored]"]),
    ],
)
def test_a_failure_names_its_step_and_writes_no_file(pairfn, plan, more, status, said):
    name = plan(SECOND + more)
    Path("out.md").write_text("old")
    before = set(Path().iterdir())
    outcome = pairfn("run", name, "-o", "out.md", *["--strict"] * (status == 3))
    assert outcome.status == status and mentions(outcome.err, *said), outcome.err
    assert (set(Path().iterdir()), Path("out.md").read_text()) == (before, "old")


def test_neither_the_plan_nor_an_input_is_replaced(pairfn, plan):
    name = plan(
        'data = "out-figure1.png"\nflips = 99\n[[step]]\ncommand = "plot"\npanels = "means"'
    )
    data = Path("crossover.csv").rename("out-figure1.png")
    Path("link.md").symlink_to(name)
    before = data.read_bytes(), Path(name).read_bytes()
    assert [pairfn("run", name, "-o", path).status for path in ("link.md", "out.md")] == [2, 2]
    assert (data.read_bytes(), Path(name).read_bytes()) == before and not Path("out.md").exists()


def test_python_raises_the_same_mistake(plan):
    with pytest.raises(UsageError, match=r"step 2, key 'sumary'.*'summary'"):
        run(plan(SECOND + 'sumary = "auc"'))
