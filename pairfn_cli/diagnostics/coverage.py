"""Do the conditions cover the same times?"""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_ends
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import quoted, quoted_listing
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Samples
from pairfn_cli.inference.screens import clear_deviate, gap_deviate

_CLEAR_SHARE = 0.1
_FALSE_ALARMS = 0.03
_CLEAR_STANDARD_ERRORS = 2.5


def warn_of_coverage(curves: Curves, log: Log) -> None:
    values = curves.by_condition()
    observed = ~np.isnan(values)
    if observed.all() or len(values) == 1:
        return
    present = np.asarray(observed.any(axis=2))
    apart = observed.sum(axis=0, dtype=np.int16).max(axis=1) < 2
    if len(disjoint := np.flatnonzero(apart & (present.sum(axis=0) > 1))):
        log.warn(
            "no-shared-times",
            f"The curves of {quoted_listing(curves.subjects[pair] for pair in disjoint)} have "
            "no time in common, so only smoothing can compare them. See --bin and --align.",
        )
    for sides in combinations(range(len(values)), 2):
        both = present[list(sides)].all(axis=0)
        covered = {
            curves.levels[side]: coverage(values[side, both], curves.times) for side in sides
        }
        if both.sum() > 1 and any(map(_clearly_differ, *covered.values())):
            warn_of_gaps(covered, curves, log)
            return


def coverage(curves: Floats, times: Floats) -> Floats:
    """Each curve's share of the times, and its first and last time as shares of the span."""
    observed = ~np.isnan(curves)
    first, last = (
        (times[ends] - times[0]) / (times[-1] - times[0] or 1) for ends in observed_ends(curves)
    )
    return np.array([observed.mean(axis=1), first, last])[:, observed.any(axis=1)]


def warn_of_gaps(covered: Mapping[str, Floats], curves: Curves, log: Log) -> None:
    def typical(shares: Floats) -> str:
        start, end = curves.times[[0, -1]]
        return curves.scale.label(start + np.median(shares) * (end - start), 6)

    one, other = (
        f"{quoted(name)} typically covers {typical(first)} to {typical(last)} ({share.mean():.0%} "
        "of the times)"
        for name, (share, first, last) in covered.items()
    )
    log.warn(
        "unequal-coverage",
        f"{one}, but {other}. A difference may come from what is missing. Keep the shared span "
        "with --window, or see --align.",
    )


def _clearly_differ(one: Floats, other: Floats) -> bool:
    gaps = other - one
    standard_error = gaps.std(ddof=1) / np.sqrt(len(gaps))
    return bool(abs(gaps.mean()) > max(_CLEAR_SHARE, _CLEAR_STANDARD_ERRORS * standard_error))


def _about_coverage(samples: Samples, curves: Curves, log: Log) -> None:
    if not any(np.isnan(own).any() for own in samples.groups.values()):
        return
    covered = {name: coverage(own, curves.times) for name, own in samples.groups.items()}
    pairs = list(combinations(covered, 2))
    threshold = clear_deviate(_FALSE_ALARMS, 2 * len(pairs))
    for names in pairs:
        for one, other in zip(*(covered[name] for name in names), strict=True):
            if (
                abs(gap_deviate(one, other)) > threshold
                and abs(one.mean() - other.mean()) > _CLEAR_SHARE
            ):
                warn_of_gaps({name: covered[name] for name in names}, curves, log)
                return
