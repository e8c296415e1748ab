"""Incomplete curves, small groups and doubtful designs: is a result with no warning right?

    python -m benchmarks.incomplete [REPS [WORD]]

Each setting is simulated with a known truth. The first table gives coverage and error, over all
data sets and counting only the failures that had no warning. The second gives how often each of the
warnings fires on clean data. WORD chooses the settings that have it in their name.
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.effects import CAUTIONS, FLIPS, LEAST_COVERAGE, MOST_ERROR
from benchmarks.measure import check, print_table
from benchmarks.tables import holds, rates_in_parallel
from pairfn_cli import DataError, compare, locate
from pairfn_cli.common.arrays import Floats

Random = np.random.Generator
NEW_WARNINGS = (
    *("thin-times", "few-subjects", "brief-effect", "gaps-in-summary", "unsteady-baseline"),
    *("blank-ends", "nested-subjects", "single-values", "suspect-time", "rows-not-measured"),
)
# After thin-times the effect is of the other times, and is judged on those.
EXCUSES = CAUTIONS | set(NEW_WARNINGS) - {"thin-times"}
N_TIMES = 8
SHARE = np.linspace(0, 1, N_TIMES)


class Setting(NamedTuple):
    draw: Callable[[Random], pd.DataFrame]
    options: dict
    truth: Floats | None = None  # the effect at each time, if there is one
    term: int = 0


def subjects(random: Random, *shape: int, shared: float = 0.0) -> Floats:
    """Each curve has its own level and trend, plus noise. Curves of a subject can share a level."""
    level, trend = random.normal(size=(2, *shape, 1))
    level = np.sqrt(1 - shared**2) * level + shared * random.normal(size=(shape[-1], 1))
    return level + 0.7 * trend * SHARE + 0.7 * random.normal(size=(*shape, N_TIMES))


def ending(values: Floats, leaves: Floats) -> Floats:
    """Blank every value after the first at which a curve leaves."""
    values = values.copy()
    values[..., 1:][np.logical_or.accumulate(leaves, axis=-1)[..., :-1]] = np.nan
    return values


def by_level(random: Random, clue: Floats) -> Floats:
    """About half of the curves leave, the high ones first."""
    return random.random(clue.shape) < np.exp(clue) * 0.5 / (N_TIMES - 1)


def table(values: Floats, **keys: object) -> pd.DataFrame:
    """Make a long table from curve × time, with a key for each curve."""
    curve, time = np.indices(values.shape).reshape(2, -1)
    columns = {name: np.asarray(key)[curve] for name, key in keys.items()}
    return pd.DataFrame(columns | {"time": time, "value": values.ravel()})


def pairs(values: Floats, **keys: object) -> pd.DataFrame:
    condition, subject = np.indices(values.shape[:2]).reshape(2, -1)
    return table(np.vstack(values), subject=subject, condition=condition, **keys)


def groups(*arms: Floats, **keys: object) -> pd.DataFrame:
    arm = np.repeat(list("abc")[: len(arms)], list(map(len, arms)))
    return table(np.vstack(arms), subject=range(len(arm)), arm=arm, **keys)


def few_stop(random: Random, layout: Callable) -> pd.DataFrame:
    values = subjects(random, 2, 100, shared=0.9) / 2
    values[1] += 6 * SHARE
    stops = (random.random((100, 1)) < 0.2) & (random.integers(2, 6, (100, 1)) == range(N_TIMES))
    values = ending(values, np.broadcast_to(stops, values.shape))
    return pairs(values) if layout is pairs else groups(*values)


def random_lengths(random: Random, layout: Callable) -> pd.DataFrame:
    values = subjects(random, 2, 9) * (1 + 2 * SHARE)
    values[1] += 2 * SHARE
    values = ending(values, random.integers(3, N_TIMES, (2, 9, 1)) == range(N_TIMES))
    return pairs(values) if layout is pairs else groups(*values)


def leavers(random: Random, n: int = 40, level: float = 0.0) -> pd.DataFrame:
    first, second = subjects(random, 2, n)
    second = ending(second, by_level(random, second))
    return groups(first + level, second + level, age=random.normal(size=2 * n))


def partners(random: Random, crossover: bool = False, level: float = 0.0) -> pd.DataFrame:
    values = subjects(random, 2, 60, shared=0.8)
    values[1] = ending(
        values[1], by_level(random, values[0].mean(axis=1, keepdims=True) + 0 * SHARE)
    )
    if not crossover:
        return pairs(values + level)
    period = (np.arange(60) + np.arange(2)[:, None]) % 2
    return pairs(values + level + period[..., None], period=period.ravel())


def bent(random: Random, bend: float) -> pd.DataFrame:
    first, second = subjects(random, 2, 30) + bend * SHARE**2 + 3 * SHARE
    return groups(first, ending(second, random.random(second.shape) < 0.08))


def in_percent(random: Random, noise: float, n: int = 24) -> pd.DataFrame:
    level = np.exp(0.3 * random.normal(size=(2, n, 1)))
    return pairs(level * np.exp(noise * random.normal(size=(2, n, N_TIMES))))


def lost_tails(random: Random) -> pd.DataFrame:
    values = subjects(random, 2, 20, shared=0.9) + 8 * SHARE
    values[1, :8, -2:] = np.nan
    return pairs(values)


def cages(random: Random) -> pd.DataFrame:
    values = subjects(random, 24) + random.normal(size=(6, 1)).repeat(4, axis=0)
    return groups(values[:12], values[12:], cage=np.arange(24) // 4)


def sized(*sizes: int, spread: float = 1.0) -> Callable[[Random], pd.DataFrame]:
    def draw(random: Random) -> pd.DataFrame:
        first, *others = (random.normal(size=(size, 20)) for size in sizes)
        return groups(spread * first, *others)

    return draw


def spike(random: Random) -> pd.DataFrame:
    first, second = subjects(random, 2, 15)
    return groups(first, second + 6 * (np.arange(N_TIMES) == 3))


ARMS = {"between": "arm"}
IMPUTE = {"impute": True}
CHANGE = IMPUTE | {"baseline": "0:0", "window": "1:"}
PERCENT = {"baseline": "0:0", "divide_by": "baseline"}
FDR = {"method": "fdr"}
SETTINGS = {
    "a fifth of 100 pairs stop": Setting(lambda r: few_stop(r, pairs), {}, 6 * SHARE),
    "a fifth of two groups stop": Setting(lambda r: few_stop(r, groups), ARMS, 6 * SHARE),
    "9 pairs of random lengths": Setting(lambda r: random_lengths(r, pairs), {}, 2 * SHARE),
    "9 and 9 of random lengths": Setting(lambda r: random_lengths(r, groups), ARMS, 2 * SHARE),
    "impute, baseline": Setting(leavers, ARMS | CHANGE),
    "impute, baseline as covariate": Setting(leavers, ARMS | CHANGE | {"covariate": "baseline"}),
    "impute, percent of baseline": Setting(lambda r: leavers(r, level=20), ARMS | CHANGE | PERCENT),
    "impute, log, baseline": Setting(lambda r: leavers(r, level=20), ARMS | CHANGE | {"log": True}),
    "impute, baseline, bins": Setting(leavers, ARMS | CHANGE | {"bin": 2}),
    "impute, baseline, area": Setting(leavers, ARMS | CHANGE | {"summary": "auc"}),
    "impute, arm * time + age": Setting(leavers, IMPUTE | {"model": "arm * time + age"}, term=-1),
    "impute, 10 and 10": Setting(lambda r: leavers(r, 10), ARMS | IMPUTE),
    "impute, the other curve": Setting(partners, IMPUTE),
    "impute, the other curve, baseline": Setting(partners, CHANGE),
    "impute, the other curve, period": Setting(
        lambda r: partners(r, crossover=True), IMPUTE | {"period": "period"}
    ),
    "impute, the other curve, percent": Setting(lambda r: partners(r, level=20), CHANGE | PERCENT),
    "fdr, 5 and 20": Setting(sized(5, 20), ARMS | FDR),
    "fdr, 4 and 30": Setting(sized(4, 30), ARMS | FDR),
    "fdr, 8 and 24, twice the SD": Setting(sized(8, 24, spread=2), ARMS | FDR),
    "fdr, 6, 20 and 20": Setting(sized(6, 20, 20), ARMS | FDR),
    "fdr, contrast of 6 and 20": Setting(
        sized(6, 20, 20), FDR | {"model": "arm", "contrasts": "arm"}
    ),
    "scan, 3 and 4, twice the SD": Setting(sized(3, 4, spread=2), ARMS | {"method": "scan"}),
    "slopes of a bent curve": Setting(lambda r: bent(r, 6), ARMS | {"summary": "slope"}),
    "slopes of a gently bent curve": Setting(lambda r: bent(r, 2), ARMS | {"summary": "slope"}),
    "slopes of a bent curve, impute": Setting(
        lambda r: bent(r, 6), ARMS | IMPUTE | {"summary": "slope"}
    ),
    **{
        f"percent of a baseline with {noise:.0%} noise": Setting(
            lambda r, noise=noise: in_percent(r, noise),
            PERCENT | {"model": "condition * time"},
            term=1,
        )
        for noise in (0.05, 0.1, 0.25)
    },
    "lost tails, align percent": Setting(lost_tails, {"align": "percent"}),
    "cages within groups": Setting(cages, ARMS),
}
CLEAN = {
    "pairs": Setting(lambda r: pairs(subjects(r, 2, 20)), {}),
    "pairs, 10% gaps": Setting(
        lambda r: pairs(np.where(r.random((2, 20, N_TIMES)) < 0.1, np.nan, subjects(r, 2, 20))), {}
    ),
    "groups": Setting(sized(15, 15), ARMS),
    "groups of 8 and 24, scan": Setting(sized(8, 24), ARMS | {"method": "scan"}),
    "three groups": Setting(sized(10, 10, 10), ARMS),
    "slopes of a line, dropout": Setting(lambda r: bent(r, 0), ARMS | {"summary": "slope"}),
    "percent of a steady baseline": Setting(lambda r: in_percent(r, 0.03), PERCENT),
    "percent of a steady baseline, time": Setting(
        lambda r: in_percent(r, 0.02), PERCENT | {"model": "condition * time"}
    ),
    "align percent": Setting(lambda r: pairs(subjects(r, 2, 20)), {"align": "percent"}),
    "impute, 40 and 40": Setting(leavers, ARMS | IMPUTE),
    "not clean: a spike at one time": Setting(spike, ARMS),
}


def analyse(setting: Setting, seed: int, **more: object):
    command = locate if setting.options.get("method") == "fdr" else compare
    frame = setting.draw(np.random.default_rng(seed))
    return command(frame, flips=FLIPS, seed=seed, **setting.options, **more)[setting.term]


def outcome(name: str, seed: int) -> dict[str, float]:
    setting = SETTINGS[name]
    try:
        result = analyse(setting, seed)
    except DataError:
        return {"refused": 1}
    effect = getattr(result, "effect", None)
    truth = 0.0
    wrong = result.p_value <= 0.05
    if setting.truth is not None:
        span = result.effect_span
        used = setting.truth[: int(span.end) + 1 if span else None]
        truth = np.trapezoid(used) / (len(used) - 1)
        # The truth lies on the margin's upper edge, so equivalence is false.
        wrong = analyse(setting, seed, margin=(-99, truth)).equivalence.p_value <= 0.05
    warned = any(notice.code in EXCUSES for notice in result.warnings)
    found = {"refused": 0, "warned": warned, "error": wrong, "silent error": wrong and not warned}
    if effect and effect.estimate is not None:
        covers = holds(effect.ci_low, effect.ci_high, truth)
        found |= {"covers": covers, "covers or warns": covers or warned}
    return found


def false_alarms(name: str, seed: int) -> dict[str, float]:
    given = {notice.code for notice in analyse(CLEAN[name], seed).warnings}
    return {code: code in given for code in NEW_WARNINGS}


def main(reps: str = "1000", word: str = "") -> None:
    seeds = range(int(reps))
    if names := [name for name in SETTINGS if word in name]:
        found = rates_in_parallel(outcome, names, seeds)
        print_table(pd.concat([pd.DataFrame({"setting": names}), found], axis=1))
        if "covers" in found:
            least = found["covers or warns"].min()
            check("coverage without a warning", least, least=LEAST_COVERAGE)
        check("error without a warning", found["silent error"].max(), most=MOST_ERROR)
    if names := [name for name in CLEAN if word in name]:
        fired = rates_in_parallel(false_alarms, names, seeds)
        print_table(pd.concat([pd.DataFrame({"clean data": names}), fired], axis=1))


if __name__ == "__main__":
    main(*sys.argv[1:])
