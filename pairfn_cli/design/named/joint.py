"""Several outcomes of the same pairs as one vector: each flip turns all of them.

With B an orthonormal basis of the outcomes' columns, pair × outcome, and f the signs:

    Q = ‖Bᵀ f‖², which orders the flips as Hotelling's T² does

Source: Hotelling (1931).
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import counted
from pairfn_cli.common.works import Cited
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Design, FpcaFits
from pairfn_cli.design.named.one_sample import OneSampleWords
from pairfn_cli.design.named.paired import Paired, PairedWords
from pairfn_cli.design.words import extension
from pairfn_cli.inference.flipped_scores import FlippedScores, canonical_order
from pairfn_cli.inference.relabellings import Flips
from pairfn_cli.inference.statistics import SumStatistic, unit_columns
from pairfn_cli.inference.testing import Scores, Verdict, flipped_verdict
from pairfn_cli.results.records import Comparison, DesignSummary
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.settings.methods import Score
from pairfn_cli.smoothing.fpca import MIN_TIMES


@dataclass(frozen=True, eq=False)
class Joint(Design):
    """`values` are the first outcome's, and `times` are those of any."""

    outcomes: Sequence[Paired]

    flips_differences = True

    @property
    def parts(self) -> Sequence[Paired]:
        return self.outcomes

    def describe(self, curves: Curves) -> DesignSummary:
        return self.parts[0].describe(curves)

    def smooth(self, settings: SmoothSettings) -> FpcaFits:
        if min(len(part.times) for part in self.parts) < MIN_TIMES[settings.smooth]:
            return []
        return [fit for part in self.parts for fit in part.smooth(settings)]

    @cached_property
    def differences(self) -> Floats:
        """Outcome × subject × time, 0 where missing."""
        differences = np.zeros((len(self.parts), self.values.shape[1], len(self.times)))
        for outcome_differences, part in zip(differences, self.parts, strict=True):
            outcome_differences[:, np.searchsorted(self.times, part.times)] = np.nan_to_num(
                part.subject_scores
            )
        return differences

    @property
    def n_by_time(self) -> Ints:
        """The pairs that have any outcome there."""
        seen = np.zeros(self.differences.shape[1:], dtype=bool)
        for part in self.parts:
            seen[:, np.searchsorted(self.times, part.times)] |= ~np.isnan(part.subject_scores)
        return np.asarray(seen.sum(axis=0))

    def observed(self, settings: InferenceSettings) -> FlippedScores:
        order = canonical_order(np.hstack([part.subject_scores for part in self.parts]))
        flips = Flips(settings.flips, settings.seed, order)
        return FlippedScores(self.differences, flips, statistic=SumStatistic(whitened=True))

    def scores(self, fits: FpcaFits, settings: InferenceSettings) -> Scores:
        each = (part.scores(fits[i : i + 1], settings) for i, part in enumerate(self.parts))
        double_ranks = np.array([outcome_scores.double_ranks[0] for outcome_scores in each])
        return _JointScores(replace(self.observed(settings), scores=double_ranks[..., None]))

    @property
    def differs_nowhere(self) -> bool:
        return all(part.differs_nowhere for part in self.parts)


@dataclass(frozen=True, eq=False)
class _JointScores(Scores):
    double_ranks: FlippedScores

    def verdicts(self, score: Score) -> list[Verdict]:
        ranks = self.double_ranks
        return [flipped_verdict(ranks, float(ranks.sizes(ranks.columns)[0]), ranks.p_value)]


def join_outcomes(
    outcomes: Mapping[str, Curves], design_of: Callable[[Curves], Paired], log: Log
) -> tuple[list[Curves], Joint]:
    common = set.intersection(*(set(curves.subjects) for curves in outcomes.values()))
    if len(common) <= len(outcomes):
        raise DataError(
            f"--joint needs fewer outcomes than pairs, but there are {len(outcomes)} outcomes and "
            f"{counted(len(common), 'pair')} with all of them. Give --value fewer."
        )
    if partial := [
        name for curves in outcomes.values() for name in curves.subjects if name not in common
    ]:
        log.warn("unpaired-subjects", "joint", subjects=list(dict.fromkeys(partial)))
    kept = [
        outcome.keeping(np.array([name in common for name in outcome.subjects]))
        for outcome in outcomes.values()
    ]
    parts = list(map(design_of, kept))
    design = Joint(
        parts[0].values, reduce(np.union1d, (curves.times for curves in kept)), 0.0, parts
    )
    vectors = unit_columns(design.differences.reshape(len(outcomes), -1).T)
    for name, left in zip(outcomes, np.diag(np.linalg.qr(vectors, mode="r")), strict=True):
        if abs(left) < 1e-5:
            log.warn("redundant-outcome", outcome=name)
    return kept, design


class JointWords(PairedWords):
    is_extension = True

    @property
    def directed(self) -> bool:
        return False

    def test_name(self, test: Comparison) -> tuple[str, str]:
        return f"joint test of {self.quantity.ranks}", "Q"

    @property
    def setting(self) -> list[str]:
        return ["All the outcomes were tested jointly, as one vector."]

    def test_method(self, test: Comparison) -> Cited:
        return extension(f"a Hotelling-type test of the outcomes' {self.quantity.ranks}")


class JointSampleWords(JointWords, OneSampleWords):
    """Several outcomes against a constant."""
