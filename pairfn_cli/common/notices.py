"""Remarks gathered on the way to a result, and the phrases that they share."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from pairfn_cli.settings.options import flag_of

Progress = Callable[[float, float], None]  # done, total


@dataclass(frozen=True)
class Notice:
    """A warning about a result. `code` is stable for scripts; `message` is for people."""

    code: str
    message: str


@dataclass
class Log:
    """A warning may bear on the conclusion. A note only says how the input was understood."""

    warnings: list[Notice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    concerns: dict[Notice, Collection[str]] = field(default_factory=dict)

    def warn(self, code: str, message: str, methods: Collection[str] | None = None) -> None:
        """A warning may concern some `methods` only."""
        self.warnings.append(Notice(code, message))
        if methods is not None:
            self.concerns[self.warnings[-1]] = methods

    def warnings_for(self, *methods: str) -> tuple[Notice, ...]:
        """Each once. With no method named, those that concern every method."""
        return tuple(
            notice
            for notice in dict.fromkeys(self.warnings)
            if notice not in self.concerns or any(one in self.concerns[notice] for one in methods)
        )

    def branch(self) -> "Log":
        """For one of several analyses, which keeps its further warnings to itself."""
        return Log(list(self.warnings), self.notes, dict(self.concerns))

    def note(self, message: str) -> None:
        self.notes.append(message)


def quoted(text: str) -> str:
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


def listing(items: Iterable[str], most: int = 12) -> str:
    shown = list(items)
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def quoted_listing(items: Iterable[str], most: int = 12) -> str:
    return listing(map(quoted, items), most)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def describe_analysis(
    file: str | None,
    outcome: str | None = None,
    group: Mapping[str, str] | None = None,
    contrast: str | None = None,
) -> str:
    """Which analysis a message is about, as in: trial.csv (hr, site=north)."""
    levels = [f"{column}={level}" for column, level in (group or {}).items()]
    nameless = (outcome or "").partition(" (")[0] == "value"
    parts = ", ".join(filter(None, [None if nameless else outcome, *levels, contrast]))
    source = "standard input" if file == "-" else file
    return f"{source} ({parts})" if source and parts else source or parts


def ignore_progress(done: float, total: float) -> None:
    """For callers that show none."""


def lower_first(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]


def upper_first(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]


def in_words(items: Iterable[str], joint: str = "and") -> str:
    """As in 'a, b and c'."""
    *first, last = list(items) or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last


def some_in_words(items: Sequence[str], most: int = 12) -> str:
    """As in 'a, b and c' or, of too many, 'a, b and 9 more'."""
    return in_words(items) if len(items) <= most else listing(items, most)


def idle_note(name: str, reason: str) -> str:
    return f"{flag_of(name)} has no effect here: {reason}."
