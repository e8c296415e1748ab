"""Do the two conditions cover the same times?"""

from collections.abc import Sequence

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_ends
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, quoted, quoted_listing
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.curves.paired import PairedCurves
from pairfn_cli.curves.points import Points

_CLEAR_SHARE = 0.1
_CLEAR_STANDARD_ERRORS = 2.5


def require_common_span(points: Points, subjects: Sequence[str], scale: TimeScale) -> None:
    """Curves are numbered 2 × pair + condition."""
    first, last = (ends.reshape(-1, 2) for ends in points.ends())
    apart = first.max(axis=1) > last.min(axis=1)
    longest = (last - first).max()
    if scale.kind == "datetime" and last.max() - first.min() > 2 * longest:
        cause = (
            f"the curves lie on different days or hours, between {scale.label(first.min())} "
            f"and {scale.label(last.max())}."
        )
    elif apart.mean() >= 0.5:
        pair = int(apart.argmax())
        one, other = (
            f"{scale.label(first[pair, side])} to {scale.label(last[pair, side])}"
            for side in (0, 1)
        )
        cause = (
            f"the two curves of a pair cover different times: subject {quoted(subjects[pair])} "
            f"has {one} and {other}."
        )
    else:
        return
    raise DataError(f"{cause} Add --align start to measure each curve from its own start.")


def warn_of_coverage(curves: PairedCurves, control: str, treatment: str, log: Log) -> None:
    observed = ~np.isnan(curves.values)
    if observed.all():
        return
    if len(disjoint := np.flatnonzero(~(observed[0] & observed[1]).any(axis=1))):
        log.warn(
            "no-shared-times",
            f"The two curves of {quoted_listing(curves.subjects[pair] for pair in disjoint)} have "
            "no time in common, so only smoothing can compare them. See --bin and --align.",
        )
    times, label = curves.times, curves.scale.label
    first, last = (times[ends] for ends in observed_ends(curves.values))
    shares, span = observed.mean(axis=2), times[-1] - times[0]
    if any(map(_clearly_differ, (shares, first / span, last / span))):
        spans = [
            f"{quoted(name)} typically covers {label(np.median(first[side]), 6)} to "
            f"{label(np.median(last[side]), 6)} ({shares[side].mean():.0%} of the times)"
            for side, name in enumerate((control, treatment))
        ]
        log.warn(
            "unequal-coverage",
            f"{spans[0]}, but {spans[1]}. A difference may come from what is missing. Keep the "
            "shared span with --window, or see --align.",
        )


def _clearly_differ(by_condition: Floats) -> bool:
    gaps = by_condition[1] - by_condition[0]
    standard_error = gaps.std(ddof=1) / np.sqrt(len(gaps))
    return bool(abs(gaps.mean()) > max(_CLEAR_SHARE, _CLEAR_STANDARD_ERRORS * standard_error))
