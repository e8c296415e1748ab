"""Run any of the tests on a batch of data sets. `pairfn test` is a batch of one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.settings import Alternative, Method
from pairfn_cli.inference.columns import TIE, Observed, column_sizes
from pairfn_cli.inference.omnibus import omnibus_test
from pairfn_cli.inference.relabellings import Flips, Relabellings
from pairfn_cli.inference.scan import scan


class Verdict(NamedTuple):
    statistic: float
    null_mean: float | None  # None where the statistic has no direction
    n_zero: int
    p_value: float
    p_method: str
    rank_biserial: float | None = None


class Scores(ABC):
    """The curves of each data set, scored as their design asks."""

    @abstractmethod
    def verdicts(self, method: Method) -> list[Verdict]:
        """Of `sdrt` or a sign test."""

    def omnibus_columns(self, data_set: int) -> tuple[Floats, Floats]:
        """The double ranks of the units, and their ranks at each time: time × unit."""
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
            verdicts[method] = [_omnibus(*scored.omnibus_columns(i), one) for i, one in each]
        else:
            verdicts[method] = scored.verdicts(method)
    return verdicts


def relabelled_p(columns: Floats, relabellings: Relabellings, alternative: Alternative) -> float:
    """Of the weighted sum of one column of centred scores, outcome × unit."""
    turned = -columns[None] if alternative == "less" else columns[None]
    sizes = np.concatenate(
        [
            column_sizes(turned, weights, alternative == "two-sided")[0]
            for _, weights in relabellings
        ]
    )
    return float(np.mean(sizes >= sizes[0] - TIE * np.abs(sizes).mean()))


def _scan(observed: Observed) -> Verdict:
    found = scan(observed)
    p_value = float(found.p_adjusted.min())
    return Verdict(found.least_p, None, _silent(observed), p_value, observed.relabellings.p_method)


def _omnibus(double_ranks: Floats, ranks: Floats, observed: Observed) -> Verdict:
    statistic, p_value = omnibus_test(double_ranks, ranks, observed)
    n_zero = _silent(observed, ranks)
    return Verdict(statistic, None, n_zero, p_value, observed.relabellings.p_method)


def _silent(observed: Observed, ranks: Floats | None = None) -> int:
    """The pairs that no flip can change. Under shuffles a score of 0 counts like any other."""
    if not isinstance(observed.relabellings, Flips):
        return 0
    silent = ~observed.centred.any(axis=(0, 2))
    return int((silent if ranks is None else silent & ~ranks.any(axis=0)).sum())
