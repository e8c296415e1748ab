"""Whole commands on the flight sample, against importing pandas and scipy.stats."""

import sys

from benchmarks.measure import PAIRFN, REAL, race

FLIGHT = "sample_data/flight.csv"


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
    planning = {"test": [PAIRFN, "test", FLIGHT], "power": [PAIRFN, "power", FLIGHT, "--effect=2"]}
    race(planning, rounds=7).check("power", "test", seconds=10)
    if REAL.is_dir():
        inspect = [PAIRFN, "inspect", str(REAL / "word_recognition.rda")]
        named = ["--subject=ParticipantName", "--time=TimeFromTrialOnset", "--value=Animate"]
        costs = race({"no options": inspect, "columns named": inspect + named}, rounds=5)
        costs.check("no options", "columns named", seconds=3)


if __name__ == "__main__":
    main()
