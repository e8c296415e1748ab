"""Run a plan's steps, and write its files only when all of them have succeeded."""

from collections.abc import Iterator, Sequence
from contextlib import chdir
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Progress, ignore_progress
from pairfn_cli.common.shell import keyword_of
from pairfn_cli.common.wording import quoted
from pairfn_cli.plans.calls import PlotCall
from pairfn_cli.plans.plan import Step, StudyPlan, naming_errors
from pairfn_cli.reading.dataset import Dataset, datasets
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reporting.export.destination import check_destination
from pairfn_cli.results.collection import Results
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_FAILURES_TOLD = 3
# Steps share a parsed file only if they agree on the options under these headings of the help.
_OF_THE_FILE = ("Columns and layout", "Reading the file")


@dataclass(frozen=True)
class FinishedStep:
    step: Step
    inputs: Sequence[Dataset]
    batch: Results[Any]

    def figure(self) -> "Figure":
        """Draw the figure of a step that plots."""
        assert isinstance(self.step.call, PlotCall)
        return self.step.call.presentation(self.inputs).figure(self.batch)


@dataclass(frozen=True)
class FinishedPlan:
    plan: StudyPlan
    steps: Sequence[FinishedStep]
    digests: dict[str, str]  # the SHA-256 of each input, by its name in the plan
    protected: Sequence[Path]  # the plan and its inputs, which no output may replace


class _SharedDataset(Dataset):
    """Stays open, so that the next step need not read it again."""

    def close(self) -> None:
        pass


class _Files:
    """Hands the steps their data sets, and reads each file once."""

    def __init__(self) -> None:
        self._sources: dict[str, Source] = {}
        self._datasets: dict[object, Dataset] = {}

    def of(self, step: Step) -> list[Dataset]:
        reading = step.call.reading
        return [
            self._datasets.setdefault(
                (tuple(one.members), *_ways_of_reading(reading)),
                _SharedDataset(one.members, one.name, self._sources, keeps_columns=True),
            )
            for one in datasets(step.data, reading)
        ]

    def digests(self) -> dict[str, str]:
        return Dataset([], "", self._sources).digests()


def _ways_of_reading(reading: InputSettings) -> Iterator[tuple[str, str]]:
    for entry in fields(reading):
        if entry.metadata["option"].section in _OF_THE_FILE and entry.name != "value":
            value = getattr(reading, entry.name)
            yield keyword_of(entry.name), repr(value)


def run_plan(
    plan: StudyPlan, output: Path | None, progress: Progress = ignore_progress
) -> FinishedPlan:
    """Run every step. Missing inputs, and outputs that could not be written, are refused first."""
    folder = plan.path.parent
    files = _Files()
    protected = [plan.path]
    inputs = []
    # From the plan's folder, results name the files as the plan does, wherever it is run from.
    with chdir(folder):
        for step in plan.steps:
            with naming_errors(plan.place(step)):
                inputs.append(files.of(step))
                names = [name for one in inputs[-1] for name in one.paths(step.call.reading)]
                _require_present(names)
            protected += (folder / name for name in names)
    _check_outputs(plan, output, protected)

    finished = []
    with chdir(folder):
        for step, own in zip(plan.steps, inputs, strict=True):
            with naming_errors(plan.place(step)):
                batch = step.call.run(own, _progress_of(step, len(plan.steps), progress))
                _require_success(batch)
            finished.append(FinishedStep(step, own, batch))
        return FinishedPlan(plan, finished, files.digests(), protected)


def _require_present(names: Sequence[str]) -> None:
    for name in names:
        if name != "-" and not Path(name).exists():
            raise DataError(
                f"there is no file {quoted(name)}. Paths in a plan start from the plan's folder."
            )


def _check_outputs(plan: StudyPlan, output: Path | None, protected: Sequence[Path]) -> None:
    check_destination(output, protected)
    taken = [*protected, output]
    for step in plan.steps:
        with naming_errors(f"{plan.place(step)}, key 'output'"):
            check_destination(step.output, taken)
        taken.append(step.output)


def _progress_of(step: Step, n_steps: int, progress: Progress) -> Progress:
    return lambda done, total: progress(step.number - 1 + done / total, n_steps)


def _require_success(batch: Results[Any]) -> None:
    messages = [failure.message for failure in batch.errors]
    if untold := len(messages[_MAX_FAILURES_TOLD:]):
        messages[_MAX_FAILURES_TOLD:] = [f"{untold:,} more of the step's analyses failed."]
    if messages:
        raise DataError(" ".join(messages))
