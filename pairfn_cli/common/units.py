"""The unit that a column's name gives."""

import re

TRAILING_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_TIME_UNIT = re.compile(
    r"(?:(?:time|t|elapsed)[ _.]?)?(ms|s|sec|seconds|min|minutes|h|hours|days|weeks)"
)


def unit_of(name: str) -> str | None:
    """As in 'Force (N)'."""
    match = TRAILING_UNIT.search(name)
    return match[1].strip() or None if match and match.start() else None


def without_unit(name: str) -> str:
    return TRAILING_UNIT.sub("", name) or name


def with_space(unit: str | None) -> str:
    """As it follows a number."""
    return f" {unit}" if unit and unit != "%" else unit or ""


def time_unit_of(name: str) -> str | None:
    """As in 'Time (min)', 'time_ms' or 'hours'."""
    named = _TIME_UNIT.fullmatch(name.lower()) if name.lower() not in ("times", "ts") else None
    return unit_of(name) or (named[1] if named else None)
