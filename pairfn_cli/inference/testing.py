"""Run any of the tests on a batch of data sets. `pairfn test` is a batch of one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.omnibus import RankColumns, omnibus_test
from pairfn_cli.inference.relabellings import Shuffles
from pairfn_cli.settings.analysis import Alternative, Resampling
from pairfn_cli.settings.methods import METHODS, OMNIBUS, SCAN, Score


class Verdict(NamedTuple):
    """The outcome of one test on one data set."""

    statistic: float
    null_mean: float | None  # None where the statistic has no direction
    n_zero: int
    p_value: float
    p_method: str
    rank_biserial: float | None = None
    resampling: Resampling = "sign-flips"


class Scores(ABC):
    """The curves of each data set, scored as their design asks."""

    @abstractmethod
    def verdicts(self, score: Score) -> list[Verdict]:
        """Run the test that gives each subject this score, once for each data set."""

    def omnibus_columns(self, data_set: int) -> RankColumns:
        raise NotImplementedError


def run_tests(
    methods: Sequence[str],
    scores: Callable[[], Scores],
    observed: Callable[[], Iterable[FlippedScores]],
) -> dict[str, list[Verdict]]:
    """Return each method's verdict on each data set.

    `scores` and `observed` are called only if some method needs them.
    """
    scores = cache(scores)
    verdicts = {}
    for name in methods:
        if score := METHODS[name].score:
            verdicts[name] = scores().verdicts(score)
        else:
            test = _FLIPPED_TESTS[name]
            verdicts[name] = [
                test(flipped, scores, data_set) for data_set, flipped in enumerate(observed())
            ]
    return verdicts


def flipped_verdict(
    observed: FlippedScores, statistic: float, p_value: float, uninformative: Bools | None = None
) -> Verdict:
    """Return the verdict of a sign-flip test whose p-value is already known."""
    n_zero = int((observed.uninformative if uninformative is None else uninformative).sum())
    return Verdict(statistic, None, n_zero, p_value, observed.p_method, None, observed.resampling)


def shuffled_verdict(
    shuffles: Shuffles,
    scores: Floats,
    statistic: float,
    alternative: Alternative,
    null_mean: float | None = None,
) -> Verdict:
    """Run a permutation test on centred scores, and return its verdict."""
    p_value = shuffles.p_value(scores, alternative)
    return Verdict(statistic, null_mean, 0, p_value, shuffles.p_method(), None, "shuffles")


def _scan(observed: FlippedScores, scores: Callable[[], Scores], data_set: int) -> Verdict:
    from pairfn_cli.inference.scan import scan

    found = scan(observed)
    return flipped_verdict(observed, found.least_p, float(found.p_adjusted.min()))


def _omnibus(observed: FlippedScores, scores: Callable[[], Scores], data_set: int) -> Verdict:
    ranks = scores().omnibus_columns(data_set)
    uninformative = observed.uninformative & ~ranks.by_time.any(axis=(0, 1))
    return flipped_verdict(observed, *omnibus_test(ranks, observed), uninformative)


_FLIPPED_TESTS = {SCAN.name: _scan, OMNIBUS.name: _omnibus}
