"""Checks of what the tests assume: equal spread, symmetry, and equal numbers of trials."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_mean, ratio
from pairfn_cli.common.notices import Warn
from pairfn_cli.design.base import Samples
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.outcomes import FinishedTest
from pairfn_cli.inference.flipped_scores import canonical_order
from pairfn_cli.settings.methods import SCAN

_FALSE_ALARM_RATE = 0.03
_CLEAR_SKEW = 0.12  # (mean − median) / mean absolute deviation; an exponential has 0.44
_MIN_GROUP_SIZE = 6
_MAX_SUBJECTS = 200
_MAX_TIMES = 32
_SKEW_FLIPS = 199


def check_trials(case: Case, warn: Warn) -> None:
    """Warn if unequal numbers of trials per curve could be mistaken for an effect."""
    imbalance = case.curves.history.imbalance
    if imbalance is None:
        return
    summary = case.about._quantity.summary
    if summary and summary.grows_with_noise:
        warn("peak", summary=summary.noun, **imbalance._asdict())
    elif imbalance.skewed:
        warn(**imbalance._asdict())


def check_skew(case: Case, warn: Warn) -> None:
    """Warn if skewed values could be mistaken for a difference in means."""
    samples = case.samples
    if samples.symmetric is not None and _is_skewed([samples.symmetric], _FALSE_ALARM_RATE / 2):
        reference = 1.0 if case.settings.against is None else case.settings.against
        warn("against", reference=reference, log=_log_option(case) if reference > 0 else None)
    if samples.spread and _is_skewed(list(samples.compared.values()), level=0.05):
        warn(**_spread_facts(samples), log=_log_option(case))


def check_spread(case: Case, warn: Warn) -> None:
    """Warn if the groups differ in spread in a way that the test does not allow for."""
    samples = case.samples
    if samples.spread is None:
        return
    n_wider = len(samples.compared[samples.spread.wider])
    n_narrower = len(samples.compared[samples.spread.narrower])
    if n_wider < min(_MIN_GROUP_SIZE, n_narrower):
        warn("small group", **_spread_facts(samples), size=n_wider)
    elif samples.groups and case.model:
        suits_scan = min(n_wider, n_narrower) >= _MIN_GROUP_SIZE
        warn("classical", **_spread_facts(samples), method=SCAN.name if suits_scan else None)
    elif samples.groups and samples.shuffled:
        skewed = _is_skewed(list(samples.compared.values()), level=0.05)
        warn(**_spread_facts(samples), method=None if skewed else SCAN.name)


def check_pooled_spread(finished: FinishedTest, warn: Warn) -> None:
    """Look closer at the spread under anova and mmrm, if `check_spread` saw nothing."""
    has_warning = any(concern.code == "unequal-spread" for concern in finished.case.log.concerns)
    if (model := finished.model) and not has_warning:
        from pairfn_cli.diagnostics.linear_models import check_pooled_error

        check_pooled_error(finished.case, model, finished.result, warn)


def _spread_facts(samples: Samples) -> dict[str, object]:
    assert samples.spread is not None
    noun = samples.noun if samples.groups else "condition"
    return {"noun": noun.capitalize(), **samples.spread._asdict()}


def _log_option(case: Case) -> Literal[True] | None:
    """Return True if --log could be added to the call, or None to leave that remedy out."""
    if case.settings.first_given("baseline", "change", "circular", "log"):
        return None
    return True if np.nanmin(case.curves.values) > 0 else None


def _is_skewed(samples: Sequence[Floats], level: float) -> bool:
    """Decide whether the mean lies to one side of the median, by more than chance explains."""
    parts = []
    for curves in samples:
        subject_step = math.ceil(len(curves) * len(samples) / _MAX_SUBJECTS)
        time_step = math.ceil(curves.shape[1] / _MAX_TIMES)
        sampled = curves[::subject_step, ::time_step]
        sampled = np.nan_to_num(sampled - _medians(sampled))[~np.isnan(sampled).all(axis=1)]
        parts.append(ratio(sampled, np.abs(sampled).sum(axis=0) / max(len(sampled), 1)))
    deviations = np.vstack(parts)
    deviations = deviations[canonical_order(deviations)]
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_SKEW_FLIPS + 1, len(deviations), 1))
    signs[0] = 1
    flipped = signs * deviations
    skews = np.abs((flipped.mean(axis=1) - np.median(flipped, axis=1)).mean(axis=1))
    return bool(skews[0] > _CLEAR_SKEW and np.mean(skews >= skews[0]) <= level)


def _medians(curves: Floats) -> Floats:
    """Return the median of the observed values at each time."""
    ascending = np.sort(curves, axis=0)
    counts = (~np.isnan(curves)).sum(axis=0)
    middles: Floats = np.take_along_axis(ascending, np.array([(counts - 1) // 2, counts // 2]), 0)
    return observed_mean(middles)
