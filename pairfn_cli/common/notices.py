"""What is noticed on the way to a result. `diagnostics/table.py` puts it into words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

Progress = Callable[[float, float], None]  # done, total


@dataclass(frozen=True)
class Notice:
    """A warning about a result. `code` is stable for scripts; `message` is for people."""

    code: str
    message: str


class Concern(NamedTuple):
    """A warning that is not yet worded: its code, which of that code's sentences, and the facts."""

    code: str
    variant: str
    facts: Mapping[str, Any]


class Warn(Protocol):
    """What a check calls, with the code of its row already given."""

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
        """For one of several analyses, which keeps its further concerns to itself."""
        branch = Log()
        branch.concerns = list(self.concerns)
        branch.notes = self.notes
        return branch


def ignore_progress(done: float, total: float) -> None:
    """For callers that show none."""
