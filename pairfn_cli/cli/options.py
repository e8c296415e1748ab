"""The groups of options that commands share. The settings declare most of them."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from pairfn_cli.cli.groups import Fields
from pairfn_cli.settings.analysis import Drawn, InferenceSettings, Locator, SmoothSettings
from pairfn_cli.settings.reading import InputSettings

Text = str | None
Texts = list[str] | None
Inference = Callable[[InputSettings], InferenceSettings]


def panel(name: str) -> Callable[[str, str | None, str], Any]:
    """Makes options that the help lists under this heading."""

    def option(flag: str, metavar: str | None, text: str) -> Any:
        return typer.Option(*flag.split(), metavar=metavar, help=text, rich_help_panel=name)

    return option


def for_design(given: Mapping[str, Any]) -> Inference:
    return lambda reading: InferenceSettings.asked(given, reading.lacks)


option, testing = panel("Options"), panel("Test")

Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE", help="A table in any usual format, or a folder; - is standard input."
    ),
]
Reading = Annotated[InputSettings, Fields(InputSettings)]
Smoothing = Annotated[SmoothSettings, Fields(SmoothSettings)]
Tests = Annotated[Inference, Fields(InferenceSettings, for_design)]
Seed = Annotated[int, option("--seed", "N", "Seed of the random numbers.")]
Locate = Annotated[Locator, option("--locate", None, "How to find the regions.")]
CurvesDrawn = Annotated[
    Drawn, option("--curves", None, "Which curves to draw. The test is the same.")
]
XLabel = Annotated[Text, option("--xlabel", "TEXT", "Title of the time axis.")]
YLabel = Annotated[Text, option("--ylabel", "TEXT", "The outcome, with its unit.")]
