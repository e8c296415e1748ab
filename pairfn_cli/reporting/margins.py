"""What a test of equivalence found, in words."""

from collections.abc import Callable, Sequence

from pairfn_cli.common.notices import in_words, listing, some_in_words, upper_first
from pairfn_cli.reporting import phrases
from pairfn_cli.reporting.text import journal_p, p_text, ratio_text, size_text
from pairfn_cli.results.records import Analysis, Comparison, Equivalence, EquivalentTimes, Location

_VERDICTS = {
    "equivalent": (
        "Equivalent: the effect lies within {margin}{numbers}, and no difference is shown."
    ),
    "both": "Both: there is a difference, but the effect lies within {margin}{numbers}.",
    "different": "Different: the effect is not shown to lie within {margin}{numbers}.",
    "undecided": (
        "Undecided: no difference is shown, and nor is an effect within {margin}{numbers}."
    ),
}
_MOST_SPANS = 8


def margin_text(about: Analysis, margin: Equivalence | EquivalentTimes) -> str:
    ends = f"{margin.low:.4g} to {margin.high:.4g}"
    return f"ratios of {ends}" if about.preparation.log else ends + phrases.unit_suffix(about)


def narrow_interval(test: Comparison) -> str:
    """The interval that the two one-sided tests invert."""
    found, level = test.equivalence, f"{(1 - 2 * test.alpha) * 100:g}% CI"
    if found is None or found.ci_low is None or found.ci_high is None:
        return f"{level}: too few subjects"
    shown = ratio_text if test.preparation.log else size_text
    return f"{level}: {shown(found.ci_low)} to {shown(found.ci_high)}"


def facts(test: Comparison) -> list[phrases.Fact]:
    if (found := test.equivalence) is None:
        return []
    numbers = f"{narrow_interval(test)}; equivalence p = {p_text(found.p_value)}"
    return [("Margin", f"{margin_text(test, found)} ({numbers})")]


def verdict(tests: Sequence[Comparison], numbers: bool = False) -> str:
    """Of one analysis. Where its methods disagree on a difference, any one of them counts."""
    test = min(tests, key=lambda one: one.p_adjusted)
    if (found := test.equivalence) is None:
        return ""
    name = "equivalence p" if found.p_adjusted == found.p_value else "adjusted equivalence p"
    shown = f" ({narrow_interval(test)}; {journal_p(found.p_adjusted, test.alpha, name)})"
    sentence = _VERDICTS[found.verdict].format(
        margin=margin_text(test, found), numbers=shown if numbers else ""
    )
    return upper_first(sentence.partition(": ")[2]) if numbers else sentence


def caution(tests: Sequence[Comparison]) -> str:
    if not any(one.equivalence and not one.summary for one in tests):
        return ""
    return "The margin is for the average over time; pairfn locate --margin checks each time."


def equivalent_times(result: Location) -> str:
    if (found := result.equivalence) is None:
        return ""
    band = (
        f"The {(1 - result.alpha) * 100:g}% simultaneous band lies within "
        f"{margin_text(result, found)}"
    )
    if all(point.equivalent for point in result.points):
        return f"{band} at every time."
    if not found.regions:
        return f"{band} at no time."
    return f"{band} at these times: {listing(map(phrases.span, found.regions), _MOST_SPANS)}."


def shared(tests: Sequence[Comparison]) -> str:
    """The margin of a batch."""
    texts = dict.fromkeys(margin_text(one, one.equivalence) for one in tests if one.equivalence)
    adjusted = "" if tests[0].adjust == "none" else "; its p-values are adjusted too"
    return in_words(texts, "or") + adjusted


def tally(tests: Sequence[Comparison], name: Callable[[Analysis], str]) -> str:
    inside = [
        name(one) for one in tests if one.equivalence and one.equivalence.p_adjusted <= one.alpha
    ]
    if not inside:
        return "No effect is shown to lie within the margin."
    return f"The effect lies within the margin for {some_in_words(inside)}."


def p_cell(test: Comparison) -> str:
    return p_text(test.equivalence.p_adjusted if test.equivalence else None)


def verdict_cell(test: Comparison) -> str:
    return test.equivalence.verdict if test.equivalence else "-"
