"""Are the numbers of a results section true? The grid of `effects.py`, for what it does not cover.

    python -m benchmarks.tables [REPS]

Each cell's mean, each time alone, fdr, clusters, terms with time, contrasts and slopes, with the
same limits. Then trials of three unequal arms, and regions over many channels.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import effects
from benchmarks.effects import AFTER, DESIGNS, FLIPS, LEAST_COVERAGE, MOST_ERROR, TIMES, Cell
from benchmarks.measure import check, print_table
from pairfn_cli import compare, describe, locate
from pairfn_cli.inference.pointwise import false_discovery_rates

COVERAGES = ["cell mean", "adjusted mean", "one time", "slope", "contrast"]
ERRORS = ["fdr", "cluster", "with time", "time", "contrast p"]
COURSE = 3 * np.sin(np.pi * TIMES[AFTER] / 12)
VISIT = 9  # by which those who stop have stopped
# The last term has the effect.
WITH_TIME = {
    "pairs": "condition * time",
    "crossover": "period + condition * time",
    "groups": "arm * time",
    "covariate": "condition * arm * time",
    "model": "arm + condition * time",
}
TRIALS = {
    "alike": {},
    "the smallest arm has twice the SD": {"spread": 2.0},
    "half of one arm drops out": {"leaving": 0.5},
    "skewed": {"skewed": True},
}


def holds(low: float | None, high: float | None, truth: float) -> bool:
    return low is None or low - 1e-9 <= truth <= high + 1e-9


def outcome(cell: Cell, seed: int) -> dict[str, float]:
    frame, truth = effects.draw(cell, np.random.default_rng(seed))
    reading = {"window": "0:", "duplicates": "mean"}
    call = DESIGNS[cell.design] | reading
    flips = {"flips": FLIPS, "seed": seed}
    # The period adds half of its effect, and the rounding half of its step.
    level = np.trapezoid(COURSE) / 11 + 0.25 * (cell.design == "crossover") + (cell.data == "ties")
    reference = describe(frame, **call)[0]
    found = {"cell mean": holds(reference.ci_low, reference.ci_high, level)}
    if reference.adjusted_for:
        found["adjusted mean"] = holds(reference.adjusted_ci_low, reference.adjusted_ci_high, level)
    location = locate(frame, method="cluster", **call, **flips)[0]
    visit = location.points[VISIT]
    found["one time"] = holds(visit.ci_low, visit.ci_high, truth[VISIT])
    if cell.effect == "none":
        alone = np.array([point.p_value for point in location.points], dtype=float)
        found["fdr"] = false_discovery_rates(alone).min() <= 0.05
        found["cluster"] = location.p_value <= 0.05
    if cell.effect == "growing":
        slope = compare(frame, summary="slope", **call, **flips)[0].effect
        found["slope"] = holds(slope.ci_low, slope.ci_high, truth[1] - truth[0])
    else:
        terms = compare(frame, model=WITH_TIME[cell.design], method="scan", **reading, **flips)
        found["with time"] = terms[-1].p_value <= 0.05
    if cell.design == "model":
        simple = compare(frame, contrasts="condition | arm", **call, **flips)[0]
        found["contrast"] = holds(
            simple.effect.ci_low, simple.effect.ci_high, np.trapezoid(truth) / 11
        )
        found |= {"contrast p": simple.p_value <= 0.05} if cell.effect == "none" else {}
    return found


def trial(name: str, seed: int) -> dict[str, float]:
    """Arms of 8, 16 and 24 with flat curves. The first two are alike, and the third far above."""
    random = np.random.default_rng(seed)
    fault = TRIALS[name]
    arm = np.repeat([0, 1, 2], [8, 16, 24])
    age = random.normal(50, 10, len(arm))
    noise = effects.noise(random, arm.shape, fault.get("skewed", False))
    noise += random.normal(size=(len(arm), 1))
    noise[arm == 0] *= fault.get("spread", 1)
    values = 100 + (0.05 * (age - 50) + 10 * (arm == 2))[:, None] + noise
    leaves = (arm == 2) & (random.random(len(arm)) < fault.get("leaving", 0))
    values[leaves[:, None] & (random.integers(2, 9, (len(arm), 1)) < TIMES)] = np.nan
    frame = pd.DataFrame(values, columns=TIMES).assign(subject=range(len(arm)), arm=arm, age=age)
    call = {"wide": True, "model": "factor(arm) * time + age", "flips": FLIPS, "seed": seed}
    terms = {result.term: result for result in compare(frame, method="scan", **call)}
    alike, apart, _ = compare(frame, contrasts="arm", **call)
    small = describe(frame, wide=True, between="arm", covariate="age")[0]
    whole = ~np.isnan(values[:, -1])
    return {
        "adjusted mean": holds(
            small.adjusted_ci_low, small.adjusted_ci_high, 100 + 0.05 * (age[whole].mean() - 50)
        ),
        "contrast": holds(apart.effect.ci_low, apart.effect.ci_high, 10),
        "contrast p": alike.p_value <= 0.05,
        "time": terms["time"].p_value <= 0.05,
        "with time": terms["arm:time"].p_value <= 0.05,
        "warned": any(notice.code in effects.CAUTIONS for notice in terms["arm:time"].warnings),
    }


def channels(seed: int) -> dict[str, float]:
    """32 channels with no effect, each correlated 0.9 with the next."""
    noise = effects.noise(np.random.default_rng(seed), (32, 2, 16), skewed=False)
    for channel in range(1, 32):
        noise[channel] = 0.9 * noise[channel - 1] + np.sqrt(0.19) * noise[channel]
    names = [f"value{number}" for number in range(1, 33)]
    found = locate(np.moveaxis(noise, 0, -1), times=TIMES, value=names, flips=1999, seed=seed)
    regions = [region for result in found for region in result.regions]
    return {
        "any region": bool(regions),
        "claimed": any(region.p_adjusted <= 0.05 for region in regions),
    }


def rates(function, key, seeds: range) -> pd.Series:
    threadpool_limits(limits=1)
    return pd.DataFrame([function(key, seed) for seed in seeds], dtype=float).mean()


def rates_in_parallel(function, keys: list, seeds: range) -> pd.DataFrame:
    with ProcessPoolExecutor() as pool:
        return pd.DataFrame(list(pool.map(partial(rates, function, seeds=seeds), keys)))


def measure(function, keys: list, seeds: range) -> pd.DataFrame:
    return rates_in_parallel(function, keys, seeds).reindex(columns=[*COVERAGES, *ERRORS, "warned"])


def missing(found: pd.DataFrame) -> pd.Series:
    return (found[COVERAGES] < LEAST_COVERAGE).any(axis=1) | (found[ERRORS] > MOST_ERROR).any(
        axis=1
    )


def trials_and_channels(reps: int) -> None:
    found = measure(trial, list(TRIALS), range(5 * reps))
    print_table(found.dropna(axis=1).assign(trial=list(TRIALS)))
    with ProcessPoolExecutor() as pool:
        print(pd.DataFrame(pool.map(channels, range(2 * reps))).mean().to_string(), flush=True)


def grid(reps: int) -> None:
    # A constant effect moves each of these estimates by its size, and so adds nothing to "none".
    cells = [Cell(*keys, "none") for keys in product(DESIGNS, ("none", "growing"), effects.DATA)]
    found = measure(outcome, cells, range(reps))
    again = found.index[missing(found)]
    print(f"{len(again)} of {len(found)} cells missed on {reps} data sets, and are run again")
    if len(again):
        fresh = range(reps, (1 + effects.RERUN) * reps)
        found.loc[again] = measure(outcome, [cells[place] for place in again], fresh).to_numpy()
    found = pd.concat([pd.DataFrame(cells), found], axis=1).drop(columns=["step", "warned"])
    worst = dict.fromkeys(COVERAGES, "min") | dict.fromkeys(ERRORS, "max")
    print_table(found.groupby("data", sort=False).agg(worst).dropna(axis=1).reset_index())
    print("\nCells that still miss:")
    print_table(found[missing(found)])
    check("coverage, lowest", found[COVERAGES].min().min(), least=LEAST_COVERAGE)
    check("error, highest", found[ERRORS].max().max(), most=MOST_ERROR)


if __name__ == "__main__":
    for part in (grid, trials_and_channels):
        part(int((*sys.argv, effects.REPS)[1]))
