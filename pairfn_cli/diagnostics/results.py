"""Warnings about a result. Each gives the observation, its meaning and a remedy."""

from collections.abc import Iterator

import numpy as np

from pairfn_cli.common.arrays import trapezoid_weights
from pairfn_cli.common.notices import Log, Notice
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import counted
from pairfn_cli.curves.transforms import baseline_times
from pairfn_cli.design.base import Fits
from pairfn_cli.design.case import Case, words_of
from pairfn_cli.inference.nulls import fewest_pairs, smallest_p
from pairfn_cli.inference.testing import Verdict
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import PAPER_METHODS, InferenceSettings, Method, Smoother
from pairfn_cli.settings.values import Span
from pairfn_cli.smoothing.fpca import MIN_TIMES

_SMALL_PILOT = 30
_WILD_FIT = 0.1
_NOTABLE_BASELINE = 0.1

CHANGES_SIGN = Notice(
    "difference-changes-sign",
    "The difference looks positive at some times and negative at others. The paper's tests sum "
    "over time, so the two can cancel. See --method scan, and pairfn locate.",
)


def about_grid(asked: Smoother, n_times: int) -> Iterator[Notice]:
    if asked != "auto" and n_times < MIN_TIMES[asked]:
        yield Notice(
            "too-few-times",
            f"--smooth {asked} needs at least {MIN_TIMES[asked]} times, and there are {n_times}. "
            "The observed values were used, as with --smooth none.",
        )


def about_fits(fits: Fits, log: Log) -> None:
    if (overshoot := max((fit.overshoot for fit in fits), default=0)) > _WILD_FIT:
        log.warn(
            "fit-out-of-range",
            f"The smoothed curves leave the range of the observed values by {overshoot:.0%} of it, "
            "so the fit has made up values that the data do not support. Use the observed values, "
            f"with {flags(smooth='none')}",
            methods=(*PAPER_METHODS, "omnibus"),
        )


def about_reach(
    case: Case, method: str, n_zero: int, p_value: float, p_method: str, settings: InferenceSettings
) -> Iterator[Notice]:
    """Could this test have rejected at all? `n_zero` counts the subjects that carry no sign."""
    design, alpha, noun = case.design, settings.alpha, words_of(case.about).noun
    usable, floor = (
        case.about.n_pairs - n_zero,
        design.smallest_p(method, settings.alternative, n_zero),
    )
    if p_value == 1 and design.is_level:
        yield Notice(
            "no-difference",
            "The curves that are compared differ at no shared time. Check that one's values were "
            "not copied to the other.",
        )
    elif usable == 0:
        yield Notice(
            "no-difference",
            f"Every {noun}'s score is zero, so p is 1, though the observed curves are not all "
            "equal. See --smooth none and pairfn plot.",
        )
    elif min(floor, p_value) > alpha:
        sample, needed = "so few subjects in this design", "more"
        if floor == smallest_p(usable, settings.alternative):
            sample = counted(usable, f"informative {noun}")
            needed = f"at least {fewest_pairs(alpha, settings.alternative)}"
        ranks_reach = design.smallest_p("sdrt", settings.alternative, n_zero) <= alpha
        yield Notice(
            "too-few-pairs",
            f"With {sample}, p cannot fall below {min(floor, p_value):.3g}, however large the "
            f"difference. Reaching {alpha:g} takes {needed}"
            f"{', or else pairfn test --method sdrt' if ranks_reach else ''}.",
        )
    if p_method == "monte-carlo" and 1 / (settings.flips + 1) > alpha:
        yield Notice(
            "too-few-flips",
            f"With {counted(settings.flips, 'flip')}, p cannot fall below "
            f"{1 / (settings.flips + 1):.3g}. Raise --flips to reach {alpha:g}.",
        )


def about_family(
    result: Comparison | Location, size: int, least: float, least_drawn: float
) -> Iterator[Notice]:
    """`least` is the adjusted p if every analysis were as clear as its sample allows."""
    said = {notice.code for notice in result.warnings}
    if size == 1 or not said.isdisjoint({"too-few-pairs", "too-few-flips", "no-difference"}):
        return
    cause = f"Adjusted over {size} analyses, p cannot fall below"
    if least > result.alpha:
        yield Notice(
            "too-few-pairs",
            f"{cause} {least:.3g} with so few subjects, however large the difference. Choose one "
            "primary analysis beforehand.",
        )
    elif least_drawn > result.alpha:
        yield Notice("too-few-flips", f"{cause} {least_drawn:.3g}. Raise --flips.")


def about_direction(
    method: Method, verdict: Verdict, effect: float | None, settings: InferenceSettings
) -> Iterator[Notice]:
    if verdict.null_mean is None or effect is None or verdict.p_value > settings.alpha:
        return
    if (verdict.statistic - verdict.null_mean) * effect < 0:
        remedy = "See pairfn plot."
        if method != "fst-int" and settings.weight == "samples":
            remedy = (
                "The test counts every sample alike, and the effect every stretch of time. See "
                f"pairfn plot; to weigh the test by time too, add {flags(weight='time')}"
            )
        yield Notice(
            "direction-unclear",
            f"{method} points {'down' if effect > 0 else 'up'}, but the time-averaged effect is "
            f"{effect:+.3g}, so the curves differ in no one direction. {remedy}",
        )


def about_smoothing(
    method: Method, smoothed: Verdict, unsmoothed: Verdict, alpha: float
) -> Iterator[Notice]:
    low, high = sorted((smoothed.p_value, unsmoothed.p_value))
    if low <= alpha < high and high > 10 * low:
        yield Notice(
            "smoothing-sensitive",
            f"Smoothing changed the verdict of {method}: p = {smoothed.p_value:.3g} with it and "
            f"{unsmoothed.p_value:.3g} without. Too few components can erase an effect. Compare "
            "--smooth none or a higher --pve, and report both.",
        )


def about_baseline(case: Case) -> Iterator[Notice]:
    """The difference is 0 there by construction, and so dilutes an average over time."""
    if case.design.contrast is None or case.about.summary not in (None, "mean"):
        return
    scale, weights = case.curves.scale, trapezoid_weights(case.times)
    inside = baseline_times(case.times, case.settings.baseline, scale)
    share = float(weights[inside].sum() / weights.sum())
    if share < _NOTABLE_BASELINE * (1 - 1e-9):
        return
    remedy, others = "", np.flatnonzero(~inside)
    if len(others) and others[-1] - others[0] == len(others) - 1:
        ends = [scale.label(float(time)) for time in case.times[others[[0, -1]]]]
        remedy = f" To leave them out, use {flags(window=Span.parse(ends, '--window'))}"
    yield Notice(
        "baseline-included",
        f"The baseline's own times make up {share:.0%} of the average over time. No difference "
        f"can show there, so the effect is diluted, and passes a margin too easily.{remedy}",
    )


def about_pilot(n_pairs: int, effect_is_estimated: bool) -> Iterator[Notice]:
    if n_pairs < _SMALL_PILOT:
        advice = (
            " Its own mean difference is shakier still: prefer --effect."
            if effect_is_estimated
            else ""
        )
        yield Notice(
            "small-pilot",
            f"A pilot of {n_pairs} pairs knows its standard deviation only to about "
            f"{1.96 / (2 * (n_pairs - 1)) ** 0.5:.0%}, so the power is uncertain; plan for the "
            f"cautious end of the range.{advice}",
        )
