"""Checks of a finished test: could it have rejected at all, and does it agree with the rest?"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pairfn_cli.common.arrays import trapezoid_weights
from pairfn_cli.common.notices import Warn
from pairfn_cli.common.wording import counted
from pairfn_cli.curves.transforms import baseline_times
from pairfn_cli.design.case import Case, words_of
from pairfn_cli.inference.nulls import min_pairs, smallest_p
from pairfn_cli.inference.screens import has_clear_window
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.formula import as_factor
from pairfn_cli.settings.methods import ANOVA, METHODS, SCAN, SDRT
from pairfn_cli.settings.values import Span

if TYPE_CHECKING:
    from pairfn_cli.design.classical.model import ClassicalModel

_MIN_BASELINE_SHARE = 0.1
_MIN_SUBJECTS_FOR_ANOVA = 3


class FinishedTest(NamedTuple):
    """A result, with the case and the settings that gave it."""

    case: Case
    result: Comparison | Location
    settings: InferenceSettings
    n_zero: int  # the number of subjects whose score is 0

    @property
    def model(self) -> "ClassicalModel | None":
        """The ANOVA or the mixed model, if that gave the result."""
        return self.case.model if self.result._classical else None

    @property
    def n_informative(self) -> int:
        return self.result.n_pairs - self.n_zero

    @property
    def sums_over_time(self) -> bool:
        if self.model:
            # A model that names the time tests the change over time too.
            return isinstance(self.result, Comparison) and not self.model.terms.time
        return METHODS[self.result.method].from_paper

    @property
    def differs_nowhere(self) -> bool:
        return self.result.p_value == 1 and self.case.design.differs_nowhere

    def smallest_p(self, method: str) -> float:
        return self.case.design.smallest_p(method, self.settings.alternative, self.n_zero)


def check_difference(finished: FinishedTest, warn: Warn) -> None:
    """Warn if the curves are identical, or if every subject's score is 0."""
    if finished.differs_nowhere:
        warn()
    elif finished.n_informative == 0:
        warn("scores", noun=words_of(finished.case.about).noun)


def check_sample_size(finished: FinishedTest, warn: Warn) -> None:
    """Warn if there are too few subjects for any p-value to reach alpha."""
    if finished.result.resampling is None:  # a t distribution has no smallest p-value
        return
    alpha = finished.settings.alpha
    alternative = finished.settings.alternative
    floor = finished.smallest_p(finished.result.method)
    least = min(floor, finished.result.p_value)
    if least <= alpha or finished.n_informative == 0 or finished.differs_nowhere:
        return
    sample = "so few subjects in this design"
    needed = "more subjects"
    if floor == smallest_p(finished.n_informative, alternative):
        sample = counted(
            finished.n_informative, f"informative {words_of(finished.case.about).noun}"
        )
        needed = f"at least {min_pairs(alpha, alternative)}"
    anova = _anova_if_usable(finished)
    variant = ""
    if finished.smallest_p(SDRT.name) <= alpha:
        variant = "by flips, or anova" if anova else "by flips"
    warn(variant, sample=sample, least=least, alpha=alpha, needed=needed, method=anova)


def _anova_if_usable(finished: FinishedTest) -> str | None:
    """Return anova's name if the call allows it, and it would keep all of 3 or more subjects."""
    case = finished.case
    is_usable = not (case.settings.lacks(ANOVA.name) or case.curves.missing_fraction)
    is_enough = len(case.curves.subjects) >= _MIN_SUBJECTS_FOR_ANOVA and not finished.n_zero
    return ANOVA.name if is_usable and is_enough else None


def check_flips(finished: FinishedTest, warn: Warn) -> None:
    """Warn if there are too few random permutations for any p-value to reach alpha."""
    settings = finished.settings
    least = 1 / (settings.flips + 1)
    if finished.result.p_method == "monte-carlo" and least > settings.alpha:
        warn(flips=settings.flips, least=least, alpha=settings.alpha)


def check_smoothing(finished: FinishedTest, warn: Warn) -> None:
    """Warn if smoothing moved the p-value across alpha, and by more than tenfold."""
    test = finished.result
    if not isinstance(test, Comparison) or test.p_unsmoothed is None:
        return
    low, high = sorted((test.p_value, test.p_unsmoothed))
    if low <= test.alpha < high and high > 10 * low:
        warn(method=test.method, smoothed=test.p_value, unsmoothed=test.p_unsmoothed)


def check_direction(finished: FinishedTest, warn: Warn) -> None:
    """Warn if a significant test and the effect point in opposite directions."""
    test = finished.result
    if not isinstance(test, Comparison) or test.p_value > test.alpha:
        return
    effect = test.effect.estimate
    if test.null_mean is None or effect is None or (test.statistic - test.null_mean) * effect >= 0:
        return
    by_samples = METHODS[test.method].ranks_each_time and test.weight == "samples"
    direction = "down" if effect > 0 else "up"
    warn("by samples" if by_samples else "", method=test.method, direction=direction, effect=effect)


def check_baseline(finished: FinishedTest, warn: Warn) -> None:
    """Warn if the baseline period, where the difference is 0, dilutes the average over time."""
    case = finished.case
    averaged = isinstance(finished.result, Comparison) and case.about.summary in (None, "mean")
    if not averaged or not case.design.has_effect or case.settings.baseline is None:
        return
    weighs_equally = finished.model and not case.about.summary
    weights = np.ones(len(case.times)) if weighs_equally else trapezoid_weights(case.times)
    inside = baseline_times(case.times, case.settings.baseline, case.curves.scale)
    share = float(weights[inside].sum() / weights.sum())
    if share < _MIN_BASELINE_SHARE * (1 - 1e-9):
        return
    others = np.flatnonzero(~inside)
    window = None
    if len(others) and others[-1] - others[0] == len(others) - 1:
        ends = case.times[others[[0, -1]]].tolist()
        window = Span.parse(list(map(case.curves.scale.label, ends)), "--window")
    warn(share=share, others=window)


def check_brief_effect(finished: FinishedTest, warn: Warn) -> None:
    """Warn if a test that sums over time found nothing, although one window differs clearly."""
    result = finished.result
    design = finished.case.design
    found_nothing = finished.sums_over_time and result.p_value > result.alpha
    if not (found_nothing and result._quantity.is_curve) or SCAN.name in finished.settings.methods:
        return
    # The warning of a changing sign already names the scan.
    if design.changes_sign or finished.smallest_p(SCAN.name) > result.alpha:
        return
    if has_clear_window(design.screened_scores):
        warn(method=result.method)


def check_sign(finished: FinishedTest, warn: Warn) -> None:
    """Warn if a test that sums over time met a difference that changes sign."""
    case = finished.case
    if not (finished.sums_over_time and case.design.changes_sign):
        return
    factors = [predictor.written for predictor in case.design.tested_predictors]
    if case.settings.between and len(case.curves.levels) == 1:
        factors = [as_factor(case.curves.column, case.curves.groups)]
    elif not case.settings.model or len(factors) > 1:
        warn()
        return
    model = case.settings.model
    if model and any(len(term) > 1 for term in model.terms):  # the model has the interaction
        warn()
    else:
        warn("groups", model=f"{factors[0]} * time", old="--model" if model else "--between")
