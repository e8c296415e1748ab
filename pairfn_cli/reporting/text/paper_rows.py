"""Lay out the rows of a paper's table: what each is about, each group's mean (SD), and the rest."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from pairfn_cli.common.wording import some_in_words, upper_first
from pairfn_cli.reporting.text import naming
from pairfn_cli.reporting.text.cells import cell_name
from pairfn_cli.reporting.text.document import Column
from pairfn_cli.reporting.text.formatting import as_sentence, journal_p
from pairfn_cli.reporting.text.manuscript import Table
from pairfn_cli.reporting.text.sizes import Scale
from pairfn_cli.results.cells import Cell, Numbers
from pairfn_cli.results.descriptions import Description
from pairfn_cli.results.quantity import Quantity
from pairfn_cli.results.records import Analysis

_MAX_GROUPS = 6  # beyond which their columns do not fit on a page
_MAX_NAMED = 4
_N_OBSERVED = "n observed"
OUTCOME = "Outcome"
Filled = tuple[Column, list[str]]


class Mean(NamedTuple):
    n: int | None  # None for an adjusted mean, which rests on the other groups too
    text: str


class Row(NamedTuple):
    """Each part maps the titles of its columns to this row's entries."""

    labels: Mapping[str, str]  # from the widest, such as the outcome, to the narrowest
    means: Mapping[str, Mean]
    numbers: Mapping[str, str]


def mean_and_sd(numbers: Numbers, scale: Scale) -> Mean:
    spread = "" if numbers.sd is None else f" ({scale.sd(numbers.sd)})"
    return Mean(numbers.n, scale.text(numbers.mean) + spread)


def p_cell(p_value: float | None, alpha: float) -> str:
    """Write a p-value as a journal's table does: 0.003, 0.41 or <0.001."""
    if p_value is None:
        return ""
    relation, number = journal_p(p_value, alpha, name="").split()
    return number if relation == "=" else relation + number


def capitalised(phrase: str) -> str:
    """Add a capital, unless the phrase opens with a name such as pH."""
    return upper_first(phrase) if phrase.partition(" ")[0].islower() else phrase


def outcome_label(quantity: Quantity) -> str:
    """Write a row's label, as in 'Maximum glucose (mmol/L)'. A column keeps its spelling."""
    is_bare = quantity.measured and quantity.name.startswith(quantity.measured)
    name = quantity.name if is_bare else capitalised(quantity.name)
    return name + (f" ({quantity.level_unit})" if quantity.level_unit else "")


def table_of(
    rows: Sequence[Row], caption: str, notes: Iterable[str], unit: str | None, count_name: str = "n"
) -> Table:
    """Return the table. An outcome that all rows share goes into the caption, to save a column."""
    note = " ".join(dict.fromkeys(filter(None, notes)))
    outcomes = {row.labels[OUTCOME] for row in rows}
    if len(outcomes) == 1 and len({tuple(row.labels.values()) for row in rows}) > 1:
        rows = [row._replace(labels={**row.labels, OUTCOME: ""}) for row in rows]
        caption += f", in {unit}" if unit else ""
    columns, sections = _laid_out(rows, count_name)
    return Table(columns, sections, as_sentence(caption), note)


def quantities_named(results: Iterable[Analysis | Description]) -> str:
    """Name what the results are of, as in 'the maximum glucose and the mean insulin'."""
    names = dict.fromkeys(
        (naming.subject_of(one) if isinstance(one, Analysis) else None) or one._quantity.the
        for one in results
    )
    return some_in_words(list(names), _MAX_NAMED)


def fit_as_columns(cells: Iterable[Cell]) -> bool:
    return len(set(map(cell_name, cells))) <= _MAX_GROUPS


def mean_notes(quantities: Sequence[Quantity]) -> Iterator[str]:
    in_ratios = {quantity.in_ratios for quantity in quantities}
    kind = "geometric mean (geometric SD)" if True in in_ratios else "mean (SD)"
    but = ", or mean (SD) for a slope" if len(in_ratios) > 1 else ""
    if any(quantity.is_imputed for quantity in quantities):
        yield (
            f"Values are {kind}{but}. The means include the imputed values. Each SD is of the "
            f"observed values, and {_N_OBSERVED} is the number of subjects behind that SD."
        )
    else:
        yield f"Values are {kind}{but}, and n is the number of subjects."


def name_of_count(quantities: Iterable[Quantity]) -> str:
    """Name a cell's n. With imputed values it counts fewer subjects than the mean has."""
    return _N_OBSERVED if any(quantity.is_imputed for quantity in quantities) else "n"


def time_title(unit: str | None) -> str:
    return f"Time ({unit})" if unit else "Time"


def _laid_out(rows: Sequence[Row], count_name: str) -> tuple[list[Column], list[list[list[str]]]]:
    """Return the columns that have any entry, and the rows in one section."""
    filled = [*_label_columns(rows), *_mean_columns(rows, count_name)]
    for title in dict.fromkeys(title for row in rows for title in row.numbers):
        filled.append((Column(title), [row.numbers.get(title, "") for row in rows]))
    used = [(column, entries) for column, entries in filled if any(entries)]
    lines = zip(*(entries for _, entries in used), strict=True)
    return [column for column, _ in used], [list(map(list, lines))]


def _label_columns(rows: Sequence[Row]) -> list[Filled]:
    """A label is left out where it and the wider labels repeat those of the row above."""
    titles = list(dict.fromkeys(title for row in rows for title in row.labels))
    labels = [[row.labels.get(title, "") for title in titles] for row in rows]
    pairs = list(zip(labels, [[], *labels], strict=False))
    return [
        (
            Column(title, numeric=False, wraps=True),
            ["" if own[: at + 1] == above[: at + 1] else own[at] for own, above in pairs],
        )
        for at, title in enumerate(titles)
    ]


def _mean_columns(rows: Sequence[Row], count_name: str) -> list[Filled]:
    """A group's n stands in its heading if it is the same in all rows, and else in a column."""
    names = dict.fromkeys(name for row in rows for name in row.means)
    means = {name: [row.means.get(name, Mean(None, "")) for row in rows] for name in names}
    counts = {name: {mean.n for mean in means[name]} - {None} for name in names}
    is_constant = all(len(each) == 1 for each in counts.values())
    filled: list[Filled] = []
    for name, own in means.items():
        title = name or "All subjects"
        if is_constant:
            title += f" ({count_name} = {counts[name].pop():,})"
        else:
            heading = f"{count_name} ({title})" if len(means) > 1 else count_name
            filled.append((Column(heading), ["" if one.n is None else f"{one.n:,}" for one in own]))
        filled.append((Column(title), [mean.text for mean in own]))
    return filled
