"""Models against the paired test on as many rows, and against spm1d's two-way ANOVA."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import process_time
from timeit import timeit

from benchmarks.measure import PAIRFN, REAL, check, race

N_SUBJECTS, N_TRIALS, N_TIMES = 40, 500, 500
FLIPS = 1_000


def write_trials(path: Path, paired: bool) -> None:
    """Simulated single trials or, if `paired`, as many curves of different subjects."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv

    random, curve = np.random.default_rng(0), np.arange(N_SUBJECTS * N_TRIALS)
    keys = {
        "subject": curve // (2 if paired else N_TRIALS),
        "condition": np.array(["control", "treatment"])[curve % 2],
    }
    if not paired:
        keys |= {"trial": curve % N_TRIALS, "speed": random.normal(size=len(curve)).round(4)}
    walks, noise = random.normal(size=(2, len(curve), N_TIMES))
    values = (walks.cumsum(axis=1) / N_TIMES**0.5 + noise).round(5)
    columns = {name: own.repeat(N_TIMES) for name, own in keys.items()}
    columns |= {"time": np.tile(np.arange(N_TIMES), len(curve)), "value": values.ravel()}
    options = csv.WriteOptions(quoting_style="none", quoting_header="none")
    csv.write_csv(pa.table(columns), path, options)


def single_trials() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paired, trials = Path(folder, "paired.csv"), Path(folder, "trials.csv")
        # A child's peak memory starts from its parent's, so this process must stay small.
        with ProcessPoolExecutor(1) as pool:
            list(pool.map(write_trials, (paired, trials), (True, False)))
        commands = {
            "paired": [PAIRFN, "test", str(paired)],
            "three terms": [PAIRFN, "test", str(trials), "--model=condition*speed"],
        }
        costs = race(commands, rounds=3)
    costs.check("three terms", "paired", seconds=4)
    check("peak memory in GB", costs["three terms"].megabytes / 1e3, most=2)


def eeg() -> None:
    scan = [PAIRFN, "locate", str(REAL / "eeg_wide.csv"), "--wide", "--method=scan"]
    commands = {
        "one contrast": [*scan, "--condition=visibility", "--duplicates=mean"],
        "seven terms": [*scan, "--model=visibility*emotion*direction"],
    }
    race(commands, rounds=7).check("seven terms", "one contrast", seconds=4)


def many_contrasts() -> None:
    """In process: all 780 contrasts of 40 groups of 5 × 20 times, against each pair alone."""
    import numpy as np
    import pandas as pd

    from pairfn_cli import compare

    values = np.random.default_rng(0).normal(size=(200, 20)).cumsum(axis=1)
    subject = np.arange(len(values))
    frame = pd.DataFrame(values).assign(subject=subject, arm=[f"g{i // 5}" for i in subject])
    calls = (
        lambda: compare(frame, wide=True, model="arm", contrasts="arm"),
        lambda: compare(frame, wide=True, between="arm", all_pairs=True),
    )
    rounds = [[timeit(call, number=1, timer=process_time) for call in calls] for _ in range(2)]
    contrasts, pairs = np.min(rounds, axis=0)
    print(f"  --contrasts: {contrasts:.1f} s\n  --all-pairs: {pairs:.1f} s")
    print(f"  processor time, --contrasts / --all-pairs: {contrasts / pairs:.2f}")


def against_spm1d() -> None:
    """In process: 20 subjects × 2 × 2 cells × 101 times."""
    import numpy as np
    import pandas as pd
    from spm1d.stats.nonparam import anova2rm

    from pairfn_cli import locate

    subject, a, b = np.indices((20, 2, 2)).reshape(3, -1)
    values = np.random.default_rng(0).normal(size=(len(subject), 101))
    frame = pd.DataFrame(values).assign(subject=subject, a=a, b=b)
    calls = {
        # Only its permutations: the step after them fails under numpy 2.4.
        "spm1d": lambda: anova2rm(values, a, b, subject).permuter.build_pdf(FLIPS),
        "locate": lambda: locate(frame, wide=True, model="a*b", flips=FLIPS),
    }
    rounds = [[timeit(call, number=1) for call in calls.values()] for _ in range(3)]
    theirs, ours = np.min(rounds, axis=0)
    print(f"  spm1d: {theirs * 1e3:.0f} ms\n  locate: {ours * 1e3:.1f} ms")
    check("spm1d / locate", theirs / ours, least=30)


if __name__ == "__main__":
    single_trials()
    if REAL.is_dir():
        eeg()
    many_contrasts()
    against_spm1d()
