"""A step gives what its command gives, and stored options repeat a result."""

import hashlib
import pickle
import shlex
from pathlib import Path

import numpy as np
import pytest

from pairfn_cli import compare, describe, locate, run
from pairfn_cli.cli.app import application
from pairfn_cli.common.shell import option_words
from pairfn_cli.plans.calls import CALLS
from pairfn_cli.reading import dataset
from tests.support import FLIGHT, OUTCOMES, SAMPLES, curves, long_frame, mentions, save

PLAN = """
data = "trial.csv"
between = { arm = ["placebo", "high"] }
flips = 199
seed = 4
summary = ["auc", "slope"]
method = "sdrt"
xlabel = "Weeks"

[[step]]
command = "describe"
output = "own.csv"

[[step]]
command = "test"
method = "scan"
window = [2, 12]
output = "own.docx"

[[step]]
command = "locate"
per = "time"
output = "own.txt"

[[step]]
command = "test"
data = "crossover.csv"
between = false
summary = false
divide-by = "baseline"
baseline = "0:0"
output = "own.json"
"""
GROUPS = "trial.csv --between arm=placebo,high"
COMMANDS = {
    "own.csv": f"describe {GROUPS} --summary auc,slope",
    "own.docx": f"test {GROUPS} --summary auc,slope --method scan --window 2:12 --flips=199 "
    "--seed 4",
    "own.txt": f"locate {GROUPS} --per time --flips 199 --seed 4",
    "own.json": "test crossover.csv --divide-by baseline --baseline 0:0 --flips 199 --seed 4",
}


def test_each_step_gives_the_numbers_and_the_file_of_its_command(pairfn, plan):
    outcome = pairfn("run", plan(PLAN), "--json")
    expected = []
    for number, (name, line) in enumerate(COMMANDS.items(), 1):
        alone = pairfn(*shlex.split(line), "--json")
        expected += [{"step": number, **result} for result in alone.results]
        assert outcome.json["steps"][number - 1]["options"] == alone.json["options"]
        assert pairfn(*shlex.split(line), "-o", f"alone-{name}").status == 0
        assert Path(name).read_bytes() == Path(f"alone-{name}").read_bytes()
    assert outcome.results == expected
    assert outcome.json["inputs"] == [
        {"file": name, "sha256": hashlib.sha256(Path(name).read_bytes()).hexdigest()}
        for name in ("trial.csv", "crossover.csv")
    ]
    shared = outcome.json["options"]
    assert (shared["seed"], shared["flips"]) == (4, 199) and "window" not in shared
    assert mentions(outcome.err, "step 3: locate has no method 'sdrt'", "'xlabel' has no effect")


def test_a_steps_figure_is_that_of_its_command(pairfn, plan):
    step = '[[step]]\ncommand = "plot"\npanels = "means"\noutput = "own.svg"'
    assert pairfn("run", plan(f'data = "crossover.csv"\nflips = 99\n{step}')).status == 0
    pairfn("plot", "crossover.csv", "--flips=99", "--panels=means", "-o", "alone.svg")
    assert Path("own.svg").read_bytes() == Path("alone.svg").read_bytes()


def test_the_keys_are_the_commands_own_options():
    of_output = {"files", "output", "output_format", "json", "strict", "quiet"}
    for entry in application().registered_commands:
        if (name := entry.callback.__name__) in CALLS:
            assert (
                entry.callback.__annotations__.keys() - of_output == CALLS[name].declared().keys()
            )


def test_each_file_is_read_once(plan, monkeypatch):
    opened, parsed = [], []
    for name, calls in (("open_source", opened), ("open_pages", parsed)):
        real = getattr(dataset, name)
        monkeypatch.setattr(
            dataset,
            name,
            lambda *given, real=real, calls=calls: calls.append(given) or real(*given),
        )
    with pytest.warns(UserWarning):
        run(plan(PLAN))
    assert (opened, len(parsed)) == ([("trial.csv",), ("crossover.csv",)], 2)


def test_a_step_that_reads_the_file_otherwise_gets_its_own_reading(plan):
    Path("latin.csv").write_bytes(Path("trial.csv").read_bytes().replace(b"low", b"l\xe8w"))
    step = '[[step]]\ncommand = "describe"\nencoding = "{}"\n'
    shared = 'data = "latin.csv"\nbetween = "arm"\n'
    study = run(plan(shared + step.format("cp1252") + step.format("cp1250")))
    arms = [{cell.cell["arm"] for cell in one.results} - {"placebo", "high"} for one in study.steps]
    assert arms == [{"lèw"}, {"lčw"}]


def test_python_returns_all_results_and_each_steps(pairfn, plan):
    name = plan(PLAN)
    with pytest.warns(UserWarning, match="no effect|no method"):
        study = run(name)
    assert study.to_dict() == pairfn("run", name, "--json").json
    assert pickle.loads(pickle.dumps(study)) == study
    assert list(study.to_table().step.unique()) == [1, 2, 3, 4]
    assert (
        mentions(str(study), "Step 3: locate", "Family-wise p") and "<table" in study._repr_html_()
    )


@pytest.mark.parametrize(
    "line",
    [
        "test flight_outcomes.csv --value hr,lf --window 50: --log --margin 1.1 --method scan,sdrt "
        "--flips 77 --seed 9 --pve 0.9 --adjust bh --where subject!=sim03",
        "test trial.csv --model 'arm + age' --contrasts arm --control placebo --impute --flips 99",
        "locate strides.csv --condition shoe --covariate speed --method cluster --flips 99",
        "describe three_arms.csv --between arm=diet,advice --baseline 0:0 --summary max",
        "smooth crossover.csv --components 2",
        "inspect trial.csv --between arm",
        "simulate --n 4 --times 5 --seed 3 --shape linear",
        "study --n 6 --times 12 --reps 20 --seed 5 --jobs 1",
        "study --n 6 --times 12 --reps 20 --shape linear --xi 0.5,1 --method scan --jobs 1",
        "power crossover.csv --effect 0.3 --n 8 --reps 20 --seed 5 --jobs 1",
    ],
)
def test_the_stored_options_repeat_a_result(pairfn, monkeypatch, line):
    monkeypatch.chdir(SAMPLES)
    command, *words = shlex.split(line)
    stored = pairfn(command, *words, "--json")
    assert stored.results
    others = [word for word in words if word.endswith(".csv")] + ["--jobs=1"] * ("--jobs" in words)
    again = pairfn(command, *others, *option_words(stored.json["options"]), "--json")
    assert again.json == stored.json
    if function := {"test": compare, "locate": locate, "describe": describe}.get(command):
        assert function(others, **stored.json["options"]).to_dict() == stored.json


def test_the_options_hold_the_defaults_as_used():
    options = compare(FLIGHT, digits=1).options
    assert (options["seed"], options["flips"], options["method"]) == (0, 9_999, ["sdrt"])
    assert "digits" not in options


def test_an_outcome_with_a_comma_stays_one_outcome(tmp_path):
    data = save(tmp_path, Path(OUTCOMES).read_text().replace(",hr,", ',"hr, seated",', 1))
    assert describe(data, value="hr, seated").options["value"] == ["hr, seated"]


def test_steps_can_read_one_recording_in_different_ways(plan, tmp_path):
    values = curves(n=12, n_times=6, shift=0.5)
    np.save(tmp_path / "erp.npy", values)
    frame = long_frame(values)
    number = frame.subject.factorize()[0]
    labels = [f"S{one // 2}_trial{one % 2}" for one in number]
    save(tmp_path, frame.assign(subject=labels), "trials.csv")
    steps = [
        'data = "trials.csv"',
        'data = "trials.csv"\nsplit = "subject={subject}_trial{trial}"\nduplicates = "mean"',
        'data = "erp.npy"\naxes = "condition,subject,time"\ntime-step = 4',
        'data = "erp.npy"\naxes = "condition,time,subject"\ntime-step = 10\nalign = 20',
    ]
    found = run(plan("".join(f'[[step]]\ncommand = "locate"\n{step}\n' for step in steps)))
    read = [(one.n_pairs, one.points[0].time, one.points[-1].time) for one in found]
    assert read == [(12, 0, 5), (6, 0, 5), (12, 0, 20), (6, -20, 90)]
