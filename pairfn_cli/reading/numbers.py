"""Text to numbers. A missing cell becomes NaN; one that cannot be trusted becomes infinity."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pairfn_cli.common.arrays import Bools, Floats, blocks
from pairfn_cli.common.cores import threaded_map
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.cells import (
    TYPED,
    Cells,
    from_numpy,
    text_array,
    text_cells,
    to_mask,
    to_numpy,
)

USUAL_MISSING = ("", "NA", "NaN", "null", ".")
_MISSING = (
    *("", "na", "n/a", "n.a.", "nan", "null", ".", "<na>", "\\n"),
    *("#n/a", "#na", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"),
    *("#spill!", "#calc!", "#error!", "#nv", "#wert!", "#zahl!", "#bezug!"),
)
_SPACERS = " \u00a0\u202f\u2009'’"
_OTHER_MARK = {".": ",", ",": "."}
_LARGEST = 1e150  # sums and products of anything smaller stay finite
_SAMPLED_CELLS = 2_000
_BLOCK_CELLS = 1 << 17
# Not Unicode's own normalisation, which would also turn 10² into 102.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}


def _pattern(mark: str) -> str:
    """Return a regex for a number with this decimal mark, and perhaps grouped thousands."""
    group = f"[{_OTHER_MARK[mark]}{_SPACERS}]"
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}})"
    return rf"^[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?$"


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER_MARK}


def is_bad(numbers: Floats) -> Bools:
    """Mark the cells that could not be read as numbers, or are too large to compute with."""
    return (numbers > _LARGEST) | (numbers < -_LARGEST)


def is_code(numbers: Floats, code: float) -> Bools:
    """Mark the numbers that equal a code, also in single precision, as Stata stores 99.9."""
    single = float(np.float32(code)) if abs(code) < 1e38 else code
    matches: Bools = numbers == code
    return matches if single == code or code % 1 == 0 else matches | (numbers == single)


def narrow(text: str) -> str:
    """Replace full-width digits, letters and signs by their ASCII forms."""
    return text if text.isascii() else text.translate(_NARROW)


def missing_words(entries: Sequence[str]) -> list[str]:
    """Split the entries of --na at commas. A comma between digits is a decimal mark, and stays."""
    return [word.strip() for entry in entries for word in re.split(r"(?<!\d),|,(?!\d)", entry)]


def looks_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def looks_numeric(cell: str) -> bool:
    text = narrow(cell.strip().removeprefix(TYPED))
    return any(re.match(pattern, text, re.ASCII) for pattern in _PATTERNS.values())


def explain_bad_number(cell: str, may_be_missing: bool = True, after_option: str = "") -> str:
    """Return a message that says why a cell is not a number, and what to do."""
    if re.fullmatch(r"[+-]?(inf(inity)?|[\d.]+e\+?\d{3,})", cell, re.IGNORECASE):
        cause = f"{quoted(cell)} is infinite or too large."
    elif looks_numeric(cell):
        return (
            f"{quoted(cell)} is ambiguous: the column does not show whether '.' or ',' is the "
            "decimal mark. Give --decimal . or --decimal , and use that mark throughout."
        )
    else:
        cause = f"{quoted(cell)} is not a number."
    remedy = f"Correct it, or count it as missing with {flags(na=cell[:60])}{after_option}"
    return f"{cause} {remedy if may_be_missing else 'Correct it.'}"


class _Spellings:
    """A column of text, with the cells that are valid numbers under each decimal mark."""

    def __init__(self, cells: Cells) -> None:
        if pc.any(pc.match_substring_regex(cells, "[\uff01-\uff5e]")).as_py():
            cells = text_cells([narrow(text or "") for text in cells.to_pylist()])
        self.text = pc.replace_substring(pc.utf8_trim_whitespace(cells), "−", "-")
        self.valid = {
            mark: to_mask(pc.match_substring_regex(self.text, pattern))
            for mark, pattern in _PATTERNS.items()
        }

    def holds(self, mark: str) -> Bools:
        return to_mask(pc.match_substring(self.text, mark))

    def only(self, mark: str) -> Bools:
        """Mark the cells that are numbers with this decimal mark, and not with the other."""
        return self.valid[mark] & ~self.valid[_OTHER_MARK[mark]]

    @cached_property
    def proven_mark(self) -> str | None:
        """The decimal mark that most of the unambiguous cells use, if there are any."""
        votes = {mark: int(self.only(mark).sum()) for mark in _PATTERNS}
        return max(votes, key=votes.__getitem__) if any(votes.values()) else None


@dataclass(frozen=True, eq=False)
class NumberReader:
    """Reads the numeric columns of one file."""

    decimal: str | None = None
    missing: Sequence[str] = ()
    separator: str | None = None
    typed: bool = False  # whether some text may stand for typed numbers
    neighbours: Sequence[Cells] = ()  # columns that may show the file's decimal mark

    def read(self, cells: Cells) -> Floats:
        """Return the cells as numbers: NaN where one is missing, and infinity where one is bad."""
        if cells.type == pa.float64():
            numbers = to_numpy(cells, np.float64)
            if cells.null_count:
                numbers[to_mask(pc.is_null(cells))] = np.nan
        else:
            numbers = self._read_mixed(cells) if self.typed else self._read_text(cells)
        for word in self._missing_words:
            # --na -999 also covers -999.0. Only the word itself may excuse an infinity.
            with suppress(ValueError):
                code = float(word.replace(",", "."))
                if np.isfinite(code):
                    numbers[is_code(numbers, code)] = np.nan
                elif np.isinf(numbers).any():
                    numbers[self._is_missing(pc.cast(cells, pa.large_string()))] = np.nan
        return numbers

    def with_own_mark(self, cells: Cells) -> "NumberReader":
        """Return a reader for a second table, whose own cells may overrule --decimal."""
        if cells.type == pa.float64():
            return self
        spellings = _Spellings(cells)
        shown = spellings.proven_mark or self._neighbours_mark
        if shown is None and self.separator == "," and not spellings.holds(",").any():
            shown = "."
        return self if shown in (None, self.decimal) else replace(self, decimal=None)

    @cached_property
    def _missing_words(self) -> list[str]:
        return missing_words(self.missing)

    def _read_mixed(self, cells: Cells) -> Floats:
        """Read a column in which some cells were stored as numbers and others as text."""
        typed = to_mask(pc.starts_with(cells, TYPED))
        numbers = np.empty(len(cells))
        if typed.any():
            with suppress(pa.ArrowInvalid):
                typed_cells = cells.take(from_numpy(np.flatnonzero(typed)))
                rest = cells.take(from_numpy(np.flatnonzero(~typed)))
                numbers[typed] = _parse_floats(pc.utf8_ltrim(typed_cells, TYPED))
                numbers[~typed] = self._read_text(rest)
                return numbers
        return self._read_text(cells)

    def _read_text(self, cells: Cells) -> Floats:
        plain = self._read_plain(cells)
        return self._read_any(cells) if plain is None else plain

    def _read_plain(self, cells: Cells) -> Floats | None:
        """Read a column with decimal points quickly. Return None if a cell is unusual."""
        if self.decimal == "," or not self._point_is_safe(cells):
            return None
        usual = text_array([*USUAL_MISSING, *self._missing_words])
        numbers = np.empty(len(cells))
        has_gaps = cells.null_count > 0

        def read_block(block: slice) -> None:
            nonlocal has_gaps
            target = numbers[block]
            part = cells[block]
            if not has_gaps:
                with suppress(pa.ArrowInvalid):
                    target[:] = _parse_floats(part)
                    return
            has_gaps = True  # a cast that fails is slow, so the other blocks do not try it
            present = pc.and_not(pc.is_valid(part), pc.is_in(part, value_set=usual))
            target[:] = np.nan
            target[to_mask(present)] = _parse_floats(part.filter(present))

        try:
            threaded_map(read_block, blocks(len(cells), _BLOCK_CELLS), len(cells))
        except pa.ArrowInvalid:
            return None
        return numbers

    def _point_is_safe(self, cells: Cells) -> bool:
        """Whether a point must be the decimal mark. In some files, 1.234 means 1234."""
        return (
            self.decimal == "."
            or self.separator in (None, ",")
            or _Spellings(cells.slice(0, _SAMPLED_CELLS)).proven_mark == "."
            or not pc.any(pc.match_substring(cells, ".")).as_py()
        )

    def _read_any(self, cells: Cells) -> Floats:
        """Read a column the slow way, with either decimal mark and with grouped thousands."""
        spellings = _Spellings(cells)
        mark, trusted = self._convention(spellings)
        digits = spellings.text.take(from_numpy(np.flatnonzero(trusted)))
        grouping = f"[{_OTHER_MARK[mark]}{_SPACERS}]|^[+]"
        digits = pc.replace_substring(pc.replace_substring_regex(digits, grouping, ""), mark, ".")
        numbers = np.full(len(cells), np.inf)
        numbers[trusted] = _parse_floats(digits)
        numbers[self._is_missing(spellings.text)] = np.nan
        return numbers

    def _is_missing(self, text: Cells) -> Bools:
        words = text_array([*_MISSING, *(word.lower() for word in self._missing_words)])
        return to_mask(pc.or_(pc.is_null(text), pc.is_in(pc.utf8_lower(text), value_set=words)))

    def _convention(self, spellings: _Spellings) -> tuple[str, Bools]:
        """Return the decimal mark, and the cells that can be read with it beyond doubt."""
        if self.decimal:
            return self.decimal, spellings.valid[self.decimal]
        if mark := spellings.proven_mark:
            # Among 0.5 and 2.25, a lone 1,234 is as likely a slip as a thousands separator.
            grouped = spellings.holds(_OTHER_MARK[mark])
            grouping_is_proven = (grouped & spellings.only(mark)).any()
            return mark, spellings.valid[mark] & (grouping_is_proven | ~grouped)
        valid = spellings.valid["."]
        points = spellings.holds(".")
        marked = points | spellings.holds(",")
        if (valid & marked).any() and (mark := self._neighbours_mark):
            return mark, spellings.valid[mark]
        # Whole numbers beside 1.234 are how grouped thousands look.
        suspect = self.separator == ";" or (self.separator != "," and (valid & ~marked).any())
        return ".", valid & (~marked if self.separator and suspect else points | ~marked)

    @cached_property
    def _neighbours_mark(self) -> str | None:
        """The decimal mark that the file's other columns show, if they agree."""
        texts = (cells for cells in self.neighbours if cells.type != pa.float64())
        marks = {_Spellings(cells).proven_mark for cells in texts} - {None}
        return marks.pop() if len(marks) == 1 else None


def _parse_floats(text: Cells) -> Floats:
    return to_numpy(pc.cast(text, pa.float64()), np.float64)
