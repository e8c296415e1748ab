"""The means of the conditions or groups that a test compares: a line, a table and a sentence."""

import math
from collections.abc import Sequence
from itertools import compress

from pairfn_cli.common.units import with_space
from pairfn_cli.common.wording import in_words, upper_first
from pairfn_cli.design.words import Levels, cell_phrase
from pairfn_cli.reporting.text import naming, sizes
from pairfn_cli.reporting.text.document import Column, Fact
from pairfn_cli.reporting.text.formatting import NumberFormat, as_sentence
from pairfn_cli.results.cells import Cell
from pairfn_cli.results.records import Comparison

_MAX_CELLS = 6
_MAX_LINES = 4


def cell_name(cell: Cell) -> str:
    return cell_phrase(cell.cell)


def rate_text(cell: Cell, time_unit: str | None) -> str:
    """Write the doubling time or the half-life that a slope of logarithms stands for."""
    if not (time := cell.doubling_time or cell.half_life):
        return ""
    number = NumberFormat.fitting([time], None).text(time)
    return (
        f"{'doubling time' if cell.doubling_time else 'half-life'} {number}{with_space(time_unit)}"
    )


def shared_cells(tests: Sequence[Comparison]) -> list[Cell]:
    """Return the cells of tests of the same curves, or none if their subjects differ in a cell."""
    cells: dict[str, Cell] = {}
    for cell in (cell for test in tests for cell in test.cells):
        kept = cells.setdefault(cell_name(cell), cell)
        if kept.n != cell.n or not math.isclose(kept.mean or 0, cell.mean or 0):
            return []
    return list(cells.values()) if any(cell.n for cell in cells.values()) else []


def _scale(cells: Sequence[Cell], test: Comparison) -> sizes.Scale:
    return sizes.of_means(cells, test._quantity, test._magnitude)


def mean_facts(tests: Sequence[Comparison]) -> list[Fact]:
    """Give a line of means for each outcome and summary. Too many are left to pairfn describe."""
    sources = naming.by_source(tests)
    texts = [_line([tests[place] for place in places]) for places in sources.values()]
    if len(sources) > _MAX_LINES or not all(texts):
        return []
    facts: list[Fact] = []
    for name, text in zip(sources, texts, strict=True):
        facts.append(("" if facts else "Mean (SD)", f"{name}: {text}" if name else text))
    return facts


def _line(tests: Sequence[Comparison]) -> str:
    if not (cells := shared_cells(tests)):
        return ""
    if len(cells) > _MAX_CELLS:
        return f"see pairfn describe for the {len(cells)} combinations"
    first = tests[0]
    quantity = first._quantity
    scale = _scale(cells, first)

    def mean_and_sd(cell: Cell) -> str:
        details = ["no SD" if cell.sd is None else scale.sd(cell.sd)]
        details += filter(None, [rate_text(cell, first._time_unit)])
        return f"{cell_name(cell)} {scale.text(cell.mean)} ({', '.join(details)})".strip()

    remarks = ["geometric"] if quantity.in_ratios else []
    if any(test._has_short_curves for test in tests) and quantity.is_curve:
        remarks.append(f"of {in_words(str(cell.n) for cell in cells)} full-length curves")
    if any(cell.adjusted_mean is not None for cell in cells):
        remarks.append("unadjusted")
    each = ("; " if len(cells[0].cell) > 1 else ", ").join(map(mean_and_sd, cells))
    return "; ".join([quantity.with_unit(each), *remarks])


def cell_table(tests: Sequence[Comparison]) -> tuple[list[Column], list[list[list[str]]]]:
    """Return the page's table of means. A cell stands twice if two tests differ in its subjects."""
    sections = []
    for source, places in naming.by_source(tests).items():
        cells = [cell for place in places for cell in tests[place].cells]
        test = tests[places[0]]
        scale = _scale(cells, test)
        rows = dict.fromkeys(_cell_row(source, test, cell, scale) for cell in cells)
        sections += [list(map(list, rows))] if rows else []
    in_ratios = {test._quantity.in_ratios for test in tests}
    title = "Mean (SD)" if in_ratios == {False} else "Geometric mean (geometric SD)"
    title += ", or for a slope the mean (SD)" if len(in_ratios) > 1 else ""
    level = sizes.level(tests[0].effect)
    factors = in_words(
        dict.fromkeys(name for test in tests for at in test.cells for name in at.cell)
    )
    columns = [Column(name, numeric=False) for name in ("Outcome", upper_first(factors), "Unit")]
    columns += map(Column, ("n", title, level, "Median (quartiles)", f"Adjusted mean ({level})"))
    used = [any(row[at] for rows in sections for row in rows) for at in range(len(columns))]
    kept = [[list(compress(row, used)) for row in rows] for rows in sections]
    return list(compress(columns, used)), kept


def _cell_row(source: str, test: Comparison, cell: Cell, scale: sizes.Scale) -> tuple[str, ...]:
    adjusted_ends = scale.ends(cell.adjusted_ci_low, cell.adjusted_ci_high)
    return (
        source,
        cell_name(cell),
        test._quantity.level_unit or "",
        f"{cell.n:,}",
        f"{scale.text(cell.mean)} ({scale.sd(cell.sd) if cell.n > 1 else 'no SD'})",
        scale.ends(cell.ci_low, cell.ci_high),
        f"{scale.text(cell.median)} ({scale.ends(cell.q1, cell.q3)})",
        "" if cell.adjusted_mean is None else f"{scale.text(cell.adjusted_mean)} ({adjusted_ends})",
    )


def cells_remark(tests: Sequence[Comparison]) -> str:
    """Say what the numbers of the table of means are."""
    quantity = tests[0]._quantity
    names = dict.fromkeys(test._quantity.the for test in tests)
    what = in_words(names) if len(names) <= _MAX_LINES else "the values"
    averaged = quantity.choose(", averaged over time for each subject", "")
    remarks = [f"The table describes {what}{averaged}, and n is the number of subjects."]
    remarks += dict.fromkeys(test._quantity.means_remark for test in tests)
    if any(test._quantity.is_imputed for test in tests):
        remarks.append("So are n, the medians and the quartiles.")
    if any(test._has_short_curves for test in tests):
        remarks.append(
            "Curves that lack the first or the last time were tested, but are not in it."
        )
    return " ".join(filter(None, remarks))


def means_sentences(tests: Sequence[Comparison], what: str, context: str) -> str:
    """Give each side's mean and SD, as a paper does. The tests are of the same curves."""
    cells = shared_cells(tests)
    if not 0 < len(cells) <= _MAX_CELLS or any(cell.sd is None for cell in cells):
        return ""
    first = tests[0]
    quantity = first._quantity
    scale = _scale(cells, first)
    some_are_short = any(test._has_short_curves for test in tests)
    has_groups = any(one.varies == "between" and one.levels for one in first.design.variables)
    gives_n = quantity.is_imputed or some_are_short or has_groups
    each = []
    for cell in cells:
        details = [f"{'geometric ' if quantity.in_ratios else ''}SD {scale.sd(cell.sd)}"]
        details += (
            [f"n = {cell.n}{' fully observed' if quantity.is_imputed else ''}"] if gives_n else []
        )
        details += filter(None, [rate_text(cell, first._time_unit)])
        mean = quantity.with_unit(scale.text(cell.mean))
        each.append(f"{mean} ({'; '.join(details)}) {_where(cell, first)}".strip())
    opening = f"for {context}, " if context else ""
    if quantity.is_curve and first._span:
        times = naming.when(first._span, first._time_unit)
        opening += (
            f"among the subjects who were followed {times}, " if some_are_short else f"{times}, "
        )
    verb = (
        "had a geometric mean of"
        if quantity.in_ratios
        else quantity.choose("averaged", "had a mean of")
    )
    sentences = [as_sentence(f"{opening}{what} {verb} {in_words(each)}")]
    if len(cells) > 1 and all(cell.adjusted_mean is not None for cell in cells):
        adjusted = in_words(
            f"{quantity.with_unit(scale.text(cell.adjusted_mean))} {_where(cell, first)}"
            for cell in cells
        )
        kind = "least-squares" if first._classical else "adjusted"
        sentences.append(f"The {kind} means were {adjusted}.")
    return " ".join(filter(None, [*sentences, quantity.means_remark]))


def between_factors(test: Comparison) -> set[str]:
    """Return the columns whose levels are groups of different subjects."""
    groups = {variable.name for variable in test.design.variables if variable.varies == "between"}
    return groups | ({test.design.column or ""} if test.design.kind == "groups" else set())


def _where(cell: Cell, test: Comparison) -> str:
    """Name the cell, as in 'for drug in the placebo group'."""
    groups = between_factors(test)
    within = {name: level for name, level in cell.cell.items() if name not in groups}
    between = [
        Levels([level], name, are_groups=True).at(0)
        for name, level in cell.cell.items()
        if name in groups
    ]
    if len(within) > 1:
        conditions = [f"when {in_words(f'{name} was {level}' for name, level in within.items())}"]
    else:
        conditions = [Levels([level], name).at(0) for name, level in within.items()]
    return " ".join([*conditions, *between])
