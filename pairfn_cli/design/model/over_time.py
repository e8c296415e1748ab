"""A term crossed with the time: does its effect change along the curve?

With r the residuals on the model's other terms, as in `inference/regression.py`, each curve becomes

    r(s) − the mean of r over that curve's observed times

and the scan tests the term on those. A sum over time would cancel, so no rank test applies, and the
contrast at a time is the term's effect there less its average. For the time itself, the term is the
intercept. With gaps the two steps are repeated until they agree, which fits each curve a level of
its own. After one round, dropout from one arm would turn a constant gap into a changing one.


Values are layer × subject × time, and responses subject × curve × time.
Source: pairfn's counterpart of the interaction in a repeated-measures analysis of variance.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import EPSILON, Floats, observed_mean
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import FpcaFits
from pairfn_cli.design.model.term import Model
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.results.picture import DrawnCurves
from pairfn_cli.results.records import DesignSummary
from pairfn_cli.settings.analysis import InferenceSettings

_MOST_ROUNDS = 200
_SETTLED = 1e-7


@dataclass(frozen=True, eq=False)
class TimeTerm(Model):
    """`tested` is the term without the time."""

    asks_of_time = True

    @property
    def term(self) -> str:
        return self.terms.name_with_time(self.tested)

    @property
    def has_effect(self) -> bool:
        return False

    @property
    def has_stated_direction(self) -> bool:
        return False

    @cached_property
    def responses(self) -> Floats:
        values = self.values.swapaxes(0, 1)
        magnitude = max(self.magnitude, float(np.nanmax(np.abs(values))))
        has_gaps = np.isnan(self.values[self.present]).any()
        centred = _less_own_mean(values, magnitude)
        for _ in range(_MOST_ROUNDS if has_gaps else 1):
            residuals = self.regression.residuals(centred, magnitude)
            centred = _less_own_mean(residuals, magnitude)
            if np.nanmax(np.abs(centred - residuals)) <= _SETTLED * np.nanmax(np.abs(centred)):
                break
        return centred

    @cached_property
    def residuals(self) -> Floats:
        return self.responses

    def observed(self, settings: InferenceSettings) -> FlippedScores:
        return replace(super().observed(settings), centred=True)

    def describe(self, curves: Curves) -> DesignSummary:
        return replace(super().describe(curves), over_time=True)

    def sides(self, curves: Curves) -> tuple[str | None, str | None]:
        return None, None

    def draw(self, curves: Curves, fits: FpcaFits) -> DrawnCurves:
        if self.tested:
            return super().draw(curves, fits)
        means = observed_mean(self.drawn(fits))
        return DrawnCurves({"": means}, {"": _less_own_mean(means, 0)}, bool(fits), "own mean")


def _less_own_mean(curves: Floats, magnitude: float) -> Floats:
    """A flat curve leaves only round-off."""
    centred = curves - observed_mean(curves, axis=curves.ndim - 1)[..., None]
    return np.where(np.abs(centred) <= 16 * EPSILON * magnitude, 0.0, centred)
