"""From an input to observations: find the columns, type them, and set stray rows aside."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.common.cores import threaded_map
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, listing, quoted, quoted_listing
from pairfn_cli.common.settings import InputSettings
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.reading.cells import Cells, Coded, encode, text_at, text_cells
from pairfn_cli.reading.columns import Layout, resolve_layout
from pairfn_cli.reading.formats.detect import Input, open_sheet
from pairfn_cli.reading.labels import Labels, read_labels
from pairfn_cli.reading.numbers import NumberReader, explain_bad_number, is_bad
from pairfn_cli.reading.observations import Observations, Outcome
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.reading.stray_rows import RowKeys, check_short_rows, find_measurements
from pairfn_cli.reading.times import explain_bad_time, read_times
from pairfn_cli.reading.wide_header import refuse_lost_headings, time_columns


@dataclass(frozen=True)
class _Body:
    """The typed columns. A wide sheet's values run down one time's column after another."""

    labels: dict[int, Labels]
    time: Coded
    times: Floats
    scale: TimeScale
    outcomes: list[Outcome]
    used: set[int]


def read_observations(data: Input, settings: InputSettings, log: Log) -> Observations:
    sheet = open_sheet(data, settings, log)
    layout = resolve_layout(sheet.names, settings, log)
    numbers = NumberReader(settings.decimal, settings.na, sheet.separator)
    if layout.time is None:
        body = _read_wide(sheet, layout, numbers, (*settings.value, "value")[0])
    else:
        body = _read_long(sheet, layout, layout.time, numbers)
    pa.default_memory_pool().release_unused()

    kept = _keep_rows(sheet, layout, body, log)
    n_rows, repeats = len(kept), len(body.times) if settings.wide else 1
    spare = [index for index in range(len(sheet.names)) if index not in body.used]
    if settings.wide and spare:
        log.note(f"Columns that are not times: {quoted_listing(sheet.names[i] for i in spare)}.")
    for index in (layout.subject, layout.condition, *layout.by):
        _warn_of_merges(body.labels[index], log)

    def spread(labels: Labels) -> Labels:
        return replace(labels, codes=np.tile(labels.codes, repeats)) if settings.wide else labels

    def read_spare() -> list[Labels]:
        coded = map(encode, sheet.columns(spare) if spare else [])
        return list(map(spread, _name_labels(sheet, spare, coded).values()))

    return Observations(
        subject=spread(body.labels[layout.subject]),
        condition=spread(body.labels[layout.condition]),
        groups=tuple(spread(body.labels[index]) for index in layout.by),
        time_codes=body.time.codes,
        times=body.times,
        scale=body.scale,
        outcomes=tuple(body.outcomes),
        unknown_outcomes=layout.unknown_values,
        kept=slice(None) if kept.all() else np.flatnonzero(np.tile(kept, repeats)),
        wide=settings.wide,
        first_row=sheet.first_row,
        n_rows=n_rows,
        spare_names=tuple(sheet.names[index] for index in spare),
        read_spare=read_spare,
    )


def _read_long(sheet: Sheet, layout: Layout, time_index: int, numbers: NumberReader) -> _Body:
    value_indices = list(layout.values.values())
    columns = sheet.columns([*layout.labels, time_index], value_indices)
    *coded, time = threaded_map(encode, columns[: -len(value_indices)], len(columns[0]))
    labels = _name_labels(sheet, layout.labels, coded)
    del coded, columns[: -len(value_indices)]
    numbers = replace(numbers, neighbours=[time.distinct, *columns])
    # --na speaks of values: a time of 0 is no less a time when 0 marks a failed reading.
    times, scale = read_times(sheet.names[time_index], time.distinct, replace(numbers, missing=()))
    outcomes = [
        _outcome(name, cells, numbers, [name], sheet.first_row)
        for name, cells in zip(layout.values, columns, strict=True)
    ]
    if len(time.codes) and np.isnan(times[time.codes[0]]):  # perhaps a row of units
        scale = replace(scale, unit=scale.unit or _unit(text_at(time.distinct, time.codes[0])))
        units = [_unit(text_at(cells, 0)) for cells in columns]
        outcomes = [replace(one, unit=unit) for one, unit in zip(outcomes, units, strict=True)]
    return _Body(labels, time, times, scale, outcomes, {*labels, time_index, *value_indices})


def _read_wide(sheet: Sheet, layout: Layout, numbers: NumberReader, outcome: str) -> _Body:
    labels = _name_labels(sheet, layout.labels, map(encode, sheet.columns(layout.labels)))
    free = [index for index in range(len(sheet.names)) if index not in labels]
    headings = [sheet.names[index] for index in free]
    neighbours = [sheet.stacked(free[-50:])] if free else []
    heading_reader = replace(numbers, missing=(), neighbours=neighbours)
    times, scale = read_times("time", text_cells(headings), heading_reader)
    timed = time_columns(headings, times, scale)
    refuse_lost_headings(sheet, free, heading_reader)

    indices = [free[position] for position in timed]
    names = [headings[position] for position in timed]
    cells = sheet.stacked(indices)
    codes = np.repeat(np.arange(len(indices), dtype=np.int32), len(cells) // len(indices))
    time = Coded(codes, text_cells(names))
    numbers = replace(numbers, neighbours=[time.distinct])
    outcomes = [_outcome(outcome, cells, numbers, names, sheet.first_row)]
    return _Body(labels, time, times[timed], scale, outcomes, {*labels, *indices})


def _name_labels(sheet: Sheet, indices: Sequence[int], coded: Iterable[Coded]) -> dict[int, Labels]:
    columns = zip(indices, coded, strict=True)
    return {index: read_labels(sheet.names[index], column) for index, column in columns}


def _outcome(
    name: str, cells: Cells, numbers: NumberReader, headings: Sequence[str], first_row: int
) -> Outcome:
    def explain(position: int) -> str:
        column, row = divmod(position, len(cells) // len(headings))
        cause = explain_bad_number(text_at(cells, position))
        return f"row {first_row + row}, column {quoted(headings[column])}: {cause}"

    values = numbers.read(cells)
    # Without a bad cell to quote, the text can be freed.
    return Outcome(name, None, values, explain if is_bad(values).any() else None)


def _unit(cell: str) -> str | None:
    return cell.strip("()[] -") or None


def _keep_rows(sheet: Sheet, layout: Layout, body: _Body, log: Log) -> Bools:
    subject, wide = body.labels[layout.subject], layout.time is None
    n_rows = len(subject.codes)
    wanted = np.ones(n_rows, dtype=bool)
    for index, levels in layout.where.items():
        labels = body.labels[index]
        codes = [labels.find(level, range(len(labels.names)), "--where") for level in levels]
        wanted &= np.isin(labels.codes, codes)

    def time_cell(row: int) -> str:
        return "" if wide else text_at(body.time.distinct, body.time.codes[row])

    def explain_time(row: int) -> str:
        return f"column {quoted(body.scale.name)}: {explain_bad_time(time_cell(row), body.scale)}"

    unread = np.isnan(body.times)
    keys = RowKeys(
        subject=subject,
        condition=body.labels[layout.condition],
        timeless=unread[body.time.codes] if unread.any() else np.zeros(n_rows, dtype=bool),
        time_cell=time_cell,
        explain_time=explain_time,
        values=[
            one.values.reshape(len(body.times) if wide else 1, n_rows) for one in body.outcomes
        ],
        first_row=sheet.first_row,
    )
    kept = find_measurements(keys, wanted, log)
    if not kept.any():
        raise DataError(
            "no row passes every --where." if layout.where else "there are no rows of data."
        )
    # In a wide sheet, a row that stops early is just a shorter curve.
    if not wide and (lengths := sheet.row_lengths()) is not None:
        lengths = np.where(wanted, lengths, len(sheet.names))
        check_short_rows(lengths, max(body.used) + 1, subject, kept, sheet.first_row, log)
    return kept


def _warn_of_merges(labels: Labels, log: Log) -> None:
    if labels.merged:
        merges = (" = ".join(map(quoted, spellings)) for spellings in labels.merged.values())
        log.warn(
            "labels-merged",
            f"In column {quoted(labels.column)}, labels that differ only in case or spacing were "
            f"merged: {listing(merges, 4)}. If they are distinct, rename them.",
        )
