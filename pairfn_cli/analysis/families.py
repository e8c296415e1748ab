"""Adjust p-values over the analyses of one call."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

from pairfn_cli.analysis.equivalence import with_verdicts
from pairfn_cli.common.notices import Log
from pairfn_cli.design.case import Case, family_of
from pairfn_cli.diagnostics.diagnosing import notices
from pairfn_cli.inference.adjust import adjust_p_values
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import Alternative, InferenceSettings

Result = TypeVar("Result", Comparison, Location)
_UNREACHABLE = {"too-few-pairs", "too-few-flips", "no-difference"}


def with_floor(case: Case, result: Result) -> tuple[Result, float]:
    """The result, and the least that its p-value could have been."""
    alternative = cast(Alternative, result.alternative)
    n_zero = result.n_zero if isinstance(result, Comparison) else 0
    floor = case.design.smallest_p(result.method, alternative, n_zero) if result.resampling else 0
    return result, min(floor, result.p_value)


def adjusted(
    results: Sequence[tuple[Result, float]], settings: InferenceSettings
) -> tuple[Result, ...]:
    """Each method's results form one family, and its --overall results another."""
    families: dict[tuple[str, ...], list[int]] = {}
    for position, (result, _) in enumerate(results):
        families.setdefault(family_of(result), []).append(position)
    finished = [result for result, _ in results]
    for members in families.values():
        family: Any = list(_adjusted_family([results[position] for position in members], settings))
        if isinstance(family[0], Comparison):
            family = with_verdicts(family, settings.adjust)
        for position, result in zip(members, family, strict=True):
            finished[position] = result
    return tuple(finished)


def _adjusted_family(
    family: Sequence[tuple[Result, float]], settings: InferenceSettings
) -> Iterator[Result]:
    floors = [floor for _, floor in family]
    least_by_chance = 1 / (settings.flips + 1)
    drawn = [
        max(floor, least_by_chance) if result.p_method == "monte-carlo" else floor
        for result, floor in family
    ]
    columns = ([result.p_value for result, _ in family], floors, drawn)
    p_values, least, least_drawn = (adjust_p_values(column, settings.adjust) for column in columns)
    n_passing = max(sum(p_value <= settings.alpha for p_value in p_values), 1)
    # Holm's steps do not carry over to regions.
    factor = {"holm": len(family), "bh": len(family) / n_passing, "none": 1}[settings.adjust]
    unsmoothed = adjust_p_values([_unsmoothed_p(result) for result, _ in family], settings.adjust)
    for place, (result, _) in enumerate(family):
        if isinstance(result, Comparison) and result.p_unsmoothed is not None:
            result = replace(result, p_unsmoothed_adjusted=unsmoothed[place])
        if isinstance(result, Location) and result.regions:
            regions = (
                replace(region, p_adjusted=min(region.p_value * factor, 1.0))
                for region in result.regions
            )
            result = replace(result, regions=tuple(regions))
        yield _finished(result, p_values[place], len(family), least[place], least_drawn[place])


def _unsmoothed_p(result: Comparison | Location) -> float:
    if isinstance(result, Comparison) and result.p_unsmoothed is not None:
        return result.p_unsmoothed
    return result.p_value


def _finished(
    result: Result, p_value: float, size: int, least: float, least_drawn: float
) -> Result:
    """`least` is the adjusted p if every analysis were as clear as its sample allows."""
    log = Log()
    if size > 1 and _UNREACHABLE.isdisjoint(notice.code for notice in result.warnings):
        if least > result.alpha:
            log.warn("too-few-pairs", "adjusted", size=size, least=least)
        elif least_drawn > result.alpha:
            log.warn("too-few-flips", "adjusted", size=size, least=least_drawn)
    return replace(result, p_adjusted=p_value, warnings=result.warnings + notices(log))
