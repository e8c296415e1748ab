"""Remarks gathered on the way to a result, and the phrases that they share."""

from collections.abc import Callable, Collection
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


def ignore_progress(done: float, total: float) -> None:
    """For callers that show none."""
