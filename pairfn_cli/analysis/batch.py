"""Run one analysis over every file, outcome, group and contrast. A failure stops only itself."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from pairfn_cli.analysis.contrasts import choose_conditions, choose_groups, split_groups
from pairfn_cli.analysis.preparing import Job, gather, prepare
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log, Progress, ignore_progress
from pairfn_cli.common.wording import describe_analysis
from pairfn_cli.curves.curves import Curves
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.merging import merge_notes
from pairfn_cli.diagnostics.unused_columns import about_by
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.table import read_observations
from pairfn_cli.results.collection import Results
from pairfn_cli.results.records import Failure
from pairfn_cli.settings.methods import METHODS
from pairfn_cli.settings.reading import InputSettings

Result = TypeVar("Result")
Advance = Callable[[float], None]  # takes the share of one piece of work that is done


class Cases(list[Case]):
    """The cases of one set of curves, such as the terms or the contrasts of a model."""

    def __init__(self, cases: Iterable[Case], advance: Advance) -> None:
        super().__init__(cases)
        self._advance = advance

    def one_by_one(self) -> Iterator[Case]:
        """Hand over each case, so that its arrays are freed after use, and report the progress."""
        total = len(self)
        while self:
            yield self.pop(0)
            self._advance(1 - len(self) / total)


def run_batch(
    inputs: Sequence[Dataset],
    settings: InputSettings,
    analyse: Callable[[Cases], Iterable[Result]],
    progress: Progress = ignore_progress,
    methods: Sequence[str] = (),
) -> Results[Result]:
    """`analyse` gets the cases of one set of curves. anova and mmrm each get their own set."""

    def run(
        file: str,
        job: Job,
        gathered: Mapping[str, Curves],
        summary: str | None,
        log: Log,
        advance: Advance,
    ) -> Iterable[Result]:
        return analyse(Cases(prepare(file, job, gathered, summary, log), advance))

    return run_jobs(inputs, settings, run, progress, methods)


def run_jobs(
    inputs: Sequence[Dataset],
    settings: InputSettings,
    run: Callable[[str, Job, Mapping[str, Curves], str | None, Log, Advance], Iterable[Result]],
    progress: Progress,
    methods: Sequence[str],
) -> Results[Result]:
    """`run` gets each job's curves, once for each summary."""
    results: list[Result] = []
    failures: list[Failure] = []
    notes: list[tuple[str, str]] = []
    each = (METHODS[name] for name in methods)
    classical = dict.fromkeys(method if method.classical else None for method in each) or [None]
    summaries = settings.summary or (None,)

    def report(start: float, length: float, share: float) -> None:
        progress(start + share * length, len(inputs))

    for files_done, dataset in enumerate(inputs):
        file = dataset.name
        log = Log()
        try:
            table = read_observations(dataset, settings, log)
        except DataError as error:
            dataset.refusal = error.with_traceback(None)  # whose frames hold the file's columns
            failures.append(failure(file, None, {}, error))
            continue
        finally:
            dataset.close()
        about_by(table, log)
        planned = plan_jobs(file, table, settings, failures)
        jobs = [job._replace(classical=method) for job in planned for method in classical]
        several = len({job.conditions for job in jobs}) > 1
        for jobs_done, job in enumerate(jobs):
            names = " - ".join(table.condition.names[code] for code in job.conditions[::-1])
            which = ("overall" if job.overall else names) if several else None
            if job.pairwise and job.settings.between:
                which = " - ".join(job.settings.between.levels[::-1])
            with _noting(failures, file, job, which):
                gathered, job_log = gather(table, job, log)
                for summaries_done, summary in enumerate(summaries):
                    start = files_done + (jobs_done + summaries_done / len(summaries)) / len(jobs)
                    advance = partial(report, start, 1 / (len(jobs) * len(summaries)))
                    with _noting(failures, file, job, ", ".join(filter(None, [summary, which]))):
                        results += run(file, job, gathered, summary, job_log, advance)
                del gathered  # before the next job's curves are held too
            progress(files_done + (jobs_done + 1) / len(jobs), len(inputs))
        notes += ((describe_analysis(file), note) for note in log.notes)
    return Results(tuple(results), tuple(failures), tuple(merge_notes(notes, len(inputs))))


@contextmanager
def _noting(failures: list[Failure], file: str, job: Job, which: str | None) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        failures.append(failure(file, job.name, job.group, error, which))


def plan_jobs(
    file: str, table: Observations, settings: InputSettings, failures: list[Failure]
) -> list[Job]:
    for name, message in table.unknown_outcomes.items():
        failures.append(failure(file, name, {}, DataError(message)))
    if settings.joint and table.unknown_outcomes:
        return []
    groups = []
    for group, rows in split_groups(table):
        try:
            for chosen, pairwise in choose_groups(table, rows, settings):
                choices = choose_conditions(table.condition, rows, chosen)
                groups.append((group, rows, chosen, pairwise, choices))
        except DataError as error:
            only_outcome = table.outcomes[0].name if len(table.outcomes) == 1 else None
            failures.append(failure(file, only_outcome, group, error))
    together = settings.joint and settings.compares
    vectors = [table.outcomes] if together else [(outcome,) for outcome in table.outcomes]
    return [
        Job(outcomes, group, rows, conditions, overall, chosen, pairwise)
        for outcomes in vectors
        for group, rows, chosen, pairwise, choices in groups
        for conditions, overall in choices
    ]


def failure(
    file: str,
    outcome: str | None,
    group: Mapping[str, str],
    error: DataError,
    contrast: str | None = None,
) -> Failure:
    place = describe_analysis(file, outcome, group, contrast)
    return Failure(
        file=file, outcome=outcome, group=group, message=f"{place}: {error}", _cause=str(error)
    )
