"""Do the conditions cover the same times?"""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from pairfn_cli.common.arrays import Floats, mark, observed_ends
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, quoted, quoted_listing
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.curves.curves import Curves
from pairfn_cli.curves.points import Points

_CLEAR_SHARE = 0.1
_CLEAR_STANDARD_ERRORS = 2.5


def require_common_span(
    points: Points, subjects: Sequence[str], per_subject: int, scale: TimeScale
) -> None:
    present = mark(points.curve, len(subjects) * per_subject)
    first, last = np.full((2, len(subjects), per_subject), np.nan)
    for ends, own in zip((first, last), points.ends(), strict=True):
        ends.ravel()[present] = own[present[: len(own)]]
    apart = np.nanmax(first, axis=1) > np.nanmin(last, axis=1)
    earliest, latest = np.nanmin(first), np.nanmax(last)
    longest = np.nanmax(last - first)
    if scale.kind == "datetime" and latest - earliest > 2 * longest:
        cause = (
            f"the curves lie on different days or hours, between {scale.label(earliest)} "
            f"and {scale.label(latest)}."
        )
    elif apart.mean() >= 0.5:
        pair = int(apart.argmax())
        one, other = (
            f"{scale.label(first[pair, side])} to {scale.label(last[pair, side])}"
            for side in sorted((np.nanargmin(last[pair]), np.nanargmax(first[pair])))
        )
        cause = (
            f"the two curves of a pair cover different times: subject {quoted(subjects[pair])} "
            f"has {one} and {other}."
        )
    else:
        return
    advice = "Add --align start to measure each curve from its own start."
    raise DataError(f"{cause} {advice}").mended_by({"align": "start"})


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
