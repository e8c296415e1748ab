"""Data sets per second of the whole `pairfn study` command, against a plain SciPy loop."""

import time
from statistics import median

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from benchmarks.measure import PAIRFN, check, race

N_PAIRS, N_TIMES, N_TERMS, RHO = 30, 120, 1_000, 0.5
REPS = 40_000


def plain_loop(reps: int) -> float:
    """Data sets per second, with plain PCA standing in for the smoother."""
    generator, times = np.random.default_rng(0), np.linspace(0, 1, N_TIMES)
    frequencies = (np.arange(N_TERMS)[:, None] + 0.5) * np.pi
    sines = 2**0.5 * np.sin(frequencies * times) / frequencies
    lags = np.abs(np.arange(N_TIMES)[:, None] - np.arange(N_TIMES))
    noise_factor = np.linalg.cholesky(0.5**lags).T
    start = time.perf_counter()
    for _ in range(reps):
        first, other = generator.standard_normal((2, N_PAIRS, N_TERMS))
        curves = np.vstack([first, RHO * first + (1 - RHO**2) ** 0.5 * other]) @ sines
        curves += generator.standard_normal(curves.shape) @ noise_factor
        left, singular, right = np.linalg.svd(curves - curves.mean(axis=0), full_matrices=False)
        kept = np.searchsorted(np.cumsum(singular**2) / np.sum(singular**2), 0.99) + 1
        fitted = (left[:, :kept] * singular[:kept]) @ right[:kept]
        differences = fitted[N_PAIRS:] - fitted[:N_PAIRS]
        signs = np.sign(differences)
        stats.wilcoxon((signs * stats.rankdata(np.abs(differences), axis=0)).mean(axis=1))
        for scores in (signs.sum(axis=1), np.trapezoid(differences, times)):
            stats.binomtest(int((scores > 0).sum()), int((scores != 0).sum()))
    return reps / (time.perf_counter() - start)


def best_loop_rate() -> float:
    """Threads may help or hinder matrices this small, so the loop gets the better of the two."""
    with threadpool_limits(limits=1):
        single = plain_loop(400)
    return max(single, plain_loop(400))


def main() -> None:
    study = [PAIRFN, "study", "--n", str(N_PAIRS), "--reps", str(REPS), "--jobs", "2"]
    study += ["--method", "sdrt,fst-int,fst-suff"]
    commands = {
        "face": [*study, "--times", str(N_TIMES), "--smooth", "face"],
        "sc": [*study, "--times", "80", "--smooth", "sc"],
    }
    rounds = [(best_loop_rate(), race(commands, rounds=1)) for _ in range(3)]
    loop = median(rate for rate, _ in rounds)
    print(f"  loop: {loop:,.0f} data sets a second")
    for name, least in (("face", 8), ("sc", 2.5)):
        rate = median(REPS / costs[name].seconds for _, costs in rounds)
        print(f"  {name}: {rate:,.0f} data sets a second")
        check(f"{name} / loop", rate / loop, least=least)


if __name__ == "__main__":
    main()
