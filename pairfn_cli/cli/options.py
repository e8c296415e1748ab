"""The groups of options that commands share. The settings declare most of them."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pairfn_cli.cli.groups import Fields
from pairfn_cli.reporting.export.destination import check_destination
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.settings.labels import LabelSettings
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.showing import ShowSettings

if TYPE_CHECKING:
    from pairfn_cli.reading.dataset import Dataset

Inference = Callable[[InputSettings], InferenceSettings]


def panel(name: str) -> Callable[[str, str | None, str], Any]:
    """Return a function that declares options under this heading of the help."""

    def option(flag: str, metavar: str | None, text: str) -> Any:
        return typer.Option(*flag.split(), metavar=metavar, help=text, rich_help_panel=name)

    return option


def for_design(given: Mapping[str, Any]) -> Inference:
    """Put off choosing the tests until the design is known, since the default depends on it."""
    return lambda reading: InferenceSettings.asked(given, reading.lacks)


option = panel("Options")

Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE",
        help="Name a data file, such as a CSV or Excel file, or a folder. Give - to read standard "
        "input.",
    ),
]
Reading = Annotated[InputSettings, Fields(InputSettings)]
Labelling = Annotated[LabelSettings, Fields(LabelSettings)]
Smoothing = Annotated[SmoothSettings, Fields(SmoothSettings)]
Showing = Annotated[ShowSettings, Fields(ShowSettings)]
Tests = Annotated[Inference, Fields(InferenceSettings, for_design)]


def open_inputs(
    files: Sequence[str], reading: InputSettings, *outputs: Path | None
) -> list["Dataset"]:
    """Return the data sets. Refuse now, before any slow work, if an output would replace one."""
    from pairfn_cli.reading.dataset import datasets

    inputs = datasets(files, reading)
    for output in filter(None, outputs):
        check_destination(output, [path for dataset in inputs for path in dataset.paths(reading)])
    return inputs
