"""What a term of a model says of itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pairfn_cli.common.units import unit_of, with_space, without_unit
from pairfn_cli.common.wording import in_words, listing, upper_first
from pairfn_cli.design.words import AFTER_MEYER, Words, compared, level_phrase
from pairfn_cli.results.records import Comparison, Effect, ModelVariable
from pairfn_cli.settings.methods import OURS

_RISING = ("higher", "later")


class ModelWords(Words):
    @property
    def _parts(self) -> list[ModelVariable]:
        """The variables of the term, the factors first."""
        about = self.about
        known = {variable.name: variable for variable in about.design.variables}
        if about.design.pairwise and not about.design.conditions:
            levels = (about.control or "", about.treatment or "")
            return [replace(known[about.design.tested[0]], levels=levels)]
        return sorted(
            (known[name] for name in self.about.design.tested),
            key=lambda variable: not variable.levels,
        )

    @property
    def _slopes(self) -> list[ModelVariable]:
        return [variable for variable in self._parts if not variable.levels]

    @property
    def _pairs(self) -> list[tuple[str, str]]:
        """The second level and the first, of each factor."""
        factors = (variable for variable in self._parts if variable.levels)
        return [
            (
                level_phrase(factor.levels[1], factor.name),
                level_phrase(factor.levels[0], factor.name),
            )
            for factor in factors
        ]

    @property
    def name(self) -> str:
        about = self.about
        paired = len(about.design.conditions) == 2 and len(about.design.tested) == 1
        return self.contrast if paired or about.design.pairwise else about.term or ""

    @property
    def directed(self) -> bool:
        return all(len(variable.levels) <= 2 for variable in self._parts)

    @property
    def family(self) -> str:
        return "overall" if len(self.about.design.conditions) > 2 else super().family

    @property
    def per(self) -> str:
        return "".join(f" per {slope.unit or 'unit'} of {_spoken(slope)}" for slope in self._slopes)

    @property
    def _difference(self) -> str:
        if not self._pairs:
            return ""
        first, *others = self._pairs
        difference = self.minus(*first)
        minus = "over" if self.about._in_ratios else "minus"
        for second, reference in others:
            difference = f"({difference}) in {second} {minus} in {reference}"
        return difference

    @property
    def contrast(self) -> str:
        first, *others = self._parts
        if self.directed:
            return (
                f"{self._difference}{',' if self._pairs and self._slopes else ''}{self.per}".strip()
            )
        if others:
            names = in_words(other.name for other in others)
            return f"how the effect of {first.name} depends on {names}"
        levels = (level_phrase(level, first.name) for level in first.levels)
        return f"any difference among {listing(levels, 6)}"

    @property
    def contrast_in_full(self) -> str:
        noun = "ratio" if self.about._in_ratios else "difference"
        nested = self.directed and len(self._pairs) > 1
        return f"{self.contrast}, the {noun} of those {noun}s" if nested else self.contrast

    @property
    def mean_title(self) -> str:
        return upper_first(self.contrast) if self.contrast.startswith("per ") else self.contrast

    @property
    def facts(self) -> list[tuple[str, str]]:
        design = self.about.design
        variables = (
            ("" if place else "Variables", f"{variable.name}: {_taken_as(variable)}")
            for place, variable in enumerate(design.variables)
        )
        return [("Model", " + ".join(design.terms)), *variables]

    @property
    def allowed_for(self) -> str:
        design = self.about.design
        names = [
            _spoken(variable)
            for variable in design.variables
            if variable.covariate or not (variable.levels or variable.name in design.tested)
        ]
        return in_words(names)

    def question(self, side: str | None) -> str:
        if self.about.design.pairwise and not side:
            return "do the two levels differ"
        return (
            f"is it so that {self.claim(side, 'is')}"
            if side
            else f"is there an effect of {self.about.term}"
        )

    def claim(self, side: str | None = None, verb: str = "tends to be") -> str:
        first, *others = self._parts
        measure = "the change" if self.about.preparation.change else "the value"
        if not others and not self.directed:
            return f"the levels of {first.name} are not all alike"
        if not others and first.levels:
            treatment, control = self._pairs[0]
            if self.about.preparation.change:
                return compared(f"the change under {treatment}", f"under {control}", side, verb)
            return compared(treatment, control, side, verb)
        if side is None or not self.directed or len(self._slopes) > 1:
            sign = "" if side is None else f", {'positively' if side in _RISING else 'negatively'}"
            if not others:
                return f"{measure} changes with {_spoken(first)}"
            names = in_words(_spoken(other) for other in others)
            return f"the effect of {_spoken(first)} depends on {names}{sign}"
        if self._slopes:
            trend = "rises" if side in _RISING else "falls"
            return f"{self._difference or measure} {trend} with {_spoken(self._slopes[0])}"
        if len(others) > 1:
            none = 1 if self.about._in_ratios else 0
            return f"{self._difference} {verb} {'above' if side in _RISING else 'below'} {none}"
        (treatment, control), (second, reference) = self._pairs
        noun = "ratio" if self.about._in_ratios else "difference"
        effect = f"the {noun} ({self.minus(treatment, control)})"
        return f"{effect} {verb} {side} in {second} than in {reference}"

    def test_name(self, test: Comparison) -> tuple[str, str]:
        ranks = "ranks" if test.summary else "double ranks"
        if not test.design.own_contrasts:
            return f"{ranks} of residuals", "t" if self.directed else "T"
        if not self.directed:
            return f"{ranks} of contrasts", "Q"
        return "signed rank test" if test.summary else "signed doubly ranked test", "W"

    @property
    def setting(self) -> str:
        design = self.about.design
        variables = in_words(
            f"{variable.name} ({_taken_as(variable)})" for variable in design.variables
        )
        where = "to the summaries" if self.about.summary else "at each time"
        sentences = [
            f"A linear model with {self._all_terms} was fitted {where} ({OURS}).",
            f"Its variables were {variables}."
            if len(design.variables) > 1
            else f"Its variable was {variables}.",
        ]
        if any(variable.varies == "within" for variable in design.variables):
            sentences.append(
                "Terms that vary within subjects were estimated with an intercept for each "
                "subject, and every subject had the same weight in each combination of the "
                "factors' levels."
            )
        if design.pairwise and not design.conditions:
            sentences.append(
                "Two levels were compared by the difference of their means in that model, with "
                "the levels of other factors weighed equally and any slopes at their means."
            )
        elif len(design.terms) > 1:
            sentences.append(
                "Each term was tested with all others in the model (type III), any factors being "
                "coded to sum to zero and any slopes centred."
            )
        return " ".join(sentences)

    @property
    def comparison(self) -> str:
        if self.about.design.pairwise:
            return f"Each contrast of {self.about.term} was tested"
        return f"The term {self.about.term} was tested"

    def comparison_with(self, alike: Sequence[Words]) -> str:
        terms = list(dict.fromkeys(words.about.term or "" for words in alike))
        return (
            f"The terms {in_words(terms)} were each tested" if len(terms) > 1 else self.comparison
        )

    def test_method(self, test: Comparison) -> str:
        ranks = "ranks" if test.summary else "double ranks"
        if not test.design.own_contrasts:
            name = f"a cluster-robust statistic of the {ranks} of the residuals ({AFTER_MEYER})"
            if test.design.unequal_spread:
                name += (
                    ", taking the larger of its p-value and that of the unranked residuals because "
                    "the cells differed in spread"
                )
            return name
        if not self.directed:
            return f"the directions and {ranks} of each subject's own contrasts ({AFTER_MEYER})"
        name = (
            "Wilcoxon's signed rank test"
            if test.summary
            else "the signed doubly ranked test (Meyer)"
        )
        return f"{name} of each subject's own contrast"

    @property
    def assumption(self) -> str:
        return "a subject's contrast is as likely to have either sign"

    def effect_kind(self, effect: Effect) -> str:
        return f"the model's coefficient{', as a ratio' if self.about._in_ratios else ''}"

    def effect_remark(self, effect: Effect) -> str:
        return ""

    def estimation(self, effect: Effect) -> Iterator[str]:
        averaged = "" if self.about.summary else f" for the {self.values}, averaged over time"
        yield (
            f"The effect is the term's coefficient{averaged}, with its leave-one-subject-out "
            f"jackknife {effect.level * 100:g}% interval."
        )

    @property
    def looks_like(self) -> str:
        return f"a model with {self._all_terms}"

    @property
    def _all_terms(self) -> str:
        terms = self.about.design.terms
        return f"the {'terms' if len(terms) > 1 else 'term'} {in_words(terms)}"


class TimeTermWords(ModelWords):
    """The term's variables are those without the time."""

    @property
    def name(self) -> str:
        return self.about.term or ""

    @property
    def directed(self) -> bool:
        return False

    @property
    def per(self) -> str:
        return ""

    @property
    def _changing(self) -> str:
        names = " by ".join(_spoken(variable) for variable in self._parts)
        if len(self._parts) > 1:
            return f"the interaction of {names}"
        return f"the effect of {names}" if names else "the mean curve"

    @property
    def contrast(self) -> str:
        return f"how {self._changing} changes over time"

    @property
    def mean_title(self) -> str:
        return "Effect, less its average" if self._parts else "Mean curve, less its average"

    @property
    def allowed_for(self) -> str:
        return super().allowed_for if self._parts else ""

    def question(self, side: str | None) -> str:
        return f"does {self._changing} change over time"

    def claim(self, side: str | None = None, verb: str = "tends to be") -> str:
        return f"{self._changing} changes over time"

    @property
    def setting(self) -> str:
        return (
            "For terms with time, each curve's own mean was subtracted from its residuals, so "
            "that a constant difference had no part."
        )


def spoken_name(name: str, mean_of: str | None) -> str:
    return f"mean {without_unit(mean_of)}" if mean_of else without_unit(name)


def _spoken(variable: ModelVariable) -> str:
    return spoken_name(variable.name, variable.mean_of)


def _taken_as(variable: ModelVariable) -> str:
    kind = f"factor of {len(variable.levels)} levels" if variable.levels else "slope"
    if variable.low is not None:
        unit = "" if unit_of(variable.mean_of or variable.name) else with_space(variable.unit)
        kind += f" from {variable.low:.6g} to {variable.high:.6g}{unit}"
    return f"{kind}, {variable.varies} subjects"
