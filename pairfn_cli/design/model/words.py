"""What a term of a model says of itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pairfn_cli.common.units import singular, unit_of, with_space, without_unit
from pairfn_cli.common.wording import in_words, listing
from pairfn_cli.common.works import Cited, joined
from pairfn_cli.design.words import Levels, Tense, Words, extension, jackknife
from pairfn_cli.results.records import Comparison, Effect, ModelVariable


class ModelWords(Words):
    @property
    def _parts(self) -> list[ModelVariable]:
        """The variables of the term, the factors first."""
        about = self.about
        known = {variable.name: variable for variable in about.design.variables}
        if self._is_contrast:
            levels = (about.control or "", about.treatment or "")
            return [replace(known[about.design.tested[0]], levels=levels)]
        parts = (known[name] for name in about.design.tested)
        return sorted(parts, key=lambda variable: not variable.levels)

    @property
    def _is_contrast(self) -> bool:
        """Whether this is one of --contrasts."""
        return self.about.design.pairwise and not self.about.design.conditions

    @property
    def _slopes(self) -> list[ModelVariable]:
        return [variable for variable in self._parts if not variable.levels]

    @property
    def _factors(self) -> list[Levels]:
        return [levels_of(variable) for variable in self._parts if variable.levels]

    @property
    def levels(self) -> Levels:
        return self._factors[0]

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
        return "".join(
            f" per {singular(slope.unit or 'unit')} of {_spoken(slope)}" for slope in self._slopes
        )

    @property
    def contrast(self) -> str:
        first, *others = self._parts
        if self.directed:
            comma = "," if self._factors and self._slopes else ""
            return f"{self._difference_of_levels}{comma}{self.per}".strip()
        if others:
            names = in_words(other.name for other in others)
            return f"how the effect of {first.name} depends on {names}"
        return f"any difference among {listing(self.levels.spoken, 6)}"

    @property
    def _difference_of_levels(self) -> str:
        """The contrast of the term's factors, as in '(drug - control) in b minus in a'."""
        if not self._factors:
            return ""
        first, *others = (factor.spoken for factor in self._factors)
        difference = self.quantity.minus(first[1], first[0])
        for reference, second in others:
            both = self.quantity.minus_in_words(f"in {second}", f"in {reference}")
            difference = f"({difference}) {both}"
        return difference

    @property
    def effect_name(self) -> str:
        if len(self._parts) == 1:
            return (
                super().effect_name
                if self._factors
                else "ratio"
                if self.quantity.in_ratios
                else "slope"
            )
        if not self._factors:
            return "coefficient of the interaction"
        if len(self._parts) == 2 and self._slopes:
            first, second = self.levels.spoken
            return f"{self.quantity.difference} in slopes ({self._in_words(second, first)})"
        first, *others = (self._in_words(*factor.spoken[::-1]) for factor in self._factors)
        noun = self.quantity.difference
        name = f"{noun} ({first})"
        for contrast in others:
            name = f"{noun} ({contrast}) in the {name}"
        return name

    def _in_words(self, second: str, first: str) -> str:
        return self.quantity.minus_in_words(second, first)

    @property
    def mean_title(self) -> str:
        return self.contrast if self._factors else f"Slope{self.per}"

    @property
    def facts(self) -> list[tuple[str, str]]:
        """The answer already says that a tested factor between subjects makes groups."""
        variables = enumerate(
            variable
            for variable in self.about.design.variables
            if variable.covariate or variable.varies == "within" or not variable.levels
        )
        return [
            ("" if place else "Variables", f"{variable.name}: {_taken_as(variable)}")
            for place, variable in variables
        ]

    @property
    def allowed_for(self) -> str:
        design = self.about.design
        return in_words(
            _spoken(variable)
            for variable in design.variables
            if variable.covariate or not (variable.levels or variable.name in design.tested)
        )

    def compared(self, what: str | None) -> str | None:
        """In an interaction of two variables, the second changes the first one's difference."""
        if len(self._parts) == 1:
            return what
        first, second = self.levels.spoken
        noun = "ratio of" if self.quantity.in_ratios else "difference in"
        difference = f"{noun} {what}" if what else self.quantity.difference
        return f"the {difference} ({self._in_words(second, first)})"

    def claim(self, what: str | None, side: str | None, tense: Tense) -> str:
        first, *others = self._parts
        is_positive = side == self.quantity.side(1)
        trend = tense.rises if is_positive else tense.falls
        if not others and first.levels:
            return super().claim(what, side, tense)
        if not others:
            return f"{what or 'the value'} {trend if side else tense.changes} with {_spoken(first)}"
        if side and self.directed and len(others) == 1 and first.levels:
            if others[0].levels:
                return self._factors[1].claim(self.compared(what), side, tense)
            return f"{self.compared(what)} {trend} with {_spoken(others[0])}"
        sign = f", with a {'positive' if is_positive else 'negative'} interaction" if side else ""
        names = in_words(map(_spoken, others))
        return f"{_effect_of([first], what)} {tense.depends} on {names}{sign}"

    def difference(self, what: str | None) -> str:
        first, *others = self._parts
        if others:
            names = in_words(map(_spoken, self._parts))
            return f"interaction between {names}{f' for {what}' if what else ''}"
        if first.levels:
            return super().difference(what)
        return f"association between {what or 'the value'} and {_spoken(first)}"

    def test_name(self, test: Comparison) -> tuple[str, str]:
        ranks = self.quantity.ranks
        if not test.design.own_contrasts:
            return f"{ranks} of residuals", "t" if self.directed else "T"
        if not self.directed:
            return f"{ranks} of contrasts", "Q"
        return self.quantity.choose("signed doubly ranked test", "signed rank test"), "W"

    @property
    def roles(self) -> list[str]:
        return list(map(_role, self.about.design.variables))

    @property
    def setting(self) -> list[str]:
        design = self.about.design
        terms = [term for term in design.terms if term not in self._terms_with_time]
        where = self.quantity.choose("at each time", f"to the {self.quantity.things}")
        sentences = (
            [f"A linear model with {_the_terms(terms)} was fitted {where}."] if terms else []
        )
        sentences += self.roles
        if any(variable.varies == "within" for variable in design.variables):
            sentences.append(
                "Terms that varied within subjects were estimated with an intercept for each "
                "subject, and all subjects counted equally."
            )
        if self._is_contrast:
            sentences.append("Levels were compared by their estimated marginal means.")
        elif len(terms) > 1:
            sentences.append("Each term was tested with all the others in the model (type III).")
        return sentences

    @property
    def _terms_with_time(self) -> tuple[str, ...]:
        design = self.about.design
        return design.terms[len(design.terms) - design._n_terms_with_time :]

    def comparison(self, alike: Sequence[Words]) -> Cited:
        if self.about.design.pairwise:
            return Cited(f"Each contrast of {self.about.term} was tested")
        terms = list(dict.fromkeys(words.about.term or "" for words in alike))
        noun, verb = ("terms", "were") if len(terms) > 1 else ("term", "was")
        return Cited(f"The {noun} {in_words(terms)} {verb} tested")

    def test_method(self, test: Comparison) -> Cited:
        ranks = self.quantity.ranks
        if not test.design.own_contrasts:
            name = extension(f"a cluster-robust test of the {ranks} of the residuals")
            caution = (
                "; because the spreads differed, the unranked residuals were tested too, and the "
                "larger p-value was taken"
            )
            return joined(name, caution if test.design.unequal_spread else "")
        if not self.directed:
            return extension(f"a test of the {ranks} of each subject's own contrasts")
        return self.quantity.choose(
            extension("a signed doubly ranked test of each subject's own contrast"),
            Cited("Wilcoxon's signed rank test of each subject's own contrast"),
        )

    @property
    def assumption(self) -> str:
        return "a subject's contrast is equally likely to have either sign"

    def effect_remark(self, effect: Effect) -> str:
        return ""

    def estimation(self, effect: Effect) -> Iterator[str]:
        averaged = self.quantity.choose(", averaged over time", "")
        yield f"The effect is the model's coefficient{averaged}, {jackknife(effect)}."

    @property
    def looks_like(self) -> str:
        return f"a model with {_the_terms(self.about.design.terms)}"


class TimeTermWords(ModelWords):
    """The words of a term with time. Its variables are those other than the time."""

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
    def contrast(self) -> str:
        changing = _effect_of(self._parts, None) if self._parts else "the mean curve"
        return f"how {changing} changes over time"

    @property
    def mean_title(self) -> str:
        return f"{'Effect' if self._parts else 'Mean curve'}, minus its average over time"

    @property
    def allowed_for(self) -> str:
        return super().allowed_for if self._parts else ""

    def _changing(self, what: str | None) -> str:
        return _effect_of(self._parts, what) if self._parts else what or "the value"

    def claim(self, what: str | None, side: str | None, tense: Tense) -> str:
        verb = (
            tense.differs if self.quantity.has_baseline or self.quantity.change else tense.changes
        )
        return f"{self._changing(what)} {verb} over time"

    @property
    def effect_name(self) -> str:
        """Only anova and mmrm give an effect, and only where there are two times."""
        change = f"{self.quantity.difference} ({self._in_words('last time', 'first time')})"
        if not self._parts:
            return change
        return f"{change} in the {super().effect_name}{super().per}"

    def difference(self, what: str | None) -> str:
        return f"change over time in {self._changing(what)}"

    @property
    def setting(self) -> list[str]:
        return [
            *super().setting,
            "A term with time asks how an effect changes over time. To test it, each curve's own "
            "mean was first subtracted from its residuals.",
        ]


def levels_of(factor: ModelVariable) -> Levels:
    return Levels(factor.levels, factor.name, are_groups=factor.varies == "between")


def spoken_name(name: str, mean_of: str | None) -> str:
    return f"mean {without_unit(mean_of)}" if mean_of else without_unit(name)


def _spoken(variable: ModelVariable) -> str:
    return spoken_name(variable.name, variable.mean_of)


def _effect_of(variables: Sequence[ModelVariable], what: str | None) -> str:
    names = in_words(map(_spoken, variables))
    if len(variables) > 1:
        return f"the interaction between {names}{f' for {what}' if what else ''}"
    return f"the effect of {names}{f' on {what}' if what else ''}"


def _the_terms(terms: Sequence[str]) -> str:
    return f"the {'terms' if len(terms) > 1 else 'term'} {in_words(terms)}"


def _role(variable: ModelVariable) -> str:
    """Say in a sentence what a variable was taken for."""
    opening = f"The variable {_spoken(variable)} was"
    if variable.levels:
        return f"{opening} a {variable.varies}-subject factor with {len(variable.levels)} levels."
    return f"{opening} a continuous {variable.varies}-subject predictor, centred at its mean."


def _taken_as(variable: ModelVariable) -> str:
    kind = f"{len(variable.levels)} levels" if variable.levels else "slope"
    if variable.low is not None:
        unit = "" if unit_of(variable.mean_of or variable.name) else with_space(variable.unit)
        kind += f" from {variable.low:.6g} to {variable.high:.6g}{unit}"
    return f"{kind}, {variable.varies} subjects"
