"""Notes on options that did nothing in a call."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from pairfn_cli.common.wording import idle_note
from pairfn_cli.design.case import identity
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
    given = {name for settings in (reading, *others) for name in settings.changed()}
    reasons = dict(_reasons(results, given)) if results else {}
    return tuple(idle_note(name, reason) for name, reason in reasons.items() if name in given)


def idle_in_describing(cells: Sequence["Description"], reading: InputSettings) -> tuple[str, ...]:
    from pairfn_cli.settings.describing import ONLY_COMPARE

    reasons = dict.fromkeys(ONLY_COMPARE, "describe compares nothing, and gives every cell")
    reasons |= _idle_steps([cell.preparation for cell in cells], "") if cells else {}
    given = reading.changed()
    return tuple(idle_note(name, reason) for name, reason in reasons.items() if name in given)


def _idle_steps(done: Sequence[Preparation], imputing_also: str) -> dict[str, str]:
    reasons = {}
    if not any(preparation.n_imputed for preparation in done):
        reasons["impute"] = f"no value of these times is missing{imputing_also}"
    if not any(preparation.duplicates for preparation in done):
        reasons["duplicates"] = "no curve is repeated"
    return reasons


def _reasons(
    results: Sequence[Comparison | Location], given: set[str]
) -> Iterator[tuple[str, str]]:
    """Options that cannot have mattered to these results, and why."""
    tests = [result for result in results if isinstance(result, Comparison)]
    smoothers = "+".join(test.smoothing.method for test in tests).replace("none", "").strip("+")
    if not smoothers:
        yield from (
            (name, "nothing was smoothed") for name in ("pve", "components", "knots", "basis")
        )
        if not any(METHODS[test.method].smoothed and not test.summary for test in tests):
            yield "smooth", "this test always uses the observed values"
    else:
        if "components" in given:
            yield "pve", "--components says how many to keep"
        if "face" not in smoothers:
            yield "knots", "it is for FACE, and SC was used"
        if "sc" not in smoothers:
            yield "basis", "it is for SC, and FACE was used"
    if not any(test._weighs_time for test in tests):
        yield "weight", "it weights ranks and signs over time, and no test of this call has any"
    if all(result.p_method != "monte-carlo" for result in results):
        yield "seed", "no p-value was drawn at random"
    if len(tests) == len(results) and all(map(_has_own_distribution, tests)):
        yield "flips", "no test of this call needs flips or shuffles"
    if len(set(map(identity, results))) == 1:
        yield "adjust", "there is only one analysis"
    contrasts = {(result.control, result.treatment) for result in results}
    # --all-pairs takes the conditions in natural order, which may put a placebo second.
    in_usual_order = fold(results[0].treatment or "") not in CONTROL_NAMES
    if "between" in given and len(contrasts) == 1:
        if not any(result.design.pairwise for result in results):
            yield "all_pairs", "there is only one pair of groups"
            yield "overall", "--between asks whether any of the groups differ already"
    elif len(contrasts) == 1 and in_usual_order and given.isdisjoint({"overall", "treatment"}):
        yield "all_pairs", "there is only one pair of conditions"
    if "between" not in given and all(result.control for result in results):
        yield "overall", "with a covariate and two conditions, it is the test of their difference"
    if not any(result.equivalence for result in results):
        yield "margin", "no result has one effect to set against it"
    done = [result.preparation for result in results]
    yield from _idle_steps(done, ". It only chose the scan and the mean").items()


def _has_own_distribution(test: Comparison) -> bool:
    """Sums of ranks or signs have one. Other statistics are centred on 0, or have no direction."""
    return test.p_method != "monte-carlo" and (bool(test.null_mean) or test.n_zero == test.n_pairs)
