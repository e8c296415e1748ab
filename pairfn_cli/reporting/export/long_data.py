"""Curves and observations as a long table, in the form that pairfn reads with no options."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa

from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.case import words_of
from pairfn_cli.reading.labels import Labels
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reporting.export.machine import csv_cell, csv_line, json_bytes
from pairfn_cli.results.collection import Results
from pairfn_cli.results.records import Analysis, Failure

_COLUMNS = ("subject", "condition", "time", "value")
_BATCH_ROWS = 1 << 16


def curves_table(curves: Curves, labels: Mapping[str, str] | None = None) -> pa.Table:
    """`labels` are extra columns, which tell several sets in one file apart."""
    subject, condition = np.nonzero(curves.present.T)
    curve, time = np.divmod(np.arange(len(subject) * len(curves.times)), len(curves.times))
    scale = curves.scale
    times = curves.times if scale.kind == "number" else list(map(scale.cell, curves.times))
    columns = {name: pa.repeat(level, len(curve)) for name, level in (labels or {}).items()}
    columns["subject"] = pa.array(curves.subjects).take(subject[curve])
    columns["condition"] = pa.array(curves.conditions).take(condition[curve])
    columns["time"] = pa.array(times).take(time)
    columns["value"] = pa.array(curves.values[condition, subject].ravel(), from_pandas=True)
    return pa.table(columns)


def analyses_table(analyses: Sequence[tuple[Analysis, Curves]]) -> pa.Table:
    """With a column for whatever tells the analyses apart."""
    outcomes = {about.outcome for about, _ in analyses}
    contrasts = {words_of(about).name for about, _ in analyses}
    tables = []
    for about, curves in analyses:
        labels = {"outcome": about.outcome} if len(outcomes) > 1 else {}
        labels |= {"contrast": words_of(about).name} if len(contrasts) > 1 else {}
        for name, level in about.group.items():
            labels[f"group_{name}" if name in (*labels, *_COLUMNS) else name] = level
        tables.append(curves_table(curves, labels))
    return pa.concat_tables(tables) if tables else pa.table({})


def long_chunks(
    table: pa.Table, kind: str, options: Mapping[str, object], errors: tuple[Failure, ...] = ()
) -> Iterator[bytes]:
    """Yield the table as CSV, Parquet or JSON. Only JSON holds the options and the errors."""
    if kind == "json":
        yield json_bytes(Results(tuple(table.to_pylist()), errors, options=options).to_dict())
    elif kind == "parquet":
        import pyarrow.parquet as pq

        buffer = pa.BufferOutputStream()
        pq.write_table(table, buffer)
        yield buffer.getvalue().to_pybytes()
    else:
        yield csv_line(table.column_names).encode()
        for batch in table.to_batches(_BATCH_ROWS):
            columns = map(_csv_cells, table.column_names, batch.columns)
            yield "".join(",".join(row) + "\n" for row in zip(*columns, strict=True)).encode()


def _csv_cells(name: str, cells: pa.Array) -> list[str]:
    if name != "time" and pa.types.is_floating(cells.type):
        return ["" if value is None else repr(value) for value in cells.to_pylist()]
    coded = cells.dictionary_encode(null_encoding="encode")
    texts = [
        repr(cell).removesuffix(".0") if isinstance(cell, float) else csv_cell(cell or "")
        for cell in coded.dictionary.to_pylist()
    ]
    return [texts[code] for code in coded.indices.to_pylist()]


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
    sorted_by = keys[1:] if table.scale.kind == "clock" else keys
    entries = entries[np.lexsort([key[entries] for key in sorted_by])]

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
