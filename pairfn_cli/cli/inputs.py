"""The files of a call."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pairfn_cli.reporting.export.destination import check_destination
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    from pairfn_cli.reading.dataset import Dataset


def open_inputs(
    files: Sequence[str], reading: InputSettings, *outputs: Path | None
) -> list["Dataset"]:
    """Finds out, before the slow work, that an output would overwrite one of them."""
    from pairfn_cli.reading.dataset import datasets

    inputs = datasets(files, reading)
    for output in filter(None, outputs):
        check_destination(output, [path for one in inputs for path in one.paths(reading)])
    return inputs
