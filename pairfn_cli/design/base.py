"""What every design supplies. The statistics need nothing else of it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints
from pairfn_cli.common.settings import Alternative, InferenceSettings, SmoothSettings
from pairfn_cli.inference.columns import Observed, canonical_order
from pairfn_cli.inference.effect import Interval
from pairfn_cli.inference.estimates import Estimates
from pairfn_cli.inference.relabellings import Relabellings
from pairfn_cli.inference.verdicts import Scores
from pairfn_cli.smoothing.fpca import Fit, smooth

Fits = Sequence[Fit]  # one for each outcome; none where nothing is smoothed


@dataclass(frozen=True)
class Design(ABC):
    """A unit is what carries a weight: a pair, a subject in a group, or a curve among several."""

    values: Floats  # condition × subject × time
    times: Floats
    magnitude: float

    def smooth(self, settings: SmoothSettings) -> Fits:
        """All curves together, so that the fit cannot see what is relabelled."""
        fit = smooth(self.values[None], self.times, settings)
        return [fit] if fit else []

    def fitted(self, fits: Fits) -> Floats:
        """In the shape of `values`."""
        return fits[0].curves().reshape(self.values.shape) if fits else self.values

    @property
    @abstractmethod
    def units(self) -> Floats:
        """The observed values, unit × time."""

    def centred(self) -> Floats:
        """Outcome × unit × time, with no part left that every relabelling shares."""
        return np.where(np.isnan(self.units), 0.0, self.centre(self.units))[None]

    def centre(self, columns: Floats) -> Floats:
        return columns

    @abstractmethod
    def relabellings(self, asked: int, seed: int) -> Relabellings: ...

    @abstractmethod
    def scores(self, fits: Fits, settings: InferenceSettings) -> Scores: ...

    @abstractmethod
    def smallest_p(self, alternative: Alternative, n_zero: int = 0) -> float:
        """The p-value of the clearest data that there could be."""

    @property
    def directed(self) -> bool:
        """Whether there is one difference, with a sign, a band and an effect."""
        return False

    def estimates(self, columns: Floats) -> Estimates:
        """Of a directed design, for unit × column."""
        raise NotImplementedError

    def leads(self) -> Floats:
        """Unit × time: how far each unit speaks for a positive difference."""
        return self.units

    def mean_difference(self) -> Floats:
        return self.estimates(self.units).mean

    def effect(self, alpha: float) -> tuple[Interval, float]:
        """Of a directed design: the typical time-averaged difference, and its Cohen's d."""
        raise NotImplementedError

    def observed(self, settings: InferenceSettings, seed: int | None = None) -> Observed:
        relabellings = self.relabellings(settings.flips, settings.seed if seed is None else seed)
        return Observed(self.centred(), relabellings, settings.alternative)

    @cached_property
    def order(self) -> Ints:
        return canonical_order(self.centre(self.units))
