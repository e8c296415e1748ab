"""--split: take the labels of a column apart, into a column for each field of a pattern."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from pairfn_cli.common.arrays import Bools, Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.wording import quoted, quoted_listing
from pairfn_cli.reading.cells import Cells, encode, from_numpy, text_array, to_texts
from pairfn_cli.reading.labels import closest_names, fold
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.roles import column_key
from pairfn_cli.reading.sheet import Sheet, Stacks, Storage
from pairfn_cli.settings.pattern import Split


class SplitSheet(Sheet):
    """A sheet with the new columns at its end. One that has the old column's name replaces it."""

    def __init__(self, whole: Sheet, split: Split) -> None:
        self._whole = whole
        self._split = split
        self._source = _column_called(whole, split.column)
        headings = list(whole.headings)
        self._field_of: dict[int, str] = {}
        for field in split.pattern.fields:
            if fold(field) == fold(whole.names[self._source]):
                self._field_of[self._source] = field
            elif fold(field) in map(fold, whole.names):
                raise DataError(
                    f"--split would make a column {quoted(field)}, but the file has one already. "
                    "Give that field another name, or write {} to ignore that part of the label."
                )
            else:
                self._field_of[len(headings)] = field
                headings.append(field)
        super().__init__(headings)
        self.is_numbered = whole.is_numbered
        self.separator = whole.separator
        self.typed = whole.typed
        self.origin = whole.origin
        self.split_columns = whole.split_columns | {self._source, *self._field_of}
        outcomes = {column for column, field in self._field_of.items() if field == "outcome"}
        self.fields = whole.fields | outcomes
        self.row_names = whole.row_names - self._field_of.keys()
        self.factors = whole.factors - self._field_of.keys()
        self.value_labels = {
            column: labels
            for column, labels in whole.value_labels.items()
            if column not in self._field_of
        }
        self._codes, distinct = encode(whole.load([self._source])[0])
        self._labels = [label.strip() for label in to_texts(distinct)]
        self._parsed = list(map(split.pattern.parse, self._labels))

    def check_rows(self, kept: Bools) -> None:
        """Refuse a label that does not fit. Rows that are not data, such as a total, may stay."""
        self._whole.check_rows(kept)
        misfit = np.array(
            [
                fields is None and not looks_missing(label)
                for label, fields in zip(self._labels, self._parsed, strict=True)
            ]
        )
        if len(rows := np.flatnonzero(misfit[self._codes] & kept)):
            raise DataError(
                f"row {self.row_label(int(rows[0]))}, column {quoted(self.names[self._source])}: "
                f"{quoted(self._labels[self._codes[rows[0]]])} does not fit the pattern "
                f"{quoted(self._split.text)} of --split. A pattern must match every whole label."
            )

    def fetch(self, labels: Sequence[int], stacks: Stacks) -> list[Cells]:
        old_labels = [column for column in labels if column not in self._field_of]
        old_stacks = [stack for stack in stacks if stack[0] not in self._field_of]
        old = iter(self._whole.load(old_labels, old_stacks) if old_labels or old_stacks else ())
        self.units = self._whole.units  # which are known only after loading
        self.relabelled = self._whole.relabelled
        return [
            *(self._field(column) if column in self._field_of else next(old) for column in labels),
            *(
                self._field(first).cast(pa.large_string()) if first in self._field_of else next(old)
                for first, *_ in stacks
            ),
        ]

    def _field(self, column: int) -> Cells:
        """Return one field of every label. A label that does not fit stays whole."""
        name = self._field_of[column]
        texts = [
            label if fields is None else fields[name]
            for label, fields in zip(self._labels, self._parsed, strict=True)
        ]
        coded = pa.DictionaryArray.from_arrays(from_numpy(self._codes), text_array(texts))
        return pa.chunked_array([coded])

    def _in_whole(self, column: int) -> int:
        return self._source if column in self._field_of else column

    def stored_as(self, column: int) -> Storage | None:
        return None if column in self._field_of else self._whole.stored_as(column)

    def row_label(self, row: int) -> str:
        return self._whole.row_label(row)

    def row_lengths(self) -> Ints | None:
        lengths = self._whole.row_lengths()
        if lengths is None:
            return None
        return np.where(lengths >= len(self._whole.names), len(self.names), lengths)

    def part_starts(self) -> Ints:
        return self._whole.part_starts()

    def unsaved_rows(self, column: int) -> Sequence[int]:
        return self._whole.unsaved_rows(self._in_whole(column))

    def parts_without(self, column: int) -> list[str]:
        return self._whole.parts_without(self._in_whole(column))


def _column_called(sheet: Sheet, wanted: str) -> int:
    found = closest_names(sheet.names, wanted) or [
        name for name in sheet.names if name and column_key(name) == column_key(wanted)
    ]
    if len(found) != 1:
        raise DataError(
            f"{'more than one' if found else 'no'} column {quoted(wanted)} for --split. The "
            f"columns are {quoted_listing(filter(None, sheet.names), 20)}."
        )
    return sheet.names.index(found[0])
