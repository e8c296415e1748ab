"""Run the paper's whole simulation study, and set the results beside the paper's claims.

Finished work is kept in build/study, so an interrupted run continues.
"""

from pathlib import Path

import pandas as pd

from benchmarks.measure import PAIRFN, check, print_table, run
from pairfn_cli.settings.methods import PAPER_TESTS

FOLDER = Path("build/study")
CELL = ["smooth", "rho", "n_times", "process", "n"]


def study(preset: str, *options: str) -> pd.DataFrame:
    """Rejection rates, with a column for each method."""
    results = FOLDER / f"{preset}.csv"
    command = [PAIRFN, "study", f"--preset={preset}", f"--resume={FOLDER / preset}.resume"]
    print(f"{preset}: {run([*command, *options, '-o', str(results)])}")
    rates = pd.read_csv(results).round({"rho": 2})
    return rates.pivot_table("rejection_rate", [*CELL, "shape", "xi"], "method").reset_index()


def type_one_error() -> None:
    paper = pd.read_csv("tests/reference/paper_type1.csv").round({"rho": 2})
    ours = pd.concat(map(study, ("table1", "table2")))
    both = paper.merge(ours, on=CELL, suffixes=(" paper", ""), validate="one_to_one")
    print_table(both[[*CELL, *(name + whose for name in PAPER_TESTS for whose in ("", " paper"))]])
    gaps = pd.concat((both[name] - both[f"{name} paper"]).abs() for name in PAPER_TESTS)
    check(f"largest of {len(gaps)} gaps from the paper", gaps.max(), most=0.013)


def ordering(preset: str) -> None:
    """Only where power is neither near alpha nor near 1 can one test differ from another."""
    rates = study(preset, f"--plot=docs/images/{preset}.svg")
    print_table(rates.loc[[(rates["fst-int"] - rates["sdrt"]).idxmax()]])  # sdrt's worst point
    rates = rates[rates[list(PAPER_TESTS)].mean(axis=1).between(0.1, 0.9)]
    rows = []
    for (process, shape, n), points in rates.groupby(["process", "shape", "n"]):
        row = {"process": process, "shape": shape, "n": n, "points": len(points)}
        for first, second in (("sdrt", "fst-int"), ("sdrt", "fst-suff"), ("fst-int", "fst-suff")):
            lead = points[first] - points[second]
            row[f"{first} over {second}"] = f"{lead.mean():+.3f} ({(lead > 0).mean():.0%})"
        rows.append(row)
    print_table(pd.DataFrame(rows))


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    type_one_error()
    ordering("power-sc")
    ordering("power")
