"""Draw the figures of a document for print."""

from pairfn_cli.reporting.export.writers.widths import PAGE_MM
from pairfn_cli.reporting.text.manuscript import Image

_MM_PER_INCH = 25.4
_TALLEST_MM = 215  # which leaves room for a caption
_PANELS_ACROSS = 3


class Drawer:
    """Draws figures, and collects their files and the notes on what could not be drawn."""

    def __init__(self, kind: str, stem: str = "") -> None:
        self._kind = kind
        self._stem = stem
        self.files: dict[str, bytes] = {}
        self.notes: list[str] = []

    def draw(self, image: Image) -> str:
        """Add the figure to `files`, and return its name there."""
        from pairfn_cli.reporting.figures.style import figure_bytes

        name = f"{self._stem}-figure{len(self.files) + 1}.{self._kind}"
        self.files[name], notes = figure_bytes(image.figure, self._kind)
        self.notes += notes
        return name


def printed_width(image: Image, is_panel: bool) -> float:
    """Return the width in millimetres: the figure's own, unless that would not fit on the page."""
    width, height = (float(side) * _MM_PER_INCH for side in image.figure.get_size_inches())
    widest = PAGE_MM / _PANELS_ACROSS - 2 if is_panel else PAGE_MM
    return min(width, widest, _TALLEST_MM * width / height)
