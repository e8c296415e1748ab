"""The reader's product: one entry for each measurement, whatever the shape of the file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.units import TimeScale
from pairfn_cli.reading.labels import Labels, Rows, narrowed
from pairfn_cli.reading.numbers import is_bad
from pairfn_cli.reading.structure import Structure
from pairfn_cli.reading.variables import Variable


@dataclass(frozen=True, eq=False)
class Outcome:
    """The values of one outcome.

    A bad cell is held as infinity, so that it fails only the analyses that would use it.
    """

    name: str
    unit: str | None
    values: Floats
    explain: Callable[[int], str] | None  # the message for a bad entry; None if there is none
    holds: Bools | None = None  # the entries that are this outcome's, if not all
    censored: Bools | None = None  # those that --na dropped, though they lie beyond a limit

    def among(self, rows: Rows) -> Rows:
        """Return those of the rows that belong to this outcome."""
        return rows if self.holds is None else narrowed(rows, self.holds[rows])

    def checked(self, rows: Rows) -> Floats:
        """Return the values in these rows, or raise a DataError about the first bad cell."""
        values = self.values[rows]
        if self.explain is not None and len(bad := np.flatnonzero(is_bad(values))):
            others = f" ({len(bad):,} such cells in all)" if len(bad) > 1 else ""
            raise DataError(self.explain(position_of(rows, bad[0])) + others)
        return values


class SpareReader(Protocol):
    def __call__(self, wanted: Callable[[str], object], measurements: bool = False) -> list[Labels]:
        """Read the unused columns whose names are `wanted`.

        Columns with too many values to be labels are left out, unless `measurements` is true.
        """


@dataclass(frozen=True, eq=False)
class Observations:
    """A table's entries, before they are gathered into curves."""

    subject: Labels
    condition: Labels  # with no column, every entry has the one condition ""
    design: Mapping[str, Labels]  # period, between and change, as far as they were asked for
    groups: tuple[Labels, ...]  # of --by
    time_codes: Ints
    times: Floats  # what each code stands for, in no order
    scale: TimeScale
    clock_times: Floats | None  # under --align :clock, the same on the file's own clock
    outcomes: tuple[Outcome, ...]
    unknown_outcomes: dict[str, str]
    kept: Rows  # the entries that are data and pass --where
    times_in_names: bool
    has_times: bool  # if not, every entry is at time 0
    holders: Callable[[], Ints]  # for each entry, the row, column or file that holds its curve
    place: Callable[[int], str]  # of an entry, as in "row 7"
    roles: Mapping[str, str]  # of the columns and fields that play a part
    spare_names: tuple[str, ...]  # of those that play none
    read_spare: SpareReader
    variables: Mapping[str, Variable]  # of a model, by the names that the call gives them

    def structure(self, rows: Rows) -> Structure:
        if self.times_in_names:
            return Structure(self.subject.codes[rows], None)
        return Structure.of(self.subject.codes[rows], self.time_codes[rows], self.times)


def position_of(rows: Rows, within: int | np.integer) -> int:
    """Return the position in the whole table of the entry at `within` in a selection."""
    return int(within if isinstance(rows, slice) else rows[within])
