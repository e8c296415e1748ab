"""The errors that a user can fix. Anything else that is raised is a bug."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self


class PairfnError(ValueError):
    """Base of every error that pairfn raises on purpose."""


class DataError(PairfnError):
    """A file, or the data in it, cannot be used. The command exits with status 1."""

    remedies: Sequence[Mapping[str, Any]] = ()  # options that would each mend it, the best first

    def with_remedies(self, *remedies: Mapping[str, Any]) -> Self:
        """Attach sets of options that would each fix the error, and return the error."""
        self.remedies = remedies
        return self


class AdvisedError(DataError):
    """An error whose advice is a first guess, which a later step may replace."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(f"{cause} {advice}".strip())
        self.cause = cause


class TooFewSubjectsError(AdvisedError):
    """There are too few subjects. The advice holds only if none were left out earlier."""


class UsageError(PairfnError):
    """The options make no sense, whatever the data. The command exits with status 2."""


def require(holds: bool, message: str) -> None:
    """Raise a UsageError with this message unless the condition holds."""
    if not holds:
        raise UsageError(message)


class LayoutError(AdvisedError):
    """The file's layout, or the roles of its columns, may have been misunderstood."""

    def __init__(
        self, cause: str, advice: str = "", sheets: Sequence[str] = (), files: Sequence[Path] = ()
    ) -> None:
        """`sheets` or `files` are those that could be joined."""
        super().__init__(cause, advice)
        self.sheets = sheets
        self.files = files
