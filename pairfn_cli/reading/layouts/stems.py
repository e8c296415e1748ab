"""Split the names of a wide sheet into a stem and a time: lac.50, VO2_125, t0.5."""

import re
from collections.abc import Mapping
from itertools import pairwise

from pairfn_cli.common.time_text import UNIT_SECONDS
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.numbers import narrow
from pairfn_cli.reading.roles import SYNONYMS, column_key
from pairfn_cli.reading.times import is_date_or_duration, looks_like_time

_TIME = r"\d+(?:[.,]\d+)?(?::\d\d)*\s*(?:[^\W\d_]+|%)?"
_STEMMED = re.compile(rf"([^\W\d_].*?)([._ ]?)(-?{_TIME})")
_NUMBERED_OUTCOMES = "fev1|(?:v|vc|sp|sa|st|sm|pa|pac|pc|p|etc|c|fi)o2"  # FEV11H is hour 1
_DOTTED = re.compile(r"(\d+)\.(\d+)")
# Prefixes that say only that a number follows, and so name no outcome.
_PLAIN = {
    *SYNONYMS["time"],
    *UNIT_SECONDS.keys() - {"hr"},  # which is as likely the heart rate
    *("time", "x", "v", "p", "tp", "col", "column", "point", "pct", "percent", "node", "sample"),
    *("visit", "month", "year", "dose", "pos", "position", "step", "bin", "var"),
}

Family = dict[int, str]  # column, and the text of its time


def is_plain(stem: str) -> bool:
    """Whether a stem, such as t or week, only announces a number and names no outcome."""
    return column_key(stem) in _PLAIN


def find_stems(
    names: Mapping[int, str], labels: Mapping[str, str], asked: set[str]
) -> dict[str, Family]:
    """Return the columns of each stem that several names share.

    For example, hr_0 and hr_5 give the stem hr, with the times 0 and 5. `labels` are those of
    --time-labels, and `asked` holds the folded names given to --value.
    """
    families: dict[str, Family] = {}
    attached: dict[str, Family] = {}  # with nothing between stem and time
    ends_in_digit = "|".join(
        [_NUMBERED_OUTCOMES, *(re.escape(name) for name in asked if name[-1:].isdigit())]
    )
    numbered = re.compile(rf"({ends_in_digit})({_TIME})", re.IGNORECASE)
    for column, name in names.items():
        if fold(name) in labels or is_date_or_duration(name):
            continue
        cuts = (cut.start() for cut in re.finditer("[._ ]", name) if labels)
        if cut := next((cut for cut in cuts if fold(name[cut + 1 :]) in labels), None):
            families.setdefault(name[:cut], {})[column] = name[cut + 1 :]
        elif match := numbered.fullmatch(narrow(name)):
            families.setdefault(match[1], {})[column] = match[2]
        elif match := _STEMMED.fullmatch(narrow(name)):
            (families if match[2] else attached).setdefault(match[1], {})[column] = match[3]
    for stem, family in attached.items():
        if all(time.startswith("-") for time in family.values()):  # in lac-1, lac-2, a hyphen
            family = {column: time[1:] for column, time in family.items()}
        for family_stem, members in _split_at_dots(
            stem, family, {*map(fold, families), *asked}
        ).items():
            families.setdefault(family_stem, {}).update(members)

    merged: dict[str, tuple[str, Family]] = {}
    for stem, family in sorted(families.items(), key=lambda entry: min(entry[1])):
        # Spellings are one stem, unless they share a time, as y_0 and Y_0 do.
        _, held = merged.get(fold(stem), (stem, {}))
        key = fold(stem) if set(held.values()).isdisjoint(family.values()) else f" {stem}"
        merged.setdefault(key, (stem, {}))[1].update(family)
    return {
        stem: dict(sorted(family.items())) for stem, family in merged.values() if len(family) > 1
    }


def _split_at_dots(stem: str, family: Family, known: set[str]) -> dict[str, Family]:
    """Decide whether a dot ends the stem or is a decimal point, and return the families.

    VO2.50 is VO2 at time 50, but hr2.5 among hr0 and hr5 is hr at time 2.5.
    """
    parts: dict[str, Family] = {}
    for column, time in family.items():
        if match := _DOTTED.fullmatch(time):
            parts.setdefault(stem + match[1], {})[column] = match[2]
    dotted = [float(time) for time in family.values() if _DOTTED.fullmatch(time)]
    if not parts or is_plain(stem):
        return {stem: family}
    if known.isdisjoint(map(fold, parts)):
        steps = {round(after - before, 9) for before, after in pairwise(dotted)}
        decimals = (
            fold(stem) in known
            or any(time.isdecimal() for time in family.values())
            or min(dotted) < 1
            or (len(parts) > 1 and len(steps) == 1)
            or not all(_are_whole_numbers(list(family.values())) for family in parts.values())
        )
        if decimals:
            return {stem: family}
    return parts


def _are_whole_numbers(digits: list[str]) -> bool:
    """Whether the digits after the dots are times, as 50, 100, 125 are and 05, 1, 25, 5 are not."""
    if len(digits) < 2 or any(len(number) > 1 and number[0] == "0" for number in digits):
        return False
    numbers = list(map(int, digits))
    in_order = sorted(numbers) in (numbers, numbers[::-1])
    return in_order or any(number[-1] == "0" for number in digits if len(number) > 1)


def names_a_time(text: str) -> bool:
    """Whether a text is a time on its own evidence. s01 is not, though --time would accept it."""
    affixed = re.fullmatch(r"([^\W\d_]+)[ _]?-?\d[\d.]*|-?\d[\d.]*\s*([^\W\d_]+)", text.lower())
    if affixed is None:
        return looks_like_time(text)
    if affixed[2]:
        return affixed[2] in ("am", "pm", *UNIT_SECONDS)
    return is_plain(affixed[1]) and affixed[1] not in ("s", "p", "m")
