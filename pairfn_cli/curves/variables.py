"""The variables of a model hold one value along a curve, and every curve needs them all."""

from dataclasses import replace

import numpy as np

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, counted, quoted, quoted_listing
from pairfn_cli.reading.labels import Rows, narrowed
from pairfn_cli.reading.observations import Observations, Outcome, position_of
from pairfn_cli.reading.variables import Variable, few_levels


def with_every_variable(table: Observations, rows: Rows, outcome: Outcome, log: Log) -> Rows:
    measured, whole = narrowed(rows, ~np.isnan(outcome.values[rows])), rows
    for variable in table.variables.values():
        _require_steady(table, measured, variable)
    for variable in table.variables.values():
        whole = narrowed(whole, variable.codes[whole] >= 0)
        lacking = variable.codes[measured] < 0
        if not lacking.any():
            continue
        lost, measured = narrowed(measured, lacking), narrowed(measured, ~lacking)
        _require_every_level(table, variable, lost, measured)
        subjects = [table.subject.names[code] for code in table.subject.present(lost)]
        log.warn(
            "missing-variable",
            f"Left out the curves that have no {quoted(variable.name)}, of "
            f"{counted(len(subjects), 'subject')}: {quoted_listing(subjects, 6)}. That can bias "
            "the result, unless it is missing by chance.",
        )
    return whole


def _require_steady(table: Observations, rows: Rows, variable: Variable) -> None:
    structure = table.structure(rows)
    for labels in (table.condition, *table.design.values()):
        if len(labels.names) > 1:
            structure = replace(structure, subject=labels.subdivide(structure.subject, rows))
    codes = variable.codes[rows] + 1
    if len(codes) and (row := structure.change_along(codes)) is not None:
        entry = position_of(rows, row)
        raise DataError(
            f"{table.place(entry)}: column {quoted(variable.name)} changes along a curve of "
            f"subject {quoted(table.subject.at(entry))}, and a variable of a model needs one value "
            "for a whole curve. Give every row of a curve the same value, such as its mean."
        )


def _require_every_level(table: Observations, variable: Variable, lost: Rows, left: Rows) -> None:
    designed = (table.condition, *table.design.values())
    factors = [(one.column, list(one.names), one.codes) for one in designed]
    factors += [
        (one.name, few_levels(one), one.codes)
        for one in table.variables.values()
        if one is not variable
    ]
    for column, levels, codes in factors:
        for code in np.setdiff1d(codes[lost], codes[left]).tolist() if levels else ():
            if code >= 0:
                where = f" with {column} {quoted(levels[code])}" if column else ""
                raise DataError(
                    f"{quoted(variable.name)} is missing for every curve{where}, so the model "
                    "cannot allow for it. Fill it in, or take it out of the model."
                )
