"""The curves that a figure draws of one analysis, each under the levels of its cell."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from pairfn_cli.analysis.cells import Members, split_cells
from pairfn_cli.common.arrays import observed_mean
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.base import Design, FpcaFits
from pairfn_cli.design.case import Case
from pairfn_cli.design.words import level_phrase
from pairfn_cli.results.picture import Bundles, CellKey, CurvesByGroup, Drawing, Level
from pairfn_cli.results.records import ModelVariable


def drawings(case: Case, fits: FpcaFits, alpha: float) -> tuple[Drawing, ...]:
    """Return a drawing of each outcome. Single curves never show an imputed value.

    With `fits` they are smoothed. `alpha` sets the intervals of a model's means.
    """
    seen = case.as_observed
    return tuple(
        _drawing(case, seen, outcome, part, fits[place : place + 1], alpha)
        for place, (outcome, part) in enumerate(zip(case.outcomes, seen.design.parts, strict=True))
    )


def _drawing(
    case: Case, seen: Case, outcome: str, part: Design, fits: FpcaFits, alpha: float
) -> Drawing:
    curves = seen.outcomes[outcome]
    tested = case.outcomes[outcome]
    observed = drawn = whole = part.draw(curves, [])
    if fits:
        drawn = part.draw(curves, fits)
        # A mean of the drawn curves would jump wherever one of them starts or ends.
        whole = replace(part, values=part.fitted(fits)).draw(curves, [])
    keys = _keys_of_bundles(case, curves, by_group=drawn.of_groups)
    are_groups = curves.group is not None or case.about.design.kind == "crossover"
    difference_keys = _keys_of_bundles(case, curves, by_group=are_groups)

    def named(bundles: CurvesByGroup, keys: dict[str, CellKey]) -> Bundles:
        return {keys[name]: bundle for name, bundle in bundles.items()}

    cells = (
        [] if tested.full_turn is not None else list(split_cells(tested, case.design.model_terms))
    )
    imputed = [] if case.design.quantity.is_observed else cells
    return Drawing(
        outcome=outcome,
        unit=case.units[outcome],
        value_unit=case.about._columns.unit if case.about.summary else case.units[outcome],
        times=curves.times,
        scale=curves.scale,
        curves=named(_where_observed(drawn.curves, observed.curves), keys),
        differences=named(
            _where_observed(drawn.differences, observed.differences), difference_keys
        ),
        curve_means=named(_means(whole.curves, observed.curves), keys),
        difference_means=named(_means(whole.differences, observed.differences), difference_keys),
        curves_smoothed=drawn.curves_smoothed,
        differences_smoothed=bool(fits),
        reference=drawn.reference,
        baseline=drawn.baseline,
        of_groups=drawn.of_groups,
        mean_difference=part.contrast.mean if part.contrast and part is not seen.design else None,
        cells={_key(cell): cell.of(tested.as_observed.values) for cell in cells},
        working_cells={_key(cell): cell.of(tested.values) for cell in imputed},
        adjusted_means=_model_means(case, cells, alpha),
    )


def _key(cell: Members) -> CellKey:
    return tuple(Level(column, level) for column, level in cell.levels.items())


def _model_means(case: Case, cells: Sequence[Members], alpha: float) -> Bundles:
    """Return each cell's least-squares mean and its interval, if the method has its own."""
    places = [cell.places for cell in cells]
    means = case.model.means(places, alpha, each_time=True) if case.model else None
    return {} if means is None else {_key(cell): means[at].T for at, cell in enumerate(cells)}


def _keys_of_bundles(case: Case, curves: Curves, by_group: bool) -> dict[str, CellKey]:
    """Return the levels behind each name that the design may give to a bundle of curves."""
    design = case.about.design
    condition = curves.condition_column
    keys: dict[str, CellKey]
    if design.kind == "model":
        variables = {variable.name: variable for variable in design.variables}
        parts = [_levels_by_name(variables[name]) for name in design.tested]
        keys = {
            ", ".join(name for name, _ in cell): tuple(level for _, level in cell)
            for cell in product(*(levels.items() for levels in parts))
        }
    elif by_group and design.kind == "crossover":
        form = "{level} first"
        keys = {form.format(level=name): (Level(condition, name, form),) for name in curves.levels}
    elif by_group and design.kind == "groups":
        keys = {name: (Level(curves.column, name),) for name in curves.groups}
    else:
        keys = {name: (Level(condition, name),) for name in curves.levels}
    return keys | {"": ()}


def _levels_by_name(variable: ModelVariable) -> dict[str, Level]:
    from pairfn_cli.design.model.words import spoken_name

    if variable.levels:
        return {
            level_phrase(level, variable.name): Level(variable.name, level)
            for level in variable.levels
        }
    form = spoken_name("{column}", variable.mean_of and "{column}")
    return {
        f"{half} {spoken_name(variable.name, variable.mean_of)}": Level(
            variable.mean_of or variable.name, "", f"{half} {form}"
        )
        for half in ("low", "high")
    }


def _where_observed(fitted: CurvesByGroup, observed: CurvesByGroup) -> CurvesByGroup:
    """Blank the times at which none of a bundle's curves has a value."""
    if fitted is observed:
        return fitted
    return {
        name: np.where(np.isnan(observed[name]).all(axis=0), np.nan, curves)
        for name, curves in fitted.items()
    }


def _means(whole: CurvesByGroup, observed: CurvesByGroup) -> CurvesByGroup:
    return {
        name: observed_mean(curves) for name, curves in _where_observed(whole, observed).items()
    }
