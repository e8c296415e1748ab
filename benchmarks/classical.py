"""Error, coverage and power of anova and mmrm, and how they compare with sdrt and the scan.

    python -m benchmarks.classical [REPS [WORD]]

The first table is of settings with a known truth. An error or a miss is silent if no warning casts
doubt on it. The second table gives each method's rate of rejection on the same data. WORD chooses
the settings that have it in their name.
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.effects import FLIPS, LEAST_COVERAGE, MOST_ERROR
from benchmarks.incomplete import Random, by_level, ending, groups, pairs
from benchmarks.measure import check, print_table
from benchmarks.tables import holds, rates_in_parallel
from pairfn_cli import DataError, compare, locate
from pairfn_cli.common.arrays import Floats

EXCUSES = {"unequal-spread", "few-subjects", "skewed-values", "selective-dropout"}
EFFECT = 0.7  # at every time, so that the terms with time have nothing to find
Draw = Callable[[Random], pd.DataFrame]


def visits(random: Random, *shape: int, n_times: int = 5, skewed: bool = False) -> Floats:
    """Draw a subject's level, a random walk and noise, so that sphericity fails."""

    def noise(*size: int) -> Floats:
        return (
            (np.exp(random.normal(size=size)) - np.e**0.5) / 2
            if skewed
            else random.normal(size=size)
        )

    walk = noise(*shape, n_times).cumsum(axis=-1)
    return noise(shape[-1], 1) + 0.4 * walk + 0.6 * noise(*shape, n_times)


def arms(*sizes: int, spread: float = 1, leave: bool = False, effect=EFFECT, **kind) -> Draw:
    """The first arm has `spread` times the SD. With `leave`, the last arm's high subjects leave."""

    def draw(random: Random) -> pd.DataFrame:
        first, *others, last = (visits(random, size, **kind) for size in sizes)
        last = ending(last, by_level(random, last)) if leave else last
        return groups(spread * first, *(arm + effect for arm in (*others, last)))

    return draw


def paired(n: int, gaps: float = 0, leave: bool = False, effect=EFFECT, **kind) -> Draw:
    """With `leave`, a curve ends early when the subject's other curve is high."""

    def draw(random: Random) -> pd.DataFrame:
        values = visits(random, 2, n, **kind)
        if leave:
            values[1] = ending(values[1], by_level(random, values[0]))
        values[1] += effect
        return pairs(np.where(random.random(values.shape) < gaps, np.nan, values))

    return draw


BOTH = ("anova", "mmrm")
SETTINGS: dict[str, tuple[Draw, tuple[str, ...]]] = {
    "50 and 50, one arm leaves by its level": (arms(50, 50, leave=True), BOTH),
    "10 and 10, one arm leaves by its level": (arms(10, 10, leave=True), BOTH),
    "60 pairs, leaving follows the other curve": (paired(60, leave=True), ("mmrm",)),
    "16 pairs, 8% gaps": (paired(16, gaps=0.08), BOTH),
    "24 pairs, 8% gaps": (paired(24, gaps=0.08), ("mmrm",)),
    "12 pairs, 7 times, 8% gaps": (paired(12, gaps=0.08, n_times=7), ("mmrm",)),
    "5 pairs": (paired(5), ("anova",)),
    "3 and 3": (arms(3, 3), ("anova",)),
    "8 pairs, skewed": (paired(8, skewed=True), BOTH),
    "8 and 8, skewed": (arms(8, 8, skewed=True), BOTH),
    "6 and 24, skewed": (arms(6, 24, skewed=True), BOTH),
    "8 and 24": (arms(8, 24), BOTH),
    "8 and 24, 1.5 times the SD": (arms(8, 24, spread=1.5), BOTH),
    "8 and 24, 2.5 times the SD": (arms(8, 24, spread=2.5), BOTH),
    "3 and 9, twice the SD": (arms(3, 9, spread=2), BOTH),
    "12 and 12, 2.5 times the SD": (arms(12, 12, spread=2.5), BOTH),
    "6, 12 and 18, twice the SD": (arms(6, 12, 18, spread=2), BOTH),
}


def outcome(key: tuple[str, str], seed: int) -> dict[str, float]:
    name, method = key
    frame = SETTINGS[name][0](np.random.default_rng(seed))
    factor = "arm" if "arm" in frame else "condition"
    reference = "a" if "arm" in frame else "0"
    contrast = {"model": factor, "contrasts": factor, "control": reference, "method": method}
    try:
        with warnings.catch_warnings(action="ignore"):  # of a term that could not be tested
            terms = compare(frame, model=f"{factor} * time", method=method)
        if terms.errors:
            return {"refused": 1}
        with_time = terms[-1]
        *_, main = compare(frame, **contrast)
        *_, location = locate(frame, **contrast)
    except DataError:
        return {"refused": 1}

    def is_silent(result) -> bool:
        return EXCUSES.isdisjoint(notice.code for notice in result.warnings)

    last = location.points[-1]
    in_band = all(holds(point.band_low, point.band_high, EFFECT) for point in location.points)
    covers = holds(main.effect.ci_low, main.effect.ci_high, EFFECT)
    return {
        "refused": 0,
        "warned": not is_silent(main),
        "error with time": with_time.p_value <= 0.05,
        "silent error": with_time.p_value <= 0.05 and is_silent(with_time),
        "covers": covers,
        "or warns": covers or not is_silent(main),
        "last visit": holds(last.ci_low, last.ci_high, EFFECT) or not is_silent(location),
        "band": in_band or not is_silent(location),
    }


CROSSING = np.linspace(-1, 1, 5)
BRIEF = 1.3 * (np.abs(np.arange(40) - 8) < 2)
RIVALS: dict[str, Callable[..., Draw]] = {
    "20 pairs, a steady shift": partial(paired, 20, effect=0.6),
    "20 pairs, skewed": partial(paired, 20, skewed=True, effect=0.4),
    "20 pairs, curves that cross": partial(paired, 20, effect=CROSSING),
    "20 pairs, a brief effect in 40 times": partial(paired, 20, n_times=40, effect=BRIEF),
    "20 pairs, 15% gaps": partial(paired, 20, gaps=0.15, effect=0.6),
    "5 pairs": partial(paired, 5, effect=2.0),
    "3 and 3": partial(arms, 3, 3, effect=4.5),
    "8 and 24, 2.5 times the SD": partial(arms, 8, 24, spread=2.5, effect=2.5),
    "50 and 50, one arm leaves by its level": partial(arms, 50, 50, leave=True, effect=0.7),
}


def rejections(key: tuple[str, bool], seed: int) -> dict[str, float]:
    """A method that refuses the data counts as not rejecting."""
    name, has_effect = key
    frame = RIVALS[name](**({} if has_effect else {"effect": 0}))(np.random.default_rng(seed))
    design = {"between": "arm"} if "arm" in frame else {}
    found = {}
    for method in ("sdrt", "scan", *BOTH):
        try:
            [result] = compare(frame, method=method, flips=FLIPS, seed=seed, **design)
            found[method] = result.p_value <= 0.05
        except DataError:
            found[method] = False
    return found


def main(reps: str = "400", word: str = "") -> None:
    seeds = range(int(reps))
    keys = [(name, method) for name in SETTINGS if word in name for method in SETTINGS[name][1]]
    if keys:
        found = rates_in_parallel(outcome, keys, seeds)
        print_table(pd.concat([pd.DataFrame(keys, columns=["setting", "method"]), found], axis=1))
        coverages = found[["or warns", "last visit", "band"]]
        check("coverage without a warning", coverages.min(axis=None), least=LEAST_COVERAGE)
        check("error without a warning", found["silent error"].max(), most=MOST_ERROR)
    if rows := [(name, effect) for name in RIVALS if word in name for effect in (False, True)]:
        found = rates_in_parallel(rejections, rows, seeds)
        print_table(pd.concat([pd.DataFrame(rows, columns=["setting", "effect"]), found], axis=1))


if __name__ == "__main__":
    main(*sys.argv[1:])
