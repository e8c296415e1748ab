"""The result of one analysis. The attributes are the fields of the JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import repeat, zip_longest
from typing import Any, Literal

from pairfn_cli.common.notices import Notice
from pairfn_cli.common.units import TimeScale
from pairfn_cli.results.cells import Cell
from pairfn_cli.results.labels import Labels, SourceColumns
from pairfn_cli.results.quantity import Quantity
from pairfn_cli.settings.formula import BASELINE
from pairfn_cli.settings.methods import MAX_T, METHODS

DesignKind = Literal["paired", "one-sample", "crossover", "groups", "overall", "model"]


def added(release: int, default: Any, record: type | None = None) -> Any:
    """A field that a later release brought. Its CSV columns follow those of earlier ones.

    One that may hold a `record` has that record's columns even where it is None.
    """
    return field(default=default, metadata={"release": release, "record": record})


@dataclass(frozen=True, kw_only=True)
class Sketch:
    """The mean difference, reduced to what one line of a terminal can show."""

    means: tuple[float, ...]
    start: str
    end: str


@dataclass(frozen=True, kw_only=True)
class TimeSpan:
    """A stretch of times, with its ends as the file writes them."""

    start: float
    end: float
    start_label: str
    end_label: str

    @classmethod
    def of(cls, start: float, end: float, scale: TimeScale) -> "TimeSpan":
        return cls(
            start=float(start),
            end=float(end),
            start_label=scale.label(float(start)),
            end_label=scale.label(float(end)),
        )


@dataclass(frozen=True, kw_only=True)
class Order:
    """The subjects who had the conditions in one order."""

    conditions: tuple[str, ...]
    n: int

    def __str__(self) -> str:
        return f"{' then '.join(self.conditions)} ({self.n})"


@dataclass(frozen=True, kw_only=True)
class Trials:
    """How many trials a subject's curve is the average of, under one condition."""

    condition: str
    fewest: int
    most: int

    def __str__(self) -> str:
        count = str(self.most) if self.fewest == self.most else f"{self.fewest} to {self.most}"
        return f"{count} under {self.condition}" if self.condition else count


@dataclass(frozen=True, kw_only=True)
class ModelVariable:
    """What a column was taken for."""

    name: str
    kind: Literal["factor", "slope"]
    varies: Literal["within", "between"]  # subjects
    levels: tuple[str, ...]  # the reference first
    centre: float | None  # of a slope: where the other terms' effects hold
    covariate: bool  # whether it is only allowed for
    low: float | None = None  # of a slope: its range, and its unit
    high: float | None = None
    unit: str | None = None
    mean_of: str | None = None  # the column, if this is each subject's mean of one

    def __str__(self) -> str:
        return f"{self.name}: {self.kind} {self.varies}"


@dataclass(frozen=True, kw_only=True)
class DesignSummary:
    """What was compared, and how the subjects were laid out."""

    kind: DesignKind = "paired"
    conditions: tuple[str, ...] = ()
    sizes: Mapping[str, int] = field(default_factory=dict, hash=False)  # by group or sequence
    column: str | None = None  # of the periods or groups
    against: float | None = None
    periods: tuple[str, ...] = added(3, ())  # in order
    orders: tuple[Order, ...] = added(3, ())
    terms: tuple[str, ...] = added(3, ())  # all that a model fits
    variables: tuple[ModelVariable, ...] = added(3, ())
    tested: tuple[str, ...] = added(3, ())  # the variables of the term
    own_contrasts: bool | None = added(3, None)  # whether each subject gives the term alone
    unequal_spread: bool | None = added(3, None)  # whether sdrt allows for that between cells
    pairwise: bool = added(4, False)  # whether it is one of --contrasts, or of all pairs of groups
    over_time: bool = added(4, False)  # whether the term is crossed with the time
    _n_terms_with_time: int = field(default=0, repr=False, compare=False)  # the last of `terms`
    _parts_of_terms: tuple[tuple[str, ...], ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Preparation:
    """What was done to the curves, in the order of doing. None is a step that was not taken."""

    where: tuple[str, ...] = ()
    time_labels: tuple[str, ...] = ()
    paired_by_position: bool = False
    align: str | None = None
    baseline: str | None = None
    window: str | None = None
    bin: str | None = None
    duplicates: str | None = None
    averaged_over: tuple[str, ...] = ()
    change: str | None = None
    circular: float | None = None
    bin_width: str | None = added(3, None)
    join: str | None = added(3, None)
    log: bool = added(3, False)
    replace: tuple[str, ...] = added(3, ())
    trials: tuple[Trials, ...] = added(3, ())  # none where only values at tied times were averaged
    divide_by: str | None = added(4, None)
    n_imputed: int | None = added(4, None)  # under --impute: the values, among the times analysed
    in_order: tuple[str, ...] = added(4, ())  # of subject and time, those that :order numbered
    _has_times: bool = field(default=True, repr=False)  # False under --time :none

    def _quantity(
        self,
        outcome: str,
        unit: str | None,
        summary: str | None,
        n_times: int,
        digits: int | None = None,
    ) -> Quantity:
        """Return what an outcome's numbers are after these steps."""
        return Quantity(
            outcome=outcome,
            unit=unit,
            summary_name=summary,
            n_times=n_times,
            has_times=self._has_times,
            n_imputed=self.n_imputed,
            log=self.log,
            has_baseline=self.baseline is not None,
            in_percent=self.baseline is not None and self.divide_by == BASELINE,
            change=self.change,
            digits=digits,
        )


class Shown:
    """A result that prints as its report."""

    def __str__(self) -> str:
        from pairfn_cli.reporting.export.notebook import as_text

        return as_text(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str | None:
        from pairfn_cli.reporting.export.notebook import as_html

        return as_html(self)


@dataclass(frozen=True, kw_only=True)
class Analysis(Shown):
    """Which curves were compared. Differences are always treatment minus control."""

    file: str
    outcome: str
    group: Mapping[str, str] = field(hash=False)
    control: str | None
    treatment: str | None
    n_pairs: int
    n_times: int
    missing_fraction: float
    dropped_subjects: tuple[str, ...]
    unit: str | None = added(2, None)
    design: DesignSummary = added(2, DesignSummary())
    preparation: Preparation = added(2, Preparation())
    term: str | None = added(3, None)
    summary: str | None = added(3, None)
    summary_span: TimeSpan | None = added(4, None, TimeSpan)
    _time_unit: str | None = field(default=None, repr=False, compare=False)  # in a sentence
    _span: TimeSpan | None = field(default=None, repr=False, compare=False)  # of all the times
    _magnitude: float = field(default=0.0, repr=False, compare=False)  # to tell round-off by
    _columns: SourceColumns = field(default=SourceColumns(), repr=False, compare=False)
    _labels: Labels | None = field(default=None, repr=False, compare=False)
    _digits: int | None = field(default=None, repr=False, compare=False)  # of --digits

    @property
    def _classical(self) -> str:
        """The name of the method if it is anova or mmrm, each of which has its own subjects."""
        method = getattr(self, "method", "")
        return method if method and METHODS[method].classical else ""

    @property
    def _quantity(self) -> Quantity:
        return self.preparation._quantity(
            self.outcome, self.unit, self.summary, self.n_times, self._digits
        )


@dataclass(frozen=True, kw_only=True)
class Effect:
    """The difference, averaged over time, in the units of the value."""

    estimate: float | None
    ci_low: float | None
    ci_high: float | None
    level: float
    rank_biserial: float | None
    cohen_d: float | None = added(2, None)
    ratio: float | None = added(3, None)  # under --log, where the estimate is its logarithm
    ratio_low: float | None = added(3, None)
    ratio_high: float | None = added(3, None)
    widened: bool = added(3, False)  # whether the interval allows for unequal spread
    estimator: Literal["hodges-lehmann", "mean", "least-squares"] | None = added(4, None)
    tied: bool = added(4, False)  # whether ties made the interval hold the mean's too


@dataclass(frozen=True, kw_only=True)
class Equivalence:
    """Two one-sided tests. The margin and the 1 − 2 alpha interval are ratios under --log."""

    low: float | None  # None is the open end of a one-sided margin
    high: float | None
    ci_low: float | None
    ci_high: float | None
    p_value: float
    p_adjusted: float
    verdict: Literal["equivalent", "different", "both", "undecided"] = "undecided"


@dataclass(frozen=True, kw_only=True)
class EquivalentTimes:
    """The runs of times at which the simultaneous band lies inside the margin."""

    low: float | None
    high: float | None
    regions: tuple[TimeSpan, ...]


@dataclass(frozen=True, kw_only=True)
class PeriodEffect:
    """The later period minus the earlier."""

    estimate: float | None
    p_value: float
    earlier: str | None = added(3, None)
    later: str | None = added(3, None)


@dataclass(frozen=True, kw_only=True)
class Contribution:
    """One outcome's own part in a joint result. It describes, and tests nothing."""

    outcome: str
    mean_difference: float | None
    cohen_d: float | None

    def __str__(self) -> str:
        return f"{self.outcome}: d={self.cohen_d}"


@dataclass(frozen=True, kw_only=True)
class Smoothing:
    """The FPCA that came before a test."""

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
    weight: str = added(2, "samples")
    period_effect: PeriodEffect | None = added(2, None, PeriodEffect)
    outcomes: tuple[Contribution, ...] = added(2, ())
    resampling: str | None = added(3, None)
    equivalence: Equivalence | None = added(3, None, Equivalence)
    p_unsmoothed_adjusted: float | None = added(4, None)
    n_uninformative: int = added(4, 0)  # those of `n_zero` that have nothing to compare
    cells: tuple[Cell, ...] = added(4, ())  # of the subjects tested; the reference first
    effect_span: TimeSpan | None = added(5, None, TimeSpan)  # if thin times were left out
    df: float | None = added(5, None)  # of F; a t has only `df_error`
    df_error: float | None = added(5, None)
    epsilon: float | None = added(5, None)  # Greenhouse and Geisser's, already applied to both
    partial_eta_squared: float | None = added(5, None)
    _sketch: Sketch | None = field(repr=False, compare=False)
    _has_short_curves: bool = field(default=False, repr=False, compare=False)

    @property
    def _weighs_time(self) -> bool:
        """Whether --weight time had a part in the test."""
        ranks_each_time = METHODS[self.method].ranks_each_time and self._quantity.is_curve
        return self.weight == "time" and ranks_each_time


@dataclass(frozen=True, kw_only=True)
class Region:
    """A run of times at which the curves differ. `p_value` is the smallest in it."""

    start: float
    end: float
    direction: Literal["higher", "lower"] | None
    p_value: float
    mean_difference: float | None
    start_label: str
    end_label: str
    cohen_d: float | None = None
    outcomes: tuple[Contribution, ...] = ()
    p_adjusted: float | None = None  # over the call's analyses too; earlier releases stored none


@dataclass(frozen=True, kw_only=True, slots=True)
class Point:
    """One time of a location."""

    time: float
    mean_difference: float | None
    band_low: float | None
    band_high: float | None
    p_adjusted: float
    cohen_d: float | None = added(2, None)
    equivalent: bool | None = added(3, None)
    n: int | None = added(4, None)  # from here to `p_value`: of this time alone
    se: float | None = added(4, None)
    ci_low: float | None = added(4, None)
    ci_high: float | None = added(4, None)
    p_value: float | None = added(4, None)
    statistic: float | None = added(4, None)  # max-t's, or the t or F of anova and mmrm
    p_fdr: float | None = added(4, None)  # under --method fdr
    df_error: float | None = added(5, None)  # of this time's own test
    df: float | None = added(5, None)  # if that is an F test of anova or mmrm

    @classmethod
    def _of_columns(cls, columns: Mapping[str, Sequence[Any]]) -> tuple["Point", ...]:
        """Field by field, which is several times as fast as one frozen point after another."""
        points = tuple(map(object.__new__, repeat(cls, len(columns["time"]))))
        for entry in fields(cls):
            list(map(getattr(cls, entry.name).__set__, points, columns[entry.name]))
        return points

    def __setstate__(self, state: Sequence[Any]) -> None:
        """A pickle of an earlier release lacks the last fields."""
        for entry, value in zip_longest(fields(self), state):
            object.__setattr__(self, entry.name, value)


@dataclass(frozen=True, kw_only=True)
class Location(Analysis):
    """Where the curves differ. `p_value` tests whether they do anywhere."""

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
    method: str = added(2, MAX_T.name)
    outcomes: tuple[Contribution, ...] = added(2, ())
    resampling: str | None = added(3, None)
    equivalence: EquivalentTimes | None = added(3, None, EquivalentTimes)
    threshold: float | None = added(4, None)  # max-t's critical value of the points' statistic
    _sketch: Sketch | None = field(repr=False, compare=False)
    _per: str = field(default="region", repr=False, compare=False)  # what the table's rows are
    _scale: TimeScale | None = field(default=None, repr=False, compare=False)
    # For each point, the cells of the subjects tested. Only a table of visits has them.
    _visit_cells: tuple[tuple[Cell, ...], ...] = field(default=(), repr=False, compare=False)

    @property
    def _claimed(self) -> list[Region]:
        """The regions that still stand when the call's other analyses are allowed for."""
        return [region for region in self.regions if (region.p_adjusted or 0) <= self.alpha]


@dataclass(frozen=True, kw_only=True)
class Failure:
    """An analysis of a batch that could not run."""

    file: str
    outcome: str | None
    group: Mapping[str, str] = field(hash=False)
    message: str
    _cause: str = field(default="", repr=False, compare=False)  # the message without its place
