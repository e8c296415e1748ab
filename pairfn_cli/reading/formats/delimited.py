"""CSV and its kin. Arrow reads a rectangular file; Python's csv module reads the rest."""

import csv
import io
import re
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from itertools import count, islice
from typing import TYPE_CHECKING, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from pairfn_cli.common.arrays import Ints
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.reading.cells import Cells, end_to_end
from pairfn_cli.reading.formats.header import (
    SEARCHED_ROWS,
    Headings,
    find_header,
    note_header,
    read_header,
)
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.numbers import (
    USUAL_MISSING,
    is_bad,
    looks_missing,
    looks_numeric,
    missing_words,
)
from pairfn_cli.reading.sheet import RowSheet, Sheet, Stacks, stack_columns
from pairfn_cli.reading.values import is_censored, replacements
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    from _csv import Reader

_SEPARATORS = ",;\t| "
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[;\t|] *[-+]?\d+,\d|\d,\d+ *[;\t|]|\d,\d+ +[-+]?\d+,\d")
_SAMPLED_CHARACTERS = 1_000_000
_FEWEST_SAMPLED_LINES = 12
_BLOCK_BYTES = 1 << 20
_BLOCK_BYTES_PER_COLUMN = 1 << 12
_MOST_ARROW_COLUMNS = 20_000  # beyond this, Arrow's cost for each column outweighs its speed

Dialects = dict[str, tuple[str, Headings]]  # first lines that proved headers, and their separators


def read_delimited(source: Source, settings: InputSettings, known: Dialects, log: Log) -> Sheet:
    """Open a text table. `known` spares finding the separator again in files that start alike."""
    lines = []
    size = 0
    with _open_text(source) as text:
        for line in islice(text, SEARCHED_ROWS):
            lines.append(line)
            size += len(line)
            enough = size > _SAMPLED_CHARACTERS or lines[0] in known
            if enough and len(lines) >= _FEWEST_SAMPLED_LINES:
                break
    if lines and lines[0] in known:
        separator, header = known[lines[0]]
    else:
        separator, header = _find_dialect(lines, settings, log)
        if (header.start, header.stop) == (0, 1):
            known[lines[0]] = separator, header

    sheet = _CsvSheet(source, separator, header)
    words = [*USUAL_MISSING, *missing_words(settings.na)]
    if separator == "," and settings.decimal != "," and not source.traits.has_quotes:
        sheet.missing_words = [word for word in words if _may_vanish(word, settings)]
    padded_quotes = any(f'{separator} "' in line for line in lines)
    if padded_quotes or separator == " " or len(sheet.names) > _MOST_ARROW_COLUMNS:
        sheet.by_rows()
    return sheet


def _may_vanish(word: str, settings: InputSettings) -> bool:
    """Whether Arrow may read a word of --na as null, because no later step needs its text."""
    return not is_censored(word) and fold(word) not in replacements(settings)


def _find_dialect(lines: list[str], settings: InputSettings, log: Log) -> tuple[str, Headings]:
    """Return the separator and the header that fit the first lines best."""
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0]) if lines else None
    lines = ["", *lines[1:]] if declared else lines
    present = [sep for sep in _SEPARATORS if any(sep in line for line in lines)]
    if _is_one_column(lines, settings):
        present = [sep for sep in ";|" if sep not in present][:1] or present
    decimal_commas = 2 * sum(bool(_DECIMAL_COMMA.search(line)) for line in lines) > len(lines)
    separators = settings.separator or (declared[1] if declared else present or ",")
    readings = {sep: [_cells_of(line, sep) for line in lines] for sep in separators}
    headers = {sep: find_header(rows, settings) for sep, rows in readings.items()}

    def merit(separator: str) -> tuple[int, ...]:
        """Rank a separator. A space may be part of a name, and a comma part of a number."""
        roles, width, position = headers[separator]
        splits = width > 1 and not (separator == "," and decimal_commas)
        return roles, splits, splits and separator != " ", -position, width * (separator != " ")

    separator = max(headers, key=merit)
    header = headers[separator]
    if header.width == 0:
        raise DataError("the file is empty.")
    position = max(header.position, 1) if declared else header.position
    headings = read_header(readings[separator], position, settings)
    note_header(readings[separator], headings, headings.start + 1, settings, log)
    return separator, headings


def _is_one_column(lines: Sequence[str], settings: InputSettings) -> bool:
    """Whether each line is one number, perhaps under a heading. 18,4 alone may be two."""
    first, *others = [line for line in lines if not looks_missing(line)] or [""]
    if not (others and all(map(looks_numeric, others))) or "\t" in first:
        return False
    if not any("," in line for line in others):
        return not any(" " in line.strip() for line in others)
    headed = settings.header_rows != 0 and "," not in first and not looks_numeric(first)
    return settings.decimal == "," or headed or any("," not in line for line in others)


def _cells_of(line: str, separator: str) -> list[str]:
    try:
        return next(_split([line], separator), [])
    except csv.Error:  # a wrong separator leaves one enormous cell
        return [line]


class _CsvSheet(Sheet):
    typed = False
    missing_words: list[str] | None = None  # where a point can only be the decimal mark

    def __init__(self, source: Source, separator: str, header: Headings) -> None:
        self._source = source
        self._header = header
        self._by_rows: RowSheet | None = None
        self.separator: str = separator
        self.first_row = header.stop + 1
        with closing(self._records()) as records:
            names = next(records)
            sample = list(filter(None, islice(records, min(20, 2 + 100_000 // len(names)))))
        # R's write.table gives row names a column but no heading.
        if (
            len(sample) > 1
            and all(len(row) == len(names) + 1 for row in sample)
            and any(row[-1].strip() for row in sample)
            and len({row[0] for row in sample}) == len(sample)
        ):
            names.insert(0, "")
        super().__init__(names)

    def by_rows(self) -> RowSheet:
        """Read the file with the csv module, and use that reading from now on."""
        if self._by_rows is None:
            rows = islice(self._records(), 1, None)
            self._by_rows = RowSheet(self.headings, rows, self.first_row, self.separator)
        return self._by_rows

    def fetch(self, labels: Sequence[int], stacks: Stacks) -> list[Cells]:
        plain = [index for stack in stacks for index in stack]
        table = None
        if not self._by_rows and plain and self.missing_words is not None:
            table = self._read_rectangle(labels, plain, self.missing_words)
        if not self._by_rows and table is None:
            table = self._read_rectangle(labels, plain, None)
        if table is None:
            return self.by_rows().load(labels, stacks)
        columns = dict(zip(map(int, table.column_names), table.columns, strict=True))
        return [columns[index] for index in labels] + stack_columns(columns, stacks)

    def row_lengths(self) -> Ints | None:
        return self._by_rows.row_lengths() if self._by_rows else None

    def _read_rectangle(
        self, repetitive: Sequence[int], plain: Sequence[int], missing: list[str] | None
    ) -> pa.Table | None:
        """Read columns with Arrow, or return None if the file needs a more tolerant reading.

        If the words for `missing` are given, the `plain` columns are read as numbers.
        """
        types = {str(index): pa.dictionary(pa.int32(), pa.string()) for index in repetitive}
        types |= {str(index): pa.string() if missing is None else pa.float64() for index in plain}
        reading = arrow_csv.ReadOptions(
            skip_rows=self._header.stop,
            column_names=[str(index) for index in range(len(self.names))],
            block_size=max(_BLOCK_BYTES, _BLOCK_BYTES_PER_COLUMN * len(self.names)),
            use_threads=not self._source.is_small,
        )
        parsing = arrow_csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False)
        converting = arrow_csv.ConvertOptions(
            column_types=types,
            include_columns=list(types),
            check_utf8=False,
            null_values=missing or [],
        )
        try:
            with self._source.open_for_arrow() as stream:
                table = arrow_csv.read_csv(stream, reading, parsing, converting)
        except pa.ArrowInvalid:
            return None
        # A stray quote swallows the rows after it without an error, so count them.
        if (
            self._source.traits.has_quotes
            and table.num_rows != _count_lines(self._source) - self._header.stop
        ):
            return None
        if missing is not None:  # a number that will be refused is needed as text, to be quoted
            ends = pc.min_max(end_to_end([table[str(index)] for index in plain])).as_py()
            return None if is_bad(np.array(list(ends.values()), dtype=float)).any() else table
        return table

    def _records(self) -> Generator[list[str], None, None]:
        """Yield the header, and then each row."""
        names, start, stop = self._header
        if stop - start != 1:  # a single heading may itself run over several lines
            yield list(names)
            start = stop
        with _open_text(self._source) as text:
            reader = _split(islice(text, start, None), self.separator)
            lines_read = 0
            width = 0
            above = list[str]()
            for number in count(start + 1):
                try:
                    record = next(reader, None)
                except csv.Error:
                    raise _open_quote(number) from None
                if record is None:
                    return
                width = width or len(record)
                if reader.line_num > lines_read + 1 and self._swallows_rows(record, width, above):
                    raise _open_quote(number)
                if lines_read and len(record) >= width:
                    above = record
                lines_read = reader.line_num
                yield record

    def _swallows_rows(self, record: list[str], width: int, above: list[str]) -> bool:
        """Whether a cell of several lines holds a row: as wide, with numbers in their places."""
        model = above or (record if len(record) >= width else [])
        numeric = [place for place, cell in enumerate(model) if looks_numeric(cell)]
        for line in (line for cell in record for line in cell.splitlines()[1:]):
            cells = line.split(self.separator)
            if len(cells) >= max(width, len(model), 2) and all(
                looks_numeric(cells[place]) or looks_missing(cells[place]) for place in numeric
            ):
                return True
        return False


def _open_quote(row: int) -> DataError:
    return DataError(f'row {row} opens a quote (") that it does not close. Close or remove it.')


def _open_text(source: Source) -> TextIO:
    return io.TextIOWrapper(source.open(), encoding="utf-8-sig", newline="")


def _split(lines: Iterable[str], separator: str) -> "Reader":
    if separator == " ":
        lines = map(str.strip, lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _count_lines(source: Source) -> int:
    lines = 0
    last = b"\n"
    for chunk in source.chunks():
        lines += chunk.count(b"\n") - (last == b"\r" and chunk.startswith(b"\n"))
        if b"\r" in chunk:
            lines += chunk.count(b"\r") - chunk.count(b"\r\n")
        last = chunk[-1:]
    return lines + (last not in b"\r\n")
