"""Warnings about a result. Each gives the observation, its meaning and a remedy."""

from collections.abc import Iterator

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.notices import Notice, counted
from pairfn_cli.common.settings import InferenceSettings, Method, Smoother
from pairfn_cli.inference.flips import Flips
from pairfn_cli.inference.hypothesis_tests import Verdict
from pairfn_cli.inference.nulls import fewest_pairs, smallest_p
from pairfn_cli.smoothing.fpca import MIN_TIMES

_SMALL_PILOT = 30

CHANGES_SIGN = Notice(
    "difference-changes-sign",
    "The difference looks positive at some times and negative at others. The paper's tests sum "
    "over time, so the two can cancel. See --method omnibus and pairfn locate.",
)


def about_grid(asked: Smoother, n_times: int) -> Iterator[Notice]:
    if asked != "auto" and n_times < MIN_TIMES[asked]:
        yield Notice(
            "too-few-times",
            f"--smooth {asked} needs at least {MIN_TIMES[asked]} times, and there are {n_times}. "
            "The observed values were used, as with --smooth none.",
        )


def about_pairs(observed: Floats, usable: int, settings: InferenceSettings) -> Iterator[Notice]:
    """`usable` counts the pairs that carry a sign."""
    if (observed == 0).any() and not (np.abs(observed) > 0).any():
        yield Notice(
            "no-difference",
            "No pair differs at any shared time. Check that one condition's values were not "
            "copied to the other.",
        )
    elif usable == 0:
        yield Notice(
            "no-difference",
            "Every pair's score is zero, so p is 1, though the observed curves are not all "
            "equal. See --smooth none and pairfn plot.",
        )
    elif (floor := smallest_p(usable, settings.alternative)) > settings.alpha:
        needed = fewest_pairs(settings.alpha, settings.alternative)
        yield Notice(
            "too-few-pairs",
            f"With {counted(usable, 'informative pair')}, p cannot fall below {floor:.3g}, "
            f"however large the difference. Reaching {settings.alpha:g} takes at least {needed}.",
        )


def about_flips(flips: Flips, alpha: float) -> Iterator[Notice]:
    if not flips.exhaustive and 1 / flips.count > alpha:
        yield Notice(
            "too-few-flips",
            f"With {counted(flips.asked, 'flip')}, p cannot fall below {1 / flips.count:.3g}. "
            f"Raise --flips to reach {alpha:g}.",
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


def about_pilot(n_pairs: int, effect_is_estimated: bool) -> Iterator[Notice]:
    if n_pairs < _SMALL_PILOT:
        advice = " Its own mean difference is shakier still: prefer --effect." * effect_is_estimated
        yield Notice(
            "small-pilot",
            f"A pilot of {n_pairs} pairs knows its standard deviation only to about "
            f"{1.96 / (2 * (n_pairs - 1)) ** 0.5:.0%}, so the power is uncertain; plan for the "
            f"cautious end of the range.{advice}",
        )
