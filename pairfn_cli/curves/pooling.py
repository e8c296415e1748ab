"""What averaging trials hides: their numbers, their skew, and other factors among them."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Floats, Ints, crossed, is_constant, ratio
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import TrialImbalance
from pairfn_cli.curves.points import Points
from pairfn_cli.inference.screens import clear_deviate, gap_deviate
from pairfn_cli.reading.labels import Labels, Rows
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.roles import TRIAL, column_key
from pairfn_cli.settings.formula import as_factor

_MOST_LEVELS = 12
_CLEAR_SHARE = 0.1
# Times as many trials under one level as under another.
_COUNTS_FOR_PEAKS = 1.2
_COUNTS_FOR_SKEW = 1.75
_CLEAR_IMBALANCE = 0.15  # between the shares of trials below and above their mean
_FALSE_ALARMS = 0.02


class Factor(NamedTuple):
    """Something that the analysis compares."""

    column: str
    levels: Sequence[str]
    level: Ints  # of each curve's number

    def split(self, counts: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """Each level's curves' counts of trials. A curve with none is not there."""
        held = counts.reshape(len(counts), -1).any(axis=1)
        each = (counts[held & (self.level == code)] for code in range(len(self.levels)))
        return {
            name: level_counts
            for name, level_counts in zip(self.levels, each, strict=True)
            if len(level_counts)
        }


def count_trials(counts: Floats, factor: Factor) -> dict[str, tuple[int, int]]:
    """The fewest and the most at each level, of the `counts` of each curve."""
    return {
        name: (int(level_counts.min()), int(level_counts.max()))
        for name, level_counts in factor.split(counts).items()
    }


def find_imbalance(
    points: Points, counts: Floats, factors: Sequence[Factor]
) -> TrialImbalance | None:
    """The largest among the factors. `points` are numbered by curve, so that its trials meet."""
    found = []
    for factor in factors:
        typical = {name: float(np.median(level)) for name, level in factor.split(counts).items()}
        sparser = min(typical, key=typical.__getitem__)
        fuller = max(typical, key=typical.__getitem__)
        if typical[fuller] >= _COUNTS_FOR_PEAKS * typical[sparser]:
            found.append(TrialImbalance(fuller, typical[fuller], sparser, typical[sparser], False))
    if not found:
        return None
    largest = max(found, key=lambda imbalance: imbalance.most / imbalance.fewest)
    clear = largest.most >= _COUNTS_FOR_SKEW * largest.fewest
    return largest._replace(skewed=clear and _are_skewed(points.observed()))


def _are_skewed(points: Points) -> bool:
    """Whether clearly more trials lie on one side of their mean than on the other."""
    cells = crossed(points.curve, points.slot)
    if np.bincount(cells).max() < 3:  # trials that share no times
        cells = points.curve
    means = ratio(np.bincount(cells, points.value), np.bincount(cells))[cells]
    signs = np.sign(points.value - means) * (np.abs(points.value - means) > 1e-12 * np.abs(means))
    by_curve = np.bincount(points.curve, signs)
    total = abs(by_curve.sum())
    return bool(
        total > _CLEAR_IMBALANCE * np.abs(signs).sum() and total > 2.5 * np.linalg.norm(by_curve)
    )


def warn_of_pooling(
    curve: Ints,
    spare: Sequence[Labels],
    table: Observations,
    rows: Rows,
    factors: Sequence[Factor],
    log: Log,
) -> None:
    """`curve` has an entry for each of `rows`."""
    structure = table.structure(rows)
    for labels in spare:
        if len(labels.names) > _MOST_LEVELS or TRIAL.fullmatch(column_key(labels.column)):
            continue
        codes = labels.codes[rows]
        width = len(labels.names)
        if is_constant(codes, curve) or structure.change_along(codes) is not None:
            continue
        counts = np.bincount(
            curve * width + codes, minlength=len(factors[0].level) * width
        ).reshape(-1, width)
        for factor in factors:
            if seen := _uneven_shares(counts, factor, labels):
                compared = [
                    (factor.column, factor.levels) for factor in factors if len(factor.levels) > 1
                ]
                both = " * ".join(
                    as_factor(*column_and_levels)
                    for column_and_levels in (*compared, (labels.column, labels.names))
                )
                log.warn(
                    "factor-pooled", column=labels.column, factor=factor.column, model=both, **seen
                )


def _uneven_shares(counts: Ints, factor: Factor, labels: Labels) -> dict[str, object] | None:
    """The clearest gap in the shares of the labels, curve × label, between two levels."""
    shares = {
        name: ratio(level_counts, level_counts.sum(axis=1, keepdims=True))
        for name, level_counts in factor.split(counts).items()
    }
    # Labels that belong to one level, as its stimuli do, are no factor beside it.
    shared = np.flatnonzero(
        np.all([level_shares.any(axis=0) for level_shares in shares.values()], axis=0)
    )
    looks = list(product(combinations(shares, 2), shared.tolist()))
    threshold = clear_deviate(_FALSE_ALARMS, len(looks))
    for (reference, other), label in looks:
        first = shares[reference][:, label]
        second = shares[other][:, label]
        if (
            abs(first.mean() - second.mean()) > _CLEAR_SHARE
            and abs(gap_deviate(first, second)) > threshold
        ):
            return {
                "label": labels.names[label],
                "first": reference,
                "first_share": first.mean(),
                "second": other,
                "second_share": second.mean(),
            }
    return None
