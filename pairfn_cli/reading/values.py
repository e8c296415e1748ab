"""An outcome's cells that are not plain numbers: censored values, true and false, --replace."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.common.errors import require
from pairfn_cli.common.shell import flags
from pairfn_cli.common.time_text import parse_number
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.cells import Cells, encode, from_numpy, to_texts
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.numbers import (
    NumberReader,
    explain_bad_number,
    is_code,
    looks_numeric,
    missing_words,
)
from pairfn_cli.settings.reading import ANY_NUMBER, InputSettings

_CENSORED = re.compile(
    r"[<>≤≥＜].*|b\.?(ql|lq|loq|lod|ld|dl|lloq)|[lu]?lo[qd]|a(lq|ql|loq)|n\.?d\.?|nq|trace"
    r"|(below|above|under|over)\b.*|(not |un)detect.*",
    re.IGNORECASE,
)
_BOUND = re.compile(r"([<≤＜>≥])=?\s*(\d+(?:\.\d+)?)")
_ABOVE = re.compile("[>≥a]|ulo|over", re.IGNORECASE)
# A number with a footnote's mark, as 44* or ~44.
_MARKED = re.compile(r"([*†‡§#?!~^]*)\s*[-+−]?[\d.,]+\s*([*†‡§#?!^]*)")
_NUMBER = r"([-+−]?[0-9.,]*[0-9][0-9.,]*(?:e[-+]?[0-9]+)?)"
_TRUTH = {"true": 1.0, "false": 0.0}


class Values(NamedTuple):
    numbers: Floats
    replaced: set[str]  # those texts of --replace that occur
    censored: Bools | None = None  # the cells that --na dropped, though they lie beyond a limit


def is_censored(text: str) -> bool:
    """Whether a cell says that a value lies beyond a limit, as <0.5 and BLQ do."""
    return bool(_CENSORED.fullmatch(text.strip()))


def replacements(settings: InputSettings) -> dict[str, float]:
    """Return the number that --replace gives to each folded text.

    It is NaN for a pattern such as {number}*, where each cell keeps its own number.
    """
    numbers: dict[str, float] = {}
    for text, meaning in (pair for entry in settings.replace for pair in entry.pairs):
        number = math.nan if meaning == ANY_NUMBER else float(meaning)
        earlier = numbers.setdefault(fold(text), number)
        agrees = earlier == number or (math.isnan(earlier) and math.isnan(number))
        require(
            agrees and fold(text) not in map(fold, missing_words(settings.na)),
            f"--replace and --na give {quoted(text)} more than one meaning. Keep one.",
        )
    return numbers


def read_values(cells: Cells, reader: NumberReader, meanings: Mapping[str, float]) -> Values:
    """Read an outcome's cells as numbers. `meanings` are the numbers that --replace gives."""
    marked = cells
    cells, replaced = _without_marks(cells, reader, meanings)
    numbers = reader.read(cells)
    matches = {
        text: is_code(numbers, code)
        for text in meanings
        if (code := parse_number(text)) is not None
    }
    drops_censored = any(map(is_censored, missing_words(reader.missing)))
    censored = None
    if cells.type != pa.float64() and (meanings or drops_censored or np.isinf(numbers).any()):
        not_numbers = np.flatnonzero(~np.isfinite(numbers))
        codes, distinct = encode(marked.take(from_numpy(not_numbers)))
        texts = to_texts(distinct)
        known = _TRUTH | dict(meanings)
        given = np.array([known.get(fold(text), np.nan) for text in texts])[codes]
        numbers[not_numbers] = np.where(np.isnan(given), numbers[not_numbers], given)
        replaced |= set(map(fold, texts)) & meanings.keys()
        if drops_censored:
            censored = np.zeros(len(numbers), dtype=bool)
            censored[not_numbers] = np.array(list(map(is_censored, texts)), dtype=bool)[codes]
            censored &= np.isnan(numbers)
    for text, matched in matches.items():
        numbers[matched] = meanings[text]
        replaced |= {text} if matched.any() else set()
    return Values(numbers, replaced, censored)


def _without_marks(
    cells: Cells, reader: NumberReader, meanings: Mapping[str, float]
) -> tuple[Cells, set[str]]:
    """Apply the patterns of --na and --replace, such as {number}*.

    Return the rewritten cells, and the patterns of --replace that matched any.
    """
    rewrites = dict.fromkeys(map(fold, missing_words(reader.missing)), "")
    rewrites |= dict.fromkeys(meanings, r"\1")
    replaced = set()
    for text, rewrite in rewrites.items():
        if ANY_NUMBER not in text or cells.type == pa.float64():
            continue
        before, after = (r"\s*".join(map(_literal, side)) for side in text.split(ANY_NUMBER, 1))
        pattern = rf"(?i)^\s*{before}\s*{_NUMBER}\s*{after}\s*$"
        if pc.any(pc.match_substring_regex(cells, pattern)).as_py():
            cells = pc.replace_substring_regex(cells, pattern, rewrite)
            replaced |= {text} & meanings.keys()
    return cells, replaced


def _literal(character: str) -> str:
    """Escape a character for Arrow's regular expressions."""
    return f"\\x{{{ord(character):x}}}"


def explain_bad_value(cell: str, has_numbers: bool, after_option: str = "") -> str:
    """Return a message that says why a cell is not a value, and which option deals with it.

    If it ends in an option, `after_option` follows. That is empty by default, so that the option
    can be copied without a full stop.
    """
    marked = _MARKED.fullmatch(cell)
    if marked and any(marked.groups()) and len(cell) <= 60:
        form = f"{marked[1]}{ANY_NUMBER}{marked[2]}"
        return (
            f"{quoted(cell)} is a number with a mark. To keep all such numbers, add "
            f"{flags(replace=f'{form}={ANY_NUMBER}')}; to count them all as missing, add "
            f"{flags(na=form)}{after_option}"
        )
    if is_censored(cell) and len(cell) <= 60:
        bound = _BOUND.fullmatch(cell)
        above = _ABOVE.match(cell)
        number = "NUMBER" if above else "0"
        if bound:
            number = f"{float(bound[2]) / (1 if above else 2):g}"
        return (
            f"{quoted(cell)} is not a number. A value beyond a limit is not missing by chance, and "
            "dropping it can reverse a result. Give it the number that your protocol names, as in "
            f"{flags(replace=f'{cell}={number}')}{after_option}"
        )
    if not has_numbers and not looks_numeric(cell):
        return (
            f"{quoted(cell)} is not a number, and nor is any other value. Check --value, or give "
            "each word a number with --replace TEXT=NUMBER."
        )
    return explain_bad_number(cell, after_option=after_option)
