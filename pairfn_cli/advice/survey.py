"""What each column holds, whatever its name: the evidence behind every suggestion."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, is_constant, look_up, mark, renumber
from pairfn_cli.common.errors import DataError
from pairfn_cli.reading.cells import Coded, text_cells, to_texts
from pairfn_cli.reading.labels import Labels, Rows, natural_key
from pairfn_cli.reading.layouts.stems import names_a_time
from pairfn_cli.reading.numbers import NumberReader, looks_numeric
from pairfn_cli.reading.sheet import Sheet, code_columns
from pairfn_cli.reading.times import read_times
from pairfn_cli.reading.values import read_values, replacements
from pairfn_cli.settings.reading import InputSettings

_MOST_TEXTS = 3_000


@dataclass(frozen=True)
class ColumnProfile:
    """A column, with a code for each row."""

    name: str
    codes: Ints
    size: int  # the number of distinct cells
    texts: Sequence[str]  # the distinct cells, or the first few thousand of them
    numbers: Floats  # NaN for a missing cell, infinite for text

    @classmethod
    def of(cls, name: str, coded: Coded, settings: InputSettings) -> "ColumnProfile":
        reader = NumberReader(settings.decimal, settings.na, typed=True)
        numbers = read_values(coded.distinct, reader, replacements(settings)).numbers
        texts = [text.strip() for text in to_texts(coded.distinct[:_MOST_TEXTS])]
        return cls(name, coded.codes, len(numbers), texts, numbers)

    @classmethod
    def of_labels(cls, labels: Labels, rows: Rows, settings: InputSettings) -> "ColumnProfile":
        used = mark(labels.codes[rows], len(labels.names))
        codes = look_up(renumber(used), labels.codes[rows])
        return cls.of(
            labels.column, Coded(codes, text_cells(list(compress(labels.names, used)))), settings
        )

    def among(self, rows: Ints) -> "ColumnProfile":
        """Return the profile of some rows only."""
        used = mark(self.codes[rows], self.size)
        codes = look_up(renumber(used), self.codes[rows])
        texts = list(compress(self.texts, used))
        return ColumnProfile(self.name, codes, int(used.sum()), texts, self.numbers[used])

    @cached_property
    def levels(self) -> list[str]:
        known = (
            text
            for text, number in zip(self.texts, self.numbers, strict=False)
            if not np.isnan(number)
        )
        return sorted(known, key=natural_key)

    @property
    def n_levels(self) -> int:
        return int((~np.isnan(self.numbers)).sum())

    @property
    def is_numeric(self) -> bool:
        """Whether most distinct cells are numbers. A few words, such as BQL, are allowed."""
        return bool(np.isfinite(self.numbers).sum() > 3 * np.isinf(self.numbers).sum())

    @property
    def is_whole(self) -> bool:
        return bool((self.numbers[np.isfinite(self.numbers)] % 1 == 0).all())

    @property
    def counts_up(self) -> bool:
        """Whether its numbers are 1, 2, 3, … or 0, 1, 2, …."""
        numbers = np.sort(self.numbers[np.isfinite(self.numbers)])
        return self.is_numeric and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())

    @property
    def numbers_rows(self) -> bool:
        """Whether it is a row number: whole, different in every row, and counting or rising."""
        if not (self.is_numeric and self.is_whole and self.size == len(self.codes)):
            return False
        return self.counts_up or bool((np.diff(self.numbers[self.codes]) > 0).all())

    @cached_property
    def times(self) -> Floats | None:
        """The time of each distinct cell, or None if they are not times, as s01 is not."""
        if self.is_numeric:
            return self.numbers if self.n_levels > 1 and looks_numeric(self.levels[0]) else None
        if 2 * sum(map(names_a_time, self.texts[:20])) < len(self.texts[:20]):
            return None
        try:
            times, _ = read_times(self.name, text_cells(list(self.texts)), NumberReader())
        except DataError:
            return None
        if np.isfinite(times).sum() < max(2, len(times) / 2):
            return None
        return np.append(times, times[-1] + np.arange(1, self.size - len(times) + 1))

    def follows(self, codes: Ints) -> bool:
        """Whether the column is constant among the rows that share one of these codes."""
        return is_constant(self.codes, codes)


def survey(
    sheet: Sheet, columns: Sequence[int], settings: InputSettings
) -> dict[int, ColumnProfile | None]:
    """Profile each column. One that cannot be read, or has very many values, gives None."""
    return {
        column: ColumnProfile.of(sheet.names[column], coded, settings) if coded else None
        for column, coded in code_columns(sheet, columns).items()
    }
