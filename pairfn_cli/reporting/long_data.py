"""Curves as a long file, in the form that pairfn itself reads."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pairfn_cli.analysis.batch import Case
from pairfn_cli.common.arrays import Floats
from pairfn_cli.curves.paired import PairedCurves
from pairfn_cli.reporting.machine import csv_line, json_bytes
from pairfn_cli.reporting.text import csv_cell
from pairfn_cli.results import Results, contrast

_COLUMNS = ("subject", "condition", "time", "value")


@dataclass(frozen=True)
class CurveSet:
    labels: Mapping[str, str]  # extra columns, which tell several sets in one file apart
    conditions: tuple[str, str]
    curves: PairedCurves

    def each(self) -> Iterator[tuple[dict[str, str], Floats]]:
        for pair, subject in enumerate(self.curves.subjects):
            for side, condition in enumerate(self.conditions):
                labels = {**self.labels, "subject": subject, "condition": condition}
                yield labels, self.curves.values[side, pair]

    def times(self) -> list[float] | list[str]:
        times: list[float] = self.curves.times.tolist()
        scale = self.curves.scale
        return times if scale.kind == "number" else [scale.label(time) for time in times]


def curve_sets(cases: Results[Case]) -> Results[CurveSet]:
    """Add a column for whatever tells the analyses apart."""
    outcomes = {case.about.outcome for case in cases}
    contrasts = {contrast(case.about) for case in cases}
    sets = []
    for case in cases:
        about = case.about
        labels = {"outcome": about.outcome} if len(outcomes) > 1 else {}
        labels |= {"contrast": contrast(about)} if len(contrasts) > 1 else {}
        for name, level in about.group.items():
            labels[f"group_{name}" if name in (*labels, *_COLUMNS) else name] = level
        sets.append(CurveSet(labels, (about.control, about.treatment), case.curves))
    return Results(tuple(sets), cases.errors)


def long_chunks(sets: Results[CurveSet], output_format: str) -> Iterator[bytes]:
    writers = {"csv": _csv, "parquet": _parquet, "json": _json}
    return writers[output_format](sets)


def _csv(sets: Sequence[CurveSet]) -> Iterator[bytes]:
    yield csv_line([*sets[0].labels, *_COLUMNS]).encode()
    for one in sets:
        times = [csv_cell(str(time)).removesuffix(".0") for time in one.times()]
        for labels, curve in one.each():
            start = csv_line(labels.values()).rstrip("\n")
            cells = ("" if math.isnan(value) else repr(value) for value in curve.tolist())
            rows = zip(times, cells, strict=True)
            yield "".join(f"{start},{time},{cell}\n" for time, cell in rows).encode()


def _json(sets: Results[CurveSet]) -> Iterator[bytes]:
    rows = [
        labels | {"time": time, "value": None if math.isnan(value) else value}
        for one in sets
        for times in [one.times()]
        for labels, curve in one.each()
        for time, value in zip(times, curve.tolist(), strict=True)
    ]
    yield json_bytes(Results(tuple(rows), sets.errors).to_dict())


def _parquet(sets: Sequence[CurveSet]) -> Iterator[bytes]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    tables = []
    for one in sets:
        labels, curves = zip(*one.each(), strict=True)
        curve_of_row, time_of_row = np.divmod(np.arange(one.curves.values.size), len(curves[0]))
        columns = {
            name: pa.array([own[name] for own in labels]).take(curve_of_row) for name in labels[0]
        }
        columns["time"] = pa.array(one.times()).take(time_of_row)
        columns["value"] = pa.array(np.concatenate(curves), from_pandas=True)
        tables.append(pa.table(columns))
    buffer = pa.BufferOutputStream()
    pq.write_table(pa.concat_tables(tables), buffer)
    yield buffer.getvalue().to_pybytes()
