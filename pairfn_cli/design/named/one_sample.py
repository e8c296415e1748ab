"""One curve for each subject, against a constant: flip the sign of its difference from that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.works import Cited, joined
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import FpcaFits, Samples, compared_values
from pairfn_cli.design.named.paired import Paired, PairedWords
from pairfn_cli.design.words import Tense, Words
from pairfn_cli.results.picture import DrawnCurves
from pairfn_cli.results.records import Comparison, DesignSummary


@dataclass(frozen=True, eq=False)
class OneSample(Paired):
    against: float
    level: float  # the same, on the scale of the values

    @classmethod
    def against_constant(cls, curves: Curves, against: float, logs: bool) -> "OneSample":
        level = math.log(against) if logs else against
        values, magnitude = compared_values(curves, level)
        return cls(values, curves.times, magnitude, against, level)

    def describe(self, curves: Curves) -> DesignSummary:
        return DesignSummary(
            kind="one-sample", conditions=curves.named_levels, against=self.against
        )

    def samples(self, curves: Curves) -> Samples:
        return Samples(symmetric=self.subject_scores)

    def draw(self, curves: Curves, fits: FpcaFits) -> DrawnCurves:
        [differences] = np.diff(self.drawn(fits), axis=0)
        angles = curves.full_turn is not None
        shown = {curves.levels[0]: curves.values[0] if angles else self.level + differences}
        smoothed = bool(fits) and not angles
        return DrawnCurves(shown, {"": differences}, smoothed, f"{self.against:g}", self.level)


class OneSampleWords(PairedWords):
    noun = "subject"

    @property
    def constant(self) -> str:
        return f"{self.about.design.against:g}"

    @property
    def _with_unit(self) -> str:
        return self.quantity.with_unit(self.constant)

    @property
    def name(self) -> str:
        return f"{''.join(self.about.design.conditions) or 'curve'} against {self.constant}"

    @property
    def contrast(self) -> str:
        name = "".join(self.about.design.conditions)
        curve = self.conditions.spoken[0] if name else self.quantity.measured or "the value"
        if self.about.preparation.change:
            curve = f"the change in {curve}"
        return self.quantity.minus(curve, self.constant)

    def claim(self, what: str | None, side: str | None, tense: Tense) -> str:
        relation = f"{tense.be} {side} than" if side else f"{tense.differs} from"
        return f"{self.for_condition(what) or 'the value'} {relation} {self._with_unit}"

    def difference(self, what: str | None) -> str:
        return f"difference from {self._with_unit} in {self.for_condition(what) or 'the value'}"

    @property
    def effect_name(self) -> str:
        relation = "ratio to" if self.quantity.in_ratios else "difference from"
        return f"{relation} {self._with_unit}"

    def comparison(self, alike: Sequence[Words]) -> Cited:
        return Cited(f"The {self.quantity.things} were compared with {self._with_unit}")

    def test_method(self, test: Comparison) -> Cited:
        paired = super().test_method(test)
        return self.quantity.choose(joined("pairfn's one-sample form of ", paired), paired)

    @property
    def assumption(self) -> str:
        return f"the {self.quantity.things} are symmetric about {self._with_unit}"

    @property
    def looks_like(self) -> str:
        return "one curve for each subject"
