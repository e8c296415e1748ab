"""What a design says of itself: its question, its contrast, its claims and its methods."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from pairfn_cli.common.units import unit_of, with_space, without_unit
from pairfn_cli.common.wording import in_words
from pairfn_cli.common.works import MEYER, Cited, joined
from pairfn_cli.results.quantity import Quantity
from pairfn_cli.results.records import Analysis, Comparison, Effect

AFTER_MEYER = Cited(" (pairfn's extension of Meyer's signed doubly ranked test)", (MEYER,))
_MAX_NAMED_LEVELS = 5
_GROUP_NOUNS = {"group", "arm"}
# "Higher for drug" is English, but "higher for after" is not.
_NOT_NOUNS = ("before", "during", "after", "pre", "post", "on", "off", "with", "without")


class Tense(NamedTuple):
    """The verbs of a claim. A terminal speaks in the present, and a paper in the past."""

    be: str
    differs: str
    depends: str
    changes: str
    rises: str
    falls: str


PRESENT = Tense("is", "differs", "depends", "changes", "rises", "falls")
TENDENCY = PRESENT._replace(be="tends to be")  # what a rank test shows
PAST = Tense("was", "differed", "depended", "changed", "rose", "fell")


class Levels(NamedTuple):
    """The levels of a factor as a sentence names them, the reference first."""

    names: Sequence[str]
    column: str
    are_groups: bool = False  # of different subjects

    @property
    def spoken(self) -> list[str]:
        return [level_phrase(name, self.column) for name in self.names]

    @property
    def _take_group(self) -> bool:
        """Whether 'the placebo group' reads better than 'arm 2'."""
        says_group = any(_GROUP_NOUNS.intersection(name.lower().split()) for name in self.names)
        return self.are_groups and self.spoken == list(self.names) and not says_group

    def at(self, place: int) -> str:
        """Name one level, as in 'for drug' or 'in the placebo group'."""
        if self._take_group:
            return f"in the {self.names[place]} group"
        if not self.are_groups and self.names[place].lower() in _NOT_NOUNS:
            return f"in the {self.names[place]} condition"
        return f"{'in' if self.are_groups else 'for'} {self.spoken[place]}"

    @property
    def between(self) -> str:
        """Name them all, as in 'between drug and placebo'."""
        if len(self.names) > _MAX_NAMED_LEVELS:
            return f"between the {len(self.names)} levels of {self.column}"
        listed = in_words(self.spoken[::-1] if len(self.names) == 2 else self.spoken)
        return f"between the {listed} groups" if self._take_group else f"between {listed}"

    def claim(self, what: str | None, side: str | None, tense: Tense) -> str:
        """Say that `what` differs between the levels, or is on this `side` for the second."""
        are_nouns = not any(name.lower() in _NOT_NOUNS for name in self.names)
        if what is None and len(self.names) == 2 and are_nouns and not self.are_groups:
            first, second = self.spoken
            return (
                f"{second} {f'{tense.be} {side} than' if side else f'{tense.differs} from'} {first}"
            )
        if side is None:
            return f"{what or 'the value'} {tense.differs} {self.between}"
        return f"{what or 'the value'} {tense.be} {side} {self.at(1)} than {self.at(0)}"


@dataclass(frozen=True)
class Words(ABC):
    """The words need only the result, so that a stored result can be shown again.

    Where a method takes `what`, that is the quantity as a sentence names it, such as 'the maximum
    glucose'. None leaves it unsaid.
    """

    about: Analysis

    noun: ClassVar[str] = "subject"
    is_extension: ClassVar[bool] = True  # of the paper's tests

    @property
    def quantity(self) -> Quantity:
        return self.about._quantity

    @property
    @abstractmethod
    def name(self) -> str:
        """A short name for what is compared, for a title or a table."""

    @property
    def contrast(self) -> str:
        """What the effect is a difference of, for a table."""
        return self.name

    @property
    def directed(self) -> bool:
        """Whether there is one difference, with a sign, a band and an effect."""
        return True

    @property
    def family(self) -> str:
        """Results are adjusted together with those of their family."""
        return "pairs" if self.about.design.pairwise else "contrasts"

    @property
    def facts(self) -> list[tuple[str, str]]:
        """The lines that describe the design under a table."""
        return []

    @property
    def sizes(self) -> str:
        """The numbers in the groups or sequences, as a sentence gives them."""
        return ""

    @property
    def allowed_for(self) -> str:
        """What else the test allows for, such as 'the period'."""
        return ""

    @property
    def allowance(self) -> str:
        return f", allowing for {self.allowed_for}" if self.allowed_for else ""

    @property
    def levels(self) -> Levels:
        """The levels that are compared."""
        return self.conditions

    @property
    def conditions(self) -> Levels:
        return Levels(self.about.design.conditions, self.about._columns.condition or "condition")

    def compared(self, what: str | None) -> str | None:
        """Return what is compared between the levels, if that is more than the quantity itself."""
        return what

    def claim(self, what: str | None, side: str | None, tense: Tense) -> str:
        """Say what a small p is evidence of. `side` is a word such as 'higher'."""
        return self.levels.claim(self.compared(what), side, tense)

    def difference(self, what: str | None) -> str:
        """Name what was looked for, as in 'difference in glucose between drug and placebo'."""
        compared = self.compared(what)
        return f"difference {f'in {compared} ' if compared else ''}{self.levels.between}"

    @property
    def effect_name(self) -> str:
        """The effect in a sentence, as in 'difference (drug minus placebo)'."""
        first, second = self.levels.spoken
        return f"{self.quantity.difference} ({self.quantity.minus_in_words(second, first)})"

    @property
    def per(self) -> str:
        """What follows the unit of an effect that is a slope."""
        return ""

    @abstractmethod
    def test_name(self, test: Comparison) -> tuple[str, str]:
        """Return what a rank or sign test is called in this design, and its statistic's letter."""

    @abstractmethod
    def comparison(self, alike: Sequence["Words"]) -> Cited:
        """Open a sentence of the methods, up to 'by the … test', for results tested alike."""

    @abstractmethod
    def test_method(self, test: Comparison) -> Cited:
        """Name the rank or sign test as the methods give it."""

    @property
    @abstractmethod
    def assumption(self) -> str:
        """What makes an exact p-value exact, when there is no effect."""

    @property
    def standing_assumptions(self) -> list[str]:
        """What every p-value of the design needs."""
        return ["independent subjects"]

    @property
    def setting(self) -> list[str]:
        """The sentences that the methods need before any test."""
        return []

    @property
    def roles(self) -> list[str]:
        """The sentences that say what each variable of a model was taken for."""
        return []

    def effect_remark(self, effect: Effect) -> str:
        """Say why the estimate or its interval is not the design's usual one, if it is not."""
        if effect.estimator == "mean" and self.quantity.is_observed:
            return "Some curves are short, so the effect is a mean and not a median"
        if effect.tied:
            return "Many values are tied, so the interval is widened"
        return ""

    def estimation(self, effect: Effect) -> Iterator[str]:
        """Yield the sentences of the methods on the effect."""
        interval = f"{effect.level * 100:g}% confidence interval"
        if effect.estimator != "mean":
            yield f"The effect is {self.effect_method} {interval}."
        else:
            reason = "Where curves were cut short, the" if self.quantity.is_observed else "The"
            averaged = self.quantity.choose(" at each time, averaged over time", "")
            yield f"{reason} effect is the mean difference{averaged}, {jackknife(effect)}."
        if effect.tied:
            yield (
                "Where more than a quarter of the numbers were tied, the interval was widened to "
                "include the jackknife interval of the mean."
            )

    @property
    def effect_method(self) -> str:
        return ""

    @property
    def deviation(self) -> str:
        """The standard deviation by which Cohen's d divides."""
        return ""

    @property
    def mean_title(self) -> str:
        """The title of a panel that shows the effect at each time."""
        if self.quantity.in_ratios:
            return "Ratio of the geometric means"
        return "Mean difference" if self.quantity.is_imputed else "Observed mean difference"

    @property
    def looks_like(self) -> str:
        return f"{len(self.about.design.conditions)} conditions on the same subjects"

    def for_condition(self, what: str | None) -> str | None:
        """Add the name of the one condition that each subject has, if it has a name."""
        name = "".join(self.about.design.conditions)
        return f"{what or 'the value'} {self.conditions.at(0)}" if name else what


def jackknife(effect: Effect) -> str:
    level = f"{effect.level * 100:g}%"
    return f"with a {level} confidence interval from the jackknife over subjects"


def extension(name: str) -> Cited:
    return joined(name, AFTER_MEYER)


def level_phrase(name: str, noun: str) -> str:
    """Put the column's name before a level that is just a number, as in 'dose 2'."""
    if any(map(str.isalpha, name)):
        return name
    return f"{without_unit(noun)} {name}{with_space(unit_of(noun))}"


def cell_phrase(levels: Mapping[str, str]) -> str:
    return ", ".join(level_phrase(level, column) for column, level in levels.items())
