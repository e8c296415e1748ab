"""The stand-in for the conditions, where a call has no column of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.shell import BLANK, flags
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.labels import Labels
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.settings.values import Clause, Filter


@dataclass(frozen=True, eq=False)
class NoCondition(Labels):
    """One nameless condition for every entry. It knows the other columns, to explain a refusal."""

    compared: Mapping[str, Labels] = field(default_factory=dict)  # of --between and --change
    filters: Sequence[Labels] = ()  # columns such as those of --by, whose levels --where picks

    def not_found(self, wanted: str, among: Sequence[int], flag: str) -> DataError:
        """Return an error that says which option takes the level, if another column holds it."""
        cause = f"{flag} names {quoted(wanted)}, but this call has no column of conditions."
        for option, labels in self.compared.items():
            if (level := _level_called(labels, wanted)) is not None:
                others = [
                    name for name in labels.names if name != level and not looks_missing(name)
                ]
                other = others[0] if len(others) == 1 else BLANK
                pair = (level, other) if flag == "--control" else (other, level)
                return DataError(
                    f"{cause} {quoted(level)} is a level of {quoted(labels.column)}, the column of "
                    f"--{option}. Remove {flag}, and list the levels there with the reference "
                    f"first: {flags(**{option: str(Clause(labels.column, pair))})}"
                )
        for labels in self.filters:
            if (level := _level_called(labels, wanted)) is not None:
                return DataError(
                    f"{cause} {quoted(level)} is a level of {quoted(labels.column)}. To analyse "
                    f"that level alone, replace {flag} with "
                    f"{flags(where=str(Filter(labels.column, level)))}"
                )
        return DataError(f"{cause} Remove {flag}, or name that column with --condition.")


def _level_called(labels: Labels, wanted: str) -> str | None:
    code = labels.code_of(wanted, range(len(labels.names)))
    return None if code is None else labels.names[code]
