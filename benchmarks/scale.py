"""Time and peak memory on large simulated files, which are written to a temporary folder."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

from benchmarks.measure import PAIRFN, check, race

PANDAS = (
    "import sys, pandas; pandas.read_csv(sys.argv[1])"
    ".pivot(index=['subject', 'condition'], columns='time', values='value')"
)
PYARROW = "import sys, pyarrow.csv; pyarrow.csv.read_csv(sys.argv[1])"
CONDITIONS = ("control", "treatment")
ROUNDS = 5


Curve = tuple[str, str, list[tuple[int, str]]]  # subject, condition, and (time, value) pairs


def draw_curves(n_pairs: int, n_times: int, missing: float) -> Iterator[Curve]:
    import numpy as np

    generator = np.random.default_rng(0)
    for pair, condition in product(range(n_pairs), CONDITIONS):
        walk = generator.normal(size=n_times).cumsum() / n_times**0.5
        values = (walk + generator.normal(size=n_times)).tolist()
        seen = np.flatnonzero(generator.random(n_times) >= missing).tolist()
        yield f"s{pair}", condition, [(at, f"{values[at]:.5f}") for at in seen]


def write_curves(
    path: Path, n_pairs: int, n_times: int, missing: float = 0, layout: str = "long"
) -> None:
    curves = draw_curves(n_pairs, n_times, missing)
    if layout == "files":
        path.mkdir()
        for subject, condition, points in curves:
            rows = "".join(f"{at},{value}\n" for at, value in points)
            (path / f"{subject}_{condition}.csv").write_text(f"time,value\n{rows}")
        return
    with path.open("w") as file:
        if layout == "names":
            file.write("subject")
            file.writelines(f",{name}_{at}" for name in CONDITIONS for at in range(n_times))
            for subject, condition, points in curves:
                file.write(f"\n{subject}" * (condition == CONDITIONS[0]))
                file.writelines(f",{value}" for _, value in points)
        else:
            file.write("subject,condition,time,value\n")
            for subject, condition, points in curves:
                file.writelines(f"{subject},{condition},{at},{value}\n" for at, value in points)


def simulated(folder: str, *shape: object) -> str:
    path = Path(folder) / "x".join(map(str, shape))
    # A child's peak memory starts from its parent's, so this process must stay small.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write_curves, path, *shape).result()
    return str(path)


def many_pairs(folder: str) -> None:
    small, large = (simulated(folder, n_pairs, 1_000) for n_pairs in (500, 5_000))
    named = simulated(folder, 5_000, 1_000, 0, "names")
    commands = {
        "a tenth": [PAIRFN, "test", small],
        "test": [PAIRFN, "test", large],
        "pyarrow": [sys.executable, "-c", PYARROW, large],
        "pandas": [sys.executable, "-c", PANDAS, large],
        "--method all": [PAIRFN, "test", large, "--method=all"],
        "--summary": [PAIRFN, "test", large, "--summary=iauc"],
        "describe": [PAIRFN, "describe", large],
        "inspect": [PAIRFN, "inspect", large],
        "--names": [PAIRFN, "test", named, "--names={condition}_{time}"],
    }
    costs = race(commands, ROUNDS)
    costs.check("test", "a tenth", seconds=12, memory=12)
    costs.check("test", "pandas", seconds=0.6, memory=1)
    costs.check("test", "pyarrow", seconds=2)
    costs.check("--method all", "test", seconds=3)
    costs.check("--summary", "test", seconds=1)
    costs.check("describe", "test", seconds=1)
    costs.check("inspect", "test", seconds=2)
    costs.check("--names", "test", seconds=3, memory=2)


def many_times(folder: str) -> None:
    small, large = (simulated(folder, 50, n_times) for n_times in (10_000, 100_000))
    commands = {
        "a tenth": [PAIRFN, "test", small],
        "test": [PAIRFN, "test", large],
        "with gaps": [PAIRFN, "test", simulated(folder, 50, 100_000, 0.1)],
        "describe": [PAIRFN, "describe", large],
        "locate": [PAIRFN, "locate", large],
        "locate --json": [PAIRFN, "locate", large, "--json"],
        "scan": [PAIRFN, "locate", large, "--method=scan"],
    }
    costs = race(commands, ROUNDS)
    costs.check("test", "a tenth", seconds=12, memory=12)
    costs.check("describe", "test", seconds=1)
    costs.check("locate", "test", seconds=1.8)
    costs.check("locate --json", "test", seconds=1.8)
    costs.check("scan", "locate", seconds=5)
    check("peak memory in GB", max(cost.megabytes for cost in costs.values()) / 1e3, most=1.5)


def many_files(folder: str) -> None:
    joined = [simulated(folder, 1_000, 1_000, 0, "files"), "--file-names={subject}_{condition}.csv"]
    commands = {
        "one file": [PAIRFN, "test", simulated(folder, 1_000, 1_000)],
        "2,000 files": [PAIRFN, "test", *joined],
    }
    race(commands, ROUNDS).check("2,000 files", "one file", seconds=3, memory=2)


def main() -> None:
    parts: tuple[Callable[[str], None], ...] = (many_pairs, many_times, many_files)
    for part in parts:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            print(part.__name__)
            with tempfile.TemporaryDirectory() as folder:
                part(folder)


if __name__ == "__main__":
    main()
