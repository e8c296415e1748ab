"""The answer: what the tests found, and where their parts disagree."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from pairfn_cli.common.wording import in_words, some_in_words, upper_first
from pairfn_cli.design.case import family_of, words_of
from pairfn_cli.design.words import PRESENT, TENDENCY, Tense
from pairfn_cli.reporting.text import naming
from pairfn_cli.results.records import Analysis, Comparison, Location

_SIGNS = {"greater": 1, "less": -1}
_MAX_CLAIMS = 4
_MAX_OPEN_QUESTIONS = 2

Tests = Sequence[Comparison]  # of one analysis, a test for each method


def side_asked(result: Comparison | Location) -> str | None:
    """Return the word for the side that a one-sided test asks about, such as 'higher'."""
    sign = _SIGNS.get(result.alternative)
    return result._quantity.side(sign) if sign else None


def sought(result: Comparison | Location, what: str | None, tense: Tense = PRESENT) -> str:
    """Say what a small p would have shown."""
    return words_of(result).claim(what, side_asked(result), tense)


def rejecting(tests: Tests) -> list[Comparison]:
    return [test for test in tests if test.p_adjusted <= test.alpha]


def is_equivalent(test: Comparison) -> bool:
    return test.equivalence is not None and test.equivalence.p_adjusted <= test.alpha


def finding(tests: Tests, what: str | None, tense: Tense = TENDENCY) -> str | None:
    """Say what the tests that reject are evidence of, or None if none rejects."""
    if not (clear := rejecting(tests)):
        return None
    first = tests[0]
    words = words_of(first)
    signs = {
        1 if test.statistic > test.null_mean else -1 for test in clear if test.null_mean is not None
    }
    if any(notice.code == "direction-unclear" for test in clear for notice in test.warnings):
        return f"{words.claim(what, None, tense)}, but not in one consistent direction"
    if first._classical and tense is TENDENCY:  # which compares means, and not ranks
        tense = PRESENT
    if len(signs) == 1:
        return words.claim(what, first._quantity.side(signs.pop()), tense)
    when = " at some times" if words.directed and first._quantity.is_curve else ""
    return sought(first, what, PRESENT if tense is TENDENCY else tense) + when


def split_of_methods(tests: Tests) -> str:
    """Say which tests rejected, as in 'by scan but not by sdrt', if only some did."""
    clear = [test.method for test in rejecting(tests)]
    others = [test.method for test in tests if test.method not in clear]
    return f"by {in_words(clear)} but not by {in_words(others, 'or')}" if clear and others else ""


def conclusion(tests: Tests) -> str:
    """Answer the question of one analysis in a sentence."""
    first = tests[0]
    what = naming.subject_of(first)
    allowance = words_of(first).allowance
    if found := finding(tests, what):
        split = f", {split_of_methods(tests)}," if split_of_methods(tests) else ""
        return f"There is evidence{split} that {found}{allowance}."
    lack = f"There is no clear evidence that {sought(first, what)}{allowance}."
    if interval_disagrees(tests) or is_equivalent(first):
        return lack
    return f"{lack} {'That' if side_asked(first) else 'An effect'} is not ruled out."


def headline(analyses: Sequence[Tests]) -> str:
    """Answer the questions of several analyses: first what was found, and then what was not."""
    firsts = [tests[0] for tests in analyses]
    several_files = len({first.file for first in firsts}) > 1
    several_samples = len({first._classical for first in firsts}) > 1
    _, nouns = naming.noun_of(firsts)
    name = naming.namer(firsts)

    # Beside other outcomes, even the one that is just called "value" must be named.
    nameless = "the value" if len({first.outcome for first in firsts}) > 1 else None

    def what(tests: Tests) -> str | None:
        return naming.subject_of(tests[0]) or nameless

    def in_contexts(phrases: Iterable[tuple[str, Tests]]) -> Iterator[str]:
        """Give each phrase once, followed by all the subsets or methods that it holds for."""
        contexts: dict[str, list[str]] = {}
        for phrase, tests in phrases:
            methods = f"by {in_words(test.method for test in tests)}" if several_samples else ""
            details = naming.context_of(tests[0], several_files), split_of_methods(tests) or methods
            contexts.setdefault(phrase, []).append(", ".join(filter(None, details)))
        for phrase, each in contexts.items():
            yield f"{phrase} ({'; '.join(filter(None, each))})" if any(each) else phrase

    found = [tests for tests in analyses if rejecting(tests)]
    undecided = [tests for tests in analyses if not (rejecting(tests) or is_equivalent(tests[0]))]
    sentences = []
    if len(found) > _MAX_CLAIMS:
        share = "all" if len(found) == len(analyses) else f"{len(found)} of the"
        names = f": {some_in_words([name(tests[0]) for tests in found], 8)}"
        listed = names if len(found) < len(analyses) else ""
        sentences.append(
            f"there is evidence of an effect for {share} {len(analyses)} {nouns}{listed}"
        )
    elif found:
        claims = in_contexts((f"that {finding(tests, what(tests))}", tests) for tests in found)
        sentences.append(f"there is evidence {in_words(claims)}")
    after = "after adjusting the p-values, " if any(map(_lost_to_adjustment, undecided)) else ""
    is_open = bool(undecided) and not any(map(interval_disagrees, undecided))
    doubt = "; an effect is not ruled out" if is_open else ""
    if 0 < len(undecided) <= _MAX_OPEN_QUESTIONS:
        lacks = in_contexts(
            (f"no clear {_looked_for(tests[0], what(tests))}", tests) for tests in undecided
        )
        sentences.append(f"{after}there is {', and '.join(lacks)}{doubt}")
    elif undecided or not found:
        which = f"the other {len(undecided)}" if found else f"the {len(analyses)}"
        side = side_asked(firsts[0])
        doubt = doubt if len(undecided) + len(found) == len(analyses) else ""
        sentences.append(
            f"{after}none of {which} {nouns} gives clear evidence of "
            f"{f'a {side} value' if side else 'an effect'}{doubt}"
        )
    allowed_for, *others = {words_of(first).allowed_for for first in firsts}
    openings = [f"allowing for {allowed_for}"] if allowed_for and not others else []
    if firsts[0].adjust == "none" and found and len(set(map(family_of, firsts))) < len(firsts):
        openings.append("with no adjustment for multiple tests")
    sentences[0] = ", ".join(filter(None, [" and ".join(openings), sentences[0]]))
    return " ".join(f"{upper_first(sentence)}." for sentence in sentences)


def _lost_to_adjustment(tests: Tests) -> bool:
    return any(test.p_value <= test.alpha for test in tests)


def _looked_for(test: Comparison, what: str | None) -> str:
    return (
        f"evidence that {sought(test, what)}"
        if side_asked(test)
        else words_of(test).difference(what)
    )


def interval_disagrees(tests: Tests) -> bool:
    """Decide whether the interval excludes 0 where no test rejects, or holds it where one does."""
    effect = tests[0].effect
    if effect.ci_low is None or effect.ci_high is None:
        return False
    return (effect.ci_low <= 0 <= effect.ci_high) == bool(rejecting(tests))


def disagreement(tests: Tests) -> str:
    """Explain an interval that disagrees with the conclusion, as the clause of a sentence."""
    if not interval_disagrees(tests):
        return ""
    first = tests[0]
    quantity = first._quantity
    clear = rejecting(tests)
    interval = f"the {'two-sided ' if side_asked(first) else ''}{first.effect.level * 100:g}% CI"
    seen = f"{interval} {'includes' if clear else 'excludes'} {quantity.no_difference}"
    if clear and quantity.is_curve and all(test.null_mean is None for test in clear):
        return f"the effect may average out over time, since {seen}"
    if not clear and _SIGNS.get(first.alternative, 0) * (first.effect.estimate or 0) < 0:
        return f"the data point the other way, and {seen}"
    if not clear and _lost_to_adjustment(tests):
        return f"{seen}, but it is not adjusted for the other tests"
    return f"the test and the interval disagree, since {seen}"


def smoothing_decides(test: Comparison) -> bool:
    unsmoothed = test.p_unsmoothed_adjusted
    return unsmoothed is not None and (unsmoothed <= test.alpha) != (test.p_adjusted <= test.alpha)


def doubt_clauses(tests: Tests) -> list[str]:
    """Return the reasons to doubt one analysis's conclusion, each as the clause of a sentence."""
    clauses = [disagreement(tests)]
    for test in filter(smoothing_decides, tests):
        outcome = "no clear evidence" if test.p_adjusted <= test.alpha else "clear evidence"
        whose = f"the result of {test.method}" if len(tests) > 1 else "the result"
        clauses.append(f"{whose} depends on smoothing, since the observed curves give {outcome}")
    return list(filter(None, clauses))


def doubts(analyses: Sequence[Tests], name: Callable[[Analysis], str]) -> str:
    """Give each reason for doubt once, with the analyses that it concerns if there are several."""
    concerned: dict[str, list[str]] = {}
    for tests in analyses:
        for clause in doubt_clauses(tests):
            concerned.setdefault(clause, []).append(name(tests[0]))
    return " ".join(
        f"For {some_in_words(names, 6)}, {clause}."
        if len(analyses) > 1
        else f"{upper_first(clause)}."
        for clause, names in concerned.items()
    )
