"""Whole commands on the flight sample, against importing pandas and scipy.stats."""

import re
import subprocess
import sys
from statistics import median

from benchmarks.measure import PAIRFN, REAL, check, race

FLIGHT = "sample_data/flight.csv"


def own_imports() -> tuple[int, float]:
    """How many of pairfn's modules `test` loads, and their time over numpy's."""
    command = [sys.executable, "-X", "importtime", "-m", "pairfn_cli", "test", FLIGHT]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    rows = re.findall(r"(\d+) \| +(\d+) \| +(\S+)", listing)
    ours = [int(alone) for alone, _, name in rows if name.startswith("pairfn_cli")]
    numpy = max(int(in_all) for _, in_all, name in rows if name == "numpy")
    return len(ours), sum(ours) / numpy


def main() -> None:
    costs = race(
        {
            "import": [sys.executable, "-c", "import pandas, scipy.stats"],
            "test": [PAIRFN, "test", FLIGHT, "--method", "sdrt"],
            "--help": [PAIRFN, "--help"],
            "test --help": [PAIRFN, "test", "--help"],
        },
        rounds=15,
    )
    for name, most in (("test", 0.75), ("--help", 0.3), ("test --help", 0.3)):
        costs.check(name, "import", seconds=most)
    counts, ratios = zip(*(own_imports() for _ in range(15)), strict=True)
    check(f"import time, pairfn's {counts[0]} modules / numpy", median(ratios), most=1.3)
    planning = {"test": [PAIRFN, "test", FLIGHT], "power": [PAIRFN, "power", FLIGHT, "--effect=2"]}
    race(planning, rounds=7).check("power", "test", seconds=10)
    if REAL.is_dir():
        inspect = [PAIRFN, "inspect", str(REAL / "word_recognition.rda")]
        named = ["--subject=ParticipantName", "--time=TimeFromTrialOnset", "--value=Animate"]
        costs = race({"no options": inspect, "columns named": inspect + named}, rounds=5)
        costs.check("no options", "columns named", seconds=3)


if __name__ == "__main__":
    main()
