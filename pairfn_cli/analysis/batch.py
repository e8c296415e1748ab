"""Run one analysis over every file, outcome, group and contrast. A failure stops only itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, Notice, Progress, describe_analysis, ignore_progress
from pairfn_cli.common.settings import InputSettings, require
from pairfn_cli.curves.contrasts import choose_contrasts, split_groups
from pairfn_cli.curves.paired import PairedCurves
from pairfn_cli.curves.pairing import pair_curves
from pairfn_cli.curves.window import check_width, split_window
from pairfn_cli.reading.formats.detect import Input
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome
from pairfn_cli.reading.table import read_observations
from pairfn_cli.results import Analysis, Failure, Results

Result = TypeVar("Result")


@dataclass(frozen=True)
class Case:
    """One pair of conditions, ready to analyse."""

    about: Analysis
    curves: PairedCurves
    unit: str | None
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class _Job:
    outcome: Outcome
    group: Mapping[str, str]
    rows: Rows
    contrast: tuple[int, int]
    one_of_several: bool


def run_batch(
    inputs: Sequence[Input],
    settings: InputSettings,
    analyse: Callable[[Case], Sequence[Result]],
    progress: Progress = ignore_progress,
) -> Results[Result]:
    _check_call(inputs, settings)
    results: list[Result] = []
    failures: list[Failure] = []
    notes: list[str] = []
    for files_done, data in enumerate(inputs):
        file, log = data if isinstance(data, str) else "DataFrame", Log()
        try:
            table = read_observations(data, settings, log)
        except DataError as error:
            failures.append(_failure(file, None, {}, error))
            continue
        jobs = _plan(file, table, settings, failures)
        for jobs_done, job in enumerate(jobs, 1):
            try:
                results += analyse(_prepare(file, table, job, settings, log))
            except DataError as error:
                treatment = table.condition.names[job.contrast[1]] if job.one_of_several else None
                failures.append(_failure(file, job.outcome.name, job.group, error, treatment))
            progress(files_done + jobs_done / len(jobs), len(inputs))
        notes += (f"{describe_analysis(file)}: {note}" for note in dict.fromkeys(log.notes))
    return Results(tuple(results), tuple(failures), tuple(notes))


def _check_call(inputs: Sequence[Input], settings: InputSettings) -> None:
    names = [data for data in inputs if isinstance(data, str)]
    require(len(inputs) > 0, "Name at least one file.")
    require(len(set(names)) == len(names), "A file is named twice, which would count it twice.")
    if settings.window is not None:
        split_window(settings.window)
    if settings.bin is not None:
        check_width(settings.bin)


def _plan(
    file: str, table: Observations, settings: InputSettings, failures: list[Failure]
) -> list[_Job]:
    for name, message in table.unknown_outcomes.items():
        failures.append(_failure(file, name, {}, DataError(message)))
    groups = []
    for group, rows in split_groups(table):
        try:
            groups.append((group, rows, choose_contrasts(table.condition, rows, settings)))
        except DataError as error:
            only_outcome = table.outcomes[0].name if len(table.outcomes) == 1 else None
            failures.append(_failure(file, only_outcome, group, error))
    return [
        _Job(outcome, group, rows, contrast, len(contrasts) > 1)
        for outcome in table.outcomes
        for group, rows, contrasts in groups
        for contrast in contrasts
    ]


def _prepare(
    file: str, table: Observations, job: _Job, settings: InputSettings, file_log: Log
) -> Case:
    log = Log(list(file_log.warnings), file_log.notes)
    curves = pair_curves(table, job.rows, job.outcome, job.contrast, settings, log)
    about = Analysis(
        file=file,
        outcome=job.outcome.name,
        group=job.group,
        control=table.condition.names[job.contrast[0]],
        treatment=table.condition.names[job.contrast[1]],
        n_pairs=len(curves.subjects),
        n_times=len(curves.times),
        missing_fraction=curves.missing_fraction,
        dropped_subjects=curves.dropped_subjects,
    )
    return Case(about, curves, job.outcome.unit, tuple(log.warnings))


def _failure(
    file: str,
    outcome: str | None,
    group: Mapping[str, str],
    error: DataError,
    treatment: str | None = None,
) -> Failure:
    place = describe_analysis(file, outcome, group, treatment)
    return Failure(file=file, outcome=outcome, group=group, message=f"{place}: {error}")
