"""An outcome's cells that are not plain numbers: censored values, true and false, --replace."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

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
from pairfn_cli.settings.reading import InputSettings

_CENSORED = re.compile(
    r"[<>≤≥＜].*|b\.?(ql|lq|loq|lod|ld|dl|lloq)|[lu]?lo[qd]|a(lq|ql|loq)|n\.?d\.?|nq|trace"
    r"|(below|above|under|over)\b.*|(not |un)detect.*",
    re.IGNORECASE,
)
_BOUND = re.compile(r"([<≤＜>≥])=?\s*(\d+(?:\.\d+)?)")
_ABOVE = re.compile("[>≥a]|ulo|over", re.IGNORECASE)
_TRUTH = {"true": 1.0, "false": 0.0}


class Values(NamedTuple):
    numbers: Floats
    replaced: set[str]  # those texts of --replace that occur
    censored: Bools | None = None  # the cells that --na dropped, though they say something


def is_censored(text: str) -> bool:
    return bool(_CENSORED.fullmatch(text.strip()))


def replacements(settings: InputSettings) -> dict[str, float]:
    numbers: dict[str, float] = {}
    for text, number in (pair for entry in settings.replace for pair in entry.pairs):
        require(
            numbers.setdefault(fold(text), float(number)) == float(number)
            and fold(text) not in map(fold, missing_words(settings.na)),
            f"--replace and --na give {quoted(text)} more than one meaning. Keep one.",
        )
    return numbers


def read_values(cells: Cells, reader: NumberReader, meanings: Mapping[str, float]) -> Values:
    """`meanings` are the numbers that some folded texts stand for."""
    numbers = reader.read(cells)
    replaced = set()
    matches = {
        text: is_code(numbers, code)
        for text in meanings
        if (code := parse_number(text)) is not None
    }
    level_phrase = any(map(is_censored, missing_words(reader.missing)))
    censored = None
    if cells.type != pa.float64() and (meanings or level_phrase or np.isinf(numbers).any()):
        odd = np.flatnonzero(~np.isfinite(numbers))
        codes, distinct = encode(cells.take(from_numpy(odd)))
        texts = to_texts(distinct)
        known = _TRUTH | dict(meanings)
        given = np.array([known.get(fold(text), np.nan) for text in texts])[codes]
        numbers[odd] = np.where(np.isnan(given), numbers[odd], given)
        replaced = set(map(fold, texts)) & meanings.keys()
        if level_phrase:
            censored = np.zeros(len(numbers), dtype=bool)
            censored[odd] = np.array(list(map(is_censored, texts)), dtype=bool)[codes]
            censored &= np.isnan(numbers)
    for text, matched in matches.items():
        numbers[matched] = meanings[text]
        replaced |= {text} if matched.any() else set()
    return Values(numbers, replaced, censored)


def explain_bad_value(cell: str, has_numbers: bool) -> str:
    if is_censored(cell) and len(cell) <= 60:
        bound = _BOUND.fullmatch(cell)
        above = _ABOVE.match(cell)
        number = "NUMBER" if above else "0"
        if bound:
            number = f"{float(bound[2]) / (1 if above else 2):g}"
        return (
            f"{quoted(cell)} is not a number. A value beyond a limit is not missing by chance, and "
            "dropping it can reverse a result. Give it the number that your protocol names, as in "
            f"{flags(replace=f'{cell}={number}')}"
        )
    if not has_numbers and not looks_numeric(cell):
        return (
            f"{quoted(cell)} is not a number, and nor is any other value. Check --value, or give "
            "each word a number with --replace TEXT=NUMBER."
        )
    return explain_bad_number(cell)
