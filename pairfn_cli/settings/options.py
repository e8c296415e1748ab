"""An option is a field of some settings, declared once with its help, its form and its check."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple, Self, TypeVar, get_args, get_origin

from pairfn_cli.common.errors import UsageError, require
from pairfn_cli.common.shell import flag_of, keyword_of

Choice = TypeVar("Choice", bound=str)


class Option(NamedTuple):
    section: str
    metavar: str | None
    help: str
    parse: Callable[[Any, str], Any] | None = None  # from what was given, and the flag
    valid: Callable[[Any], bool] | None = None
    otherwise: str = ""  # what follows the flag in the error, if the value is not valid
    usual: bool = False  # whether -h shows it


def section(name: str) -> Callable[..., Any]:
    """Makes the fields whose options the help lists under this heading."""

    def option(default: object, metavar: str | None, text: str, **more: Any) -> Any:
        return field(default=default, metadata={"option": Option(name, metavar, text, **more)})

    return option


def choose(flag: str, given: str, choices: Sequence[Choice]) -> Choice:
    require(given in choices, f"{flag} takes {', '.join(choices)}; not '{given}'.")
    return choices[choices.index(given)]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Takes the command line's text or Python's values, and holds them parsed and checked."""

    def __post_init__(self) -> None:
        for entry in fields(self):
            option = entry.metadata["option"]
            flag = flag_of(entry.name)
            given = getattr(self, entry.name)
            if given is not entry.default:
                value = (
                    option.parse(given, flag) if option.parse else _typed(given, entry.type, flag)
                )
                require(not option.valid or option.valid(value), f"{flag} {option.otherwise}")
                object.__setattr__(self, entry.name, value)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From those of the keywords that are its own. None is an option that was not given."""
        values = {entry.name: given.get(keyword_of(entry.name)) for entry in fields(cls)}
        return cls(**{name: value for name, value in values.items() if value is not None})

    def changed(self) -> dict[str, Any]:
        """The keywords that would make these settings."""
        return {
            keyword_of(entry.name): getattr(self, entry.name)
            for entry in fields(self)
            if getattr(self, entry.name) != entry.default
        }


def without_none(kind: Any) -> Any:
    return get_args(kind)[0] if type(None) in get_args(kind) else kind


def _typed(given: Any, kind: Any, flag: str) -> Any:
    """As a plain Python value, so that a NumPy number leaves no trace in JSON or a command."""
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
