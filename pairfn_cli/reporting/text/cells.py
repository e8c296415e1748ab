"""The cells' own numbers in words: a line or two for the report of `pairfn test`."""

import math
from collections.abc import Sequence

from pairfn_cli.common.arrays import as_ratio
from pairfn_cli.common.units import with_space
from pairfn_cli.common.wording import describe_analysis
from pairfn_cli.design.words import level_phrase
from pairfn_cli.reporting.text.formatting import value_text
from pairfn_cli.results.cells import Cell
from pairfn_cli.results.records import Comparison

_MOST_CELLS = 6
_MOST_LINES = 4


def cell_name(cell: Cell) -> str:
    return ", ".join(level_phrase(level, column) for column, level in cell.cell.items())


def shown(number: float | None, logarithm: bool, spread: float | None = None) -> str:
    """On the scale of the values. `spread` is the SD, beside which it needs enough digits."""
    if not logarithm:
        return value_text(number, spread)
    value = as_ratio(number)
    return value_text(value, value and spread and value * spread)


def rate_text(cell: Cell, time_unit: str | None) -> str:
    if cell.doubling_time:
        return f"doubling time {value_text(cell.doubling_time)}{with_space(time_unit)}"
    return (
        f"half-life {value_text(cell.half_life)}{with_space(time_unit)}" if cell.half_life else ""
    )


def mean_facts(tests: Sequence[Comparison]) -> list[tuple[str, str]]:
    """A line for each outcome and summary. Too many are left to pairfn describe."""
    lines: dict[tuple[str, ...], list[Comparison]] = {}
    for test in tests:
        of_cells = {column for cell in test.cells for column in cell.cell}
        by = {column: level for column, level in test.group.items() if column not in of_cells}
        key = (test.file, test.outcome, test.summary or "", describe_analysis(None, group=by))
        lines.setdefault(key, []).append(test)
    texts = list(map(_line, lines.values()))
    if len(lines) > _MOST_LINES or not all(texts):
        return []
    telling = [place for place, parts in enumerate(zip(*lines, strict=True)) if len(set(parts)) > 1]
    facts: list[tuple[str, str]] = []
    for aspects, text in zip(lines, texts, strict=True):
        name = ", ".join(aspects[place] for place in telling)
        facts.append(("" if facts else "Means", f"{name}: {text}" if name else text))
    return facts


def _line(tests: Sequence[Comparison]) -> str:
    """Empty if the tests, having other subjects, do not agree on a cell."""
    cells: dict[str, Cell] = {}
    for cell in (cell for test in tests for cell in test.cells):
        kept = cells.setdefault(cell_name(cell), cell)
        if kept.n != cell.n or not math.isclose(kept.mean or 0, cell.mean or 0):
            return ""
    if not any(cell.n for cell in cells.values()):
        return ""
    if len(cells) > _MOST_CELLS:
        return f"{len(cells)} cells: see pairfn describe"
    first = tests[0]
    counted = any(test._has_short_curves for test in tests)  # which leave a cell a smaller n
    each = "; ".join(_mean_and_sd(cell, first, counted) for cell in cells.values())
    remarks = ["geometric"] if first._in_ratios else []
    if not first.summary:
        remarks.append("of curves that reach both ends" if counted else "averaged over time")
    remarks += (
        ["unadjusted"] if any(cell.adjusted_mean is not None for cell in cells.values()) else []
    )
    return ", ".join([each, *remarks])


def _mean_and_sd(cell: Cell, test: Comparison, counted: bool) -> str:
    logarithm = test._in_ratios
    if cell.sd is None:
        details = [f"n = {cell.n}, so no SD"]
    else:
        details = [f"GSD {shown(cell.sd, True)}" if logarithm else f"SD {value_text(cell.sd)}"]
        details += [f"n = {cell.n}"] if counted else []
    details += filter(None, [rate_text(cell, test._time_unit)])
    return (
        f"{cell_name(cell)} {shown(cell.mean, logarithm, cell.sd)} ({', '.join(details)})".strip()
    )
