"""Is a model's column a factor or a measurement? What its file declares comes first.

A measurement is read as an outcome is, and never becomes a factor because of its spelling.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.time_text import UNIT_SECONDS, parse_seconds
from pairfn_cli.common.units import DAY, TimeScale, with_space
from pairfn_cli.common.wording import quoted, quoted_listing
from pairfn_cli.reading.cells import Coded, from_numpy, text_cells, to_texts
from pairfn_cli.reading.labels import natural_key, read_labels, unlabelled, warn_of_merges
from pairfn_cli.reading.numbers import NumberReader, is_bad, looks_numeric, narrow
from pairfn_cli.reading.roles import column_key
from pairfn_cli.reading.sheet import Storage
from pairfn_cli.reading.times import on_axis, parse_date, read_times
from pairfn_cli.reading.values import explain_bad_value, is_censored, read_values
from pairfn_cli.reading.variables import MAX_UNDECLARED, Variable
from pairfn_cli.settings.formula import Kind, ModelColumn

_CODE = re.compile(r"0\d+")
_AGE = re.compile(r"(\d{1,3})[YMWD]")  # in years, months, weeks or days, as DICOM writes it
_SHORT_UNITS = "[YMWD]|y|yr|yrs|years?|mo|months?|[kmµu]?g|lbs?|[kcm]m|m[lL]|bpm|mmHg|Hz"
_AMOUNT = re.compile(
    r"(?P<currency>[$€£¥]?)\s*(?P<number>[-+−]?[.,]?\d(?:[\d.,' ]*\d)?)"
    rf"(?P<unit>\s+[^\W\d]\S*(?: old)?|\s*[%°$€£¥]\S*|(?:{_SHORT_UNITS}|{'|'.join(UNIT_SECONDS)})"
    r"(?:/\S+)?)?"
)


@dataclass(frozen=True, eq=False)
class VariableColumn:
    """A column of a model, before it is decided whether it is a factor or a measurement."""

    name: str
    coded: Coded
    reader: NumberReader
    replacements: Mapping[str, float]
    value_labels: Mapping[str, str]
    stored_as: Storage | None
    row_label: Callable[[int], str]

    @cached_property
    def texts(self) -> list[str]:
        return [narrow(text.strip()) for text in to_texts(self.coded.distinct)]

    def replaced_texts(self) -> set[str]:
        """Return the texts of --replace that occur in this column."""
        if not self.replacements:
            return set()
        return read_values(self.coded.distinct, self.reader, self.replacements).replaced

    def read(self, kind: Kind | None, held: Bools, log: Log) -> Variable:
        """Read the column as a factor or as numbers.

        `kind` is what the call declares. Only the distinct cells that are `held` count.
        """
        numbers = np.where(held, self.reader.read(self.coded.distinct), np.nan)
        present = ~np.isnan(numbers)
        texts = list(compress(self.texts, present))
        labelled = bool(texts) and set(texts) <= {
            label.strip() for label in self.value_labels.values()
        }
        if kind != "slope" and (self.stored_as == "factor" or labelled or _are_codes(texts)):
            return self._factor(present, log)
        # A label on only some numbers, as 'no pain' on 0, leaves them a measurement.
        if self.value_labels and kind != "factor" and not all(map(_is_amount, texts)):
            cells = unlabelled(self.coded.distinct, self.value_labels)
            numbers = np.where(held, self.reader.read(cells), np.nan)
        words = is_bad(numbers)
        many = len(texts) > MAX_UNDECLARED
        if not words.any():
            if kind is None and many and self.stored_as == "text":
                log.warn(
                    "variable-kind", column=self.name, otherwise=ModelColumn(self.name, "factor")
                )
            return self._of_numbers(numbers, kind)
        measured = kind is None and _look_measured(texts)
        mostly_numbers = kind is None and np.isfinite(numbers).sum() > words.sum()
        are_ages = kind is None and len(texts) > 2 and _are_ages(self.name, texts)
        if kind == "slope" or mostly_numbers or (measured and many) or are_ages:
            return self._measurement(numbers, kind)
        if measured and len(texts) > 2:
            levels = sorted(texts, key=natural_key)
            slope = ModelColumn(self.name, "slope")
            log.warn("variable-kind", "amounts", column=self.name, cells=levels, otherwise=slope)
        return self._factor(present, log)

    def read_times(self, scale: TimeScale, held: Bools, log: Log) -> Variable:
        """Read the column as times on the axis of the curves, for --align."""
        present = held & ~np.isnan(self.reader.read(self.coded.distinct))
        cells = self.coded.distinct.take(from_numpy(np.flatnonzero(present)))
        times = np.full(len(present), np.nan)
        times[present], own_scale = read_times(self.name, cells, self.reader)
        if (unread := present & np.isnan(times)).any():
            row = int(np.argmax(unread[self.coded.codes]))
            cell = self.texts[self.coded.codes[row]]
            raise DataError(
                f"row {self.row_label(row)}, column {quoted(self.name)}: {quoted(cell)} is not a "
                "time like the others, which --align needs. Correct it, or count it as missing "
                f"with {flags(na=cell[:60])}"
            )
        converted = on_axis(times, own_scale, scale) if present.any() else times
        if converted is None:
            raise DataError(
                f"column {quoted(self.name)}, for --align, is not in the form or the unit of the "
                f"times. Write it like {scale.label(60)}{with_space(scale.spoken_unit)}."
            )
        if own_scale.kind == "number" and not np.array_equal(times, converted, equal_nan=True):
            unit = scale.spoken_unit or "s"
            log.note(f"Converted {quoted(self.name)} from {own_scale.spoken_unit} to {unit}.")
        return self._of_numbers(converted, "slope")

    def _factor(self, present: Bools, log: Log) -> Variable:
        labels = read_labels(self.name, self.coded, self.value_labels)
        warn_of_merges(labels, log)
        codes = np.where(present[self.coded.codes], labels.codes, np.int32(-1))
        factor = Variable.of_levels(self.name, codes, labels.names)
        return replace(factor, aliases=self.value_labels)

    def _of_numbers(self, numbers: Floats, kind: Kind | None, unit: str | None = None) -> Variable:
        variable = Variable.of_numbers(self.name, numbers, kind)
        return replace(variable, codes=variable.codes[self.coded.codes], unit=unit)

    def _measurement(self, numbers: Floats, kind: Kind | None) -> Variable:
        """Read a measurement whose cells are not all plain numbers, such as 70 kg or a date."""
        values = read_values(self.coded.distinct, self.reader, self.replacements).numbers
        plain = np.isfinite(numbers)
        numbers = np.where(is_bad(numbers), values, numbers)
        words = is_bad(numbers)
        if not words.any():
            return self._of_numbers(numbers, kind)
        texts = list(compress(self.texts, words))
        unit = None
        cause = None
        # Only a 0 is the same in every unit.
        if not numbers[plain].any():
            units = list(dict.fromkeys(filter(None, map(_unit_of, texts))))
            # The M of an age is months, which a duration would take for minutes.
            in_months = "M" in units and all(_AGE.fullmatch(t.replace(" ", "")) for t in texts)
            if not in_months and (len(units) > 1 or not all(map(_unit_of, texts))):
                numbers[words], unit, cause = self._times(texts, kind)
            if is_bad(numbers).all(where=words) and len(units) == 1 and cause is None:
                numbers[words] = self._amounts(texts)
                unit = units[0]
            if is_bad(numbers).any() and len(units) > 1:
                cause = (
                    f"its cells are in different units, {quoted_listing(units, 4)}. Convert them "
                    "to one unit."
                )
        if is_bad(numbers).any():
            raise self._refusal(is_bad(numbers), cause)
        return self._of_numbers(numbers, kind, unit)

    def _amounts(self, texts: Sequence[str]) -> Floats:
        """Read the numbers in cells such as 70 kg or $5."""
        matches = map(_AMOUNT.fullmatch, texts)
        bare = [
            match["number"] if match else text for match, text in zip(matches, texts, strict=True)
        ]
        return self.reader.read(text_cells(bare))

    def _times(
        self, texts: Sequence[str], kind: Kind | None
    ) -> tuple[Floats, str | None, str | None]:
        """Read durations, dates or clock times. Return numbers, their unit and any objection."""
        times, scale = read_times(self.name, text_cells(list(texts)), self.reader)
        unread = np.full(len(texts), np.inf)
        if scale.kind == "number":
            return unread, None, None
        if scale.kind != "duration" and kind != "slope":
            what, unit = ("dates", "day") if scale.origin else ("clock times", "second")
            cause = (
                f"it holds {what}, such as {quoted(texts[0])}. To fit a straight line, per "
                f"{unit}, write {ModelColumn(self.name, 'slope')}."
            )
            return unread, None, cause
        times = np.where(np.isnan(times), np.inf, times)
        return (times / DAY, "day", None) if scale.origin else (times, "s", None)

    def _refusal(self, bad: Bools, cause: str | None) -> DataError:
        """Return the error for the first bad cell."""
        row = int(np.argmax(bad[self.coded.codes]))
        if cause is None:
            cell = self.texts[self.coded.codes[row]]
            amount = _AMOUNT.fullmatch(cell)
            if amount and _unit_of(cell) and is_bad(self._amounts([cell]))[0]:
                cell = amount["number"]
            cause = explain_bad_value(cell, has_numbers=True, after_option=".")
            if _unit_of(cell):
                cause = (
                    f"{quoted(cell)} has a unit, and other cells have none. Write every cell in "
                    "the same way."
                )
        return DataError(
            f"row {self.row_label(row)}, column {quoted(self.name)}: {cause} If these are the "
            f"names of levels, write {ModelColumn(self.name, 'factor')}"
        )


def _are_codes(texts: Sequence[str]) -> bool:
    """Whether the cells are codes with leading zeros. No measurement is written as 001."""
    return all(map(str.isdigit, texts)) and any(map(_CODE.fullmatch, texts))


def _are_ages(name: str, texts: Sequence[str]) -> bool:
    """Whether the cells are ages. 045Y is one in any column, but 2D or 6M may name a level."""
    digits = [len(age[1]) if (age := _AGE.fullmatch(text)) else 0 for text in texts]
    return min(digits) >= (1 if column_key(name) in ("age", "patientage") else 3)


def _unit_of(text: str) -> str | None:
    amount = _AMOUNT.fullmatch(text)
    if amount is None:
        return None
    return (amount["unit"] or amount["currency"]).strip() or None


def _is_amount(text: str) -> bool:
    return looks_numeric(text) or _unit_of(text) is not None


def _look_measured(texts: Sequence[str]) -> bool:
    """Whether most cells are numbers, amounts, durations or dates, unlike '1 north', '2 south'."""
    units = list(filter(None, map(_unit_of, texts)))
    have_units = 2 * len(set(units)) <= len(units) + 1
    measured = [
        looks_numeric(text)
        or is_censored(text)
        or (have_units and _unit_of(text))
        or parse_seconds(text) is not None
        or parse_date(text, day_first=True)
        or parse_date(text, day_first=False)
        for text in texts
    ]
    return 2 * sum(map(bool, measured)) > len(texts)
