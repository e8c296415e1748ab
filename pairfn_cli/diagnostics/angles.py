"""Warnings about values that are angles, or may be."""

import math

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Design

_TURNS = {"360": 360.0, "6.283185307": 2 * math.pi}


def check(curves: Curves, design: Design, log: Log) -> None:
    if curves.turn is None:
        _about_wrapping(curves, log)
    else:
        _about_opposition(design.values[1] - design.values[0], curves.turn, log)


def _about_opposition(differences: Floats, turn: float, log: Log) -> None:
    cosines = np.cos(2 * np.pi / turn * differences)
    counts = np.maximum((~np.isnan(cosines)).sum(axis=0), 1)
    # Angles that fall anywhere have a mean cosine of 0, with a variance of 1 / 2n.
    opposed = observed_mean(cosines) < -np.clip(3 * np.sqrt(0.5 / counts), 0.3, 0.7)
    if (opposed & (counts > 2)).mean() >= 0.05:
        log.warn(
            "angles-opposed",
            f"At {opposed.mean():.0%} of the times the differences gather at half a turn "
            f"({turn / 2:g}), where their sign means nothing: the test may find no difference, or "
            "the wrong direction. If one condition was measured from the opposite direction, add "
            "half a turn to its values.",
        )


def _about_wrapping(curves: Curves, log: Log) -> None:
    values = curves.values
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    for name, turn in _TURNS.items():
        within = any(
            start - turn / 500 <= low and high <= start + 1.002 * turn for start in (0, -turn / 2)
        )
        if within and high - low > 0.8 * turn:
            steps = (
                np.abs(np.concatenate([np.diff(values, axis=axis).ravel() for axis in (0, 2)]))
                / turn
            )
            # Values that merely vary widely take more middling steps than whole ones.
            if np.count_nonzero(steps > 0.75) > 2 * np.count_nonzero(np.abs(steps - 0.5) < 0.125):
                log.warn(
                    "values-look-circular",
                    f"The values fill both ends of a turn of {turn:.4g} and jump between them. If "
                    "they are angles, such a jump is a small step, and this result may even point "
                    f"the wrong way. Then add {flags(circular=name)}",
                )
