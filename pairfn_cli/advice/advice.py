"""Options for which a file gives grounds, and those that it leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pairfn_cli.common.shell import BLANK, Keywords, flag_of
from pairfn_cli.common.wording import in_words, quoted
from pairfn_cli.settings.reading import NO_COLUMN, ORDER


@dataclass(frozen=True)
class Advice:
    """Options to add to a call. Those in `open` are for the user to fill in."""

    options: Keywords = field(default_factory=dict)
    open: Mapping[str, Sequence[str]] = field(default_factory=dict)  # with the candidates for each

    def __or__(self, other: "Advice") -> "Advice":
        return Advice({**self.options, **other.options}, {**self.open, **other.open})

    @property
    def with_blanks(self) -> dict[str, Any]:
        """All the options, with a blank for each that is open."""
        return {**self.options, **dict.fromkeys(self.open, BLANK)}

    def describe_open(self) -> str:
        """Return sentences that list the candidates for each open option."""
        columns = {
            name: [candidate for candidate in candidates if candidate != ORDER]
            for name, candidates in self.open.items()
        }
        choices = "; ".join(
            f"{flag_of(name)} could be {in_words(map(quoted, candidates[:8]), 'or')}"
            for name, candidates in columns.items()
            if candidates
        )
        without_column = [
            NO_COLUMN[name] for name, candidates in self.open.items() if ORDER in candidates
        ]
        return " ".join([f"{choices}.", *without_column] if choices else without_column)


def outcomes_option(names: Sequence[str]) -> Keywords:
    """Return --value for these outcomes: one list, or the option repeated if a name has a comma."""
    return {"value": tuple(names) if "," in "".join(names) else (",".join(names),)}
