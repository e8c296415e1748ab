"""A call of `plot` or `report`, which test and locate together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from pairfn_cli.advice.hints import with_hints
from pairfn_cli.analysis.picturing import idle_drawing, picture_all
from pairfn_cli.common.notices import Progress, ignore_progress
from pairfn_cli.common.shell import command_line
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reporting.export.destination import page_format
from pairfn_cli.reporting.export.showing import as_shown
from pairfn_cli.reporting.export.writers import manuscript_files, save_files, write_manuscript
from pairfn_cli.reporting.figures.checks import with_drawing_warnings
from pairfn_cli.reporting.figures.rows import draw_figure
from pairfn_cli.reporting.labels.matching import with_labels
from pairfn_cli.results.collection import Results
from pairfn_cli.results.picture import Picture
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.settings.figures import FigureSettings
from pairfn_cli.settings.labels import LabelSettings
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.showing import ShowSettings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pairfn_cli.reporting.text.manuscript import Manuscript


@dataclass(frozen=True)
class Presentation:
    inputs: Sequence[Dataset]
    reading: InputSettings
    smoothing: SmoothSettings
    inference: InferenceSettings
    drawing: FigureSettings
    labels: LabelSettings
    showing: ShowSettings

    def pictures(self, progress: Progress = ignore_progress) -> Results[Picture]:
        settings = (self.reading, self.smoothing, self.inference, self.drawing)
        batch = with_hints(picture_all(self.inputs, *settings, progress), self.inputs, self.reading)
        batch = with_labels(batch, self.labels)
        batch = replace(batch, results=with_drawing_warnings(batch, self.drawing))
        notes = batch.notes + idle_drawing(batch, self.drawing)
        return replace(batch, notes=notes, _showing=self.showing)

    def figure(self, pictures: Results[Picture]) -> "Figure":
        return draw_figure(as_shown(pictures), self.drawing)

    def page(self, pictures: Results[Picture]) -> str:
        """Return the report as HTML."""
        return write_manuscript(self._report(pictures, ".html"), "html").content.decode()

    def save_report(self, pictures: Results[Picture], path: Path) -> list[str]:
        """Write the report in the format of the file's extension, and return notes on it."""
        suffix = ".html" if page_format(path) == "html" else path.suffix.lower()
        files, notes = manuscript_files(self._report(pictures, suffix), path)
        inputs = [name for dataset in self.inputs for name in dataset.paths(self.reading)]
        save_files(list(files.items()), inputs)
        return notes

    def _report(self, pictures: Results[Picture], suffix: str) -> "Manuscript":
        from pairfn_cli.reporting.export.page import Provenance, report_manuscript

        # Rebuilt from the settings, so that neither the page's name nor --quiet changes a byte.
        options = self.reading.changed() | self.inference.changed() | self.smoothing.changed()
        options |= self.drawing.changed() | self.labels.changed() | self.showing.changed()
        files = [
            member if isinstance(member, str) else "DATA"
            for dataset in self.inputs
            for member in dataset.members
        ]
        command = command_line("report", files, options) + f" -o report{suffix}"
        digests: dict[str, str] = {}
        for number, dataset in enumerate(self.inputs, 1):
            for name, digest in dataset.digests().items():
                digests[f"{name} {number}" if name in digests else name] = digest
        provenance = Provenance(command, digests)
        shown = as_shown(pictures)
        return report_manuscript(shown, self.inference, self.drawing, provenance, suffix != ".html")
