"""--join: a second table, whose rows are matched to the data on the columns that both have."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Bools, Ints, crossed, n_codes, occurrence
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import parse_number
from pairfn_cli.common.wording import in_words, listing, quoted, quoted_listing
from pairfn_cli.reading.cells import Coded, encode, to_texts
from pairfn_cli.reading.labels import Labels, fold, read_labels
from pairfn_cli.reading.roles import column_key, describes_design, name_suggests
from pairfn_cli.reading.sheet import Sheet

_REMARKS = re.compile(r".*(note|comment|remark|memo)s?|description|x|index|row|rownames?|unnamed0")


@dataclass(frozen=True, eq=False)
class JoinedTable:
    name: str
    sheet: Sheet
    keys: dict[int, int]  # its columns that rows are matched on, and where the data have them
    extra: tuple[int, ...]  # its other columns

    @classmethod
    def of(
        cls,
        name: str,
        sheet: Sheet,
        names: Sequence[str],
        subject: int | None,
        named: Sequence[str],
        log: Log,
    ) -> "JoinedTable":
        """Choose the columns on which the table is matched to the data.

        `names` are the data's columns, and `subject` is the position of the subjects among them.
        `named` are the columns that the call's options name.
        """
        in_data = {fold(heading): index for index, heading in enumerate(names) if heading}
        shared = {
            column: in_data[fold(heading)]
            for column, heading in enumerate(sheet.names)
            if fold(heading) in in_data
        }
        keys = {
            column: index
            for column, index in shared.items()
            if index == subject or _plays_a_part(sheet.names[column], named)
        }
        others = [
            column
            for column in shared
            if column not in keys and not _REMARKS.fullmatch(column_key(sheet.names[column]))
        ]
        if subject is not None and subject not in keys.values():
            synonym = _subject_column(name, sheet, shared)
            if synonym is not None and not _tell_rows_apart(sheet, [*keys, *others]):
                keys = {synonym: subject, **keys}
                log.note(f"In {name}: Using column {quoted(sheet.names[synonym])} as --subject.")
        if not _tell_rows_apart(sheet, list(keys)):
            keys |= {column: shared[column] for column in others}
        if not keys:
            raise DataError(
                f"--join matches rows on the columns that both tables have, and {name} shares "
                f"none: it has {quoted_listing(sheet.names)}. Give the column of subjects one name "
                "in both."
            )
        if unused := [sheet.names[column] for column in shared if column not in keys]:
            log.note(f"--join does not match on {quoted_listing(unused)}, which both tables have.")
        extra = tuple(
            column
            for column, heading in enumerate(sheet.names)
            if heading and column not in keys and column not in shared
        )
        return cls(name, sheet, keys, extra)

    def coded(self, column: int) -> Coded:
        return encode(self.sheet.load([column])[0])

    def row_label(self, row: int) -> str:
        return f"{self.sheet.row_label(row)} of {self.name}"

    def match(self, keys: Sequence[Labels], needed: Bools) -> Ints:
        """Return this table's row for each entry of the data.

        `keys` are the data's labels, in the order of `self.keys`. It is an error if an entry that
        is `needed` has no row.
        """
        our_keys = [
            read_labels(self.sheet.names[column], self.coded(column)) for column in self.keys
        ]
        n_rows = len(our_keys[0].codes)
        key = np.zeros(n_rows + len(needed), dtype=np.int32)
        for ours, theirs in zip(our_keys, keys, strict=True):
            shared = _shared_codes(ours.names, theirs.names)
            key = crossed(key, np.append(shared[ours.codes], theirs.codes))
        filled = np.any(
            [np.array(list(map(bool, labels.names)))[labels.codes] for labels in our_keys], axis=0
        )
        rows = np.flatnonzero(filled)
        if len(repeated := rows[occurrence(key[rows]) > 0]):
            first = int(np.argmax(key[:n_rows] == key[repeated[0]]))
            raise DataError(
                f"rows {self.sheet.row_label(first)} and {self.row_label(int(repeated[0]))} both "
                f"hold {_described(our_keys, first)}, and --join needs one row for each. Remove "
                "one; if they are of different curves, add the column that tells those apart."
            )
        row_of = np.full(n_codes(key), -1, dtype=np.int32)
        row_of[key[rows]] = rows
        matched: Ints = row_of[key[n_rows:]]
        if len(unmatched := np.flatnonzero((matched < 0) & needed)):
            firsts = unmatched[np.unique(key[n_rows:][unmatched], return_index=True)[1]]
            raise DataError(
                f"{self.name} has no row for {listing((_described(keys, i) for i in firsts), 4)}. "
                "Add one to it, with blank cells if nothing is known. --join matches on "
                f"{in_words(quoted(labels.column) for labels in our_keys)}."
            )
        return np.maximum(matched, 0)


def _plays_a_part(heading: str, named: Sequence[str]) -> bool:
    """Whether the call names a column, or its heading suggests a role or a part of the design."""
    return (
        column_key(heading) in map(column_key, named)
        or describes_design(heading)
        or any(name_suggests(heading, role) > 1 for role in ("subject", "condition", "time"))
    )


def _tell_rows_apart(sheet: Sheet, columns: Sequence[int]) -> bool:
    """Whether no two rows agree in all of these columns. Empty rows do not count."""
    if not columns:
        return False
    rows = zip(*map(to_texts, sheet.load(columns)), strict=True)
    filled = [tuple(map(fold, row)) for row in rows if "".join(row).strip()]
    return len(set(filled)) == len(filled)


def _subject_column(name: str, sheet: Sheet, shared: Collection[int]) -> int | None:
    """Return the column whose name says most clearly that it holds the subjects, if one does."""
    merits = {
        column: name_suggests(heading, "subject")
        for column, heading in enumerate(sheet.names)
        if column not in shared
    }
    best = max(merits.values(), default=0)
    columns = [column for column, merit in merits.items() if merit == best > 1]
    if len(columns) > 1 and not shared:
        raise DataError(
            f"in {name}, for --join, the subjects could be in "
            f"{in_words((quoted(sheet.names[column]) for column in columns), 'or')}. Give the "
            "right one the name that it has in the data."
        )
    return columns[0] if len(columns) == 1 else None


def _shared_codes(ours: Sequence[str], theirs: Sequence[str]) -> Ints:
    """Return the data's code for each of the table's labels, or a new code if it has none.

    7 also matches 007 where that is unambiguous, because a spreadsheet drops leading zeros.
    """
    numbers = Counter(map(parse_number, theirs))
    codes: dict[str | float | None, int] = {fold(name): code for code, name in enumerate(theirs)}
    spelled = set(map(fold, ours))
    for code, name in enumerate(theirs):
        number = parse_number(name)
        if number is not None and numbers[number] == 1 and fold(name) not in spelled:
            codes[number] = code
    return np.array(
        [
            codes.get(fold(name), codes.get(parse_number(name), len(theirs) + code))
            for code, name in enumerate(ours)
        ],
        dtype=np.int32,
    )


def _described(keys: Sequence[Labels], position: int) -> str:
    """Name one row by its keys, as in: subject 's1' and visit '2'."""
    return " and ".join(f"{labels.column} {quoted(labels.at(position))}" for labels in keys)
