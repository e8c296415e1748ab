"""Options for which a file gives grounds, and those that it leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pairfn_cli.common.shell import BLANK, Keywords, flag_of
from pairfn_cli.common.wording import in_words, quoted
from pairfn_cli.settings.reading import NO_COLUMN, ORDER


class Alternative(NamedTuple):
    """Another way to read or to analyse a file, which only the user can choose."""

    when: str  # the opening of a sentence, such as "if each row is a curve"
    options: Keywords  # these join the other options, and None takes one away


@dataclass(frozen=True)
class Advice:
    """Options to add to a call. Those in `open` are for the user to fill in."""

    options: Keywords = field(default_factory=dict)
    open: Mapping[str, Sequence[str]] = field(default_factory=dict)  # with the candidates for each
    alternatives: tuple[Alternative, ...] = ()
    needs_choice: bool = False  # whether the options are incomplete without one of the alternatives

    def __or__(self, other: "Advice") -> "Advice":
        return Advice(
            {**self.options, **other.options},
            {**self.open, **other.open},
            self.alternatives + other.alternatives,
            self.needs_choice or other.needs_choice,
        )

    @property
    def is_complete(self) -> bool:
        return not (self.open or self.needs_choice)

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
