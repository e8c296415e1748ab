"""Count rejections: skip what is finished, run the rest, and record it as it arrives."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from pairfn_cli.common.arrays import Ints
from pairfn_cli.common.errors import require
from pairfn_cli.common.notices import Progress, ignore_progress
from pairfn_cli.settings.simulation import RunSettings
from pairfn_cli.simulation.resume import Ledger, open_ledger
from pairfn_cli.simulation.runners import open_runner
from pairfn_cli.simulation.tasks import Experiment, Runner

MAX_REPS = 10_000_000


@dataclass(frozen=True)
class Execution:
    """Where the work runs, and the callbacks that report on it."""

    settings: RunSettings
    progress: Progress = ignore_progress
    tell: Callable[[str], None] = warnings.warn  # reports a wait that only the user can end


@dataclass(frozen=True)
class Engine:
    runner: Runner
    ledger: Ledger
    progress: Progress

    def count(self, experiments: Sequence[Experiment]) -> list[Ints]:
        """Return each experiment's rejection counts, as effect × method."""
        plans = [list(experiment.tasks()) for experiment in experiments]
        pending = [task for plan in plans for task in plan if self.ledger.find(task) is None]
        # Taking the experiments in turns steadies the pace, and so the estimate of time left.
        pending.sort(key=lambda task: task.start / task.experiment.reps)
        done = 0
        total = sum(task.cost for task in pending)
        self.progress(done, total)
        for task, counts in self.runner(pending):
            self.ledger.record(task, counts)
            done += task.cost
            self.progress(done, total)
        return [np.array([self.ledger.find(task) for task in plan]).sum(axis=0) for plan in plans]


@contextmanager
def open_engine(execution: Execution, settings: Mapping[str, Any]) -> Iterator[Engine]:
    """Start the workers and open any resume file.

    `settings` holds all that decides the results. A resume file must have been made with the same.
    """
    require(1 <= settings["reps"] <= MAX_REPS, f"--reps must lie between 1 and {MAX_REPS:,}.")
    run = execution.settings
    with (
        open_runner(run.jobs, run.scheduler, execution.tell) as runner,
        open_ledger(run.resume, settings) as ledger,
    ):
        yield Engine(runner, ledger, execution.progress)


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """Return Wilson's 95% interval for a simulated rate."""
    z = NormalDist().inv_cdf(0.975)
    centre = successes + z**2 / 2
    margin = z * math.sqrt(successes * (trials - successes) / trials + z**2 / 4)
    low = (centre - margin) / (trials + z**2)
    high = (centre + margin) / (trials + z**2)
    return (low if successes else 0.0), (high if successes < trials else 1.0)
