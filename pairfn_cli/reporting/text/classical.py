"""The sentences of the methods on the ANOVA and the mixed model."""

from collections.abc import Iterator, Sequence

from pairfn_cli.common import works
from pairfn_cli.common.wording import in_words
from pairfn_cli.common.works import Cited, citing, joined
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.text import p_values
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.methods import METHODS

_T_TESTS = {
    "paired": "the paired t test",
    "one-sample": "the one-sample t test",
    "groups": "Student's t test",
}


def classical_sentences(tests: Sequence[Comparison]) -> Iterator[str | Cited]:
    for test in tests:
        yield from _mixed_model(test) if METHODS[test.method].models_gaps else _anova(test)
    for test in tests:
        yield from words_of(test).roles
    if any(test.epsilon is not None for test in tests):
        corrected = "Degrees of freedom were corrected for non-sphericity"
        yield joined(citing(corrected, works.GREENHOUSE_GEISSER), ".")
    for test in tests:
        if test.design.pairwise and test.term:
            yield f"The levels of {test.term} were compared by their least-squares means."
        elif len(test.design.terms) > 1:
            yield "Each term was tested with all the others in the model (type III)."
    yield from (f"The tests assume {p_values.assumptions(test)}." for test in tests)
    for test in tests:
        if test.effect.estimate is not None:
            averaged = test._quantity.choose(", averaged over the times with equal weights", "")
            interval = f"{test.effect.level * 100:g}% confidence interval"
            if not test.design.over_time:
                yield f"The effect is the model's estimate{averaged}, with its t-based {interval}."


def classical_setting(location: Location) -> Iterator[str | Cited]:
    """Yield the sentences on the model from which the tests at each time come."""
    if METHODS[location.method].models_gaps:
        yield from _mixed_model(location)
    else:
        yield f"Each time was tested by analysis of variance, with {_terms(location)}."
    yield from words_of(location).roles


def _anova(test: Comparison) -> Iterator[str | Cited]:
    design = test.design
    quantity = test._quantity
    values = quantity.choose("subjects' means over the times", quantity.things)
    if design._n_terms_with_time:
        name = "repeated-measures analysis of variance"
        yield f"The values were analysed by {name}, with time as a factor and {_terms(test)}."
        if len(design.terms) > 2 * design._n_terms_with_time - 1:
            yield "In the tests of terms with time, the other terms were crossed with time too."
    elif design.kind in _T_TESTS and test.df is None:
        yield f"The {values} were analysed by {_T_TESTS[design.kind]}{_of_differences(test)}."
    else:
        yield f"The {values} were analysed by analysis of variance, with {_terms(test)}."


def _of_differences(test: Comparison) -> str:
    in_both = test.design.kind == "groups" and len(test.design.conditions) == 2
    return " of each subject's difference between the conditions" if in_both else ""


def _mixed_model(test: Comparison | Location) -> Iterator[str | Cited]:
    design = test.design
    effects = f"{_terms(test)}, each crossed with time as a factor"
    if not test._quantity.has_times:
        effects = _terms(test)
    elif design._n_terms_with_time:
        effects = f"{_terms(test)}, where time was a factor"
    elif design.kind == "one-sample":
        effects = "a mean for each time"
    yield (
        "The observed values were analysed by a mixed model for repeated measures (MMRM), with "
        f"{effects}."
    )
    if test.preparation.baseline:
        yield "The times of the baseline were not outcomes."
    yield joined(
        "The covariance was unstructured, and was estimated by restricted maximum likelihood. ",
        citing("Tests and intervals used the Kenward-Roger method", works.KENWARD_ROGER),
        ".",
    )


def _terms(test: Comparison | Location) -> str:
    """List the fixed effects. A named design has those that its model would name."""
    design = test.design
    terms = list(design.terms)
    if design.kind != "model":
        condition = [words_of(test).conditions.column] if len(design.conditions) > 1 else []
        terms = condition + ([design.column] if design.column else [])
        terms += ["their interaction"] if design.kind == "groups" and condition else []
    has_intercepts = design.periods and not METHODS[test.method].models_gaps
    terms += ["subject"] if has_intercepts else []
    return f"the {'terms' if len(terms) > 1 else 'term'} {in_words(terms)}"
