"""Copies of results that hold the labels' texts in place of the file's names.

They are only for showing. Numbers, reference levels and the messages of warnings are not touched.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from pairfn_cli.common.units import TimeScale, unit_of, without_unit
from pairfn_cli.curves.summaries import summary_unit
from pairfn_cli.reading.labels import fold
from pairfn_cli.results.cells import Cell
from pairfn_cli.results.descriptions import Description
from pairfn_cli.results.labels import Labels
from pairfn_cli.results.picture import Bundles, CellKey, Drawing, Picture
from pairfn_cli.results.records import (
    Analysis,
    Comparison,
    Contribution,
    DesignSummary,
    Location,
    ModelVariable,
    Preparation,
)
from pairfn_cli.settings.formula import BASELINE
from pairfn_cli.settings.values import Clause, Filter

Result = TypeVar("Result")
Tested = TypeVar("Tested", bound=Analysis)


def relabelled(results: Sequence[Result]) -> tuple[Result, ...]:
    """Return the results as their stored labels show them, and in the labels' order."""
    labels = getattr(results[0], "_labels", None) if results else None
    if labels is None:
        return tuple(results)
    return tuple(relabel(result, labels) for result in _in_order(results, labels))


def relabel(result: Any, labels: Labels) -> Any:
    """Return a copy of one result with the labels applied."""
    match result:
        case Comparison():
            return _comparison(result, labels)
        case Location():
            return _location(result, labels)
        case Description():
            return _description(result, labels)
    return _picture(result, labels)


def column_title(name: str, labels: Labels) -> str:
    """Return a column's text, with the column's unit unless the text has its own."""
    text = labels.column(name)
    return text if unit_of(text) or not unit_of(name) else f"{text} ({unit_of(name)})"


def _own_unit(name: str, labels: Labels) -> str | None:
    """Return the unit that a column's label states, if it has a label."""
    return unit_of(labels.column(name)) if labels.column(name) != name else None


def _in_order(results: Sequence[Any], labels: Labels) -> list[Any]:
    """Sort by file, outcome, group, and then cell or pair of levels. Terms keep their order."""
    abouts = [result.about if isinstance(result, Picture) else result for result in results]
    files = list(dict.fromkeys(about.file for about in abouts))
    one_term = len({getattr(about, "term", None) for about in abouts}) == 1

    def places(at: int) -> tuple[object, ...]:
        about = abouts[at]
        levels = list(about.group.items())
        if isinstance(about, Description):
            levels += about.cell.items()
        elif one_term:
            levels += _sides(about)
        source = files.index(about.file), labels.place_of_column(about.outcome)
        return source, _places(levels, labels)

    return [results[at] for at in sorted(range(len(results)), key=places)]


def _sides(about: Analysis) -> list[tuple[str, str]]:
    """Return the two levels that are compared, each with its column, if there are just two."""
    design = about.design
    sides = [(_column_of_sides(about), side) for side in (about.control, about.treatment) if side]
    if design.kind == "groups" and len(design.sizes) == 2:
        return [*((design.column or "", group) for group in design.sizes), *sides]
    return sides


def _places(levels: Iterable[tuple[str, str]], labels: Labels) -> list[int]:
    return [labels.place_of_level(column, level) for column, level in levels]


def _by_column(levels: Mapping[str, str], labels: Labels) -> dict[str, str]:
    return {
        column_title(column, labels): labels.level(column, level)
        for column, level in levels.items()
    }


def _compared(column: str, levels: Iterable[str], labels: Labels) -> dict[str, str]:
    """Map the levels of a comparison to their texts. The order of two is the effect's sign."""
    names = list(levels)
    if len(names) > 2:
        names.sort(key=lambda name: labels.place_of_level(column, name))
    return {name: labels.level(column, name) for name in names}


def _time(scale: TimeScale, labels: Labels) -> TimeScale:
    name = scale.column or scale.name
    text = labels.time(name)
    if text == name:
        return scale
    if scale.kind == "number":
        scale = replace(scale, unit=unit_of(text) or scale.spoken_unit)
    text = without_unit(text)
    if scale.since:
        return replace(scale, name=f"{text} since {scale.since}", column=text)
    return replace(scale, name=text)


def _unit_of_values(
    outcome: str, usual: str | None, steps: Preparation, labels: Labels
) -> str | None:
    """After --divide-by the values are no longer in the column's unit, whatever its label says."""
    return usual if steps.divide_by else _own_unit(outcome, labels) or usual


def _unit(
    outcome: str,
    of_values: str | None,
    summary: str | None,
    time: TimeScale,
    steps: Preparation,
    labels: Labels,
) -> str | None:
    """Return the unit of a result, which for a summary may hold that of the time."""
    unit = _unit_of_values(outcome, of_values, steps, labels)
    return summary_unit(summary, unit, _time(time, labels), steps.log) if summary else unit


def _as_in_file(typed: str, names: Collection[str]) -> str:
    """Return the name that an option meant, whatever its case, and with or without its unit."""
    alike = (name for name in names if fold(typed) in (fold(name), fold(without_unit(name))))
    return typed if typed in names else next(alike, typed)


def _preparation(steps: Preparation, condition: str, labels: Labels) -> Preparation:
    """These steps hold names as the user typed them, and keep that spelling without a label."""

    def column_text(typed: str) -> str:
        name = _as_in_file(typed, labels.columns)
        return typed if labels.column(name) == name else column_title(name, labels)

    def level_text(typed_column: str, typed: str) -> str:
        column = _as_in_file(typed_column, labels.columns)
        return labels.level(column, _as_in_file(typed, labels.levels.get(column, ())))

    def filter_text(wanted: Filter) -> str:
        level = wanted.level if wanted.compares_numbers else level_text(wanted.column, wanted.level)
        return str(replace(wanted, column=column_text(wanted.column), level=level))

    if steps.where:
        filters = Filter.parse_all(steps.where, "--where")
        steps = replace(steps, where=tuple(map(filter_text, filters)))
    if steps.change:
        change = Clause.parse(steps.change, "--change")
        levels = tuple(level_text(change.column, level) for level in change.levels)
        steps = replace(steps, change=str(Clause(column_text(change.column), levels)))
    if steps.divide_by and steps.divide_by != BASELINE:
        steps = replace(steps, divide_by=column_text(steps.divide_by))
    return replace(
        steps,
        averaged_over=tuple(map(column_text, steps.averaged_over)),
        trials=tuple(
            replace(trials, condition=labels.level(condition, trials.condition))
            for trials in steps.trials
        ),
    )


def _variable(variable: ModelVariable, labels: Labels) -> ModelVariable:
    column = variable.mean_of or variable.name
    title = column_title(column, labels)
    if variable.mean_of:
        name = variable.name if title == column else f"mean({title})"
        variable = replace(variable, name=name, mean_of=title)
    else:
        levels = tuple(_compared(column, variable.levels, labels).values())
        variable = replace(variable, name=title, levels=levels)
    return replace(variable, unit=_own_unit(column, labels) or variable.unit)


def _design(about: Analysis, labels: Labels) -> DesignSummary:
    design = about.design
    condition = about._columns.condition
    column = design.column or ""
    variables = {variable.name: _variable(variable, labels) for variable in design.variables}
    time = about._columns.time

    def part_name(part: str) -> str:
        if part in variables:
            return variables[part].name
        name = time.column or time.name
        return part if labels.time(name) == name else without_unit(labels.time(name))

    sizes = design.sizes
    if design.kind == "groups":
        sizes = {text: sizes[name] for name, text in _compared(column, sizes, labels).items()}
    return replace(
        design,
        conditions=tuple(_compared(condition, design.conditions, labels).values()),
        sizes=sizes,
        column=design.column and column_title(column, labels),
        periods=tuple(labels.level(column, period) for period in design.periods),
        orders=tuple(
            replace(order, conditions=tuple(labels.level(condition, at) for at in order.conditions))
            for order in design.orders
        ),
        terms=tuple(":".join(map(part_name, parts)) for parts in design._parts_of_terms),
        variables=tuple(variables.values()),
        tested=tuple(map(part_name, design.tested)),
    )


def _column_of_sides(about: Analysis) -> str:
    """Return the column whose levels the control and the treatment are."""
    design = about.design
    if about.treatment in design.conditions:
        return about._columns.condition
    return design.tested[0] if design.tested else design.column or about._columns.condition


def _analysis(about: Tested, labels: Labels) -> Tested:
    columns = about._columns
    steps = about.preparation
    design = _design(about, labels)
    sides = _column_of_sides(about)
    outcomes = sorted(columns.outcomes, key=labels.place_of_column)
    terms = dict(zip(about.design.terms, design.terms, strict=True))
    unit = about.unit
    if len(outcomes) == 1:
        unit = _unit(about.outcome, columns.unit, about.summary, columns.time, steps, labels)
    return replace(
        about,
        outcome=" + ".join(column_title(name, labels) for name in outcomes),
        unit=unit,
        group=_by_column(about.group, labels),
        control=about.control and labels.level(sides, about.control),
        treatment=about.treatment and labels.level(sides, about.treatment),
        design=design,
        term=about.term and terms[about.term],
        preparation=_preparation(steps, columns.condition, labels),
        _columns=replace(columns, condition=column_title(columns.condition, labels)),
        _time_unit=_time(columns.time, labels).spoken_unit,
        _labels=None,
    )


def _contributions(parts: Iterable[Contribution], labels: Labels) -> tuple[Contribution, ...]:
    return tuple(replace(part, outcome=column_title(part.outcome, labels)) for part in parts)


def _cells(cells: Iterable[Cell], labels: Labels) -> tuple[Cell, ...]:
    in_order = sorted(cells, key=lambda cell: _places(cell.cell.items(), labels))
    return tuple(replace(cell, cell=_by_column(cell.cell, labels)) for cell in in_order)


def _comparison(test: Comparison, labels: Labels) -> Comparison:
    shown = _analysis(test, labels)
    period = test.period_effect
    if period and period.earlier and period.later:
        earlier, later = shown.design.periods
        period = replace(period, earlier=earlier, later=later)
    return replace(
        shown,
        cells=_cells(test.cells, labels),
        outcomes=_contributions(test.outcomes, labels),
        period_effect=period,
    )


def _location(location: Location, labels: Labels) -> Location:
    return replace(
        _analysis(location, labels),
        outcomes=_contributions(location.outcomes, labels),
        regions=tuple(
            replace(region, outcomes=_contributions(region.outcomes, labels))
            for region in location.regions
        ),
        _scale=location._scale and _time(location._scale, labels),
        _visit_cells=tuple(_cells(visit, labels) for visit in location._visit_cells),
    )


def _description(cell: Description, labels: Labels) -> Description:
    steps = cell.preparation
    summary = cell.summary if cell._summarised else None
    return replace(
        cell,
        outcome=column_title(cell.outcome, labels),
        unit=_unit(cell.outcome, cell._value_unit, summary, cell._scale, steps, labels),
        group=_by_column(cell.group, labels),
        cell=_by_column(cell.cell, labels),
        adjusted_for=tuple(column_title(name, labels) for name in cell.adjusted_for),
        preparation=_preparation(steps, next(iter(cell.cell), ""), labels),
        _scale=_time(cell._scale, labels),
        _value_unit=_unit_of_values(cell.outcome, cell._value_unit, steps, labels),
        _labels=None,
    )


def _cell_key(key: CellKey, labels: Labels) -> CellKey:
    return tuple(
        level._replace(
            column=column_title(level.column, labels), name=labels.level(level.column, level.name)
        )
        for level in key
    )


def _ordered_keys(keys: Iterable[CellKey], labels: Labels) -> list[CellKey]:
    """Sort the cells of the same columns among themselves."""
    families: dict[tuple[tuple[str, str], ...], list[CellKey]] = {}
    for key in keys:
        families.setdefault(tuple((at.column, at.form) for at in key), []).append(key)
    return [
        key
        for family in families.values()
        for key in sorted(family, key=lambda key: _places((at[:2] for at in key), labels))
    ]


def _bundles(bundles: Bundles, labels: Labels) -> Bundles:
    return {_cell_key(key, labels): bundles[key] for key in _ordered_keys(bundles, labels)}


def _drawing(drawing: Drawing, about: Analysis, labels: Labels) -> Drawing:
    steps = about.preparation
    outcome = drawing.outcome
    return drawing.with_bundles(lambda bundles: _bundles(bundles, labels))._replace(
        outcome=column_title(outcome, labels),
        unit=_unit(outcome, drawing.value_unit, about.summary, about._columns.time, steps, labels),
        scale=_time(drawing.scale, labels),
    )


def _picture(picture: Picture, labels: Labels) -> Picture:
    comparisons = tuple(_comparison(test, labels) for test in picture.comparisons)
    drawings = sorted(picture.drawings, key=lambda one: labels.place_of_column(one.outcome))
    every_cell = _ordered_keys(picture.every_cell, labels)
    return replace(
        picture,
        comparisons=comparisons,
        location=picture.location and _location(picture.location, labels),
        unmarked=picture.unmarked and _location(picture.unmarked, labels),
        drawings=tuple(_drawing(drawing, picture.about, labels) for drawing in drawings),
        every_cell=tuple(_cell_key(key, labels) for key in every_cell),
        _labels=None,
    )
