"""HTML for a page or a notebook, from templates that escape whatever they are given."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from pairfn_cli.common.notices import Notice
from pairfn_cli.reporting.text.comparisons import describe_comparisons
from pairfn_cli.reporting.text.document import Document, Screen
from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.reporting.text.locations import describe_locations
from pairfn_cli.reporting.text.simulations import describe_power, describe_study
from pairfn_cli.results.collection import Results
from pairfn_cli.results.records import Analysis, Comparison, Failure, Location
from pairfn_cli.results.simulated import Plan, Rate


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("pairfn_cli.reporting.export"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda text: text if isinstance(text, Markup) else printable(str(text)),
    )


def render_template(name: str, **content: object) -> str:
    return _environment().get_template(name).render(content)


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
