"""Run any of the four tests on a batch of data sets. `pairfn test` is a batch of one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.settings import Alternative, InferenceSettings, Method
from pairfn_cli.inference import nulls, scores
from pairfn_cli.inference.differences import Differences, observed_differences
from pairfn_cli.inference.flips import Flips
from pairfn_cli.inference.omnibus import omnibus_test
from pairfn_cli.inference.ranks import ranks_at_each_time


class Verdict(NamedTuple):
    statistic: float
    null_mean: float | None
    n_zero: int
    p_value: float
    p_method: str
    rank_biserial: float | None = None


def run_tests(
    values: Floats, tested: Differences, settings: InferenceSettings, seeds: Sequence[int]
) -> dict[Method, list[Verdict]]:
    """Test `tested`, the differences of `values`. `seeds` drive each data set's sign flips."""
    methods, alternative = settings.methods, settings.alternative
    verdicts: dict[Method, list[Verdict]] = {}
    if "fst-int" in methods:
        verdicts["fst-int"] = sign_tests(scores.integrals(tested), alternative)
    if "fst-suff" in methods:
        verdicts["fst-suff"] = sign_tests(scores.sign_sums(tested), alternative)
    if "sdrt" in methods or "omnibus" in methods:
        ranks = ranks_at_each_time(tested)
        double_ranks = scores.rank_scores(scores.mean_signed_ranks(tested, ranks))
    if "sdrt" in methods:
        verdicts["sdrt"] = signed_rank_tests(double_ranks, alternative)
    if "omnibus" in methods:
        observed = observed_differences(values, tested.times).values
        n_pairs = values.shape[2]
        verdicts["omnibus"] = [
            _omnibus(double_ranks[i], ranks[i], observed[i], Flips(n_pairs, settings.flips, seed))
            for i, seed in enumerate(seeds)
        ]
    return {method: verdicts[method] for method in methods}


def sign_tests(pair_scores: Floats, alternative: Alternative) -> list[Verdict]:
    """U, the number of positive scores, for each row. Zero scores are dropped and counted."""
    positives = (pair_scores > 0).sum(axis=1).tolist()
    sizes = (pair_scores != 0).sum(axis=1).tolist()
    n_pairs = pair_scores.shape[1]
    return [
        Verdict(u, n / 2, n_pairs - n, nulls.sign_test_p(u, n, alternative), "exact")
        for u, n in zip(positives, sizes, strict=True)
    ]


def signed_rank_tests(double_ranks: Floats, alternative: Alternative) -> list[Verdict]:
    """W, the sum of the positive ranks, for each row of signed midranks."""
    sums = np.maximum(double_ranks, 0).sum(axis=1).tolist()
    zeros = (double_ranks == 0).sum(axis=1).tolist()
    verdicts = []
    for w, n_zero, ranks in zip(sums, zeros, np.sort(np.abs(double_ranks), axis=1), strict=True):
        n = len(ranks) - n_zero
        null_mean = n * (n + 1) / 4
        p_value = nulls.signed_rank_p(w, ranks[n_zero:], alternative)
        p_method = "exact" if n <= nulls.MAX_EXACT_PAIRS else "approximate"
        rank_biserial = (w - null_mean) / null_mean if n else None
        verdicts.append(Verdict(w, null_mean, n_zero, p_value, p_method, rank_biserial))
    return verdicts


def _omnibus(double_ranks: Floats, ranks: Floats, observed: Floats, flips: Flips) -> Verdict:
    statistic, p_value = omnibus_test(double_ranks, ranks, observed, flips)
    silent_pairs = ~ranks.any(axis=0) & ~(np.abs(observed) > 0).any(axis=1)
    return Verdict(statistic, None, int(silent_pairs.sum()), p_value, flips.p_method)
