"""The omnibus test, pairfn's extension: the least p of three statistics, on shared flips."""

from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.inference.flipped_scores import Observed, count_as_extreme
from pairfn_cli.inference.relabellings import TIE


@dataclass(frozen=True)
class RankColumns:
    """Ranks as the columns of some statistic: column × score × subject."""

    double: Floats  # the one column of the double ranks
    by_time: Floats
    weights: Floats | None  # of the times, unless they count alike


def omnibus_test(ranks: RankColumns, observed: Observed) -> tuple[float, float]:
    """The smallest of the three p-values, and its own p-value among the flips.

    The double ranks catch a steady shift, the ranks at each time a difference that changes sign,
    and max-t on the observed values a brief one.
    """
    energy_of = observed.statistic.energy(ranks.by_time, ranks.weights)
    shift, energy = np.zeros((2, observed.flips.count))

    def work(positions: slice, signs: Floats) -> None:
        shift[positions] = observed.statistic.sizes(ranks.double, signs, two_sided=True)[0]
        energy[positions] = energy_of(signs)

    observed.flips.each(work, ranks.by_time.size)
    statistics = (shift, energy, observed.peaks)
    fewest = np.min([count_as_extreme(row, row, TIE * row.mean()) for row in statistics], axis=0)
    return int(fewest[0]) / len(fewest), int((fewest <= fewest[0]).sum()) / len(fewest)
