"""100 curves of 100,000 times: arrays in MATLAB's and NumPy's files, against a long CSV file."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import PAIRFN, race

N_SUBJECTS, N_TIMES, ROUNDS = 50, 100_000, 3
PAIRED = "--sheet-names {condition} --wide --pair-by-position --time :order"
READINGS = {
    "long CSV": "long.csv",
    "MATLAB matrices": f"two.mat {PAIRED}",
    "NumPy matrices": f"two.npz {PAIRED}",
    "NumPy array with --axes": "cube.npy --axes condition,subject,time",
}


def write_files(folder: Path) -> None:
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv
    from scipy.io import savemat

    values = np.random.default_rng(0).normal(size=(2, N_SUBJECTS, N_TIMES)).round(4)
    condition, subject, time = np.indices(values.shape).reshape(3, -1)
    columns = {"subject": subject, "condition": condition, "time": time, "value": values.ravel()}
    csv.write_csv(pa.table(columns), folder / "long.csv")
    savemat(folder / "two.mat", {"pre": values[0], "post": values[1]})
    np.savez(folder / "two.npz", pre=values[0], post=values[1])
    np.save(folder / "cube.npy", values)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, because a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, "-m", "benchmarks.arrays", folder], check=True)
        commands = {}
        for name, reading in READINGS.items():
            file, *options = reading.split()
            commands[name] = [PAIRFN, "test", f"{folder}/{file}", *options, "--smooth", "none"]
        costs = race(commands, ROUNDS)
    for name in list(READINGS)[1:]:
        costs.check(name, "long CSV", seconds=1)


if __name__ == "__main__":
    write_files(Path(sys.argv[1])) if sys.argv[1:] else main()
