"""Several outcomes of the same pairs as one vector: each flip turns all of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints
from pairfn_cli.common.settings import Alternative, InferenceSettings, Method, SmoothSettings
from pairfn_cli.design.base import Design, Fits
from pairfn_cli.design.paired import Paired
from pairfn_cli.inference.columns import Observed
from pairfn_cli.inference.relabellings import Flips
from pairfn_cli.inference.verdicts import Scores, Verdict, relabelled_p
from pairfn_cli.smoothing.fpca import MIN_TIMES


@dataclass(frozen=True)
class Joint(Design):
    """`values` are the first outcome's, and `times` are those of any."""

    parts: Sequence[Paired]

    def smooth(self, settings: SmoothSettings) -> Fits:
        if min(len(part.times) for part in self.parts) < MIN_TIMES[settings.smooth]:
            return []
        return [fit for part in self.parts for fit in part.smooth(settings)]

    @cached_property
    def units(self) -> Floats:
        return np.hstack([part.units for part in self.parts])

    def places(self, part: Paired) -> Ints:
        return np.searchsorted(self.times, part.times)

    def centred(self) -> Floats:
        centred = np.zeros((len(self.parts), self.values.shape[1], len(self.times)))
        for own, part in zip(centred, self.parts, strict=True):
            own[:, self.places(part)] = part.centred()[0]
        return centred

    def relabellings(self, asked: int, seed: int) -> Flips:
        return Flips(asked, seed, self.order)

    def scores(self, fits: Fits, settings: InferenceSettings) -> Scores:
        each = (part.scores(fits[i : i + 1], settings) for i, part in enumerate(self.parts))
        double_ranks = np.array([one.double_ranks[0] for one in each])
        return _JointScores(
            Observed(double_ranks[..., None], self.relabellings(settings.flips, settings.seed))
        )

    def smallest_p(self, alternative: Alternative, n_zero: int = 0) -> float:
        return self.parts[0].smallest_p(alternative, n_zero)


@dataclass(frozen=True)
class _JointScores(Scores):
    double_ranks: Observed

    def verdicts(self, method: Method) -> list[Verdict]:
        ranks, flips = self.double_ranks, self.double_ranks.relabellings
        p_value = relabelled_p(ranks.columns[0], flips, "two-sided")
        n_zero = int((~ranks.centred.any(axis=(0, 2))).sum())
        return [
            Verdict(float(ranks.sizes(ranks.columns)[0]), None, n_zero, p_value, flips.p_method)
        ]
