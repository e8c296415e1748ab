"""The titles of a figure's tiles, from what sets each analysis apart from the others."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pairfn_cli.common.units import without_unit
from pairfn_cli.common.wording import describe_analysis
from pairfn_cli.design.case import words_of
from pairfn_cli.design.words import level_phrase
from pairfn_cli.reporting.text import naming
from pairfn_cli.results.records import Analysis


class Aspects(NamedTuple):
    """The parts of an analysis's name. Those that the whole figure shares may be blank."""

    file: str
    outcome: str
    summary: str
    levels: str  # of --by
    question: str
    at_levels: str  # at which one of --contrasts holds

    def __str__(self) -> str:
        return ", ".join(filter(None, self))

    @property
    def source(self) -> "Aspects":
        """The parts that name the curves, whatever is asked of them."""
        return self._replace(question="", at_levels="")


def by_levels(about: Analysis) -> list[str]:
    """Name the level of each --by column, as in 'ankle' or 'channel 3'."""
    return _phrases(about, of_model=False)


def _phrases(about: Analysis, of_model: bool) -> list[str]:
    factors = {variable.name for variable in about.design.variables}
    return [
        level_phrase(level, without_unit(column))
        for column, level in about.group.items()
        if (column in factors) == of_model
    ]


def telling_aspects(analyses: Sequence[Analysis]) -> Callable[[Analysis], Aspects]:
    """Return a function that gives just those parts of a name that differ between the analyses."""
    names_differ = len({words_of(about).name for about in analyses}) > 1
    # Two outcomes may differ only in their units.
    outcomes = {about.outcome for about in analyses}
    units_tell = len(set(map(without_unit, outcomes))) < len(outcomes)

    def aspects(about: Analysis) -> Aspects:
        words = words_of(about)
        return Aspects(
            describe_analysis(about.file),
            about.outcome if units_tell else without_unit(about.outcome),
            about.summary or "",
            ", ".join(by_levels(about)),
            words.contrast
            if about.term and not (names_differ or naming.are_terms(analyses))
            else words.name,
            ", ".join(_phrases(about, of_model=True)),
        )

    differ = [len(set(parts)) > 1 for parts in zip(*map(aspects, analyses), strict=True)]
    return lambda about: Aspects(
        *(part if tells else "" for part, tells in zip(aspects(about), differ, strict=True))
    )
