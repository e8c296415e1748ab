"""Groups of different subjects. The rank tests shuffle the groups, within strata if any.

X_i is subject i's difference curve or, with one condition, the curve itself. It is ranked at each
time, averaged over time and ranked again, giving r_i. With c_i = r_i/(m + 1) − ½ in a stratum of m:

    two groups   R = Σ r_i in the second group; with strata, V = Σ c_i there
    more         H = (n − 1) Σ_g (Σ c_i in g)² / n_g / Σ c_i²

Values are condition × subject × time.
Source: Wilcoxon (1945); van Elteren (1960); Kruskal and Wallis (1952); Meyer, for double ranks.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, observed_mean
from pairfn_cli.common.errors import DataError, TooFewSubjectsError
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import counted, in_words, listing, quoted, quoted_listing
from pairfn_cli.common.works import Cited
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Contrast, FpcaFits, Samples, compared_values
from pairfn_cli.design.regression_design import RegressionDesign
from pairfn_cli.design.words import Levels, Words, extension
from pairfn_cli.inference import scores
from pairfn_cli.inference.differences import Differences, tested_curves, tested_differences
from pairfn_cli.inference.effect import (
    EffectEstimate,
    ShiftEstimate,
    TiedEstimate,
    are_tied,
)
from pairfn_cli.inference.estimates import centre_within
from pairfn_cli.inference.flipped_scores import canonical_order
from pairfn_cli.inference.omnibus import RankColumns
from pairfn_cli.inference.rank_sum import MAX_EXACT_SUBJECTS, rank_sum_p
from pairfn_cli.inference.ranks import ranks_over_times
from pairfn_cli.inference.regression import Regression, indicators
from pairfn_cli.inference.relabellings import Shuffles, by_label, contrast_rows
from pairfn_cli.inference.screens import clear_spread
from pairfn_cli.inference.spans import own_spans_mislead
from pairfn_cli.inference.testing import Scores, Verdict, shuffled_verdict
from pairfn_cli.results.picture import CurvesByGroup, DrawnCurves
from pairfn_cli.results.records import Comparison, DesignSummary
from pairfn_cli.settings.analysis import Alternative, InferenceSettings
from pairfn_cli.settings.methods import METHODS, Score
from pairfn_cli.settings.values import Clause

_RANK_TESTS = {
    "R": ("rank sum", "Wilcoxon's rank-sum test"),
    "V": ("van Elteren", "van Elteren's stratified rank test"),
    "H": ("Kruskal-Wallis", "the Kruskal-Wallis test"),
}


@dataclass(frozen=True, eq=False)
class Groups(RegressionDesign):
    """A subject's curve is its difference curve or, with one condition, the curve itself."""

    group: Ints
    stratum: Ints

    share: ClassVar[float] = 1.0  # of the second group's lead that is the effect

    @classmethod
    def of(cls, curves: Curves) -> "Groups":
        assert curves.group is not None
        require_groups(curves)
        values, magnitude = compared_values(curves)
        return cls(values, curves.times, magnitude, curves.group, np.zeros_like(curves.group))

    def describe(self, curves: Curves) -> DesignSummary:
        sizes = dict(zip(curves.groups, self.sizes.tolist(), strict=True))
        return DesignSummary(
            kind="groups", conditions=curves.named_levels, sizes=sizes, column=curves.column
        )

    @property
    def orientation(self) -> Floats:
        """For each subject, 1, or −1 to take its difference the other way round."""
        return np.ones(len(self.group))

    def tested(self, fits: FpcaFits) -> Differences:
        fit = fits[0] if fits else None
        if len(self.values) == 1:
            return tested_curves(self.values, self.times, fit, self.magnitude)
        plain = tested_differences(self.values[None], self.times, fit, self.magnitude)
        return Differences(plain.values * self.orientation[:, None], plain.tolerance, self.times)

    @cached_property
    def responses(self) -> Floats:
        return self.tested([]).values.swapaxes(0, 1)

    @cached_property
    def response_magnitude(self) -> float:
        return max(self.magnitude, float(np.nanmax(np.abs(self.values))))

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.group)

    @property
    def independent_groups(self) -> list[Bools]:
        return [self.group == group for group in range(len(self.sizes))]

    @property
    def compared_curves(self) -> list[Bools]:
        return [members[:, None] for members in self.independent_groups]

    @cached_property
    def _rows(self) -> Floats:
        """Row × group. Two groups are 1 / share apart, which makes the slope the effect."""
        if len(self.sizes) == 2:
            return np.array([[-0.5 / self.share, 0.5 / self.share]])
        return contrast_rows(self.sizes.astype(np.float64))

    @cached_property
    def regression(self) -> Regression:
        tested = self._rows.T[self.group]
        strata = indicators(self.stratum)
        return Regression(tested[:, None], strata[:, None], np.ones((len(tested), 1)), within=False)

    @cached_property
    def _order(self) -> Ints:
        return canonical_order(centre_within(self.responses[:, 0], self.stratum))

    def shuffles(self, settings: InferenceSettings) -> Shuffles:
        weigh = by_label(self._rows)
        return Shuffles(settings.flips, settings.seed, self.group, self.stratum, self._order, weigh)

    def scores(self, fits: FpcaFits, settings: InferenceSettings) -> Scores:
        return _GroupScores(self, self.tested(fits), settings)

    def smallest_p(self, method: str, alternative: Alternative, n_zero: int = 0) -> float:
        if not METHODS[method].from_paper:
            return super().smallest_p(method, alternative, n_zero)
        # Groups of one size can change places, and leave the statistic as it was.
        ways = math.prod(map(math.factorial, Counter(self.sizes.tolist()).values()))
        if self.contrast:
            ways = 2 if alternative == "two-sided" else 1
        return min(ways / self.shuffles(InferenceSettings()).total, 1.0)

    @property
    def contrast(self) -> Contrast | None:
        return self if len(self.sizes) == 2 else None

    @cached_property
    def _departures(self) -> Floats:
        """Each subject's curve less the mean curve, which dropout would turn into a difference."""
        curves: Floats = self.responses[:, 0]
        return curves - observed_mean(curves) if np.isnan(curves).any() else curves

    @cached_property
    def curves_stop(self) -> bool:
        return not self.averaged_times.all() or own_spans_mislead(
            self.responses.swapaxes(0, 1), self.times, lambda: (self.mean, self.jackknife_effect)
        )

    @cached_property
    def _time_averages(self) -> Floats:
        """A curve that stops early keeps its distance from its group's mean curve."""
        if self.curves_stop:
            used = self.averaged_times
            residuals = scores.time_means(self.full_residuals[:, 0, used], self.times[used])
            averages: Floats = (
                self.jackknife_effect.estimate * self._rows[0, self.group] + residuals
            )
            return averages
        return scores.time_means(self._departures, self.times)

    @cached_property
    def widens_interval(self) -> bool:
        """The rank-sum interval is too short where the smaller group varies more."""
        if len(self.sizes) != 2 or self.sizes[0] == self.sizes[1] or self.curves_stop:
            return False
        spread = clear_spread(
            {str(group): self.responses[self.group == group, 0] for group in (0, 1)}
        )
        return spread is not None and spread.wider == str(self.sizes.argmin())

    @cached_property
    def effect(self) -> EffectEstimate:
        return self.quantity.estimator(self._effect_by_ranks, lambda: self.jackknife_effect)

    def _effect_by_ranks(self) -> EffectEstimate:
        if self.curves_stop:
            return self.jackknife_effect
        averages = self.share * self._time_averages
        strata = [
            (averages[members & (self.group == 0)], averages[members & (self.group == 1)])
            for members in self.stratum == np.unique(self.stratum)[:, None]
        ]
        ranked = ShiftEstimate(strata, self.widens_interval)
        if are_tied(averages, self.response_magnitude):
            return TiedEstimate(ranked, self.jackknife_effect)
        return ranked

    def cohen_d(self, times: slice | None = None) -> float:
        averages = (
            self._time_averages
            if times is None
            else observed_mean(self._departures[:, times], axis=1)
        )
        return float(self.regression.cohen_d(averages[:, None, None])[0])

    @property
    def cohen_d_by_time(self) -> Floats:
        return self.regression.cohen_d(self.responses)

    def samples(self, curves: Curves) -> Samples:
        return Samples(groups=self.split(self.responses[:, 0], curves))

    def draw(self, curves: Curves, fits: FpcaFits) -> DrawnCurves:
        if len(self.values) > 1:
            return super().draw(curves, fits)
        [tested] = self.drawn(fits)
        differences = self.split(tested - observed_mean(tested), curves)
        return DrawnCurves(
            self.split(tested, curves), differences, bool(fits), "grand mean", of_groups=True
        )

    def split(self, values: Floats, curves: Curves) -> CurvesByGroup:
        return {name: values[self.group == group] for group, name in enumerate(curves.groups)}


@dataclass(frozen=True, eq=False)
class _GroupScores(Scores):
    design: Groups
    tested: Differences
    settings: InferenceSettings

    @cached_property
    def ranks(self) -> Floats:
        return ranks_over_times(self.tested, self.design.stratum)

    @cached_property
    def double_ranks(self) -> Floats:
        return scores.double_ranks(
            self.ranks, self.tested.times, self.settings.weight, self.design.stratum
        )

    def _centred(self, ranks: Floats) -> Floats:
        stratum = self.design.stratum
        return ranks / (np.bincount(stratum)[stratum] + 1) - 0.5

    def verdicts(self, score: Score) -> list[Verdict]:
        design = self.design
        alternative = self.settings.alternative
        if score == "double ranks":
            ranks = self.double_ranks
        else:
            ranks = scores.rank_means(*scores.tolerant_means(self.tested), design.stratum)
        second = design.group == 1
        n = len(ranks)
        if design.contrast and not design.stratum.any():  # Wilcoxon's rank sum
            total = float(ranks[second].sum())
            size = int(second.sum())
            null_mean = size * (n + 1) / 2
            p_value = rank_sum_p([ranks], [second], alternative)
            p_method = "exact" if n <= MAX_EXACT_SUBJECTS else "approximate"
            biserial = (
                2 * (total - null_mean) / (size * (n - size)) if score == "double ranks" else None
            )
            return [Verdict(total, null_mean, 0, p_value, p_method, biserial, "shuffles")]

        centred = self._centred(ranks)
        shuffles = design.shuffles(self.settings)
        if design.contrast:  # van Elteren's sum
            total = round(float(centred[second].sum()), 12)
            return [shuffled_verdict(shuffles, centred, total, alternative, null_mean=0.0)]
        between = float((np.bincount(design.group, centred) ** 2 / design.sizes).sum())
        kruskal_wallis = (n - 1) * between / (float(centred @ centred) or 1.0)
        return [shuffled_verdict(shuffles, centred, kruskal_wallis, alternative)]

    def omnibus_columns(self, data_set: int) -> RankColumns:
        double = self._centred(self.double_ranks)[:, None, None]
        return self.design.rank_columns(double, self.ranks[:, None], self.settings.weight)


def require_groups(curves: Curves) -> None:
    assert curves.group is not None
    column = curves.column
    if len(curves.groups) < 2:
        raise DataError(
            f"column {quoted(column)} holds only one group, {quoted_listing(curves.groups)}, and "
            "--between needs two. Check it, and any --where or --by."
        )
    sizes = dict(
        zip(
            curves.groups,
            np.bincount(curves.group, minlength=len(curves.groups)).tolist(),
            strict=True,
        )
    )
    for name, size in sizes.items():
        if size < 2:
            others = [other for other in sizes if sizes[other] >= 2]
            remedy = "Check that the column holds each subject's group."
            if 2 <= len(others) <= 12:
                remedy = f"Compare the others with {flags(between=Clause(column, tuple(others)))}"
            raise TooFewSubjectsError(
                f"group {quoted(name)} has {counted(size, 'subject')} with values to compare, and "
                "--between needs at least 2 in each group.",
                remedy,
            )


class RankSumWords(Words):
    """The words of the designs that rank subjects in groups."""

    def _letter(self, test: Comparison) -> str:
        """Name the statistic. Only van Elteren's sum over strata is centred on 0."""
        if not self.directed:
            return "H"
        return "V" if test.null_mean == 0 else "R"

    def test_name(self, test: Comparison) -> tuple[str, str]:
        letter = self._letter(test)
        doubly = METHODS[test.method].score == "double ranks"
        name = _RANK_TESTS[letter][0]
        of_curves = f"{name}, {'doubly ranked' if doubly else 'time averages'}"
        return self.quantity.choose(of_curves, name), letter

    def test_method(self, test: Comparison) -> Cited:
        name = _RANK_TESTS[self._letter(test)][1]
        of_curves = Cited(f"{name} of the time averages")
        if METHODS[test.method].score == "double ranks":
            of_curves = extension(f"{name} of double ranks")
        return self.quantity.choose(of_curves, Cited(name))


class GroupWords(RankSumWords):
    @property
    def levels(self) -> Levels:
        design = self.about.design
        return Levels(list(design.sizes), design.column or "group", are_groups=True)

    @property
    def _of_pairs(self) -> bool:
        """Whether the groups are compared on each subject's difference."""
        return len(self.about.design.conditions) == 2

    @property
    def _measure(self) -> str:
        """What the groups are compared on, for a table."""
        about = self.about
        if self._of_pairs:
            return self.quantity.minus(*about.design.conditions[::-1])
        name = "".join(about.design.conditions)
        curve = self.conditions.spoken[0] if name else self.quantity.measured or "the value"
        return f"the change in {curve}" if about.preparation.change else curve

    def compared(self, what: str | None) -> str | None:
        if not self._of_pairs:
            return self.for_condition(what)
        control, treatment = self.conditions.spoken
        contrast = self.quantity.minus_in_words(treatment, control)
        noun = "ratio of" if self.quantity.in_ratios else "difference in"
        return f"the {f'{noun} {what}' if what else self.quantity.difference} ({contrast})"

    @property
    def effect_name(self) -> str:
        if not self._of_pairs:
            return super().effect_name
        return f"{super().effect_name} in that {self.quantity.difference}"

    def difference(self, what: str | None) -> str:
        compared = self.compared(what)
        return f"difference {self.levels.between}{f' in {compared}' if compared else ''}"

    @property
    def name(self) -> str:
        design = self.about.design
        if self.directed:
            return self.contrast if self._of_pairs else self.mean_title
        within = self._measure if self._of_pairs else "".join(design.conditions)
        return f"{within} by {design.column}".strip()

    @property
    def directed(self) -> bool:
        return len(self.about.design.sizes) == 2

    @property
    def contrast(self) -> str:
        groups = self.mean_title if self.directed else f"the levels of {self.about.design.column}"
        return f"{groups}, in {self._measure}"

    @property
    def mean_title(self) -> str:
        first, second, *_ = self.about.design.sizes
        return self.quantity.minus(second, first)

    @property
    def facts(self) -> list[tuple[str, str]]:
        return [("Groups", listing(f"{name} ({n})" for name, n in self.about.design.sizes.items()))]

    @property
    def sizes(self) -> str:
        sizes = enumerate(self.about.design.sizes.values())
        return in_words(f"{n} {self.levels.at(place)}" for place, n in sizes)

    def comparison(self, alike: Sequence[Words]) -> Cited:
        if not self._of_pairs:
            return Cited("The groups were compared")
        difference = self.quantity.choose("difference curve", "difference")
        return Cited(f"The groups were compared on each subject's {difference} between conditions,")

    @property
    def assumption(self) -> str:
        return "the groups have the same distribution"

    @property
    def effect_method(self) -> str:
        shift = "the Hodges-Lehmann estimate of the difference between the groups"
        return f"{shift} in the {self.quantity.averages}, with its rank-sum"

    @property
    def deviation(self) -> str:
        return "the pooled standard deviation of the groups"

    @property
    def looks_like(self) -> str:
        return f"groups of different subjects: {self.facts[0][1]}"
