"""Frozen results. Every output format, and the Python API, is a view of these."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar, overload

from pairfn_cli import __version__
from pairfn_cli.common.notices import Notice

if TYPE_CHECKING:
    import pandas as pd

SCHEMA_VERSION = 1

Result = TypeVar("Result", covariant=True)
Row = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Sketch:
    """The mean difference, reduced to what one line of a terminal can show."""

    means: tuple[float, ...]
    start: str
    end: str


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """Which curves were compared. Differences are always treatment minus control."""

    file: str
    outcome: str
    group: Mapping[str, str] = field(hash=False)
    control: str
    treatment: str
    n_pairs: int
    n_times: int
    missing_fraction: float
    dropped_subjects: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Effect:
    """The typical time-averaged difference (Hodges–Lehmann), in the units of the value."""

    estimate: float | None
    ci_low: float | None
    ci_high: float | None
    level: float
    rank_biserial: float | None


@dataclass(frozen=True, kw_only=True)
class Smoothing:
    method: str
    n_components: int | None
    pve: float | None


@dataclass(frozen=True, kw_only=True)
class Comparison(Analysis):
    """The result of one test."""

    method: str
    alternative: str
    statistic: float
    null_mean: float | None
    n_zero: int
    p_value: float
    p_method: str
    p_adjusted: float
    p_unsmoothed: float | None
    alpha: float
    adjust: str
    effect: Effect
    smoothing: Smoothing
    warnings: tuple[Notice, ...]
    _sketch: Sketch = field(repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Region:
    """A run of times at which the treatment is higher, or lower. `p_value` is its smallest."""

    start: float
    end: float
    direction: Literal["higher", "lower"]
    p_value: float
    mean_difference: float
    start_label: str
    end_label: str


@dataclass(frozen=True, kw_only=True, slots=True)
class Point:
    time: float
    mean_difference: float | None
    band_low: float | None
    band_high: float | None
    p_adjusted: float


@dataclass(frozen=True, kw_only=True)
class Location(Analysis):
    """Where two conditions differ. `p_value` tests whether they do anywhere."""

    alternative: str
    p_value: float
    p_method: str
    p_adjusted: float
    alpha: float
    adjust: str
    flips: int
    time_unit: str | None
    warnings: tuple[Notice, ...]
    regions: tuple[Region, ...]
    points: tuple[Point, ...] = field(repr=False)
    _sketch: Sketch = field(repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Failure:
    """An analysis of a batch that could not run."""

    file: str
    outcome: str | None
    group: Mapping[str, str] = field(hash=False)
    message: str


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


def contrast(about: Analysis) -> str:
    return f"{about.treatment} - {about.control}"


def plain(item: Any) -> Any:
    """Results as the dicts and lists of JSON."""
    if item is None or isinstance(item, str | float | int):
        return item
    if is_dataclass(item):
        names = (entry.name for entry in fields(item) if not entry.name.startswith("_"))
        return {name: plain(getattr(item, name)) for name in names}
    if isinstance(item, Mapping):
        return {key: plain(value) for key, value in item.items()}
    return [plain(entry) for entry in item]


def flat_rows(results: Sequence[object]) -> list[Row]:
    return [row for result in results for row in _flatten(plain(result))]


def _flatten(record: Row) -> Iterator[Row]:
    regions, points = record.pop("regions", []), record.pop("points", None)
    row: Row = {}
    for name, value in record.items():
        if isinstance(value, dict):
            row |= {f"{name}_{key}": entry for key, entry in value.items()}
        elif isinstance(value, list):
            row[name] = "; ".join(entry["code"] if name == "warnings" else entry for entry in value)
        else:
            row[name] = value
    if points is None:
        yield row
        return
    row["global_p_value"], row["global_p_adjusted"] = row.pop("p_value"), row.pop("p_adjusted")
    starts = [region["start"] for region in regions]
    for point in points:
        begun = bisect_right(starts, point["time"])
        inside = begun > 0 and point["time"] <= regions[begun - 1]["end"]
        yield row | point | {"region": begun if inside else None}
