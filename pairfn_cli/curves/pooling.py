"""Check what averaging trials can hide: unequal counts, skew, and other factors."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Floats, Ints, crossed, is_constant, ratio
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import TrialImbalance
from pairfn_cli.curves.points import Points
from pairfn_cli.inference.screens import bonferroni_z, welch_z
from pairfn_cli.reading.labels import Labels, Rows
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.roles import TRIAL, column_key
from pairfn_cli.settings.formula import as_factor

_MAX_LEVELS = 12
_MIN_SHARE_DIFFERENCE = 0.1
# Ratios of the number of trials under one level to the number under another.
_MIN_COUNT_RATIO_FOR_PEAKS = 1.2
_MIN_COUNT_RATIO_FOR_SKEW = 1.75
_MIN_SKEW = 0.15  # the difference between the shares of trials below and above their mean
_FALSE_ALARM_RATE = 0.02


class Factor(NamedTuple):
    """A column whose levels the analysis compares."""

    column: str
    levels: Sequence[str]
    level: Ints  # of each curve, as an index into `levels`

    def split(self, counts: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """Group the curves' counts of trials by level, leaving out curves with no trials."""
        held = counts.reshape(len(counts), -1).any(axis=1)
        each = (counts[held & (self.level == code)] for code in range(len(self.levels)))
        return {
            name: level_counts
            for name, level_counts in zip(self.levels, each, strict=True)
            if len(level_counts)
        }


def count_trials(counts: Floats, factor: Factor) -> dict[str, tuple[int, int]]:
    """Return the smallest and largest number of trials in a curve, for each level."""
    return {
        name: (int(level_counts.min()), int(level_counts.max()))
        for name, level_counts in factor.split(counts).items()
    }


def find_imbalance(
    points: Points, counts: Floats, factors: Sequence[Factor]
) -> TrialImbalance | None:
    """Return the largest imbalance in the number of trials among the factors, if any.

    `points` are numbered by curve and not by trial, and `counts` has an entry for each curve.
    """
    found = []
    for factor in factors:
        typical = {name: float(np.median(level)) for name, level in factor.split(counts).items()}
        sparser = min(typical, key=typical.__getitem__)
        fuller = max(typical, key=typical.__getitem__)
        if typical[fuller] >= _MIN_COUNT_RATIO_FOR_PEAKS * typical[sparser]:
            found.append(TrialImbalance(fuller, typical[fuller], sparser, typical[sparser], False))
    if not found:
        return None
    largest = max(found, key=lambda imbalance: imbalance.most / imbalance.fewest)
    clear = largest.most >= _MIN_COUNT_RATIO_FOR_SKEW * largest.fewest
    return largest._replace(skewed=clear and _are_skewed(points.observed()))


def _are_skewed(points: Points) -> bool:
    """Decide whether clearly more trials lie on one side of their mean than on the other."""
    averaged_with = crossed(points.curve, points.slot)
    if np.bincount(averaged_with).max() < 3:  # trials that share no times
        averaged_with = points.curve
    means = ratio(np.bincount(averaged_with, points.value), np.bincount(averaged_with))[
        averaged_with
    ]
    signs = np.sign(points.value - means) * (np.abs(points.value - means) > 1e-12 * np.abs(means))
    by_curve = np.bincount(points.curve, signs)
    total = abs(by_curve.sum())
    return bool(total > _MIN_SKEW * np.abs(signs).sum() and total > 2.5 * np.linalg.norm(by_curve))


def warn_of_pooling(
    curve: Ints,
    spare: Sequence[Labels],
    table: Observations,
    rows: Rows,
    factors: Sequence[Factor],
    log: Log,
) -> None:
    """Warn if the averaged trials mix another factor in shares that differ between levels.

    `curve` has an entry for each of `rows`, and `spare` holds the columns that no option names.
    """
    structure = table.structure(rows)
    for labels in spare:
        if len(labels.names) > _MAX_LEVELS or TRIAL.fullmatch(column_key(labels.column)):
            continue
        codes = labels.codes[rows]
        n_labels = len(labels.names)
        if is_constant(codes, curve) or structure.change_along(codes) is not None:
            continue
        counts = np.bincount(
            curve * n_labels + codes, minlength=len(factors[0].level) * n_labels
        ).reshape(-1, n_labels)
        for factor in factors:
            if facts := _uneven_shares(counts, factor, labels):
                compared = [
                    (factor.column, factor.levels) for factor in factors if len(factor.levels) > 1
                ]
                model = " * ".join(
                    as_factor(*column_and_levels)
                    for column_and_levels in (*compared, (labels.column, labels.names))
                )
                log.warn(
                    "factor-pooled",
                    column=labels.column,
                    factor=factor.column,
                    model=model,
                    **facts,
                )


def _uneven_shares(counts: Ints, factor: Factor, labels: Labels) -> dict[str, object] | None:
    """Return the facts of the first label whose share clearly differs between two levels.

    `counts` is curve × label.
    """
    shares = {
        name: ratio(level_counts, level_counts.sum(axis=1, keepdims=True))
        for name, level_counts in factor.split(counts).items()
    }
    # Labels that occur under one level only, such as its own stimuli, are not a second factor.
    shared = np.flatnonzero(
        np.all([level_shares.any(axis=0) for level_shares in shares.values()], axis=0)
    )
    comparisons = list(product(combinations(shares, 2), shared.tolist()))
    threshold = bonferroni_z(_FALSE_ALARM_RATE, len(comparisons))
    for (reference, other), label in comparisons:
        first = shares[reference][:, label]
        second = shares[other][:, label]
        if (
            abs(first.mean() - second.mean()) > _MIN_SHARE_DIFFERENCE
            and abs(welch_z(first, second)) > threshold
        ):
            return {
                "label": labels.names[label],
                "first": reference,
                "first_share": first.mean(),
                "second": other,
                "second_share": second.mean(),
            }
    return None
