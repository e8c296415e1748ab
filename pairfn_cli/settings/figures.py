"""What `plot` and `report` draw."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from pairfn_cli.common.errors import require
from pairfn_cli.settings.methods import MAX_T, SCAN, LocatorName
from pairfn_cli.settings.options import Options, choose, section
from pairfn_cli.settings.values import split_commas, texts

Drawn = Literal["smoothed", "observed"]
Spread = Literal["sd", "se", "ci"]

PANELS = ("means", "curves", "differences", "band", "statistic", "map")
MOST_ROWS = 6  # of analyses that are drawn one by one, unless --panels asks for more
_SMALLEST_MM = 30
_LARGEST_MM = 1000
_figure = section("Options")


@dataclass(frozen=True)
class Size:
    """In millimetres."""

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
        (), "LIST", f"A figure to submit. Any of {', '.join(PANELS)}.", parse=_parse_panels
    )
    spread: Spread = _figure("sd", None, "What surrounds each mean.")
    size: Size | None = _figure(None, "WxH", "In millimetres, such as 85x60.", parse=Size.parse)
    locate: LocatorName = _figure(MAX_T.name, None, "How to find the regions.")
    curves: Drawn = _figure("smoothed", None, "Which curves to draw. The test is the same.")
    xlabel: str | None = _figure(None, "TEXT", "Title of the time axis.")
    ylabel: str | None = _figure(None, "TEXT", "The outcome, with its unit.")


@dataclass(frozen=True, kw_only=True)
class PageSettings(FigureSettings):
    """What `report` draws."""

    locate: LocatorName = _figure(SCAN.name, None, "How to find the regions.")
