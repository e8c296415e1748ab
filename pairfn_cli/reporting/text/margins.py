"""What a test of equivalence found, in words."""

from collections.abc import Callable, Sequence

from pairfn_cli.common.wording import in_words, listing, some_in_words, upper_first
from pairfn_cli.reporting.text import phrases
from pairfn_cli.reporting.text.formatting import journal_p, p_text, ratio_text, size_text
from pairfn_cli.reporting.text.verdicts import is_equivalent
from pairfn_cli.results.records import Analysis, Comparison, Equivalence, EquivalentTimes, Location

_VERDICTS = {
    "equivalent": "the effect lies within",
    "both": "there is a difference, but the effect lies within",
    "different": "the effect is not shown to lie within",
    "undecided": "the effect is not shown to lie within",
}
_MOST_SPANS = 8


def margin_text(about: Analysis, margin: Equivalence | EquivalentTimes) -> str:
    ends = f"{margin.low:.4g} to {margin.high:.4g}"
    return f"ratios of {ends}" if about._in_ratios else ends + phrases.unit_suffix(about)


def narrow_level(test: Comparison) -> str:
    return f"{(1 - 2 * test.alpha) * 100:g}% CI"


def narrow_ends(test: Comparison) -> str:
    if (found := test.equivalence) is None:
        return "-"
    if found.ci_low is None or found.ci_high is None:
        return "too few subjects"
    shown = ratio_text if test._in_ratios else size_text
    return f"{shown(found.ci_low)} to {shown(found.ci_high)}"


def narrow_interval(test: Comparison) -> str:
    """The interval that the two one-sided tests invert."""
    return f"{narrow_level(test)}: {narrow_ends(test)}"


def facts(test: Comparison) -> list[phrases.Fact]:
    if (found := test.equivalence) is None:
        return []
    numbers = f"{narrow_interval(test)}; equivalence p = {p_text(found.p_value)}"
    return [("Margin", f"{margin_text(test, found)} ({numbers})")]


def verdict(tests: Sequence[Comparison], numbers: bool = False) -> str:
    """Of one analysis. Where its methods disagree on a difference, any one of them counts."""
    test = min(tests, key=lambda candidate: candidate.p_adjusted)
    if (found := test.equivalence) is None:
        return ""
    name = "equivalence p" if found.p_adjusted == found.p_value else "adjusted equivalence p"
    shown = f" ({narrow_interval(test)}; {journal_p(found.p_adjusted, test.alpha, name)})"
    claim = f"{_VERDICTS[found.verdict]} {margin_text(test, found)}"
    if numbers:
        return f"{upper_first(claim)}{shown}."
    return f"{upper_first(found.verdict)}: {claim}."


def caution(tests: Sequence[Comparison]) -> str:
    if not any(test.equivalence and not test.summary for test in tests):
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
    texts = dict.fromkeys(margin_text(test, test.equivalence) for test in tests if test.equivalence)
    adjusted = "" if tests[0].adjust == "none" else "; its p-values are adjusted too"
    return in_words(texts, "or") + adjusted


def tally(tests: Sequence[Comparison], name: Callable[[Analysis], str]) -> str:
    inside = [name(test) for test in tests if is_equivalent(test)]
    if len(inside) == len(tests) > 1:
        return "Every effect lies within the margin."
    each = f"the effect lies within the margin for {some_in_words(inside)}"
    all_pass = all(test.equivalence and test.equivalence.p_value <= test.alpha for test in tests)
    if all_pass and len(inside) < len(tests):
        return (
            f"All {len(tests)} effects lie within the margin: each passes unadjusted, and a claim "
            "that all are equivalent needs no adjustment. The verdicts in the table are adjusted, "
            "for claims about single ones."
        )
    return f"{upper_first(each)}." if inside else "No effect is shown to lie within the margin."


def p_cell(test: Comparison) -> str:
    return p_text(test.equivalence.p_adjusted if test.equivalence else None)


def verdict_cell(test: Comparison) -> str:
    return test.equivalence.verdict if test.equivalence else "-"
