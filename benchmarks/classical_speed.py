"""The mixed model against R's mmrm, and its cost as the subjects and the times grow.

Only the first race includes start-up. The comparison with R takes a few minutes.
"""

import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from timeit import repeat

import numpy as np

from benchmarks.measure import Cost, Costs, check, race
from pairfn_cli.common.arrays import Floats
from pairfn_cli.inference.classical.anova import anova_at_each_time, anova_test
from pairfn_cli.inference.classical.hypothesis import LinearTest
from pairfn_cli.inference.classical.kenward_roger import fit_mixed_model

# It prints the seconds that the fit and the test of arm:time took, F, and the error's df.
R_SCRIPT = """
library(mmrm)
d <- read.csv(commandArgs(TRUE), colClasses = c(rep("factor", 3), "numeric"))
seconds <- system.time({
  fit <- mmrm(value ~ arm * time + us(time | subject), d,
              method = "Kenward-Roger", vcov = "Kenward-Roger-Linear")
  tested <- grepl(":", names(coef(fit)))
  test <- df_md(fit, diag(length(tested))[tested, ])
})[["elapsed"]]
cat(seconds, test$f_stat, test$denom_df)
"""


def simulate(n_subjects: int, n_curves: int, n_times: int, gaps: float = 0.0) -> Floats:
    """Return subject × curve × time. A third of the subjects leave, and `gaps` is a share."""
    random = np.random.default_rng(0)
    values = random.normal(size=(n_subjects, 1, n_times)).cumsum(axis=2)
    values = values + random.normal(size=(n_subjects, n_curves, n_times))
    n_attended = random.integers(1, 3 * n_times, size=(n_subjects, 1, 1))
    values[(np.arange(n_times) >= n_attended) | (random.random(values.shape) < gaps)] = np.nan
    return values


def interaction(values: Floats, n_levels: int) -> LinearTest:
    """Fit the model, and test a factor by time. The curves take the factor's levels in turn."""
    n_subjects, n_curves, n_times = values.shape
    levels = np.arange(n_subjects * n_curves).reshape(n_subjects, n_curves) % n_levels
    fit = fit_mixed_model(values, np.eye(n_levels)[levels], np.ones(n_levels, dtype=bool))
    rows = np.kron(np.diff(np.eye(n_levels), axis=0), np.diff(np.eye(n_times), axis=0))
    return fit.test(rows.reshape(-1, n_levels, n_times))


def measure(name: str, call: Callable[[], object]) -> Cost:
    """Print and return the best time of three, and the peak of the memory that the call takes."""
    seconds = min(repeat(call, number=1, repeat=3))
    tracemalloc.start()
    call()
    cost = Cost(seconds, tracemalloc.get_traced_memory()[1] / 1e6)
    tracemalloc.stop()
    print(f"  {name}: {cost}")
    return cost


def has_mmrm() -> bool:
    if shutil.which("Rscript") is None:
        return False
    return subprocess.run(["Rscript", "-e", "library(mmrm)"], capture_output=True).returncode == 0


def against_r(n_arms: int) -> None:
    """Neither time includes the start of the program or the reading of the data."""
    values = simulate(1_000, 1, 12)
    ours = measure(f"{n_arms} arms", partial(interaction, values, n_arms))
    subject, _, time = np.nonzero(~np.isnan(values))
    table = np.column_stack([subject, subject % n_arms, time, values[subject, 0, time]])
    with tempfile.TemporaryDirectory() as folder:
        data, script = Path(folder, "trial.csv"), Path(folder, "fit.R")
        np.savetxt(data, table, "%.17g", ",", header="subject,arm,time,value", comments="")
        script.write_text(R_SCRIPT)
        output = subprocess.check_output(["Rscript", script, data], text=True)
    seconds, f, df_error = map(float, output.split())
    test = interaction(values, n_arms)
    print(f"  R's mmrm: {seconds:.3f} s")
    print(f"  F: {test.statistic:.4f} on {test.df_error:.2f} df; R: {f:.4f} on {df_error:.2f} df")
    check("time, pairfn / R's mmrm", ours.seconds / seconds, most=1 / 3)


def more_subjects(gaps: float) -> None:
    costs = Costs()
    for n_subjects in (1_000, 10_000):
        name = f"{n_subjects:,} subjects with {gaps:.0%} gaps"
        costs[name] = measure(name, partial(interaction, simulate(n_subjects, 1, 12, gaps), 3))
    fewer, more = costs
    costs.check(more, fewer, seconds=10, memory=10)


def small_and_large() -> None:
    small = measure("60 subjects, 6 visits", partial(interaction, simulate(60, 1, 6), 2))
    check("seconds", small.seconds, most=0.05)
    for gaps in (0.0, 0.05):
        call = partial(interaction, simulate(300, 2, 20, gaps), 2)
        check("seconds", measure(f"300 pairs, 20 times, {gaps:.0%} gaps", call).seconds, most=5)


def long_curves() -> None:
    values = np.random.default_rng(0).normal(size=(20, 10_000))
    centred = values - values.mean(axis=1, keepdims=True)
    arm, intercept = np.tile([[-0.5], [0.5]], (10, 1)), np.ones((20, 1))
    calls = {
        "arm:time": partial(anova_test, centred, arm, intercept, n_contrasts=values.shape[1] - 1),
        "each time": partial(anova_at_each_time, values[:, None], arm, intercept),
    }
    for name, call in calls.items():
        check("seconds", measure(f"ANOVA, 10,000 times, {name}", call).seconds, most=0.1)


def against_the_default() -> None:
    trial = str(Path(__file__).parents[1] / "sample_data" / "trial.csv")
    default = [sys.executable, "-m", "pairfn_cli", "test", trial, "--model", "arm * time"]
    groups = [*default[:-2], "--between", "arm"]
    for name, command in {"arm * time": default, "--between": groups}.items():
        costs = race({name: command, "mmrm": [*command, "--method", "mmrm"]}, rounds=9)
        costs.check("mmrm", name, seconds=2)


if __name__ == "__main__":
    against_the_default()
    if has_mmrm():
        against_r(n_arms=2)
        against_r(n_arms=3)
    else:
        print("Rscript with the package mmrm is not on PATH, so the comparison with R is skipped.")
    more_subjects(gaps=0.0)
    more_subjects(gaps=0.05)
    small_and_large()
    long_curves()
