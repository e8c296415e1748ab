"""Option values that have parts, such as LO:HI. Each prints as text that parses back to it."""

import math
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pairfn_cli.common.errors import UsageError, require
from pairfn_cli.common.time_text import UNIT_SECONDS, parse_moment, parse_number, parse_seconds
from pairfn_cli.common.wording import quoted

# An empty list would silently select the default. For these it means none, or is checked later.
_MAY_BE_EMPTY = ("--by", "--na", "--method")


def split_commas(
    entries: Iterable[str], is_whole: Callable[[str], bool] = lambda _: False
) -> list[str]:
    """Split entries at their commas. An entry for which `is_whole` is true is kept whole."""
    return [
        item.strip().replace(r"\,", ",")
        for entry in entries
        for item in ([entry] if is_whole(entry) else re.split(r"(?<!\\),", entry))
    ]


def texts(given: Any, flag: str = "") -> tuple[str, ...]:
    """Return one item or several as text. With a `flag`, refuse a mapping or an empty list."""
    items = tuple(map(str, _as_items(given)))
    if flag:
        require(
            not (items and isinstance(given, Mapping)),
            f"{flag} takes one item or a list, and not a mapping such as {given}.",
        )
        require(
            bool(items) or flag in _MAY_BE_EMPTY,
            f"{flag} was given an empty list, which chooses nothing. Name at least one item, or "
            "leave it out for the default.",
        )
    return items


def _as_items(given: Any) -> Iterable[Any]:
    return [given] if isinstance(given, str) or not hasattr(given, "__iter__") else given


@dataclass(frozen=True)
class Clause:
    """A column, and perhaps some of its levels: COLUMN=A,B."""

    column: str
    levels: tuple[str, ...] = ()
    text: str = field(default="", compare=False)  # as it was typed

    def __str__(self) -> str:
        levels = ",".join(level.replace(",", r"\,") for level in self.levels)
        return self.text or join_with_equals(self.column, levels if self.levels else None)

    @classmethod
    def parse(cls, given: Any, flag: str) -> "Clause":
        if isinstance(given, Clause):
            return given
        if isinstance(given, Mapping):
            require(len(given) == 1, f"{flag} takes one column and its levels; not {given}.")
            [(column, named)] = given.items()
            levels = texts(named)
            text = ""
        else:
            column, listed = split_at_equals(text := str(given))
            if listed is None:
                return cls(column)
            levels = tuple(filter(None, split_commas([listed])))
        levels = tuple(dict.fromkeys(levels))
        form = "FROM,TO with two" if flag == "--change" else "A,B with two or more"
        require(
            bool(str(column)) and len(levels) >= 2,
            f"{flag} takes COLUMN={form} different levels; not '{given}'.",
        )
        return cls(str(column), levels, text)


@dataclass(frozen=True)
class Filter:
    """COLUMN=VALUE, or the same with another relation: !=, <, <=, > or >=."""

    column: str
    level: str
    relation: str = "="

    def __str__(self) -> str:
        if self.relation.endswith("="):
            return join_with_equals(self.column + self.relation[:-1], self.level)
        return join_with_equals(self.column, None) + self.relation + self.level

    @property
    def compares_numbers(self) -> bool:
        return self.relation[0] in "<>"

    def read_with(self, names: Collection[str]) -> "Filter":
        """Return the filter for these columns, whose names may end in a sign, as 'done!' does."""
        column = self.column + self.relation[:-1]
        return Filter(column, self.level) if self.relation[1:] and column in names else self

    @classmethod
    def parse_all(cls, given: Any, flag: str) -> tuple["Filter", ...]:
        if isinstance(given, Mapping):
            levels = {str(column): texts(named) for column, named in given.items()}
            for column, named in levels.items():
                require(
                    bool(named),
                    f"{flag} has an empty list for {quoted(column)}, so no row could pass. Name "
                    "at least one level to keep, or leave that column out.",
                )
            return tuple(cls(column, level) for column in levels for level in levels[column])
        return tuple(
            entry if isinstance(entry, cls) else cls._parse(str(entry), flag)
            for entry in _as_items(given)
        )

    @classmethod
    def _parse(cls, text: str, flag: str) -> "Filter":
        column, level = split_at_equals(text)
        relation = "="
        if level is None and (strict := re.fullmatch(r"(.*)([<>])([^<>]*)", column)):
            column, relation, level = strict.groups()
        elif column.endswith(("!", "<", ">")):
            relation = column[-1] + "="
            column = column[:-1]
        require(
            bool(column) and level is not None,
            f"{flag} takes COLUMN=VALUE, or !=, <, <=, > or >= in place of =; not '{text}'.",
        )
        return cls(column, level or "", relation)


def split_at_equals(text: str) -> tuple[str, str | None]:
    """Split at the first = that has no backslash. The second part is None without one."""
    column, *rest = re.split(r"(?<!\\)=", text, maxsplit=1)
    return column.replace(r"\=", "="), rest[0] if rest else None


def join_with_equals(column: str, rest: str | None) -> str:
    name = column.replace("=", r"\=")
    return name if rest is None else f"{name}={rest}"


@dataclass(frozen=True)
class Glossary:
    """What some texts stand for: TEXT=MEANING, and perhaps more after commas."""

    pairs: tuple[tuple[str, str], ...]
    text: str = field(compare=False)

    def __str__(self) -> str:
        return self.text

    @classmethod
    def parse_all(cls, given: Any, _: str) -> tuple["Glossary", ...]:
        if isinstance(given, Mapping):
            return tuple(
                cls(((str(key), str(meaning)),), f"{key}={meaning}")
                for key, meaning in given.items()
            )
        return tuple(
            entry if isinstance(entry, cls) else cls._parse(str(entry))
            for entry in _as_items(given)
        )

    @classmethod
    def _parse(cls, text: str) -> "Glossary":
        pairs = []
        name = ""
        for piece in text.split(","):
            # A comma that follows no meaning belongs to the text, as in '<0,5' or 'rest, seated'.
            name += piece
            if re.search("[^<>=]=", piece):
                name, _, meaning = name.rpartition("=")
                pairs.append((name.strip(), meaning.strip()))
                name = ""
            else:
                name += ","
        return cls((*pairs, (name, "")) if name else tuple(pairs), text)


@dataclass(frozen=True)
class Span:
    """LO:HI, each in the form of the file's times. An empty side is open."""

    low: str
    high: str
    text: str = field(compare=False)

    def __str__(self) -> str:
        return self.text

    @classmethod
    def parse(cls, given: Any, flag: str) -> "Span":
        if isinstance(given, Span):
            return given
        if isinstance(given, tuple | list):
            sides = ["" if side is None else str(side) for side in given]
            text = (".." if ":" in "".join(sides) else ":").join(sides)
            cuts = [sides] if len(sides) == 2 else []
        else:
            text = str(given)
            marks = re.finditer(r"\.\." if ".." in text else ":", text)
            cuts = [[text[: mark.start()].strip(), text[mark.end() :].strip()] for mark in marks]
        time_pairs = [
            sides for sides in cuts if any(sides) and all(map(is_time, filter(None, sides)))
        ]
        require(
            bool(time_pairs),
            f"{flag} takes LO:HI, such as 10:60, 5min:1h or 08:00..09:30; not {quoted(text)}.",
        )
        # Times may hold colons themselves, so take the most even cut that leaves two times.
        low, high = min(
            time_pairs, key=lambda sides: abs(sides[0].count(":") - sides[1].count(":"))
        )
        first = parse_number(low)
        last = parse_number(high)
        require(
            first is None or last is None or first <= last, f"{flag} {text} ends before it starts."
        )
        return cls(low, high, text)


def is_time(text: str) -> bool:
    """Return whether the text is a number, a duration, a clock time or a date."""
    return any(parse(text) is not None for parse in (parse_number, parse_seconds, parse_moment))


@dataclass(frozen=True)
class Step:
    """The distance between two samples, perhaps with a unit of time."""

    size: float
    unit: str | None

    def __str__(self) -> str:
        return f"{self.size:.15g}{self.unit or ''}"

    @classmethod
    def parse(cls, given: Any, flag: str) -> "Step":
        text = str(given).strip().lower()
        number = text.rstrip("abcdefghijklmnopqrstuvwxyz")
        unit = text[len(number) :]
        size = parse_number(number) or 0.0
        require(
            1e-100 < size < 1e100 and (not unit or unit in UNIT_SECONDS),
            f"{flag} takes a number above 0, such as 0.004 or 4ms; not {quoted(str(given))}.",
        )
        return cls(size, unit or None)


@dataclass(frozen=True, eq=False)
class Attached:
    """A second table: its path or, in Python, a data frame."""

    source: Any

    def __str__(self) -> str:
        return self.source if isinstance(self.source, str) else "DataFrame"

    @classmethod
    def parse(cls, given: Any, flag: str) -> "Attached":
        if isinstance(given, Attached):
            return given
        source = os.fspath(given) if isinstance(given, os.PathLike) else given
        require(isinstance(source, str) or hasattr(source, "iloc"), f"{flag} takes one table.")
        return cls(source)


@dataclass(frozen=True)
class Margin:
    """M or LO:HI, as differences or, under --log, as ratios. An open end is infinite."""

    low: float | None  # None for M
    high: float

    def __str__(self) -> str:
        ends = (self.high,) if self.low is None else (self.low, self.high)
        return ":".join(f"{end:.15g}" if math.isfinite(end) else "" for end in ends)

    @classmethod
    def parse(cls, given: Any, flag: str) -> "Margin":
        sides = given if isinstance(given, tuple | list) else str(given).split(":")
        written = ["" if side is None else str(side).strip() for side in sides]
        low, high = 0.0, parse_number(written[-1]) if len(sides) in (1, 2) else None
        if len(sides) == 2 and any(written):
            first = parse_number(written[0]) if written[0] else -math.inf
            low, high = math.nan if first is None else first, high if written[1] else math.inf
        if high is None or not low < high:
            raise UsageError(
                f"{flag} takes a size above 0, or LO:HI with at most one end left open, such as 5, "
                f"0.8:1.25 or :1.25; not {quoted(str(given))}."
            )
        return cls(None if len(sides) == 1 else low, high)

    @property
    def is_one_sided(self) -> bool:
        return self.low == -math.inf or self.high == math.inf

    def ends(self, ratios: bool) -> tuple[float | None, float | None]:
        """Return the lower and the upper limit, with None for an open end.

        A single ratio M means 1/M to M. It must be above 1, because 0.2 might be meant as 20%.
        """
        low = self.low
        if low is None:
            low = 1 / self.high if ratios else -self.high
        if self.is_one_sided:
            limit = self.high if math.isinf(low) else low
            require(
                limit > 0 or not ratios,
                f"With --log, --margin takes a ratio above 0, such as 0.8: or :1.25; not {self}.",
            )
            return (None, limit) if math.isinf(low) else (limit, None)
        require(
            0 < low < 1 < self.high or not ratios,
            f"With --log, --margin takes ratios on either side of 1, such as 0.8:1.25; not {self}.",
        )
        return low, self.high
