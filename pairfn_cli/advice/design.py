"""Which design do the columns bear out? Nothing is suggested on one kind of evidence alone."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pairfn_cli.advice.advice import Advice
from pairfn_cli.advice.columns import by_cdisc
from pairfn_cli.advice.evidence import (
    Evidence,
    are_crossed,
    could_be_factor,
    is_crossover,
    labels_trials,
)
from pairfn_cli.advice.names import PLACE
from pairfn_cli.advice.patterns import are_conditions
from pairfn_cli.advice.survey import ColumnProfile
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.roles import (
    ATTRIBUTE,
    MEASURED,
    PERIOD,
    column_key,
    name_suggests,
)
from pairfn_cli.reading.row_flags import is_flag, sound_level
from pairfn_cli.settings.formula import as_factor
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import Filter

_MOST_FACTORS = 3
_ARM = re.compile(
    "(study|treatment|trt|dose)?(group|grp|arm)|cohort|therapy|regimen|drug|diet|treat(ed)?"
)
DESIGN_OPTIONS = (
    "period",
    "between",
    "overall",
    "all_pairs",
    "against",
    "model",
    "covariate",
    "change",
)


def suggest_design(table: Observations, evidence: Evidence, settings: InputSettings) -> Advice:
    """Return the options for the design that the columns show, unless the call gives a design."""
    if settings.first_given(*DESIGN_OPTIONS):
        return Advice()
    by_columns = {labels.column for labels in table.groups}
    parameter = by_cdisc(evidence.varying("between curves"), "by")
    if parameter and parameter.name not in by_columns and _names_measurements(parameter):
        design = _design(table, evidence.at_one_level(parameter), settings)
        return Advice({"by": (*settings.by, parameter.name)}) | design
    for column in evidence.columns:
        if column.name in by_columns and evidence.variation[column.name] == "between curves":
            evidence = evidence.at_one_level(column)
    return _by_place(table, evidence, settings) or _design(table, evidence, settings)


def _by_place(table: Observations, evidence: Evidence, settings: InputSettings) -> Advice | None:
    """Suggest --by for columns such as joint or channel, if each level has a design of its own."""
    places = []
    for name in _names(evidence.varying("between curves")):
        column = next(column for column in evidence.columns if column.name == name)
        is_place = PLACE.fullmatch(column_key(name)) and not are_conditions(column.levels)
        if is_place and column.size > 1 and not _is_given(column, settings):
            places.append(name)
            evidence = evidence.at_one_level(column)
    if not places or "against" in (design := _design(table, evidence, settings)).open:
        return None
    return Advice({"by": (*settings.by, *places)}) | design


@dataclass(frozen=True)
class _Candidates:
    """The columns that could make up a design. Those of --by are not among them."""

    within: list[ColumnProfile]  # all that vary between a subject's curves
    between: list[ColumnProfile]  # factors that vary only between subjects
    factors: list[ColumnProfile]  # those of `within` that could be conditions or periods
    named: ColumnProfile | None  # the factor that the call, or its own name, makes the condition
    arms: list[ColumnProfile]  # those of `between` whose names speak of a treatment

    def unnamed(self, columns: Iterable[ColumnProfile]) -> list[ColumnProfile]:
        """Return the columns other than the named condition."""
        return [column for column in columns if column is not self.named]


def _design(table: Observations, evidence: Evidence, settings: InputSettings) -> Advice:
    """Return the advice of the first rule that applies, for one analysis of the call."""
    found = _find_candidates(table, evidence, settings)
    flags = [
        factor for factor in found.unnamed(found.factors) if is_flag(factor.name, factor.levels)
    ]
    if flags:
        return Advice(open={"where": list(map(_filter_for_flag, flags))})
    # A measurement of each curve may have few values too, but a subject seldom has them all.
    factors = [
        factor
        for factor in found.factors
        if factor is found.named or _is_period(factor) or are_crossed(evidence, [factor])
    ]
    found = replace(found, factors=factors)
    return (
        _ask_for_condition(found, evidence, settings)
        or _suggest_crossover(found, table, evidence, settings)
        or _suggest_factors(found, table, evidence, settings)
    )


def _find_candidates(
    table: Observations, evidence: Evidence, settings: InputSettings
) -> _Candidates:
    by_columns = {labels.column for labels in table.groups}
    within = [
        column for column in evidence.varying("between curves") if column.name not in by_columns
    ]
    between = [
        column
        for column in evidence.varying("between subjects")
        if column.name not in by_columns and could_be_factor(column)
    ]
    factors = _without_recodings(
        [column for column in within if could_be_factor(column) and not labels_trials(column)],
        settings,
    )
    return _Candidates(
        within, between, factors, _named_condition(factors, settings), _arms(between, settings)
    )


def _ask_for_condition(
    found: _Candidates, evidence: Evidence, settings: InputSettings
) -> Advice | None:
    """Leave the condition open, if the names of the columns make it doubtful."""
    along = evidence.varying("along a curve")
    if found.named is None and any(name_suggests(column.name, "condition") > 1 for column in along):
        return Advice(open={} if settings.condition else {"condition": _names(found.factors)})
    measured = list(filter(_names_measurements, found.unnamed(found.factors)))
    if not measured:
        return None
    has_other_factor = found.arms or len(found.factors) > len(measured)
    return Advice(open={"by" if has_other_factor else "condition": _names(measured)})


def _suggest_crossover(
    found: _Candidates, table: Observations, evidence: Evidence, settings: InputSettings
) -> Advice | None:
    """Suggest --period, if one column is named as the period and the data are a crossover."""
    periods = list(filter(_is_period, found.unnamed(found.factors)))
    others = [factor for factor in found.factors if factor not in periods]
    if len(periods) != 1 or not (found.named or len(others) == 1):
        return None
    [period] = periods
    condition = found.named or others[0]
    if not is_crossover(evidence, condition, period):
        return None
    options = {"period": period.name} | _overall_option(condition, settings)
    advice = _with_condition(condition, table) | Advice(options)
    unused = [
        other
        for other in others
        if other is not condition and not other.follows(evidence.curves(period))
    ]
    if unused:
        return advice | Advice(open={"by": _names(unused)})
    return advice | _advise_on_repeats(evidence, [condition, period], found.within)


def _suggest_factors(
    found: _Candidates, table: Observations, evidence: Evidence, settings: InputSettings
) -> Advice:
    """Suggest conditions, groups or a model, where no column is clearly a crossover's period."""
    named = found.named
    arms = found.arms
    # A factor that the subject and the condition settle, as they do a period, crosses nothing.
    crossing = [
        factor
        for factor in found.factors
        if factor is named or not (named and factor.follows(evidence.curves(named)))
    ]
    if named:
        settled = [factor for factor in found.factors if factor not in crossing]
        if periods := [factor for factor in settled if is_crossover(evidence, named, factor)]:
            return _with_condition(named, table) | Advice(open={"period": _names(periods)})
    if question := _ask_about_factors(found, crossing, evidence):
        return question
    if len(crossing) > 1 or (
        arms and crossing and crossing[0].n_levels > 2 and not _picks_levels(settings)
    ):
        if settings.first_given("condition", "treatment"):
            return Advice(open={"where": _names(found.unnamed(crossing))})
        terms = sorted([*crossing, *arms], key=lambda factor: factor is not named)
        return Advice(
            {"model": " * ".join(as_factor(factor.name, factor.levels) for factor in terms)}
        )
    if not (crossing or arms):
        return _ask_for_design(found.within, found.between)
    advice = Advice({"between": arms[0].name} if arms else _overall_option(crossing[0], settings))
    if crossing:
        advice = _with_condition(crossing[0], table) | advice
    return advice | _advise_on_repeats(evidence, crossing, found.within)


def _ask_about_factors(
    found: _Candidates, crossing: Sequence[ColumnProfile], evidence: Evidence
) -> Advice | None:
    """Leave an option open, if the `crossing` factors and the arms make no one clear design."""
    unnamed = found.unnamed(crossing)
    has_attribute = any(ATTRIBUTE.fullmatch(column_key(factor.name)) for factor in unnamed)
    if len(found.arms) > 1 or has_attribute:
        return Advice(open={"between": _names([*found.arms, *unnamed])})
    # Levels that just count up, under a name that says nothing, may well number trials.
    may_be_trials = any(factor.counts_up and factor.n_levels > 2 for factor in unnamed)
    if (
        may_be_trials
        or len(crossing) > _MOST_FACTORS
        or (len(crossing) > 1 and not are_crossed(evidence, crossing))
    ):
        return Advice(open={"model" if found.named else "condition": _names(crossing)})
    return None


def _names(columns: Iterable[ColumnProfile]) -> list[str]:
    return [column.name for column in columns]


def _is_period(column: ColumnProfile) -> bool:
    return bool(PERIOD.fullmatch(column_key(column.name)))


def _arms(between: Sequence[ColumnProfile], settings: InputSettings) -> list[ColumnProfile]:
    """Return the columns whose names say that they assign each subject to a treatment."""
    if standard := by_cdisc(between, "condition"):
        return [standard]
    arms = [
        column
        for column in between
        if _ARM.fullmatch(column_key(column.name)) or name_suggests(column.name, "condition") > 1
    ]
    return _without_recodings(arms, settings)


def _filter_for_flag(flag: ColumnProfile) -> str:
    """Return a --where that keeps a flag's good rows, or only its name if the level is unclear."""
    level = sound_level(flag.name, flag.levels)
    return flag.name if level is None else str(Filter(flag.name, level))


def _ask_for_design(within: Sequence[ColumnProfile], between: Sequence[ColumnProfile]) -> Advice:
    """Leave the likeliest option open, where no column is clearly a condition or a group."""
    if conditions := [
        column.name for column in within if could_be_factor(column) and not labels_trials(column)
    ]:
        return Advice(open={"condition": conditions})
    if between:
        return Advice(open={"between": [column.name for column in between]})
    slopes = [column.name for column in within if column.is_numeric]
    return Advice(open={"model": slopes} if slopes else {"against": []})


def _names_measurements(column: ColumnProfile) -> bool:
    """Whether a column's levels are different measurements, such as analytes.

    Reshaping a table calls its conditions `variable` too, so levels such as placebo overrule the
    column's name.
    """
    return bool(MEASURED.fullmatch(column_key(column.name))) and not are_conditions(column.levels)


def _without_recodings(
    factors: Sequence[ColumnProfile], settings: InputSettings
) -> list[ColumnProfile]:
    """Keep the better named of two columns that make the same split, such as arm and arm_code."""

    standard = by_cdisc(factors, "condition")

    def merit(factor: ColumnProfile) -> tuple[bool, bool, int, bool]:
        return (
            _is_given(factor, settings),
            factor is standard,
            name_suggests(factor.name, "condition"),
            not factor.is_numeric,
        )

    return [
        factor
        for factor in factors
        if not any(
            merit(other) > merit(factor)
            and other.size == factor.size
            and factor.follows(other.codes)
            for other in factors
        )
    ]


def _is_given(column: ColumnProfile, settings: InputSettings) -> bool:
    return column_key(column.name) == column_key(settings.condition or "")


def _named_condition(
    factors: Sequence[ColumnProfile], settings: InputSettings
) -> ColumnProfile | None:
    """Return the factor that the call, or its own name, makes the condition."""
    merits = [
        4 if _is_given(factor, settings) else name_suggests(factor.name, "condition")
        for factor in factors
    ]
    best = max(merits, default=0)
    if best < 4 and (standard := by_cdisc(factors, "condition")):
        return standard
    return factors[merits.index(best)] if best and merits.count(best) == 1 else None


def _with_condition(condition: ColumnProfile, table: Observations) -> Advice:
    """Return --condition for this column, unless the reader would find it unaided."""
    merits = [name_suggests(name, "condition") for name in table.spare_names]
    merit = name_suggests(condition.name, "condition")
    alone = (
        merit > 1
        and sum(other_merit >= merit for other_merit in merits) == 1
        and not table.condition.column
    )
    found = alone or condition.name == table.condition.column
    return Advice({} if found else {"condition": condition.name})


def _picks_levels(settings: InputSettings) -> bool:
    return bool(settings.first_given("control", "treatment"))


def _overall_option(condition: ColumnProfile, settings: InputSettings) -> dict[str, Any]:
    """Return --overall for three or more conditions, unless the call picks among them."""
    return {"overall": True} if condition.n_levels > 2 and not _picks_levels(settings) else {}


def _advise_on_repeats(
    evidence: Evidence,
    used: Sequence[ColumnProfile],
    within: Sequence[ColumnProfile],
) -> Advice:
    """Advise on a subject's curves that the `used` factors do not tell apart."""
    curves = evidence.curves(*used)
    distinguishing = [column for column in within if not column.follows(curves)]
    if any(map(labels_trials, distinguishing)):
        return Advice({"duplicates": "mean"})
    covariates = [column for column in distinguishing if not is_flag(column.name, column.levels)]
    return Advice(open={"covariate": _names(covariates)} if covariates else {})
