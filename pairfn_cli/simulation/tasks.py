"""Units of simulation work. A task's answer depends on the task alone, not on where it runs."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from threadpoolctl import threadpool_limits

from pairfn_cli.common.arrays import Floats, Ints, blocks
from pairfn_cli.design.base import halves
from pairfn_cli.design.named.paired import Paired
from pairfn_cli.inference.differences import tested_differences
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.paper_tests import PairedScores
from pairfn_cli.inference.testing import run_tests
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.settings.methods import METHODS
from pairfn_cli.simulation.model import Model
from pairfn_cli.simulation.pilot import Pilot
from pairfn_cli.smoothing.fpca import smooth

# These fix the random streams and the tasks' keys: changing one needs a new resume format.
_MAX_BATCH_VALUES = 400_000  # enough to spread numpy's overhead, few enough to stay in cache
_MAX_BATCH_COVARIANCES = 16_000_000
_MAX_BATCH = 64
_MAX_TASK_VALUES = 8_000_000  # about a second, which is what an interruption can cost
_MAX_TASK_DATA_SETS = 500

Counts = list[list[int]]  # rejections, effect × method


@dataclass(frozen=True)
class Experiment:
    """`reps` null data sets from one source, each tested under every one of `effects`."""

    name: str
    source: Model | Pilot
    effects: Floats  # effect × time
    smoothing: SmoothSettings
    inference: InferenceSettings
    reps: int

    @property
    def values_per_data_set(self) -> int:
        return 2 * self.source.n * len(self.effects[0])

    @property
    def batch_size(self) -> int:
        covariances: int = _MAX_BATCH_COVARIANCES // self.effects.shape[1] ** 2
        return max(min(_MAX_BATCH_VALUES // self.values_per_data_set, covariances, _MAX_BATCH), 1)

    def tasks(self) -> Iterator["Task"]:
        """Cut the replicates into tasks, each a whole number of batches."""
        data_sets = min(_MAX_TASK_VALUES // self.values_per_data_set, _MAX_TASK_DATA_SETS)
        if not all(METHODS[name].from_paper for name in self.inference.methods):
            data_sets //= 4
        batches = max(data_sets // (len(self.effects) * self.batch_size), 1)
        for span in blocks(self.reps, batches * self.batch_size):
            yield Task(self, span.start, span.stop)


@dataclass(frozen=True)
class Task:
    """The replicates from `start` up to `stop` of one experiment."""

    experiment: Experiment
    start: int
    stop: int

    @property
    def key(self) -> str:
        return f"{self.experiment.name}:{self.start}-{self.stop}"

    @property
    def cost(self) -> int:
        """A number roughly proportional to the task's run time, to estimate the time left."""
        experiment = self.experiment
        return (
            (self.stop - self.start)
            * len(experiment.effects)
            * (experiment.values_per_data_set + 5_000)
        )

    def run(self) -> Counts:
        """Draw and test the task's data sets, and return the rejections as effect × method."""
        _prepare_process()
        experiment = self.experiment
        source = experiment.source
        times = experiment.source.times
        counts = np.zeros((len(experiment.effects), len(experiment.inference.methods)), dtype=int)
        for first in range(self.start, self.stop, experiment.batch_size):
            generator = random_stream(experiment.inference.seed, source.identity, first)
            values = source.draw(generator, min(experiment.batch_size, self.stop - first))
            seeds = generator.integers(2**62, size=len(values)).tolist()
            untreated = values[:, 1].copy()
            for tally, effect in zip(counts, experiment.effects, strict=True):
                np.add(untreated, effect, out=values[:, 1])
                one_curve = isinstance(source, Pilot) and source.one_curve
                tested = halves(values[:, 1] - values[:, 0]) if one_curve else values
                tally += _rejections(tested, times, experiment, seeds)
        rejections: Counts = counts.tolist()
        return rejections


Runner = Callable[[Sequence[Task]], Iterator[tuple[Task, Counts]]]


def random_stream(seed: int, identity: str, first_replicate: int) -> np.random.Generator:
    """Return the random generator of one batch, which depends only on these arguments."""
    digest = hashlib.sha256(f"{seed}/{identity}/{first_replicate}".encode()).digest()
    return np.random.Generator(np.random.SFC64(int.from_bytes(digest)))


def _rejections(values: Floats, times: Floats, experiment: Experiment, seeds: list[int]) -> Ints:
    """Count each method's rejections in a batch, data set × condition × pair × time."""
    seen = np.asarray(~np.isnan(values).all(axis=(1, 2)))
    if not seen.all():  # a time at which nobody is observed is dropped, as it is from a file
        each = zip(values, seen, seeds, strict=True)
        counts: Ints = np.sum(
            [
                _rejections(
                    data_set[None, ..., observed_times], times[observed_times], experiment, [seed]
                )
                for data_set, observed_times, seed in each
            ],
            axis=0,
        )
        return counts
    inference = experiment.inference

    def scores() -> PairedScores:
        tested = tested_differences(values, times, smooth(values, times, experiment.smoothing))
        return PairedScores(tested, inference.alternative, inference.weight)

    def observed() -> Iterator[FlippedScores]:
        for data_set, seed in zip(values, seeds, strict=True):
            yield Paired(data_set, times, 0.0).observed(replace(inference, seed=seed))

    verdicts = run_tests(inference.methods, scores, observed).values()
    alpha = inference.alpha
    return np.array([sum(verdict.p_value <= alpha for verdict in batch) for batch in verdicts])


@cache
def _prepare_process() -> None:
    # The processes already fill the cores, and one thread adds in the same order everywhere.
    threadpool_limits(limits=1)
    # Once it has freed a block this large, glibc keeps freed memory instead of returning it to the
    # kernel after every batch, which would cost a quarter of the run in page faults.
    np.empty(30 << 20, dtype=np.uint8)
