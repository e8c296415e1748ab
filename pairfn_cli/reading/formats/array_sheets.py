"""An array as a sheet: a matrix as it stands, or any array unfolded by --axes."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pairfn_cli.common.errors import DataError
from pairfn_cli.reading.cells import (
    TYPED,
    Cells,
    as_text,
    cell_text,
    float_cells,
    from_numpy,
    to_texts,
)
from pairfn_cli.reading.formats.header import read_header
from pairfn_cli.reading.formats.stored import Stored
from pairfn_cli.reading.sheet import Sheet, Stacks
from pairfn_cli.settings.reading import InputSettings

MOST_COLUMNS = 2_000_000


def shape_under_axes(array: Stored, axes: Sequence[str]) -> tuple[int, ...]:
    """Return the length of each named axis, or () if they do not fit the array.

    Axes of length 1 may go unnamed, since MATLAB gives even a vector two axes.
    """
    long_axes = tuple(length for length in array.shape if length > 1)
    return next((shape for shape in (array.shape, long_axes) if len(shape) == len(axes)), ())


def matrix_sheet(array: Stored, times: Stored | None, settings: InputSettings) -> Sheet:
    """Return a matrix as a sheet without a header, with any vector of `times` along one side."""
    shape = array.shape
    if len(shape) == 1:  # which is neither a row nor a column
        shape = (1, *shape) if settings.wide else (*shape, 1)
    elif shape[0] == 1 and settings.time and not (settings.wide or settings.names):
        shape = shape[::-1]  # MATLAB's vectors are rows by default, and this one is a curve
    if shape[1] > MOST_COLUMNS:
        raise DataError(
            f"the array {array} has more than the limit of {MOST_COLUMNS:,} columns. Save it "
            "transposed, or with fewer times."
        )
    n_headings = settings.header_rows or 0
    if n_headings >= shape[0]:
        raise DataError(f"the array {array} has no rows below --header-rows {n_headings}.")
    array = array._replace(shape=shape)
    headings = list(map(str, range(1, shape[1] + 1)))
    if n_headings:
        rows = [
            ["" if np.isnan(cell) else cell_text(cell) for cell in row]
            for row in array.load().reshape(shape)[:n_headings]
        ]
        headings = read_header(rows, 0, settings).names
    if times is None:
        return _MatrixSheet(headings, array, n_headings)
    if settings.wide:
        advice = "If the times run down the rows, give --axes time,subject in place of --wide."
        cells = _times(times, array, shape[1], "columns", advice if times.size == shape[0] else "")
        return _MatrixSheet([TYPED + text for text in to_texts(cells)], array, n_headings)
    advice = "If each row is a curve, add --wide." if times.size == shape[1] else ""
    cells = _times(times, array, shape[0] - n_headings, "rows", advice)
    return _MatrixSheet([*headings, settings.time or ""], array, n_headings, cells)


class _MatrixSheet(Sheet):
    """Hands over many columns in one piece, so that a long curve costs no more than its numbers."""

    def __init__(
        self, headings: Sequence[str], array: Stored, n_headings: int, times: Cells | None = None
    ) -> None:
        super().__init__(headings)
        self.first_row = n_headings + 1
        self._array = array
        self._times = times
        if times is not None:
            self.fields = frozenset([len(headings) - 1])

    @cached_property
    def _columns(self) -> NDArray[Any]:
        """The numbers, as column × row."""
        return self._array.load().reshape(self._array.shape)[self.first_row - 1 :].T

    def fetch(self, labels: Sequence[int], stacks: Stacks) -> list[Cells]:
        return [self._stack(stack) for stack in (*([index] for index in labels), *stacks)]

    def _stack(self, columns: Sequence[int]) -> Cells:
        if columns[0] in self.fields:
            return self._times
        is_run = bool((np.diff(columns) == 1).all())
        chosen = slice(columns[0], columns[-1] + 1) if is_run else list(columns)
        return _cells(self._columns[chosen].ravel())


def axes_sheet(array: Stored, times: Stored | None, settings: InputSettings) -> Sheet:
    """Return an array as a long table, with a column for each axis and one for the values."""
    lengths = dict(zip(settings.axes, shape_under_axes(array, settings.axes), strict=True))
    levels = {
        name: _cells(np.arange(1.0, length + 1))
        for name, length in lengths.items()
        if name != "time"
    }
    if times is not None:
        if "time" not in lengths:
            raise DataError(f"--time names the vector {times}, but --axes names no axis time.")
        alike = [name for name, length in lengths.items() if length == times.size]
        advice = f"The axis given as {alike[0]} has that length, so check --axes." if alike else ""
        levels["time"] = _times(times, array, lengths["time"], "times under --axes", advice)
    elif "time" in lengths:
        step = settings.time_step.size if settings.time_step else 1.0
        levels["time"] = _cells(np.arange(lengths["time"]) * step)
    is_titled = len(settings.value) == 1 and "outcome" not in settings.stated_fields
    return _AxesSheet(array, lengths, levels, settings.value[0] if is_titled else "value")


class _AxesSheet(Sheet):
    """Its rows run curve by curve, so the time is the last of `levels`."""

    def __init__(
        self, array: Stored, lengths: dict[str, int], levels: dict[str, Cells], outcome: str
    ) -> None:
        super().__init__([outcome, *levels])
        self.fields = frozenset(range(1, len(levels) + 1))
        self.factors = frozenset(i for i in self.fields if self.names[i] != "time")
        self._array = array
        self._lengths = lengths
        self._levels = list(levels.values())
        self._order = [list(lengths).index(name) for name in levels]
        self._shape = [lengths[name] for name in levels]

    def fetch(self, labels: Sequence[int], stacks: Stacks) -> list[Cells]:
        columns = [self._column(index) for index in labels]
        return columns + [self._column(index, as_values=True) for [index] in stacks]

    def _column(self, index: int, as_values: bool = False) -> Cells:
        if index == 0:
            numbers = self._array.load().reshape(tuple(self._lengths.values()))
            return _cells(numbers.transpose(self._order).ravel())
        axis = index - 1
        codes = np.arange(self._shape[axis], dtype=np.int32).repeat(math.prod(self._shape[index:]))
        rows = from_numpy(np.tile(codes, math.prod(self._shape[:axis])))
        if as_values:
            return self._levels[axis].take(rows)
        labels = as_text(self._levels[axis]).combine_chunks()
        return pa.chunked_array([pa.DictionaryArray.from_arrays(rows, labels)])

    def row_label(self, row: int) -> str:
        """Return the element's position along each axis of the array, counted from 1."""
        place = np.array(np.unravel_index(row, self._shape))[np.argsort(self._order)] + 1
        position = f"({', '.join(map(str, place))})"
        return f"{position} of {self.origin}" if self.origin else position


def _times(vector: Stored, array: Stored, length: int, of_what: str, advice: str) -> Cells:
    """Load a vector of times, which must have the given `length`."""
    if vector.size != length:
        raise DataError(
            f"--time names the vector {vector}, but the array {array} has {length:,} {of_what}. "
            + (advice or "Name a vector with one time for each.")
        )
    times = vector.load().ravel()
    if not np.isfinite(times).all():
        raise DataError(
            f"--time names the vector {vector}, but its element {np.isfinite(times).argmin() + 1} "
            "is not a finite number. Give every sample a time."
        )
    return _cells(times)


def _cells(numbers: NDArray[Any]) -> Cells:
    """Convert a vector to Arrow. Single precision and long integers keep their digits."""
    kind = numbers.dtype.kind
    if kind in "iu" and max(-int(numbers.min()), int(numbers.max())) > 2**53:
        native = numbers.astype(numbers.dtype.newbyteorder("="))
        return as_text(pa.chunked_array([from_numpy(native)]))
    is_single = kind == "f" and numbers.itemsize <= 4
    cells = float_cells(np.require(numbers, np.float32 if is_single else np.float64, ["C", "A"]))
    if not is_single:
        return cells
    # By way of text, 0.1 in single precision becomes 0.1 and not 0.10000000149.
    pieces = (cells[start : start + (1 << 18)] for start in range(0, len(cells), 1 << 18))
    doubles = (piece.cast(pa.string()).cast(pa.float64()) for piece in pieces)
    return pa.chunked_array([chunk for piece in doubles for chunk in piece.chunks])
