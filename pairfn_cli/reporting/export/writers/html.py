"""A manuscript as one page, with no script and nothing to fetch."""

from base64 import b64encode

from pairfn_cli.reporting.export.templating import render_template
from pairfn_cli.reporting.export.writers import Written
from pairfn_cli.reporting.text.manuscript import Image, Manuscript, numbered

_PAGE_DOTS = 200  # to the inch, of the parts that are pixels
_WIDE_INCHES = 4.5


def write(manuscript: Manuscript, _: str) -> Written:
    page = render_template(
        "page.html",
        title=manuscript.title,
        blocks=[(type(block).__name__, block) for block in manuscript.blocks],
        numbered=numbered,
        encoded=_encoded,
        is_wide=lambda image: image.figure.get_figwidth() > _WIDE_INCHES,
    )
    return Written(page.encode())


def _encoded(image: Image) -> str:
    from pairfn_cli.reporting.figures.style import figure_bytes

    return b64encode(figure_bytes(image.figure, "svg", _PAGE_DOTS)[0]).decode()
