"""Do the curves that are compared cover the same times?"""

from collections.abc import Mapping
from functools import partial
from itertools import combinations, compress

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_ends
from pairfn_cli.common.notices import Warn
from pairfn_cli.common.wording import quoted
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.case import Case
from pairfn_cli.inference.screens import bonferroni_z, welch_z

_CLEAR_SHARE = 0.1
_CLEAR_STANDARD_ERRORS = 2.5
_FALSE_ALARM_RATE = 0.03


def check_shared_times(case: Case, warn: Warn) -> None:
    """Warn of subjects whose curves have no time in common."""
    conditions = case.gapped_conditions
    if len(conditions) < 2:
        return
    observed = ~np.isnan(np.array(list(conditions.values())))
    never_two = observed.sum(axis=0, dtype=np.int16).max(axis=1) < 2
    apart = never_two & (observed.any(axis=2).sum(axis=0) > 1)
    if apart.any():
        warn(subjects=list(compress(case.curves.subjects, apart)))


def check_coverage(case: Case, warn: Warn) -> None:
    """Warn if two conditions, or two groups, cover clearly different times."""
    _check_conditions(case, warn)
    _check_groups(case, warn)


def _check_conditions(case: Case, warn: Warn) -> None:
    times = case.curves.times
    conditions = case.gapped_conditions
    for names in combinations(conditions, 2):
        has_both = np.all([~np.isnan(conditions[name]).all(axis=1) for name in names], axis=0)
        covered = {name: _coverage(conditions[name][has_both], times) for name in names}
        if has_both.sum() > 1 and any(map(_differ_in_pairs, *covered.values())):
            _warn_of(covered, case.curves, warn)
            return


def _check_groups(case: Case, warn: Warn) -> None:
    times = case.curves.times
    groups = case.samples.groups
    if not any(np.isnan(curves).any() for curves in groups.values()):
        return
    pairs = list(combinations(groups, 2))
    differ = partial(_differ_in_groups, threshold=bonferroni_z(_FALSE_ALARM_RATE, 2 * len(pairs)))
    coverages = {name: _coverage(curves, times) for name, curves in groups.items()}
    for names in pairs:
        covered = {name: coverages[name] for name in names}
        if any(map(differ, *covered.values())):
            _warn_of(covered, case.curves, warn)
            return


def _coverage(curves: Floats, times: Floats) -> Floats:
    """Return 3 × curve: the share of times observed, and the two ends as shares of the span."""
    observed = ~np.isnan(curves)
    ends = (times[np.array(observed_ends(curves))] - times[0]) / (times[-1] - times[0] or 1)
    return np.array([observed.mean(axis=1), *ends])[:, observed.any(axis=1)]


def _differ_in_pairs(first: Floats, second: Floats) -> bool:
    differences = second - first
    standard_error = differences.std(ddof=1) / np.sqrt(len(differences))
    return bool(
        abs(differences.mean()) > max(_CLEAR_SHARE, _CLEAR_STANDARD_ERRORS * standard_error)
    )


def _differ_in_groups(first: Floats, second: Floats, threshold: float) -> bool:
    clear = abs(welch_z(first, second)) > threshold
    return bool(clear and abs(first.mean() - second.mean()) > _CLEAR_SHARE)


def _warn_of(covered: Mapping[str, Floats], curves: Curves, warn: Warn) -> None:
    def typical(shares: Floats) -> str:
        start, end = curves.times[[0, -1]]
        return curves.scale.label(start + np.median(shares) * (end - start), 6)

    first, second = (
        f"{quoted(name)} typically covers {typical(starts)} to {typical(ends)} "
        f"({shares.mean():.0%} of the times)"
        for name, (shares, starts, ends) in covered.items()
    )
    warn(first=first, second=second)
