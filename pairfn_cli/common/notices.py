"""What is noticed on the way to a result. `diagnostics/table/` puts it into words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

Progress = Callable[[float, float], None]  # done, total


@dataclass(frozen=True)
class Notice:
    """A warning about a result. `code` is stable for scripts; `message` is for people."""

    code: str
    message: str
    # What the message says apart from its numbers. Warnings with one code and gist can be merged.
    _gist: tuple[str, ...] = field(default=(), repr=False, compare=False)


class Concern(NamedTuple):
    """A warning that is not yet worded: its code, which of that code's sentences, and the facts."""

    code: str
    variant: str
    facts: Mapping[str, Any]


class Warn(Protocol):
    """What a check calls to give its warning. The code is already filled in."""

    def __call__(self, variant: str = "", /, **facts: Any) -> None: ...


class Log:
    """A concern may bear on the conclusion. A note only says how the input was understood."""

    def __init__(self) -> None:
        self.concerns: list[Concern] = []
        self.notes: list[str] = []

    def warn(self, code: str, variant: str = "", /, **facts: Any) -> None:
        self.concerns.append(Concern(code, variant, facts))

    def note(self, message: str) -> None:
        self.notes.append(message)

    def branch(self) -> "Log":
        """Return a log for one of several analyses: it shares the notes, but not new concerns."""
        branch = Log()
        branch.concerns = list(self.concerns)
        branch.notes = self.notes
        return branch


def ignore_progress(done: float, total: float) -> None:
    """Do nothing, for callers that show no progress."""
