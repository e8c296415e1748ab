"""Meyer's three tests of paired curves, on a batch of data sets.

With n pairs and S times, D_i(s) is pair i's treatment minus its control at time s. Each test gives
a pair one score, and tests whether the scores are symmetric about 0:

    sdrt      d_i = mean over s of  sign D_i(s) · rank of |D_i(s)| among the pairs
              W = Σ rank of |d_i|, over the d_i > 0, with null mean n(n + 1)/4
    fst-int   d_i = ∫ D_i(s) ds,    U = the number of d_i > 0, with null mean n/2
    fst-suff  d_i = Σ_s sign D_i(s),  U likewise

The steps of sdrt: `differences.py` makes D from the fitted curves, `ranks.py` ranks it at each
time, `scores.py` averages and ranks again, `signed_rank_tests` below gives W, and `nulls.py` its p.

Arrays are batch × pair × time, and a file is a batch of one.
Source: Meyer, Sign and signed rank tests for paired functions. W is as in its Table 3.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Floats, rescaled_times
from pairfn_cli.inference import nulls, scores
from pairfn_cli.inference.differences import Differences
from pairfn_cli.inference.omnibus import RankColumns
from pairfn_cli.inference.ranks import ranks_at_each_time
from pairfn_cli.inference.testing import Scores, Verdict
from pairfn_cli.settings.analysis import Alternative, Weight
from pairfn_cli.settings.methods import Score


@dataclass(frozen=True, eq=False)
class PairedScores(Scores):
    """The paper's scores of each pair's difference curve."""

    differences: Differences
    alternative: Alternative = "two-sided"
    weight: Weight = "samples"

    def verdicts(self, score: Score) -> list[Verdict]:
        if score == "sum of signs":
            return sign_tests(scores.sign_sums(self.differences, self.weight), self.alternative)
        if score == "integral":
            rescaled = replace(self.differences, times=rescaled_times(self.differences.times))
            return sign_tests(scores.integrals(rescaled), self.alternative)
        return signed_rank_tests(self.double_ranks, self.alternative)

    @cached_property
    def ranks(self) -> Floats:
        """The first ranking: the pairs' signed ranks at each time, batch × time × pair."""
        return ranks_at_each_time(self.differences)

    @cached_property
    def double_ranks(self) -> Floats:
        """The second ranking: the signed rank of each pair's mean signed rank, batch × pair."""
        means = scores.mean_signed_ranks(self.differences, self.ranks, self.weight)
        return scores.rank_scores(means, self.weight)

    def omnibus_columns(self, data_set: int) -> RankColumns:
        weights = scores.time_weights(self.differences.times, self.weight)
        return RankColumns(
            self.double_ranks[data_set][None, None], self.ranks[data_set][:, None], weights
        )


def sign_tests(pair_scores: Floats, alternative: Alternative) -> list[Verdict]:
    """Run the sign test on each row of batch × pair. Zero scores are dropped and counted."""
    positives = (pair_scores > 0).sum(axis=1).tolist()
    sizes = (pair_scores != 0).sum(axis=1).tolist()
    n_pairs = pair_scores.shape[1]
    return [
        Verdict(u, n / 2, n_pairs - n, nulls.sign_test_p(u, n, alternative), "exact")
        for u, n in zip(positives, sizes, strict=True)
    ]


def signed_rank_tests(double_ranks: Floats, alternative: Alternative) -> list[Verdict]:
    """Run the signed rank test on each row of signed midranks, batch × pair."""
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
