"""Several sheets or files as one sheet, with a column for each field of their names."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pairfn_cli.common.arrays import Ints
from pairfn_cli.common.cores import threaded_map
from pairfn_cli.common.errors import DataError
from pairfn_cli.reading.cells import (
    TYPED,
    Cells,
    as_text,
    end_to_end,
    float_cells,
    from_numpy,
    text_array,
)
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.layouts.pages import Part
from pairfn_cli.reading.numbers import NumberReader
from pairfn_cli.reading.sheet import Sheet, Stacks, Storage

_PARTS_WORTH_THREADS = 5_000  # cells' worth of work in opening one


class JoinedSheet(Sheet):
    """Columns are matched by name. Where a part lacks one, its cells are empty."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts = parts
        self._lengths = list[int]()
        # For each part, the position in that part of each joined column.
        headings, self._positions = _match_columns(parts)
        # The parts' own fields, such as an array's axes, follow the ordinary columns.
        own_fields: dict[str, int] = {}
        for part, held_at in zip(parts, self._positions, strict=True):
            for position_in_part in sorted(part.sheet.fields):
                name = part.sheet.names[position_in_part]
                column = own_fields.setdefault(name, len(headings) + len(own_fields))
                held_at[column] = position_in_part
        name_fields = list(dict.fromkeys(name for part in parts for name in part.fields))
        super().__init__([*headings, *own_fields, *name_fields])
        self.fields = frozenset(range(len(headings), len(self.names)))
        self._name_fields = self.fields - set(own_fields.values())

        sheets = [part.sheet for part in parts]
        self._has_unsaved = any(sheet.unsaved for sheet in sheets)
        separators = {sheet.separator for sheet in sheets}
        self._separators_differ = len(separators) > 1
        self.separator = max(separators, key=lambda sep: (sep == ";", sep not in (None, ","), sep))
        labels: dict[int, dict[str, str]] = {}
        row_names = set()
        for sheet, columns in zip(sheets, self._positions, strict=True):
            for column, position_in_part in (
                columns.items() if sheet.value_labels or sheet.row_names else ()
            ):
                labels.setdefault(column, {}).update(sheet.value_labels.get(position_in_part, {}))
                row_names |= {column} if position_in_part in sheet.row_names else set()
        self.value_labels = labels
        self.row_names = frozenset(row_names)

    def fetch(self, labels: Sequence[int], stacks: Stacks) -> list[Cells]:
        inner = [column for column in labels if column not in self._name_fields]
        wanted = [*([column] for column in inner), *stacks]

        def load_part(position: int) -> tuple[int, list[Cells | None]]:
            return self._load_part(position, inner, stacks)

        work = len(self._parts) * _PARTS_WORTH_THREADS
        lengths, loaded = zip(*threaded_map(load_part, range(len(self._parts)), work), strict=True)
        self._lengths = list(lengths)
        joined = iter(map(self._join, wanted, zip(*loaded, strict=True)))
        named = [
            self._field(column) if column in self._name_fields else next(joined)
            for column in labels
        ]
        return [*named, *joined]

    def _load_part(
        self, position: int, labels: Sequence[int], stacks: Stacks
    ) -> tuple[int, list[Cells | None]]:
        """Return a part's number of rows, and its cells for each label and stack, or None."""
        sheet = self._parts[position].sheet
        held_at = self._positions[position]
        shown = [held_at[column] for column in labels if column in held_at]
        stacked = [[held_at[column] for column in stack if column in held_at] for stack in stacks]
        filled = list(filter(None, stacked))
        # A part with none of the columns loads its first, to count its rows.
        loaded = shown if shown or filled else [0]
        try:
            found = sheet.load(loaded, filled)
        except DataError as error:
            raise DataError(f"in {sheet.origin}, {error}") from None
        n_rows = len(found[0]) // (1 if shown or not filled else len(filled[0]))
        if (
            self._separators_differ and sheet.separator == ","
        ):  # its points are decimal, whatever the others'
            found = [
                pc.replace_substring_regex(as_text(cells), r"^-?\d*\.\d+$", TYPED + r"\0")
                for cells in found
            ]
        each = iter(found)
        present = [*(column in held_at for column in labels), *map(bool, stacked)]
        return n_rows, [next(each) if there else None for there in present]

    def _join(self, stack: Sequence[int], pieces: Sequence[Cells | None]) -> Cells:
        """Join the parts' cells of one stack, with nulls where a part lacks a column."""
        there = [piece for piece in pieces if piece is not None]
        if len(stack) == 1 and len(there) == len(pieces):
            return end_to_end(there)
        if all(piece.type == pa.float64() for piece in there):
            return self._join_numbers(stack, pieces)
        cells = end_to_end([*there, pa.chunked_array([pa.nulls(1, pa.float64())])])
        starts = self.part_starts()
        positions = np.full((len(stack), sum(self._lengths)), len(cells) - 1)
        offset = 0
        for held_at, start, n_rows in zip(self._positions, starts, self._lengths, strict=True):
            held = [place for place, column in enumerate(stack) if column in held_at]
            block = offset + np.arange(len(held) * n_rows).reshape(len(held), n_rows)
            positions[held, start : start + n_rows] = block
            offset += block.size
        return cells.take(from_numpy(positions.ravel()))

    def _join_numbers(self, stack: Sequence[int], pieces: Sequence[Cells | None]) -> Cells:
        """Do the work of `_join` for plain numbers, which need no index for every cell."""
        numbers = np.full((len(stack), sum(self._lengths)), np.nan)
        parts = zip(pieces, self._positions, self.part_starts(), self._lengths, strict=True)
        for piece, held_at, start, n_rows in parts:
            if piece is not None:
                held = [place for place, column in enumerate(stack) if column in held_at]
                block = NumberReader().read(piece).reshape(len(held), n_rows)
                numbers[held, start : start + n_rows] = block
        return float_cells(numbers.ravel())

    def _field(self, column: int) -> Cells:
        """Return the column for a field of the names of the files or sheets."""
        texts = [part.fields.get(self.names[column], "") for part in self._parts]
        code_of = {text: code for code, text in enumerate(dict.fromkeys(texts))}
        codes = np.repeat(np.array([code_of[text] for text in texts], np.int32), self._lengths)
        coded = pa.DictionaryArray.from_arrays(from_numpy(codes), text_array(list(code_of)))
        return pa.chunked_array([coded])

    def stored_as(self, column: int) -> Storage | None:
        kinds = {
            part.sheet.stored_as(columns[column])
            for part, columns in zip(self._parts, self._positions, strict=True)
            if column in columns
        }
        if "factor" in kinds:
            return "factor"
        return "text" if kinds == {"text"} else None

    def part_starts(self) -> Ints:
        return np.cumsum([0, *self._lengths[:-1]])

    def row_label(self, row: int) -> str:
        starts = self.part_starts()
        part = int(np.searchsorted(starts, row, side="right")) - 1
        return self._parts[part].sheet.row_label(row - int(starts[part]))

    def row_lengths(self) -> Ints | None:
        part_lengths = [part.sheet.row_lengths() for part in self._parts]
        if all(lengths is None for lengths in part_lengths):
            return None
        whole = np.full(sum(self._lengths), len(self.names))
        for part, start, lengths in zip(self._parts, self.part_starts(), part_lengths, strict=True):
            if lengths is not None:
                short = np.flatnonzero(lengths < len(part.sheet.names))
                whole[start + short] = lengths[short]
        return whole

    def unsaved_rows(self, column: int) -> list[int]:
        if not self._has_unsaved:
            return []
        return [
            int(start) + row
            for part, held_at, start in zip(
                self._parts, self._positions, self.part_starts(), strict=True
            )
            if column in held_at
            for row in part.sheet.unsaved_rows(held_at[column])
        ]

    def parts_without(self, column: int) -> list[str]:
        pairs = zip(self._parts, self._positions, strict=True)
        lacking = [part.sheet.origin for part, held_at in pairs if column not in held_at]
        return [] if column in self._name_fields else lacking


def _match_columns(parts: Sequence[Part]) -> tuple[list[str], list[dict[int, int]]]:
    """Return the headings of all ordinary columns, and where each part holds each of them."""
    if all(part.sheet.is_numbered for part in parts):
        widths = [len(part.sheet.names) - len(part.sheet.fields) for part in parts]
        positions = {width: dict(enumerate(range(width))) for width in set(widths)}
        return list(map(str, range(1, max(widths) + 1))), [positions[width] for width in widths]
    union: dict[tuple[str, int], int] = {}
    headings: list[str] = []
    known: dict[tuple[str, ...], dict[int, int]] = {}
    names_of_parts = [tuple(_names(part)) for part in parts]
    # Case counts only where one part has two names that differ in nothing else, as y and Y.
    apart = {
        key
        for names in set(names_of_parts)
        for key, count in Counter(map(fold, set(names))).items()
        if count > 1
    }
    for part, names in zip(parts, names_of_parts, strict=True):
        if names in known:
            continue
        held_at = known[names] = {}
        seen = Counter[str]()
        for position_in_part, name in enumerate(names):
            if position_in_part in part.sheet.fields:
                continue
            key = name if fold(name) in apart else fold(name)
            seen[key] += 1
            if union.setdefault((key, seen[key]), len(headings)) == len(headings):
                headings.append(name)
            held_at[union[key, seen[key]]] = position_in_part
    return headings, [known[names] for names in names_of_parts]


def _names(part: Part) -> list[str]:
    """Return a part's headings. A column named for the file's own outcome becomes 'value'."""
    outcome = fold(part.fields["outcome"]) if "outcome" in part.fields else None
    return [
        "value" if outcome and fold(heading) == outcome else heading
        for heading in part.sheet.headings
    ]
