"""Results as a table in a notebook."""

from collections.abc import Sequence
from typing import Any

from pairfn_cli.common.notices import Notice
from pairfn_cli.reporting.export.html import render_template
from pairfn_cli.reporting.text.comparisons import describe_comparisons
from pairfn_cli.reporting.text.document import Document, Screen
from pairfn_cli.reporting.text.locations import describe_locations
from pairfn_cli.reporting.text.simulations import describe_power, describe_study
from pairfn_cli.results import Analysis, Comparison, Failure, Location, Results
from pairfn_cli.results.simulated import Plan, Rate


def as_html(shown: Results[Any] | Analysis) -> str | None:
    """None leaves the notebook to show the plain text."""
    if isinstance(shown, Plan):
        return _render(describe_power(shown), shown.warnings, ())
    results: Sequence[Any] = shown.results if isinstance(shown, Results) else [shown]
    errors = shown.errors if isinstance(shown, Results) else ()
    first = next(iter(results), None)
    if isinstance(first, Rate):
        return _render(describe_study(results), (), errors)
    if not isinstance(first, Comparison | Location):
        return None
    describe = describe_comparisons if isinstance(first, Comparison) else describe_locations
    warnings = [notice for one in results for notice in one.warnings]
    return _render(describe(results, Screen()), warnings, errors)


def _render(document: Document, warnings: Sequence[Notice], errors: Sequence[Failure]) -> str:
    remarks = [f"Warning: {one.message}" for one in dict.fromkeys(warnings)]
    remarks += [f"Error: {one.message}" for one in errors]
    return render_template("notebook.html", document=document, remarks=remarks)
