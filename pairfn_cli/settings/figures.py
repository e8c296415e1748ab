"""What `plot` and `report` draw."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from pairfn_cli.common.errors import require
from pairfn_cli.common.wording import in_words
from pairfn_cli.settings.methods import MAX_T, SCAN, LocatorName
from pairfn_cli.settings.options import Options, choose, section
from pairfn_cli.settings.values import split_commas, texts

Drawn = Literal["smoothed", "observed"]
Spread = Literal["sd", "se", "ci"]

PANELS = ("means", "curves", "differences", "band", "statistic", "map")
MOST_ROWS = 6  # more analyses than this are not drawn one by one, unless --panels asks
_SMALLEST_MM = 30
_LARGEST_MM = 1000
_figure = section("Options")


@dataclass(frozen=True)
class Size:
    """The size of a figure, in millimetres."""

    width: float
    height: float

    def __str__(self) -> str:
        return f"{self.width:g}x{self.height:g}"

    @classmethod
    def parse(cls, given: Any, flag: str) -> "Size":
        text = "x".join(texts(given))
        sides = re.fullmatch(r"(\d+\.?\d*) *[xX×] *(\d+\.?\d*)(?: *mm)?", text.strip())
        lengths = list(map(float, sides.groups())) if sides else [0.0]
        require(
            min(lengths) >= _SMALLEST_MM and max(lengths) <= _LARGEST_MM,
            f"{flag} takes WIDTHxHEIGHT in millimetres, each from {_SMALLEST_MM} to {_LARGEST_MM}, "
            f"such as 85x60; not '{text}'.",
        )
        return cls(*lengths)


def _parse_panels(given: Any, flag: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(choose(flag, name, PANELS) for name in split_commas(texts(given))))


@dataclass(frozen=True, kw_only=True)
class FigureSettings(Options):
    """What `plot` draws."""

    panels: tuple[str, ...] = _figure(
        (),
        "LIST",
        f"Choose the panels of the figure. The choices are {in_words(PANELS)}.",
        parse=_parse_panels,
    )
    spread: Spread = _figure(
        "sd",
        None,
        "Choose the spread shown around each mean. It is the standard deviation (sd), the "
        "standard error (se) or the confidence interval (ci).",
    )
    size: Size | None = _figure(
        None, "WxH", "Set the size in millimetres, such as 85x60.", parse=Size.parse
    )
    locate: LocatorName = _figure(MAX_T.name, None, "Choose how to find the marked regions.")
    curves: Drawn = _figure(
        "smoothed", None, "Draw the smoothed or the observed curves. This does not change the test."
    )
    xlabel: str | None = _figure(None, "TEXT", "Set the title of the time axis.")
    ylabel: str | None = _figure(None, "TEXT", "Name the outcome and its unit on the y axis.")


@dataclass(frozen=True, kw_only=True)
class PageSettings(FigureSettings):
    """What `report` draws."""

    locate: LocatorName = _figure(SCAN.name, None, "Choose how to find the marked regions.")
