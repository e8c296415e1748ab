"""P-values adjusted for the number of analyses in one call.

With p_(1) ≤ … ≤ p_(m), and each result at most 1:

    holm   the largest (m − j + 1) p_(j) over j ≤ k
    bh     the smallest m p_(j) / j over j ≥ k

Source: Holm (1979); Benjamini and Hochberg (1995).
"""

from collections.abc import Sequence

import numpy as np

from pairfn_cli.settings.analysis import Adjustment


def adjust_p_values(p_values: Sequence[float], method: Adjustment) -> list[float]:
    """Return p-values adjusted by Holm's method, or by Benjamini and Hochberg's."""
    if method == "none":
        return list(p_values)
    order = np.argsort(p_values)
    ascending = np.array(p_values)[order]
    count = len(p_values)
    adjusted = np.empty(count)
    if method == "holm":
        adjusted[order] = np.maximum.accumulate(ascending * np.arange(count, 0, -1))
    else:
        scaled = ascending * count / np.arange(1, count + 1)
        adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return [min(float(p_value), 1.0) for p_value in adjusted]
