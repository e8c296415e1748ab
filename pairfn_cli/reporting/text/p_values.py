"""Name each test and its statistic, and say what its p-value rests on."""

from collections.abc import Mapping, Sequence

from pairfn_cli.common.wording import in_words, some_in_words
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.text.formatting import with_degrees
from pairfn_cli.reporting.text.verdicts import side_asked
from pairfn_cli.results.quantity import MISSING_AT_RANDOM
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.methods import METHODS

Result = Comparison | Location


def test_name(test: Comparison) -> tuple[str, str]:
    """Return what the method is called in this design, and the letter of its statistic.

    The statistic of the scan and the omnibus test is a least p-value, which would pass for theirs.
    So they have no letter, and it is not shown.
    """
    method = METHODS[test.method]
    if method.from_paper:
        return words_of(test).test_name(test)
    if method.classical:
        return method.title, "t" if test.df is None else "F"
    return test._quantity.choose(method.title, "permutation test"), ""


def statistic_decimals(numbers: Sequence[float]) -> int:
    """Sums of ranks are whole numbers or halves, and are shown exactly."""
    if all(number % 1 == 0 for number in numbers):
        return 0
    return 1 if all(2 * number % 1 == 0 for number in numbers) else 2


def decimals_by_letter(tests: Sequence[Comparison]) -> dict[str, int]:
    """Return the decimals with which a table shows each kind of statistic."""
    numbers: dict[str, list[float]] = {}
    for test in tests:
        numbers.setdefault(test_name(test)[1], []).append(test.statistic)
    return {letter: statistic_decimals(alike) for letter, alike in numbers.items()} | {
        "t": 2,
        "F": 2,
    }


def statistic(test: Comparison, decimals: Mapping[str, int] | None = None) -> str:
    """Write, for example, 'W = 495', or nothing if the statistic is not shown."""
    letter = test_name(test)[1]
    decimals = decimals or decimals_by_letter([test])
    return f"{letter} = {test.statistic:.{decimals[letter]}f}" if letter else ""


def statistic_in_sentence(test: Comparison) -> str:
    """Write the statistic with any degrees of freedom, as in 't(4) = 6.83' or 'W = 495'."""
    if test.df_error is None:
        return statistic(test)
    return with_degrees(test.statistic, test.df, test.df_error)


def assumptions(result: Result) -> str:
    words = words_of(result)
    if result._classical:
        design = result.design
        has_groups = design.sizes or any(
            one.varies == "between" and one.levels for one in design.variables
        )
        assumed = [*words.standing_assumptions, "normal errors"]
        assumed += ["equal spread in the groups"] if has_groups else []
        has_gaps = METHODS[result.method].models_gaps
        return in_words(assumed) + (f", and {MISSING_AT_RANDOM}" if has_gaps else "")
    if result.resampling in ("sign-flips", "shuffles"):
        return f"{in_words(words.standing_assumptions)}, and that with no effect {words.assumption}"
    return in_words(words.standing_assumptions)


def exactness(result: Result) -> str:
    if result._classical:
        return "from the t or F distribution"
    if result.resampling is None:
        return "from the t distribution"
    if result.resampling == "wild-bootstrap":
        return "approximate (a wild bootstrap)"
    return {
        "exact": "exact",
        "approximate": "a normal approximation",
        "monte-carlo": "exact apart from Monte Carlo error",
    }[result.p_method]


def rests_on_t(result: Result) -> bool:
    regions = METHODS[result.method].regions
    return bool(regions and regions.uses_t and result.resampling is None)


def basis(results: Sequence[Result]) -> str:
    """Say whether each p-value is exact, what it assumes, and at what level it is judged."""
    kinds: dict[tuple[str, str], list[Result]] = {}
    for result in results:
        if result.resampling or rests_on_t(result):  # results of the first releases do not say
            kinds.setdefault((exactness(result), assumptions(result)), []).append(result)
    sentences = []
    for (how, assumed), alike in kinds.items():
        whose = f" of {named(alike, results)}" if len(kinds) > 1 else ""
        if len(alike) > 1:
            sentences.append(f"The p-values{whose} are {how}. They assume {assumed}.")
        else:
            sentences.append(f"The p-value{whose} is {how}. It assumes {assumed}.")
    sentences += dict.fromkeys(result._quantity.assumption for result in results)
    first = results[0]
    side = side_asked(first)
    level = f"Alpha is {first.alpha:g}."
    if any(words_of(result).directed for result in results):
        tails = f"one-sided ({side})" if side else "two-sided"
        level = f"Tests are {tails}, and alpha is {first.alpha:g}."
    return " ".join([*filter(None, sentences), level])


def named(alike: Sequence[Result], results: Sequence[Result]) -> str:
    """Name some of the results by their methods, if that tells them from the others."""
    methods = dict.fromkeys(result.method for result in alike)
    if sum(result.method in methods for result in results) == len(alike):
        return in_words(methods)
    if sum(result.design.pairwise == alike[0].design.pairwise for result in results) == len(alike):
        return "the pairwise comparisons" if alike[0].design.pairwise else "the overall test"
    return some_in_words(list(dict.fromkeys(words_of(result).name for result in alike)), 8)
