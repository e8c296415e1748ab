"""A command that `inspect` gives is the study's true one; if it cannot know, it gives none."""

import shlex
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairfn_cli import compare
from pairfn_cli.advice.inspection import inspect_all
from pairfn_cli.reading.dataset import datasets
from pairfn_cli.settings.reading import InputSettings
from tests.support import curves, long_frame, mentions, refusal, save

USUAL = {
    "subject": ["subject", "ID", "Participant", "patient_id", "SubjectName"],
    "condition": ["condition", "Treatment", "trt", "Cond"],
    "time": ["time", "Time (min)", "t", "minutes", "time_ms"],
    "value": ["value", "hr", "Force (N)", "glucose"],
    "period": ["period", "Visit", "session"],
    "arm": ["arm", "Group", "cohort"],
    "trial": ["trial", "Rep", "trial_no"],
    "load": ["load", "side", "speed"],
    "age": ["age", "Weight (kg)"],
    "row": ["", "row", "X"],
}
DESIGNS = ["paired", "three", "crossover", "groups", "changes", "trials", "factorial", "one"]
LAYOUTS = ["long", "shuffled", "wide", "names"]


def study(random, design):
    """A long table, and the options of its true analysis."""
    n, times = int(random.integers(9, 15)), np.cumsum(random.choice([1, 5], random.integers(4, 9)))
    conditions = {"three": ["placebo", "low", "high"], "groups": [""], "one": [""]}
    cells = product(
        range(n),
        conditions.get(design, ["placebo", "drug"]),
        range(1, 4) if design == "trials" else [1],
        ["heavy", "light"] if design == "factorial" else [""],
        times,
    )
    frame = pd.DataFrame(cells, columns=["subject", "condition", "trial", "load", "time"])
    number = frame.subject.copy()
    frame["value"] = random.normal(10, 2, len(frame)).round(3)
    frame["subject"] = number.map("s{:02}".format) if random.random() < 0.5 else number + 1
    if design == "crossover":
        frame["period"] = 1 + (number + (frame.condition == "drug")) % 2
    if design in ("groups", "changes"):
        frame["arm"] = np.where(number < 4, "new", "usual")
    if random.random() < 0.5:
        frame["age"] = random.integers(20, 60, n)[number]
    options = {
        "three": {"overall": True},
        "crossover": {"period": "period"},
        "groups": {"between": "arm"},
        "changes": {"between": "arm"},
        "trials": {"duplicates": "mean"},
        "factorial": {"model": "condition * load"},
        "one": None,
    }
    return frame.loc[:, frame.nunique() > 1], options.get(design, {})


def laid_out(random, frame, layout, names):
    keys = [name for name in frame if name not in ("time", "value")]
    if layout == "names" and "condition" in frame and "period" not in frame:
        keys.remove("condition")
        headings = frame.condition + "_" + frame.time.astype(str)
    elif layout in ("wide", "names"):
        headings = random.choice(["", "t", "y_"]) + frame.time.astype(str)
    else:
        frame = frame.sample(frac=1, random_state=1) if layout == "shuffled" else frame
        frame = frame[random.permutation(frame.columns)]
        if random.random() < 0.3:
            frame.insert(0, "row", np.arange(1, len(frame) + 1))
        return frame.rename(columns=names)
    table = frame.assign(name=headings).pivot(index=keys, columns="name", values="value")
    return table[headings.unique()].reset_index().rename(columns=names)


def suggested_command(folder, seed, usual):
    """Check that any suggested command gives the true analysis's numbers."""
    random = np.random.default_rng(seed)
    frame, options = study(random, DESIGNS[seed % len(DESIGNS)])
    names = {
        role: random.choice(words) if usual or random.random() < 0.5 else "q" + "abcdefghij"[place]
        for place, (role, words) in enumerate(USUAL.items())
    }
    if "condition" in frame and "arm" in frame and names["arm"] not in USUAL["arm"]:
        options = {}  # with no telling name, an arm is as much an attribute as a subject's sex
    path = save(folder, laid_out(random, frame, random.choice(LAYOUTS), names))
    [found], _ = inspect_all(datasets([path], InputSettings()), InputSettings())
    if found.command is None:
        return options is None
    assert options is not None, found.command
    given, words = {}, shlex.split(found.command)[3:]
    for word, following in zip(words, [*words[1:], "--"], strict=True) if words else ():
        if word.startswith("--"):
            given[word[2:].replace("-", "_")] = following.startswith("--") or following
    ours, true = (
        sorted(round(one.p_value, 9) for one in compare(data, smooth="none", flips=99, **own))
        for data, own in ((path, given), (frame, options))
    )
    assert ours == true, (found.command, names)
    return True


@settings(max_examples=64)
@given(st.integers(0, 10**6))
def test_whatever_the_names_a_command_is_the_true_one(tmp_path_factory, seed):
    suggested_command(tmp_path_factory.mktemp("study"), seed, usual=False)


def test_with_usual_names_there_nearly_always_is_one(tmp_path):
    seeds = [seed for seed in range(64) if DESIGNS[seed % len(DESIGNS)] != "one"]
    assert np.mean([suggested_command(tmp_path, seed, usual=True) for seed in seeds]) >= 0.9


FRAME = long_frame(curves(n=9, n_times=5).round(3))
ONE = FRAME[FRAME.condition == "drug"].drop(columns="condition")
NUMBER = FRAME.subject.str[1:].astype(int)
WIDE = FRAME.assign(
    name=FRAME.condition.map({"control": "rate_", "drug": "signal_"}) + FRAME.time.astype(str)
)


@pytest.mark.parametrize(
    ("frame", "blank"),
    [
        (ONE, "--against"),
        (ONE.assign(sex=NUMBER % 2), "--between"),
        (FRAME.drop(columns="value").assign(age=20 + NUMBER), "--value"),
        (FRAME.drop(columns="value").assign(n=range(len(FRAME))), "--value"),
        (FRAME.assign(time=FRAME.time.map(dict(enumerate("abcde")))), "--time-labels"),
        (FRAME.rename(columns={"condition": "trial"}), "--against"),
        (WIDE.pivot(index="subject", columns="name", values="value").reset_index(), "--value"),
    ],
)
def test_what_the_file_does_not_show_stays_blank(pairfn, tmp_path, frame, blank):
    [found] = pairfn("inspect", save(tmp_path, frame), "--json").results
    assert (found["command"], found["design"]) == (None, None)
    assert f"{blank} ___" in found["template"]


@pytest.mark.parametrize("name", ["signal", "Measure", "variable"])
def test_names_of_measurements_are_no_conditions(pairfn, tmp_path, name):
    stacked = pd.concat([FRAME.assign(**{name: kind}) for kind in ("emg", "force")])
    alone = stacked[stacked.condition == "drug"].drop(columns="condition")
    for frame, blank in ((stacked, "--by"), (alone, "--condition")):
        [found] = pairfn("inspect", save(tmp_path, frame), "--json").results
        assert (found["command"], found["candidates"]) == (None, {blank: [name]})
    melted = FRAME.rename(columns={"condition": name})
    [found] = pairfn("inspect", save(tmp_path, melted), "--json").results
    assert found["command"].endswith(f"--condition {name}")


def test_how_each_column_varies(pairfn, tmp_path):
    speed = 1 + (2 * NUMBER + (FRAME.condition == "drug")) / 100
    path = save(
        tmp_path, FRAME.assign(age=20 + NUMBER, speed=speed, site="north", drift=-FRAME.value)
    )
    [found] = pairfn("inspect", path, "--json").results
    assert {one["name"]: one["varies"] for one in found["structure"]} == {
        "condition": "between curves",
        "age": "between subjects",
        "speed": "between curves",
        "site": "constant",
        "drift": "along a curve",
    }
    assert (found["covariates"], found["added_options"]) == (["speed", "age"], None)
    assert mentions(
        " ".join(pairfn("inspect", path).out.split()),
        "age between subjects 9 values, from 21 to 29",
    )


def test_a_hint_offers_no_attribute_or_counter_as_an_outcome():
    frame = FRAME.rename(columns={"value": "hr"}).assign(age=20 + NUMBER, bin=FRAME.time + 1)
    assert refusal(frame.assign(n=range(len(frame)))).endswith("add --value hr")


def test_names_of_times_get_no_invented_numbers():
    said = refusal(FRAME.assign(time=FRAME.time.map(dict(enumerate("abcde")))))
    assert said.endswith("--time-labels a=___,b=___,c=___,d=___,e=___")
