"""Files of plain arrays. Each numeric matrix is a sheet without a header."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import listing, quoted, quoted_listing
from pairfn_cli.reading.cells import Cells, cell_text, from_numpy
from pairfn_cli.reading.formats.columnar import TypedSheet
from pairfn_cli.reading.formats.header import read_header
from pairfn_cli.reading.formats.packing import check_cells
from pairfn_cli.reading.sheet import Page, Sheet, sheet_called
from pairfn_cli.settings.reading import InputSettings

MOST_COLUMNS = 2_000_000


class Stored(NamedTuple):
    """A variable as its file declares it. Only `load` unpacks anything."""

    name: str
    shape: tuple[int, ...]
    load: Callable[[], NDArray[Any]]
    other_kind: str = ""  # such as "a struct", if it does not hold real numbers

    @property
    def long_axes(self) -> int:
        return sum(length > 1 for length in self.shape)

    @property
    def obstacle(self) -> str:
        """What the variable is instead of a matrix, or an empty string if it is a matrix."""
        if self.other_kind:
            return self.other_kind
        if 0 in self.shape:
            return "empty"
        if len(self.shape) > 2:
            return f"an array of {len(self.shape)} axes, {' × '.join(map(str, self.shape))}"
        return "" if self.long_axes else "a single number"

    def __str__(self) -> str:
        what = self.obstacle or " × ".join(map(str, self.shape))
        return f"{quoted(self.name)} ({what})" if self.name else what


def matrix_pages(
    variables: Sequence[Stored], how_to_save: str, settings: InputSettings, log: Log
) -> list[Page]:
    """Return a page for each numeric matrix, and note the variables that are left out."""
    counts = Counter(variable.name for variable in variables)
    if repeated := [name for name, count in counts.items() if count > 1]:
        log.note(
            f"The file holds {quoted_listing(repeated)} more than once. The last was read, as "
            "MATLAB and NumPy do."
        )
    variables = list({variable.name: variable for variable in variables}.values())
    named = sheet_called(list(counts), settings.sheet or "")
    matrices = [variable for variable in variables if not variable.obstacle]
    others = [variable for variable in variables if variable.obstacle]
    pattern = settings.patterns.get("sheet_names")

    def is_asked(variable: Stored) -> bool:
        if pattern:
            return pattern.parse(variable.name) is not None
        return variable.name == named

    asked = [variable for variable in matrices if is_asked(variable)]
    if not matrices or (not asked and any(map(is_asked, others))):
        held = listing(map(str, variables), 20) or "nothing"
        which = "that was asked for" if matrices else "in the file"
        raise DataError(
            f"no variable {which} is a matrix of numbers. The file holds {held}. {how_to_save}"
        )
    if others:
        names = listing(map(str, others), 6)
        log.note(f"Left out the variables that are not matrices of numbers: {names}.")

    # Any name fits {condition}, even that of the times or the masses. One subject's may be a row.
    vectors = [variable for variable in asked if variable.long_axes == 1]
    if pattern and "subject" not in pattern.fields and vectors and len(asked) - len(vectors) > 1:
        names = quoted_listing(variable.name for variable in vectors)
        log.note(f"Left out the vectors beside the matrices: {names}.")
        matrices = [variable for variable in matrices if variable not in vectors]
    if pattern:  # then all of them are held at once
        check_cells(sum(math.prod(variable.shape) for variable in asked), 1)
    return [
        Page(variable.name, partial(_open, variable, settings), takes=("header_rows",))
        for variable in matrices
    ]


def _open(variable: Stored, settings: InputSettings, _: Log) -> Sheet:
    check_cells(math.prod(variable.shape), 1)
    shape = variable.shape
    if len(shape) == 1:  # which is neither a row nor a column
        shape = (1, *shape) if settings.wide else (*shape, 1)
    if shape[1] > MOST_COLUMNS:
        raise DataError(
            f"{variable} has more than the limit of {MOST_COLUMNS:,} columns. Save it transposed, "
            "or with fewer times."
        )

    @cache
    def matrix() -> NDArray[Any]:
        return variable.load().reshape(shape)

    n_headings = settings.header_rows or 0
    headings = [str(place + 1) for place in range(shape[1])]
    if n_headings >= shape[0]:
        raise DataError(f"{variable} has no rows below --header-rows {n_headings}.")
    if n_headings:
        rows = [
            ["" if np.isnan(cell) else cell_text(cell) for cell in row]
            for row in matrix()[:n_headings]
        ]
        headings = read_header(rows, 0, settings).names
    sheet = TypedSheet(
        headings, lambda columns: [_cells(matrix()[n_headings:, column]) for column in columns]
    )
    sheet.first_row = n_headings + 1
    return sheet


def _cells(column: NDArray[Any]) -> Cells:
    """Convert a column to Arrow. Single precision and integers keep their type and their digits."""
    kind = column.dtype.kind
    if kind in "iu":
        return pa.chunked_array([from_numpy(column.astype(column.dtype.newbyteorder("=")))])
    numbers = column.astype(np.float32 if kind == "f" and column.itemsize <= 4 else np.float64)
    present = pa.py_buffer(np.packbits(~np.isnan(numbers), bitorder="little"))
    buffers = [present, pa.py_buffer(numbers)]
    stored = pa.from_numpy_dtype(numbers.dtype)
    return pa.chunked_array([pa.Array.from_buffers(stored, len(numbers), buffers)])
