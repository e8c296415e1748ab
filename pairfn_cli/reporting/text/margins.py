"""What a test of equivalence found, in words."""

import math
from collections.abc import Callable, Sequence

from pairfn_cli.common.wording import in_words, some_in_words, upper_first
from pairfn_cli.reporting.text import naming, sizes
from pairfn_cli.reporting.text.document import Fact
from pairfn_cli.reporting.text.formatting import journal_p, p_equation, p_text
from pairfn_cli.reporting.text.verdicts import is_equivalent
from pairfn_cli.results.records import Analysis, Comparison, Equivalence, EquivalentTimes, Location

_MAX_SPANS = 8


def margin_text(about: Analysis, margin: Equivalence | EquivalentTimes) -> str:
    """Write, for example, 'within -5 to 5 mmHg' or 'below a ratio of 1.25'."""
    quantity = about._quantity
    ends = " to ".join(f"{end:.4g}" for end in (margin.low, margin.high) if end is not None)
    where = "below" if margin.low is None else "above" if margin.high is None else "within"
    if quantity.in_ratios:
        return f"{where} {'a ratio' if is_one_sided(margin) else 'ratios'} of {ends}"
    return f"{where} {quantity.with_unit(ends, of_effect=True)}"


def is_one_sided(margin: Equivalence | EquivalentTimes) -> bool:
    return margin.low is None or margin.high is None


def aim(test: Comparison, margin: Equivalence) -> str:
    """Name what a test against this margin can show. Superiority's margin leaves out no effect."""
    if not is_one_sided(margin):
        return "equivalence"
    low = -math.inf if margin.low is None else margin.low
    high = math.inf if margin.high is None else margin.high
    return "non-inferiority" if low < test._quantity.no_difference < high else "superiority"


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
    numbers = (
        f"{narrow_level(test)}: {ends}; {aim(test, found)} {p_equation(found.p_value, test.alpha)}"
    )
    return [("Margin", f"{margin_text(test, found)} ({numbers})")]


def verdict(tests: Sequence[Comparison]) -> str:
    """Say whether one analysis shows equivalence. Any method that finds a difference counts."""
    test = min(tests, key=lambda candidate: candidate.p_adjusted)
    if (found := test.equivalence) is None:
        return ""
    margin = margin_text(test, found)
    name = upper_first(aim(test, found))
    if found.verdict == "both" and not is_one_sided(found):
        return f"The effect is small enough to count as equivalent: it lies {margin}."
    if found.verdict in ("both", "equivalent"):
        return f"{name} is shown: the effect lies {margin}."
    return f"{name} is not shown: the effect may not lie {margin}."


def sentence(test: Comparison, is_adjusted: bool) -> str:
    """Report the test against the margin as a paper does."""
    if (found := test.equivalence) is None:
        return ""
    interval = f"{narrow_level(test)}: {narrow_ends(test, sizes.of_effect(test))}"
    p_value = journal_p(found.p_adjusted, test.alpha, "adjusted p" if is_adjusted else "p")
    shown = "shown" if is_equivalent(test) else "not shown"
    return f"{hypothesis(test, found)} was {shown} ({interval}; {p_value})."


def hypothesis(test: Comparison, margin: Equivalence) -> str:
    """Open a sentence, as in 'Equivalence within -5 to 5 mmHg'."""
    text = margin_text(test, margin)
    name = upper_first(aim(test, margin))
    return f"{name} (an effect {text})" if is_one_sided(margin) else f"{name} {text}"


def caution(tests: Sequence[Comparison]) -> str:
    if not any(test.equivalence and test._quantity.is_curve for test in tests):
        return ""
    return "The margin is for the average over time; pairfn locate --margin checks each time."


def equivalent_times(result: Location, verb: str = "lies") -> str:
    """Say when the band lies inside the margin, as the clause of a sentence."""
    if (found := result.equivalence) is None:
        return ""
    band = f"the {(1 - result.alpha) * 100:g}% simultaneous confidence band"
    margin = margin_text(result, found)
    inside = f"{band} {verb} {margin}"
    if all(point.equivalent for point in result.points):
        return f"{inside} at every time"
    if not found.regions:
        return f"at no time {'does' if verb == 'lies' else 'did'} {band} lie wholly {margin}"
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
    if (margin := tests[0].equivalence) and is_one_sided(margin):
        verdict = f"is shown for {some_in_words(inside)}" if inside else "is not shown"
        return f"{upper_first(aim(tests[0], margin))} {verdict}."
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
    if (found := test.equivalence) is None:
        return "-"
    if is_one_sided(found):
        return "shown" if is_equivalent(test) else "not shown"
    return found.verdict
