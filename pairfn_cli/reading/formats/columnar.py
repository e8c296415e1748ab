"""Parquet, Feather and data frames, whose columns already have types."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta, tzinfo
from typing import TYPE_CHECKING, Any, Literal
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.units import DAY, TimeScale
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.cells import (
    Cells,
    as_text,
    cell_text,
    encode,
    end_to_end,
    from_numpy,
    text_cells,
    to_texts,
)
from pairfn_cli.reading.formats.packing import check_cells, check_unpacked
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.numbers import looks_numeric
from pairfn_cli.reading.sheet import Sheet, Stacks, Storage, stack_columns

if TYPE_CHECKING:
    import pandas as pd

_TICKS_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_PANDAS_NAME = re.compile(r"Unnamed: \d+|(.*\D)\.\d+")
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")


class TypedSheet(Sheet):
    """A sheet whose columns have types, and are fetched only when they are needed."""

    def __init__(self, headings: Sequence[str], fetch: Callable[[list[int]], list[Cells]]) -> None:
        super().__init__(headings)
        self._fetch = fetch
        self._types: dict[int, pa.DataType] = {}

    def stored_as(self, column: int) -> Storage | None:
        stored = self._types[column]
        if pa.types.is_dictionary(stored) or column in self.factors:
            return "factor"
        return "text" if stored in (pa.string(), pa.large_string(), pa.string_view()) else None

    def fetch(self, labels: Sequence[int], stacks: Stacks) -> list[Cells]:
        indices = list(dict.fromkeys([*labels, *(index for stack in stacks for index in stack)]))
        fetched = dict(zip(indices, self._fetch(indices), strict=True))
        self._types |= {index: cells.type for index, cells in fetched.items()}
        named = [self._as_labels(index, fetched[index]) for index in labels]
        columns = {
            index: self._as_values(index, fetched[index]) for stack in stacks for index in stack
        }
        return named + stack_columns(columns, stacks)

    def _as_labels(self, index: int, cells: Cells) -> Cells:
        """Return a column as labels, with any value labels in place of its codes."""
        if not (pa.types.is_integer(cells.type) and len(cells)):
            return _labelled(_simplify(cells, self.names[index]), self.value_labels.get(index))
        codes, distinct = encode(cells)  # so that each number is written as text only once
        [texts] = _labelled(as_text(distinct), self.value_labels.get(index)).chunks
        return pa.chunked_array([pa.DictionaryArray.from_arrays(from_numpy(codes), texts)])

    def _as_values(self, index: int, cells: Cells) -> Cells:
        """Return a column as values. A 0 that is labelled 'no pain' stays 0, except in a factor."""
        if pa.types.is_duration(cells.type):
            self.units = {**self.units, index: "s"}
            ticks = cells.cast(pa.int64()).cast(pa.float64(), safe=False)
            return pc.divide(ticks, float(_TICKS_PER_SECOND[cells.type.unit]))
        plain = _simplify(cells, self.names[index])
        meanings = self.value_labels.get(index, {})
        numbered = meanings and all(map(looks_numeric, meanings.values()))
        # Numbers that were stored as categories have a label on every code.
        encoded = numbered and set(to_texts(encode(plain).distinct)) <= {*meanings, ""}
        if encoded and index not in self.factors:
            self.relabelled |= {index}
        return _labelled(plain, meanings) if encoded or index in self.factors else plain


def read_parquet(source: Source) -> Sheet:
    import pyarrow.parquet as pq

    with _reading("Parquet"):
        file = pq.ParquetFile(source.open_for_arrow())
        schema = file.schema_arrow
        metadata = file.metadata

    def read(names: list[str]) -> pa.Table:
        check_cells(metadata.num_rows, len(names))
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        wanted = set(names)
        chunks = (group.column(place) for group in groups for place in range(group.num_columns))
        check_unpacked(
            sum(chunk.total_uncompressed_size for chunk in chunks if chunk.path_in_schema in wanted)
        )
        return file.read(names)

    return _arrow_sheet(schema, read, "Parquet")


def read_feather(source: Source) -> Sheet:
    with _reading("Feather"):
        stream = source.open_for_arrow()
        if source.read(4) == b"FEA1":  # the first version, which is never compressed
            from pyarrow import feather

            table = feather.read_table(stream)
        elif source.read(6) == b"ARROW1":
            from pyarrow import dataset

            # The rows are counted from the headers, before anything is unpacked.
            fragment = dataset.IpcFileFormat().make_fragment(stream)
            check_cells(fragment.count_rows(), len(fragment.physical_schema))
            table = _collect(fragment.to_batches(), fragment.physical_schema)
        else:
            reader = pa.ipc.open_stream(stream)
            table = _collect(reader, reader.schema)
    return _arrow_sheet(table.schema, table.select, "Feather")


def read_frame(frame: "pd.DataFrame", blocks: bool) -> Sheet:
    """Wrap a data frame. With `blocks`, undo the names that pandas gives to blanks and repeats."""
    n_levels = 0
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        n_levels = frame.index.nlevels
        frame = frame.reset_index(allow_duplicates=True)

    def convert(index: int) -> Cells:
        column = frame.iloc[:, index]
        if hasattr(getattr(column.dtype, "categories", column.dtype), "closed"):  # intervals
            column = column.astype(str).where(column.notna())
        try:
            cells = pa.array(column, from_pandas=True)
        except (pa.ArrowException, OverflowError):  # mixed types
            present = zip(column, column.notna(), strict=True)
            return text_cells([cell_text(cell) if known else "" for cell, known in present])
        return cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])

    def heading(name: object) -> str:
        """Return a heading. The levels of a pivoted frame are joined, for --names to split."""
        if isinstance(name, tuple):
            return "_".join(str(level) for level in name if level != "")
        if blocks and (match := _PANDAS_NAME.fullmatch(str(name))):
            if match[1] is None:  # Unnamed: 3
                return ""
            return match[1] if match[1] in frame.columns else str(name)  # pre.1 repeats pre
        return cell_text(name)

    sheet = TypedSheet(list(map(heading, frame.columns)), lambda wanted: list(map(convert, wanted)))
    sheet.row_names = frozenset(range(n_levels))
    return sheet


def _collect(batches: Iterator[pa.RecordBatch], schema: pa.Schema) -> pa.Table:
    """Gather the batches into a table, and stop at the limit on unpacked size."""
    kept = []
    size = 0
    for batch in batches:
        try:
            size += batch.nbytes
        except pa.ArrowTypeError:  # older versions of Arrow cannot measure a string view
            size += batch.get_total_buffer_size()
        check_unpacked(size)
        kept.append(batch)
    return pa.Table.from_batches(kept, schema)


def _arrow_sheet(schema: pa.Schema, read: Callable[[list[str]], pa.Table], kind: str) -> Sheet:
    stored = [name for name in schema.names if not _UNNAMED_INDEX.fullmatch(name)]
    index_columns: list[Any] = []
    categories: list[str] = []  # Parquet itself forgets that numbers were one
    with suppress(KeyError, TypeError, ValueError):
        from_pandas = json.loads(schema.metadata[b"pandas"])
        index_columns = list(from_pandas["index_columns"])
        categories = [
            column["field_name"]
            for column in from_pandas["columns"]
            if column["pandas_type"] == "categorical"
        ]
    # Of an index that counts evenly, pandas stores only the rule.
    ranges = {
        str(rule["name"]): rule
        for rule in index_columns
        if isinstance(rule, dict) and rule.get("name") not in (None, *stored)
    }
    names = [*ranges, *stored]

    def fetch(indices: list[int]) -> list[Cells]:
        wanted = [names[index] for index in indices]
        with _reading(kind):
            table = read([name for name in dict.fromkeys(wanted) if name in stored] or stored[:1])
            return [
                _range_index(ranges[name], table.num_rows) if name in ranges else table[name]
                for name in wanted
            ]

    sheet = TypedSheet(names, fetch)
    sheet.factors = frozenset(i for i, name in enumerate(names) if name in categories)
    sheet.row_names = frozenset(
        i for i, name in enumerate(names) if name in (*ranges, *index_columns)
    )
    return sheet


def _range_index(rule: Mapping[str, int], n_rows: int) -> Cells:
    return pa.chunked_array([from_numpy(rule["start"] + rule["step"] * np.arange(n_rows))])


def _simplify(cells: Cells, name: str) -> Cells:
    """Convert to float64 or text. As text, decimals and float32 keep the digits that were typed."""
    try:
        if pa.types.is_dictionary(cells.type):
            each = [
                _simplify(pa.chunked_array([chunk.dictionary]), name).take(chunk.indices)
                for chunk in cells.chunks
            ]
            return end_to_end(each) if each else text_cells([])
        if getattr(cells.type, "extension_name", "") == "pandas.interval":
            cells = pa.chunked_array(
                [chunk.storage for chunk in cells.chunks], cells.type.storage_type
            )
        if pa.types.is_struct(cells.type) and [member.name for member in cells.type] == [
            "left",
            "right",
        ]:
            ends = zip(*map(to_texts, cells.flatten()), strict=True)
            return text_cells([f"({left}, {right}]" if left else "" for left, right in ends])
        if cells.type == pa.float64():
            return cells
        if pa.types.is_duration(cells.type):
            return _durations(cells)
        if pa.types.is_timestamp(cells.type) and cells.type.tz:
            return _zoned(cells)
        return as_text(cells)
    except pa.ArrowException:
        raise DataError(
            f"column {quoted(name)} holds {cells.type}, not labels, numbers or times. "
            "Give each cell a single value."
        ) from None


def _rewrite_distinct(cells: Cells, rewrite: Callable[[Cells], list[str]]) -> Cells:
    """Rewrite a column as text, calling `rewrite` only on its distinct cells."""
    distinct = pc.unique(cells)
    texts = text_cells(rewrite(pa.chunked_array([distinct])))
    return texts.take(pc.index_in(cells, value_set=distinct))


def _durations(cells: Cells) -> Cells:
    per_second = _TICKS_PER_SECOND[cells.type.unit]
    return _rewrite_distinct(
        cells.cast(pa.int64()),
        lambda ticks: [
            "" if tick is None else duration_text(tick / per_second) for tick in ticks.to_pylist()
        ],
    )


def _zoned(cells: Cells) -> Cells:
    """Write time stamps in their own zone, or in UTC if this machine does not know that zone."""
    zone: tzinfo | None = UTC
    with suppress(ValueError, KeyError, OSError):
        name = cells.type.tz
        zone = datetime.strptime(name, "%z").tzinfo if name[0] in "+-" else ZoneInfo(name)
    epoch = datetime(1970, 1, 1, tzinfo=UTC)
    micros = cells.cast(pa.timestamp("us"), safe=False)
    return _rewrite_distinct(
        micros.cast(pa.int64()),
        lambda ticks: [
            ""
            if tick is None
            else (epoch + timedelta(microseconds=tick)).astimezone(zone).isoformat()
            for tick in ticks.to_pylist()
        ],
    )


def elapsed_cells(seconds: Floats, may_be_clock: bool) -> pa.Array:
    """Return seconds as durations, or as clock times if they may be and all lie within one day."""
    cells = pa.array(as_ticks(seconds, "timedelta64"), from_pandas=True)
    if may_be_clock and not ((seconds < 0) | (seconds >= DAY)).any():
        return cells.cast(pa.int64()).cast(pa.time64("us"))
    return cells


def as_ticks(seconds: Floats, kind: Literal["timedelta64", "datetime64"]) -> NDArray[Any]:
    return np.round(seconds * 1e6).astype(f"{kind}[us]")


def duration_text(seconds: float) -> str:
    """Write a duration with a leading sign, which tells it from a clock time."""
    label = TimeScale("duration").label(seconds)
    return f"+{label}" if seconds >= 0 else label


def _labelled(cells: Cells, meanings: Mapping[str, str] | None) -> Cells:
    """Replace each code by its value label, if it has one."""

    def name(codes: Cells) -> list[str]:
        both = zip(to_texts(codes), as_text(codes).to_pylist(), strict=True)
        return [(meanings or {}).get(code, typed or "") for code, typed in both]

    return _rewrite_distinct(cells, name) if meanings else cells


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, KeyError) as error:
        raise DataError(
            f"the {kind} file is damaged or cut short ({error}). Write it again."
        ) from None


def find_parts(folder: str) -> list[str]:
    """Return the files of a partitioned table, without those that its writer keeps for itself."""
    from pyarrow import dataset

    with _reading("Parquet"):
        found: list[str] = dataset.dataset(folder, pa.schema([]), format="parquet").files
    return found
