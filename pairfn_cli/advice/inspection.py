"""How was a file read, how does each column vary, and which command does it bear out?"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.advice.advice import Advice, Alternative
from pairfn_cli.advice.contents import (
    column_roles,
    columns_only,
    describe_arrays,
    describe_structure,
    describe_table,
)
from pairfn_cli.advice.design import suggest_design
from pairfn_cli.advice.driver import AdvisedReading, find_advice
from pairfn_cli.advice.evidence import MOST_LEVELS, Evidence
from pairfn_cli.advice.labels import with_split_labels
from pairfn_cli.advice.layout import as_one_table
from pairfn_cli.analysis.batch import failure, plan_jobs
from pairfn_cli.analysis.preparing import gather, prepare
from pairfn_cli.common.errors import DataError, UsageError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import Keywords, command_line, flag_of, flags
from pairfn_cli.common.wording import describe_analysis
from pairfn_cli.design.case import Case, words_of
from pairfn_cli.diagnostics.diagnosing import notices
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.table import read_observations
from pairfn_cli.results.collection import Results
from pairfn_cli.results.inspection import Inspection, OtherCommand
from pairfn_cli.results.records import Failure
from pairfn_cli.settings.formula import as_factor
from pairfn_cli.settings.reading import CLOCK, InputSettings
from pairfn_cli.settings.values import texts

_MOST_VISITS = 20
_ALIGNMENTS = {
    "start": "to compare the curves by the time since each one's start",
    CLOCK: "to compare the curves by the time of day",
}


def inspect_all(
    inputs: Sequence[Dataset], settings: InputSettings
) -> tuple[Results[Inspection], Observations | None]:
    """Inspect each input. Also return the last table, if its layout needed no guess."""
    if len(inputs) > 1 and all(
        isinstance(_read(dataset, settings, Log()), DataError) for dataset in inputs
    ):
        joined = as_one_table(inputs, settings)
        inputs = [joined] if joined else inputs
    found = []
    failures = []
    notes = []
    table = None
    for dataset in inputs:
        dataset.keeps_columns = True
        try:
            inspection, table, log = _inspect(dataset, settings)
            found.append(inspection)
            notes += [
                f"{describe_analysis(dataset.name)}: {note}" for note in dict.fromkeys(log.notes)
            ]
        except DataError as error:
            failures.append(failure(dataset.name, None, {}, error))
        dataset.close()
    return Results(tuple(found), tuple(failures), tuple(notes)), table


def _read(dataset: Dataset, settings: InputSettings, log: Log) -> Observations | DataError:
    try:
        return read_observations(dataset, settings, log)
    except DataError as error:
        return error


def _inspect(
    dataset: Dataset, settings: InputSettings
) -> tuple[Inspection, Observations | None, Log]:
    """Inspect one input. Raise only if not even its columns can be read."""
    read = _read(dataset, settings, log := Log())
    case = None
    problem: DataError | None
    if isinstance(read, DataError):
        problem = read
        advised = find_advice(dataset, settings)
    else:
        evidence = Evidence.of(read, settings)
        advised = AdvisedReading(suggest_design(read, evidence, settings), read, evidence, log=log)
        prepared = _prepared(dataset.name, read, settings, log)
        case, problem = (prepared, None) if isinstance(prepared, Case) else (None, prepared)
    advice = advised.advice
    table = advised.table
    log = advised.log
    if table and not _has_curves(table):
        advice = Advice(advice.options, {"value": []})
    if table and not settings.split:
        advice = with_split_labels(dataset, table, settings, advice)
        advised = replace(advised, advice=advice)
    if not advice.is_complete:
        case = None
    elif advice.options:
        # The notes so far are about other readings than the one that is shown.
        advice, table, case, log = _try_advice(dataset, settings, advised)
    elif problem is not None:
        advice = _with_remedy(advice, problem)

    found = (
        describe_table(dataset.name, table) if table else columns_only(dataset, settings, advised)
    )
    options = {**settings.changed(), **advice.with_blanks}
    if case and table:
        advice |= _model_of_visits(dataset, table, case, replace(settings, **advice.options))
    line = command_line("test", map(str, dataset.members), options)
    # The warning of an ignored period quotes a p-value, and `inspect` shows no results.
    warnings = [
        notice for notice in notices(case.log if case else log) if notice.code != "period-ignored"
    ]
    found = replace(
        found,
        problem=None if problem is None else str(problem),
        design=case.about.design if case else None,
        added_options=flags(**advice.options) or None,
        command=line if case else None,
        template=line if advice.open else None,
        candidates={flag_of(name): tuple(candidates) for name, candidates in advice.open.items()},
        structure=describe_structure(advised, found.columns),
        covariates=_covariates(advised.evidence, found.columns) if advised.evidence else (),
        warnings=tuple(warnings),
        _looks_like=words_of(case.about).looks_like if case else "",
        arrays=describe_arrays(dataset),
        alternatives=tuple(_other_command(dataset, options, way) for way in advice.alternatives),
        _options=tuple(options.items()),
    )
    if not isinstance(read, DataError):
        # The reader takes an arm for the condition, until --between says otherwise.
        arms = tuple(name for name, role in found.columns.items() if role == "between")
        return replace(found, columns=column_roles(read), _arms=arms), read, log
    return found, table if advice.options.keys() <= {"value"} else None, log


def _other_command(dataset: Dataset, options: Keywords, way: Alternative) -> OtherCommand:
    merged = {
        name: given for name, given in {**options, **way.options}.items() if given is not None
    }
    line = command_line("test", map(str, dataset.members), merged)
    return OtherCommand(when=way.when, command=line, _options=tuple(merged.items()))


def _model_of_visits(
    dataset: Dataset, table: Observations, case: Case, settings: InputSettings
) -> Advice:
    """Offer the usual model of a trial, if groups are compared at a few visits."""
    if not settings.between or table.condition.column or settings.first_given("summary", "change"):
        return Advice()
    if not 1 < case.about.n_times <= _MOST_VISITS or settings.between.levels:
        return Advice()
    arm = table.design["between"]
    options: Keywords = {"between": None, "model": f"{as_factor(arm.column, arm.names)} * time"}
    try:
        settings = replace(settings, **options)
    except UsageError:
        return Advice()
    read = _read(dataset, settings, log := Log())
    if isinstance(read, DataError) or not isinstance(_prepared("", read, settings, log), Case):
        return Advice()
    when = "to test also whether the groups change differently over time"
    return Advice(alternatives=(Alternative(when, options),))


def _covariates(evidence: Evidence, roles: Mapping[str, str | None]) -> tuple[str, ...]:
    """Return the possible covariates that have no role, as a column or as a {field}."""
    return tuple(
        name for name in evidence.covariates() if not (roles.get(name) or roles.get(f"{{{name}}}"))
    )


def _try_advice(
    dataset: Dataset, settings: InputSettings, advised: AdvisedReading
) -> tuple[Advice, Observations | None, Case | None, Log]:
    """Read the file again with the advised options, to check that its curves can then be tested."""
    try:
        settings = replace(settings, **advised.advice.options)
    except UsageError:
        return Advice(), advised.table, None, advised.log
    table = _read(dataset, settings, log := Log())
    if isinstance(table, DataError):
        problem = table
    elif isinstance(prepared := _prepared(dataset.name, table, settings, log), DataError):
        problem = prepared
    else:
        return advised.advice, table, prepared, log
    options = flags(**advised.advice.options)
    advised.log.note(f"Even with {options}, the file cannot be analysed: {problem}")
    return _with_remedy(advised.advice, problem), advised.table, None, advised.log


def _with_remedy(advice: Advice, problem: DataError) -> Advice:
    """Add an error's first remedy as a blank, since only the user knows if it suits the study."""
    first = problem.remedies[0] if problem.remedies else {}
    alignments = [way for way in problem.remedies if way.get("align") in _ALIGNMENTS]
    if len(alignments) > 1:
        choices = (Alternative(_ALIGNMENTS[way["align"]], way) for way in alignments)
        return advice | Advice(alternatives=tuple(choices), needs_choice=True)
    ways = {
        name: [text for way in problem.remedies if name in way for text in texts(way[name])]
        for name in first
    }
    return advice | Advice(open=ways)


def _prepared(
    file: str, table: Observations, settings: InputSettings, log: Log
) -> Case | DataError:
    """Return the call's first analysis, prepared but not tested, or why an analysis would fail."""
    failures = list[Failure]()
    first = None
    try:
        jobs = plan_jobs(file, table, settings, failures)
        if failures:
            return DataError(failures[0]._cause)
        for job in jobs:
            gathered, job_log = gather(table, job, log)
            cases = prepare(file, job, gathered, next(iter(settings.summary), None), job_log)
            first = first or cases[0]
    except DataError as error:
        return error
    assert first is not None
    return first


def _has_curves(table: Observations) -> bool:
    """Whether each outcome varies along the curves, as an age or a row's number would not."""
    rows = (
        np.arange(min(len(table.time_codes), 200_000))
        if isinstance(table.kept, slice)
        else table.kept[:200_000]
    )
    if table.times_in_names or len(table.times) == 1:
        return True
    structure = table.structure(rows)
    for outcome in table.outcomes:
        numbers, codes = np.unique(outcome.values[rows], return_inverse=True)
        counting = len(numbers) == len(rows) and (np.diff(outcome.values[rows]) == 1).all()
        variation = structure.variation(codes)
        # Under time stamps no curve starts anew, so only a change in most rows shows a measurement.
        fluctuates = len(numbers) > MOST_LEVELS and np.mean(codes[1:] != codes[:-1]) > 0.5
        is_measured = variation == "along a curve" or (
            variation == "between curves" and fluctuates and not structure.shares_times
        )
        if outcome.holds is None and (counting or not is_measured):
            return False
    return True
