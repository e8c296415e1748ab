"""The omnibus test, pairfn's extension: the smallest p of three statistics, on shared flips."""

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints
from pairfn_cli.inference.flips import TIE, Flips, canonical_order, unit_columns
from pairfn_cli.inference.max_t import flipped_sums


def omnibus_test(
    double_ranks: Floats, ranks: Floats, observed: Floats, flips: Flips
) -> tuple[float, float]:
    """The smallest of the three p-values, and its own p-value among the flips.

    `double_ranks` (pair) catch a steady shift, `ranks` (time × pair) a difference that changes
    sign, and max-t on the `observed` differences (pair × time) a brief one.
    """
    unit = unit_columns(observed)
    order = canonical_order(unit)
    double_ranks, ranks, columns = double_ranks[order], ranks[:, order], unit[order].T
    # Σ_s (Σ_i f_i R_si)² is fᵀRᵀRf, the cheaper form when times outnumber pairs.
    gram = ranks.T @ ranks if ranks.shape[0] > ranks.shape[1] else None

    statistics = np.zeros((3, flips.count))
    for positions, signs in flips:
        shift, energy, peak = statistics[:, positions]
        shift += np.abs(double_ranks @ signs)
        if gram is not None:
            energy += np.einsum("pf,pf->f", gram @ signs, signs)
        else:
            for _, sums in flipped_sums(ranks, signs):
                energy += np.einsum("sf,sf->f", sums, sums)
        for _, sums in flipped_sums(columns, signs):
            np.maximum(peak, np.abs(sums, out=sums).max(axis=0), out=peak)

    fewest = np.minimum.reduce([_count_as_extreme(row) for row in statistics])
    return int(fewest[0]) / flips.count, int((fewest <= fewest[0]).sum()) / flips.count


def _count_as_extreme(statistics: Floats) -> Ints:
    order = np.argsort(statistics)
    ascending = statistics[order]
    counts = np.empty_like(order)
    counts[order] = len(order) - np.searchsorted(ascending, ascending - TIE * ascending.mean())
    return counts
