"""Calls whose output is pinned. Run as a script, it records what the installed pairfn prints.

Record once for each release, into a folder named for its commit. Calls that an earlier release
has pinned are not recorded again:

    python -m tests.release.calls tests/release/COMMIT
"""

import json
import pickle
import shutil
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
STRIDES = "sample_data/strides.csv"
MODELS = {
    "factorial": f"{STRIDES} --model shoe*incline",
    "covariate": f"{STRIDES} --condition shoe --covariate speed,incline",
    "slope": f"{STRIDES} --model shoe*speed --where incline=level",
    "mixed": f"{ARMS} --model condition*arm --control advice",
    "adjusted": f"{TWO_ARMS} --where condition=after --baseline 0:0 --covariate baseline",
}
for model, call in MODELS.items():
    CALLS |= {
        f"model-{model}": f"test {call} --method sdrt,scan --flips 499",
        f"model-{model}-times": f"locate {call} --window 15:30 --flips 499",
    }
CALLS |= {
    "summaries": f"test {CROSSOVER} --summary auc,iauc,mean,max,min,range,half-area",
    "summary-ratio": f"test {CROSSOVER} --summary auc --log --margin 0.8:1.25",
    "summary-groups": f"test {TWO_ARMS} --summary mean --margin 1",
    "summary-model": f"test {STRIDES} --model shoe+speed --summary max --margin=-1:2 --flips 499",
    "summary-tied": f"test {DOSES} --treatment low --summary time-of-max,time-of-min",
    "margin": f"test {OUTCOMES} --value hr,lf --margin 5",
    "margin-ratio": f"test {FLIGHT} --log --margin 1.1 --window 0:100",
    "margin-times": f"locate {FLIGHT} --margin 10 --window 150:200 --flips 999",
    "inspect-model": f"inspect {STRIDES}",
}
TRIAL = "sample_data/trial.csv"
CALLS |= {
    "described": f"describe {TRIAL} --between arm --summary auc,slope",
    "described-times": f"describe {TRIAL} --between arm --per time --window 0:4",
    "described-model": f"describe {STRIDES} --model shoe+speed --per subject --window 0:20",
    "time-terms": f"test {TRIAL} --model arm*time --flips 499",
    "model-contrasts": f"test {STRIDES} --model shoe*incline --contrasts shoe|incline --flips 499",
    "pairs-of-groups": f"test {TRIAL} --between arm --all-pairs",
    "imputed": f"test {TRIAL} --between arm=placebo,high --impute --flips 499",
    "fdr": f"locate {TRIAL} --between arm=placebo,high --method fdr --flips 499",
}
FORMATS = ("json", "csv")
# Results of these calls were corrected in the release after 2071e27.
RERECORDED = [
    f"{design}-{kind}"
    for design in (
        "crossover",
        "strata",
        "sequences",
        "groups",
        "levels",
        "three-groups",
        "overall",
    )
    for kind in ("flips", "locate")
]


def arguments(name, kind):
    return [*CALLS[name].split(), "--format", kind]


def record_calls(folder):
    pinned = {path.stem for path in Path(__file__).parent.glob("[0-9]*/*.json")}
    executable = shutil.which("pairfn", path=Path(sys.executable).parent)
    for name in sorted(CALLS.keys() - pinned):
        for kind in FORMATS[: 1 if name.startswith("inspect") else 2]:
            printed = subprocess.run([executable, *arguments(name, kind)], stdout=subprocess.PIPE)
            (folder / f"{name}.{kind}").write_bytes(printed.stdout)
    resume = ["--resume", folder / "power.resume"]
    subprocess.run([executable, *arguments("power", "json"), *resume], stdout=subprocess.PIPE)


def record_pickles(folder):
    from pairfn_cli import compare, describe, locate, power, study

    crossover = {"data": CROSSOVER.split()[0], "period": "period"}
    stored = [
        compare(STRIDES, model="shoe * speed", method=["sdrt", "scan"], flips=99, margin=2),
        compare(**crossover, summary=["auc", "time-of-max"], log=True, margin=1.25),
        compare([FLIGHT, "absent.csv"], window=(0, 60), duplicates="mean"),
        locate(**crossover, margin=1, window=(0, 45), flips=199),
        locate(OUTCOMES, value=["hr", "lf"], joint=True, window=(150, 170), flips=199),
        describe(TRIAL, between="arm", per="time", window=(0, 4)),
        compare(TRIAL, model="arm * time", impute=True, flips=99),
        power(FLIGHT, effect=3, n=10, reps=20),
        study(n=8, times=12, reps=20),
    ]
    (folder / "results.pickle").write_bytes(pickle.dumps(stored))
    (folder / "pickled.json").write_text(json.dumps([results.to_dict() for results in stored]))


if __name__ == "__main__":
    record_calls(Path(sys.argv[1]))
    record_pickles(Path(sys.argv[1]))
