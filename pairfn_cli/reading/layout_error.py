"""A refusal that another layout, or other roles for the columns, might mend."""

from pairfn_cli.common.errors import DataError


class LayoutError(DataError):
    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(f"{cause} {advice}".strip())
        self.cause = cause
