"""A methods paragraph that is true of one call, to paste into a paper."""

from collections.abc import Sequence

from pairfn_cli import __version__
from pairfn_cli.common.notices import counted
from pairfn_cli.common.settings import InferenceSettings
from pairfn_cli.reporting import locations, phrases, questions
from pairfn_cli.results import Comparison, Location
from pairfn_cli.results.picture import Picture

REFERENCE = "Meyer MJ. Sign and signed rank tests for paired functions."
_OURS = "an extension in pairfn"
_AFTER_MEYER = "pairfn's extension of Meyer's signed doubly ranked test"
_SMOOTHERS = {
    "face": "fast covariance estimation (FACE; Xiao et al., 2016)",
    "sc": "a smoothed covariance (Yao, Müller and Wang, 2005)",
}
_PAPER_TESTS = {
    "sdrt": "the signed doubly ranked test",
    "fst-int": "the functional sign test of each difference curve's integral",
    "fst-suff": "the functional sign test of each difference curve's sum of signs",
}
_OWN_TESTS = {
    "omnibus": "an omnibus test that takes the least p-value of a doubly ranked, a squared-rank "
    "and a max-t statistic",
    "scan": "a multiscale scan of the observed values",
}
_RANK_TESTS = {
    "R": "Wilcoxon's rank-sum test",
    "V": "van Elteren's stratified rank test",
    "H": "the Kruskal-Wallis test",
    "F": "Friedman's test",
}
_LOCATORS = {
    "max-t": f"step-down max-t (Westfall and Young; {_OURS}), which controls the family-wise "
    "error over all times",
    "scan": f"a multiscale scan over windows of time ({_OURS}), which controls the family-wise "
    "chance of a region that holds no real difference; a region's edges are estimates",
    "cluster": f"a cluster permutation test (Maris and Oostenveld, 2007; {_OURS}), which does not "
    "test a cluster's extent",
}
_SIDES = {"greater": "one-sided (higher)", "less": "one-sided (lower)", "two-sided": "two-sided"}


def methods_paragraph(pictures: Sequence[Picture], settings: InferenceSettings) -> str:
    """Each sentence once, however many analyses it is true of."""
    tests = [test for picture in pictures for test in picture.comparisons]
    firsts = [picture.comparisons[0] for picture in pictures]
    drawn = any(one.p_method == "monte-carlo" for picture in pictures for one in picture.results)
    sided = f"{_SIDES[settings.alternative]}, " * any(map(questions.has_direction, firsts))
    sentences = [
        *(f"Preparation: {steps}." for _, steps in phrases.preparation_facts(firsts)),
        _left_out(firsts),
        _smoothing(tests),
        *(f"{_comparison(test)} by {_test(test)}, with {_p(test, settings)}." for test in tests),
        *map(_effect, firsts),
        _locating([picture.location for picture in pictures]),
        f"Tests were {sided}at alpha = {settings.alpha:g}.",
        _adjustment(firsts),
        f"Analyses used pairfn {__version__}{f', with seed {settings.seed}' * drawn}.",
    ]
    return " ".join(dict.fromkeys(filter(None, sentences)))


def _left_out(tests: Sequence[Comparison]) -> str:
    most = max(len(test.dropped_subjects) for test in tests)
    count = f"n = {most}" if len(tests) == 1 else f"at most {most} in any analysis"
    return f"Subjects whose curves did not allow the comparison were left out ({count})." * (
        most > 0
    )


def _smoothing(tests: Sequence[Comparison]) -> str:
    fitted = [test.smoothing for test in tests if test.smoothing.method != "none"]
    if not fitted:
        return "The curves were not smoothed."
    used = (text for name, text in _SMOOTHERS.items() if any(name in one.method for one in fitted))
    fewest, most = (pick(one.n_components or 0 for one in fitted) for pick in (min, max))
    kept = f"{fewest} to " * (fewest < most) + counted(most, "component")
    kept += " in all, each outcome being smoothed apart" * bool(tests[0].outcomes)
    some = any(test.smoothing.method == "none" and test.method != "scan" for test in tests)
    return (
        f"{'Where there were enough times, the' if some else 'The'} curves of an analysis were "
        "smoothed together, blind to the labels being compared, by functional principal component "
        f"analysis with {' or '.join(used)}, keeping {kept}."
    )


def _comparison(test: Comparison) -> str:
    design = test.design
    if design.kind == "one-sample":
        assumed = "assuming symmetry about it under the null hypothesis"
        return f"The curves were compared with {design.against:g}, {assumed},"
    if design.kind == "crossover":
        return (
            "To allow for the period, and assuming no carry-over, the orders of the crossover were "
            "compared on the later minus the earlier period (Koch, 1972)"
        )
    if design.kind == "groups":
        curve = "curve" if test.control is None else "difference curve"
        return f"The levels of {design.column} were compared on each subject's {curve}"
    if design.kind == "overall":
        allowing = " allowing for the period and assuming no carry-over," * bool(design.sizes)
        return f"The conditions were compared all at once, within subjects,{allowing}"
    return "Conditions were compared in pairs, within subjects,"


def _test(test: Comparison) -> str:
    kind, letter = test.design.kind, questions.test_name(test)[1]
    if test.method in _OWN_TESTS:
        name = (
            f"{_OWN_TESTS[test.method]}{' of all outcomes jointly' * bool(test.outcomes)} ({_OURS})"
        )
    elif test.outcomes:
        name = f"a Hotelling-type statistic of the outcomes' double ranks ({_AFTER_MEYER})"
    elif letter == "Q":
        name = f"a test of the double ranks of all pairwise differences ({_AFTER_MEYER})"
    elif letter in _RANK_TESTS:
        scores = {"sdrt": f"double ranks ({_AFTER_MEYER})"}.get(
            test.method, f"time averages ({_OURS})"
        )
        name = f"{_RANK_TESTS[letter]} of {scores}"
    else:
        form = f"; its one-sample form is {_OURS}" * (kind == "one-sample")
        name = f"{_PAPER_TESTS[test.method]} (Meyer{form})"
    by_time = test.weight == "time" and test.method not in ("fst-int", "scan")
    return name + f", weighted by elapsed time ({_OURS})" * by_time


def _p(test: Comparison, settings: InferenceSettings) -> str:
    noun = "sign flips" if test.design.kind in ("paired", "one-sample") else "shuffles"
    return {
        "exact": "an exact p-value",
        "approximate": "a p-value from the normal approximation",
        "monte-carlo": f"a p-value from {settings.flips:,} random {noun}",
    }[test.p_method]


def _effect(test: Comparison) -> str:
    shifts = {
        "groups": "shift between the groups",
        "crossover": "shift between the orders, halved,",
    }
    shift = shifts.get(test.design.kind)
    return (
        f"The effect is the Hodges-Lehmann {f'{shift} in' if shift else 'estimate of'} the "
        f"observed time averages, with its {test.effect.level * 100:g}% "
        f"{'rank-sum' if shift else 'signed-rank'} interval."
    ) * (test.effect.estimate is not None)


def _locating(found: Sequence[Location]) -> str:
    used = " or ".join(dict.fromkeys(map(locations.relabellings, found)))
    how = _LOCATORS[found[0].method]
    apart = " The regions' p-values were not adjusted across analyses." * (len(found) > 1)
    return f"Differences were located in the observed values, over {used}, by {how}.{apart}"


def _adjustment(analyses: Sequence[Comparison]) -> str:
    if len(analyses) == 1:
        return ""
    if (how := analyses[0].adjust) == "none":
        return f"P-values were not adjusted for the {len(analyses)} analyses."
    method = f"the {phrases.ADJUSTMENTS[how]} method"
    return f"Each test's p-values were adjusted by {method} over {phrases.family(analyses)}."
