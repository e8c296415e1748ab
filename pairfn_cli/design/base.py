"""What every design supplies. The statistics, warnings and figures need nothing else of it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, observed_ends, wrapped
from pairfn_cli.common.errors import DataError
from pairfn_cli.curves.curves import Curves
from pairfn_cli.inference import nulls
from pairfn_cli.inference.effect import EffectEstimate
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.screens import Spread, changes_sign, clear_spread
from pairfn_cli.inference.spans import thin_times
from pairfn_cli.inference.testing import Scores
from pairfn_cli.results.picture import CurvesByGroup, DrawnCurves
from pairfn_cli.results.quantity import Quantity
from pairfn_cli.results.records import DesignSummary
from pairfn_cli.settings.analysis import Alternative, InferenceSettings, SmoothSettings
from pairfn_cli.settings.formula import Term
from pairfn_cli.smoothing.fpca import FpcaFit, smooth

if TYPE_CHECKING:
    from pairfn_cli.design.model.terms import Predictor, Terms

FpcaFits = Sequence[FpcaFit]  # one for each outcome; none where nothing is smoothed


@dataclass(frozen=True, eq=False)
class Design(ABC):
    """One question about some curves."""

    values: Floats  # layer × subject × time, where a layer is a condition or a further curve
    times: Floats
    magnitude: float
    quantity: Quantity = field(default=Quantity(), kw_only=True)  # what the values are

    flips_differences: ClassVar[bool] = False  # so that its t is Student's, and not the robust one
    asks_of_time: ClassVar[bool] = False  # whether it is about change along the curve

    @abstractmethod
    def describe(self, curves: Curves) -> DesignSummary: ...

    def sides(self, curves: Curves) -> tuple[str | None, str | None]:
        """The control and the treatment, if just two conditions are contrasted."""
        return (curves.levels[0], curves.levels[1]) if len(curves.levels) == 2 else (None, None)

    @property
    def term(self) -> str | None:
        return None

    @property
    def at_levels(self) -> Mapping[str, str]:
        """The levels of other factors at which the question is asked."""
        return {}

    @property
    def has_stated_direction(self) -> bool:
        """As far as only the data can show it."""
        return True

    @property
    def widens_interval(self) -> bool:
        return False

    @property
    def parts(self) -> Sequence["Design"]:
        """One design for each outcome."""
        return [self]

    @property
    def model_terms(self) -> "Terms | None":
        return None

    @property
    def tested_term(self) -> Term | None:
        """Of a model: the term, without the time."""
        return None

    @property
    def independent_groups(self) -> Sequence[Bools]:
        """The subjects of each group that has a weight in the contrast, if it has groups."""
        return ()

    @property
    def compared_cells(self) -> Sequence[Mapping[str, int]]:
        """Of a model, if it is only some: the place of each factor's level."""
        return ()

    @property
    def predictors(self) -> Mapping[str, "Predictor"]:
        """The variables of a model, by the names that the call gives them."""
        return {}

    @property
    def tested_predictors(self) -> Sequence["Predictor"]:
        """Those in any term that the call tests."""
        return []

    @property
    def screened_scores(self) -> Sequence[Floats]:
        """For each column that is tested, subject × time: how far each speaks for a difference."""
        return [part.contrast.subject_scores for part in self.parts if part.contrast]

    @cached_property
    def changes_sign(self) -> bool:
        return bool(
            self.has_effect and self.contrast and changes_sign(self.contrast.subject_scores)
        )

    @cached_property
    def present(self) -> Bools:
        """Layer × subject."""
        return np.asarray(~np.isnan(self.values).all(axis=2))

    @property
    def smoothed_curves(self) -> Floats:
        """What is smoothed: all curves together, so that the fit cannot see any label."""
        if self.present.all():
            return self.values.reshape(-1, len(self.times))
        return self.values[self.present]

    def smooth(self, settings: SmoothSettings) -> FpcaFits:
        fit = smooth(self.smoothed_curves[None], self.times, settings)
        return [fit] if fit else []

    def fitted(self, fits: FpcaFits) -> Floats:
        """In the shape of `values`."""
        return self.in_layers(fits[0].curves()[0]) if fits else self.values

    def drawn(self, fits: FpcaFits) -> Floats:
        """The fitted curves, each only from its first value to its last."""
        first, last = observed_ends(self.values)
        place = np.arange(len(self.times))
        inside = (place >= first[..., None]) & (place <= last[..., None])
        return np.where(inside, self.fitted(fits), np.nan)

    def in_layers(self, rows: Floats) -> Floats:
        """A row for each curve that there is, as layer × subject × column."""
        if self.present.all():
            return rows.reshape(*self.present.shape, rows.shape[1])
        layers = np.full((*self.present.shape, rows.shape[1]), np.nan)
        layers[self.present] = rows
        return layers

    @abstractmethod
    def scores(self, fits: FpcaFits, settings: InferenceSettings) -> Scores:
        """For the rank and sign tests."""

    @abstractmethod
    def observed(self, settings: InferenceSettings) -> FlippedScores:
        """For max-t, the scan and the omnibus test."""

    @property
    @abstractmethod
    def differs_nowhere(self) -> bool:
        """Whether the curves that are compared differ at no shared time."""

    @property
    @abstractmethod
    def n_by_time(self) -> Ints:
        """The subjects that inform each time."""

    @cached_property
    def cell_counts(self) -> "CellCounts":
        """The subjects in the cells that are compared. Pairs count as one cell."""
        return CellCounts(self.n_by_time[None], np.array([self.values.shape[1]]))

    @cached_property
    def thin_times(self) -> Bools:
        """The times at which too few subjects are left to estimate the effect."""
        return thin_times(*self.cell_counts)

    @cached_property
    def averaged_times(self) -> Bools:
        """The times that the effect is averaged over: all but the thin ones, if that leaves any."""
        return self.thin_times if self.thin_times.all() else ~self.thin_times

    @property
    def df_by_time(self) -> Floats:
        """The degrees of freedom of each time's own t test."""
        return self.n_by_time.astype(np.float64) - 1

    def n_uninformative(self, smoothed: bool) -> int:
        """The subjects whose score is 0 only because they have nothing to compare."""
        return 0

    def smallest_p(self, method: str, alternative: Alternative, n_zero: int = 0) -> float:
        """The p-value of the clearest data that there could be."""
        return nulls.smallest_p(self.values.shape[1] - n_zero, alternative)

    @property
    def contrast(self) -> "Contrast | None":
        """The one difference, if there is one."""
        return None

    @property
    def has_effect(self) -> bool:
        """Whether the contrast's average over time is what is asked about."""
        return self.contrast is not None

    @property
    def of_period(self) -> "Design | None":
        """The design that finds the later period minus the earlier, if there are just two."""
        return None

    def by_condition(self, curves: Curves) -> CurvesByGroup:
        """The curves that are compared within subjects."""
        return dict(zip(curves.levels, curves.by_condition(), strict=True))

    def samples(self, curves: Curves) -> "Samples":
        return Samples()

    def draw(self, curves: Curves, fits: FpcaFits) -> DrawnCurves:
        tested = self.drawn(fits)
        differences = self.split(tested[1] - tested[0], curves)
        if (
            curves.full_turn is not None
        ):  # the halves of the differences were tested, not the angles
            tested = curves.values[: len(curves.levels)]
            fits = []
        return DrawnCurves(dict(zip(curves.levels, tested, strict=True)), differences, bool(fits))

    def split(self, values: Floats, curves: Curves) -> CurvesByGroup:
        """Subject × time, by group."""
        return {"": values}


class CellCounts(NamedTuple):
    """How many subjects each cell has."""

    by_time: Ints  # cell × time
    sizes: Ints

    @classmethod
    def of(cls, observed: Iterable[Bools]) -> "CellCounts":
        """Count from each cell's array of subject × time, which marks the values that count."""
        counts = [(seen.sum(axis=0), seen.any(axis=1).sum()) for seen in observed]
        return cls(*map(np.array, zip(*counts, strict=True)))


class Contrast(Protocol):
    """What is estimated of a difference that has a sign."""

    @property
    def mean(self) -> Floats:
        """At each time."""

    @property
    def standard_errors(self) -> Floats:
        """The jackknife's, at each time."""

    def margin(self, observed: FlippedScores, critical: float) -> Floats:
        """Half the width of the band, given the critical size of `observed`."""

    def without_effect(self, observed: FlippedScores) -> FlippedScores:
        """The same flips, of the residuals that the estimated effect leaves."""

    @property
    def effect(self) -> EffectEstimate: ...

    def cohen_d(self, times: slice | None = None) -> float:
        """Of each subject's mean over these times, or of its average over elapsed time."""

    @property
    def cohen_d_by_time(self) -> Floats: ...

    @property
    def subject_scores(self) -> Floats:
        """Subject × time: how far each speaks for a positive difference."""


@dataclass(frozen=True, eq=False)
class Samples:
    """The curves, subject × time, on which the assumptions of the tests can be checked."""

    groups: CurvesByGroup = field(default_factory=dict)  # of different subjects
    noun: str = "group"
    conditions: CurvesByGroup = field(default_factory=dict)  # of the same subjects
    shuffled: bool = True  # whether the rank tests shuffle the groups
    symmetric: Floats | None = None  # taken to be so

    @property
    def compared(self) -> CurvesByGroup:
        return self.groups or self.conditions

    @cached_property
    def spread(self) -> Spread | None:
        return clear_spread(self.compared)


def compared_values(curves: Curves, against: float | None = None) -> tuple[Floats, float]:
    """Condition × subject × time, and the size of the numbers that these came from."""
    values = curves.by_condition()
    full_turn = curves.full_turn
    if against is None and full_turn is None:
        return values, curves.magnitude
    if full_turn is not None:
        first = np.fmax.reduce(curves.values.reshape(-1, *values.shape))
        repeated = np.tile(first, (len(curves.values) // len(values), 1, 1))
        values = first + curves.by_condition(wrapped(curves.values - repeated, full_turn))
    if against is None and len(values) == 1:
        raise DataError(
            "--circular wraps the difference between two conditions, and there is only one. "
            "Angles themselves have no order by which to compare groups."
        )
    differences = values[1] - values[0] if against is None else values[0] - against
    if full_turn is not None:
        differences = wrapped(differences, full_turn)
    if np.isnan(differences).all(axis=1).any() or np.isnan(differences).all(axis=0).any():
        raise DataError(
            "--circular needs both curves of a pair at the same times, but some pair or some time "
            "has no such value. Narrow the times with --window, or join them with --bin."
        )
    sizes = (curves.magnitude, np.nanmax(np.abs(values)), abs(against or 0), full_turn or 0)
    return halves(differences), float(max(sizes))


def halves(differences: Floats) -> Floats:
    """One curve as a pair, −D/2 and +D/2, so that smoothing stays blind to a flip."""
    return np.stack([-differences / 2, differences / 2], axis=-3)
