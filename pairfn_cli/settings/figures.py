"""What `plot` and `report` draw."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, cast

from pairfn_cli.common.errors import require
from pairfn_cli.common.wording import in_words
from pairfn_cli.settings.methods import MAX_T, METHODS, SCAN, LocatorName
from pairfn_cli.settings.options import Options, choose, section
from pairfn_cli.settings.values import split_commas, texts

Drawn = Literal["smoothed", "observed"]
Spread = Literal["sd", "se", "ci"]
Marking = Literal[LocatorName, "none"]

PANELS = ("means", "curves", "differences", "band", "statistic", "map")
MOST_ROWS = 6  # more analyses than this are not drawn one by one, unless --panels asks
ROW_PANELS = ("curves", "differences", "band")  # of a figure for checking the data
PANELS_OF_VALUES = frozenset({"means", "curves"})  # whose y axis is in the outcome's own scale
PRINT_DPI = 300
_SMALLEST_MM = 30
_LARGEST_MM = 1000
_figure = section("Options")
_style = section("Axes and print")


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


def _parse_axes(given: Any, flag: str) -> tuple[str, ...]:
    return tuple(sorted({choose(flag, name, ("x", "y")) for name in split_commas(texts(given))}))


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
    locate: Marking | None = _figure(
        None,
        None,
        "Choose how to find the marked regions. The default is --method if that can find regions, "
        "and otherwise the scan in a report or with --panels means, and max-t in other figures. "
        "none marks no regions.",
    )
    curves: Drawn = _figure(
        "smoothed", None, "Draw the smoothed or the observed curves. This does not change the test."
    )
    xlabel: str | None = _figure(None, "TEXT", "Set the title of the time axis.")
    ylabel: str | None = _figure(None, "TEXT", "Set the title of the y axis.")
    log_axis: tuple[str, ...] = _style(
        (),
        "x|y",
        "Draw the time (x) or the values (y) on a logarithmic axis. Unlike --log, this changes no "
        "mean and no test.",
        repeats=True,
        parse=_parse_axes,
    )
    font: str | None = _style(None, "NAME", "Use this installed font, such as Arial.")
    dpi: int = _style(
        PRINT_DPI,
        "N",
        "Set the resolution of a PNG or TIFF file, in dots per inch.",
        valid=lambda dots: 30 <= dots <= 2400,
        otherwise="must lie between 30 and 2400, such as 600.",
    )

    def locator(self, tests: Iterable[str]) -> LocatorName | None:
        """Return the method whose regions are marked beside these tests, if any are."""
        if self.locate:
            return None if self.locate == "none" else self.locate
        locating = (name for name in tests if METHODS[name].regions)
        return cast(LocatorName, next(locating, self._usual_locator))

    @property
    def _usual_locator(self) -> str:
        """The means go into a paper beside the text of `report`, and so mark the same regions."""
        return SCAN.name if "means" in self.panels else MAX_T.name

    def chosen_panels(self, n_analyses: int, over_time: bool) -> tuple[str, ...]:
        """Return the panels of `plot`, or none where it draws a row for each analysis."""
        if self.panels:
            return self.panels
        if n_analyses > MOST_ROWS and over_time:
            return ("map",)
        return ROW_PANELS if self.size else ()


@dataclass(frozen=True, kw_only=True)
class PageSettings(FigureSettings):
    """What `report` draws."""

    @property
    def _usual_locator(self) -> str:
        return SCAN.name
