"""The report of `pairfn locate`."""

from collections.abc import Sequence

from pairfn_cli.common.notices import counted
from pairfn_cli.reporting import phrases
from pairfn_cli.reporting.document import Cell, Column, Document, Screen
from pairfn_cli.reporting.text import p_text, size_text
from pairfn_cli.results import Location, Region

_EDGES = "a difference at other times is not ruled out"


def describe_locations(results: Sequence[Location], screen: Screen) -> Document:
    return _single(results[0], screen) if len(results) == 1 else _batch(results, screen)


def _single(result: Location, screen: Screen) -> Document:
    flips = f"{'all ' * (result.p_method == 'exact')}{counted(result.flips, 'sign flip')}"
    facts = [
        phrases.contrast_fact(result),
        ("Question", phrases.question(result)),
        ("Data", phrases.data_used(result)),
        ("Method", f"step-down max-t on the observed values, {flips}"),
        ("Anywhere", f"p = {p_text(result.p_value)}"),
        *phrases.sketch_facts(result._sketch, screen),
    ]
    columns = [
        Column("From", wraps=True),
        Column("To", wraps=True),
        Column("Treatment is", numeric=False),
        Column("Mean difference"),
        Column("Family-wise p"),
    ]
    rows = [[*_ends(region), *_measures(region)] for region in result.regions]
    if rows:
        treatment, control = phrases.in_prose(result)
        conclusion = (
            f"There is evidence that {treatment} differs from {control} in "
            f"{counted(len(rows), 'region')}, allowing for all the times tested; {_EDGES}."
        )
    else:
        conclusion = f"No single time gives clear evidence of a difference, {phrases.NOT_PROOF}."
    return Document(phrases.title(result), facts, columns, [rows] if rows else [], [conclusion])


def _batch(results: Sequence[Location], screen: Screen) -> Document:
    heading, facts = phrases.batch_heading(results)
    facts.append(("Method", "step-down max-t on the observed values"))
    facts.append(("p", "for a difference at any time"))
    name = phrases.namer(results)
    columns = [
        Column("Analysis", numeric=False, wraps=True),
        Column("p"),
        Column("Adj. p"),
        Column("Region", numeric=False),
        Column("Is", numeric=False),
        Column("Mean diff."),
        Column("Region p"),
    ]
    sections: list[list[list[Cell]]] = []
    for result in results:
        about = [name(result), f"{result.n_pairs:,} pairs"]
        if screen.terminal:
            about.append(phrases.sketch_line(result._sketch, screen, width=14))
        overall: list[Cell] = [about, [p_text(result.p_value)], [p_text(result.p_adjusted)]]
        regions = [row for region in result.regions for row in _region_rows(region)]
        sections.append([[*overall, *row] for row in regions or [["none found", "", "", ""]]])
    conclusion = (
        f"A region's p allows for all the times of its own analysis, not for the others; {_EDGES}."
    )
    return Document(heading, facts, columns, sections, [conclusion])


def _region_rows(region: Region) -> list[list[str]]:
    """Date-times are long, so they take a row each."""
    start, end = _ends(region)
    if len(start + end) <= 16:
        return [[f"{start} to {end}", *_measures(region)]]
    return [[start, *_measures(region)], [f"to {end}", "", "", ""]]


def _ends(region: Region) -> list[str]:
    return [region.start_label, region.end_label]


def _measures(region: Region) -> list[str]:
    return [region.direction, size_text(region.mean_difference), p_text(region.p_value)]
