"""Subjects, conditions and groups: text that names something, and is never read as a number."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pairfn_cli.common.arrays import Bools, Ints, crossed, look_up, mark
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import parse_number
from pairfn_cli.common.wording import quoted, quoted_listing
from pairfn_cli.reading.cells import TYPED, Cells, Coded, as_text, text_cells, to_texts

_INVISIBLE = re.compile("[\ufeff\u200b-\u200d\u2060\u00ad]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")

CONTROL_NAMES = {"control", "placebo", "sham", "baseline", "pre", "before"}

Rows = Ints | slice


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of labels. `codes` index `names`, which are in natural sort order."""

    column: str
    codes: Ints
    names: tuple[str, ...]
    merged: dict[str, list[str]] = field(default_factory=dict)  # the spellings behind a name
    aliases: Mapping[str, str] = field(default_factory=dict)  # a file's codes, and their labels

    def at(self, position: int) -> str:
        return self.names[int(self.codes[position])]

    def present(self, rows: Rows) -> list[int]:
        """Return the codes that occur in these rows."""
        return [int(code) for code in np.flatnonzero(mark(self.codes[rows], len(self.names)))]

    def subdivide(self, groups: Ints, rows: Rows) -> Ints:
        """Split `groups`, which has a code for each of `rows`, by these labels, and renumber."""
        return crossed(groups, self.codes[rows])

    def holds(self, wanted: str, among: Sequence[int]) -> bool:
        """Whether one of the codes `among` is the level that the user calls `wanted`."""
        return self.code_of(wanted, among) is not None

    def find(self, wanted: str, among: Sequence[int], flag: str) -> int:
        """Return the code of the level that the option `flag` names, or raise a DataError."""
        code = self.code_of(wanted, among)
        if code is None:
            raise self.not_found(wanted, among, flag)
        return code

    def code_of(self, wanted: str, among: Sequence[int]) -> int | None:
        """Return the code of a level, which may be given in any case or by the file's own code."""
        for name in (wanted, self.aliases.get(wanted.strip(), wanted)):
            for code in among:
                if fold(self.names[code]) == fold(name):
                    return code
        number = parse_number(wanted)  # 0.0 is the level 0, unless that could be 00 too
        alike = [code for code in among if parse_number(self.names[code]) == number]
        return alike[0] if number is not None and len(alike) == 1 else None

    def not_found(self, wanted: str, among: Sequence[int], flag: str) -> DataError:
        """Return the error for an option that names a level which the column lacks."""
        return DataError(
            f"{flag} names {quoted(wanted)}, but column {quoted(self.column)} holds "
            f"{quoted_listing(self.names[code] for code in among)}."
        )


def narrowed(rows: Rows, wanted: Bools) -> Rows:
    """Return those of `rows` that are `wanted`, a mask with an entry for each of them."""
    if wanted.all():
        return rows
    return np.flatnonzero(wanted) if isinstance(rows, slice) else rows[wanted]


def fold(label: str) -> str:
    """Return a label without its case and spacing, so that 'Low Dose' matches 'lowdose'."""
    plain = label if label.isascii() else unicodedata.normalize("NFKC", _tidy(label))
    return "".join(plain.casefold().split())


def closest_names(names: Sequence[str], wanted: str) -> list[str]:
    """Return the exact name or, failing that, those that differ only in case or outer spaces."""
    for plain in (str, str.strip, lambda name: name.strip().casefold()):
        if found := [name for name in names if plain(name) == plain(wanted)]:
            return found
    return []


def natural_key(label: str) -> tuple[float, list[str | tuple[int, str]], str]:
    """Return a key that sorts s2 before s10, and −1 before 0.5."""
    number = float(label) if _PLAIN_NUMBER.fullmatch(label) else np.inf
    parts = re.split(r"([0-9]+)", label.casefold())
    runs = [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else p for i, p in enumerate(parts)]
    return number, runs, label


def read_labels(column: str, coded: Coded, aliases: Mapping[str, str] | None = None) -> Labels:
    """Read a column as labels. Spellings that differ only in case or spacing take the commonest."""
    codes, distinct = coded
    spellings = to_texts(distinct)
    families: dict[str, list[int]] = {}
    for code, spelling in enumerate(spellings):
        families.setdefault(fold(spelling), []).append(code)
    uses = np.bincount(codes) if len(families) < len(spellings) else np.ones(len(spellings))
    named = {
        _tidy(spellings[max(family, key=lambda code: (uses[code], spellings[code]))]): family
        for family in families.values()
    }
    names = sorted(named, key=natural_key)
    recode = np.empty(len(spellings), dtype=np.int32)
    for code, name in enumerate(names):
        recode[named[name]] = code
    merged = {
        name: sorted(variants)
        for name in names
        if name and len(variants := {spellings[code] for code in named[name]}) > 1
    }
    return Labels(column, look_up(recode, codes), tuple(names), merged, aliases or {})


def _tidy(label: str) -> str:
    """Remove invisible characters and outer spaces."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", label)).strip()


def warn_of_merges(labels: Labels, log: Log) -> None:
    if labels.merged:
        merges = (" = ".join(map(quoted, spellings)) for spellings in labels.merged.values())
        log.warn("labels-merged", column=labels.column, merges=list(merges))


def unlabelled(cells: Cells, value_labels: Mapping[str, str]) -> Cells:
    """Return the cells with the file's codes in place of its value labels."""
    code_of = {label: TYPED + code for code, label in value_labels.items()}
    both = zip(to_texts(cells), as_text(cells).to_pylist(), strict=True)
    return text_cells([code_of.get(text, cell or "") for text, cell in both])
