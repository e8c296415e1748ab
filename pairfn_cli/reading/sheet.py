"""The form that every format is read into: named columns of cells, not yet interpreted."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pairfn_cli.common.arrays import Bools, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import quoted, quoted_listing
from pairfn_cli.reading.cells import TYPED, Cells, Coded, encode, end_to_end, from_numpy, text_array
from pairfn_cli.reading.labels import closest_names
from pairfn_cli.reading.numbers import looks_numeric

_BATCH_CELLS = 1 << 19
_MANY_ROWS = 400_000
_SAMPLED_ROWS = 20_000

TEXT_OPTIONS = ("sep", "encoding", "header_rows")
Stacks = Sequence[Sequence[int]]
Storage = Literal["factor", "text"]


class Sheet(ABC):
    """A table. Rows and columns count from 0; `row_label` says where a row is in the file."""

    headings: Sequence[str]  # as cells, which may be typed
    names: Sequence[str]
    first_row: int = 1
    origin: str = ""  # the file or sheet, where there are several
    separator: str | None = None
    typed: bool = True
    value_labels: Mapping[int, Mapping[str, str]] = {}  # column, code, label
    unsaved: Mapping[int, Sequence[int]] = {}  # column, and its rows with formulas but no result
    units: Mapping[int, str] = {}  # of the columns that were converted as they were loaded
    factors: frozenset[int] = frozenset()  # columns whose codes mean nothing but their labels
    relabelled: frozenset[int] = frozenset()  # others whose labels were loaded as their values
    row_names: frozenset[int] = frozenset()  # columns that index the rows
    fields: frozenset[int] = frozenset()  # columns from the names of files or sheets, or from axes
    split_columns: frozenset[int] = frozenset()  # those that --split took apart, and those it made
    _kept: dict[object, Cells] | None = None

    def __init__(self, headings: Sequence[str]) -> None:
        self.headings = [cell.replace("\ufeff", "").strip() for cell in headings]
        if self.headings and self.headings[0].startswith("# "):
            self.headings[0] = self.headings[0][2:]
        self.names = [heading.removeprefix(TYPED) for heading in self.headings]

    @cached_property
    def is_numbered(self) -> bool:
        """Whether its columns are called 1, 2, 3, as where there is no header."""
        return all(
            name == str(column + 1) or column in self.fields
            for column, name in enumerate(self.names)
        )

    def keep_columns(self) -> None:
        """Keep each column in memory from now on, so that none is read twice."""
        self._kept = {} if self._kept is None else self._kept

    def load(self, labels: Sequence[int], stacks: Stacks = ()) -> list[Cells]:
        """Return each column in `labels`, and then each stack's columns joined end to end.

        The columns in `labels` may be dictionary-encoded.
        """
        if self._kept is None:
            return self.fetch(labels, stacks)
        new_labels = [index for index in labels if index not in self._kept]
        new_stacks = [tuple(stack) for stack in stacks if tuple(stack) not in self._kept]
        if new_labels or new_stacks:
            fetched = self.fetch(new_labels, new_stacks)
            self._kept |= zip([*new_labels, *new_stacks], fetched, strict=True)
        return [self._kept[key] for key in (*labels, *map(tuple, stacks))]

    @abstractmethod
    def fetch(self, labels: Sequence[int], stacks: Stacks) -> list[Cells]:
        """Read from the file what `load` returns."""

    def stored_as(self, column: int) -> Storage | None:
        """Return the type that the file declares for a column, which must have been loaded."""
        return "factor" if column in self.factors else None

    def check_rows(self, kept: Bools) -> None:
        """Raise a DataError if one of the rows that are `kept` as data has a fault."""
        return

    def row_number(self, row: int) -> int:
        return self.first_row + row

    def row_label(self, row: int) -> str:
        return f"{self.row_number(row)}{f' of {self.origin}' if self.origin else ''}"

    def row_lengths(self) -> Ints | None:
        """Return how many cells each row had in the file, or None if rows cannot be ragged."""
        return None

    def part_starts(self) -> Ints:
        """Return the first row of each file or sheet that was joined."""
        return np.zeros(1, dtype=np.int64)

    def unsaved_rows(self, column: int) -> Sequence[int]:
        """Return the rows in which a column has a formula with no saved result."""
        return self.unsaved.get(column, ())

    def parts_without(self, column: int) -> list[str]:
        """Return the names of the joined files or sheets that lack a column."""
        return []


class Page(NamedTuple):
    """One of the tables of a file, not yet read. Most formats have one, with no name."""

    name: str
    open: Callable[[Log], Sheet]
    hidden: bool = False
    takes: Collection[str] = TEXT_OPTIONS  # the options that apply to its format
    is_chosen: bool = False  # whether its reader has already picked it by --sheet or --sheet-names
    fields: Mapping[str, str] = {}  # what the file says of it, beyond its name


def sheet_called(names: Sequence[str], wanted: str) -> str | None:
    """Return the name that --sheet means, or None if it matches none."""
    found = closest_names(names, wanted)
    if len(found) > 1:
        raise DataError(
            f"--sheet {quoted(wanted)} could be any of {quoted_listing(found)}. Write the name "
            "exactly as the file has it."
        )
    return found[0] if found else None


def stack_columns(columns: Mapping[int, Cells], stacks: Stacks) -> list[Cells]:
    return [end_to_end([columns[index] for index in stack]) for stack in stacks]


class RowSheet(Sheet):
    """A sheet built row by row: slower than Arrow's readers, but it takes any shape."""

    def __init__(
        self,
        headings: Sequence[str],
        rows: Iterable[list[str]],
        first_row: int,
        separator: str | None = None,
    ) -> None:
        super().__init__(headings)
        self.first_row = first_row
        self.separator = separator
        width = len(headings)
        lengths = []
        batches = []
        batch: list[str] = []
        for number, row in enumerate(rows, first_row):
            lengths.append(len(row))
            batch += row if len(row) == width else self._fit(row, number)
            if len(batch) >= _BATCH_CELLS:
                batches.append(text_array(batch))
                batch = []
        self._cells = pa.concat_arrays([*batches, text_array(batch)])
        self._lengths = np.array(lengths, dtype=np.int64)

    def _fit(self, row: list[str], number: int) -> list[str]:
        """Pad or trim a row to the header's width. Refuse a row of numbers that is too long."""
        width = len(self.names)
        if any(cell.strip() for cell in row[width:]):
            if any(map(looks_numeric, row)) and not row[0].lstrip().startswith("#"):
                raise DataError(
                    f"row {number} has {len(row)} cells, but the header has {width}. A cell that "
                    f"holds the separator, as 1{self.separator}5 does, needs quotes. If the "
                    "separator is wrong, give --sep."
                )
            row = [" ".join(row)]  # prose, cut up at its commas
        return (row + [""] * width)[:width]

    def fetch(self, labels: Sequence[int], stacks: Stacks) -> list[Cells]:
        starts = np.arange(len(self._lengths)) * len(self.names)
        return [
            pa.chunked_array([self._cells.take(from_numpy(np.add.outer(stack, starts).ravel()))])
            for stack in (*([index] for index in labels), *stacks)
        ]

    def row_lengths(self) -> Ints:
        return self._lengths


def code_columns(sheet: Sheet, columns: Sequence[int]) -> dict[int, Coded | None]:
    """Encode each column. One that cannot be read, or has very many values, gives None."""
    try:
        loaded = sheet.load(columns) if columns else []
    except DataError:
        if len(columns) == 1:
            return {columns[0]: None}
        return {column: code_columns(sheet, [column])[column] for column in columns}

    def code(cells: Cells) -> Coded | None:
        if len(cells) > _MANY_ROWS:
            head = cells[:_SAMPLED_ROWS].cast(pa.large_string())
            if len(pc.unique(head)) > _SAMPLED_ROWS // 4:
                return None
        return encode(cells)

    return dict(zip(columns, map(code, loaded), strict=True))
