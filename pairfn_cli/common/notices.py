"""Remarks gathered on the way to a result, and the phrases that they share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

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

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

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
