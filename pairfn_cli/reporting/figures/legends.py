"""Legends, and the letters of panels."""

import math
from collections.abc import Hashable, Iterable, Sequence
from string import ascii_uppercase
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from pairfn_cli.reporting.figures.style import LETTER_MM, LINE_MM, n_lines, wrapped
from pairfn_cli.reporting.figures.tiles import Key

_HANDLE_MM = 11  # with the space on both sides of it


class Arrangement(NamedTuple):
    """A legend's texts, wrapped and set in columns."""

    texts: list[str]
    n_columns: int
    height_mm: float

    @classmethod
    def of(cls, texts: Iterable[str], width_mm: float) -> "Arrangement":
        """Use as many columns as fit."""
        lines = [wrapped(text, width_mm - _HANDLE_MM - 3) for text in texts]
        for n_columns in range(max(len(lines), 1), 0, -1):
            columns = _in_columns(lines, n_columns)
            if sum(map(_width_mm, columns)) <= width_mm:
                break
        return cls(lines, n_columns, LINE_MM * max(sum(map(n_lines, one)) for one in columns))


def _in_columns(texts: Sequence[str], n_columns: int) -> list[Sequence[str]]:
    """Fill the columns as matplotlib does, the first ones being the longer."""
    columns = []
    for left in range(n_columns, 0, -1):
        count = math.ceil(len(texts) / left)
        columns.append(texts[:count])
        texts = texts[count:]
    return columns


def _width_mm(column: Sequence[str]) -> float:
    letters = max((len(line) for text in column for line in text.splitlines()), default=0)
    return letters * LETTER_MM + _HANDLE_MM


def merged(keys: Iterable[Key]) -> list[Key]:
    """Return one entry for each thing. An entry for its absence yields to one for the thing."""
    kept: dict[Hashable, Key] = {}
    for key in keys:
        thing = key.text if key.of is None else key.of
        if thing not in kept or kept[thing].is_absent:
            kept[thing] = key
    return list(kept.values())


def draw_legend(
    owner: Axes | SubFigure, keys: Sequence[Key], width_mm: float, **place: Any
) -> float:
    """Draw the legend, and return its height in millimetres."""
    if not keys:
        return 0
    arranged = Arrangement.of((key.text for key in keys), width_mm)
    legend = owner.legend(
        [key.handle for key in keys],
        [" "] * len(keys),
        ncols=arranged.n_columns,
        borderpad=0,
        columnspacing=1,
        handlelength=2.6,
        handletextpad=0.5,
        labelspacing=0.3,
        **place,
    )
    # The texts are set afterwards, since matplotlib would hide those that start with _.
    for shown, text in zip(legend.get_texts(), arranged.texts, strict=True):
        shown.set_text(text)
    return arranged.height_mm


def letter_panels(panels: Sequence[Axes]) -> None:
    """Put A, B, C… before the titles of these axes, if there are several and enough letters."""
    if not 1 < len(panels) <= len(ascii_uppercase):
        return
    for axes, letter in zip(panels, ascii_uppercase, strict=False):
        axes.annotate(
            letter,
            (0, 1),
            (-4, 0),
            ("axes fraction", axes._left_title),  # type: ignore[attr-defined]
            "offset points",
            ha="right",
            va="top" if axes.get_title("left") else "bottom",
            fontsize=9,
            fontweight="bold",
        )
