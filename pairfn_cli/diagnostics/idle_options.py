"""Notes on options that did nothing in a call."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from pairfn_cli.common.wording import idle_note
from pairfn_cli.design.case import family_of, identity
from pairfn_cli.reading.labels import CONTROL_NAMES, fold
from pairfn_cli.results.records import Comparison, Location, Preparation
from pairfn_cli.settings.methods import METHODS
from pairfn_cli.settings.options import Options
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    from pairfn_cli.results.descriptions import Description


def idle_options(
    results: Sequence[Comparison | Location], reading: InputSettings, *others: Options
) -> tuple[str, ...]:
    """Return a note for each option that was given to a test and had no effect."""
    given = {name for settings in (reading, *others) for name in settings.changed()}
    reasons = dict(_reasons(results, given)) if results else {}
    return tuple(idle_note(name, reason) for name, reason in reasons.items() if name in given)


def idle_in_describing(cells: Sequence["Description"], reading: InputSettings) -> tuple[str, ...]:
    """Return a note for each option that was given to `describe` and had no effect."""
    from pairfn_cli.settings.describing import ONLY_COMPARE

    reasons = dict.fromkeys(
        ONLY_COMPARE, "describe makes no comparison, and shows every group and condition"
    )
    reasons |= _idle_steps([cell.preparation for cell in cells], "") if cells else {}
    given = reading.changed()
    return tuple(idle_note(name, reason) for name, reason in reasons.items() if name in given)


def _idle_steps(preparations: Sequence[Preparation], imputing_also: str) -> dict[str, str]:
    reasons = {}
    if not any(preparation.n_imputed for preparation in preparations):
        reasons["impute"] = f"no value is missing at the times analysed{imputing_also}"
    if not any(preparation.duplicates for preparation in preparations):
        reasons["duplicates"] = "no curve is repeated"
    return reasons


def _reasons(
    results: Sequence[Comparison | Location], given: set[str]
) -> Iterator[tuple[str, str]]:
    """Yield each option that cannot have mattered to these results, and the reason."""
    tests = [result for result in results if isinstance(result, Comparison)]
    yield from _idle_smoothing(tests, given)
    yield from _idle_inference(results, tests)
    yield from _idle_contrasts(results, given)
    if not any(result.equivalence for result in results):
        yield "margin", "no result has a single effect to compare with the margin"
    preparations = [result.preparation for result in results]
    yield from _idle_steps(preparations, ". It only chose the scan and the mean").items()


def _idle_smoothing(tests: Sequence[Comparison], given: set[str]) -> Iterator[tuple[str, str]]:
    # A test whose curves were fitted in several ways joins the smoothers' names with +.
    smoothers = {name for test in tests for name in test.smoothing.method.split("+")} - {"none"}
    if not smoothers:
        yield from (
            (name, "nothing was smoothed") for name in ("pve", "components", "knots", "basis")
        )
        if not any(
            METHODS[test.method].smoothed and test._quantity.can_be_smoothed for test in tests
        ):
            yield "smooth", "this test always uses the observed values"
    else:
        if "components" in given:
            yield "pve", "--components already sets the number of components"
        if "face" not in smoothers:
            yield "knots", "it applies to --smooth face, and --smooth sc was used"
        if "sc" not in smoothers:
            yield "basis", "it applies to --smooth sc, and --smooth face was used"


def _idle_inference(
    results: Sequence[Comparison | Location], tests: Sequence[Comparison]
) -> Iterator[tuple[str, str]]:
    if not any(test._weighs_time for test in tests):
        yield "weight", "none of these tests averages ranks or signs over time"
    if all(result.p_method != "monte-carlo" for result in results):
        yield "seed", "no p-value was calculated from random permutations"
    resampled = [result for result in results if not result._classical]
    if all(isinstance(test, Comparison) and _has_own_distribution(test) for test in resampled):
        yield "flips", "none of these tests needs permutations"
    if len(set(map(identity, results))) == 1:
        yield "adjust", "there is only one analysis"
    elif len(set(map(family_of, results))) == len(results) and not resampled:
        yield "adjust", "the terms of one model are not adjusted for one another"


def _idle_contrasts(
    results: Sequence[Comparison | Location], given: set[str]
) -> Iterator[tuple[str, str]]:
    contrasts = {(result.control, result.treatment) for result in results}
    # --all-pairs takes the conditions in natural order, which may put a placebo second.
    in_usual_order = fold(results[0].treatment or "") not in CONTROL_NAMES
    if "between" in given and len(contrasts) == 1:
        if not any(result.design.pairwise for result in results):
            yield "all_pairs", "there is only one pair of groups"
            yield "overall", "--between already asks whether any of the groups differ"
    elif len(contrasts) == 1 and in_usual_order and given.isdisjoint({"overall", "treatment"}):
        yield "all_pairs", "there is only one pair of conditions"
    if "between" not in given and all(result.control for result in results):
        yield (
            "overall",
            "with a covariate and two conditions, the overall test is the test of their difference",
        )


def _has_own_distribution(test: Comparison) -> bool:
    """Decide whether p came from the known distribution of a sum of ranks or signs."""
    return test.p_method != "monte-carlo" and (bool(test.null_mean) or test.n_zero == test.n_pairs)
