"""Checks of values that are angles, or may be."""

import math
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.common.errors import UsageError
from pairfn_cli.common.notices import Log, Warn
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.case import Case
from pairfn_cli.settings.reading import InputSettings

_TURNS = {"360": 360.0, "6.283185307": 2 * math.pi}


def check_opposition(case: Case, warn: Warn) -> None:
    """Warn if the two conditions are about half a turn apart at many times."""
    full_turn = case.curves.full_turn
    if full_turn is None:
        return
    control, treatment = case.design.values[:2]
    cosines = np.cos(2 * np.pi / full_turn * (treatment - control))
    counts = np.maximum((~np.isnan(cosines)).sum(axis=0), 1)
    # Angles that fall anywhere have a mean cosine of 0, with a variance of 1 / 2n.
    opposed = observed_mean(cosines) < -np.clip(3 * np.sqrt(0.5 / counts), 0.3, 0.7)
    if (opposed & (counts > 2)).mean() >= 0.05:
        warn(share=opposed.mean(), half=full_turn / 2)


def check_wrapping(curves: Curves, settings: InputSettings, log: Log) -> None:
    """Warn if the values as measured look like angles that wrap round."""
    if curves.full_turn is not None:
        return
    values = np.exp(curves.as_measured) if settings.logs_values else curves.as_measured
    low = np.fmin.reduce(values, axis=None)
    high = np.fmax.reduce(values, axis=None)
    for written, full_turn in _TURNS.items():
        if _fills_a_turn(low, high, full_turn) and _jumps_by_turns(values, full_turn):
            variant = "" if _takes_circular(curves, settings) else "no option"
            log.warn("values-look-circular", variant, full_turn=full_turn, written=written)


def _fills_a_turn(low: float, high: float, full_turn: float) -> bool:
    """Decide whether the range covers most of a turn that starts at 0 or is centred on 0."""
    inside_a_turn = any(
        start - full_turn / 500 <= low and high <= start + 1.002 * full_turn
        for start in (0, -full_turn / 2)
    )
    return inside_a_turn and high - low > 0.8 * full_turn


def _jumps_by_turns(values: Floats, full_turn: float) -> bool:
    """Decide whether neighbouring values often lie nearly a full turn apart."""
    steps = np.concatenate([np.diff(values, axis=axis).ravel() for axis in (0, 2)])
    steps = np.abs(steps) / full_turn
    # Values that merely vary widely take more steps of half a turn than of a full turn.
    n_half_turns = np.count_nonzero(np.abs(steps - 0.5) < 0.125)
    return bool(np.count_nonzero(steps > 0.75) > 2 * n_half_turns)


def _takes_circular(curves: Curves, settings: InputSettings) -> bool:
    """Decide whether the same call would run with --circular added."""
    try:
        replace(settings, circular=360.0)
    except UsageError:
        return False
    return len(curves.levels) == 2 or settings.against is not None
