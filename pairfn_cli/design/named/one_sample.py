"""One curve for each subject, against a constant: flip the sign of its difference from that."""

import math
from dataclasses import dataclass

import numpy as np

from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import FpcaFits, Samples, compared_values
from pairfn_cli.design.named.paired import Paired, PairedWords
from pairfn_cli.design.words import compared
from pairfn_cli.results.picture import DrawnCurves
from pairfn_cli.results.records import DesignSummary
from pairfn_cli.settings.methods import OURS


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
    source = f"Meyer; its one-sample form is {OURS}"

    @property
    def constant(self) -> str:
        return f"{self.about.design.against:g}"

    @property
    def name(self) -> str:
        return f"{''.join(self.about.design.conditions) or 'curve'} against {self.constant}"

    @property
    def contrast(self) -> str:
        return self.minus(self.curve, self.constant)

    @property
    def contrast_in_full(self) -> str:
        return self.contrast

    def question(self, side: str | None) -> str:
        asked = (
            f"are the {self.things} {side} than" if side else f"do the {self.things} differ from"
        )
        return f"{asked} {self.constant}"

    def claim(self, side: str | None = None, verb: str = "tends to be") -> str:
        return compared(self.curve, self.constant, side, verb)

    @property
    def comparison(self) -> str:
        return f"The {self.things} were compared with {self.constant}"

    @property
    def assumption(self) -> str:
        return f"the {self.things} are symmetric about {self.constant}"

    @property
    def looks_like(self) -> str:
        return "one curve for each subject"
