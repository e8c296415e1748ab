"""The pattern language of --names, --sheet-names and --file-names."""

import re
from dataclasses import dataclass

from pairfn_cli.common.errors import require

ROLES = ("subject", "condition", "time", "outcome")
_FIELD = re.compile(r"\{([^{}]*)\}")


@dataclass(frozen=True)
class Pattern:
    fields: tuple[str, ...]
    time_follows_letter: bool  # as in Cort{time}
    _forms: tuple[re.Pattern[str], ...]

    def parse(self, name: str) -> dict[str, str] | None:
        """The text of each field; None if the name does not fit."""
        for form in self._forms:
            if match := form.search(name):
                return dict(zip(self.fields, map(str.strip, match.groups()), strict=True))
        return None


def compile_pattern(text: str, flag: str) -> Pattern:
    """A pattern matches a whole name, or the end of a path; each field takes the least it can."""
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

    def form(time: str) -> re.Pattern[str]:
        parts = ["(?:^|/)" if is_path else "^", re.escape(literals[0])]
        for place, (name, literal) in enumerate(zip(names, literals[1:], strict=True)):
            if not name:
                parts.append(f"{character}*?")
            elif name in names[:place]:
                parts.append(f"(?P=f{fields.index(name)})")
            else:
                body = time if name == "time" else f"{character}+?"
                parts.append(f"(?P<f{fields.index(name)}>{body})")
            parts.append(re.escape(literal))
        return re.compile("".join(parts) + r"\Z", re.IGNORECASE | re.DOTALL)

    # With nothing between two fields, as in pre10, the time starts where its number does.
    joined = "time" in names[1:] and not literals[names.index("time", 1)]
    times = [f"{character}+?"]
    if joined:
        times.insert(0, rf"-?\d{character}*?")
    follows_letter = "time" in names and literals[names.index("time")][-1:].isalpha()
    return Pattern(fields, follows_letter, tuple(map(form, times)))


def _role_or_name(name: str) -> str:
    name = name.strip()
    return name.lower() if name.lower() in ROLES else name
