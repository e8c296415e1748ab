"""`locate --per time`: the table of visits."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from pairfn_cli.reporting.text import phrases
from pairfn_cli.reporting.text.document import Column, Document, tabulate
from pairfn_cli.reporting.text.formatting import p_text
from pairfn_cli.results.records import Location, Point

Visit = tuple[Location, Point]


def with_times(report: Document, results: Sequence[Location], remarks: Sequence[str]) -> Document:
    """The report, with a row for each time in place of each region."""
    name = phrases.namer(results)
    columns: dict[Column, Callable[[Visit], str]] = {}
    if len(results) > 1:
        columns[phrases.name_column(results)] = lambda visit: (
            name(visit[0]) if visit[1] is visit[0].points[0] else ""
        )
    columns[Column("Time", wraps=True)] = _time
    columns[Column("n")] = lambda visit: f"{visit[1].n:,}"
    points = [point for result in results for point in result.points]
    has_sizes = any(point.mean_difference is not None for point in points)
    if has_sizes:
        title = "Ratio" if results[0]._in_ratios else "Effect" if results[0].term else "Difference"
        columns[Column(title)] = lambda visit: phrases.size_of(visit[0], visit[1].mean_difference)
        columns[Column(f"{(1 - results[0].alpha) * 100:g}% CI")] = _interval
    columns[Column("p")] = lambda visit: p_text(visit[1].p_value)
    if any(point.p_fdr is not None for point in points):
        columns[Column("FDR p")] = lambda visit: p_text(visit[1].p_fdr)
    columns[Column("Family-wise p")] = lambda visit: p_text(visit[1].p_adjusted)
    others = ", but not for the other analyses" if len(results) > 1 else ""
    caution = (
        f"{'The interval and p are' if has_sizes else 'The first p is'} of each time alone, so "
        "among many times some will look clear by chance. The family-wise p, from max-t, allows "
        f"for all the times{others}."
    )
    if any(result.preparation.n_imputed for result in results):
        caution += " n counts the subjects whose value was imputed too."
    facts = [fact for fact in report.facts if fact[0] not in ("p", "Adjusted p")]
    return replace(
        report,
        facts=facts,
        columns=list(columns),
        sections=[
            tabulate([(result, point) for point in result.points], columns) for result in results
        ],
        paragraphs=[caution, *remarks],
    )


def _time(visit: Visit) -> str:
    result, point = visit
    assert result._scale is not None
    return result._scale.label(point.time)


def _interval(visit: Visit) -> str:
    result, point = visit
    if point.ci_low is None:
        return "-"
    return f"{phrases.size_of(result, point.ci_low)} to {phrases.size_of(result, point.ci_high)}"
