"""In every design, every option changes the result, gets a note or is refused."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import PairfnError, compare, locate
from pairfn_cli.api.keywords import CompareOptions, LocateOptions
from pairfn_cli.common.shell import flag_of
from tests.support import crossover_frame, save


def study(sequences):
    frame = crossover_frame(sequences * 7, n_times=12, effect=0.05, period_effect=0.1)
    number = frame.subject.str[1:].astype(int)
    generator = np.random.default_rng(1)
    return frame.assign(
        time=frame.time**1.5,
        value=np.exp(frame.value / 4 + np.sin(frame.time + number)),
        other=generator.normal(5, size=len(frame)),
        mass=60 + number,
        arm=np.where(number % 4 < 2, "x", "y"),
        site=np.where(number > 7, "north", "south"),
        speed=generator.normal(size=len(frame) // 12).repeat(12),
    ).sort_values(["speed", "time"])


TWO, THREE = study(["AB", "BA"]), study(["ABC", "CAB"])
ONE = TWO[TWO.condition == "A"].drop(columns=["condition", "period"])
DESIGNS = {
    "pairs": (TWO, {}),
    "crossover": (TWO, {"period": "period"}),
    "groups": (ONE, {"between": "arm"}),
    "groups of pairs": (TWO, {"between": "arm"}),
    "overall": (THREE, {"overall": True}),
    "all pairs": (THREE, {"all_pairs": True}),
    "against": (ONE, {"against": 1}),
    "joint": (TWO, {"value": "value,other", "joint": True}),
    "covariate": (TWO, {"covariate": "speed"}),
    "model": (TWO, {"model": "condition * arm"}),
    "summary": (TWO, {"summary": "auc"}),
}
# Each asks for something other than what the call would do without it.
OPTIONS = {
    "subject": "site",
    "condition": "site",
    "time": "period",
    "value": "other",
    "wide": True,
    "names": "{condition}",
    "sheet_names": "{condition}",
    "file_names": "{condition}.csv",
    "axes": "subject,time",
    "time_step": 4,
    "split": "site={subject}th",
    "pair_by_position": True,
    "time_labels": "rest=0",
    "control": "B",
    "treatment": "A",
    "period": "period",
    "between": "site",
    "overall": True,
    "all_pairs": True,
    "against": 1.1,
    "joint": True,
    "summary": "max",
    "log": True,
    "covariate": "site,speed",
    "model": "site",
    "contrasts": "condition | arm",
    "join": pd.DataFrame({"site": ["north", "south"], "height": [1, 2]}),
    "where": "site=north",
    "by": "site",
    "duplicates": "median",
    "baseline": "0:1",
    "divide_by": "mass",
    "window": "1:",
    "bin": 8,
    "align": "percent",
    "change": "site=north,south",
    "impute": True,
    "circular": 0.5,
    "sep": ";",
    "decimal": ",",
    "encoding": "utf-16",
    "na": -99,
    "sheet": 2,
    "replace": "BQL=0",
    "header_rows": 2,
    "smooth": "sc",
    "pve": 0.5,
    "components": 1,
    "knots": 2,
    "basis": 4,
    "method": "scan",
    "alternative": "less",
    "alpha": 0.2,
    "adjust": "none",
    "flips": 31,
    "seed": 5,
    "weight": "time",
    "margin": 0.3,
}
# These are done with before there is a design, so two designs are enough for them.
OF_THE_FILE = {
    *("wide", "names", "sheet_names", "file_names", "time_labels", "sep", "decimal", "encoding"),
    *("na", "sheet", "replace", "header_rows", "axes", "time_step", "split"),
}
# These only repeat the call.
ECHOES = {"preparation", "adjust", "weight", "alternative"}


def findings(function, data, options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        results = function(data, **options)
    records = results.to_dict()["results"]
    kept = [{key: record[key] for key in record.keys() - ECHOES} for record in records]
    return kept, results.notes


def test_every_option_is_tried():
    assert OPTIONS.keys() == CompareOptions.__annotations__.keys() - {"label", "digits"}


@pytest.mark.parametrize(
    ("design", "function"),
    [*product(DESIGNS, [compare]), *product(sorted(DESIGNS.keys() - {"summary"}), [locate])],
)
def test_no_option_is_ignored(tmp_path, design, function):
    keywords = CompareOptions if function is compare else LocateOptions
    frame, call = DESIGNS[design]
    data, call = save(tmp_path, frame), {"flips": 199, **call}
    usual, _ = findings(function, data, call)
    ignored = []
    for name in keywords.__annotations__.keys() - {"per", "label", "digits"}:  # of the table only
        if call.get(name) is True or (name == "period" and name in call):
            continue
        if name in OF_THE_FILE and design not in ("pairs", "model"):
            continue
        try:
            found, notes = findings(function, data, call | {name: OPTIONS[name]})
        except PairfnError:
            continue
        if found == usual and not any(f"{flag_of(name)} has no effect" in note for note in notes):
            ignored.append(name)
    assert ignored == []
