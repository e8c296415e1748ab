"""Error rates where spreads differ, visits are correlated and subjects drop out."""

from functools import partial

import numpy as np
import pandas as pd

from benchmarks.measure import check, print_table
from benchmarks.studies import FLIPS, REPS, TIMES, Random, Study, noise, run_studies, table
from pairfn_cli import locate

ALL = "sdrt,fst-int,omnibus,scan"
FLIPPED = ["max-t", "scan", "omnibus"]
NEW_WARNINGS = [
    *("unequal-spread", "unequal-coverage", "skewed-values", "unequal-trials", "factor-pooled"),
    *("angles-opposed", "fit-out-of-range", "suspect-code", "covariate-differs"),
]


def dropping_out(values, at_risk, random: Random):
    """60% of the subjects at risk leave, between 30% and 80% of the way."""
    leaves = at_risk & (random.random(at_risk.shape) < 0.6)
    last = np.where(leaves, random.uniform(0.3, 0.8, at_risk.shape), 1)
    return np.where(last[..., None] < TIMES, np.nan, values)


def groups(sizes, random: Random, spread=1.0, skewed=False, dropout=False, shift=0.0):
    """The first group has `spread` times the SD. All share a rising course."""
    second = np.repeat([0, 1], sizes)[:, None]
    values = noise(random, sum(sizes), 1)
    if skewed:  # log-normal, with mean 0 at every time
        values = np.exp(values / 2) - np.exp((1 + TIMES) / 8)
    values = values * np.where(second, 1, spread)[..., None] + 5 * TIMES + shift * second[..., None]
    if dropout:
        values = dropping_out(values, second, random)
    return table(values, arm=second)


def crossover(sizes, random: Random, spread=1.0, dropout=False):
    second = np.repeat([0, 1], sizes)[:, None]
    period = (second + np.arange(2)) % 2
    values = noise(random, sum(sizes), 2) * np.where(second, 1, spread)[..., None]
    values += noise(random, sum(sizes), 1) + period[..., None] * (1 + 2 * TIMES)
    if dropout:
        values = dropping_out(values, second, random)
    return table(values, condition=["A", "B"], period=period + 1)


def visits(random: Random, correlation=0.8, spread=1.0, slopes=0.0):
    values = noise(random, 16, 4)
    for visit in range(1, 4):
        values[:, visit] *= (1 - correlation**2) ** 0.5
        values[:, visit] += correlation * values[:, visit - 1]
    values[:, 3] *= spread
    values += slopes * random.normal(size=(16, 1, 1)) * np.arange(4)[:, None]
    return table(values, condition=list("ABCD"))


def trials(random: Random):
    """Four to eight trials under each condition, each at a load and a speed of chance."""
    shape = (14, 16)
    values = noise(random, *shape) + noise(random, 14, 1)
    values[(random.random(shape) < 0.5) & (np.arange(16) % 8 >= 4)] = np.nan
    keys = {"load": random.choice(["low", "high"], shape), "speed": random.normal(size=shape)}
    return table(
        values, condition=np.repeat(["A", "B"], 8), trial=np.arange(16) % 8, **keys
    ).dropna()


def pairs(random: Random, turn=None):
    values = noise(random, 20, 2) + noise(random, 20, 1)
    return table(values if turn is None else 20 * values % turn, condition=["A", "B"])


def one_sample(random: Random):
    return table(noise(random, 20, 1))


def between(*sizes, **departures):
    return Study(partial(groups, sizes, **departures), {"between": "arm"}, ALL)


def in_orders(*sizes, **departures):
    return Study(partial(crossover, sizes, **departures), {"period": "period"}, ALL)


def overall(**departures):
    return Study(partial(visits, **departures), {"overall": True}, ALL)


ROUGH = {
    "groups of 8 and 24, the small one with 3 times the SD": between(8, 24, spread=3),
    "groups of 10 and 10, 3 times the SD": between(10, 10, spread=3),
    "crossover of 8 and 24, 3 times the SD": in_orders(8, 24, spread=3),
    "16 subjects, 4 visits correlated 0.8 from one to the next": overall(),
    "the same, one condition with 3 times the SD": overall(spread=3),
    "the same, subjects differing in their dose slope": overall(slopes=0.5),
    "groups of 15 and 15, 60% of one dropping out": between(15, 15, dropout=True),
    "crossover of 15 and 15, 60% of one order dropping out": in_orders(15, 15, dropout=True),
}
SKEWED = {"groups of 8 and 24, alike and log-normal": between(8, 24, skewed=True)}
LIMITS = {
    "groups of 4 and 12, twice the SD": between(4, 12, spread=2),
    "groups of 8 and 24, log-normal, 3 times the SD": between(8, 24, spread=3, skewed=True),
}
WELL_BEHAVED = {
    "groups of 15 and 15": between(15, 15)._replace(methods="sdrt"),
    "groups of 8 and 24, with gaps": between(8, 24)._replace(methods="sdrt", gaps=0.1),
    "crossover of 10 and 10": in_orders(10, 10)._replace(methods="sdrt"),
    "4 conditions": overall(correlation=0)._replace(methods="sdrt"),
    "pairs, with gaps": Study(pairs, {}, "sdrt", gaps=0.1),
    "angles": Study(partial(pairs, turn=360), {"circular": 360}, "sdrt"),
    "one sample": Study(one_sample, {"against": 0}, "sdrt"),
    "trials": Study(trials, {"duplicates": "mean"}, "sdrt"),
    "trials with a covariate": Study(trials, {"covariate": "speed"}, "sdrt"),
}


def scan_power() -> float:
    """Through the public interface alone, so that it runs on any release."""
    frames = (groups((15, 15), np.random.default_rng(seed), shift=0.8) for seed in range(REPS))
    found = (locate(one, between="arm", method="scan", flips=FLIPS)[0] for one in frames)
    return float(np.mean([one.p_value <= 0.05 for one in found]))


def main() -> None:
    found = run_studies(ROUGH | SKEWED | LIMITS | WELL_BEHAVED)
    warned = found.reindex(columns=NEW_WARNINGS).fillna(0)
    shown = found[[*FLIPPED, "band", "sdrt", "fst-int", "interval"]]
    print_table(
        pd.concat([shown, warned.iloc[:, :3]], axis=1).drop(list(WELL_BEHAVED)).reset_index()
    )
    check(
        "type I error of the flips, highest",
        found.loc[list(ROUGH), FLIPPED].max().max(),
        most=0.075,
    )
    check("the same, log-normal", found.loc[list(SKEWED), FLIPPED].max().max(), most=0.09)
    for kind in ("band", "interval"):
        check(
            f"coverage of the {kind}, lowest", found.loc[[*ROUGH, *SKEWED], kind].min(), least=0.925
        )
    print_table(warned.loc[list(WELL_BEHAVED)].reset_index())
    check(
        "false alarms of a warning, highest", warned.loc[list(WELL_BEHAVED)].max().max(), most=0.05
    )
    print(f"power of the scan, alike groups of 15: {scan_power():.3f}")


if __name__ == "__main__":
    main()
