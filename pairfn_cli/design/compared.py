"""The curves that the tests see, where a subject's one difference must stand for two curves."""

import numpy as np

from pairfn_cli.common.arrays import Floats, wrapped
from pairfn_cli.common.errors import DataError
from pairfn_cli.curves.curves import Curves


def compared_values(curves: Curves, against: float | None = None) -> tuple[Floats, float]:
    """Condition × subject × time, and the size of the numbers that these came from."""
    values, turn = curves.by_condition(), curves.turn
    if against is None and turn is None:
        return values, curves.magnitude
    if turn is not None:
        first = np.fmax.reduce(curves.values.reshape(-1, *values.shape))
        repeated = np.tile(first, (len(curves.values) // len(values), 1, 1))
        values = first + curves.by_condition(wrapped(curves.values - repeated, turn))
    if against is None and len(values) == 1:
        raise DataError(
            "--circular wraps the difference between two conditions, and there is only one. "
            "Angles themselves have no order by which to compare groups."
        )
    differences = values[1] - values[0] if against is None else values[0] - against
    if turn is not None:
        differences = wrapped(differences, turn)
    if np.isnan(differences).all(axis=1).any() or np.isnan(differences).all(axis=0).any():
        raise DataError(
            "--circular needs both curves of a pair at the same times, but some pair or some time "
            "has no such value. Narrow the times with --window, or join them with --bin."
        )
    sizes = (curves.magnitude, np.nanmax(np.abs(values)), abs(against or 0), turn or 0)
    return halves(differences), float(max(sizes))


def halves(differences: Floats) -> Floats:
    """One curve as a pair, −D/2 and +D/2, so that smoothing stays blind to a flip."""
    return np.stack([-differences / 2, differences / 2], axis=-3)
