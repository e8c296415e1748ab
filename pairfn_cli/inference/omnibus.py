"""The omnibus test, pairfn's extension: the least p of three statistics, on shared relabellings."""

from collections.abc import Callable

import numpy as np

from pairfn_cli.common.arrays import Floats, blocks
from pairfn_cli.inference.columns import TIE, Observed, column_sizes, count_as_extreme

_CACHED_CELLS = 1 << 16


def omnibus_test(double_ranks: Floats, ranks: Floats, observed: Observed) -> tuple[float, float]:
    """The smallest of the three p-values, and its own p-value among the relabellings.

    `double_ranks` (unit) catch a steady shift, `ranks` (time × unit) a difference that changes
    sign, and max-t on the observed values a brief one.
    """
    energy_of = _energy(ranks, observed.relabellings.observed)
    shift, energy = np.zeros((2, observed.relabellings.count))

    def work(positions: slice, weights: Floats) -> None:
        shift[positions] = column_sizes(double_ranks[None, None], weights, two_sided=True)[0]
        energy[positions] = energy_of(weights)

    observed.relabellings.each(work, ranks.size)
    statistics = (shift, energy, observed.peaks)
    fewest = np.min([count_as_extreme(row, row, TIE * row.mean()) for row in statistics], axis=0)
    return int(fewest[0]) / len(fewest), int((fewest <= fewest[0]).sum()) / len(fewest)


def _energy(ranks: Floats, observed_weights: Floats) -> Callable[[Floats], Floats]:
    """Σ_s (Σ_i w_i R_si)², as a function of the weights."""
    n_times, n_units = ranks.shape
    if n_times > n_units:  # it is wᵀRᵀRw
        gram = ranks.T @ ranks
        return lambda weights: np.einsum("ruf,ruf->f", gram @ weights, weights)
    # Single precision is twice as fast, and adds signed midranks exactly until a sum nears 2²³.
    exact = (np.abs(observed_weights) == 1).all() and (np.rint(2 * ranks) == 2 * ranks).all()
    terms = int(2**22 / max(np.abs(ranks).max(), 1)) if exact else n_units
    own = ranks.astype(np.float32 if exact else np.float64)

    def energy(weights: Floats) -> Floats:
        signs, total = weights.astype(own.dtype, copy=False), np.zeros(weights.shape[2])
        for times in blocks(n_times, max(_CACHED_CELLS // len(total), n_units // 4, 32)):
            sums = np.zeros((len(weights), times.stop - times.start, len(total)))
            for units in blocks(n_units, terms):
                sums += own[times, units] @ signs[:, units]
            total += np.einsum("rsf,rsf->f", sums, sums)
        return total

    return energy
