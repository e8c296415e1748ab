"""What a test of equivalence found, in words."""

from collections.abc import Callable, Sequence

from pairfn_cli.common.wording import in_words, some_in_words
from pairfn_cli.reporting.text import naming, sizes
from pairfn_cli.reporting.text.document import Fact
from pairfn_cli.reporting.text.formatting import journal_p, p_text
from pairfn_cli.reporting.text.verdicts import is_equivalent
from pairfn_cli.results.records import Analysis, Comparison, Equivalence, EquivalentTimes, Location

_MAX_SPANS = 8


def margin_text(about: Analysis, margin: Equivalence | EquivalentTimes) -> str:
    """Write, for example, '-5 to 5 mmHg' or 'ratios of 0.8 to 1.25'."""
    ends = f"{margin.low:.4g} to {margin.high:.4g}"
    quantity = about._quantity
    return f"ratios of {ends}" if quantity.in_ratios else quantity.with_unit(ends, of_effect=True)


def narrow_level(test: Comparison) -> str:
    return f"{(1 - 2 * test.alpha) * 100:g}% CI"


def narrow_ends(test: Comparison, scale: sizes.Scale) -> str:
    """Write the interval that the two one-sided tests invert."""
    if (found := test.equivalence) is None:
        return "-"
    if found.ci_low is None or found.ci_high is None:
        return "too few subjects"
    number_format = scale.number_format
    signed = scale.signed and not scale.logarithms  # these ends are ratios already
    return " to ".join(number_format.text(end, signed) for end in (found.ci_low, found.ci_high))


def facts(test: Comparison) -> list[Fact]:
    if (found := test.equivalence) is None:
        return []
    ends = narrow_ends(test, sizes.of_effect(test, signed=True))
    numbers = f"{narrow_level(test)}: {ends}; equivalence p = {p_text(found.p_value, test.alpha)}"
    return [("Margin", f"{margin_text(test, found)} ({numbers})")]


def verdict(tests: Sequence[Comparison]) -> str:
    """Say whether one analysis shows equivalence. Any method that finds a difference counts."""
    test = min(tests, key=lambda candidate: candidate.p_adjusted)
    if (found := test.equivalence) is None:
        return ""
    margin = margin_text(test, found)
    if found.verdict == "both":
        return f"The effect is small enough to count as equivalent: it lies within {margin}."
    if found.verdict == "equivalent":
        return f"Equivalence is shown: the effect lies within {margin}."
    return f"Equivalence is not shown: the effect may lie outside {margin}."


def sentence(test: Comparison) -> str:
    """Report the test of equivalence as a paper does."""
    if (found := test.equivalence) is None:
        return ""
    name = "p" if found.p_adjusted == found.p_value else "adjusted p"
    interval = f"{narrow_level(test)}: {narrow_ends(test, sizes.of_effect(test))}"
    numbers = f"{interval}; {journal_p(found.p_adjusted, test.alpha, name)}"
    shown = "shown" if is_equivalent(test) else "not shown"
    return f"Equivalence within {margin_text(test, found)} was {shown} ({numbers})."


def caution(tests: Sequence[Comparison]) -> str:
    if not any(test.equivalence and test._quantity.is_curve for test in tests):
        return ""
    return "The margin is for the average over time; pairfn locate --margin checks each time."


def equivalent_times(result: Location, verb: str = "lies") -> str:
    """Say when the band lies inside the margin, as the clause of a sentence."""
    if (found := result.equivalence) is None:
        return ""
    level = f"{(1 - result.alpha) * 100:g}%"
    inside = f"the {level} simultaneous confidence band {verb} within {margin_text(result, found)}"
    if all(point.equivalent for point in result.points):
        return f"{inside} at every time"
    if not found.regions:
        return f"{inside} at no time"
    spans = (naming.when(region, result._time_unit) for region in found.regions)
    return f"{inside} {some_in_words(list(spans), _MAX_SPANS)}"


def shared(tests: Sequence[Comparison]) -> str:
    """Describe the margin of several analyses."""
    texts = dict.fromkeys(margin_text(test, test.equivalence) for test in tests if test.equivalence)
    adjusted = "" if tests[0].adjust == "none" else "; its p-values are adjusted too"
    return in_words(texts, "or") + adjusted


def tally(tests: Sequence[Comparison], name: Callable[[Analysis], str]) -> str:
    """Say which of several analyses show equivalence."""
    inside = [name(test) for test in tests if is_equivalent(test)]
    if len(inside) == len(tests) > 1:
        return "Every effect lies within the margin."
    all_pass = all(test.equivalence and test.equivalence.p_value <= test.alpha for test in tests)
    if all_pass and len(inside) < len(tests):
        return (
            f"All {len(tests)} effects lie within the margin. That claim needs no adjustment, "
            "because every one must pass. The table's verdicts are adjusted, for claims about "
            "single effects."
        )
    if not inside:
        return "No effect is shown to lie within the margin."
    return f"The effect lies within the margin for {some_in_words(inside)}."


def p_cell(test: Comparison) -> str:
    return p_text(test.equivalence.p_adjusted if test.equivalence else None, test.alpha)


def verdict_cell(test: Comparison) -> str:
    return test.equivalence.verdict if test.equivalence else "-"
