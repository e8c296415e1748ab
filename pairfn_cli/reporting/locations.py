"""The report of `pairfn locate`."""

from collections.abc import Sequence

from pairfn_cli.common.notices import counted
from pairfn_cli.reporting import phrases, questions
from pairfn_cli.reporting.document import Cell, Column, Document, Screen
from pairfn_cli.reporting.sketch import sketch_facts, sketch_lines
from pairfn_cli.reporting.text import p_text, size_text
from pairfn_cli.results import Location, Region

METHOD_NAMES = {"max-t": "step-down max-t", "scan": "multiscale scan", "cluster": "cluster test"}
_EDGES = "a difference at other times is not ruled out"
CLAIMS = {
    "max-t": f"Each time in a region differs, allowing for all the times tested; {_EDGES}.",
    "scan": "Each region contains a real difference, allowing for all the windows tested. Its "
    f"edges are estimates: not every time in it need differ, and {_EDGES}.",
    "cluster": "A cluster's p shows only that the curves differ somewhere. Its extent is not "
    "inference: neither its edges nor any time in it has been tested.",
}


def describe_locations(results: Sequence[Location], screen: Screen) -> Document:
    return _single(results[0], screen) if len(results) == 1 else _batch(results, screen)


def relabellings(result: Location) -> str:
    noun = "sign flip" if result.design.kind in ("paired", "one-sample") else "shuffle"
    return f"{'all ' * (result.p_method == 'exact')}{counted(result.flips, noun)}"


def finding(result: Location) -> str:
    noun = "cluster" if result.method == "cluster" else "region"
    if result.regions:
        where = "with" if noun == "cluster" else "in"
        found = f"{questions.claim(result)}, {where} {counted(len(result.regions), noun)}"
        return f"There is evidence that {found}. {CLAIMS[result.method]}"
    noun = {"max-t": "single time", "scan": "window of time"}.get(result.method, noun)
    return f"No {noun} gives clear evidence of a difference, {phrases.NOT_PROOF}."


def region_table(result: Location) -> tuple[list[Column], list[list[str]]]:
    columns = [Column("From", wraps=True), Column("To", wraps=True)]
    columns += _measure_columns([result], brief=False)
    columns.append(Column("Cluster p" if result.method == "cluster" else "Family-wise p"))
    rows = [[one.start_label, one.end_label, *_measures(one, [result])] for one in result.regions]
    return columns, rows


def _single(result: Location, screen: Screen) -> Document:
    facts = [
        *phrases.opening_facts(result),
        ("Method", f"{METHOD_NAMES[result.method]} on the observed values, {relabellings(result)}"),
        ("Anywhere", f"p = {p_text(result.p_value)}"),
        *sketch_facts(result._sketch, screen),
    ]
    columns, rows = region_table(result)
    return Document(
        phrases.title(result), facts, columns, [rows] if rows else [], [finding(result)]
    )


def _batch(results: Sequence[Location], screen: Screen) -> Document:
    heading, facts = phrases.batch_heading(results)
    facts.append(("Method", f"{METHOD_NAMES[results[0].method]} on the observed values"))
    facts.append(("p", "for a difference at any time"))
    name, measures = phrases.namer(results), _measure_columns(results, brief=True)
    columns = [Column("Analysis", numeric=False, wraps=True), Column("p"), Column("Adj. p")]
    columns += [Column("Region", numeric=False), *measures, Column("Region p")]
    blanks = [""] * (len(measures) + 1)
    sections: list[list[list[Cell]]] = []
    for result in results:
        about = [name(result), phrases.subjects_used(result), *sketch_lines(result._sketch, screen)]
        overall: list[Cell] = [about, [p_text(result.p_value)], [p_text(result.p_adjusted)]]
        rows = []
        for region in result.regions:
            start, end, own = (
                region.start_label,
                region.end_label,
                _measures(region, results, brief=True),
            )
            # Date-times are long, so they take a row each.
            short = len(start + end) <= 16
            rows += (
                [[f"{start} to {end}", *own]] if short else [[start, *own], [f"to {end}", *blanks]]
            )
        sections.append([[*overall, *row] for row in rows or [["none found", *blanks]]])
    conclusion = f"{CLAIMS[results[0].method]} A region's p does not allow for the other analyses."
    return Document(heading, facts, columns, sections, [conclusion])


def _measure_columns(results: Sequence[Location], brief: bool) -> list[Column]:
    if results[0].outcomes:
        return [Column("Clearest in", numeric=False, wraps=True)]
    if not any(map(questions.has_direction, results)):
        return []
    if brief:
        return [Column("Is", numeric=False), Column("Mean diff.")]
    return [Column("Direction", numeric=False), Column("Mean difference"), Column("d")]


def _measures(region: Region, results: Sequence[Location], brief: bool = False) -> list[str]:
    own = [
        region.direction or "-",
        size_text(region.mean_difference),
        phrases.d_text(region.cohen_d),
    ]
    if region.outcomes:
        parts = region.outcomes[: 1 if brief else 3]
        own = [", ".join(f"{one.outcome} (d {phrases.d_text(one.cohen_d)})" for one in parts)]
    return [*own[: len(_measure_columns(results, brief))], p_text(region.p_value)]
