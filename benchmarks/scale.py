"""Time and peak memory on large simulated files, which are written to a temporary folder."""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.measure import PAIRFN, check, race

PANDAS = (
    "import sys, pandas; pandas.read_csv(sys.argv[1])"
    ".pivot(index=['subject', 'condition'], columns='time', values='value')"
)


def write_curves(path: Path, n_pairs: int, n_times: int, missing: float) -> None:
    import numpy as np

    generator = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("subject,condition,time,value\n")
        for pair in range(n_pairs):
            for condition in ("control", "treatment"):
                walk = generator.normal(size=n_times).cumsum() / n_times**0.5
                values = (walk + generator.normal(size=n_times)).tolist()
                seen = np.flatnonzero(generator.random(n_times) >= missing).tolist()
                file.writelines(f"s{pair},{condition},{at},{values[at]:.5f}\n" for at in seen)


def simulated(folder: str, n_pairs: int, n_times: int, missing: float = 0.0) -> str:
    path = Path(folder) / f"{n_pairs}x{n_times}-{missing}.csv"
    # A child's peak memory starts from its parent's, so this process must stay small.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write_curves, path, n_pairs, n_times, missing).result()
    print(f"{n_pairs:,} pairs × {n_times:,} times, {missing:.0%} missing:", end=" ")
    print(f"{path.stat().st_size / 1e6:.0f} MB")
    return str(path)


def measure_growth(small: str, large: str, rivals: dict[str, list[str]]) -> None:
    commands = {"small": [PAIRFN, "test", small], "large": [PAIRFN, "test", large]}
    costs = race(commands | rivals, rounds=3)
    ours = costs["large"]
    check("time, for ten times the rows", ours.seconds / costs["small"].seconds, most=12)
    check("memory, for ten times the rows", ours.megabytes / costs["small"].megabytes, most=12)
    check("peak memory in GB", ours.megabytes / 1e3, most=2)
    for name in rivals:
        check(f"time / {name}", ours.seconds / costs[name].seconds, most=0.6)
        check(f"memory / {name}", ours.megabytes / costs[name].megabytes, most=1)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (simulated(folder, n_pairs, 1_000) for n_pairs in (500, 5_000))
        measure_growth(small, large, {"pandas": [sys.executable, "-c", PANDAS, large]})
    for missing in (0.0, 0.1):
        with tempfile.TemporaryDirectory() as folder:
            small, large = (simulated(folder, 50, times, missing) for times in (10_000, 100_000))
            measure_growth(small, large, {})


if __name__ == "__main__":
    main()
