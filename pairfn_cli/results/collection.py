"""The results of one call, and the same as the dicts of JSON and the rows of CSV."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast, overload

from pairfn_cli import __version__
from pairfn_cli.common.notices import Notice
from pairfn_cli.results.records import Failure, Location, Shown

if TYPE_CHECKING:
    import pandas as pd

    from pairfn_cli.settings.showing import ShowSettings

SCHEMA_VERSION = 1

Result = TypeVar("Result", covariant=True)

Row = dict[str, Any]

_SCALARS = frozenset({type(None), bool, int, float, str})
_ROWS_OF_THEIR_OWN = ("regions", "points")
_LOCATE_NAMES = {"p_value": "global_p_value", "p_adjusted": "global_p_adjusted"}


@dataclass(frozen=True)
class Results(Shown, Sequence[Result], Generic[Result]):
    """The results of one call, in order, with any failures and the notes on the input."""

    results: tuple[Result, ...]
    errors: tuple[Failure, ...] = ()
    notes: tuple[str, ...] = ()
    # The keywords that repeat the call. Results that earlier releases stored have None.
    options: Mapping[str, Any] | None = field(default=None, repr=False, compare=False)
    _showing: "ShowSettings | None" = field(default=None, repr=False, compare=False)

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
            "options": plain(self.options),
            "errors": plain(self.errors),
            "results": plain(self.results),
        }

    def to_frame(self) -> "pd.DataFrame":
        """What `--format csv` prints: a row for each test, or for each time of a `locate`."""
        import pandas as pd

        return pd.DataFrame(flat_rows(self.results))

    def to_table(self) -> "pd.DataFrame":
        """What a paper would print: a short row for each test, or each region of a `locate`."""
        from pairfn_cli.reporting.export.notebook import as_table

        return as_table(self)


def plain(item: Any) -> Any:
    if item is None or isinstance(item, str | float | int):
        return item
    if is_dataclass(kind := item.__class__):
        record = {name: getattr(item, name) for name in _public(cast(Any, kind))}
        return record if _SCALARS.issuperset(map(type, record.values())) else plain(record)
    if isinstance(item, Mapping):
        return {key: plain(value) for key, value in item.items()}
    return [plain(entry) for entry in item]


def flat_rows(results: Sequence[object]) -> list[Row]:
    return [row for result in results for row in _rows(result)]


@cache
def _public(kind: Any) -> dict[str, Mapping[str, Any]]:
    """The public fields, and what `added` says of each."""
    return {entry.name: entry.metadata for entry in fields(kind) if not entry.name.startswith("_")}


def _rows(result: Any) -> Iterator[Row]:
    if hasattr(result, "_rows"):
        yield from result._rows()
        return
    cells = list(_cells(result))
    if isinstance(result, Location):
        renamed = [
            (_LOCATE_NAMES[name], value, 1) for name, value, _ in cells if name in _LOCATE_NAMES
        ]
        cells = [*(cell for cell in cells if cell[0] not in _LOCATE_NAMES), *renamed]
        cells += [*_cells(result.points[0]), ("region", None, 1)]
    row = {name: value for name, value, _ in sorted(cells, key=lambda cell: cell[2])}
    if not isinstance(result, Location):
        yield row
        return
    starts = [region.start for region in result.regions]
    for point in result.points:
        begun = bisect_right(starts, point.time)
        inside = begun > 0 and point.time <= result.regions[begun - 1].end
        yield row | plain(point) | {"region": begun if inside else None}


def _cells(
    record: Any, prefix: str = "", since: int = 1, kind: Any = None
) -> Iterator[tuple[str, Any, int]]:
    """Each column's name, value and release. Nested names are joined by _."""
    for name, said in _public(kind or record.__class__).items():
        value: Any
        value = getattr(record, name, None)
        release = max(said.get("release", 1), since)
        if is_dataclass(value) or said.get("record"):
            yield from _cells(value, f"{name}_", release, said.get("record"))
        elif name == "group":
            yield from ((f"group_{key}", level, release) for key, level in value.items())
        elif name not in _ROWS_OF_THEIR_OWN:
            yield prefix + name, _cell(value), release


def _cell(value: Any) -> Any:
    if isinstance(value, Mapping):
        return "; ".join(f"{key}={entry}" for key, entry in value.items())
    if isinstance(value, tuple):
        return "; ".join(map(_cell, value))
    if isinstance(value, Notice):
        return value.code
    return str(value) if is_dataclass(value) else value
