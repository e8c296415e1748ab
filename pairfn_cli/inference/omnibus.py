"""The omnibus test, pairfn's extension: the least p of three statistics, on shared relabellings."""

import numpy as np

from pairfn_cli.common.arrays import Floats, blocks
from pairfn_cli.inference.columns import TIE, Observed, column_sizes, count_as_extreme

_CACHED_CELLS = 1 << 16


def omnibus_test(double_ranks: Floats, ranks: Floats, observed: Observed) -> tuple[float, float]:
    """The smallest of the three p-values, and its own p-value among the relabellings.

    `double_ranks` (unit) catch a steady shift, `ranks` (time × unit) a difference that changes
    sign, and max-t on the observed values a brief one.
    """
    n_times, n_units = ranks.shape
    # Σ_s (Σ_i w_i R_si)² is wᵀRᵀRw, the cheaper form when times outnumber units.
    gram = ranks.T @ ranks if n_times > n_units else None
    shift, energy = np.zeros((2, observed.relabellings.count))

    def work(positions: slice, weights: Floats) -> None:
        shift[positions] = column_sizes(double_ranks[None, None], weights, two_sided=True)[0]
        if gram is not None:
            energy[positions] = np.einsum("ruf,ruf->f", gram @ weights, weights)
            return
        for block in blocks(n_times, max(_CACHED_CELLS // weights.shape[2], n_units // 4, 32)):
            sums = ranks[block] @ weights
            energy[positions] += np.einsum("rsf,rsf->f", sums, sums)

    observed.relabellings.each(work, ranks.size)
    statistics = (shift, energy, observed.peaks)
    fewest = np.min([count_as_extreme(row, row, TIE * row.mean()) for row in statistics], axis=0)
    return int(fewest[0]) / len(fewest), int((fewest <= fewest[0]).sum()) / len(fewest)
