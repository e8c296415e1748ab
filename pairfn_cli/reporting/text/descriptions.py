"""The report of `pairfn describe`."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from pairfn_cli.common.wording import counted, describe_analysis, in_words
from pairfn_cli.reporting.text import phrases
from pairfn_cli.reporting.text.cells import cell_name, least_sd, rate_text, shown
from pairfn_cli.reporting.text.document import Column, Document, Screen, tabulate
from pairfn_cli.reporting.text.preparation import AT_RANDOM, preparation_steps, steps_fact
from pairfn_cli.results.cells import Cell
from pairfn_cli.results.descriptions import Description, TimeNumbers
from pairfn_cli.settings.summaries import SUMMARIES


class _Line(NamedTuple):
    of: Description
    numbers: Cell | TimeNumbers
    spread: float | None  # the least SD of the table, which sets the digits of all its rows
    time: float = 0.0

    def text(self, number: float | None) -> str:
        return shown(number, self.of._logarithms(self.of._per), self.spread)


Columns = dict[Column, Callable[[_Line], str]]


def describe_cells(results: Sequence[Description], screen: Screen) -> list[Document]:
    """A table for each outcome and summary, since each has a unit of its own."""
    tables: dict[tuple[str, ...], list[Description]] = {}
    for cell in results:
        tables.setdefault((cell.file, cell.outcome, cell.summary), []).append(cell)
    return list(map(_document, tables.values()))


def _document(cells: Sequence[Description]) -> Document:
    first = cells[0]
    per = first._per
    facts = []
    if per != "time":
        spans = (phrases.when(cell.summary_span, cell._scale.spoken_unit) for cell in cells)
        noun = SUMMARIES[first.summary].noun
        facts.append(("Summary", f"{noun}, {in_words(dict.fromkeys(spans), 'or')}"))
    if unit := first._value_unit if per == "time" else first.unit:
        facts.append(("Unit", unit))
    summary = first.summary if first._summarised else None
    facts += steps_fact(
        [preparation_steps(cell.preparation, summary, bool(cell.adjusted_for)) for cell in cells]
    )
    title = f"{describe_analysis(first.file, first.outcome)}: {counted(len(cells), 'cell')}"
    name = Column("Cell", numeric=False, wraps=True)
    if per == "subject":
        logarithms = first._logarithms(per)
        columns = [name, Column("Subject", numeric=False, wraps=True), Column(first.summary)]
        sections = [
            [
                [_name(cell), subject.subject, shown(subject.value, logarithms, cell.sd)]
                for subject in cell.subjects
            ]
            for cell in cells
        ]
        return Document(title, facts, columns, list(filter(None, sections)))
    table: Columns = {name: lambda line: _name(line.of)}
    if per == "time":
        table[Column("Time", wraps=True)] = lambda line: line.of._scale.label(line.time)
        spread = least_sd(point for cell in cells for point in cell.points)
        groups = [
            [_Line(cell, point, spread, point.time) for point in cell.points] for cell in cells
        ]
    else:
        levels = groupby(cells, lambda cell: cell.group)
        groups = [[_Line(cell, cell, least_sd(cells)) for cell in alike] for _, alike in levels]
    table |= _number_columns(first)
    if per == "cell":
        table |= _further_columns(cells)
    elif first.adjusted_for:  # they take the room of the raw interval and the quartiles
        table = dict(list(table.items())[:-3]) | _adjusted_columns(first)
    rows = [tabulate(lines, table) for lines in groups]
    return Document(title, facts, list(table), rows, [_remarks(first, groups)])


def _name(cell: Description) -> str:
    parts = [describe_analysis(None, group=cell.group), cell_name(cell)]
    return ", ".join(filter(None, parts)) or "all"


def _ends(line: _Line, low: float | None, high: float | None) -> str:
    return "-" if low is None else f"{line.text(low)} to {line.text(high)}"


def _number_columns(first: Description) -> Columns:
    logarithms = first._logarithms(first._per)
    return {
        Column("n"): lambda line: f"{line.numbers.n:,}",
        Column("Geometric mean" if logarithms else "Mean"): lambda line: line.text(
            line.numbers.mean
        ),
        Column("GSD" if logarithms else "SD"): lambda line: shown(line.numbers.sd, logarithms),
        Column(f"{first.level * 100:g}% CI", wraps=True): lambda line: _ends(
            line, line.numbers.ci_low, line.numbers.ci_high
        ),
        Column("Median"): lambda line: line.text(line.numbers.median),
        Column("Quartiles", wraps=True): lambda line: _ends(line, line.numbers.q1, line.numbers.q3),
    }


def _adjusted_columns(first: Description) -> Columns:
    return {
        Column("Adjusted mean"): lambda line: line.text(line.numbers.adjusted_mean),
        Column(f"Its {first.level * 100:g}% CI", wraps=True): lambda line: _ends(
            line, line.numbers.adjusted_ci_low, line.numbers.adjusted_ci_high
        ),
    }


def _further_columns(cells: Sequence[Description]) -> Columns:
    """They go below the table if it has no room, so only one can be there."""

    def further(line: _Line) -> str:
        cell = line.of
        parts = [rate_text(cell, cell._scale.spoken_unit)]
        if cell.adjusted_for:
            interval = _ends(line, cell.adjusted_ci_low, cell.adjusted_ci_high)
            parts.insert(0, f"{line.text(cell.adjusted_mean)} ({interval})")
        return "; ".join(filter(None, parts)) or "-"

    titles = ["Adjusted mean (CI)"] if cells[0].adjusted_for else []
    titles += ["Time to double or halve"] if any(rate_text(cell, None) for cell in cells) else []
    return {Column("; ".join(titles), numeric=False, aside=True): further} if titles else {}


def _remarks(first: Description, groups: Sequence[Sequence[_Line]]) -> str:
    remarks = ["n counts subjects. Each interval is of one mean, and compares nothing."]
    if any(line.numbers.n == 1 for lines in groups for line in lines):
        remarks.append("One subject has no SD, and so no interval.")
    if first.preparation.n_imputed:
        remarks.append(
            "Means and intervals allow for the imputed values; n, SD and quartiles are of the "
            f"observed ones. Imputing assumes {AT_RANDOM}."
        )
    if first._logarithms(first._per):
        remarks.append("GSD is the geometric SD, a factor.")
    elif first.preparation.log and first._per == "time":
        remarks.append("These are of the values themselves, since --log is of the summary.")
    if first.adjusted_for:
        remarks.append(
            f"The adjusted mean allows for {in_words(first.adjusted_for)}: slopes are at their "
            "means, and the levels of other factors weigh equally."
        )
    return " ".join(remarks)
