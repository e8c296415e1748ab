"""A methods paragraph that is true of the analyses that were run, to paste into a paper."""

from collections.abc import Iterable, Iterator, Sequence

from pairfn_cli import __version__
from pairfn_cli.common import works
from pairfn_cli.common.wording import counted, in_words
from pairfn_cli.common.works import Cited, citing, joined
from pairfn_cli.design.case import identity, words_of
from pairfn_cli.design.words import Words
from pairfn_cli.diagnostics.diagnosing import caveats
from pairfn_cli.reporting.text import facts, margins, naming, p_values, verdicts
from pairfn_cli.reporting.text.classical import classical_sentences, classical_setting
from pairfn_cli.reporting.text.preparation import steps_of
from pairfn_cli.reporting.text.results import Finding
from pairfn_cli.results.records import Analysis, Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.methods import ANOVA, METHODS, regions_of

_SMOOTHERS = {
    "face": citing("fast covariance estimation", works.FACE),
    "sc": citing("a smoothed covariance", works.SMOOTHED_COVARIANCE),
}
_BOOTSTRAP = citing("the restricted wild cluster bootstrap", works.WILD_BOOTSTRAP)

Sentence = str | Cited


def methods_paragraph(findings: Sequence[Finding], settings: InferenceSettings) -> Cited:
    """Return the paragraph, with the works that it cites."""
    sentences = [*method_sentences(findings, settings), software_sentence(findings, settings)]
    return as_paragraph(sentences)


def as_paragraph(sentences: Iterable[Sentence]) -> Cited:
    """Join the sentences, each once however many analyses it is true of."""
    each = dict.fromkeys(joined(sentence) for sentence in sentences)
    cited = joined(*each).works
    return Cited(" ".join(sentence.text for sentence in each if sentence.text), cited)


def references(paragraph: Cited) -> list[str]:
    return sorted({work.reference for work in paragraph.works})


def method_sentences(findings: Sequence[Finding], settings: InferenceSettings) -> list[Sentence]:
    tests = [test for finding in findings for test in finding.tests]
    firsts = [finding.about for finding in findings]
    located = [
        finding.location
        for finding in findings
        if finding.location and finding.about._quantity.is_curve
    ]
    steps = [step for first in firsts for step in steps_of(first)]
    resampled = [test for test in tests if not test._classical]
    return [
        *(step.sentence for step in steps if not step.follows_summary),
        *_summaries(firsts),
        *(step.sentence for step in steps if step.follows_summary),
        _left_out(firsts),
        *_smoothing(tests),
        *(sentence for test in resampled for sentence in words_of(test).setting),
        # A test and the source of its p-values stay together, and in that order.
        as_paragraph(_testing(resampled, settings)),
        *classical_sentences([test for test in tests if test._classical]),
        *(sentence for first in firsts for sentence in _effect(first)),
        as_paragraph(_locating(located, tests, settings)),
        _level(firsts),
        *_adjustment(findings),
    ]


def location_sentences(found: Sequence[Location], settings: InferenceSettings) -> list[Sentence]:
    """Return the methods of locating on its own, with no test before it."""
    first = found[0]
    locating = [sentence for sentence in _locating(found, [], settings) if sentence]
    if first.n_times == 1:
        locating = [joined("The p-values ", _source_of_p(first, settings), ".")]
    settings_of_design = (
        classical_setting(one) if one._classical else words_of(one).setting for one in found
    )
    return [
        *(step.sentence for one in found for step in steps_of(one)),
        _left_out(found),
        *(sentence for setting in settings_of_design for sentence in setting),
        # These refer to one another, so they stay together.
        as_paragraph([*locating, f"The p-values assume {p_values.assumptions(first)}."]),
        _level(found),
    ]


def overall_adjustment(found: Sequence[Location]) -> str:
    """Say how the one p-value of each analysis of `locate` was adjusted for the others."""
    if not (over := facts.adjusted_over(found)):
        return ""
    which = "The p-values for whole curves" if found[0].n_times > 1 else "The p-values in the text"
    return f"{which} were adjusted by {facts.ADJUSTMENTS[found[0].adjust]} over {over}."


def software_sentence(findings: Sequence[Finding], settings: InferenceSettings) -> str:
    results = [result for one in findings for result in (*one.tests, one.location) if result]
    drawn = any(result.p_method == "monte-carlo" for result in results)
    seed = f", with the random seed {settings.seed}" if drawn else ""
    return f"The analyses were run in pairfn {__version__}{seed}."


def _left_out(tests: Sequence[Analysis]) -> str:
    counts = {len(test.dropped_subjects) for test in tests}
    if not any(counts):
        return ""
    count = f"n = {max(counts)}" if len(counts) == 1 else f"at most {max(counts)} in any analysis"
    return f"Subjects who lacked the data for a comparison were left out of it ({count})."


def _summaries(tests: Sequence[Comparison]) -> Iterator[str]:
    has_baseline = tests[0].preparation.baseline is not None
    kinds = {summary: None for test in tests if (summary := test._quantity.summary)}
    if not kinds:
        return
    spans = in_words(dict.fromkeys(map(facts.summary_span, tests)), "or")
    definitions = in_words(f"by {summary.defined(has_baseline)}" for summary in kinds)
    yield f"Each curve was summarised {spans} {definitions}."
    for test in tests:
        summary = test._quantity.summary
        is_slope = summary is not None and summary.unit == "rate"
        if test.missing_fraction and test._quantity.is_observed and not is_slope:
            yield "Any gaps inside a curve were filled by linear interpolation."
        if any(notice.code == "short-curves" for notice in test.warnings):
            lacking = "had fewer than 3 values" if is_slope else "lacked the first or the last time"
            yield f"Curves that {lacking} were left out."


def _smoothing(tests: Sequence[Comparison]) -> Iterator[Sentence]:
    smoothed = [test for test in tests if test.smoothing.method != "none"]
    if missing := _missing(tests):
        yield f"The share of missing values was {missing}."
    if not smoothed:
        if any(test._quantity.is_curve and METHODS[test.method].smoothed for test in tests):
            yield "The curves were not smoothed."
        return
    fitted = [test.smoothing for test in smoothed]
    names = {name for smoothing in fitted for name in smoothing.method.split("+")}
    first, *others = (text for name, text in _SMOOTHERS.items() if name in names)
    some = any(test.smoothing.method == "none" and METHODS[test.method].smoothed for test in tests)
    yield joined(
        "Where there were enough times, the" if some else "The",
        " curves were smoothed by functional principal component analysis with ",
        first,
        *(joined(" or ", other) for other in others),
        f", keeping {facts.components_kept(fitted)}",
        " over all the outcomes." if tests[0].outcomes else ".",
    )
    filled = ", which also filled in the missing values" if _missing(smoothed) else ""
    yield f"The smoothing{filled}{',' if filled else ''} did not use the labels being compared."


def _missing(tests: Sequence[Comparison]) -> str:
    shares = {test.missing_fraction for test in tests}
    if not any(shares):
        return ""
    return f"{'up to ' if len(shares) > 1 else ''}{facts.share_text(max(shares))}"


def _testing(tests: Sequence[Comparison], settings: InferenceSettings) -> Iterator[Sentence]:
    """Name each test. The terms of a model that were tested alike share their sentence."""
    alike: dict[tuple[object, Cited], list[Words]] = {}
    has_rivals = len(set(map(identity, tests))) < len(tests)
    for test in tests:
        words = words_of(test)
        opening = None if test.term else words.comparison([words])
        short_name = f", here called {test.method}" if has_rivals else ""
        alike.setdefault((opening, joined(_test_method(test), short_name)), []).append(words)
    methods_after: dict[Cited, list[Cited]] = {}
    for (_, method), each in alike.items():
        methods_after.setdefault(each[0].comparison(each), []).append(method)
    for comparison, (first, *others) in methods_after.items():
        yield joined(comparison, " by ", first, *(joined(", and by ", one) for one in others), ".")
    sources: dict[tuple[Cited, str], list[Comparison]] = {}
    for test in tests:
        key = (_source_of_p(test, settings), p_values.assumptions(test))
        sources.setdefault(key, []).append(test)
    for (source, assumed), same in sources.items():
        whose = f" of {p_values.named(same, tests)}" if len(sources) > 1 else ""
        yield joined(f"The p-values{whose} ", source, f". They assume {assumed}.")
    for test in tests:
        if test.period_effect:
            yield f"The period effect was tested by a two-sided {_period_test(test)}."


def _period_test(test: Comparison) -> str:
    quantity = test._quantity
    by_averages = METHODS[test.method].score == "integral" or not quantity.is_curve
    scores = quantity.averages if by_averages else "double ranks"
    return quantity.estimator(lambda: f"rank-sum test of the {scores}", lambda: "t test")


def _test_method(test: Comparison) -> Cited:
    if described := METHODS[test.method].described:
        name = test._quantity.choose(*described)
    else:
        name = words_of(test).test_method(test)
    return joined(name, ", with ranks weighted by elapsed time" if test._weighs_time else "")


def _source_of_p(result: Comparison | Location, settings: InferenceSettings) -> Cited:
    """Finish a sentence that begins with 'The p-values'."""
    draws = "permutation" if result.resampling == "shuffles" else "sign flip"
    used = f"all possible {draws}s"
    if result.p_method == "monte-carlo":
        used = counted(settings.flips, f"random {draws}")
    if result.resampling == "wild-bootstrap":
        return joined("are approximate, and come from ", _BOOTSTRAP, f" with {used} of subjects")
    if result.p_method == "monte-carlo":
        return Cited(f"come from {used}")
    return Cited(f"are {p_values.exactness(result)}")


def _effect(test: Comparison) -> Iterator[Sentence]:
    words = words_of(test)
    if test.effect.estimate is not None and not test._classical:
        yield from words.estimation(test.effect)
    if test.effect_span:
        yield (
            "Times at which a group had fewer than 3 subjects, and fewer than half of its "
            "subjects, were left out of the effect."
        )
    if test.effect.widened:
        widened = "Where the smaller group varied clearly more, the interval was widened"
        yield joined(citing(widened, works.BRUNNER_MUNZEL), ".")
    if test.effect.ratio is not None:
        yield "Differences of logarithms are reported as ratios."
    if test.effect.cohen_d is not None:
        yield f"Cohen's d is the mean effect divided by {words.deviation}."
    if found := test.equivalence:
        both_sides = citing("two one-sided tests", works.SCHUIRMANN)
        by_test = "a one-sided test" if margins.is_one_sided(found) else both_sides
        yield joined(f"{margins.hypothesis(test, found)} was tested by ", by_test, ".")


def _locating(
    found: Sequence[Location], tests: Sequence[Comparison], settings: InferenceSettings
) -> Iterator[Sentence]:
    if not found:
        return
    first = found[0]
    regions = regions_of(first.method)
    controls = ""
    if regions.controls and not caveats(found):  # a warning may void that claim
        is_approximate = any(
            one.resampling != "sign-flips" and one.method != ANOVA.name for one in found
        )
        controls = (
            f", which {'approximately ' if is_approximate else ''}controls {regions.controls}"
        )
    yield joined("Differences were located in time by ", regions.described, f"{controls}.")
    if any(test.smoothing.method != "none" for test in tests):
        yield "This used the observed values, without smoothing."
    source = _source_of_p(first, settings)
    if {source} != {_source_of_p(test, settings) for test in tests}:
        yield joined("Its p-values ", source, ".")
    yield regions.limit
    if facts.adjusted_over(found) and first._per != "time":
        yield {
            "holm": "Each region's p-value was multiplied by the number of analyses (Bonferroni).",
            "bh": "Each region's p-value was multiplied by the number of analyses, and divided by "
            "the number of significant analyses.",
        }[first.adjust]


def _level(tests: Sequence[Comparison | Location]) -> str:
    side = verdicts.side_asked(tests[0])
    level = f"a significance level of {tests[0].alpha:g}"
    if side:
        return f"Tests were one-sided, for {side} values, with {level}."
    directed = any(words_of(test).directed for test in tests)
    return f"Tests {'were two-sided, with' if directed else 'used'} {level}."


def _adjustment(findings: Sequence[Finding]) -> Iterator[str]:
    tests = [test for finding in findings for test in finding.tests]
    if over := facts.adjusted_over(tests):
        yield f"P-values were adjusted by {facts.ADJUSTMENTS[tests[0].adjust]} over {over}."
    elif len(findings) > 1 and tests[0].adjust == "none":
        yield f"P-values were not adjusted for the {len(findings)} analyses."
    terms = [test for test in tests if test._classical and not test.design.pairwise]
    if naming.are_terms(terms) and tests[0].adjust != "none":
        yield "The terms of a model were not adjusted for one another."
    if (
        any(len(finding.tests) > 1 for finding in findings)
        or len({test._classical for test in tests}) > 1
    ):
        yield "The different methods were not adjusted for one another."
