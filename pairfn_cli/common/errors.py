"""The failures that a user can mend. Anything else that is raised is a bug."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self


class PairfnError(ValueError):
    """Base of every error that pairfn raises on purpose."""


class DataError(PairfnError):
    """A file, or the data in it, cannot be used. The command exits with status 1."""

    remedies: Sequence[Mapping[str, Any]] = ()  # options that would each mend it, the best first

    def mended_by(self, *remedies: Mapping[str, Any]) -> Self:
        self.remedies = remedies
        return self


class AdvisedError(DataError):
    """Its advice is a first guess, which a later step that knows more may replace."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(f"{cause} {advice}".strip())
        self.cause = cause


class TooFewSubjectsError(AdvisedError):
    """Its advice holds only if no subjects were left out on the way."""


class UsageError(PairfnError):
    """The options make no sense, whatever the data. The command exits with status 2."""


def require(holds: bool, message: str) -> None:
    if not holds:
        raise UsageError(message)


class LayoutError(AdvisedError):
    """Another layout, or other roles for the columns, might mend it."""

    def __init__(
        self, cause: str, advice: str = "", sheets: Sequence[str] = (), files: Sequence[Path] = ()
    ) -> None:
        """`sheets` or `files` are those that could be joined."""
        super().__init__(cause, advice)
        self.sheets = sheets
        self.files = files
