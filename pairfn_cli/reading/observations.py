"""The reader's product: one entry for each measurement, whatever the shape of the file."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.reading.labels import Labels, Rows
from pairfn_cli.reading.numbers import is_bad


@dataclass(frozen=True)
class Outcome:
    """A bad cell is held as infinity, so that it fails only the analyses that would use it."""

    name: str
    unit: str | None
    values: Floats
    explain: Callable[[int], str] | None

    def checked(self, rows: Rows) -> Floats:
        values = self.values[rows]
        if self.explain is not None and len(bad := np.flatnonzero(is_bad(values))):
            others = f" ({len(bad):,} such cells in all)" if len(bad) > 1 else ""
            raise DataError(self.explain(position_of(rows, bad[0])) + others)
        return values


@dataclass(frozen=True)
class Observations:
    subject: Labels
    condition: Labels
    groups: tuple[Labels, ...]
    time_codes: Ints
    times: Floats  # what each code stands for, in no order
    scale: TimeScale
    outcomes: tuple[Outcome, ...]
    unknown_outcomes: dict[str, str]
    kept: Rows  # the entries that are data and pass --where
    wide: bool
    first_row: int
    n_rows: int
    spare_names: tuple[str, ...]  # of the columns that play no part
    read_spare: Callable[[], list[Labels]]

    def row_number(self, position: int) -> int:
        return self.first_row + position % self.n_rows


def position_of(rows: Rows, within: int | np.integer) -> int:
    """Where the entry at `within` a selection stands in the whole table."""
    return int(within if isinstance(rows, slice) else rows[within])
