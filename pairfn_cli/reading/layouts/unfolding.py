"""Unfold a sheet by the meanings of its columns, into one entry for each slot and row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Bools, Floats, Ints, mark
from pairfn_cli.common.cores import threaded_map
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import parse_number
from pairfn_cli.common.units import TimeScale, unit_of
from pairfn_cli.common.wording import idle_note, listing, quoted
from pairfn_cli.reading.cells import Cells, Coded, encode, text_at, text_cells, to_texts
from pairfn_cli.reading.columns import Layout
from pairfn_cli.reading.labels import Labels, fold, read_labels, unlabelled
from pairfn_cli.reading.layouts.meanings import (
    Meanings,
    Slots,
    keep_outcomes,
    outcome_key,
    parse_names,
    pick_outcomes,
    without_chance_matches,
)
from pairfn_cli.reading.numbers import NumberReader, is_bad
from pairfn_cli.reading.observations import Outcome
from pairfn_cli.reading.sheet import Sheet, code_columns
from pairfn_cli.reading.times import read_labelled_times, time_labels
from pairfn_cli.reading.values import Values, explain_bad_value, read_values, replacements
from pairfn_cli.reading.variables import Variable
from pairfn_cli.settings.formula import ModelColumn
from pairfn_cli.settings.reading import ORDER, InputSettings

if TYPE_CHECKING:
    from pairfn_cli.reading.variable_column import VariableColumn

_FEW_LABELS = 1_000


@dataclass(frozen=True, eq=False)
class Unfolded:
    """A sheet with one entry for each slot and row.

    Entry i is row i % n_rows of slot i // n_rows. A column of the sheet has a code for each row,
    and a field of the columns' names has one for each slot. `spread` gives either a code for each
    entry.
    """

    sheet: Sheet
    layout: Layout
    slots: Slots
    n_rows: int
    labels: dict[int, Labels]
    time: Coded
    times: Floats
    scale: TimeScale
    outcomes: list[Outcome]
    unknown_outcomes: dict[str, str]
    variables: dict[ModelColumn, "VariableColumn"]
    replaced: set[str]  # the texts of --replace that occur among the outcomes
    match: Ints | None = None  # for each entry, its row of the --join table

    def in_names(self, index: int) -> bool:
        """Whether an index stands for a field of the columns' names, such as {time}."""
        return index >= len(self.sheet.names) and self.layout.joined(index) is None

    def is_field(self, index: int) -> bool:
        """Whether it comes from the names of columns, sheets or files, and not from cells."""
        return self.in_names(index) or index in self.sheet.fields

    @property
    def times_in_names(self) -> bool:
        return self.in_names(self.layout.roles["time"]) and not self.layout.counts_rows

    def measured(self) -> Bools:
        """Mark the entries at which some outcome has a value."""
        return np.asarray(np.any([~np.isnan(outcome.values) for outcome in self.outcomes], axis=0))

    def parts(self) -> Ints:
        """Return the number of the file or sheet that each row came from."""
        return np.searchsorted(self.sheet.part_starts(), np.arange(self.n_rows), side="right") - 1

    def holders(self) -> Ints:
        """Return, for each entry, a code for the row, column or file that holds its curve."""
        n_slots = self.slots.count
        if self.times_in_names:
            return np.tile(np.arange(self.n_rows), n_slots)
        return np.add.outer(np.arange(n_slots), self.parts() * n_slots).ravel()

    @property
    def outcome_field(self) -> list[int]:
        """The field that names the outcome of a whole file or sheet, if there is one."""
        index = self.layout.roles.get("outcome", -1)
        return [index] if index in self.sheet.fields else []

    @property
    def name_fields(self) -> list[int]:
        return list(filter(self.in_names, range(len(self.sheet.names), len(self.layout.names))))

    def slot_labels(self, index: int) -> Labels:
        """Return the labels of a field of the columns' names, with a code for each slot."""
        coded, _ = read_keys(self.sheet, self.layout, self.slots, [index], values=False)
        return label_column(self.sheet, self.layout, index, coded[index])

    def read_labels(self, indices: Sequence[int], labelling: bool = False) -> list[Labels]:
        """Read columns as labels, with a code for each entry.

        With `labelling`, a column that has too many values to label curves is left out.
        """
        unread = [index for index in indices if index not in self.labels]
        if labelling:
            coded_columns = code_columns(
                self.sheet, [i for i in unread if i < len(self.sheet.names)]
            )
            most = max(self.n_rows * self.slots.count // 2, _FEW_LABELS)
            coded = {
                i: cells
                for i, cells in coded_columns.items()
                if cells and len(cells.distinct) <= most
            }
            indices = [index for index in indices if index in coded or index not in coded_columns]
            unread = [index for index in unread if index not in coded_columns]
        else:
            coded = {}
        coded |= read_keys(self.sheet, self.layout, self.slots, unread, values=False)[0]
        labels = self.labels | {
            i: label_column(self.sheet, self.layout, i, coded[i]) for i in coded
        }
        return [self.spread_labels(index, labels[index]) for index in indices]

    def read_variable(self, model_column: ModelColumn, kept: Bools, log: Log) -> Variable:
        """Read a variable, with a code for each entry. Only `kept` entries decide its kind."""
        index = self.layout.variables[model_column]
        column = self.variables[model_column]
        held = mark(self.spread(index, column.coded.codes)[kept], len(column.coded.distinct))
        if model_column.use == "--align":
            variable = column.read_times(self.scale, held, log)
        else:
            variable = column.read(model_column.kind, held, log)
        if model_column.mean_of:
            variable = replace(variable, name=f"mean({variable.name})", mean_of=variable.name)
        return variable.with_codes(self.spread(index, variable.codes))

    def spread(self, index: int, codes: Ints) -> Ints:
        """Expand a column's codes, which are by row or by slot, to a code for each entry."""
        if self.layout.joined(index) is not None:
            return codes[self.match]
        if self.in_names(index):
            return np.repeat(codes, self.n_rows)
        return codes if self.slots.count == 1 else np.tile(codes, self.slots.count)

    def spread_labels(self, index: int, labels: Labels) -> Labels:
        return replace(labels, codes=self.spread(index, labels.codes))

    @property
    def value_columns(self) -> list[int]:
        return [
            column
            for slot_columns in self.slots.outcomes.values()
            for column in slot_columns.values()
        ]

    def column_label(self, slot: int) -> str:
        columns = (
            slot_columns[slot]
            for slot_columns in self.slots.outcomes.values()
            if slot in slot_columns
        )
        return _column_label(self.sheet, next(columns))


def unfold(sheet: Sheet, layout: Layout, settings: InputSettings, log: Log) -> Unfolded:
    """Read the labels, times and values of a sheet, with one entry for each slot and row."""
    numbers = NumberReader(settings.decimal, settings.na, sheet.separator, sheet.typed)
    # --na speaks of values: a time of 0 is no less a time when 0 marks a failed reading.
    time_reader = replace(numbers, missing=())
    meanings, unknown = _meanings(sheet, layout, settings, time_reader, log)
    slots = Slots.of(meanings)
    if not settings.has_times:  # the nameless field of times puts every value at time 0
        slots.fields[""] = ["0"] * slots.count
    time_index = layout.roles["time"]
    _require_everywhere(sheet, [*layout.keys, *layout.values.values()])
    coded, stacks = read_keys(sheet, layout, slots, layout.keys)
    n_rows = len(stacks[0]) // len(next(iter(slots.outcomes.values())))
    time = _time_cells(sheet, time_index, coded[time_index], log)
    labels = {index: label_column(sheet, layout, index, coded[index]) for index in layout.labels}
    texts = [cells for cells in (time.distinct, *stacks) if cells.type != pa.float64()]
    numbers = replace(numbers, neighbours=texts)
    variables = {
        model_column: _variable_column(sheet, layout, index, coded[index], numbers, settings)
        for model_column, index in layout.variables.items()
    }
    del coded, texts
    times, scale = read_labelled_times(
        layout.names[time_index] or "time",
        time.distinct,
        replace(time_reader, neighbours=numbers.neighbours),
        {} if settings.time == ORDER else time_labels(settings),
    )
    if settings.time_step and settings.counts_times:
        scale = replace(scale, unit=settings.time_step.unit)
    _note_labels(sheet, layout, time, settings, log)
    given = replacements(settings)
    outcomes = []
    replaced = set[str]()
    for (name, columns), cells in zip(slots.outcomes.items(), stacks, strict=True):
        values = read_values(cells, numbers, given)
        outcomes.append(_outcome(name, cells, values, sheet, columns, slots.count))
        replaced |= values.replaced
    # A first row with no time may give the units.
    if time_index < len(sheet.names) and n_rows and np.isnan(times[time.codes[0]]):
        scale = replace(scale, unit=scale.unit or _unit(text_at(time.distinct, time.codes[0])))
        units = [_unit(text_at(cells, 0)) for cells in stacks]
        outcomes = [
            replace(outcome, unit=unit or outcome.unit)
            for outcome, unit in zip(outcomes, units, strict=True)
        ]
    del stacks, numbers, cells
    pa.default_memory_pool().release_unused()
    return Unfolded(
        sheet,
        layout,
        slots,
        n_rows,
        labels,
        time,
        times,
        scale,
        outcomes,
        unknown,
        variables,
        replaced,
    )


def _note_labels(
    sheet: Sheet, layout: Layout, time: Coded, settings: InputSettings, log: Log
) -> None:
    """Note a --time-labels that matches no time, and value labels that were read as values."""
    if (
        settings.time_labels
        and settings.time != ORDER
        and time_labels(settings).keys().isdisjoint(map(fold, to_texts(time.distinct)))
    ):
        log.note(idle_note("time_labels", "no time has any of those names"))
    for column in sheet.relabelled & set(layout.values.values()):
        log.note(
            f"Every code of {quoted(sheet.names[column])} has a number for its label, so the "
            "labels were taken as the values."
        )


def read_keys(
    sheet: Sheet, layout: Layout, slots: Slots, keys: Sequence[int], values: bool = True
) -> tuple[dict[int, Coded], list[Cells]]:
    """Return the codes of some columns or fields and, from the same pass, each outcome's cells."""
    in_sheet = [index for index in keys if index < len(sheet.names)]
    stacks = [list(columns.values()) for columns in slots.outcomes.values() if values]
    cells = sheet.load(in_sheet, stacks) if in_sheet or stacks else []
    codes = threaded_map(encode, cells[: len(in_sheet)], len(cells[0]) if cells else 0)
    coded = dict(zip(in_sheet, codes, strict=True))
    for index in keys:
        if layout.joined_table and (column := layout.joined(index)) is not None:
            coded[index] = layout.joined_table.coded(column)
        elif index not in coded:
            texts = slots.fields.get(layout.names[index], [""] * slots.count)
            coded[index] = encode(text_cells(texts))
    return coded, cells[len(in_sheet) :]


def label_column(sheet: Sheet, layout: Layout, index: int, coded: Coded) -> Labels:
    sheet, column = _table_and_column(sheet, layout, index)
    return read_labels(layout.names[index], coded, sheet.value_labels.get(column))


def _variable_column(
    sheet: Sheet,
    layout: Layout,
    index: int,
    coded: Coded,
    reader: NumberReader,
    settings: InputSettings,
) -> "VariableColumn":
    from pairfn_cli.reading.variable_column import VariableColumn

    home, column = _table_and_column(sheet, layout, index)
    reader = replace(reader, typed=True)
    row_label = sheet.row_label
    if layout.joined_table and home is not sheet:
        others = [
            cells for cells in code_columns(home, layout.joined_table.extra).values() if cells
        ]
        reader = replace(reader, separator=home.separator, neighbours=[c.distinct for c in others])
        reader = reader.with_own_mark(coded.distinct)
        row_label = layout.joined_table.row_label
    return VariableColumn(
        name=layout.names[index],
        coded=coded,
        reader=reader,
        # A number that --replace names is the outcome's: a 0 there is not a 0 of the dose.
        replacements={
            text: number
            for text, number in replacements(settings).items()
            if parse_number(text) is None
        },
        value_labels=home.value_labels.get(column, {}),
        stored_as=home.stored_as(column) if column < len(home.names) else None,
        row_label=row_label,
    )


def _table_and_column(sheet: Sheet, layout: Layout, index: int) -> tuple[Sheet, int]:
    """Return the table that holds a column, the data or that of --join, and its position there."""
    column = layout.joined(index)
    return (
        (layout.joined_table.sheet, column)
        if layout.joined_table and column is not None
        else (sheet, index)
    )


def _meanings(
    sheet: Sheet, layout: Layout, settings: InputSettings, numbers: NumberReader, log: Log
) -> tuple[Meanings, dict[str, str]]:
    """Return what each column of values means, and a message for each absent outcome."""
    if layout.values:
        meanings = {column: {"outcome": name} for name, column in layout.values.items()}
        return meanings, layout.unknown_values
    taken = {*layout.keys, *sheet.fields, *sheet.split_columns}
    taken |= set(layout.joined_table.keys.values() if layout.joined_table else ())
    free = [column for column in range(len(sheet.names)) if column not in taken]
    if layout.roles.get("outcome") in sheet.fields:  # then --value picks files or sheets
        settings = replace(settings, value=())
    if settings.wide and settings.time_column:  # the headings come from a vector of times
        outcome = (*settings.value, "value")[0]
        return {column: {"outcome": outcome, "time": sheet.headings[column]} for column in free}, {}
    if settings.wide and (sheet.is_numbered or settings.time == ORDER):
        from pairfn_cli.reading.layouts.counted_columns import unnamed_meanings

        if settings.time == ORDER or not settings.time_labels:
            return unnamed_meanings(sheet, free, settings, numbers, log)
    if settings.wide:
        from pairfn_cli.reading.layouts.wide import wide_meanings

        return wide_meanings(sheet, free, settings, numbers, log)
    pattern = settings.patterns["names"]
    meanings = parse_names(sheet, free, pattern, settings)
    meanings = without_chance_matches(meanings, pattern, time_labels(settings))
    if settings.time == ORDER and "time" in pattern.fields:
        from pairfn_cli.reading.layouts.counted_columns import in_order

        meanings = in_order(meanings, sheet, settings, log)
    if "outcome" not in pattern.fields:
        title = {"outcome": (*settings.value, "value")[0]}
        return {column: meaning | title for column, meaning in meanings.items()}, {}
    held = list(dict.fromkeys(meaning["outcome"] for meaning in meanings.values()))
    found, unknown = pick_outcomes(held, settings, "the column names", outcome_key(meanings))
    return keep_outcomes(meanings, found), unknown


def _require_everywhere(sheet: Sheet, columns: Sequence[int]) -> None:
    """Refuse a needed column that some of the joined files or sheets lack."""
    for column in columns:
        if column < len(sheet.names) and (lacking := sheet.parts_without(column)):
            raise DataError(
                f"column {quoted(sheet.names[column])} is not in {listing(lacking, 4)}. Give it "
                "that name throughout, or narrow the pattern to leave those out."
            )


def _time_cells(sheet: Sheet, index: int, time: Coded, log: Log) -> Coded:
    """Return the cells to read as times: the value labels if all have one, or else the codes."""
    meanings = sheet.value_labels.get(index, {})
    texts = to_texts(time.distinct) if meanings else []
    if not set(filter(None, texts)) <= set(meanings.values()):
        return Coded(time.codes, unlabelled(time.distinct, meanings))
    if meanings and index not in sheet.factors:
        pairs = (f"{code} is {quoted(label)}" for code, label in meanings.items() if label in texts)
        log.note(
            f"The times are the value labels of {quoted(sheet.names[index])}, and not its numbers: "
            f"{listing(pairs, 4)}. To give others, see --time-labels."
        )
    return time


def _outcome(
    name: str,
    cells: Cells,
    read: Values,
    sheet: Sheet,
    columns: dict[int, int],
    n_slots: int,
) -> Outcome:
    """Build an outcome from its columns, with NaN in the slots for which it has none."""
    filled_slots = list(columns)
    fills_every_slot = filled_slots == list(range(n_slots))
    n_rows = len(cells) // len(columns)

    def explain(entry: int) -> str:
        slot, row = divmod(entry, n_rows)
        cell = text_at(cells, filled_slots.index(slot) * n_rows + row)
        cause = explain_bad_value(cell, has_numbers=bool(np.isfinite(read.numbers).any()))
        return f"row {sheet.row_label(row)}, {_column_label(sheet, columns[slot])}: {cause}"

    def placed(entries: NDArray[Any], otherwise: object) -> NDArray[Any]:
        if fills_every_slot:
            return entries
        every = np.full((n_slots, n_rows), otherwise)
        every[filled_slots] = entries.reshape(len(filled_slots), n_rows)
        return every.ravel()

    return Outcome(
        name,
        sheet.units.get(columns[filled_slots[0]]) or unit_of(name),
        placed(read.numbers, np.nan),
        explain if is_bad(read.numbers).any() else None,  # or else the text can be freed
        None if fills_every_slot else placed(np.ones(len(cells), dtype=bool), False),
        None if read.censored is None else placed(read.censored, False),
    )


def _column_label(sheet: Sheet, column: int) -> str:
    name = sheet.names[column]
    return f"column {quoted(name) if name and sheet.names.count(name) == 1 else column + 1}"


def _unit(cell: str) -> str | None:
    return cell.strip("()[] -") or None
