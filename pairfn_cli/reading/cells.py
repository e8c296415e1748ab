"""Arrow columns to numpy and back.

Arrow's own converters import pandas, which would double the start-up time, so these go by buffers.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import DTypeLike, NDArray

from pairfn_cli.common.arrays import Bools, Ints

Cells: TypeAlias = pa.ChunkedArray  # of text or float64, perhaps dictionary-encoded

# An invisible mark before the text of a cell that its file stored as a number. The point in such a
# cell is a decimal point, whatever --decimal says.
TYPED = "\u2060"


class Coded(NamedTuple):
    """A column as its distinct cells, and for each row which of them it holds."""

    codes: Ints
    distinct: Cells


def to_numpy(cells: Cells, dtype: DTypeLike) -> NDArray[Any]:
    """Return a copy of a fixed-width column. The value at a null is arbitrary."""
    parts = [
        np.frombuffer(chunk.buffers()[1], dtype, chunk.offset + len(chunk))[chunk.offset :]
        for chunk in cells.chunks
        if len(chunk)
    ]
    return np.concatenate(parts) if parts else np.empty(0, dtype)


def to_mask(flags: Cells) -> Bools:
    """Return a numpy mask of Arrow's flags, in which a null is false."""
    known = pc.and_kleene(flags, pc.is_valid(flags))
    return to_numpy(pc.cast(known, pa.uint8()), np.bool_)


def from_numpy(values: NDArray[Any]) -> pa.Array:
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def float_cells(numbers: NDArray[Any]) -> Cells:
    """Return contiguous floats as a column, with a null for each NaN."""
    missing = np.isnan(numbers)
    present = pa.py_buffer(np.packbits(~missing, bitorder="little")) if missing.any() else None
    buffers = [present, pa.py_buffer(numbers)]
    stored = pa.from_numpy_dtype(numbers.dtype)
    return pa.chunked_array([pa.Array.from_buffers(stored, len(numbers), buffers)])


def text_array(texts: Sequence[str]) -> pa.Array:
    data = "".join(texts).encode()
    sizes = map(len, texts if data.isascii() else map(str.encode, texts))
    offsets = np.append(0, np.fromiter(sizes, np.int64, len(texts)).cumsum())
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_string(), len(texts), buffers)


def text_cells(texts: Sequence[str]) -> Cells:
    return pa.chunked_array([text_array(texts)])


def to_texts(cells: Cells) -> list[str]:
    """Return each cell as a string, without the TYPED mark. A null becomes an empty string."""
    texts = _cast_to_text(cells).to_pylist()
    return [text.removeprefix(TYPED) if text else "" for text in texts]


def _cast_to_text(cells: Cells) -> Cells:
    """Cast to text, writing a long whole number, such as an ID, in full and not as 2.02e+10."""
    text = cells.cast(pa.large_string())
    if cells.type != pa.float64():
        return text
    numbers = to_numpy(cells, np.float64)
    long = (np.abs(numbers) >= 1e9) & (np.abs(numbers) < 1e18) & to_mask(pc.is_valid(cells))
    long[long] = numbers[long] % 1 == 0
    if not long.any():
        return text
    whole = from_numpy(np.where(long, numbers, 0).astype(np.int64)).cast(pa.large_string())
    return pc.if_else(from_numpy(long.view(np.uint8)).cast(pa.bool_()), whole, text)


def cell_text(cell: object) -> str:
    """Return a Python value as the text of a cell. A fraction gets the TYPED mark."""
    if isinstance(cell, float | np.floating | Decimal):
        text = str(cell).removesuffix(".0")
        return TYPED + text if "." in text else text
    return str(cell)


def as_text(cells: Cells) -> Cells:
    """Cast a column to text, with the TYPED mark on each cell if its type has fractions."""
    text = _cast_to_text(cells)
    fractional = pa.types.is_floating(cells.type) or pa.types.is_decimal(cells.type)
    return pc.utf8_replace_slice(text, 0, 0, TYPED) if fractional else text


def end_to_end(columns: Sequence[Cells]) -> Cells:
    """Concatenate columns, as text if their types differ."""
    if len({column.type for column in columns}) > 1:
        columns = list(map(as_text, columns))
    chunks = [chunk for column in columns for chunk in column.chunks]
    return pa.chunked_array(chunks, columns[0].type)


def text_at(cells: Cells, position: int) -> str:
    """Return the text of one cell, without outer spaces."""
    return to_texts(cells.slice(position, 1))[0].strip()


def encode(cells: Cells) -> Coded:
    """Return a column's distinct cells, and a code for each row."""
    if len(cells) == 0:
        return Coded(np.empty(0, np.int32), text_cells([]))
    if not pa.types.is_dictionary(cells.type):
        chunks = pc.dictionary_encode(cells, null_encoding="encode").chunks
        indices = pa.chunked_array([chunk.indices for chunk in chunks])
        return Coded(to_numpy(indices, np.int32), pa.chunked_array([chunks[-1].dictionary]))
    chunks = [chunk for chunk in cells.chunks if len(chunk)]
    # Arrow's own unifier would copy every code twice.
    known, distinct = encode(pa.chunked_array([chunk.dictionary for chunk in chunks]))
    codes = np.empty(len(cells), np.int32)
    row = 0
    entry = 0
    for chunk in chunks:
        chunk_codes = np.frombuffer(
            chunk.indices.buffers()[1], np.int32, len(chunk), 4 * chunk.offset
        )
        known[entry:].take(chunk_codes, out=codes[row : row + len(chunk)], mode="clip")
        row = row + len(chunk)
        entry = entry + len(chunk.dictionary)
    return Coded(codes, distinct)
