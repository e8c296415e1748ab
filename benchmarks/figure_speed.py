"""Figures and pages of many channels against `locate`, and `locate` against MNE."""

import tempfile
from pathlib import Path
from timeit import repeat

import numpy as np
import pandas as pd
from mne.stats import permutation_t_test
from threadpoolctl import threadpool_limits

from benchmarks.measure import PAIRFN, check, race
from pairfn_cli import locate

N_PAIRS, N_TIMES, FLIPS = 20, 100, 9_999


def channels(n_channels: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Simulated, and their differences as pair × (channel and time)."""
    shape = (2, N_PAIRS, n_channels, N_TIMES)
    values = np.random.default_rng(0).normal(size=shape).cumsum(axis=3) / 5
    values[1, :, :4, 40:60] += 2
    keys = [["control", "drug"], *map(range, shape[1:])]
    index = pd.MultiIndex.from_product(keys, names=["condition", "subject", "channel", "time"])
    frame = pd.DataFrame({"value": values.round(4).ravel()}, index).reset_index()
    return frame, (values[1] - values[0]).reshape(N_PAIRS, -1)


def main(rounds: int = 7) -> None:
    frame, differences = channels(32)
    with threadpool_limits(limits=1):
        ours = min(repeat(lambda: locate(frame, by="channel"), number=1, repeat=5))
        few_flips = min(repeat(lambda: locate(frame, by="channel", flips=99), number=1, repeat=5))
        theirs = min(
            repeat(
                lambda: permutation_t_test(differences, FLIPS + 1, verbose="error"),
                number=1,
                repeat=5,
            )
        )
    print(f"  locate: {ours:.3f} s, or {few_flips:.3f} s with 99 flips; MNE: {theirs:.3f} s")
    check("speed, locate --by channel / MNE", theirs / ours, least=3)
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
