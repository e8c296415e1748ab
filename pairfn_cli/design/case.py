"""One question about one set of curves: its design, and the words for its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Design, Samples
from pairfn_cli.design.named.paired import Paired
from pairfn_cli.design.words import Words
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.results.picture import CurvesByGroup
from pairfn_cli.results.records import (
    Analysis,
    Comparison,
    Location,
)
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.design import DesignSettings
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    from pairfn_cli.design.classical.model import ClassicalModel

# A design's module is loaded only by a call that has it, which keeps start-up short.
_WORDS = {
    "paired": "named.paired.PairedWords",
    "one-sample": "named.one_sample.OneSampleWords",
    "crossover": "named.crossover.CrossoverWords",
    "groups": "named.groups.GroupWords",
    "overall": "named.conditions.ConditionWords",
    "overall, in sequences": "named.sequences.OverallCrossoverWords",
    "paired, joint": "named.joint.JointWords",
    "one-sample, joint": "named.joint.JointSampleWords",
    "model": "model.words.ModelWords",
    "model, over time": "model.words.TimeTermWords",
}


@dataclass(frozen=True, eq=False)
class Case:
    """One question with its curves, ready to be analysed."""

    about: Analysis
    outcomes: Mapping[str, Curves]
    units: Mapping[str, str | None]
    design: Design
    settings: InputSettings
    log: Log
    times: Floats  # of the curves, before any summary
    overall: bool = False
    model: "ClassicalModel | None" = None  # under anova and mmrm

    @property
    def curves(self) -> Curves:
        return next(iter(self.outcomes.values()))

    @cached_property
    def each_outcome(self) -> list["Case"]:
        """A case for each outcome: more than one only under --joint."""
        return [
            replace(self, outcomes={name: curves}, design=design)
            for (name, curves), design in zip(self.outcomes.items(), self.design.parts, strict=True)
        ]

    @property
    def as_observed(self) -> "Case":
        """The same question about the observed values, for drawing them."""
        if self.design.quantity.is_observed:
            return self
        observed = {name: curves.as_observed for name, curves in self.outcomes.items()}
        each, designs = choose_designs(observed, self.overall, self.settings, Log())
        design = same_question(self.design, designs)
        return replace(self, outcomes=dict(zip(observed, each, strict=True)), design=design)

    def observed(self, settings: InferenceSettings) -> FlippedScores:
        """Return the scores for max-t and the scan. Flips of imputed curves are never exact."""
        scores = self.design.observed(settings)
        return replace(scores, exact=False) if self.design.quantity.is_imputed else scores

    @cached_property
    def samples(self) -> Samples:
        """The curves on which assumptions are checked. Imputed curves say nothing of those."""
        return self.design.samples(self.curves) if self.design.quantity.is_observed else Samples()

    @cached_property
    def gapped_conditions(self) -> CurvesByGroup:
        """The curves that are compared within subjects, if any has a gap."""
        has_gaps = self.curves.missing_fraction and self.design.quantity.is_observed
        return self.design.by_condition(self.curves) if has_gaps else {}


def choose_designs(
    outcomes: Mapping[str, Curves],
    overall: bool,
    settings: DesignSettings,
    log: Log,
    resampled: bool = True,
) -> tuple[list[Curves], Sequence[Design]]:
    """Return each outcome's usable curves, and a design for each question about them.

    If the subjects are not to be `resampled`, all are kept, and very few of them may be enough.
    """

    def in_pairs(curves: Curves) -> Paired:
        if settings.against is None:
            return Paired.of(curves)
        from pairfn_cli.design.named.one_sample import OneSample

        return OneSample.against_constant(curves, settings.against, settings.log)

    if settings.joint:
        from pairfn_cli.design.named.joint import join_outcomes

        kept, joint = join_outcomes(outcomes, in_pairs, log)
        return kept, [joint]
    [curves] = outcomes.values()
    if settings.model_columns:
        from pairfn_cli.design.model.questions import model_designs

        curves, terms = model_designs(curves, settings, log, resampled)
        return [curves], terms
    if overall:
        from pairfn_cli.design.named.conditions import Conditions
        from pairfn_cli.design.named.sequences import Sequences

        return [curves], [Conditions.of(curves) if curves.period is None else Sequences.of(curves)]
    if curves.period is not None:
        from pairfn_cli.design.named.crossover import Crossover, keep_informative

        if not resampled:
            return [curves], [Crossover.in_one_stratum(curves)]
        curves = keep_informative(curves, log)
        return [curves], [Crossover.of(curves)]
    if curves.group is not None:
        from pairfn_cli.design.named.groups import Groups

        return [curves], [Groups.of(curves)]
    return [curves], [in_pairs(curves)]


def same_question(design: Design, others: Sequence[Design]) -> Design:
    """Return the one of the `others` that asks this design's question, of other curves."""
    asked = (design.term, design.compared_cells)
    return next(other for other in others if (other.term, other.compared_cells) == asked)


def words_of(about: Analysis) -> Words:
    """Return the words of the design that gave this result."""
    kind: str = about.design.kind
    if getattr(about, "outcomes", ()):
        kind += ", joint"
    elif about.design.over_time:
        kind += ", over time"
    elif kind == "overall" and about.design.sizes:
        kind += ", in sequences"
    module, _, name = _WORDS[kind].rpartition(".")
    words: type[Words] = getattr(import_module(f"pairfn_cli.design.{module}"), name)
    return words(about)


def identity(about: Analysis) -> tuple[object, ...]:
    """Return a key that is the same for all the tests of one analysis."""
    levels = about.group.values()
    question = (about.term, words_of(about).contrast)
    return about.file, about.outcome, about.summary, *levels, *question, about._classical


def family_of(result: Comparison | Location) -> tuple[str, ...]:
    """Return a key that is the same for the results whose p-values are adjusted together.

    By custom, the terms of an ANOVA or a mixed model are not adjusted for one another.
    """
    own_term = result.term if result._classical and not result.design.pairwise else None
    return result.method, words_of(result).family, own_term or ""
