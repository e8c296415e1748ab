"""Options that might read a layout. Nothing here is ever applied unasked."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations

import numpy as np

from pairfn_cli.common.input_settings import InputSettings
from pairfn_cli.common.shell import Keywords
from pairfn_cli.reading.cells import encode, to_texts
from pairfn_cli.reading.labels import CONTROL_NAMES, fold
from pairfn_cli.reading.numbers import looks_missing, looks_numeric
from pairfn_cli.reading.roles import ROW_NAMES, column_key, describes_design
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.reading.times import looks_like_time

_MOST_COLUMNS = 12
_MOST_CONDITIONS = 8
_SAMPLED_CELLS = 200
_KEYS = ("subject", "condition", "time")


def numeric_columns(sheet: Sheet, columns: Sequence[int]) -> list[int]:
    columns = columns[:_SAMPLED_CELLS]
    found: list[int] = []
    if not columns:
        return found
    for column, cells in zip(columns, sheet.load((), [[i] for i in columns]), strict=True):
        texts = [text for text in to_texts(cells[:_SAMPLED_CELLS]) if not looks_missing(text)]
        if 2 * sum(map(looks_numeric, texts)) >= len(texts):
            found.append(column)
    return found


def guess_columns(
    sheet: Sheet, known: Mapping[str, int], settings: InputSettings
) -> Iterator[Keywords]:
    """`known` holds the columns whose role is settled."""
    free = [i for i in range(len(sheet.names)) if i not in known.values() and i not in sheet.fields]
    names = [sheet.names[column] for column in free]
    lacking = [role for role in _KEYS if role not in known]
    unfolded = settings.wide or settings.names
    if not unfolded and "value" not in known:
        blocks = len(names) > 3 and len(set(names) - {""}) <= len(names) // 2
        if blocks and "subject" in lacking:
            yield {"names": "{condition}", "pair_by_position": True}
        timed = [role for role in lacking if role != "time" or sheet.names[0]]
        yield from ({"names": pattern} for pattern in guess_patterns(names, timed, outcomes=True))
        if "time" in lacking:
            yield {"wide": True}
    yield from _key_columns(sheet, known, free, lacking, wide=bool(unfolded))
    if not unfolded and "value" not in known:
        yield from ({"names": f"{{{role}}}"} for role in lacking[:1] if len(names) > 1)
    if lacking[:1] == ["subject"] and unfolded:
        yield {"pair_by_position": True}


def guess_patterns(
    names: Sequence[str], roles: Sequence[str], outcomes: bool = False
) -> Iterator[str]:
    """Patterns that give `roles` a place in the commonest form of name."""
    for separators in ("_/", "_/ -", "_/ .-"):
        split = [
            re.split(f"([{separators}])", name)
            for name in names
            if name and not looks_numeric(name)
        ]
        forms = Counter(tuple(pieces[1::2]) for pieces in split if len(pieces) > 1 or not outcomes)
        if forms and (pattern := _pattern(split, forms.most_common(1)[0][0], roles, outcomes)):
            yield pattern
            return
    glued = [match for name in names if (match := re.fullmatch(r"(\D+)\d+", name))]
    if list(roles) == ["condition", "time"] and len({match[1] for match in glued}) > 1:
        yield "{condition}{time}"


def _pattern(
    split: list[list[str]], joints: tuple[str, ...], roles: Sequence[str], outcomes: bool
) -> str | None:
    rows = [pieces[::2] for pieces in split if tuple(pieces[1::2]) == joints]
    # A word that comes only once, where others repeat, belongs to a column of another kind.
    levels = [Counter(words) for words in zip(*rows, strict=True)]
    sizes = [sum(n > 1 for n in own.values()) or len(own) for own in levels]
    varying = [place for place, size in enumerate(sizes) if size > 1]
    if (
        not roles
        or len(varying) < len(roles)
        or (outcomes and list(roles) == ["time"] and len(joints) == 1)
    ):
        return None

    def share(place: int, test: Callable[[str], bool]) -> float:
        return sum(n for word, n in levels[place].items() if test(word)) / len(rows)

    likelihood: dict[str, Callable[[int], tuple[float, float, float]]] = {
        "time": lambda at: (share(at, looks_numeric), share(at, looks_like_time) > 0.5, at),
        "subject": lambda at: (sizes[at], -at, 0),
        "condition": lambda at: (share(at, lambda w: fold(w) in CONTROL_NAMES), at, 0),
    }
    fields: dict[int, str] = {}
    for role in (role for role in likelihood if role in roles):
        fields[max((at for at in varying if at not in fields), key=likelihood[role])] = role
    for number, place in enumerate(at for at in varying if at not in fields):
        fields[place] = "outcome" if outcomes and not number else f"part{place + 1}"
    words = [
        f"{{{fields[place]}}}" if place in fields else own.most_common(1)[0][0]
        for place, own in enumerate(levels)
    ]
    return "".join(word + joint for word, joint in zip(words, (*joints, ""), strict=True))


def _key_columns(
    sheet: Sheet, known: Mapping[str, int], free: Sequence[int], lacking: Sequence[str], wide: bool
) -> Iterator[Keywords]:
    """Columns of unfamiliar names that together tell the rows apart, as the missing keys would."""
    free = [i for i in free if not ROW_NAMES.fullmatch(column_key(sheet.names[i]))][:_MOST_COLUMNS]
    settled = [
        known[role] for role in _KEYS if known.get(role, len(sheet.names)) < len(sheet.names)
    ]
    if not lacking or len(free) < len(lacking):
        return
    coded = dict(zip([*settled, *free], map(encode, sheet.load([*settled, *free])), strict=True))
    n_rows = len(coded[free[0]].codes)

    def size(column: int) -> int:
        return len(coded[column].distinct)

    def suits(column: int, role: str) -> bool:
        if role == "time":
            texts = to_texts(coded[column].distinct[:_SAMPLED_CELLS])
            return (
                1 < size(column) <= n_rows / 3 and sum(map(looks_like_time, texts)) > len(texts) / 2
            )
        return 1 < size(column) <= (_MOST_CONDITIONS if role == "condition" else n_rows / 2)

    def distinct(columns: Sequence[int]) -> int:
        key = np.zeros(n_rows, dtype=np.int64)
        for column in columns:
            key = np.unique(key * size(column) + coded[column].codes, return_inverse=True)[1]
        return int(key.max()) + 1

    ranked = []
    for columns in permutations(free, len(lacking)):
        if all(map(suits, columns, lacking)):
            chosen = dict(known) | dict(zip(lacking, columns, strict=True))
            subject, condition = chosen["subject"], chosen["condition"]
            if {subject, condition} <= coded.keys() and distinct([subject, condition]) == size(
                subject
            ):
                continue
            repeats = n_rows - distinct([*settled, *columns])
            if wide or not repeats or "value" in known:
                design = sum(describes_design(sheet.names[column]) for column in columns)
                fewest = size(condition) if condition in coded else 0
                ranked.append(((repeats, design, fewest, columns), columns))
    for _, columns in sorted(ranked)[:2]:
        yield {role: sheet.names[column] for role, column in zip(lacking, columns, strict=True)}
