"""10,000 sign flips at n = 30 and S = 120, in process, against spm1d's permutation test."""

from timeit import repeat

import numpy as np
import pandas as pd
import spm1d

import pairfn_cli
from benchmarks.measure import check
from pairfn_cli.inference.flips import Flips
from pairfn_cli.inference.max_t import step_down
from pairfn_cli.simulation.model import Model

FLIPS = 10_000


def main() -> None:
    model = Model(n=30, n_times=120, rho=0.5, process="gaussian", missing=0.0)
    [values] = model.draw(np.random.default_rng(0), 1)
    control, treatment = values
    index = pd.MultiIndex.from_product(
        [["control", "treatment"], range(model.n), model.times],
        names=["condition", "subject", "time"],
    )
    frame = pd.DataFrame({"value": values.ravel()}, index).reset_index()
    calls = {
        "spm1d": lambda: spm1d.stats.nonparam.ttest_paired(treatment, control).inference(
            0.05, two_tailed=True, iterations=FLIPS
        ),
        "arrays": lambda: step_down(
            treatment - control, Flips(model.n, FLIPS, 0), "two-sided", 0.05
        ),
        "DataFrame": lambda: pairfn_cli.locate(frame, flips=FLIPS),
    }
    seconds = {name: min(repeat(call, number=1, repeat=7)) for name, call in calls.items()}
    for name, taken in seconds.items():
        print(f"  {name}: {taken * 1e3:.1f} ms")
    for name in ("arrays", "DataFrame"):
        check(f"spm1d / locate from {name}", seconds["spm1d"] / seconds[name], least=20)


if __name__ == "__main__":
    main()
