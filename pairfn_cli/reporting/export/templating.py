"""HTML for a page or a notebook, from templates that escape whatever they are given."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from pairfn_cli.reporting.text.formatting import printable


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
