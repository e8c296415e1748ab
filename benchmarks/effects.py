"""Are effects, intervals, bands and margins true where there is an effect?

    python -m benchmarks.effects [REPS]

Every design meets every effect, kind of data and step, on simulated data whose truth is known. With
so many cells some miss by chance, so each cell that misses is run again on fresh seeds.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.measure import check, print_table
from pairfn_cli.analysis.batch import run_batch
from pairfn_cli.analysis.comparing import compare_case
from pairfn_cli.analysis.locating import locate_case
from pairfn_cli.analysis.pipeline import smooth_cases
from pairfn_cli.common.arrays import Floats
from pairfn_cli.reading.dataset import datasets
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings, SmoothSettings
from pairfn_cli.settings.reading import InputSettings

N_SUBJECTS, FLIPS, REPS, RERUN = 24, 199, 200, 4
LEAST_COVERAGE, MOST_ERROR = 0.92, 0.075
TIMES = np.arange(-1.0, 12)  # the first is a baseline
AFTER = TIMES >= 0
DESIGNS = {
    "pairs": {},
    "crossover": {"period": "period"},
    "groups": {"between": "arm"},
    "covariate": {"between": "arm", "covariate": "weight"},
    "model": {"model": "condition * arm"},
}
# In standard deviations of the noise.
EFFECTS = {
    "none": 0.0 * AFTER,
    "moderate": 0.5 * AFTER,
    "large": 4.0 * AFTER,
    "growing": 4 * np.maximum(TIMES, 0) / TIMES[-1],
}
DATA = ("clean", "stopping", "ties", "unequal trials", "skew")
STEPS = ("none", "baseline", "summary", "log")
# The summary on which each kind of data is hardest.
SUMMARIES = {"ties": "time-of-max", "unequal trials": "max"}
# These say that a result may mislead. Others, such as a peak at the edge, are no excuse.
CAUTIONS = {"unequal-trials", "unequal-spread", "skewed-values", "unequal-coverage"}
COVERAGES, ERRORS = ["interval", "band"], ["sdrt", "scan", "max-t", "equivalent"]


class Cell(NamedTuple):
    design: str
    effect: str
    data: str
    step: str

    @property
    def summary(self) -> str | None:
        return SUMMARIES.get(self.data, "mean") if self.step == "summary" else None


def noise(random: np.random.Generator, shape: tuple[int, ...], skewed: bool) -> Floats:
    """Mean 0 and variance 1, correlated 0.6 from one time to the next."""
    values = random.normal(size=(*shape, len(TIMES)))
    for time in range(1, len(TIMES)):
        values[..., time] = 0.6 * values[..., time - 1] + 0.8 * values[..., time]
    if skewed:  # log-normal, with a skewness of 2.9
        return (np.exp(0.7 * values) - np.exp(0.245)) / np.sqrt(np.exp(0.98) - np.exp(0.49))
    return values


def draw(cell: Cell, random: np.random.Generator) -> tuple[pd.DataFrame, Floats]:
    """A study, and its true effect at each time. Arrays are subject × curve × trial × time."""
    arm = (np.arange(N_SUBJECTS) % 2)[:, None]
    condition = np.arange(1 if cell.design == "groups" else 2)[None]
    treated = {"groups": arm + 0 * condition, "covariate": arm * condition}.get(
        cell.design, condition + 0 * arm
    )
    period = (arm + condition) % 2
    weight = 70 + 4 * arm + random.normal(0, 8, arm.shape) + random.normal(0, 0.5, treated.shape)
    level = random.normal(size=arm.shape) + 0.5 * period * (cell.design == "crossover")
    level = level + 0.1 * (weight - 70) * condition * (cell.design == "covariate")
    n_trials = 6 if cell.data == "unequal trials" else 1
    truth = EFFECTS[cell.effect]
    mean = level[..., None] + 3 * np.sin(np.pi * TIMES / 12) + treated[..., None] * truth
    values = mean[:, :, None] + noise(random, (*treated.shape, n_trials), cell.data == "skew")
    if cell.summary == "time-of-max":  # the effect delays a sharp peak, and the times are coarse
        delay = truth[AFTER].mean()
        peak = 3 + random.random(arm.shape) + random.normal(0, 0.3, treated.shape)
        values = -np.abs(TIMES - (peak + delay * treated)[..., None, None])
        truth = delay * AFTER
    elif cell.data == "ties":
        values = 2 * np.round(values / 2 + random.random((N_SUBJECTS, 1, 1, 1)))
    if cell.data == "unequal trials":
        values[treated == 1, 2:] = np.nan
    if cell.data == "stopping":
        stops = random.random(treated.shape) < 0.3
        last = np.where(stops, random.integers(1, 9, treated.shape), TIMES[-1])
        values = np.where(last[..., None, None] < TIMES, np.nan, values)
    if cell.step == "log":
        values, truth = np.exp(values / 4), truth / 4
    subject, curve, trial, time = np.nonzero(~np.isnan(values))
    columns = {"subject": subject, "time": TIMES[time], "value": values[~np.isnan(values)]}
    columns |= {"condition": curve} if cell.design != "groups" else {}
    columns |= {"trial": trial} if n_trials > 1 else {}
    for name, key in (("arm", arm), ("period", period), ("weight", weight)):
        if name in str(DESIGNS[cell.design]):
            columns[name] = np.broadcast_to(key, treated.shape)[subject, curve]
    return pd.DataFrame(columns), truth[AFTER]


def true_effect(cell: Cell, truth: Floats) -> float:
    if cell.summary == "max":
        course = 3 * np.sin(np.pi * TIMES[AFTER] / 12)
        return float((course + truth).max() - course.max())
    return float(np.trapezoid(truth) / (len(truth) - 1))


def outcome(cell: Cell, seed: int) -> dict[str, float]:
    frame, truth = draw(cell, np.random.default_rng(seed))
    steps = {"baseline": "-1:-1" if cell.step == "baseline" else None, "log": cell.step == "log"}
    steps |= {"summary": cell.summary, "window": "0:", "duplicates": "mean"}
    reading = InputSettings.of(DESIGNS[cell.design] | steps)
    batch = run_batch(datasets([frame], reading), reading, list)
    if not batch:
        return {"refused": 1}
    case, size = batch[0], true_effect(cell, truth)
    # The truth lies on the margin's upper edge, so equivalence is false.
    margin = (np.exp(-9), np.exp(size)) if cell.step == "log" else (-99, size)
    null = cell.effect == "none"
    asked = {"method": "sdrt,scan" if null else "sdrt", "flips": FLIPS, "seed": seed}
    inference = InferenceSettings.asked(asked | {"margin": None if null else margin})
    fits = smooth_cases([case], SmoothSettings()) if null else []
    tests = compare_case(case, fits, inference)
    effect, slack = tests[0].effect, 1e-9
    found = {
        "error": effect.estimate - size,
        "interval": effect.ci_low is None
        or effect.ci_low - slack <= size <= effect.ci_high + slack,
        "warned": any(notice.code in CAUTIONS for notice in tests[0].warnings),
    }
    if null:
        found |= {test.method: test.p_value <= 0.05 for test in tests}
    else:
        found["equivalent"] = tests[0].equivalence.p_value <= 0.05
    if not cell.summary:
        location = locate_case(case, LocateSettings(), inference)
        found |= {"max-t": location.p_value <= 0.05} if null else {}
        found["band"] = all(
            point.band_low is None or point.band_low <= truth[int(point.time)] <= point.band_high
            for point in location.points
        )
    return found


def rates(cell: Cell, seeds: range) -> pd.Series:
    """The bias is in standard deviations of the estimate."""
    threadpool_limits(limits=1)
    outcomes = pd.DataFrame([outcome(cell, seed) for seed in seeds], dtype=float)
    errors = outcomes.pop("error")
    found = outcomes.mean().reindex([*COVERAGES, *ERRORS, "warned"])
    return pd.concat([pd.Series({"bias": errors.mean() / (errors.std() or 1)}), found])


def measure(cells: list[Cell], seeds: range) -> pd.DataFrame:
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(partial(rates, seeds=seeds), cells))
    return pd.DataFrame(found, pd.MultiIndex.from_tuples(cells, names=Cell._fields))


def missing(found: pd.DataFrame) -> pd.Series:
    """The cells that miss a bound, and whose data sets are not mostly warned of."""
    short = (found[COVERAGES] < LEAST_COVERAGE).any(axis=1)
    return (short | (found[ERRORS] > MOST_ERROR).any(axis=1)) & (found.warned <= 0.5)


def main(reps: int = REPS) -> None:
    found = measure([Cell(*keys) for keys in product(DESIGNS, EFFECTS, DATA, STEPS)], range(reps))
    again = [Cell(*keys) for keys in found.index[missing(found)]]
    print(f"{len(again)} of {len(found)} cells missed on {reps} data sets, and are run again")
    if again:
        found.loc[again] = measure(again, range(reps, (1 + RERUN) * reps))
    quiet, warned = found[found.warned <= 0.5], found[found.warned > 0.5]
    for title, part in (("with no warning", quiet), ("warned of", warned)):
        print(f"\nThe mean of the {len(part)} cells {title}:")
        print_table(part.groupby("data", sort=False).mean().reset_index())
    print("\nCells that still miss:")
    print_table(found[missing(found)].reset_index())
    print("\nThe worst that are warned of:")
    print_table(warned.nsmallest(8, "interval").reset_index())
    check("bias, largest", quiet.bias.abs().max(), most=0.3)
    check("coverage, lowest", quiet[COVERAGES].min().min(), least=LEAST_COVERAGE)
    check("error, highest", quiet[ERRORS].max().max(), most=MOST_ERROR)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
