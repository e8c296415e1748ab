"""Observations as a tidy long table, in the form that pairfn reads with no options."""

import re

import numpy as np
import pyarrow as pa

from pairfn_cli.reading.labels import Labels
from pairfn_cli.reading.observations import Observations


def tidy_table(table: Observations) -> pa.Table:
    """Every condition, and the other columns too, apart from those of outcomes not asked for."""
    entries = np.arange(len(table.time_codes))[table.kept]
    keys = (
        table.times[table.time_codes],
        table.holders(),
        table.condition.codes,
        table.subject.codes,
    )
    # Clock times keep their order, which shows where a recording starts.
    entries = entries[np.lexsort([key[entries] for key in keys[table.scale.kind == "clock" :]])]

    def texts(labels: Labels) -> pa.Array:
        return pa.array(labels.names, pa.string()).take(labels.codes[entries])

    columns = {"subject": texts(table.subject)}
    if table.condition.column:
        columns["condition"] = texts(table.condition)
    times = np.nan_to_num(table.times)
    labelled = times if table.scale.kind == "number" else list(map(table.scale.cell, times))
    columns["time"] = pa.array(labelled).take(table.time_codes[entries])
    for outcome in table.outcomes:
        values = (
            outcome.values
            if outcome.holds is None
            else np.where(outcome.holds, outcome.values, np.nan)
        )
        outcome.checked(outcome.among(entries))
        name = outcome.name if len(table.outcomes) > 1 else "value"
        columns[name] = pa.array(values[entries], from_pandas=True)
    unfolded = any(name.startswith("{") for name in table.roles)
    others = table.read_spare(
        lambda name: name and not (unfolded and re.search(r"\D[._ ]?\d+$", name)), measurements=True
    )
    for labels in (*table.design.values(), *table.groups, *others):
        name = f"original_{labels.column}" if labels.column.casefold() in columns else labels.column
        columns[name] = texts(labels)
    return pa.table(columns)
