"""Error rates, coverage and power in every design, on simulated data."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.measure import check, print_table
from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.notices import Log
from pairfn_cli.common.units import TimeScale
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.case import choose_designs
from pairfn_cli.inference.testing import run_tests
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.settings.design import DesignSettings
from pairfn_cli.settings.simulation import Process
from pairfn_cli.simulation.model import Model

REPS, N_TIMES, FLIPS = 2_000, 40, 499
METHODS = ("sdrt", "fst-int", "omnibus", "scan")
WILLIAMS = dict.fromkeys(("ABC", "BCA", "CAB", "ACB", "BAC", "CBA"), 3)
# The subjects in each sequence or group, and whether the test is --overall.
DESIGNS: dict[str, tuple[dict[str, int], bool]] = {
    "crossover, 24 : 10": ({"AB": 24, "BA": 10}, False),
    "ABAB and BABA": ({"ABAB": 10, "BABA": 8}, False),
    "Williams, one contrast": (WILLIAMS, False),
    "Williams, overall": (WILLIAMS, True),
    "two groups, 10 : 20": ({"usual": 10, "new": 20}, False),
    "three groups": ({"usual": 8, "low": 10, "high": 12}, False),
    "four conditions, 10% absent": ({"": 20}, True),
    "one sample": ({"": 20}, False),
}


def noise(generator: np.random.Generator, count: int, model: Model) -> Floats:
    """`count` exchangeable curves for each subject: a shared process, and each curve's own."""
    shared = replace(model, missing=0.0).draw(generator, 1)[0, 0]
    return shared + model.draw(generator, count)[:, 0]


def draw(
    generator: np.random.Generator,
    sizes: dict[str, int],
    overall: bool,
    process: Process,
    missing: float,
    period_effect: float = 1.0,
    effect: float = 0.0,
) -> Curves:
    member = np.repeat(np.arange(len(sizes)), list(sizes.values()))
    model = Model(len(member), N_TIMES, 0.5, process, missing)
    names, subjects = list(sizes), tuple(map(str, range(model.n)))

    def curves(values: Floats, conditions: str, **more: object) -> Curves:
        built = Curves(values, model.times, TimeScale(), tuple(conditions), subjects)
        return replace(built, **more).keeping(np.ones(model.n, dtype=bool))

    if names[0].isupper():
        letters = sorted(set(names[0]))[: None if overall else 2]
        repeats = names[0].count("A")
        places = [
            [[at for at, given in enumerate(name) if given == letter][repeat] for name in names]
            for repeat in range(repeats)
            for letter in letters
        ]
        period = np.array(places)[:, member]
        values = noise(generator, len(period), model) + period_effect * period[..., None]
        values[1 :: len(letters)] += effect
        return curves(values, "".join(letters) * repeats, period=period)
    if len(names) > 1:  # every group responds, and the groups differ in level
        values = noise(generator, 2, model) + member[:, None]
        values[1] += 1
        return curves(values, "AB", groups=tuple(names), group=member)
    if overall:
        values = noise(generator, 4, model)
        absent = generator.random(model.n) < 0.4
        values[generator.integers(4, size=model.n)[absent], absent] = np.nan
        return curves(values, "ABCD")
    return curves(noise(generator, 1, model), "A")


def rates(curves_of: list[Curves], overall: bool, methods: tuple[str, ...]) -> dict[str, float]:
    outcomes = []
    for seed, curves in enumerate(curves_of):
        against = 0.0 if len(curves.conditions) == 1 else None
        _, [design] = choose_designs({"": curves}, overall, DesignSettings(against=against), Log())
        settings, fits = InferenceSettings(flips=FLIPS, seed=seed), design.smooth(SmoothSettings())
        scores, observed = design.scores(fits, settings), [design.observed(settings)]
        verdicts = run_tests(methods, lambda own=scores: own, lambda own=observed: own)
        outcome = {name: verdict.p_value <= 0.05 for name, [verdict] in verdicts.items()}
        if design.contrast:
            _, low, high = design.contrast.effect.interval(0.05)
            outcome["coverage"] = low <= 0 <= high
        outcomes.append(outcome)
    return dict(pd.DataFrame(outcomes).mean())


def null_rates(setting: tuple[str, Process, float]) -> dict[str, object]:
    threadpool_limits(limits=1)
    name, process, missing = setting
    sizes, overall = DESIGNS[name]
    generator = np.random.default_rng([*map(ord, name + process), int(100 * missing)])
    data = [draw(generator, sizes, overall, process, missing) for _ in range(REPS)]
    return {"design": name, "process": process, "missing": missing} | rates(data, overall, METHODS)


def crossover_power(setting: tuple[Process, float]) -> dict[str, object]:
    threadpool_limits(limits=1)
    row: dict[str, object] = dict(zip(("process", "missing"), setting, strict=True))
    for period_effect in (0.0, 1.0):
        generator, sizes = np.random.default_rng(0), {"AB": 15, "BA": 15}
        size = 0.4 if setting[0] == "gaussian" else 0.9
        data = [draw(generator, sizes, False, *setting, period_effect, size) for _ in range(REPS)]
        plain = [replace(curves, period=None) for curves in data]
        row[f"paired, period {period_effect:g}"] = rates(plain, False, ("sdrt",))["sdrt"]
        row[f"--period, period {period_effect:g}"] = rates(data, False, ("sdrt",))["sdrt"]
    return row


def main() -> None:
    noises = list(product(("gaussian", "t"), (0.0, 0.1)))
    with ProcessPoolExecutor() as pool:
        nulls = pd.DataFrame(
            pool.map(null_rates, [(one, *own) for one in DESIGNS for own in noises])
        )
        power = pd.DataFrame(pool.map(crossover_power, noises))
    print_table(nulls)
    worst = nulls.groupby("design", sort=False).agg(
        dict.fromkeys(METHODS, "max") | {"coverage": "min"}
    )
    print_table(worst.reset_index())
    for method in METHODS:
        check(f"type I error of {method}, highest", nulls[method].max(), most=0.06)
    check("coverage of the interval, lowest", nulls["coverage"].min(), least=0.935)
    print_table(power)
    loss = (power["paired, period 0"] - power["--period, period 1"]).abs().max()
    check("power of --period against the paired test with no period effect", loss, most=0.04)


if __name__ == "__main__":
    main()
