"""Figures and pages of many channels against `locate`, and `locate` against MNE."""

import tempfile
from pathlib import Path
from timeit import timeit

import numpy as np
import pandas as pd
from mne.stats import permutation_t_test
from threadpoolctl import threadpool_limits

from benchmarks.measure import PAIRFN, check, race
from pairfn_cli import locate

N_PAIRS, N_TIMES, FLIPS = 20, 100, 9_999


def channels(n_channels: int, n_times: int = N_TIMES) -> tuple[pd.DataFrame, np.ndarray]:
    """Simulated, and their differences as pair × (channel and time)."""
    shape = (2, N_PAIRS, n_channels, n_times)
    values = np.random.default_rng(0).normal(size=shape).cumsum(axis=3) / 5
    values[1, :, :4, 40:60] += 2
    keys = [["control", "drug"], *map(range, shape[1:])]
    index = pd.MultiIndex.from_product(keys, names=["condition", "subject", "channel", "time"])
    frame = pd.DataFrame({"value": values.round(4).ravel()}, index).reset_index()
    return frame, (values[1] - values[0]).reshape(N_PAIRS, -1)


def against_mne(n_times: int, rounds: int) -> None:
    """In process and on one thread. The calls take turns, and the best of each counts."""
    frame, differences = channels(32, n_times)
    calls = (
        lambda: locate(frame, by="channel"),
        lambda: locate(frame, by="channel", flips=99),
        lambda: permutation_t_test(differences, FLIPS + 1, verbose="error"),
    )
    with threadpool_limits(limits=1):
        seconds = [[timeit(call, number=1) for call in calls] for _ in range(rounds)]
    ours, few_flips, theirs = np.min(seconds, axis=0)
    print(f"  locate: {ours:.3f} s, or {few_flips:.3f} s with 99 flips; MNE: {theirs:.3f} s")
    check(f"speed, locate --by channel / MNE, {n_times} times", theirs / ours, least=3)


def main(rounds: int = 7) -> None:
    for n_times in (N_TIMES, 2 * N_TIMES, 4 * N_TIMES):
        against_mne(n_times, 3 * rounds)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        commands = {}
        for count in (32, 320):
            channels(count)[0].to_csv(folder / f"{count}.csv", index=False)
            call = [str(folder / f"{count}.csv"), "--by=channel"]
            commands[f"plot {count}"] = [PAIRFN, "plot", *call, "-o", str(folder / "map.png")]
            commands[f"report {count}"] = [PAIRFN, "report", *call, "-o", str(folder / "page.html")]
        commands["grid 32"] = [*commands["plot 32"], "--panels=means"]
        commands["locate 32"] = [PAIRFN, "locate", str(folder / "32.csv"), "--by=channel"]
        costs = race(commands, rounds)
    costs.check("grid 32", "locate 32", seconds=3)
    for command in ("plot", "report"):
        costs.check(f"{command} 32", "locate 32", seconds=3)
        costs.check(f"{command} 320", f"{command} 32", seconds=10)


if __name__ == "__main__":
    main()
