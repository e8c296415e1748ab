"""Dropout that follows earlier values: the observed curves against --impute, and what it costs.

    python -m benchmarks.dropout [REPS | speed]

The data are simulated with no effect. The limits are those of `effects.py`.
"""

import sys
import tempfile
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.effects import FLIPS, LEAST_COVERAGE, MOST_ERROR, REPS, RERUN
from benchmarks.measure import PAIRFN, check, print_table, race
from benchmarks.tables import holds, rates_in_parallel
from pairfn_cli import DataError, compare

LEAVING = ("one arm", "both arms", "threshold", "pairs")
MOST_BIAS = 0.2  # of the standard error


class Cell(NamedTuple):
    leaving: str
    n: int  # in a group
    n_times: int


def draw(cell: Cell, random: np.random.Generator) -> pd.DataFrame:
    """A subject's own level and trend, plus noise. Half of an arm leaves, the high ones first."""
    shape = (2, cell.n, cell.n_times)
    share = np.linspace(0, 1, cell.n_times)
    level, trend = random.normal(size=(2, 2, cell.n, 1))
    if cell.leaving == "pairs":
        level = 0.6 * level + 0.8 * random.normal(size=(cell.n, 1))
    values = level + trend * share + 0.7 * random.normal(size=shape)
    if cell.leaving == "threshold":  # as mice are culled: nobody stays after a value above it
        leaves = values > (1.0 if cell.n_times < 20 else 2.0)
        leaves[0] = values[0] > (2.0 if cell.n_times < 20 else 3.0)
    else:
        leaves = random.random(shape) < np.exp(values) * 0.55 / (cell.n_times - 1)
        leaves[0] &= cell.leaving == "both arms"
    values[..., 1:][np.logical_or.accumulate(leaves, axis=2)[..., :-1]] = np.nan
    arm, subject = np.indices(shape[:2]).reshape(2, -1)
    keys = {"subject": subject, "condition": arm}
    if cell.leaving != "pairs":
        keys = {"subject": subject + cell.n * arm, "arm": arm}
    return pd.DataFrame(values.reshape(-1, cell.n_times)).assign(**keys)


def outcome(cell: Cell, seed: int) -> dict[str, float]:
    frame = draw(cell, np.random.default_rng(seed))
    call = {"wide": True, "method": "scan", "flips": FLIPS, "seed": seed}
    call |= {} if cell.leaving == "pairs" else {"between": "arm"}
    try:
        [working] = compare(frame, impute=True, **call)
    except DataError:  # almost nobody is left
        return {"refused": 1}
    [observed] = compare(frame, **call)
    effect = working.effect
    return {
        "observed: rejects": observed.p_value <= 0.05,
        "warned": any(notice.code == "selective-dropout" for notice in observed.warnings),
        "estimate": effect.estimate,
        "squared": effect.estimate**2,
        "covers": holds(effect.ci_low, effect.ci_high, 0),
        "rejects": working.p_value <= 0.05,
        "refused": 0,
    }


def measure(cells: list[Cell], seeds: range) -> pd.DataFrame:
    found = rates_in_parallel(outcome, cells, seeds)
    mean = found.pop("estimate")
    return found.assign(bias=mean / np.sqrt(found.pop("squared") - mean**2))


def calibrate(reps: int) -> None:
    cells = [Cell(*keys) for keys in product(LEAVING, (15, 40), (6, 100))]
    found = measure(cells, range(reps))
    misses = (found.covers < LEAST_COVERAGE) | (found.rejects > MOST_ERROR)
    again = found.index[misses | (found.bias.abs() > MOST_BIAS)]
    print(f"{len(again)} of {len(found)} cells missed on {reps} data sets, and are run again")
    if len(again):
        fresh = measure([cells[place] for place in again], range(reps, (1 + RERUN) * reps))
        found.loc[again] = fresh[found.columns].to_numpy()
    print_table(pd.concat([pd.DataFrame(cells), found], axis=1))
    check("bias over the standard error, largest", found.bias.abs().max(), most=MOST_BIAS)
    check("coverage, lowest", found.covers.min(), least=LEAST_COVERAGE)
    check("error, highest", found.rejects.max(), most=MOST_ERROR)


def time_it() -> None:
    commands = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, n, n_times in (
            ("", 1000, 1000),
            ("half the curves", 500, 1000),
            ("half the times", 1000, 500),
        ):
            path = Path(folder) / f"{n}x{n_times}.csv"
            draw(Cell("one arm", n, n_times), np.random.default_rng(0)).round(4).to_csv(
                path, index=False
            )
            call = [PAIRFN, "test", str(path), "--wide", "--between=arm"]
            commands[name or "--impute"] = [*call, "--impute"]
            commands |= {} if name else {"plain": call, "the scan": [*call, "--method=scan"]}
        costs = race(commands, rounds=3)
    for other in ("plain", "the scan", "half the curves", "half the times"):
        costs.check("--impute", other, seconds=2)


if __name__ == "__main__":
    time_it() if sys.argv[1:] == ["speed"] else calibrate(int((*sys.argv, REPS)[1]))
