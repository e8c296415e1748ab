"""Groups of different subjects: shuffle the group labels, within strata if there are any."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, observed_mean
from pairfn_cli.common.settings import Alternative, InferenceSettings, Method
from pairfn_cli.design.base import Design, Fits
from pairfn_cli.inference import estimates, scores
from pairfn_cli.inference.columns import unit_columns
from pairfn_cli.inference.differences import Differences, tested_curves, tested_differences
from pairfn_cli.inference.effect import Interval, hodges_lehmann_shift, time_averaged_differences
from pairfn_cli.inference.rank_sum import MAX_EXACT_SUBJECTS, rank_sum_p
from pairfn_cli.inference.ranks import ranks_within
from pairfn_cli.inference.relabellings import Shuffles, contrast_rows
from pairfn_cli.inference.verdicts import Scores, Verdict, relabelled_p


@dataclass(frozen=True)
class Groups(Design):
    """A subject's curve is its difference curve or, with one condition, the curve itself."""

    group: Ints
    stratum: Ints
    turn: Floats  # for each subject, 1, or −1 to take its difference the other way round
    share: float = 1.0  # of the second group's lead that is the effect

    def tested(self, fits: Fits) -> Differences:
        fit = fits[0] if fits else None
        if len(self.values) == 1:
            return tested_curves(self.values, self.times, fit, self.magnitude)
        plain = tested_differences(self.values[None], self.times, fit, self.magnitude)
        return Differences(plain.values * self.turn[:, None], plain.tolerance, self.times)

    @cached_property
    def units(self) -> Floats:
        curves: Floats = self.tested([]).values[0]
        return curves

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.group)

    @property
    def directed(self) -> bool:
        return len(self.sizes) == 2

    @cached_property
    def _rows(self) -> Floats:
        """Row × group. Two groups are 1 / share apart, which makes the slope the effect."""
        if self.directed:
            return np.array([[-0.5 / self.share, 0.5 / self.share]])
        return contrast_rows(self.sizes.astype(np.float64))

    def centre(self, columns: Floats) -> Floats:
        return estimates.centre_within(columns, self.stratum)

    def relabellings(self, asked: int, seed: int) -> Shuffles:
        return Shuffles(
            asked,
            seed,
            self.group,
            self.stratum,
            self.order,
            lambda labels: self._rows.take(labels, axis=1),
        )

    def scores(self, fits: Fits, settings: InferenceSettings) -> Scores:
        return _GroupScores(self, self.tested(fits), settings)

    def smallest_p(self, alternative: Alternative, n_zero: int = 0) -> float:
        # Groups of one size can change places, and leave the statistic as it was.
        alike = math.prod(map(math.factorial, Counter(self.sizes.tolist()).values()))
        ways = 1 + (alternative == "two-sided") if self.directed else alike
        return min(ways / self.relabellings(1, 0).total, 1.0)

    def estimates(self, columns: Floats) -> estimates.Estimates:
        return estimates.of_groups(columns, self._rows[0, self.group], self.stratum)

    def leads(self) -> Floats:
        return self.centre(self.units) * (2.0 * self.group[:, None] - 1)

    def time_averages(self) -> Floats:
        if len(self.values) == 1:
            return scores.time_means(self.values[0], self.times)
        return time_averaged_differences(self.values, self.times) * self.turn

    def effect(self, alpha: float) -> tuple[Interval, float]:
        averages = self.time_averages()
        strata = [
            (
                self.share * averages[own & (self.group == 0)],
                self.share * averages[own & (self.group == 1)],
            )
            for own in self.stratum == np.unique(self.stratum)[:, None]
        ]
        cohen_d = float(self.estimates(averages[:, None]).cohen_d[0])
        return hodges_lehmann_shift(strata, alpha), cohen_d


@dataclass(frozen=True)
class _GroupScores(Scores):
    design: Groups
    tested: Differences
    settings: InferenceSettings

    @cached_property
    def ranks(self) -> Floats:
        """Time × subject: the rank among the m observed in the stratum, over m + 1."""
        values, stratum = self.tested.values[0], self.design.stratum
        observed = estimates.sums_within((~np.isnan(values)).astype(np.float64), stratum)[stratum]
        return ranks_within(values.T, self.tested.tolerance[0].T, stratum) / (observed.T + 1)

    @cached_property
    def double_ranks(self) -> Floats:
        weight, times = self.settings.weight, self.tested.times
        means = (
            scores.time_means(self.ranks.T, times)
            if weight == "time"
            else observed_mean(self.ranks)
        )
        return self._ranked(means, scores.score_tolerance(1, weight))

    def _ranked(self, means: Floats, tolerance: Floats) -> Floats:
        # A subject whose curves never meet says nothing, and so takes the middle.
        known = means[~np.isnan(means)]
        filled = np.nan_to_num(means, nan=float(np.median(known)) if len(known) else 0.0)
        return ranks_within(filled, tolerance, self.design.stratum)

    def verdicts(self, method: Method) -> list[Verdict]:
        ranks = (
            self.double_ranks
            if method == "sdrt"
            else self._ranked(*scores.tolerant_means(self.tested))
        )
        design, alternative, n = self.design, self.settings.alternative, len(ranks)
        second = design.group == 1
        if design.directed and not design.stratum.any():  # Wilcoxon's rank sum
            total, size = float(ranks[second].sum()), int(second.sum())
            null_mean = size * (n + 1) / 2
            p_method = "exact" if n <= MAX_EXACT_SUBJECTS else "approximate"
            biserial = 2 * (total - null_mean) / (size * (n - size)) if method == "sdrt" else None
            return [
                Verdict(
                    total, null_mean, 0, rank_sum_p(ranks, second, alternative), p_method, biserial
                )
            ]

        centred = ranks / (np.bincount(design.stratum)[design.stratum] + 1) - 0.5
        shuffles = design.relabellings(self.settings.flips, self.settings.seed)
        p_value = relabelled_p(centred[None], shuffles, alternative)
        if design.directed:  # van Elteren's sum
            return [
                Verdict(round(float(centred[second].sum()), 12), 0.0, 0, p_value, shuffles.p_method)
            ]
        between = float((np.bincount(design.group, centred) ** 2 / design.sizes).sum())
        kruskal_wallis = (n - 1) * between / (float(centred @ centred) or 1.0)
        return [Verdict(kruskal_wallis, None, 0, p_value, shuffles.p_method)]

    def omnibus_columns(self, data_set: int) -> tuple[Floats, Floats]:
        sizes = np.bincount(self.design.stratum)[self.design.stratum]
        columns = np.column_stack([self.double_ranks / (sizes + 1), self.ranks.T])
        unit = unit_columns(self.design.centre(columns)).T
        return unit[0], scores.weighted_times(unit[1:], self.tested.times, self.settings.weight)
