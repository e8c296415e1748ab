"""Run any of the tests on a batch of data sets. `pairfn test` is a batch of one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.inference.flipped_scores import Observed
from pairfn_cli.inference.omnibus import RankColumns, omnibus_test
from pairfn_cli.inference.relabellings import Shuffles
from pairfn_cli.inference.scan import scan
from pairfn_cli.settings.analysis import Alternative, Method, Resampling


class Verdict(NamedTuple):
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
    def verdicts(self, method: Method) -> list[Verdict]:
        """Of `sdrt` or a sign test."""

    def omnibus_columns(self, data_set: int) -> RankColumns:
        raise NotImplementedError


def run_tests(
    methods: Sequence[Method],
    scores: Callable[[], Scores],
    observed: Callable[[], Iterable[Observed]],
) -> dict[Method, list[Verdict]]:
    """Neither the scores nor the observed columns are made unless a method needs them."""
    scored = scores() if set(methods) - {"scan"} else None
    verdicts: dict[Method, list[Verdict]] = {}
    for method in methods:
        if scored is None or method == "scan":
            verdicts[method] = list(map(_scan, observed()))
        elif method == "omnibus":
            each = enumerate(observed())
            verdicts[method] = [_omnibus(scored.omnibus_columns(i), one) for i, one in each]
        else:
            verdicts[method] = scored.verdicts(method)
    return verdicts


def flipped_verdict(
    observed: Observed, statistic: float, p_value: float, silent: Bools | None = None
) -> Verdict:
    n_zero = int((observed.silent if silent is None else silent).sum())
    return Verdict(statistic, None, n_zero, p_value, observed.p_method, None, observed.resampling)


def shuffled_verdict(
    shuffles: Shuffles,
    scores: Floats,
    statistic: float,
    alternative: Alternative,
    null_mean: float | None = None,
) -> Verdict:
    p_value = shuffles.p_value(scores, alternative)
    return Verdict(statistic, null_mean, 0, p_value, shuffles.p_method(), None, "shuffles")


def _scan(observed: Observed) -> Verdict:
    found = scan(observed)
    return flipped_verdict(observed, found.least_p, float(found.p_adjusted.min()))


def _omnibus(ranks: RankColumns, observed: Observed) -> Verdict:
    silent = observed.silent & ~ranks.by_time.any(axis=(0, 1))
    return flipped_verdict(observed, *omnibus_test(ranks, observed), silent)
