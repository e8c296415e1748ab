"""Calls whose output is pinned. Run as a script, it records what the installed pairfn prints.

Record once for each release, into a folder named for its commit:

    python -m tests.release.calls tests/release/COMMIT
"""

import subprocess
import sys
from pathlib import Path

FLIGHT, OUTCOMES = "sample_data/flight.csv", "sample_data/flight_outcomes.parquet"
INPUTS, REFERENCE = "tests/release/inputs", "tests/reference"
THREE, TRIALS = f"{INPUTS}/three.csv", f"{INPUTS}/trials.csv"
QUICK = "--jobs 1 --reps 60"

CALLS = {
    "flight": f"test {FLIGHT} --method all",
    "seeded": f"test {FLIGHT} --method omnibus --smooth face --flips 5000 --seed 7",
    "outcomes": f"test {OUTCOMES} --value hr,lf --window 60:300 --adjust bh --components 3",
    "one-sided": f"test {REFERENCE}/heavy.csv --method all --alternative less --control control",
    "ties": f"test {REFERENCE}/ties.csv --method all --smooth none --alpha 0.1",
    "uneven": f"test {REFERENCE}/uneven.csv --method all --smooth sc --basis 7 --pve 0.95",
    "contrasts": f"test {THREE} --control control --by site --method sdrt,omnibus",
    "failure": f"test {THREE} absent.csv --treatment high --where site=north",
    "trials": f"test {TRIALS} --duplicates median --method sdrt,fst-int",
    "percent": f"test {TRIALS} --duplicates mean --align percent",
    "binned": f"test {TRIALS} --where trial=2 --align start --bin 20",
    "wide": f"test {INPUTS}/wide.csv --wide --value force",
    "locate": f"locate {FLIGHT} --window 150:250",
    "locate-batch": f"locate {THREE} --control control --flips 4999 --seed 3",
    "locate-greater": f"locate {THREE} --treatment drug --alternative greater",
    "locate-night": f"locate {INPUTS}/night.csv",
    "smooth": f"smooth {THREE} --treatment drug --where subject=s1 --where subject=s2",
    "simulate": "simulate --n 3 --times 6 --process t --missing 0.1 --shape bump --seed 2",
    "study": f"study --n 9,16 --times 14 --shape none,crossing --method all --flips 499 {QUICK}",
    "study-gaps": f"study --n 12 --times 20 --missing 0.1 --shape linear --smooth sc,face {QUICK}",
    "power": f"power {FLIGHT} --effect 3 --n 10,20 {QUICK}",
    "power-own": f"power {THREE} --treatment drug --n 12 --method sdrt,fst-int {QUICK}",
    "power-model": f"power --shape parabola --xi 1 --times 15 --n 10 {QUICK}",
}
CROSSOVER, ARMS = "sample_data/crossover.csv --period period", "sample_data/three_arms.csv"
DOSES, ORDERS = "sample_data/three_doses.csv", f"{INPUTS}/orders.csv --period period"
TWO_ARMS, JOINT = f"{ARMS} --between arm=advice,diet", f"{OUTCOMES} --value hr,lf --joint"
DESIGNS = {
    "crossover": CROSSOVER,
    "strata": f"{ORDERS} --control A --treatment B",
    "sequences": f"{ORDERS} --overall",
    "groups": f"{TWO_ARMS} --baseline 0:0 --window 15:",
    "levels": f"{TWO_ARMS} --where condition=after --alternative less",
    "three-groups": f"{ARMS} --between arm",
    "overall": f"{DOSES} --overall",
    "all-pairs": f"{DOSES} --all-pairs --window :60",
    "against": f"{DOSES} --treatment placebo --against 6.2",
    "circular": f"{DOSES} --treatment low --circular 2",
    "change": f"{TRIALS} --change trial=1,2",
}
for design, call in DESIGNS.items():
    CALLS |= {
        f"{design}-ranks": f"test {call} --method sdrt,fst-int",
        f"{design}-weighted": f"test {call} --weight time --smooth none --seed 4 --flips 999",
        f"{design}-flips": f"test {call} --method scan{'' if design == 'levels' else ',omnibus'}",
        f"{design}-locate": f"locate {call} --window :45 --method scan --flips 1999",
    }
CALLS |= {
    "joint": f"test {JOINT} --method sdrt,scan --flips 999",
    "joint-locate": f"locate {JOINT} --window 150:200",
    "cluster": f"locate {FLIGHT} --window 150:250 --method cluster",
    "smooth-overall": f"smooth {DOSES} --overall --where subject=sim01 --where subject=sim02",
    "study-scan": f"study --n 9 --times 14 --shape plateau --method scan --flips 199 {QUICK}",
    "power-against": f"power {DOSES} --treatment low --against 6 --effect 1 --n 8 {QUICK}",
    "inspect": "inspect sample_data/crossover.csv",
    "inspect-arms": f"inspect {ARMS}",
}
FORMATS = ("json", "csv")


def arguments(name, kind):
    return [*CALLS[name].split(), "--format", kind]


if __name__ == "__main__":
    for name in CALLS:
        for kind in FORMATS[: 1 if name.startswith("inspect") else 2]:
            command = [Path(sys.executable).with_name("pairfn"), *arguments(name, kind)]
            printed = subprocess.run(command, stdout=subprocess.PIPE).stdout
            (Path(sys.argv[1]) / f"{name}.{kind}").write_bytes(printed)
