"""What the tests of an analysis found, and what their p-values rest on."""

from collections.abc import Callable, Sequence

from pairfn_cli.common.wording import in_words, lower_first, some_in_words, upper_first
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.text.preparation import AT_RANDOM
from pairfn_cli.results.records import Analysis, Comparison, Location
from pairfn_cli.settings.methods import METHODS
from pairfn_cli.settings.summaries import SUMMARIES

NOT_PROOF = "which does not show that there is none"
T_BASIS = (
    "A time's own p-value is from the t distribution. It assumes independent subjects, and enough "
    "of them for a mean to be nearly normal."
)
_SIDES = {"greater": 1, "less": -1}
_MOST_CLAIMS = 3

Tested = Comparison | Location


def side_word(about: Analysis, sign: int) -> str:
    if about.summary and SUMMARIES[about.summary].unit == "time" and not about.preparation.change:
        return "later" if sign > 0 else "earlier"
    return "higher" if sign > 0 else "lower"


def side_asked(result: Tested) -> str | None:
    sign = _SIDES.get(result.alternative)
    return side_word(result, sign) if sign else None


def question(result: Tested) -> str:
    words = words_of(result)
    side = side_asked(result)
    tails = "One-sided, alpha" if side else "Two-sided, alpha" if words.directed else "Alpha"
    return f"{words.question(side)}{words.allowance}? {tails} = {result.alpha:g}"


def sought(result: Tested) -> str:
    """What a small p would have shown."""
    words = words_of(result)
    return words.claim(side_asked(result), verb="is") + words.claim_allowance


def rejecting(tests: Sequence[Comparison]) -> list[Comparison]:
    return [test for test in tests if test.p_adjusted <= test.alpha]


def finding(tests: Sequence[Comparison]) -> str | None:
    """What those tests of one analysis that reject are evidence of, after 'that'.

    What they allow for is left for the sentence to place.
    """
    if not (clear := rejecting(tests)):
        return None
    first = tests[0]
    words = words_of(tests[0])
    signs = {
        1 if test.statistic > test.null_mean else -1 for test in clear if test.null_mean is not None
    }
    if any(notice.code == "direction-unclear" for test in clear for notice in test.warnings):
        return f"{words.claim()}, but in no one direction"
    if len(signs) == 1:
        return words.claim(side_word(first, signs.pop()))
    when = " at some times" if words.directed and first._of_curves else ""
    return words.claim(side_asked(first), verb="is") + when


def _sources(tests: Sequence[Comparison]) -> str:
    """Which tests rejected, if only some did."""
    clear = [test.method for test in rejecting(tests)]
    others = [test.method for test in tests if test.method not in clear]
    return f"from {', '.join(clear)} but not {', '.join(others)}" if others else ""


def conclusion(tests: Sequence[Comparison], numbers: str = "", of: str = "") -> str:
    """One sentence on the tests of one analysis. A paper also wants their `numbers`, and what
    they are `of`."""
    first = tests[0]
    if first.summary:
        of = " of ".join(filter(None, [SUMMARIES[first.summary].noun, of]))
    if (found := finding(tests)) is None:
        lack = f"no clear evidence that {sought(first)}{numbers}"
        if interval_disagrees(tests) or is_equivalent(first):
            sentence = f"the {'test gives' if len(tests) == 1 else 'tests give'} {lack}."
        else:
            doubt = "this" if side_asked(first) else "a difference"
            sentence = f"these data give {lack}; {doubt} is not ruled out."
    else:
        sources = f", {_sources(tests)}," if _sources(tests) else ""
        found += words_of(first).claim_allowance
        sentence = f"there is evidence{sources} that {found}{numbers}."
    is_named = f"that {of} " in sentence and first.design.against is not None
    return f"For {of}, {sentence}" if of and not is_named else upper_first(sentence)


def is_equivalent(test: Comparison) -> bool:
    return test.equivalence is not None and test.equivalence.p_adjusted <= test.alpha


def interval_disagrees(tests: Sequence[Comparison]) -> bool:
    """Whether the interval excludes 0 where no test rejects, or holds it where one does."""
    effect = tests[0].effect
    if effect.ci_low is None or effect.ci_high is None:
        return False
    return (effect.ci_low <= 0 <= effect.ci_high) == bool(rejecting(tests))


def disagreement(tests: Sequence[Comparison]) -> str:
    """Of one analysis, after its conclusion."""
    if not interval_disagrees(tests):
        return ""
    first = tests[0]
    interval = f"{'two-sided ' if side_asked(first) else ''}{first.effect.level * 100:g}% CI"
    effect = "the time-averaged effect" if first._of_curves else "the effect"
    verb = "includes" if rejecting(tests) else "excludes"
    seen = f"the {interval} of {effect} {verb} {1 if first._in_ratios else 0}"
    if rejecting(tests):
        if not first.summary and all(test.null_mean is None for test in rejecting(tests)):
            return f"It need not hold on average: {seen}."
    elif _SIDES.get(first.alternative, 0) * (first.effect.estimate or 0) < 0:
        return f"The data point the other way: {seen}."
    elif any(test.p_value <= test.alpha for test in tests):
        return f"Not being adjusted, {seen}."
    return f"The test and the interval disagree: {seen}."


def smoothing_decides(test: Comparison) -> bool:
    unsmoothed = test.p_unsmoothed_adjusted
    return unsmoothed is not None and (unsmoothed <= test.alpha) != (test.p_adjusted <= test.alpha)


def smoothing_remark(tests: Sequence[Comparison]) -> str:
    """Of one analysis, after its conclusion."""
    remarks = []
    for test in filter(smoothing_decides, tests):
        outcome = "no clear evidence" if test.p_adjusted <= test.alpha else "evidence"
        whose = f"the verdict of {test.method}" if len(tests) > 1 else "this verdict"
        remarks.append(f"Smoothing decides {whose}: the observed curves give {outcome}.")
    return " ".join(remarks)


def doubts(analyses: Sequence[Sequence[Comparison]], name: Callable[[Analysis], str]) -> str:
    """The same two remarks on several analyses, each said once."""
    concerned: dict[str, list[str]] = {}
    for tests in analyses:
        for remark in filter(None, (disagreement(tests), smoothing_remark(tests))):
            concerned.setdefault(remark, []).append(name(tests[0]))
    return " ".join(
        f"For {some_in_words(names, 6)}, {lower_first(remark)}"
        for remark, names in concerned.items()
    )


def headline(
    analyses: Sequence[Sequence[Comparison]],
    name: Callable[[Analysis], str],
    full_name: Callable[[Analysis], str],
) -> str:
    """One verdict on several analyses. `name` tells apart those that make the same claim."""
    first = analyses[0][0]
    opening = "With no adjustment" if first.adjust == "none" else "After adjustment"
    claims: dict[str, list[str]] = {}
    for tests in analyses:
        if found := finding(tests):
            sources = f"({_sources(tests)})" if _sources(tests) else ""
            claims.setdefault(found, []).append(f"{name(tests[0])} {sources}".strip())
    n_found = sum(map(len, claims.values()))
    undecided = [
        tests[0] for tests in analyses if not (rejecting(tests) or is_equivalent(tests[0]))
    ]
    n_open = len(undecided)
    if not claims:
        asked = {sought(tests[0]) for tests in analyses}
        if len(asked) == 1:
            what = f"that {asked.pop()}"
        else:
            what = f"of a {side_asked(first)} value" if side_asked(first) else "of an effect"
        doubt = "; nor is that ruled out" if n_open == len(analyses) else ""
        return f"{opening}, no analysis gives clear evidence {what}{doubt}."

    allowed_for = {words_of(tests[0]).allowed_for for tests in analyses}
    if len(allowed_for) == 1 and any(allowed_for):
        opening += f" and allowing for {allowed_for.pop()}"
    said = [_claim_for(claim, names) for claim, names in claims.items()]
    if len(said) > _MOST_CLAIMS:
        share = "all" if n_found == len(analyses) else f"{n_found} of the"
        count = f"{share} {len(analyses)} analyses"
        sentence = f"there is evidence of an effect in {count}: see the table"
    else:
        sentence = f"there is evidence {in_words(f'that {claim}' for claim in said)}"
    others = in_words(map(full_name, undecided))
    if n_open > _MOST_CLAIMS:
        others = f"the other {n_open}"
    rest = ""
    if 0 < n_open == len(analyses) - n_found:
        rest = f" For {others} the evidence is not clear, which does not rule out an effect."
    return f"{opening}, {sentence}.{rest}"


def _claim_for(claim: str, names: Sequence[str]) -> str:
    if not any(names):
        return claim
    if names[0].startswith("("):
        return f"{claim} {names[0]}"
    return f"{claim} for {some_in_words(names)}"


def test_name(test: Comparison) -> tuple[str, str]:
    """What the method is called in this design, and the letter of its statistic."""
    if not METHODS[test.method].from_paper:
        return "pairfn's extension", ""
    return words_of(test).test_name(test)


def shows_statistic(test: Comparison) -> bool:
    """That of the scan and the omnibus test is a least p-value, which would pass for theirs."""
    return METHODS[test.method].from_paper


def statistic_number(test: Comparison) -> str:
    number = test.statistic
    digits = 12 if 2 * number % 1 == 0 else 7 if abs(number) > 1e3 else 4  # sums of ranks are exact
    return f"{number:.{digits}g}"


def statistic(test: Comparison) -> str:
    return f"{test_name(test)[1]} = {statistic_number(test)}" if shows_statistic(test) else "-"


def assumptions(result: Tested) -> str:
    words = words_of(result)
    if result.resampling == "wild-bootstrap":
        return words.standing_assumption
    return f"{words.standing_assumption}, and that with no effect {words.assumption}"


def exactness(result: Tested) -> str:
    if result.resampling == "wild-bootstrap":
        return "approximate (a wild bootstrap)"
    return {
        "exact": "exact",
        "approximate": "a normal approximation",
        "monte-carlo": "exact apart from Monte Carlo error",
    }[result.p_method]


def rests_on_t(result: Tested) -> bool:
    regions = METHODS[result.method].regions
    return bool(regions and regions.uses_t and result.resampling is None)


def p_value_basis(results: Sequence[Tested]) -> str:
    """Whether each p-value is exact, and what it assumes."""
    kinds: dict[tuple[str, str], list[Tested]] = {}
    for result in results:
        if result.resampling:  # results stored by earlier releases do not say
            kinds.setdefault((exactness(result), assumptions(result)), []).append(result)
    sentences = [T_BASIS] if any(map(rests_on_t, results)) else []
    for (how, assumed), alike in kinds.items():
        methods = dict.fromkeys(member.method for member in alike)
        whose = in_words(methods)
        if any(result.method in methods and result not in alike for result in results):
            names = dict.fromkeys(words_of(member).name for member in alike)
            whose = some_in_words(list(names), 8)
        which = "The p-value" if len(kinds) == 1 and T_BASIS not in sentences else f"For {whose}, p"
        sentences.append(f"{which} is {how}. It assumes {assumed}.")
    if any(result.preparation.n_imputed for result in results):
        sentences.append(f"Imputing assumes {AT_RANDOM}.")
    return " ".join(sentences)
