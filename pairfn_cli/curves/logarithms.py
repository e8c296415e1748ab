"""--log on whole curves. A value with no logarithm is refused only if it would be used."""

from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import counted, quoted
from pairfn_cli.curves.points import Points
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome, position_of

_NO_LOGARITHM = -1e200  # stays far out through every mean and interpolation
_FAR_OUT = 1e100


def logarithms(points: Points) -> Points:
    logs = np.where(np.isnan(points.value), np.nan, _NO_LOGARITHM)
    return replace(points, value=np.log(points.value, out=logs, where=points.value > 0))


def require_logarithms(
    prepared: Points, baselines: Floats | None, table: Observations, rows: Rows, outcome: Outcome
) -> None:
    used = np.append(prepared.value, [] if baselines is None else baselines)
    if not (np.abs(used) > _FAR_OUT).any():
        return
    bad = np.flatnonzero(outcome.values[rows] <= 0)
    entry = position_of(rows, bad[0])
    raise DataError(
        f"--log needs values above 0, but {quoted(outcome.name)} has {counted(len(bad), 'value')} "
        f"of 0 or less, the first in {table.place(entry)}. Leave those times out with --window, "
        "take the ratio of a summary such as --summary auc, or drop --log."
    )
