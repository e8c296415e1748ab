"""The results of one call."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

from pairfn_cli import __version__
from pairfn_cli.common import display
from pairfn_cli.results.flat import flat_rows, plain
from pairfn_cli.results.records import Failure

if TYPE_CHECKING:
    import pandas as pd

SCHEMA_VERSION = 1

Result = TypeVar("Result", covariant=True)


@dataclass(frozen=True)
class Results(Sequence[Result], Generic[Result]):
    """The results of one call, in order, with any failures and the notes on the input."""

    results: tuple[Result, ...]
    errors: tuple[Failure, ...] = ()
    notes: tuple[str, ...] = ()

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Result, ...]: ...
    def __getitem__(self, index: int | slice) -> Result | tuple[Result, ...]:
        return self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "schema_version": SCHEMA_VERSION,
            "pairfn_version": __version__,
            "errors": plain(self.errors),
            "results": plain(self.results),
        }

    def to_frame(self) -> "pd.DataFrame":
        """What `--format csv` prints: a row for each test, or for each time of a `locate`."""
        import pandas as pd

        return pd.DataFrame(flat_rows(self.results))

    def _repr_html_(self) -> str | None:
        return display.as_html(self)
