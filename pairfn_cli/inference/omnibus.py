"""The omnibus test: the smallest p of three statistics, on shared flips.

With R_i(s) the signed rank at time s, r_i the double rank and f_i a flip's sign:

    shift    |Σ_i f_i r_i|, as in sdrt
    energy   Σ_s (Σ_i f_i R_i(s))²
    max-t    of the observed values

Each becomes a p-value among the flips, and the smallest of the three is referred to its own
distribution. Columns are column × score × subject.
Source: Tippett's combination, as in Pesarin and Salmaso (2010). This use is pairfn's.
"""

from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.inference.flipped_scores import FlippedScores, count_as_extreme
from pairfn_cli.inference.relabellings import TIE


class RankColumns(NamedTuple):
    """Ranks as the columns of some statistic: column × score × subject."""

    double: Floats  # the one column of the double ranks
    by_time: Floats
    weights: Floats | None  # of the times, or None if they all count equally


def omnibus_test(ranks: RankColumns, observed: FlippedScores) -> tuple[float, float]:
    """Return the smallest of the three p-values, and its own p-value among the flips.

    The double ranks catch a steady shift, the ranks at each time a difference that changes sign,
    and max-t on the observed values a brief one.
    """
    energy_of = observed.statistic.energy(ranks.by_time, ranks.weights)
    shift, energy = np.zeros((2, observed.flips.count))

    def work(positions: slice, signs: Floats) -> None:
        shift[positions] = observed.statistic.sizes(ranks.double, signs, two_sided=True)[0]
        energy[positions] = energy_of(signs)

    observed.flips.each(work, ranks.by_time.size)
    statistics = (shift, energy, observed.max_statistics)
    min_count = np.min([count_as_extreme(row, row, TIE * row.mean()) for row in statistics], axis=0)
    return int(min_count[0]) / len(min_count), int((min_count <= min_count[0]).sum()) / len(
        min_count
    )
