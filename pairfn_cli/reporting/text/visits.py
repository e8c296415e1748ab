"""`locate --per time`: the table of visits."""

from collections.abc import Callable, Sequence

from pairfn_cli.reporting.text import naming, sizes
from pairfn_cli.reporting.text.document import Column, tabulate
from pairfn_cli.reporting.text.formatting import p_text, with_degrees
from pairfn_cli.results.records import Location, Point

Visit = tuple[Location, Point]


def visit_table(results: Sequence[Location]) -> tuple[list[Column], list[list[list[str]]]]:
    """Return the columns, and for each analysis a row for each time."""
    first = results[0]
    alpha = first.alpha
    name = naming.namer(results)
    scales = sizes.EffectColumn(results)
    columns: dict[Column, Callable[[Visit], str]] = {}
    if len(results) > 1:
        columns[naming.name_column(results)] = lambda visit: (
            name(visit[0]) if visit[1] is visit[0].points[0] else ""
        )
    columns[Column("Time", wraps=True)] = _time
    columns[Column("n")] = lambda visit: f"{visit[1].n or visit[0].n_pairs:,}"
    if _has_sizes(results):
        title = "Effect" if first.term else "Difference"
        columns[Column("Ratio" if first._quantity.in_ratios else title)] = lambda visit: scales[
            visit[0]
        ].text(visit[1].mean_difference)
        columns[Column(f"{(1 - alpha) * 100:g}% CI")] = lambda visit: scales[visit[0]].ends(
            visit[1].ci_low, visit[1].ci_high
        )
    if first._classical:
        columns[Column("Statistic")] = lambda visit: _statistic(visit[1])
    columns[Column("p")] = lambda visit: p_text(visit[1].p_value, alpha)
    if any(point.p_fdr is not None for result in results for point in result.points):
        columns[Column("FDR p")] = lambda visit: p_text(visit[1].p_fdr, alpha)
    columns[Column("Family-wise p")] = lambda visit: p_text(visit[1].p_adjusted, alpha)
    visits = ([(result, point) for point in result.points] for result in results)
    return list(columns), [tabulate(rows, columns) for rows in visits]


def visit_caution(results: Sequence[Location]) -> str:
    """Say which of the table's p-values allow for what."""
    sentences = []
    if any(result.n_times > 1 for result in results):
        alone = "The interval and p treat" if _has_sizes(results) else "The first p treats"
        others = ", but not for the other analyses" if len(results) > 1 else ""
        sentences.append(
            f"{alone} each time on its own, so among many times some will look clear by chance. "
            f"The family-wise p is adjusted for all the times{others}."
        )
    if any(result._quantity.is_imputed for result in results):
        sentences.append("n includes the subjects whose value was imputed.")
    return " ".join(sentences)


def _statistic(point: Point) -> str:
    if point.statistic is None:
        return "-"
    return with_degrees(point.statistic, point.df, point.df_error)


def _has_sizes(results: Sequence[Location]) -> bool:
    return any(point.mean_difference is not None for result in results for point in result.points)


def _time(visit: Visit) -> str:
    result, point = visit
    return result._scale.label(point.time) if result._scale else f"{point.time:g}"
