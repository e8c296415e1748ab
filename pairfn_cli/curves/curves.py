"""Paired curves on one grid: what every analysis starts from."""

from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.timescale import TimeScale

MAX_CELLS = 100_000_000
MAX_TIMES = 2_000_000


@dataclass(frozen=True)
class PairedCurves:
    """Every curve and every time holds at least one value; a gap is NaN."""

    values: Floats  # condition (control, treatment) × pair × time
    times: Floats
    scale: TimeScale
    subjects: tuple[str, ...]
    dropped_subjects: tuple[str, ...]

    @property
    def missing_fraction(self) -> float:
        return float(np.count_nonzero(np.isnan(self.values)) / self.values.size)


def check_grid_size(n_curves: int, n_times: int) -> None:
    if n_curves * n_times > MAX_CELLS or n_times > MAX_TIMES:
        raise DataError(
            f"{n_curves:,} curves × {n_times:,} times make a grid of {n_curves * n_times:,} cells; "
            f"the limit is {MAX_CELLS:,} cells and {MAX_TIMES:,} times. Coarsen the times with "
            "--bin, narrow them with --window, or use --align if curves start at different times."
        )
