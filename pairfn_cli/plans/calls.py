"""A call of `test`, `locate`, `describe` or `plot`: its settings, and how it runs.

The command line, Python and a plan's steps all run these, so they give the same numbers. A call's
options are the fields of its settings.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

from pairfn_cli.advice.hints import with_hints
from pairfn_cli.analysis import pipeline
from pairfn_cli.common.notices import Progress, ignore_progress
from pairfn_cli.common.shell import keyword_of
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reporting.labels.matching import with_labels
from pairfn_cli.results.collection import Results
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import InferenceSettings, LocateSettings, SmoothSettings
from pairfn_cli.settings.checking import check_call
from pairfn_cli.settings.describing import CellSettings, DescribeSettings
from pairfn_cli.settings.figures import FigureSettings
from pairfn_cli.settings.labels import LabelSettings
from pairfn_cli.settings.options import Options
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.recording import recorded
from pairfn_cli.settings.showing import ShowSettings
from pairfn_cli.settings.values import split_commas

if TYPE_CHECKING:
    from pairfn_cli.reporting.export.presentation import Presentation
    from pairfn_cli.results.descriptions import Description
    from pairfn_cli.results.picture import Picture

Result = TypeVar("Result")


@dataclass(frozen=True, kw_only=True)
class Call(ABC, Generic[Result]):
    """The settings of one call. Each field is a kind of `Options`."""

    command: ClassVar[str]
    without: ClassVar[tuple[str, ...]] = ()  # fields of its settings that the command lacks

    reading: InputSettings
    labels: LabelSettings
    showing: ShowSettings

    @classmethod
    def declared(cls) -> dict[str, "Field[Any]"]:
        """Return the declaration of each of the command's options, by its keyword."""
        kinds: list[Any] = [part.type for part in fields(cls)]
        entries = (entry for kind in kinds for entry in fields(kind))
        return {keyword_of(entry.name): entry for entry in entries if entry.name not in cls.without}

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Build the call from keywords, and refuse options that do not go together."""
        parts: dict[str, Any] = {}
        for part in fields(cls):
            kind: Any = part.type
            if kind is not InferenceSettings:
                parts[part.name] = kind.of(given)
            elif "methods" in cls.without:
                parts[part.name] = kind.of({**given, "method": None})
            else:  # the default test depends on the design
                parts[part.name] = kind.asked(given, parts["reading"].lacks)
        return cls(**parts)

    def __post_init__(self) -> None:
        check_call(self.command, *self._settings)

    @property
    def _settings(self) -> list[Options]:
        """Those that can change a number."""
        parts = (part.name for part in fields(self) if part.name not in ("labels", "showing"))
        return [getattr(self, name) for name in parts]

    def run(
        self, inputs: Sequence[Dataset], progress: Progress = ignore_progress
    ) -> Results[Result]:
        """Analyse the inputs, and record the options with the results."""
        batch = self._analyse(inputs, progress)
        options = recorded(*self._settings, without=self.without)
        outcomes = [getattr(getattr(result, "about", result), "outcome", "") for result in batch]
        if self.reading.value and not batch.errors and "," not in "".join(outcomes):
            options["value"] = split_commas(self.reading.value)  # no comma was part of a name
        return replace(batch, options=options, _showing=self.showing)

    def _annotated(self, batch: Results[Result], inputs: Sequence[Dataset]) -> Results[Result]:
        """Return the results with their labels, and any errors with their hints."""
        return with_labels(with_hints(batch, inputs, self.reading), self.labels)

    @abstractmethod
    def _analyse(self, inputs: Sequence[Dataset], progress: Progress) -> Results[Result]: ...


@dataclass(frozen=True, kw_only=True)
class CompareCall(Call[Comparison]):
    command = "test"

    smoothing: SmoothSettings
    inference: InferenceSettings

    def _analyse(self, inputs: Sequence[Dataset], progress: Progress) -> Results[Comparison]:
        batch = pipeline.compare_all(inputs, self.reading, self.smoothing, self.inference, progress)
        return self._annotated(batch, inputs)


@dataclass(frozen=True, kw_only=True)
class LocateCall(Call[Location]):
    command = "locate"
    without = ("methods", "weight")

    locating: LocateSettings
    inference: InferenceSettings

    def _analyse(self, inputs: Sequence[Dataset], progress: Progress) -> Results[Location]:
        batch = pipeline.locate_all(inputs, self.reading, self.locating, self.inference, progress)
        return self._annotated(batch, inputs)


@dataclass(frozen=True, kw_only=True)
class DescribeCall(Call["Description"]):
    command = "describe"
    each_time: ClassVar[bool] = True

    reading: CellSettings
    describing: DescribeSettings

    def _analyse(self, inputs: Sequence[Dataset], progress: Progress) -> Results["Description"]:
        from pairfn_cli.analysis.describing import describe_all

        each_time = self.each_time or self.describing.per == "time"
        batch = describe_all(inputs, self.reading, self.describing, progress, each_time)
        return self._annotated(batch, inputs)


class DescribeTableCall(DescribeCall):
    """Saves time by describing each time only if the table's rows are times."""

    each_time = False


@dataclass(frozen=True, kw_only=True)
class PlotCall(Call["Picture"]):
    command = "plot"

    smoothing: SmoothSettings
    inference: InferenceSettings
    drawing: FigureSettings

    def __post_init__(self) -> None:
        locator = None if self.reading.is_timeless else self.drawing.locator(self.inference.methods)
        drawing = replace(self.drawing, locate=locator)
        check_call(self.command, self.reading, self.smoothing, self.inference, drawing)

    def presentation(self, inputs: Sequence[Dataset]) -> "Presentation":
        from pairfn_cli.reporting.export.presentation import Presentation

        return Presentation(
            inputs, **{part.name: getattr(self, part.name) for part in fields(self)}
        )

    def _analyse(self, inputs: Sequence[Dataset], progress: Progress) -> Results["Picture"]:
        return self.presentation(inputs).pictures(progress)


CALLS: dict[str, type[Call[Any]]] = {
    kind.command: kind for kind in (DescribeCall, CompareCall, LocateCall, PlotCall)
}
