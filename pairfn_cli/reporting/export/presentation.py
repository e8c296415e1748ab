"""A call of `plot` or `report`, which test and locate together."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from pairfn_cli.advice.hints import with_hints
from pairfn_cli.analysis.picturing import idle_drawing, picture_all
from pairfn_cli.common.notices import Progress, ignore_progress
from pairfn_cli.common.shell import command_line
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reporting.figures.checks import with_drawing_warnings
from pairfn_cli.reporting.figures.rows import draw_figure
from pairfn_cli.reporting.labels.copies import relabelled
from pairfn_cli.reporting.labels.matching import with_labels
from pairfn_cli.results.collection import Results
from pairfn_cli.results.picture import Picture
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.settings.figures import FigureSettings
from pairfn_cli.settings.labels import LabelSettings
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Presentation:
    inputs: Sequence[Dataset]
    reading: InputSettings
    smoothing: SmoothSettings
    inference: InferenceSettings
    drawing: FigureSettings
    labels: LabelSettings = field(default_factory=LabelSettings)

    def pictures(self, progress: Progress = ignore_progress) -> Results[Picture]:
        settings = (self.reading, self.smoothing, self.inference, self.drawing)
        batch = with_hints(picture_all(self.inputs, *settings, progress), self.inputs, self.reading)
        batch = with_labels(batch, self.labels)
        batch = replace(batch, results=with_drawing_warnings(batch, self.drawing))
        return replace(batch, notes=batch.notes + idle_drawing(batch, self.drawing))

    def figure(self, pictures: Results[Picture]) -> "Figure":
        return draw_figure(relabelled(pictures), self.drawing)

    def page(self, pictures: Results[Picture]) -> str:
        from pairfn_cli.reporting.export.page import Provenance, render_page

        # Rebuilt from the settings, so that neither the page's name nor --quiet changes a byte.
        options = self.reading.changed() | self.inference.changed() | self.smoothing.changed()
        options |= self.drawing.changed() | self.labels.changed()
        files = [
            member if isinstance(member, str) else "DATA"
            for dataset in self.inputs
            for member in dataset.members
        ]
        command = command_line("report", files, options) + " -o report.html"
        digests: dict[str, str] = {}
        for number, dataset in enumerate(self.inputs, 1):
            for name, digest in dataset.digests().items():
                digests[f"{name} {number}" if name in digests else name] = digest
        pictures = replace(pictures, results=relabelled(pictures))
        return render_page(pictures, self.inference, self.drawing, Provenance(command, digests))
