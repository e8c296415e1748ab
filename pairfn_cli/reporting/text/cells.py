"""The cells' own numbers in words: a line or two for the report of `pairfn test`."""

import math
from collections.abc import Iterable, Sequence
from itertools import compress

from pairfn_cli.common.arrays import as_ratio
from pairfn_cli.common.units import with_space
from pairfn_cli.common.wording import describe_analysis, in_words
from pairfn_cli.design.words import cell_phrase, level_phrase
from pairfn_cli.reporting.text.document import Column
from pairfn_cli.reporting.text.formatting import value_text
from pairfn_cli.results.cells import Cell, Numbers
from pairfn_cli.results.records import Analysis, Comparison

_MOST_CELLS = 6
_MOST_LINES = 4


def cell_name(cell: Cell) -> str:
    return cell_phrase(cell.cell)


def shown(number: float | None, logarithm: bool, spread: float | None = None) -> str:
    """On the scale of the values. `spread` is the SD, beside which it needs enough digits."""
    if not logarithm:
        return value_text(number, spread)
    value = as_ratio(number)
    return value_text(value, value and spread and value * spread)


def least_sd(samples: Iterable[Numbers]) -> float | None:
    return min((sample.sd for sample in samples if sample.sd), default=None)


def rate_text(cell: Cell, time_unit: str | None) -> str:
    if cell.doubling_time:
        return f"doubling time {value_text(cell.doubling_time)}{with_space(time_unit)}"
    return (
        f"half-life {value_text(cell.half_life)}{with_space(time_unit)}" if cell.half_life else ""
    )


def source_of(about: Analysis) -> tuple[str, ...]:
    """What the analyses of the same curves share, as a model's terms and contrasts do."""
    factors = {variable.name for variable in about.design.variables}
    by = {column: level for column, level in about.group.items() if column not in factors}
    outcome = describe_analysis(None, about.outcome)
    return (
        describe_analysis(about.file),
        outcome,
        about.summary or "",
        describe_analysis(None, group=by),
    )


def by_source(analyses: Sequence[Analysis]) -> dict[str, list[int]]:
    """The places of the analyses of each set of curves, named by what sets it apart."""
    places: dict[tuple[str, ...], list[int]] = {}
    for place, about in enumerate(analyses):
        places.setdefault(source_of(about), []).append(place)
    telling = [len(set(aspect)) > 1 for aspect in zip(*places, strict=True)]
    return {
        ", ".join(filter(None, compress(source, telling))): held for source, held in places.items()
    }


def mean_facts(tests: Sequence[Comparison]) -> list[tuple[str, str]]:
    """A line for each outcome and summary. Too many are left to pairfn describe."""
    lines = by_source(tests)
    texts = [_line([tests[place] for place in places]) for places in lines.values()]
    if len(lines) > _MOST_LINES or not all(texts):
        return []
    facts: list[tuple[str, str]] = []
    for name, text in zip(lines, texts, strict=True):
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
    if first._of_curves:
        remarks.append("of curves that reach both ends" if counted else "averaged over time")
    remarks += (
        ["unadjusted"] if any(cell.adjusted_mean is not None for cell in cells.values()) else []
    )
    remarks += ["with imputed values in the means alone"] if first.preparation.n_imputed else []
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


def cell_table(tests: Sequence[Comparison]) -> tuple[list[Column], list[list[list[str]]]]:
    """For the page. A cell stands twice only if two tests have different subjects in it."""
    sections = []
    for source, places in by_source(tests).items():
        cells = [(tests[place], cell) for place in places for cell in tests[place].cells]
        spread = least_sd(cell for _, cell in cells)
        rows = dict.fromkeys(_cell_row(source, test, cell, spread) for test, cell in cells)
        sections += [list(map(list, rows))] if rows else []
    in_ratios = {test._in_ratios for test in tests}
    title = "Mean (SD)" if in_ratios == {False} else "Geometric mean (GSD)"
    title += ", or for a slope the mean (SD)" if len(in_ratios) > 1 else ""
    level = f"{tests[0].effect.level * 100:g}% CI"
    columns = [Column(name, numeric=False) for name in ("Outcome", "Cell", "Unit")]
    columns += map(Column, ("n", title, level, "Median (quartiles)", f"Adjusted mean ({level})"))
    used = [any(row[at] for rows in sections for row in rows) for at in range(len(columns))]
    kept = [[list(compress(row, used)) for row in rows] for rows in sections]
    return list(compress(columns, used)), kept


def cells_remark(tests: Sequence[Comparison]) -> str:
    remarks = ["n counts subjects."]
    if tests[0]._of_curves:
        remarks.append("Each counts by its observed curve's average over time.")
    if any(test.preparation.n_imputed for test in tests):
        remarks.append(
            "Means allow for the imputed values; n, SD and quartiles are of the observed."
        )
    if any(test._has_short_curves for test in tests):
        remarks.append(
            "Curves that lack the first or the last time are in the tests, but not here."
        )
    return " ".join(remarks)


def _cell_row(source: str, test: Comparison, cell: Cell, spread: float | None) -> tuple[str, ...]:
    def text(number: float | None) -> str:
        return shown(number, test._in_ratios, spread)

    ends = f"{text(cell.adjusted_ci_low)} to {text(cell.adjusted_ci_high)}"
    return (
        source,
        cell_name(cell),
        test.unit or "",
        f"{cell.n:,}",
        f"{text(cell.mean)} ({shown(cell.sd, test._in_ratios) if cell.n > 1 else 'no SD'})",
        f"{text(cell.ci_low)} to {text(cell.ci_high)}" if cell.n > 1 else "-",
        f"{text(cell.median)} ({text(cell.q1)} to {text(cell.q3)})",
        "" if cell.adjusted_mean is None else f"{text(cell.adjusted_mean)} ({ends})",
    )


def means_sentence(test: Comparison) -> str:
    """Each side's mean (SD), as a paper gives it before the difference."""
    cells = test.cells
    if not 0 < len(cells) <= _MOST_CELLS or any(cell.sd is None for cell in cells):
        return ""
    each = []
    for cell in cells:
        rate = rate_text(cell, test._time_unit)
        size_of_cell = f"n = {cell.n}" if test._has_short_curves else ""
        details = "; ".join(filter(None, [shown(cell.sd, test._in_ratios), size_of_cell, rate]))
        size = f"{shown(cell.mean, test._in_ratios, least_sd(cells))} ({details})"
        levels = " and ".join(level_phrase(level, column) for column, level in cell.cell.items())
        each.append(f"{size}{with_space(test.unit)}" + (f" for {levels}" if levels else ""))
    noun = "geometric mean (GSD)" if test._in_ratios else "mean (SD)"
    if any(cell.adjusted_mean is not None for cell in cells):
        noun = f"unadjusted {noun}"
    if test.preparation.n_imputed:
        noun = noun.replace(" (", " with imputed values (observed ")
    opening = "Averaged over time, the" if test._of_curves else "The"
    if test._has_short_curves:
        opening = "Averaged over time in the curves that reached both ends, the"
    listed = in_words(each) if len(cells[0].cell) < 2 else "; ".join(each)
    return f"{opening} {noun} was {listed}."
