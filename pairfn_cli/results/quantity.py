"""What the numbers of an analysis are: observed or imputed, and curves, summaries or changes.

That is decided here once. The designs ask this object which estimator to use, and the reports ask
it for their words.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from pairfn_cli.common.units import with_space, without_unit
from pairfn_cli.settings.summaries import SUMMARIES, Summary, in_ratios
from pairfn_cli.settings.values import Clause

Estimate = TypeVar("Estimate")

MISSING_AT_RANDOM = "that dropout depended only on values that were observed (missing at random)"


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """The defaults describe plain observed curves."""

    outcome: str = "value"
    unit: str | None = None
    summary_name: str | None = None
    n_times: int = 2
    has_times: bool = True  # False under --time :none
    n_imputed: int | None = None  # None without --impute
    log: bool = False
    has_baseline: bool = False
    in_percent: bool = False  # of the baseline
    change: str | None = None  # as --change gives it
    digits: int | None = None  # the decimals that --digits asks for

    @property
    def summary(self) -> Summary | None:
        return SUMMARIES[self.summary_name] if self.summary_name else None

    @property
    def is_curve(self) -> bool:
        """Whether a subject has a curve, and not just a summary or its value at the only time."""
        return not self.summary_name and self.n_times > 1

    @property
    def is_timeless(self) -> bool:
        """Whether a number belongs to no one time, so that a figure has no axis of time."""
        return bool(self.summary_name) or not self.has_times

    @property
    def is_imputed(self) -> bool:
        """Whether any value was imputed."""
        return bool(self.n_imputed)

    @property
    def is_observed(self) -> bool:
        """Whether ranks and standard deviations are valid. Under --impute, only means are."""
        return self.n_imputed is None

    @property
    def can_be_smoothed(self) -> bool:
        return self.is_observed and not self.summary_name

    @property
    def in_ratios(self) -> bool:
        """Whether the numbers are logarithms, so that a difference stands for a ratio."""
        return in_ratios(self.log, self.summary_name)

    def estimator(
        self, by_ranks: Callable[[], Estimate], by_mean: Callable[[], Estimate]
    ) -> Estimate:
        """Return the estimate of the effect that suits these values."""
        return by_ranks() if self.is_observed else by_mean()

    @property
    def measured(self) -> str:
        """The outcome's name without its unit, or nothing if it is just called value."""
        name = without_unit(self.outcome)
        if name.isdecimal():  # a column without a heading, or a place on an array's axis
            return f"outcome {name}"
        return "" if name == "value" else name

    @property
    def name(self) -> str:
        """What each number is, as in 'maximum change in glucose from baseline'."""
        name = self._of_a_curve
        if self.summary:
            name = self.summary.phrase.format(name=name, **self._summary_words)
        if self.change is None:
            return name
        before, after = Clause.parse(self.change, "--change").levels
        of_what = name if name == self.measured else f"the {name}"
        if self.in_ratios:
            return f"ratio of {of_what} ({self.minus_in_words(after, before)})"
        return f"change in {of_what} from {before} to {after}"

    @property
    def _summary_words(self) -> dict[str, str]:
        """The ways to say what a summary is of. An outcome with no name is left unsaid."""
        of_outcome = f" of {self.measured}" if self.measured else ""
        is_change = self.has_baseline and not self.in_percent
        return {
            "measured": f" {self.measured}" if self.measured else "",
            "of_outcome": of_outcome,
            "of_curve": f" of the {self._of_a_curve}" if is_change else of_outcome,
            "of_trend": f" of log {self.measured or 'values'}" if self.log else of_outcome,
        }

    @property
    def _of_a_curve(self) -> str:
        outcome = self.measured
        if not self.has_baseline:
            return outcome or "value"
        if self.in_percent:
            return f"relative {outcome or 'value'}"
        if self._is_ratio_to_baseline:
            return f"ratio of {outcome} to baseline" if outcome else "ratio to baseline"
        return f"change in {outcome} from baseline" if outcome else "change from baseline"

    @property
    def _is_ratio_to_baseline(self) -> bool:
        return self.has_baseline and self.log and not self.summary_name

    @property
    def the(self) -> str:
        """The name as the subject of a sentence: 'glucose', but 'the maximum glucose'."""
        bare = self.measured and not (self.summary_name or self.change)
        is_level = self.in_percent or not self.has_baseline
        return self.name if bare and is_level else f"the {self.name}"

    @property
    def is_nameless(self) -> bool:
        """Whether nothing more can be said of the numbers than that they are values."""
        return self.name == "value"

    @property
    def level_unit(self) -> str | None:
        """The unit of a mean. A ratio of two values has none."""
        is_ratio = self._is_ratio_to_baseline or (self.in_ratios and self.change)
        return None if is_ratio else self.unit

    @property
    def effect_unit(self) -> str | None:
        if self.in_ratios:
            return None
        return "percentage points" if self.unit == "% of baseline" else self.unit

    @property
    def difference(self) -> str:
        return "ratio" if self.in_ratios else "difference"

    @property
    def no_difference(self) -> int:
        return 1 if self.in_ratios else 0

    def minus(self, second: str | None, first: str | None) -> str:
        """Write a contrast for a table, as in 'drug - placebo'."""
        return f"{second} {'/' if self.in_ratios else '-'} {first}"

    def minus_in_words(self, second: str, first: str) -> str:
        return f"{second} {'over' if self.in_ratios else 'minus'} {first}"

    def side(self, sign: float) -> str:
        if self.summary and self.summary.unit == "time" and not self.change:
            return "later" if sign > 0 else "earlier"
        return "higher" if sign > 0 else "lower"

    @property
    def thing(self) -> str:
        """What a subject has under each condition."""
        return "curve" if self.is_curve else "summary" if self.summary_name else "value"

    @property
    def things(self) -> str:
        return "summaries" if self.summary_name else f"{self.thing}s"

    @property
    def source(self) -> str:
        """What the scan, the band and the effect are computed from."""
        return "imputed curves" if self.is_imputed else "observed values"

    @property
    def ranks(self) -> str:
        return "double ranks" if self.is_curve else "ranks"

    @property
    def averages(self) -> str:
        """What the effect is estimated from."""
        if self.in_ratios:
            return self.choose(
                "time averages of the logarithms", f"logarithms of the {self.things}"
            )
        return self.choose("time averages", self.things)

    def choose(self, of_curves: Estimate, of_numbers: Estimate) -> Estimate:
        """Return the first for curves, and the second where each subject has one number."""
        return of_curves if self.is_curve else of_numbers

    def with_unit(self, number: str, of_effect: bool = False) -> str:
        return number + with_space(self.effect_unit if of_effect else self.level_unit)

    @property
    def means_remark(self) -> str:
        """What a reader must know of the means and SDs, if anything."""
        if not self.is_imputed:
            return ""
        return "The means include the imputed values, and the SDs are of the observed values."

    @property
    def assumption(self) -> str:
        """What the values themselves rest on, if anything."""
        return f"Imputation assumes {MISSING_AT_RANDOM}." if self.is_imputed else ""
