"""CSV and its kin. Arrow reads a rectangular file; Python's csv module reads the rest."""

import csv
import io
import re
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from itertools import count, islice
from typing import TYPE_CHECKING, TextIO

import pyarrow as pa
import pyarrow.csv as arrow_csv

from pairfn_cli.common.arrays import Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.settings import InputSettings
from pairfn_cli.reading.cells import Cells
from pairfn_cli.reading.formats.header import (
    SEARCHED_ROWS,
    find_header,
    note_rows_above,
    tidy_names,
)
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.sheet import RowSheet, Sheet

if TYPE_CHECKING:
    from _csv import Reader

_SEPARATORS = ",;\t| "
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_SAMPLED_CHARACTERS = 4_000
_BLOCK_BYTES = 1 << 22


def read_delimited(source: Source, settings: InputSettings, log: Log) -> Sheet:
    with _open_text(source) as text:
        lines = [line[:_SAMPLED_CHARACTERS] for line in islice(text, SEARCHED_ROWS)]
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0]) if lines else None
    if declared:
        lines[0] = ""
    separators = settings.separator or (declared[1] if declared else _SEPARATORS)
    readings = {sep: [next(_split([line], sep), []) for line in lines] for sep in separators}
    headers = {sep: find_header(rows, settings) for sep, rows in readings.items()}
    # Spaces also stand inside names, so they separate only if they explain the header better.
    separator = max(
        headers, key=lambda sep: (headers[sep].roles, headers[sep].width * (sep != " "))
    )
    header = headers[separator]
    if header.width == 0:
        raise DataError("the file is empty.")
    note_rows_above(readings[separator][: header.position], log)

    sheet = _CsvSheet(source, separator, header.position)
    padded_quotes = any(f'{separator} "' in line for line in lines)
    if settings.wide or padded_quotes or separator == " " or not separator.isascii():
        return sheet.by_rows()
    return sheet


class _CsvSheet(Sheet):
    def __init__(self, source: Source, separator: str, header_position: int) -> None:
        self._source, self._header_position = source, header_position
        self._by_rows: RowSheet | None = None
        self.separator: str = separator
        self.first_row = header_position + 2
        with closing(self._records()) as records:
            names = tidy_names(next(records))
            sample = list(filter(None, islice(records, min(50, 2 + 100_000 // len(names)))))
        # R's write.table gives row names a column but no heading.
        if (
            len(sample) > 1
            and all(len(row) == len(names) + 1 for row in sample)
            and any(row[-1].strip() for row in sample)
            and len({row[0] for row in sample}) == len(sample)
        ):
            names.insert(0, "")
        self.names = names

    def by_rows(self) -> RowSheet:
        if self._by_rows is None:
            rows = islice(self._records(), 1, None)
            self._by_rows = RowSheet(self.names, rows, self.first_row, self.separator)
        return self._by_rows

    def columns(self, repetitive: Sequence[int], plain: Sequence[int] = ()) -> list[Cells]:
        table = None if self._by_rows else self._read_rectangle(repetitive, plain)
        if table is None:
            return self.by_rows().columns(repetitive, plain)
        return [table[str(index)] for index in (*repetitive, *plain)]

    def row_lengths(self) -> Ints | None:
        return self._by_rows.row_lengths() if self._by_rows else None

    def _read_rectangle(self, repetitive: Sequence[int], plain: Sequence[int]) -> pa.Table | None:
        types = {str(index): pa.dictionary(pa.int32(), pa.string()) for index in repetitive}
        types |= {str(index): pa.string() for index in plain}
        reading = arrow_csv.ReadOptions(
            skip_rows=self._header_position + 1,
            column_names=[str(index) for index in range(len(self.names))],
            block_size=_BLOCK_BYTES,
        )
        parsing = arrow_csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False)
        converting = arrow_csv.ConvertOptions(
            column_types=types, include_columns=list(types), check_utf8=False
        )
        try:
            with self._source.open_for_arrow() as stream:
                table = arrow_csv.read_csv(stream, reading, parsing, converting)
        except pa.ArrowInvalid:
            return None
        # A stray quote swallows the rows after it without an error, so count them.
        has_quotes = any(b'"' in chunk for chunk in self._source.chunks())
        if has_quotes and table.num_rows != _count_lines(self._source) - self._header_position - 1:
            return None
        return table

    def _records(self) -> Generator[list[str], None, None]:
        """The header, then each row."""
        with _open_text(self._source) as text:
            reader = _split(islice(text, self._header_position, None), self.separator)
            lines_read, width = 0, 0
            for number in count(self._header_position + 1):
                try:
                    record = next(reader, None)
                except csv.Error:
                    raise _open_quote(number) from None
                if record is None:
                    return
                width = width or len(record)
                if reader.line_num > lines_read + 1 and self._swallows_rows(record, width):
                    raise _open_quote(number)
                lines_read = reader.line_num
                yield record

    def _swallows_rows(self, record: list[str], width: int) -> bool:
        """Whether a cell of several lines holds what is plainly another row."""
        later_lines = (line for cell in record for line in cell.splitlines()[1:])
        return any(line.count(self.separator) >= max(width - 1, 1) for line in later_lines)


def _open_quote(row: int) -> DataError:
    return DataError(f'row {row} opens a quote (") that it does not close. Close or remove it.')


def _open_text(source: Source) -> TextIO:
    return io.TextIOWrapper(source.open(), encoding="utf-8-sig", newline="")


def _split(lines: Iterable[str], separator: str) -> "Reader":
    if separator == " ":
        lines = map(str.strip, lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _count_lines(source: Source) -> int:
    lines, last = 0, b"\n"
    for chunk in source.chunks():
        lines += chunk.count(b"\n") - (last == b"\r" and chunk.startswith(b"\n"))
        if b"\r" in chunk:
            lines += chunk.count(b"\r") - chunk.count(b"\r\n")
        last = chunk[-1:]
    return lines + (last not in b"\r\n")
