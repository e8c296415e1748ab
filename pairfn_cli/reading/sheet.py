"""What every format comes to: named columns of cells, not yet interpreted."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from pairfn_cli.common.arrays import Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.reading.cells import Cells, from_numpy, text_array
from pairfn_cli.reading.numbers import looks_numeric

_BATCH_CELLS = 1 << 19


class Sheet(ABC):
    """Blank rows are kept, so that row i is row `first_row + i` of the file."""

    names: Sequence[str]
    first_row: int = 1
    separator: str | None = None

    @abstractmethod
    def columns(self, repetitive: Sequence[int], plain: Sequence[int] = ()) -> list[Cells]:
        """Those columns, in that order. `repetitive` ones may come dictionary-encoded."""

    def stacked(self, indices: Sequence[int]) -> Cells:
        """The columns end to end, as one."""
        columns = self.columns((), indices)
        if len({column.type for column in columns}) > 1:
            columns = [column.cast(pa.large_string()) for column in columns]
        chunks = [chunk for column in columns for chunk in column.chunks]
        return pa.chunked_array([pa.concat_arrays(chunks)] if chunks else [], columns[0].type)

    def row_lengths(self) -> Ints | None:
        """How many cells each row really had, where rows can be ragged."""
        return None


class RowSheet(Sheet):
    """A sheet built row by row: slower than Arrow's readers, but it takes any shape."""

    def __init__(
        self,
        names: Sequence[str],
        rows: Iterable[list[str]],
        first_row: int,
        separator: str | None = None,
    ) -> None:
        self.names, self.first_row, self.separator = names, first_row, separator
        width = len(names)
        lengths, batches = [], []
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

    def columns(self, repetitive: Sequence[int], plain: Sequence[int] = ()) -> list[Cells]:
        return [self.stacked([index]) for index in (*repetitive, *plain)]

    def stacked(self, indices: Sequence[int]) -> Cells:
        positions = np.add.outer(indices, np.arange(len(self._lengths)) * len(self.names))
        return pa.chunked_array([self._cells.take(from_numpy(positions.ravel()))])

    def row_lengths(self) -> Ints:
        return self._lengths
