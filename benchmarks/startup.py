"""The whole command on a flight-sized file, against importing pandas and scipy.stats."""

import sys

from benchmarks.measure import PAIRFN, check, race


def main() -> None:
    costs = race(
        {
            "import": [sys.executable, "-c", "import pandas, scipy.stats"],
            "test": [PAIRFN, "test", "sample_data/flight.csv", "--method", "sdrt"],
            "--help": [PAIRFN, "--help"],
            "test --help": [PAIRFN, "test", "--help"],
        },
        rounds=15,
    )
    for name, most in (("test", 0.75), ("--help", 0.3), ("test --help", 0.3)):
        check(f"{name} / import", costs[name].seconds / costs["import"].seconds, most=most)


if __name__ == "__main__":
    main()
