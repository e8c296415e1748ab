"""What a result needs to be shown under the user's own labels. None of it is in JSON or CSV."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pairfn_cli.common.units import TimeScale


@dataclass(frozen=True)
class SourceColumns:
    """The columns behind an analysis that its public fields do not name."""

    outcomes: tuple[str, ...] = ()  # several only under --joint
    unit: str | None = None  # of the first outcome's values, before any summary
    condition: str = ""
    time: TimeScale = field(default_factory=TimeScale)


@dataclass(frozen=True)
class Labels:
    """The texts of --label, matched to the file's names. Names are in the order of showing."""

    columns: Mapping[str, str] = field(default_factory=dict)  # outcomes and the time are columns
    levels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by column

    def column(self, name: str) -> str:
        """Return the text for a column, which may lack the column's unit."""
        return self.columns.get(name, name)

    def time(self, name: str) -> str:
        return self.column(name)

    def level(self, column: str, name: str) -> str:
        return self.levels.get(column, {}).get(name, name)

    def place_of_column(self, name: str) -> int:
        return _place(self.columns, name)

    def place_of_level(self, column: str, name: str) -> int:
        return _place(self.levels.get(column, {}), name)


def _place(names: Mapping[str, str], name: str) -> int:
    return list(names).index(name) if name in names else len(names)
