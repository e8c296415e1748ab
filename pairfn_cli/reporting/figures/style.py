"""The look that all figures share, and saving them."""

import io
import re
import tempfile
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from pairfn_cli.common.errors import require
from pairfn_cli.common.notices import Notice
from pairfn_cli.common.shell import flags
from pairfn_cli.reporting.export.destination import figure_format, write_output
from pairfn_cli.reporting.figures.fonts import font_families, missing_glyphs
from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.settings.figures import PRINT_DPI, FigureSettings
from pairfn_cli.settings.methods import TESTS

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#666666"
PALE_GREY = "#CCCCCC"
METHOD_COLOURS = dict(zip(TESTS, cycle((GREEN, BLUE, ORANGE, PURPLE, VERMILION))))

MM = 1 / 25.4  # in inches
LETTER_MM = 1.55  # a generous width of one letter of the labels
LINE_MM = 3.4  # the height of one line of them
TRANSLUCENT = 1  # the zorder of whatever is drawn with an alpha

_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_MAX_PIXELS = 16_000
_SCREEN_DPI = 110
_MOST_LINES = 6
_OF_THE_SESSION = ("backend", "backend_fallback", "interactive")  # settings that are not a style
_JOURNAL = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or matplotlib measures every tick again to place each title
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "pairfn",
    "text.parse_math": False,  # a $ in a label is a dollar sign
    "axes.formatter.useoffset": False,
}


@contextmanager
def journal_style(font: str | None = None) -> Iterator[None]:
    """Use matplotlib's defaults and our changes to them, whatever the user's matplotlibrc says."""
    defaults = matplotlib.rcParamsDefault
    restored = {
        name: defaults[name]
        for name in defaults
        if name not in _OF_THE_SESSION and matplotlib.rcParams[name] != defaults[name]
    }
    style: Any = {**restored, **_JOURNAL, "font.family": font_families(font)}
    with matplotlib.rc_context(style):
        yield


class JournalFigure(Figure):
    """A figure that keeps its style when a user saves it, and shows itself in a notebook."""

    font: str | None = None
    print_dpi: int = PRINT_DPI

    @classmethod
    def of(cls, inches: tuple[float, float], titles: FigureSettings) -> "JournalFigure":
        figure = cls(inches, layout="constrained")
        figure.font = titles.font
        figure.print_dpi = titles.dpi
        return figure

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with journal_style(self.font):
            super().savefig(*arguments, **{"dpi": self.print_dpi, **options})

    def _repr_png_(self) -> bytes:
        return figure_file(self, "png", _SCREEN_DPI)


def wrapped(text: str, width_mm: float) -> str:
    """Break the text between words into lines that fit this width."""
    letters = max(int(width_mm / LETTER_MM), 1)
    return textwrap.fill(
        printable(text), letters, break_on_hyphens=False, max_lines=_MOST_LINES, placeholder=" …"
    )


def n_lines(text: str) -> int:
    return len(text.splitlines())


def figure_warnings(figure: Figure, kind: str) -> tuple[Notice, ...]:
    """Return what a file of this kind would lack. An SVG leaves its text to the viewer's fonts."""
    font = getattr(figure, "font", None)
    with journal_style(font):  # since looking at the ticks creates them
        return () if kind == "svg" else missing_glyphs(figure, font)


def figure_bytes(figure: Figure, kind: str, dots: int | None = None) -> tuple[bytes, list[str]]:
    """Return the file, and the messages on what could not be drawn."""
    messages = [notice.message for notice in figure_warnings(figure, kind)]
    return figure_file(figure, kind, dots), messages


def figure_file(figure: Figure, kind: str, dots: int | None = None) -> bytes:
    """Return the figure as a file of this kind."""
    dpi = _dots_per_inch(figure, kind, dots or getattr(figure, "print_dpi", PRINT_DPI))
    with journal_style(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # matplotlib's own, of which one names each missing glyph
        write = {"tiff": _tiff, "eps": _eps}.get(kind, _as_saved)
        return write(figure, kind, dpi)


def save_figure(figure: Figure, path: Path) -> list[str]:
    """Write the file, and return the messages on what could not be drawn."""
    content, messages = figure_bytes(figure, figure_format(path))
    write_output(path, [content])
    return messages


def _dots_per_inch(figure: Figure, kind: str, wanted: int) -> int:
    """A very long figure gets fewer dots, unless the user has asked for a resolution."""
    most = int(_MAX_PIXELS / max(figure.get_size_inches()))
    require(
        wanted <= max(most, PRINT_DPI) or kind not in ("png", "tiff"),
        f"At {wanted} dpi the figure would be more than {_MAX_PIXELS:,} pixels long. Choose a "
        f"smaller --size, or at most {flags(dpi=most)}",
    )
    return min(wanted, most)


def _as_saved(figure: Figure, kind: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return buffer.getvalue()


def _tiff(figure: Figure, _: str, dpi: int) -> bytes:
    """Journals ask for RGB with LZW compression, and matplotlib would add an alpha channel."""
    from PIL import Image

    drawn = io.BytesIO()
    figure.savefig(drawn, format="rgba", dpi=dpi)
    width = int(figure.get_figwidth() * dpi + 1e-8)
    size = (width, drawn.getbuffer().nbytes // (4 * width))
    image = Image.frombuffer("RGBA", size, drawn.getvalue(), "raw", "RGBA", 0, 1).convert("RGB")
    # In memory, some versions of Pillow leave a padding byte random, so that no two files match.
    with tempfile.TemporaryFile(buffering=0) as file:
        image.save(file, "TIFF", compression="tiff_lzw", dpi=(dpi, dpi))
        file.seek(0)
        return file.read()


def _eps(figure: Figure, kind: str, dpi: int) -> bytes:
    """PostScript has no transparency, so one band would hide another unless they become pixels."""
    layered = [axes for axes in figure.axes if any(drawn.get_alpha() for drawn in axes.collections)]
    for axes in layered:
        axes.set_rasterization_zorder(TRANSLUCENT + 0.1)
    try:
        content = _as_saved(figure, kind, dpi)
    finally:
        for axes in layered:
            axes.set_rasterization_zorder(None)
    return re.sub(rb"%%CreationDate:.*\n", b"", content, count=1)
