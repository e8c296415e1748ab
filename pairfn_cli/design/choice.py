"""From curves and options to a design, or to the reason why the data cannot support it."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from pairfn_cli.common.arrays import Floats, wrapped
from pairfn_cli.common.design_settings import DesignSettings
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, counted, quoted, quoted_listing
from pairfn_cli.common.shell import flags
from pairfn_cli.common.values import Clause
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Design
from pairfn_cli.design.conditions import Conditions
from pairfn_cli.design.crossover import crossover, keep_informative
from pairfn_cli.design.groups import Groups
from pairfn_cli.design.joint import Joint
from pairfn_cli.design.paired import Paired, halves
from pairfn_cli.design.sequences import Sequences


def choose_design(
    curves: Curves, overall: bool, settings: DesignSettings, log: Log
) -> tuple[Curves, Design]:
    """The design, and the curves that it uses."""
    if overall:
        return curves, _overall(curves)
    if curves.period is not None:
        curves = keep_informative(curves, log)
        return curves, crossover(curves, *_compared(curves, settings))
    if curves.group is not None:
        _require_groups(curves, settings)
        values, magnitude = _compared(curves, settings)
        n = len(curves.subjects)
        return curves, Groups(
            values, curves.times, magnitude, curves.group, np.zeros(n, np.intp), np.ones(n)
        )
    return curves, _paired(curves, settings)


def join_outcomes(
    outcomes: Sequence[Curves], settings: DesignSettings, log: Log
) -> tuple[list[Curves], Joint]:
    common = set.intersection(*(set(curves.subjects) for curves in outcomes))
    if len(common) <= len(outcomes):
        raise DataError(
            f"--joint needs fewer outcomes than pairs, but there are {len(outcomes)} outcomes and "
            f"{counted(len(common), 'pair')} with all of them. Give --value fewer."
        )
    if partial := [name for curves in outcomes for name in curves.subjects if name not in common]:
        log.warn(
            "unpaired-subjects",
            f"Left out of the joint test, for lack of an outcome: "
            f"{quoted_listing(dict.fromkeys(partial), 6)}.",
        )
    kept = [one.keeping(np.array([name in common for name in one.subjects])) for one in outcomes]
    parts = [_paired(curves, settings) for curves in kept]
    times = reduce(np.union1d, (curves.times for curves in kept))
    return kept, Joint(parts[0].values, times, 0.0, parts)


def _paired(curves: Curves, settings: DesignSettings) -> Paired:
    values, magnitude = _compared(curves, settings)
    return Paired(values, curves.times, magnitude)


def _compared(curves: Curves, settings: DesignSettings) -> tuple[Floats, float]:
    """The curves that the tests see, and the size of the numbers that they came from."""
    values = curves.by_condition()
    if settings.against is None and settings.circular is None:
        return values, curves.magnitude
    if settings.circular is not None:
        first = np.fmax.reduce(curves.values.reshape(-1, *values.shape))
        around = wrapped(
            curves.values - np.tile(first, (len(curves.values) // len(values), 1, 1)),
            settings.circular,
        )
        values = first + curves.by_condition(around)
    if settings.against is None and len(values) == 1:
        raise DataError(
            "--circular wraps the difference between two conditions, and there is only one. "
            "Angles themselves have no order by which to compare groups."
        )
    differences = (
        values[0] - settings.against if settings.against is not None else values[1] - values[0]
    )
    if settings.circular is not None:
        differences = wrapped(differences, settings.circular)
    if np.isnan(differences).all(axis=1).any() or np.isnan(differences).all(axis=0).any():
        raise DataError(
            "--circular needs both curves of a pair at the same times, but some pair or some time "
            "has no such value. Narrow the times with --window, or join them with --bin."
        )
    sizes = (
        curves.magnitude,
        np.nanmax(np.abs(values)),
        abs(settings.against or 0),
        settings.circular or 0,
    )
    return halves(differences), float(max(sizes))


def _overall(curves: Curves) -> Design:
    held = ~np.isnan(curves.by_condition()).all(axis=(1, 2))
    if not held.all():
        raise DataError(
            f"no subject has {quoted(curves.levels[int(held.argmin())])} and another condition. "
            "Name the others with --treatment."
        )
    if curves.period is None:
        return Conditions(curves.values, curves.times, curves.magnitude, len(curves.levels))
    magnitude = max(curves.magnitude, float(np.nanmax(np.abs(curves.values))))
    design = Sequences(curves.values, curves.times, magnitude, len(curves.levels), curves.period)
    if design.relabellings(1, 0).total == 1:
        raise DataError(
            "every subject had the conditions in the same order, so they cannot be told from the "
            "periods. Without --period, the test mixes the two."
        )
    return design


def _require_groups(curves: Curves, settings: DesignSettings) -> None:
    assert curves.group is not None
    column = settings.clauses["between"].column
    if len(curves.groups) < 2:
        raise DataError(
            f"column {quoted(column)} holds only one group, {quoted_listing(curves.groups)}, and "
            "--between needs two. Check it, and any --where or --by."
        )
    sizes = dict(
        zip(
            curves.groups,
            np.bincount(curves.group, minlength=len(curves.groups)).tolist(),
            strict=True,
        )
    )
    for name, size in sizes.items():
        if size < 2:
            others = [other for other in sizes if sizes[other] >= 2]
            remedy = "Check that the column holds each subject's group."
            if 2 <= len(others) <= 12:
                remedy = f"Compare the others with {flags(between=Clause(column, tuple(others)))}"
            raise DataError(
                f"group {quoted(name)} has {counted(size, 'subject')} with values to compare, and "
                f"--between needs at least 2 in each group. {remedy}"
            )
