"""Results in Python: printed, as a notebook shows them, and as a short data frame."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from pairfn_cli.common.arrays import as_ratio
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.export.showing import as_shown
from pairfn_cli.reporting.labels.copies import relabelled
from pairfn_cli.reporting.text.comparisons import describe_comparisons
from pairfn_cli.reporting.text.descriptions import describe_cells
from pairfn_cli.reporting.text.document import Document, Screen, render_terminal
from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.reporting.text.locations import describe_locations
from pairfn_cli.reporting.text.paper_tables import paper_table
from pairfn_cli.reporting.text.simulations import describe_power, describe_study
from pairfn_cli.reporting.text.warning_lines import Warnings, merged_warnings, warnings_of
from pairfn_cli.results.collection import Results, flat_rows
from pairfn_cli.results.descriptions import Description
from pairfn_cli.results.records import Comparison, Location, Point, Region, Shown
from pairfn_cli.results.simulated import Plan, Rate
from pairfn_cli.results.studies import StudyResults
from pairfn_cli.settings.spelling import in_keywords

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

_LOGARITHMS = {
    *("sd", "median", "q1", "q3", "ci_low", "ci_high", "value"),
    *("adjusted_mean", "adjusted_ci_low", "adjusted_ci_high"),
}


def as_text(shown: Shown) -> str:
    reports = (render_terminal(document, Screen()) for document in _documents(shown))
    report = "\n".join(reports) or repr(shown) + "\n"
    remarks = (
        f"\n{textwrap.fill(printable(remark), Screen().width)}\n" for remark in _remarks(shown)
    )
    return (report + "".join(remarks)).rstrip("\n")


def as_html(shown: Shown) -> str | None:
    """None leaves the notebook to show the plain text."""
    from pairfn_cli.reporting.export.templating import render_template

    documents = _documents(shown)
    parts = (
        render_template(
            "notebook.html",
            document=document,
            remarks=_remarks(shown) if document is documents[-1] else [],
        )
        for document in documents
    )
    return "\n".join(parts) or None


def _listed(shown: Shown) -> Sequence[Any]:
    return as_shown(shown if isinstance(shown, Results) else Results((shown,))).results


def _documents(shown: Shown) -> list[Document]:
    if isinstance(shown, Plan):
        return [describe_power(shown)]
    if isinstance(shown, StudyResults):
        return study_documents(shown)
    return documents_of(_listed(shown), Screen())


def documents_of(results: Sequence[Any], screen: Screen) -> list[Document]:
    """Return the report that the results' own command prints."""
    match next(iter(results), None):
        case Rate():
            return [describe_study(results)]
        case Comparison():
            return [describe_comparisons(results, screen)]
        case Location():
            return [describe_locations(results, screen)]
        case Description():
            return describe_cells(results, screen)
    return []


def study_documents(study: StudyResults) -> list[Document]:
    """Return each step's heading, with the table that a paper would print."""
    documents = []
    for step in study.steps:
        title = f"Step {step.step}: {step.heading or step.command}"
        if step.results:
            table = paper_table(as_shown(step.results).results)
            parts = (table.columns, table.sections, [table.note], [table.caption])
            documents.append(Document(title, [], *parts))
        else:
            documents.append(Document(title, lead=["This step's figure is drawn only in files."]))
    return documents


def _remarks(shown: Shown) -> list[str]:
    """Return the warnings, with those that repeat across analyses merged, and the errors."""
    if isinstance(shown, StudyResults):
        each = ((step.step, remark) for step in shown.steps for remark in _remarks(step.results))
        return [f"Step {number}. {remark}" for number, remark in each]
    warnings: Warnings
    if isinstance(shown, Plan):
        warnings = [(None, shown.warnings)]
    else:
        warnings = warnings_of(result for result in _listed(shown) if hasattr(result, "warnings"))
    merged = merged_warnings(warnings, "each result's warnings give the others")
    errors = shown.errors if isinstance(shown, Results) else ()
    return [
        *(
            ": ".join(filter(None, ["Warning", scope, in_keywords(notice.message)]))
            for scope, notice in merged
        ),
        *(f"Error: {in_keywords(failure.message)}" for failure in errors),
    ]


def as_table(results: Results[Any]) -> "pd.DataFrame":
    import pandas as pd

    rows = [row for result in relabelled(results) for row in _short_rows(result)]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def _short_rows(result: Any) -> Iterator[Row]:
    if isinstance(result, Description):
        yield from map(_described_numbers, flat_rows([result]))
        return
    if not isinstance(result, Comparison | Location):
        yield from flat_rows([result])
        return
    which = {
        "outcome": result.outcome,
        **{f"group_{column}": level for column, level in result.group.items()},
        "summary": result.summary,
        "term": result.term,
        "contrast": words_of(result).contrast,
        "n": result.n_pairs,
        "method": result.method,
    }
    if isinstance(result, Comparison):
        yield which | _test_numbers(result)
        return
    if result._per == "time":
        yield from (which | _time_numbers(result, point) for point in result.points)
        return
    for region in result.regions or (None,):
        yield which | _region_numbers(result, region)


def _described_numbers(row: Row) -> Row:
    """Logarithms go back to the scale of the values."""
    short = {name: row[name] for name in row if name not in ("file", "log", "warnings")}
    if not row["log"]:
        return short
    short.pop("mean", None)
    for name in short.keys() & _LOGARITHMS:
        short[name] = as_ratio(short[name])
    return {"geometric_sd" if name == "sd" else name: value for name, value in short.items()}


def _time_numbers(location: Location, point: Point) -> Row:
    sizes = [point.mean_difference, point.ci_low, point.ci_high]
    names = ["ratio" if location._quantity.in_ratios else "mean_difference", "ci_low", "ci_high"]
    shown = map(as_ratio, sizes) if location._quantity.in_ratios else sizes
    p_values = {"p_value": point.p_value, "p_fdr": point.p_fdr, "p_adjusted": point.p_adjusted}
    return {"time": point.time, "n": point.n, **dict(zip(names, shown, strict=True)), **p_values}


def _test_numbers(test: Comparison) -> Row:
    effect = test.effect
    if test._quantity.in_ratios:
        size = {"ratio": effect.ratio, "ci_low": effect.ratio_low, "ci_high": effect.ratio_high}
    else:
        size = {"estimate": effect.estimate, "ci_low": effect.ci_low, "ci_high": effect.ci_high}
    return size | {
        "unit": None if test._quantity.in_ratios else test.unit,
        "cohen_d": effect.cohen_d,
        "p_value": test.p_value,
        "p_adjusted": test.p_adjusted,
        "verdict": test.equivalence and test.equivalence.verdict,
    }


def _region_numbers(location: Location, region: Region | None) -> Row:
    numbers: Row = {"p_value": location.p_value, "p_adjusted": location.p_adjusted}
    if region is None:
        return numbers
    size = {"mean_difference": region.mean_difference}
    if location._quantity.in_ratios:
        size = {"ratio": as_ratio(region.mean_difference)}
    times = {"start": region.start, "end": region.end, "direction": region.direction}
    return numbers | times | size | {"region_p": region.p_adjusted or region.p_value}
