"""Warnings that the subjects' curves break an assumption: of spread, symmetry or coverage."""

from collections.abc import Sequence

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_mean, ratio
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import quoted
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Samples
from pairfn_cli.diagnostics.coverage import _about_coverage
from pairfn_cli.inference.flipped_scores import canonical_order
from pairfn_cli.inference.screens import clear_spread
from pairfn_cli.settings.analysis import PAPER_METHODS
from pairfn_cli.settings.reading import InputSettings

_FALSE_ALARMS = 0.03
_CLEAR_SKEW = 0.12  # (mean − median) / mean absolute deviation; an exponential has 0.44
_FEWEST_FOR_FLIPS = 6
_MOST_SUBJECTS, _MOST_TIMES, _SKEW_FLIPS = 200, 32, 199


def check(samples: Samples, curves: Curves, settings: InputSettings, log: Log) -> None:
    _about_coverage(samples, curves, log)
    untouched = not settings.first_given("baseline", "change", "circular", "log")
    reference = 1.0 if settings.against is None else settings.against
    if samples.symmetric is not None and _is_skewed([samples.symmetric], level=_FALSE_ALARMS / 2):
        log.warn(
            "skewed-values",
            "The curves are skewed, and the tests take them for symmetric, so skew alone can pass "
            f"for a difference from {reference:g} in the "
            f"mean.{_log_advice(curves, untouched and reference > 0)}",
        )

    bundles, noun = (
        (samples.groups, samples.noun) if samples.groups else (samples.conditions, "condition")
    )
    if (spread := clear_spread(bundles)) is None:
        return
    seen = (
        f"{noun.capitalize()} {quoted(spread.wider)} varies {spread.ratio:.2g} times as much as "
        f"{quoted(spread.narrower)}"
    )
    skewed = _is_skewed(list(bundles.values()), level=0.05)
    if skewed:
        log.warn(
            "skewed-values",
            f"{seen}, and the values are skewed. Together these can pass for a difference in "
            f"means, in every test.{_log_advice(curves, untouched)}",
        )
    size, others = len(bundles[spread.wider]), len(bundles[spread.narrower])
    if size < min(_FEWEST_FOR_FLIPS, others):
        log.warn(
            "unequal-spread",
            f"{seen}, and has only {size} subjects. Every test then rejects too often. Only "
            "more subjects in it would mend that.",
        )
    elif samples.groups and samples.shuffled:
        remedy = "" if skewed else f" The scan allows for that: add {flags(method='scan')}"
        log.warn(
            "unequal-spread",
            f"{seen}. The rank tests take them for alike in spread, and then reject too "
            f"often.{remedy}",
            methods=PAPER_METHODS,
        )


def _log_advice(curves: Curves, possible: bool) -> str:
    if possible and np.nanmin(curves.values) > 0:
        return f" To compare ratios instead, add {flags(log=True)}"
    return ""


def _is_skewed(samples: Sequence[Floats], level: float) -> bool:
    """Whether the mean curve lies to one side of the median, by more than sign flips explain."""
    parts = []
    for curves in samples:
        step, stride = (
            -(-len(curves) * len(samples) // _MOST_SUBJECTS),
            -(-curves.shape[1] // _MOST_TIMES),
        )
        own = curves[::step, ::stride]
        own = np.nan_to_num(own - _medians(own))[~np.isnan(own).all(axis=1)]
        parts.append(ratio(own, np.abs(own).sum(axis=0) / max(len(own), 1)))
    deviations = np.vstack(parts)
    deviations = deviations[canonical_order(deviations)]
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_SKEW_FLIPS + 1, len(deviations), 1))
    signs[0] = 1
    flipped = signs * deviations
    skews = np.abs((flipped.mean(axis=1) - np.median(flipped, axis=1)).mean(axis=1))
    return bool(skews[0] > _CLEAR_SKEW and np.mean(skews >= skews[0]) <= level)


def _medians(curves: Floats) -> Floats:
    ascending, counts = np.sort(curves, axis=0), (~np.isnan(curves)).sum(axis=0)
    middles: Floats = np.take_along_axis(ascending, np.array([(counts - 1) // 2, counts // 2]), 0)
    return observed_mean(middles)
