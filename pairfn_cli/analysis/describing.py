"""Summaries that describe a case, and test nothing."""

import math
from typing import SupportsFloat

import numpy as np

from pairfn_cli.analysis.case import Case
from pairfn_cli.common.arrays import Floats, observed_mean, ratio
from pairfn_cli.common.settings import Drawn
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Design, Fits
from pairfn_cli.design.groups import Groups
from pairfn_cli.design.joint import Joint
from pairfn_cli.inference.scores import time_means
from pairfn_cli.results import Contribution, Sketch
from pairfn_cli.results.picture import Bundles, Drawing

_SKETCH_WIDTH = 40


def known(number: SupportsFloat) -> float | None:
    return None if math.isnan(number) else float(number)


def sketch(case: Case, mean: Floats | None = None) -> Sketch | None:
    design, curves = case.design, case.curves
    if not design.directed:
        return None
    mean = design.mean_difference() if mean is None else mean
    steps = np.arange(min(_SKETCH_WIDTH, len(mean)))
    size, longer = divmod(len(mean), len(steps))
    starts, seen = steps * size + np.minimum(steps, longer), ~np.isnan(mean)
    sums, counts = (np.add.reduceat(own, starts) for own in (np.where(seen, mean, 0), seen * 1))
    return Sketch(
        means=tuple(ratio(sums, counts, np.nan).tolist()),
        start=curves.scale.label(curves.times[0], 6),
        end=curves.scale.label(curves.times[-1], 6),
    )


def contributions(case: Case, times: slice) -> tuple[Contribution, ...]:
    """Of a joint case: each outcome's mean difference over these times, the clearest first."""
    if not isinstance(design := case.design, Joint):
        return ()
    first, last = design.times[times][[0, -1]]
    parts = []
    for name, part in zip(case.outcomes, design.parts, strict=True):
        inside = (part.times >= first) & (part.times <= last)
        if inside.any():
            own = part.estimates(time_means(part.units[:, inside], part.times[inside])[:, None])
            mean, cohen_d = known(own.mean[0]), known(own.cohen_d[0])
            parts.append(Contribution(outcome=name, mean_difference=mean, cohen_d=cohen_d))
    # A difference that is the same in every pair has no d, and is the clearest of all.
    return tuple(
        sorted(
            parts,
            key=lambda one: (
                -abs(
                    one.cohen_d or (math.inf if one.cohen_d is None and one.mean_difference else 0)
                )
            ),
        )
    )


def drawings(case: Case, fits: Fits, drawn: Drawn) -> tuple[Drawing, ...]:
    parts = case.design.parts if isinstance(case.design, Joint) else [case.design]
    return tuple(
        _drawing(case, name, part, fits[place : place + 1] if drawn == "smoothed" else [])
        for place, (name, part) in enumerate(zip(case.outcomes, parts, strict=True))
    )


def _drawing(case: Case, outcome: str, design: Design, fits: Fits) -> Drawing:
    curves, about = case.outcomes[outcome], case.about
    tested = design.fitted(fits)
    tested = curves.by_condition(tested) if len(tested) == len(curves.values) else tested
    # A single difference curve was tested as two halves, but the user's own curves are drawn.
    angles, against = about.preparation.circular is not None, about.design.against
    shown = tested
    if angles:
        shown = curves.values[: len(curves.levels)]
    elif against is not None:
        shown = against + np.diff(tested, axis=0)
    bundles: Bundles = {
        name or outcome: own for name, own in zip(curves.levels, shown, strict=True)
    }

    differences: Bundles
    reference = None if against is None else f"{against:g}"
    if about.design.kind == "overall":
        reference = "own mean"
        differences = dict(zip(curves.levels, tested - observed_mean(tested), strict=True))
    elif len(tested) == 1:
        reference, bundles = "grand mean", _split(tested[0], curves, design)
        differences = _split(tested[0] - observed_mean(tested[0]), curves, design)
    else:
        differences = _split(tested[1] - tested[0], curves, design)
    return Drawing(
        outcome=outcome,
        unit=case.units[outcome],
        times=curves.times,
        scale=curves.scale,
        curves=bundles,
        curves_smoothed=bool(fits) and not angles,
        differences=differences,
        differences_smoothed=bool(fits),
        reference=reference,
        mean_difference=None if design is case.design else design.mean_difference(),
    )


def _split(values: Floats, curves: Curves, design: Design) -> Bundles:
    if not isinstance(design, Groups):
        return {"": values}
    names = curves.groups or [f"{name} first" for name in curves.levels[::-1]]
    return {name: values[design.group == group] for group, name in enumerate(names)}
