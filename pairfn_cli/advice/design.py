"""Which design do the columns bear out? Nothing is suggested on one kind of evidence alone."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from pairfn_cli.advice.advice import Advice
from pairfn_cli.advice.columns import by_cdisc
from pairfn_cli.advice.patterns import are_conditions
from pairfn_cli.advice.survey import ColumnProfile
from pairfn_cli.common.arrays import Ints, crossed, n_codes
from pairfn_cli.reading.layouts.stems import find_stems
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.roles import (
    ATTRIBUTE,
    COUNTER,
    MEASURED,
    PERIOD,
    column_key,
    describes_design,
    name_suggests,
)
from pairfn_cli.reading.row_flags import is_flag, sound_level
from pairfn_cli.reading.structure import Structure, Variation
from pairfn_cli.settings.formula import as_factor
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import Filter

_MOST_LEVELS = 8
_MOST_FACTORS = 3
_ARM = re.compile(
    "(study|treatment|trt|dose)?(group|grp|arm)|cohort|therapy|regimen|drug|diet|treat(ed)?"
)
_COUNTED = re.compile(r"(trial|rep|run|block|stride)\W?\d+", re.IGNORECASE)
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


@dataclass(frozen=True)
class Evidence:
    """How the columns beside the subject, the time and the outcomes vary."""

    structure: Structure
    columns: Sequence[ColumnProfile]
    variation: Mapping[str, Variation]

    @classmethod
    def of(cls, table: Observations, settings: InputSettings) -> "Evidence":
        rows = table.kept
        structure = table.structure(table.kept)
        stems = (
            find_stems(dict(enumerate(table.spare_names)), {}, set())
            if table.times_in_names
            else {}
        )
        others = {
            table.spare_names[i] for family in stems.values() if len(family) > 2 for i in family
        }
        wanted = [name for name in table.spare_names if name and name not in others][:60]
        labels = [
            table.condition,
            *table.design.values(),
            *table.groups,
            *table.read_spare(wanted.__contains__),
        ]
        columns = [
            ColumnProfile.of_labels(column, rows, settings) for column in labels if column.column
        ]
        return cls(
            structure,
            columns,
            {column.name: structure.variation(column.codes) for column in columns},
        )

    def at_one_level(self, split: ColumnProfile) -> "Evidence":
        """What one analysis of --by would see."""
        rows = np.flatnonzero(split.codes == np.bincount(split.codes).argmax())
        time = self.structure.time
        structure = Structure(self.structure.subject[rows], None if time is None else time[rows])
        columns = [column.among(rows) for column in self.columns]
        variation = {column.name: structure.variation(column.codes) for column in columns}
        return Evidence(structure, columns, variation)

    def varying(self, variation: Variation) -> list[ColumnProfile]:
        return [column for column in self.columns if self.variation[column.name] == variation]

    def curves(self, *columns: ColumnProfile) -> Ints:
        """A number for each subject's each combination of these."""
        return reduce(crossed, (column.codes for column in columns), self.structure.subject)

    def covariates(self, used: Collection[str]) -> list[str]:
        return [
            column.name
            for column in (*self.varying("between curves"), *self.varying("between subjects"))
            if column.name not in used and not _counts(column) and not describes_design(column.name)
            if column.is_numeric or column.n_levels <= _MOST_LEVELS
        ]


def suggest_design(table: Observations, evidence: Evidence, settings: InputSettings) -> Advice:
    if settings.first_given(*DESIGN_OPTIONS):
        return Advice()
    fixed = {labels.column for labels in table.groups}
    parameter = by_cdisc(evidence.varying("between curves"), "by")
    if parameter and parameter.name not in fixed and _names_measurements(parameter):
        design = _design(table, evidence.at_one_level(parameter), settings)
        return Advice({"by": (*settings.by, parameter.name)}) | design
    for column in evidence.columns:
        if column.name in fixed and evidence.variation[column.name] == "between curves":
            evidence = evidence.at_one_level(column)
    return _design(table, evidence, settings)


def _design(table: Observations, evidence: Evidence, settings: InputSettings) -> Advice:
    fixed = {labels.column for labels in table.groups}
    within = [column for column in evidence.varying("between curves") if column.name not in fixed]
    between = [
        column
        for column in evidence.varying("between subjects")
        if column.name not in fixed and _is_factor(column)
    ]
    factors = _distinct(
        [column for column in within if _is_factor(column) and not _counts(column)], settings
    )
    named = _named(factors, settings)
    if flags := [
        factor for factor in factors if factor is not named and is_flag(factor.name, factor.levels)
    ]:
        return Advice(open={"where": list(map(_keeping_sound, flags))})
    # A measurement of each curve may have few values too, but a subject seldom has them all.
    factors = [
        factor
        for factor in factors
        if factor is named
        or PERIOD.fullmatch(column_key(factor.name))
        or _are_crossed(evidence, [factor])
    ]
    if named is None and any(
        name_suggests(column.name, "condition") > 1 for column in evidence.varying("along a curve")
    ):
        return Advice(open={"condition": [factor.name for factor in factors]})
    arms = _arms(between, settings)
    if measured := [
        factor.name for factor in factors if factor is not named and _names_measurements(factor)
    ]:
        return Advice(
            open={"by" if arms or len(factors) > len(measured) else "condition": measured}
        )
    periods = [
        factor
        for factor in factors
        if factor is not named and PERIOD.fullmatch(column_key(factor.name))
    ]
    others = [factor for factor in factors if factor not in periods]
    if len(periods) == 1 and (named or len(others) == 1):
        condition = named or others[0]
        if _is_crossover(evidence, condition, periods[0]):
            rest = [
                other
                for other in others
                if other is not condition and not other.follows(evidence.curves(periods[0]))
            ]
            options = {"period": periods[0].name} | _several(condition, settings)
            advice = _with_condition(condition, table) | Advice(options)
            return advice | _rest(evidence, rest, [condition, periods[0]], within)
    crossing = [
        factor
        for factor in factors
        if factor is named or not (named and factor.follows(evidence.curves(named)))
    ]
    if named and (
        orders := [
            factor
            for factor in factors
            if factor not in crossing and _is_crossover(evidence, named, factor)
        ]
    ):
        return _with_condition(named, table) | Advice(
            open={"period": [order.name for order in orders]}
        )
    if len(arms) > 1 or any(
        factor is not named and ATTRIBUTE.fullmatch(column_key(factor.name)) for factor in crossing
    ):
        return Advice(
            open={"between": [factor.name for factor in (*arms, *crossing) if factor is not named]}
        )
    # Levels that just count up, under a name that says nothing, may well number trials.
    unsure = [
        factor
        for factor in crossing
        if factor is not named and factor.counts_up and factor.n_levels > 2
    ]
    if (
        unsure
        or len(crossing) > _MOST_FACTORS
        or (len(crossing) > 1 and not _are_crossed(evidence, crossing))
    ):
        return Advice(
            open={"model" if named else "condition": [factor.name for factor in crossing]}
        )
    if len(crossing) > 1 or (
        arms and crossing and crossing[0].n_levels > 2 and not _picks_levels(settings)
    ):
        terms = sorted([*crossing, *arms], key=lambda factor: factor is not named)
        if settings.first_given("condition", "treatment"):
            return Advice(
                open={"where": [factor.name for factor in crossing if factor is not named]}
            )
        return Advice(
            {"model": " * ".join(as_factor(factor.name, factor.levels) for factor in terms)}
        )
    if not (crossing or arms):
        return _unclear(within, between)
    advice = Advice({"between": arms[0].name} if arms else _several(crossing[0], settings))
    if crossing:
        advice = _with_condition(crossing[0], table) | advice
    return advice | _rest(evidence, [], crossing, within)


def _arms(between: Sequence[ColumnProfile], settings: InputSettings) -> list[ColumnProfile]:
    if standard := by_cdisc(between, "condition"):
        return [standard]
    arms = [
        column
        for column in between
        if _ARM.fullmatch(column_key(column.name)) or name_suggests(column.name, "condition") > 1
    ]
    return _distinct(arms, settings)


def _keeping_sound(flag: ColumnProfile) -> str:
    level = sound_level(flag.name, flag.levels)
    return flag.name if level is None else str(Filter(flag.name, level))


def _unclear(within: Sequence[ColumnProfile], between: Sequence[ColumnProfile]) -> Advice:
    if conditions := [
        column.name for column in within if _is_factor(column) and not _counts(column)
    ]:
        return Advice(open={"condition": conditions})
    if between:
        return Advice(open={"between": [column.name for column in between]})
    slopes = [column.name for column in within if column.is_numeric]
    return Advice(open={"model": slopes} if slopes else {"against": []})


def _is_factor(column: ColumnProfile) -> bool:
    return 2 <= column.n_levels <= _MOST_LEVELS and (column.n_levels < len(column.codes) / 2)


def _counts(column: ColumnProfile) -> bool:
    """Whether it numbers or names trials."""
    return bool(
        COUNTER.fullmatch(column_key(column.name))
        or all(map(_COUNTED.fullmatch, column.levels[:3]))
    )


def _names_measurements(column: ColumnProfile) -> bool:
    """Reshaping a table calls its conditions `variable` too, so their names may overrule."""
    return bool(MEASURED.fullmatch(column_key(column.name))) and not are_conditions(column.levels)


def _distinct(factors: Sequence[ColumnProfile], settings: InputSettings) -> list[ColumnProfile]:
    """Of a column and its codes, only the one with the better name."""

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


def _named(factors: Sequence[ColumnProfile], settings: InputSettings) -> ColumnProfile | None:
    """The one that the call, or its name, makes the condition."""
    merits = [
        4 if _is_given(factor, settings) else name_suggests(factor.name, "condition")
        for factor in factors
    ]
    best = max(merits, default=0)
    if best < 4 and (standard := by_cdisc(factors, "condition")):
        return standard
    return factors[merits.index(best)] if best and merits.count(best) == 1 else None


def _with_condition(condition: ColumnProfile, table: Observations) -> Advice:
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


def _several(condition: ColumnProfile, settings: InputSettings) -> dict[str, Any]:
    return {"overall": True} if condition.n_levels > 2 and not _picks_levels(settings) else {}


def _is_crossover(evidence: Evidence, condition: ColumnProfile, period: ColumnProfile) -> bool:
    """One condition in each of a subject's periods, and not the same one for all."""
    return condition.follows(evidence.curves(period)) and not condition.follows(period.codes)


def _are_crossed(evidence: Evidence, factors: Sequence[ColumnProfile]) -> bool:
    """Whether every combination occurs, and the subjects have most of them."""
    size = math.prod(factor.size for factor in factors)
    n_subjects = int(np.count_nonzero(np.bincount(evidence.structure.subject)))
    held = n_codes(evidence.curves(*factors)) / n_subjects
    return (
        n_codes(reduce(crossed, (factor.codes for factor in factors))) == size and held > 0.7 * size
    )


def _rest(
    evidence: Evidence,
    factors: Sequence[ColumnProfile],
    used: Sequence[ColumnProfile],
    within: Sequence[ColumnProfile],
) -> Advice:
    """What to do about curves that the design does not tell apart."""
    if factors:
        return Advice(open={"by": [factor.name for factor in factors]})
    curves = evidence.curves(*used)
    telling = [column for column in within if not column.follows(curves)]
    if any(map(_counts, telling)):
        return Advice({"duplicates": "mean"})
    return Advice(open={"covariate": [labels.name for labels in telling]} if telling else {})
