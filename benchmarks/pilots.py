"""How well `power` on a simulated pilot predicts `study`."""

import io
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.measure import PAIRFN, check, print_table

REPS = 4_000
N_PILOTS = 40


def pairfn(name: str, *options: str) -> pd.DataFrame:
    command = [PAIRFN, name, *options, "--format=csv"]
    return pd.read_csv(io.BytesIO(subprocess.check_output(command)))


def from_pilot(seed: int, *options: str) -> pd.DataFrame:
    """`pairfn power` on 200 simulated pairs whose true difference is a constant 0.3."""
    with tempfile.TemporaryDirectory() as folder:
        pilot = str(Path(folder) / "pilot.parquet")
        model = ("--n=200", "--shape=constant", "--xi=0.3", f"--seed={seed}")
        subprocess.check_call([PAIRFN, "simulate", *model, "-o", pilot])
        # A low target spares us the search for the required size.
        return pairfn("power", pilot, "--target=0.051", *options)


def pilots() -> None:
    sizes = ("--n=10,20,40", f"--reps={REPS}")
    truth = pairfn("study", *sizes, "--shape=constant", "--xi=0.3")
    table = pd.DataFrame({"n": truth.n, "study": truth.rejection_rate})
    for option in ("--effect=0.3", "--effect=0"):
        table[option] = from_pilot(0, *sizes, option).power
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
    pilots()
