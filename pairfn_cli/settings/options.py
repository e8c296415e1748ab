"""An option is a field of some settings, declared once with its help, its form and its check."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import Field, dataclass, field, fields
from typing import Any, Literal, NamedTuple, Self, TypeVar, get_args, get_origin

from pairfn_cli.common.errors import UsageError, require
from pairfn_cli.common.shell import flag_of, keyword_of

Choice = TypeVar("Choice", bound=str)


class Option(NamedTuple):
    """The help and the check of one option."""

    section: str
    metavar: str | None
    help: str
    parse: Callable[[Any, str], Any] | None = None  # takes the given value and the flag
    valid: Callable[[Any], bool] | None = None
    otherwise: str = ""  # what follows the flag in the error, if the value is not valid
    usual: bool = False  # whether -h shows it. Its first sentence must then fit on one line
    repeats: bool = False  # whether it can be given several times


def section(name: str) -> Callable[..., Any]:
    """Return a function that declares options under this heading of the help."""

    def option(default: object, metavar: str | None, text: str, **more: Any) -> Any:
        return field(default=default, metadata={"option": Option(name, metavar, text, **more)})

    return option


def choose(flag: str, given: str, choices: Sequence[Choice]) -> Choice:
    """Return the given choice, or refuse it and list the choices."""
    require(given in choices, f"{flag} takes {', '.join(choices)}; not '{given}'.")
    return choices[choices.index(given)]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Settings that take command-line text or Python values, and hold them parsed and checked."""

    def __post_init__(self) -> None:
        for entry in fields(self):
            given = getattr(self, entry.name)
            if given is not entry.default:
                object.__setattr__(self, entry.name, _checked_value(entry, given))

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Build the settings from their own keywords. None means that an option was not given."""
        values = {entry.name: given.get(keyword_of(entry.name)) for entry in fields(cls)}
        return cls(**{name: value for name, value in values.items() if value is not None})

    def changed(self) -> dict[str, Any]:
        """Return the keywords whose values differ from their defaults."""
        return {
            keyword_of(entry.name): getattr(self, entry.name)
            for entry in fields(self)
            if getattr(self, entry.name) != entry.default
        }


def without_none(kind: Any) -> Any:
    """Return X for the type `X | None`, and any other type as it is."""
    return get_args(kind)[0] if type(None) in get_args(kind) else kind


def _checked_value(entry: "Field[Any]", given: Any) -> Any:
    """Parse what was given for an option, and refuse it if it is not valid."""
    option = entry.metadata["option"]
    flag = flag_of(entry.name)
    value = option.parse(given, flag) if option.parse else _convert(given, entry.type, flag)
    require(not option.valid or option.valid(value), f"{flag} {option.otherwise}")
    return value


def _convert(given: Any, kind: Any, flag: str) -> Any:
    """Convert to a plain Python value, so that no NumPy type shows in JSON or in a command."""
    plain = without_none(kind)
    if get_origin(plain) is Literal:
        return choose(flag, given, get_args(plain))
    try:
        if plain is int:
            return int(given) if given % 1 == 0 else operator.index(given)
        return plain(given)
    except (TypeError, ValueError):
        wanted = "a whole number" if plain is int else "a number"
        raise UsageError(f"{flag} takes {wanted}; not '{given}'.") from None
