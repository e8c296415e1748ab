"""Write down the options of a call, so that a stored result can be repeated."""

from collections.abc import Collection
from dataclasses import fields
from typing import Any

from pairfn_cli.common.shell import keyword_of


def recorded(*settings: Any, without: Collection[str] = ()) -> dict[str, Any]:
    """Return each option that is set, defaults too, by its keyword and in the types of JSON.

    The result can be passed back as Python keywords. `without` names fields that the call lacks.
    """
    options: dict[str, Any] = {}
    for part in settings:
        for entry in fields(part):
            value = getattr(part, entry.name)
            if entry.name not in without and not (value is None or value is False or value == ()):
                options.setdefault(keyword_of(entry.name), plain_value(value))
    return options


def plain_value(value: object) -> object:
    """Return a value as JSON holds it. One with parts, such as LO:HI, becomes its text."""
    if isinstance(value, tuple | list):
        return list(map(plain_value, value))
    return value if isinstance(value, int | float) else str(value)
