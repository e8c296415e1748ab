"""The look that all figures share, and saving them. No pyplot, so no display is needed."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.typing import LineStyleType

from pairfn_cli.reporting.export.destination import figure_format, write_output
from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.settings.methods import TESTS

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
GREY = "#666666"
CONDITION_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, "#56B4E9", "black")
GROUP_COLOURS = (GREEN, PURPLE, ORANGE, "#56B4E9", "black", BLUE, VERMILION)
DASHES: tuple[LineStyleType, ...] = ("--", "-", "-.", ":", (0, (7, 2, 1, 2, 1, 2)), (0, (9, 3)))
MM = 1 / 25.4  # in inches
LETTER_MM = 1.5  # a generous width of one letter of the labels
METHOD_COLOURS = dict(zip(TESTS, cycle((GREEN, BLUE, ORANGE, PURPLE, VERMILION))))

_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_MAX_PIXELS = 16_000
_PRINT_DOTS = 300  # to the inch
_SCREEN_DOTS = 110


class NotebookFigure(Figure):
    """Shows itself in a notebook, where pyplot has not set up matplotlib's own display."""

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, "png", _SCREEN_DOTS)[0]


@contextmanager
def journal_style() -> Iterator[None]:
    with matplotlib.rc_context(
        {
            "font.size": 8,
            "axes.titlesize": 8.5,
            "axes.titlelocation": "left",
            "axes.spines.top": False,
            "axes.spines.right": False,
            "legend.frameon": False,
            "legend.fontsize": 7.5,
            "pdf.fonttype": 42,
            "svg.fonttype": "none",
            "svg.hashsalt": "pairfn",
            "text.parse_math": False,  # a $ in a label is a dollar sign
            "text.usetex": False,
            "axes.formatter.use_mathtext": False,
        }
    ):
        yield


def label_text(text: str, width: int) -> str:
    return textwrap.fill(printable(text), width, max_lines=3, placeholder=" ...")


def short_text(text: str, most: int) -> str:
    """On one line. The middle goes, since names tend to differ at their ends."""
    name = printable(text)
    half = max((most - 1) // 2, 1)
    return name if len(name) <= most else f"{name[:half]}…{name[-half:]}"


def name_keys(legend: Legend, labels: Iterable[str]) -> None:
    """Afterwards, as matplotlib hides labels that start with _."""
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def figure_bytes(figure: Figure, kind: str, dots: int = _PRINT_DOTS) -> tuple[bytes, list[str]]:
    """The file, and notes on what could not be drawn."""
    buffer = io.BytesIO()
    dots_per_inch = min(dots, _MAX_PIXELS / max(figure.get_size_inches()))
    with journal_style(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(buffer, format=kind, dpi=dots_per_inch, metadata=_UNDATED[kind])
    lacking = kind != "svg" and any("missing from" in str(warning.message) for warning in caught)
    note = "The font lacks some characters of the labels. An .svg figure keeps them as text."
    return buffer.getvalue(), [note] if lacking else []


def save_figure(figure: Figure, path: Path) -> list[str]:
    content, notes = figure_bytes(figure, figure_format(path))
    write_output(path, [content])
    return notes
