"""Messages are written for the command line. For Python, their flags become keywords."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import Field, fields
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pairfn_cli.common.shell import Keywords, flag_of, keyword_of
from pairfn_cli.common.time_text import parse_number
from pairfn_cli.settings import analysis, figures, labels, reading, simulation
from pairfn_cli.settings.methods import METHODS
from pairfn_cli.settings.summaries import SUMMARIES

_SETTINGS = (
    reading.InputSettings,
    analysis.InferenceSettings,
    analysis.SmoothSettings,
    figures.FigureSettings,
    labels.LabelSettings,
    simulation.ModelSettings,
    simulation.GridSettings,
    simulation.PowerSettings,
    simulation.RunSettings,
)
_QUOTED = r"(?<!\w)'[^']*'(?!\w)"
# A word after a flag is its value, and not prose, if it has a digit, a sign or a run of capitals.
_VALUE = rf"{_QUOTED}|(?=\S*(?:[=:]\S|\d|[A-Z]{{2}}|___))\S*[^\s.,;]"
_OTHER_CHOICES = {
    "methods": (*METHODS, "all"),
    "summary": tuple(SUMMARIES),
    "decimal": (".", ","),
    "align": ("start", "percent"),
}


@cache
def _options() -> dict[str, "Field[Any]"]:
    """Return the options by flag. Where settings share a flag, the first in the list wins."""
    return {flag_of(entry.name): entry for each in _SETTINGS[::-1] for entry in fields(each)}


def _choices(entry: "Field[Any]") -> tuple[str, ...]:
    if get_origin(entry.type) is Literal:
        return get_args(entry.type)
    return _OTHER_CHOICES.get(entry.name, ())


def keywords(options: Keywords) -> str:
    """Write options as Python keywords: `{"by": ("site",)}` becomes by='site'."""
    return ", ".join(
        f"{keyword_of(name)}={_literal(value)}"
        for name, value in options.items()
        if value is not None and value is not False
    )


def _literal(value: object) -> str:
    if isinstance(value, tuple | list):
        return _literal(value[0]) if len(value) == 1 else f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, int | float):
        return str(value).removesuffix(".0")
    return repr(str(value))


def in_keywords(message: str, suggested: Mapping[str, Keywords] | None = None) -> str:
    """Rewrite the flags in a message as Python keywords, and leave quoted text as it is.

    `suggested` holds the options behind each piece of command line that `flags` wrote.
    """
    suggested = suggested or {}
    lines = [rf"{re.escape(line)}(?!\S*\w)" for line in sorted(suggested, key=len, reverse=True)]
    pattern = "|".join([*lines, _QUOTED, *_flag_patterns()])

    def as_keyword(match: re.Match[str]) -> str:
        if match[0] in suggested:
            return keywords(suggested[match[0]])
        flag, *given = re.split("[ =]", match[0], maxsplit=1)
        if flag not in _options():
            return match[0]
        entry = _options()[flag]
        if entry.type is bool:
            return keywords({entry.name: True})
        value = "".join(given)
        plain = not value or value.startswith("'") or parse_number(value) is not None
        return f"{keyword_of(entry.name)}={value if plain else repr(value)}"

    return re.sub(pattern, as_keyword, message)


def _flag_patterns() -> Iterator[str]:
    for flag, entry in _options().items():
        choices = (rf"{re.escape(choice)}(?![\w-])" for choice in _choices(entry))
        value = "" if entry.type is bool else f"(?:[ =](?:{'|'.join([*choices, _VALUE])}))?"
        yield rf"(?<![\w-]){flag}(?![\w-]){value}"
