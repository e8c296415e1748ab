"""Checks of a finished test: could it have rejected at all, and does it agree with the rest?"""

from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import trapezoid_weights
from pairfn_cli.common.notices import Warn
from pairfn_cli.common.wording import counted
from pairfn_cli.curves.transforms import baseline_times
from pairfn_cli.design.case import Case, words_of
from pairfn_cli.inference.nulls import fewest_pairs, smallest_p
from pairfn_cli.inference.screens import has_clear_window
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.formula import as_factor
from pairfn_cli.settings.methods import METHODS, SCAN, SDRT
from pairfn_cli.settings.values import Span

_NOTABLE_BASELINE = 0.1


class Tested(NamedTuple):
    case: Case
    result: Comparison | Location
    settings: InferenceSettings
    n_zero: int  # the subjects that carry no sign

    @property
    def n_informative(self) -> int:
        return self.result.n_pairs - self.n_zero

    @property
    def differs_nowhere(self) -> bool:
        return self.result.p_value == 1 and self.case.design.differs_nowhere

    def smallest_p(self, method: str) -> float:
        return self.case.design.smallest_p(method, self.settings.alternative, self.n_zero)


def check_difference(tested: Tested, warn: Warn) -> None:
    if tested.differs_nowhere:
        warn()
    elif tested.n_informative == 0:
        warn("scores", noun=words_of(tested.case.about).noun)


def check_sample_size(tested: Tested, warn: Warn) -> None:
    alpha = tested.settings.alpha
    alternative = tested.settings.alternative
    floor = tested.smallest_p(tested.result.method)
    least = min(floor, tested.result.p_value)
    by_t = tested.result.resampling is None  # which has no least p-value
    if by_t or least <= alpha or tested.n_informative == 0 or tested.differs_nowhere:
        return
    sample = "so few subjects in this design"
    needed = "more"
    if floor == smallest_p(tested.n_informative, alternative):
        sample = counted(tested.n_informative, f"informative {words_of(tested.case.about).noun}")
        needed = f"at least {fewest_pairs(alpha, alternative)}"
    variant = "by flips" if tested.smallest_p(SDRT.name) <= alpha else ""
    warn(variant, sample=sample, least=least, alpha=alpha, needed=needed)


def check_flips(tested: Tested, warn: Warn) -> None:
    settings = tested.settings
    least = 1 / (settings.flips + 1)
    if tested.result.p_method == "monte-carlo" and least > settings.alpha:
        warn(flips=settings.flips, least=least, alpha=settings.alpha)


def check_smoothing(tested: Tested, warn: Warn) -> None:
    test = tested.result
    if not isinstance(test, Comparison) or test.p_unsmoothed is None:
        return
    low, high = sorted((test.p_value, test.p_unsmoothed))
    if low <= test.alpha < high and high > 10 * low:
        warn(method=test.method, smoothed=test.p_value, unsmoothed=test.p_unsmoothed)


def check_direction(tested: Tested, warn: Warn) -> None:
    test = tested.result
    if not isinstance(test, Comparison) or test.p_value > test.alpha:
        return
    effect = test.effect.estimate
    if test.null_mean is None or effect is None or (test.statistic - test.null_mean) * effect >= 0:
        return
    by_samples = METHODS[test.method].ranks_each_time and test.weight == "samples"
    direction = "down" if effect > 0 else "up"
    warn("by samples" if by_samples else "", method=test.method, direction=direction, effect=effect)


def check_baseline(tested: Tested, warn: Warn) -> None:
    """The difference is 0 there by construction, and so dilutes an average over time."""
    case = tested.case
    averaged = isinstance(tested.result, Comparison) and case.about.summary in (None, "mean")
    if not averaged or not case.design.has_effect or case.settings.baseline is None:
        return
    weights = trapezoid_weights(case.times)
    inside = baseline_times(case.times, case.settings.baseline, case.curves.scale)
    share = float(weights[inside].sum() / weights.sum())
    if share < _NOTABLE_BASELINE * (1 - 1e-9):
        return
    others = np.flatnonzero(~inside)
    window = None
    if len(others) and others[-1] - others[0] == len(others) - 1:
        ends = case.times[others[[0, -1]]].tolist()
        window = Span.parse(list(map(case.curves.scale.label, ends)), "--window")
    warn(share=share, others=window)


def check_brief_effect(tested: Tested, warn: Warn) -> None:
    """Warn if a test that sums over time found nothing, although one window differs clearly."""
    result = tested.result
    design = tested.case.design
    found_nothing = METHODS[result.method].from_paper and result.p_value > result.alpha
    if not (found_nothing and result._of_curves) or SCAN.name in tested.settings.methods:
        return
    # The warning of a changing sign already names the scan.
    if design.changes_sign or tested.smallest_p(SCAN.name) > result.alpha:
        return
    if has_clear_window(design.screened_scores):
        warn(method=result.method)


def check_sign(tested: Tested, warn: Warn) -> None:
    case = tested.case
    if not (METHODS[tested.result.method].from_paper and case.design.changes_sign):
        return
    factors = [predictor.written for predictor in case.design.tested_predictors]
    if case.settings.between and len(case.curves.levels) == 1:
        factors = [as_factor(case.curves.column, case.curves.groups)]
    elif not case.settings.model or len(factors) > 1:
        warn()
        return
    model = case.settings.model
    if model and any(len(term) > 1 for term in model.terms):  # it is crossed with the time already
        warn()
    else:
        warn("groups", model=f"{factors[0]} * time", old="--model" if model else "--between")
