"""Summaries that describe a case, and test nothing."""

import math

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, known, observed_mean, ratio
from pairfn_cli.design.case import Case
from pairfn_cli.design.named.paired import Paired
from pairfn_cli.inference.estimates import paired_d
from pairfn_cli.inference.scores import time_means
from pairfn_cli.results.records import Contribution, Sketch

_SKETCH_WIDTH = 40


def sketch(case: Case, mean: Floats) -> Sketch | None:
    """Reduce the effect at each time to what one line of a terminal can show."""
    if len(mean) == 1 or np.isnan(mean).all():
        return None
    curves = case.curves
    steps = np.arange(min(_SKETCH_WIDTH, len(mean)))
    size, longer = divmod(len(mean), len(steps))
    starts = steps * size + np.minimum(steps, longer)
    seen = ~np.isnan(mean)
    sums = np.add.reduceat(np.where(seen, mean, 0), starts)
    counts = np.add.reduceat(seen * 1, starts)
    return Sketch(
        means=tuple(ratio(sums, counts, np.nan).tolist()),
        start=curves.scale.label(curves.times[0], 6),
        end=curves.scale.label(curves.times[-1], 6),
    )


def contributions(case: Case, times: slice) -> tuple[Contribution, ...]:
    """Of a joint case: each outcome's mean difference over these times, the clearest first."""
    design = case.design
    parts = []
    first, last = design.times[times][[0, -1]]
    for name, part in zip(case.outcomes, design.parts, strict=True):
        inside = (part.times >= first) & (part.times <= last)
        if isinstance(part, Paired) and part is not design and inside.any():
            averages = _pair_averages(part, inside)[:, None]
            mean = known(observed_mean(averages)[0])
            cohen_d = known(paired_d(averages)[0])
            parts.append(Contribution(outcome=name, mean_difference=mean, cohen_d=cohen_d))
    return tuple(sorted(parts, key=_clarity, reverse=True))


def _pair_averages(pairs: Paired, times: Bools) -> Floats:
    if (cut := pairs.during(times)).curves_stop:
        return cut.time_averages
    return time_means(pairs.subject_scores[:, times], cut.times)


def _clarity(part: Contribution) -> float:
    """A difference that is the same in every pair has no d, and is the clearest of all."""
    if part.cohen_d is None:
        return math.inf if part.mean_difference else 0.0
    return abs(part.cohen_d)
