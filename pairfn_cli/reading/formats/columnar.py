"""Parquet files and data frames, whose columns already have types."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import quoted
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.reading.cells import Cells, text_cells
from pairfn_cli.reading.formats.header import tidy_names
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.sheet import Sheet

if TYPE_CHECKING:
    import pandas as pd

_TICKS_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


class _TypedSheet(Sheet):
    def __init__(self, names: Sequence[str], load: Callable[[list[int]], list[Cells]]) -> None:
        self.names, self._load = tidy_names(names), load

    def columns(self, repetitive: Sequence[int], plain: Sequence[int] = ()) -> list[Cells]:
        indices = [*repetitive, *plain]
        loaded = self._load(indices)
        return [_simplify(cells, self.names[i]) for i, cells in zip(indices, loaded, strict=True)]


def read_parquet(source: Source) -> Sheet:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(source.open_for_arrow())
        names = file.schema_arrow.names
    except (pa.ArrowException, OSError) as error:
        raise _damaged(error) from None

    def load(indices: list[int]) -> list[Cells]:
        try:
            table = file.read(list(dict.fromkeys(names[index] for index in indices)))
            return [table[names[index]] for index in indices]
        except (pa.ArrowException, OSError, KeyError) as error:
            raise _damaged(error) from None

    return _TypedSheet(names, load)


def read_frame(frame: "pd.DataFrame") -> Sheet:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)

    def convert(index: int) -> Cells:
        column = frame.iloc[:, index]
        try:
            cells = pa.array(column, from_pandas=True)
        except (pa.ArrowException, OverflowError):  # mixed types
            present = zip(column, column.notna(), strict=True)
            return text_cells([str(cell) if known else "" for cell, known in present])
        return cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])

    return _TypedSheet(list(map(str, frame.columns)), lambda indices: list(map(convert, indices)))


def _simplify(cells: Cells, name: str) -> Cells:
    """To float64 or text. By way of text, decimals and float32 keep the digits that were typed."""
    try:
        if pa.types.is_dictionary(cells.type):
            cells = cells.cast(cells.type.value_type)
        if cells.type == pa.float64():
            return cells
        if pa.types.is_duration(cells.type):
            return _durations(cells)
        return cells.cast(pa.large_string())
    except pa.ArrowException:
        raise DataError(
            f"column {quoted(name)} holds {cells.type}, not labels, numbers or times. "
            "Give each cell a single value."
        ) from None


def _durations(cells: Cells) -> Cells:
    scale, per_second = TimeScale("duration"), _TICKS_PER_SECOND[cells.type.unit]
    ticks = cells.cast(pa.int64())
    distinct = pc.unique(ticks)
    # A leading sign marks a duration, which unlike a clock time never wraps at midnight.
    texts = [
        "" if tick is None else "+" * (tick >= 0) + scale.label(tick / per_second)
        for tick in distinct.to_pylist()
    ]
    return text_cells(texts).take(pc.index_in(ticks, value_set=distinct))


def _damaged(error: Exception) -> DataError:
    return DataError(f"the Parquet file is damaged or cut short ({error}). Write it again.")
