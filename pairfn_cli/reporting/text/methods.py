"""A methods paragraph that is true of one call, to paste into a paper."""

from collections.abc import Iterator, Sequence

from pairfn_cli import __version__
from pairfn_cli.common.wording import in_words, upper_first
from pairfn_cli.design.case import words_of
from pairfn_cli.design.words import Words
from pairfn_cli.diagnostics.diagnosing import caveats
from pairfn_cli.reporting.text import locations, margins, phrases, verdicts
from pairfn_cli.reporting.text.preparation import AT_RANDOM, preparation_facts
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.methods import METHODS, OURS, regions_of
from pairfn_cli.settings.summaries import SUMMARIES

_SMOOTHERS = {
    "face": "fast covariance estimation (FACE; Xiao et al., 2016)",
    "sc": "a smoothed covariance (Yao, Müller and Wang, 2005)",
}
_BOOTSTRAP = "the restricted wild cluster bootstrap (Cameron, Gelbach and Miller, 2008)"

# How the paragraph cites each, and its reference.
_WORKS = {
    "Meyer": "Meyer MJ. Sign and signed rank tests for paired functions. Manuscript, Department of "
    "Mathematics and Statistics, Georgetown University.",
    "Benjamini and Hochberg, 1995": "Benjamini Y, Hochberg Y. Controlling the false discovery "
    "rate: a practical and powerful approach to multiple testing. J R Stat Soc B. "
    "1995;57(1):289-300.",
    "Brunner and Munzel, 2000": "Brunner E, Munzel U. The nonparametric Behrens-Fisher problem: "
    "asymptotic theory and a small-sample approximation. Biom J. 2000;42(1):17-25.",
    "Cameron, Gelbach and Miller, 2008": "Cameron AC, Gelbach JB, Miller DL. Bootstrap-based "
    "improvements for inference with clustered errors. Rev Econ Stat. 2008;90(3):414-427.",
    "Koch, 1972": "Koch GG. The use of non-parametric methods in the statistical analysis of the "
    "two-period change-over design. Biometrics. 1972;28(2):577-584.",
    "Maris and Oostenveld, 2007": "Maris E, Oostenveld R. Nonparametric statistical testing of "
    "EEG- and MEG-data. J Neurosci Methods. 2007;164(1):177-190.",
    "Schuirmann, 1987": "Schuirmann DJ. A comparison of the two one-sided tests procedure and the "
    "power approach for assessing the equivalence of average bioavailability. J Pharmacokinet "
    "Biopharm. 1987;15(6):657-680.",
    "Westfall and Young, 1993": "Westfall PH, Young SS. Resampling-Based Multiple Testing: "
    "Examples and Methods for p-Value Adjustment. New York: Wiley; 1993.",
    "Xiao et al., 2016": "Xiao L, Zipunnikov V, Ruppert D, Crainiceanu C. Fast covariance "
    "estimation for high-dimensional functional data. Stat Comput. 2016;26:409-421.",
    "Yao, Müller and Wang, 2005": "Yao F, Müller HG, Wang JL. Functional data analysis for sparse "
    "longitudinal data. J Am Stat Assoc. 2005;100(470):577-590.",
}


def methods_paragraph(pictures: Sequence[Picture], settings: InferenceSettings) -> str:
    """Each sentence once, however many analyses it is true of."""
    tests = [test for picture in pictures for test in picture.comparisons]
    firsts = [picture.comparisons[0] for picture in pictures]
    drawn = any(
        result.p_method == "monte-carlo" for picture in pictures for result in picture.results
    )
    seed = f", with seed {settings.seed}" if drawn else ""
    sentences = [
        *(f"Preparation: {steps}." for _, steps in preparation_facts(firsts)),
        _left_out(firsts),
        _imputing(firsts),
        *(_summaries(firsts) if firsts[0].summary else _smoothing(tests)),
        *(words_of(test).setting for test in firsts),
        *_all_testing(tests, settings),
        _doubt(tests, "The error rate of the tests"),
        "The methods were not adjusted for one another." if len(settings.methods) > 1 else "",
        *(sentence for test in firsts for sentence in _effect(test)),
        *_locating([picture.location for picture in pictures if picture.location]),
        _level(firsts),
        _adjustment(firsts),
        f"Analyses used pairfn {__version__}{seed}.",
    ]
    return " ".join(dict.fromkeys(filter(None, sentences)))


def _left_out(tests: Sequence[Comparison]) -> str:
    if not (most := max(len(test.dropped_subjects) for test in tests)):
        return ""
    count = f"n = {most}" if len(tests) == 1 else f"at most {most} in any analysis"
    return f"Subjects whose curves did not allow the comparison were left out ({count})."


def _imputing(tests: Sequence[Comparison]) -> str:
    if not any(test.preparation.n_imputed for test in tests):
        return ""
    return (
        "Missing values were imputed at each time in turn, by regression on the design, the "
        "curve's last value and the mean of its earlier ones, and the analyses used working curves "
        f"that carry the uncertainty of that ({OURS}). This assumes {AT_RANDOM} (missing at "
        "random)."
    )


def _summaries(tests: Sequence[Comparison]) -> Iterator[str]:
    has_baseline = tests[0].preparation.baseline is not None
    definitions = dict.fromkeys(
        f"by {SUMMARIES[test.summary].defined(has_baseline)}" for test in tests if test.summary
    )
    spans = in_words(dict.fromkeys(map(phrases.summary_span, tests)), "or")
    kind = "working" if tests[0].preparation.n_imputed else "observed"
    yield f"Each {kind} curve was summarised {spans}, unsmoothed, {in_words(definitions)}."
    for test in tests:
        is_slope = SUMMARIES[test.summary or ""].unit == "rate"
        if missing := _missing(tests):
            how = (
                "A slope was fitted to a curve's observed values"
                if is_slope
                else "Gaps inside a curve were bridged linearly"
            )
            yield f"{how} ({missing} of the values were missing)."
        if any(notice.code == "short-curves" for notice in test.warnings):
            lacking = "had fewer than 3 values" if is_slope else "lacked the first or the last time"
            yield f"Curves that {lacking} were left out."


def _smoothing(tests: Sequence[Comparison]) -> Iterator[str]:
    smoothed = [test for test in tests if test.smoothing.method != "none"]
    if not smoothed:
        yield "The curves were not smoothed."
        if missing := _missing(tests):
            yield f"{upper_first(missing)} of the values were missing."
        return
    fitted = [test.smoothing for test in smoothed]
    used = (
        text
        for name, text in _SMOOTHERS.items()
        if any(name in smoothing.method for smoothing in fitted)
    )
    apart = " in all, each outcome being smoothed apart" if tests[0].outcomes else ""
    some = any(test.smoothing.method == "none" and METHODS[test.method].smoothed for test in tests)
    yield (
        f"{'Where there were enough times, the' if some else 'The'} curves of an analysis were "
        "smoothed together, blind to the labels being compared, by functional principal component "
        f"analysis with {' or '.join(used)}, keeping {phrases.components_kept(fitted)}{apart}."
    )
    if missing := _missing(smoothed):
        yield f"The fit filled in the missing values ({missing} of all)."


def _missing(tests: Sequence[Comparison]) -> str:
    """The share that the summaries or the smoothing had to deal with."""
    shares = {0 if test.preparation.n_imputed else test.missing_fraction for test in tests}
    if not any(shares):
        return ""
    return f"{'up to ' if len(shares) > 1 else ''}{phrases.share_text(max(shares))}"


def _all_testing(tests: Sequence[Comparison], settings: InferenceSettings) -> Iterator[str]:
    """The terms of a model that were tested alike share their sentences."""
    alike: dict[tuple[str, str], list[Words]] = {}
    for test in tests:
        words = words_of(test)
        key = ("" if test.term else words.comparison, " ".join(_testing(test, settings)))
        alike.setdefault(key, []).append(words)
    for (_, how), each in alike.items():
        yield f"{each[0].comparison_with(each)} {how}"


def _testing(test: Comparison, settings: InferenceSettings) -> Iterator[str]:
    words = words_of(test)
    if described := METHODS[test.method].described:
        of_curves, of_summaries = described
        name = f"{of_summaries if test.summary else of_curves.format(words.values)} ({OURS})"
    else:
        name = words.test_method(test)
    weighted = f", weighted by elapsed time ({OURS})" if test._weighs_time else ""
    yield f"by {name}{weighted}."
    yield f"{_p(test, settings)}, and assumes {verdicts.assumptions(test)}."
    if test.period_effect and test.preparation.n_imputed is not None:
        yield "The period effect was tested by the jackknife's two-sided t."
    elif test.period_effect:
        ranked = "time averages" if METHODS[test.method].score == "integral" else "double ranks"
        scores = "" if test.summary else f" of {ranked}"
        yield f"The period effect was tested by a two-sided rank-sum test{scores}."


def _p(test: Comparison, settings: InferenceSettings) -> str:
    whose = f"The p-value of {test.method}" if len(settings.methods) > 1 else "The p-value"
    draws = "shuffles" if test.resampling == "shuffles" else "sign flips"
    used = (
        f"{settings.flips:,} random {draws}" if test.p_method == "monte-carlo" else f"all {draws}"
    )
    if test.resampling == "wild-bootstrap":
        return f"{whose} is approximate, from {_BOOTSTRAP} over {used} of whole subjects"
    if test.p_method == "monte-carlo":
        return f"{whose} comes from {used}"
    return f"{whose} is {verdicts.exactness(test)}"


def _doubt(results: Sequence[Comparison | Location], what: str) -> str:
    reasons = caveats(results)
    return f"{what} is not assured here, because {reasons}." if reasons else ""


def _effect(test: Comparison) -> Iterator[str]:
    words = words_of(test)
    if test.effect.estimate is not None:
        yield from words.estimation(test.effect)
    if test.effect_span:
        yield (
            "The effect leaves out the times at which a compared group had fewer than 3 subjects, "
            "and fewer than half of its own."
        )
    if test.effect.widened:
        yield (
            "Where the smaller group varied clearly more, the interval was widened to allow for "
            "that (Brunner and Munzel, 2000)."
        )
    if test.effect.ratio is not None:
        yield "Effects on the log scale are given as ratios."
    if found := test.equivalence:
        yield (
            f"Equivalence within {margins.margin_text(test, found)} was tested by the two "
            "one-sided tests that correspond to that interval (Schuirmann, 1987)."
        )
    if test.effect.cohen_d is not None:
        yield f"Cohen's d divides the mean effect by {words.deviation}."


def _locating(found: Sequence[Location]) -> Iterator[str]:
    if not found:
        return
    used = " or ".join(dict.fromkeys(map(locations.reference_used, found)))
    regions = regions_of(found[0].method)
    method = regions.described
    approximate = any(location.resampling != "sign-flips" for location in found)
    if any(location.resampling == "wild-bootstrap" for location in found):
        used += f" of whole subjects, as in {_BOOTSTRAP}"
    if regions.controls and not caveats(found):
        method += f", which {'approximately ' if approximate else ''}controls {regions.controls}"
    values = words_of(found[0]).values
    over = f", over {used}," if any(location.resampling for location in found) else ""
    yield f"Differences were located in the {values}{over} by {method}."
    yield regions.limit
    yield _doubt(found, "Its error rate")
    yield "The regions' p-values were not adjusted for the test of the whole curves."
    if len(found) > 1:
        yield {
            "holm": "They were multiplied by the number of analyses in their family.",
            "bh": "They were multiplied by the number of analyses in their family, over the "
            "number of those that passed.",
            "none": "Nor were they adjusted across analyses.",
        }[found[0].adjust]


def _level(tests: Sequence[Comparison]) -> str:
    side = verdicts.side_asked(tests[0])
    tails = f"one-sided ({side}), " if side else "two-sided, "
    directed = any(words_of(test).directed for test in tests)
    return f"Tests were {tails if directed else ''}at alpha = {tests[0].alpha:g}."


def _adjustment(analyses: Sequence[Comparison]) -> str:
    if len(analyses) == 1:
        return ""
    if (how := analyses[0].adjust) == "none":
        return f"P-values were not adjusted for the {len(analyses)} analyses."
    method = f"the {phrases.ADJUSTMENTS[how]} method"
    return f"Each test's p-values were adjusted by {method} over {phrases.family(analyses)}."


def references(paragraph: str) -> list[str]:
    return sorted(work for citation, work in _WORKS.items() if citation in paragraph)
