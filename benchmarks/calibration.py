"""Error rates and power of what pairfn adds to the paper, on simulated data."""

import io
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from pairfn_cli.inference.flips import Flips
from pairfn_cli.inference.screen import changes_sign

from benchmarks.measure import PAIRFN, check, print_table
from pairfn_cli.common.settings import DEFAULT_FLIPS, Shape
from pairfn_cli.inference.differences import observed_differences
from pairfn_cli.inference.effect import hodges_lehmann, time_averaged_differences
from pairfn_cli.inference.max_t import step_down
from pairfn_cli.simulation.model import Model, effect_curve

REPS = 4_000
N_PILOTS = 40
SHAPES: dict[Shape, float] = {"linear": 0.6, "parabola": 0.48, "crossing": 0.45, "bump": 1.1}


def pairfn(name: str, *options: str) -> pd.DataFrame:
    command = [PAIRFN, name, f"--reps={REPS}", *options, "--format=csv"]
    return pd.read_csv(io.BytesIO(subprocess.check_output(command)))


def locate_and_interval(model: Model) -> dict[str, float]:
    """How often `locate` flags a time outside the effect, or inside; how often the CI covers."""
    generator, times = np.random.default_rng(0), model.times
    affected = (times > 0.25) & (times < 0.35)
    waves = np.cos(np.pi * np.arange(3)[:, None] * times)
    tally = np.zeros(3)
    for seed in range(REPS):
        [values] = model.draw(generator, 1)
        values += 10 * generator.normal(size=(model.n, len(waves))) @ waves  # the subjects' own
        _, low, high = hodges_lehmann(time_averaged_differences(values, times) + 1, 0.05)
        values[1] += 2 * affected
        differences = observed_differences(values[None], times).values[0]
        flips = Flips(model.n, DEFAULT_FLIPS, seed)
        flagged = step_down(differences, flips, "two-sided", 0.05).p_adjusted <= 0.05
        covered = low is not None and high is not None and low <= 1 <= high
        tally += (flagged[~affected].any(), flagged[affected].any(), covered)
    return dict(zip(("false time", "true time", "coverage"), tally / REPS, strict=True))


def error_rates() -> None:
    grid = ("--process=gaussian,t", "--n=10,30", "--missing=0,0.1")
    rates = pairfn("study", "--method=omnibus", *grid).set_index(["process", "n", "missing"])
    table = pd.DataFrame(
        {"process": process, "n": n, "missing": missing}
        | {"omnibus": rates.rejection_rate[process, n, missing]}
        | locate_and_interval(Model(n, 120, 0.5, process, missing))
        for process, n, missing in product(("gaussian", "t"), (10, 30), (0.0, 0.1))
    )
    print_table(table)
    check("omnibus type I error, highest", table["omnibus"].max(), most=0.06)
    check("locate flags a false time, highest", table["false time"].max(), most=0.06)
    check("coverage of the interval, lowest", table["coverage"].min(), least=0.935)


def pointwise_rates(shape: Shape, xi: float) -> dict[str, float]:
    model, generator = Model(30, 120, 0.5, "gaussian", 0.0), np.random.default_rng(0)
    tally = np.zeros(2)
    for seed in range(REPS):
        [(control, treatment)] = model.draw(generator, 1)
        differences = treatment - control + effect_curve(shape, xi, model.times)
        found = step_down(differences, Flips(model.n, DEFAULT_FLIPS, seed), "two-sided", 0.05)
        tally += (found.p_adjusted.min() <= 0.05, changes_sign(differences))
    return dict(zip(("locate", "sign warning"), tally / REPS, strict=True))


def power_by_shape() -> None:
    rows = {}
    for shape, xi in ({"none": 0.0} | SHAPES).items():
        rates = pairfn("study", "--method=all", f"--shape={shape}", f"--xi={xi}")
        by_method = dict(zip(rates.method, rates.rejection_rate, strict=True))
        rows[shape] = {"shape": shape, "xi": xi} | by_method | pointwise_rates(shape, xi)
    print_table(pd.DataFrame(rows.values()))
    for shape in ("linear", "parabola"):
        check(f"sdrt - omnibus, {shape}", rows[shape]["sdrt"] - rows[shape]["omnibus"], most=0.05)
    for shape in ("crossing", "bump"):
        check(f"omnibus, {shape}", rows[shape]["omnibus"], least=0.75)


def from_pilot(seed: int, *options: str) -> pd.DataFrame:
    """`pairfn power` on 200 simulated pairs whose true difference is a constant 0.3."""
    with tempfile.TemporaryDirectory() as folder:
        pilot = str(Path(folder) / "pilot.parquet")
        model = ("--n=200", "--shape=constant", "--xi=0.3", f"--seed={seed}")
        subprocess.check_call([PAIRFN, "simulate", *model, "-o", pilot])
        # A low target spares us the search for the required size.
        return pairfn("power", pilot, "--target=0.051", *options)


def pilots() -> None:
    sizes = "--n=10,20,40"
    truth = pairfn("study", sizes, "--shape=constant", "--xi=0.3")
    table = pd.DataFrame({"n": truth.n, "study": truth.rejection_rate})
    for option in ("--effect=0.3", "--effect=0"):
        table[option] = from_pilot(0, sizes, option).power
    print_table(table)
    check("pilot against study", (table["--effect=0.3"] - table.study).abs().max(), most=0.07)

    # Each pilot has its own luck, which counts most where the power curve is steepest.
    steepest, rows = table.study[1], []
    for effect in (["--effect=0.3"], []):
        plans = pd.concat(
            from_pilot(seed, "--n=20", "--reps=2000", *effect) for seed in range(N_PILOTS)
        )
        errors = plans.power - steepest
        rows.append(
            {
                "effect": "given" if effect else "the pilot's own",
                "mean error": errors.mean(),
                "standard deviation": errors.std(),
                "within 0.07": (errors.abs() <= 0.07).sum(),
                "in range": ((plans.pilot_low <= steepest) & (steepest <= plans.pilot_high)).sum(),
            }
        )
    print_table(pd.DataFrame(rows))


if __name__ == "__main__":
    error_rates()
    power_by_shape()
    pilots()
