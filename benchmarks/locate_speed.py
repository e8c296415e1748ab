"""10,000 relabellings of 30 subjects × 120 times, in process, against spm1d and MNE."""

from dataclasses import replace
from functools import partial
from timeit import timeit

import numpy as np
import pandas as pd
import spm1d
from mne.stats import permutation_cluster_1samp_test
from threadpoolctl import threadpool_limits

from benchmarks.measure import check
from pairfn_cli import locate
from pairfn_cli.simulation.model import Model

FLIPS, ROUNDS = 10_000, 7


def main() -> None:
    threadpool_limits(limits=1)
    model = Model(n=30, n_times=120, rho=0.5, process="gaussian", missing=0.0)
    four = model.draw(np.random.default_rng(0), 2).reshape(4, model.n, -1)
    control, treatment = four[:2]
    paired = partial(locate, four[:2], times=model.times, flips=FLIPS)
    wider = replace(model, n=32).draw(np.random.default_rng(0), 1).reshape(64, -1)
    subject = np.tile(np.arange(32), 2)
    arms = pd.DataFrame(wider).assign(
        subject=subject, condition=np.repeat(["A", "B"], 32), arm=subject % 2
    )
    scan_arms = partial(locate, arms, wide=True, flips=FLIPS, method="scan")
    calls = {
        "spm1d": lambda: spm1d.stats.nonparam.ttest_paired(treatment, control).inference(
            0.05, two_tailed=True, iterations=FLIPS
        ),
        "MNE": lambda: permutation_cluster_1samp_test(
            treatment - control, n_permutations=FLIPS, verbose="error"
        ),
        "max-t": paired,
        "cluster": partial(paired, method="cluster"),
        "scan": partial(paired, method="scan"),
        "overall": partial(locate, four, times=model.times, flips=FLIPS, overall=True),
        "scan of 32 pairs": scan_arms,
        "scan of 2 groups": partial(scan_arms, between="arm"),
    }
    rounds = [[timeit(call, number=1) for call in calls.values()] for _ in range(ROUNDS)]
    seconds = dict(zip(calls, np.min(rounds, axis=0), strict=True))
    for name, taken in seconds.items():
        print(f"  {name}: {taken * 1e3:.1f} ms")
    check("spm1d / max-t", seconds["spm1d"] / seconds["max-t"], least=20)
    for name in ("cluster", "scan"):
        check(f"MNE / {name}", seconds["MNE"] / seconds[name], least=30)
    check("--overall on 4 conditions / max-t", seconds["overall"] / seconds["max-t"], most=15)
    check("groups / pairs", seconds["scan of 2 groups"] / seconds["scan of 32 pairs"], most=5)


if __name__ == "__main__":
    main()
