"""The report of `pairfn describe`."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from pairfn_cli.common.wording import describe_analysis, in_words, upper_first
from pairfn_cli.reporting.text import naming, sizes
from pairfn_cli.reporting.text.cells import cell_name, rate_text
from pairfn_cli.reporting.text.document import Column, Document, Screen, tabulate
from pairfn_cli.reporting.text.preparation import preparation_steps, steps_fact
from pairfn_cli.results.cells import Cell
from pairfn_cli.results.descriptions import Description, TimeNumbers
from pairfn_cli.results.quantity import MISSING_AT_RANDOM


class _Line(NamedTuple):
    of: Description
    numbers: Cell | TimeNumbers
    time: float = 0.0


Columns = dict[Column, Callable[[_Line], str]]


def describe_cells(results: Sequence[Description], screen: Screen) -> list[Document]:
    """Return a table for each outcome and summary, since each has a unit of its own."""
    tables: dict[tuple[str, ...], list[Description]] = {}
    for cell in results:
        tables.setdefault((cell.file, cell.outcome, cell.summary), []).append(cell)
    return list(map(_document, tables.values()))


def described_quantity(cells: Sequence[Description]) -> str:
    """Say what the table describes, as in 'the maximum glucose from 0 to 120 min, in mmol/L'."""
    first = cells[0]
    quantity = first._quantity
    spans = (naming.when(cell.summary_span, cell._scale.spoken_unit) for cell in cells)
    times = in_words(dict.fromkeys(spans), "or")
    if first._per == "time":
        times = "at each time"
    elif not first._summarised and first.summary_span.start != first.summary_span.end:
        times = f"averaged {times}"
    what = f"{quantity.the} {times}" if quantity.has_times else quantity.the
    return f"{what}{f', in {quantity.level_unit}' if quantity.level_unit else ''}"


def _document(cells: Sequence[Description]) -> Document:
    first = cells[0]
    title = f"{describe_analysis(first.file)}: {described_quantity(cells)}"
    details = steps_fact(
        [
            list(
                preparation_steps(
                    cell.preparation, cell._quantity, cell._scale.spoken_unit, cell.method
                )
            )
            for cell in cells
        ]
    )
    factors = in_words(dict.fromkeys([*first.group, *first.cell]))
    name = Column(upper_first(factors) or "Subjects", numeric=False, wraps=True)
    by_time = first._per == "time"
    samples = [point for cell in cells for point in cell.points] if by_time else cells
    scale = sizes.of_means(samples, first._quantity, first._magnitude)
    if first._per == "subject":
        columns = [name, Column("Subject", numeric=False, wraps=True), Column(first.summary)]
        sections = [
            [[_name(cell), one.subject, scale.text(one.value)] for one in cell.subjects]
            for cell in cells
        ]
        return Document(title, [], columns, list(filter(None, sections)), details=details)
    table: Columns = {name: lambda line: _name(line.of)}
    if by_time:
        table[Column("Time", wraps=True)] = lambda line: line.of._scale.label(line.time)
        groups = [[_Line(cell, point, point.time) for point in cell.points] for cell in cells]
    else:
        levels = groupby(cells, lambda cell: cell.group)
        groups = [[_Line(cell, cell) for cell in alike] for _, alike in levels]
    table |= _number_columns(cells, scale)
    rows = [tabulate(lines, table) for lines in groups]
    return Document(title, [], list(table), rows, [_remarks(first, groups)], details=details)


def _name(cell: Description) -> str:
    parts = [describe_analysis(None, group=cell.group), cell_name(cell)]
    return ", ".join(filter(None, parts)) or "all"


def _number_columns(cells: Sequence[Description], scale: sizes.Scale) -> Columns:
    first = cells[0]
    level = f"{first.level * 100:g}% CI"
    mean, sd = ("Geometric mean", "GSD") if scale.logarithms else ("Mean", "SD")
    columns: Columns = {
        Column("n"): lambda line: f"{line.numbers.n:,}",
        Column(mean): lambda line: scale.text(line.numbers.mean),
        Column(sd): lambda line: scale.sd(line.numbers.sd),
    }
    by_time = first._per == "time"
    is_adjusted = first.adjusted_for or first.method
    if not (by_time and is_adjusted):  # or the adjusted means need the room
        columns[Column(level)] = lambda line: scale.ends(line.numbers.ci_low, line.numbers.ci_high)
        columns[Column("Median")] = lambda line: scale.text(line.numbers.median)
        columns[Column("Quartiles")] = lambda line: scale.ends(line.numbers.q1, line.numbers.q3)
    if is_adjusted:
        title = "Least-squares mean" if first.method else "Adjusted mean"
        columns[Column(f"{title} ({level})")] = lambda line: _adjusted(line.numbers, scale)
    if not by_time and any(rate_text(cell, None) for cell in cells):
        columns[Column("Time to double or halve", numeric=False)] = lambda line: (
            rate_text(line.of, line.of._scale.spoken_unit) or "-"
        )
    return columns


def _adjusted(numbers: Cell | TimeNumbers, scale: sizes.Scale) -> str:
    ends = scale.ends(numbers.adjusted_ci_low, numbers.adjusted_ci_high)
    return "-" if numbers.adjusted_mean is None else f"{scale.text(numbers.adjusted_mean)} ({ends})"


def _remarks(first: Description, groups: Sequence[Sequence[_Line]]) -> str:
    quantity = first._quantity
    remarks = ["n is the number of subjects. Each interval is of one mean, and compares nothing."]
    if any(line.numbers.n == 1 for lines in groups for line in lines):
        remarks.append("A single subject has no SD, and so no interval.")
    if quantity.is_imputed:
        remarks += [quantity.means_remark, "So are n and the quartiles.", quantity.assumption]
    if quantity.in_ratios:
        remarks.append("GSD is the geometric SD, a factor by which values vary round the mean.")
    elif first.preparation.log and first._per == "time":
        remarks.append("These are the values themselves, since --log applies to the summary.")
    if first.method:
        remarks.append(
            "The least-squares mean comes from the mixed model (MMRM), and so includes the "
            f"subjects who missed a time. It assumes {MISSING_AT_RANDOM}."
        )
        remarks += ["It weighs the times equally."] if first._per != "time" else []
    if first.adjusted_for:
        kind = "least-squares" if first.method else "adjusted"
        remarks.append(
            f"The {kind} mean allows for {in_words(first.adjusted_for)}. It holds each numeric "
            "variable at its mean, and weighs the levels of other factors equally."
        )
    return " ".join(remarks)
