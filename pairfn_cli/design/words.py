"""What a design says of itself: its question, contrast, verdict and methods."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from pairfn_cli.common.units import without_unit
from pairfn_cli.results.records import Analysis, Comparison, Effect

AFTER_MEYER = "pairfn's extension of Meyer's signed doubly ranked test"


@dataclass(frozen=True)
class Words(ABC):
    """They need only the result, so that a stored one can be shown again."""

    about: Analysis

    noun: ClassVar[str] = "subject"
    is_extension: ClassVar[bool] = True
    contrast_title: ClassVar[str] = "Contrast"

    @property
    @abstractmethod
    def name(self) -> str:
        """A short name for what is compared."""

    @property
    def contrast(self) -> str:
        """What the effect is a difference of."""
        return self.name

    @property
    def contrast_in_full(self) -> str:
        return self.contrast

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
        return []

    @property
    def sizes(self) -> str:
        """The numbers in the groups or sequences, as a sentence can give them."""
        return ""

    @property
    def allowed_for(self) -> str:
        """What else the test allows for, such as 'the period'."""
        return ""

    @property
    def allowance(self) -> str:
        return f", allowing for {self.allowed_for}" if self.allowed_for else ""

    @property
    def claim_allowance(self) -> str:
        """The same after a claim, unless the claim is whole without it."""
        return self.allowance

    @abstractmethod
    def question(self, side: str | None) -> str:
        """`side` is the word of a one-sided test, such as higher."""

    @abstractmethod
    def claim(self, side: str | None = None, verb: str = "tends to be") -> str:
        """What a small p is evidence of, after 'that' and before any allowance."""

    @abstractmethod
    def test_name(self, test: Comparison) -> tuple[str, str]:
        """What a rank or sign test is called in this design, and the letter of its statistic."""

    @property
    @abstractmethod
    def comparison(self) -> str:
        """The opening of a sentence of the methods, up to 'by the … test'."""

    def comparison_with(self, alike: Sequence["Words"]) -> str:
        """The same, for several results that were tested alike."""
        return self.comparison

    @abstractmethod
    def test_method(self, test: Comparison) -> str:
        """The rank or sign test, as the methods give it."""

    @property
    @abstractmethod
    def assumption(self) -> str:
        """What makes an exact p-value exact, when there is no effect."""

    @property
    def standing_assumption(self) -> str:
        """What every p-value of the design needs."""
        return "independent subjects"

    @property
    def setting(self) -> str:
        """Sentences that the methods need before any test."""
        return ""

    @property
    def per(self) -> str:
        """What follows the unit of an effect that is a slope."""
        return ""

    def effect_kind(self, effect: Effect) -> str:
        average = "mean" if effect.estimator == "mean" else "typical"
        return f"the {average} {'ratio' if self.about._in_ratios else 'difference'}"

    def effect_remark(self, effect: Effect) -> str:
        """Why the estimate or its interval is not the design's usual one."""
        if self.about.preparation.n_imputed is not None:
            return ""
        if effect.estimator == "mean":
            return "as curves are cut short, the mean at each time, with a jackknife interval"
        if effect.tied:
            return "as many values are tied, the interval is widened to hold the mean's"
        return ""

    def estimation(self, effect: Effect) -> Iterator[str]:
        """The sentences of the methods on the effect."""
        interval = f"{effect.level * 100:g}% interval"
        if self.about.preparation.n_imputed is not None:
            averaged = "" if self.about.summary else ", averaged over time"
            yield (
                f"The effect is the mean difference{averaged}, with its leave-one-subject-out "
                f"jackknife {interval}."
            )
        elif effect.estimator == "mean":
            yield (
                "Where curves were cut short, the effect is the mean difference fitted to the "
                "observed values at each time and averaged over time, with its "
                f"leave-one-subject-out jackknife {interval}."
            )
        else:
            yield f"The effect is {self.effect_method} {interval}."
        if effect.tied:
            yield (
                "Where one value held more than a quarter of the numbers, the interval was "
                "widened to hold the jackknife interval of the mean too."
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
        if self.about._in_ratios:
            return "Ratio of the geometric means"
        return "Mean difference" if self.about.preparation.n_imputed else "Observed mean difference"

    @property
    def looks_like(self) -> str:
        return f"{len(self.about.design.conditions)} conditions on the same subjects"

    @property
    def curve(self) -> str:
        """The one curve that each subject has."""
        about = self.about
        name = "".join(self.about.design.conditions)
        outcome = without_unit(about.outcome)
        outcome = "the value" if outcome == "value" else outcome
        curve = level_phrase(name, "condition") if name else outcome
        return f"the change in {curve}" if about.preparation.change else curve

    @property
    def values(self) -> str:
        """What the scan, the band and the effect are computed from."""
        return "working curves" if self.about.preparation.n_imputed else "observed values"

    @property
    def things(self) -> str:
        return "summaries" if self.about.summary else "curves"

    @property
    def averages(self) -> str:
        """What a subject's one number is."""
        averages = "summaries" if self.about.summary else "observed time averages"
        return f"{averages}, on the log scale" if self.about._in_ratios else averages

    def minus(self, second: str | None, first: str | None) -> str:
        return f"{second} {'/' if self.about._in_ratios else '-'} {first}"


def level_phrase(name: str, noun: str) -> str:
    """Not '2 differs from 1'."""
    return name if any(map(str.isalpha, name)) else f"{noun} {name}"


def cell_phrase(levels: Mapping[str, str]) -> str:
    return ", ".join(level_phrase(level, column) for column, level in levels.items())


def compared(second: str, other: str, side: str | None, verb: str) -> str:
    if side is None:
        that = "that " if other.startswith(("under ", "in ")) else ""
        return f"{second} differs from {that}{other}"
    return f"{second} {verb} {side} than {other}"
