"""The pattern language of --names, --sheet-names, --file-names and --split."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pairfn_cli.common.errors import require
from pairfn_cli.settings.values import join_with_equals, split_at_equals, split_commas, texts

ROLES = ("subject", "condition", "time", "outcome")
_FIELD = re.compile(r"\{([^{}]*)\}")


@dataclass(frozen=True)
class Pattern:
    """A compiled pattern, such as {subject}_{condition}."""

    fields: tuple[str, ...]
    time_follows_letter: bool  # as in Cort{time}
    _regexes: tuple[re.Pattern[str], ...]

    def parse(self, name: str) -> dict[str, str] | None:
        """Return the text of each field, or None if the name does not fit."""
        for regex in self._regexes:
            if match := regex.search(name):
                return dict(zip(self.fields, map(str.strip, match.groups()), strict=True))
        return None


def compile_pattern(text: str, flag: str) -> Pattern:
    """Compile a pattern that matches a whole name, or the end of a path.

    Each field takes as few characters as it can.
    """
    is_path = flag == "--file-names"
    pieces = _FIELD.split(text.replace("\\", "/").removeprefix("./") if is_path else text)
    literals = pieces[::2]
    names = [_role_or_name(name) for name in pieces[1::2]]
    require(
        any(names) and not re.search("[{}]", "".join(literals)),
        f"{flag} takes a pattern with fields in braces, such as {{subject}}_{{condition}}; "
        f"not '{text}'.",
    )
    fields = tuple(dict.fromkeys(filter(None, names)))
    character = "[^/]" if is_path else "."

    def regex_with(time_regex: str) -> re.Pattern[str]:
        parts = ["(?:^|/)" if is_path else "^", re.escape(literals[0])]
        for place, (name, literal) in enumerate(zip(names, literals[1:], strict=True)):
            if not name:
                parts.append(f"{character}*?")
            elif name in names[:place]:
                parts.append(f"(?P=f{fields.index(name)})")
            else:
                body = time_regex if name == "time" else f"{character}+?"
                parts.append(f"(?P<f{fields.index(name)}>{body})")
            parts.append(re.escape(literal))
        return re.compile("".join(parts) + r"\Z", re.IGNORECASE | re.DOTALL)

    # With nothing between two fields, as in pre10, the time starts where its number does.
    time_touches_field = "time" in names[1:] and not literals[names.index("time", 1)]
    time_regexes = [f"{character}+?"]
    if time_touches_field:
        time_regexes.insert(0, rf"-?\d{character}*?")
    follows_letter = "time" in names and literals[names.index("time")][-1:].isalpha()
    return Pattern(fields, follows_letter, tuple(map(regex_with, time_regexes)))


@dataclass(frozen=True)
class Split:
    """COLUMN=PATTERN: a column whose labels are to be taken apart."""

    column: str
    text: str

    def __str__(self) -> str:
        return join_with_equals(self.column, self.text)

    @property
    def pattern(self) -> Pattern:
        return compile_pattern(self.text, "--split")

    @classmethod
    def parse_all(cls, given: Any, flag: str) -> tuple["Split", ...]:
        if isinstance(given, Mapping):
            return tuple(cls(str(column), str(text)) for column, text in given.items())
        splits = []
        for entry in texts(given):
            column, text = split_at_equals(entry)
            require(
                bool(column and text),
                f"{flag} takes COLUMN=PATTERN, such as 'id={{subject}}_{{trial}}'; not '{entry}'.",
            )
            splits.append(cls(column, text or ""))
        return tuple(splits)


def parse_axes(given: Any, flag: str) -> tuple[str, ...]:
    """Return the name of each axis of an array."""
    names = tuple(map(_role_or_name, split_commas(texts(given))))
    require(
        all(names) and len(set(names)) == len(names) and "value" not in names,
        f"{flag} takes a different name for each axis, such as subject,condition,time; not "
        f"'{','.join(names)}'. An axis of several measurements is called outcome.",
    )
    return names


def _role_or_name(name: str) -> str:
    name = name.strip()
    return name.lower() if name.lower() in ROLES else name
