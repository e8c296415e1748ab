"""Check that each variable of a model has one value for every curve."""

from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Ints, crossed, n_codes, of_each, ratio
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import quoted
from pairfn_cli.curves.suspects import warn_of_variable_codes
from pairfn_cli.reading.labels import Rows, narrowed
from pairfn_cli.reading.observations import Observations, Outcome, position_of
from pairfn_cli.reading.roles import TRIAL, column_key
from pairfn_cli.reading.structure import count_curves
from pairfn_cli.reading.variables import Variable, few_levels


def checked_variables(
    table: Observations, rows: Rows, outcome: Outcome, log: Log
) -> dict[str, Variable]:
    """Check that no variable changes along a curve, and take subjects' means where asked."""
    measured = narrowed(rows, ~np.isnan(outcome.values[rows]))
    variables = {}
    for key, variable in table.variables.items():
        _require_constant(table, measured, variable)
        warn_of_variable_codes(variable, measured, table.subject.codes[measured], log)
        variables[key] = _subject_means(table, measured, variable) if variable.mean_of else variable
    return variables


def _curve_labels(table: Observations, rows: Rows) -> Ints:
    """Number the combinations of subject, condition, design, trial and variables."""
    combination = table.subject.codes[rows]
    trials = table.read_spare(lambda name: TRIAL.fullmatch(column_key(name)))
    for labels in (table.condition, *table.design.values(), *trials):
        combination = labels.subdivide(combination, rows)
    for variable in table.variables.values():
        if (variable.codes[rows] >= 0).all():
            combination = crossed(combination, variable.codes[rows])
    return combination


def _subject_means(table: Observations, rows: Rows, variable: Variable) -> Variable:
    """Replace a variable by each subject's mean of it.

    Each curve that has a value counts once, however many times it was measured at.
    """
    person = table.subject.codes
    if "between" in table.design:  # a label in two groups is two people
        person = table.design["between"].subdivide(person, slice(None))
    rows = narrowed(rows, variable.codes[rows] >= 0)
    codes = variable.codes[rows]
    alike = crossed(_curve_labels(table, rows), codes)
    n_curves = count_curves(alike, table.time_codes[rows])
    owner = of_each(alike, person[rows])
    numbers = variable.numbers[of_each(alike, codes)]
    totals = np.bincount(owner, n_curves * numbers, n_codes(person))
    means = ratio(totals, np.bincount(owner, n_curves, n_codes(person)), np.nan)
    averaged = Variable.of_numbers(variable.name, means, "slope")
    return replace(variable, codes=averaged.codes[person], numbers=averaged.numbers)


def with_every_variable(table: Observations, rows: Rows, outcome: Outcome, log: Log) -> Rows:
    """Return the rows that have every variable, and warn of the subjects that lose rows."""
    measured = narrowed(rows, ~np.isnan(outcome.values[rows]))
    complete = rows
    for variable in table.variables.values():
        complete = narrowed(complete, variable.codes[complete] >= 0)
        lacking = variable.codes[measured] < 0
        if not lacking.any():
            continue
        lost = narrowed(measured, lacking)
        measured = narrowed(measured, ~lacking)
        _require_every_level(table, variable, lost, measured)
        subjects = [table.subject.names[code] for code in table.subject.present(lost)]
        log.warn("missing-variable", column=variable.name, subjects=subjects)
    return complete


def _require_constant(table: Observations, rows: Rows, variable: Variable) -> None:
    """Raise a DataError if the variable changes along a curve."""
    structure = table.structure(rows)
    for labels in (table.condition, *table.design.values()):
        if len(labels.names) > 1:
            structure = replace(structure, subject=labels.subdivide(structure.subject, rows))
    codes = variable.codes[rows] + 1
    if len(codes) and (row := structure.change_along(codes)) is not None:
        entry = position_of(rows, row)
        raise DataError(
            f"{table.place(entry)}: column {quoted(variable.name)} changes along a curve of "
            f"subject {quoted(table.subject.at(entry))}, and a variable needs one value for a "
            "whole curve. Give every row of a curve the same value, such as its mean."
        )


def _require_every_level(table: Observations, variable: Variable, lost: Rows, left: Rows) -> None:
    """Raise a DataError if dropping the `lost` rows leaves a level of some factor empty."""
    designed = (table.condition, *table.design.values())
    factors = [(labels.column, list(labels.names), labels.codes) for labels in designed]
    factors += [
        (other_variable.name, few_levels(other_variable), other_variable.codes)
        for other_variable in table.variables.values()
        if other_variable is not variable
    ]
    for column, levels, codes in factors:
        for code in np.setdiff1d(codes[lost], codes[left]).tolist() if levels else ():
            if code >= 0:
                where = f" with {column} {quoted(levels[code])}" if column else ""
                raise DataError(
                    f"{quoted(variable.name)} is missing for every curve{where}, so the "
                    "analysis cannot adjust for it. Fill it in, or leave that variable out."
                )
