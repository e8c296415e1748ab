"""How was a file read, what design does it look like, and which command fits?"""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pairfn_cli.analysis.batch import failure, plan_jobs
from pairfn_cli.analysis.case import Case, gather, prepare
from pairfn_cli.common.errors import DataError, PairfnError
from pairfn_cli.common.input_settings import InputSettings
from pairfn_cli.common.notices import Log, describe_analysis
from pairfn_cli.common.shell import flags, option_words, shell_line
from pairfn_cli.curves.points import distinct_times
from pairfn_cli.design.choice import words_of
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.labels import CONTROL_NAMES, Labels, fold
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.roles import PERIOD, SYNONYMS, column_key
from pairfn_cli.reading.suggestion import as_one_table, find_options
from pairfn_cli.reading.table import read_observations
from pairfn_cli.results import Failure, Results
from pairfn_cli.results.inspection import Inspection

_ARM = re.compile("group|grp|arm|cohort|treatment")
_MOST_REMEDIES = 3


def inspect_all(
    inputs: Sequence[Dataset], settings: InputSettings
) -> tuple[Results[Inspection], Observations | None]:
    """And the last table, if it was read with no guess about its layout."""
    if len(inputs) > 1 and all(isinstance(_read(one, settings), DataError) for one in inputs):
        joined = as_one_table(inputs, settings)
        inputs = [joined[0]] if joined else inputs
    found, failures, notes, table = [], [], [], None
    for dataset in inputs:
        log = Log()
        try:
            inspection, table = _inspect(dataset, settings, log)
            found.append(inspection)
        except DataError as error:
            failures.append(failure(dataset.name, None, {}, error))
        notes += [f"{describe_analysis(dataset.name)}: {note}" for note in dict.fromkeys(log.notes)]
    return Results(tuple(found), tuple(failures), tuple(notes)), table


def _read(dataset: Dataset, settings: InputSettings) -> Observations | DataError:
    try:
        return read_observations(dataset, settings, Log())
    except DataError as error:
        return error


def _inspect(
    dataset: Dataset, settings: InputSettings, log: Log
) -> tuple[Inspection, Observations | None]:
    """Raises only if not even the columns can be told."""
    layout: dict[str, Any] = {}
    problem = None
    try:
        table = read_observations(dataset, settings, log)
    except DataError as error:
        problem = str(error)
        layout = find_options(dataset, settings, error) or _as_one_sample(dataset, settings)
        if not layout:
            return _columns_only(dataset, settings, error), None
        # What was said on the way to the error is not true of the reading that is shown.
        log.notes.clear()
        log.warnings.clear()
        table = read_observations(dataset, replace(settings, **layout), log)

    inspection = _describe(dataset.name, table)
    if problem is None and isinstance(refusal := _trial(dataset, settings), PairfnError):
        problem = str(refusal)
    warnings = log.warnings
    for options, case in _designs(dataset, replace(settings, **layout), table):
        words = option_words(replace(settings, **layout | options).changed())
        inspection = replace(
            inspection,
            design=case.about.design,
            _looks_like=words_of(case.about).looks_like,
            added_options=flags(**layout | options) or None,
            command=shell_line(["pairfn", "test", *map(str, dataset.members), *words]),
        )
        warnings = [
            one for one in case.log.warnings_for() if one.code != "period-ignored"
        ]  # it has a p
        break
    inspection = replace(inspection, problem=problem, warnings=tuple(warnings))
    sure = layout.keys() <= {"value", "against"}
    return inspection, table if sure else None


def _as_one_sample(dataset: Dataset, settings: InputSettings) -> dict[str, Any]:
    """The options that read one curve a subject; none if that fails, or a design was asked for."""
    if settings.unpaired_flag or settings.all_pairs or settings.control:
        return {}
    lone = replace(settings, against=0.0)
    if not isinstance(read := _read(dataset, lone), DataError):
        return {"against": 0}
    layout = find_options(dataset, lone, read)
    return layout | {"against": 0} if layout else {}


def _columns_only(dataset: Dataset, settings: InputSettings, error: DataError) -> Inspection:
    def role(name: str) -> str | None:
        key = column_key(name)
        return next((role for role, words in SYNONYMS.items() if key in (role, *words)), None)

    names = dataset.open(settings, Log()).names
    return Inspection(
        file=dataset.name, columns={name: role(name) for name in names}, problem=str(error)
    )


def _describe(file: str, table: Observations) -> Inspection:
    rows = table.kept
    subject, condition = table.subject.codes[rows], table.condition.codes[rows]
    times, slots = distinct_times(table.times[table.time_codes[rows]])
    curve = table.condition.subdivide(subject, rows)
    held = np.unique(curve, return_index=True)[1]
    counts = np.bincount(condition[held], minlength=len(table.condition.names))
    filled = repeats = 0
    for outcome in table.outcomes:
        own = ~np.isnan(outcome.values[rows])
        cells = (curve * len(times) + slots)[
            own if outcome.holds is None else own & outcome.holds[rows]
        ]
        distinct = len(np.unique(cells))
        filled, repeats = filled + distinct, repeats + len(cells) - distinct
    return Inspection(
        file=file,
        columns={
            **table.roles,
            **{name: None for name in table.spare_names if name not in table.roles},
        },
        outcomes=tuple(outcome.name for outcome in table.outcomes),
        subjects=tuple(table.subject.names[code] for code in table.subject.present(rows)),
        conditions={
            name: int(n)
            for name, n in zip(table.condition.names, counts, strict=True)
            if name and n
        },
        n_times=len(times),
        first_time=table.scale.label(times[0]),
        last_time=table.scale.label(times[-1]),
        missing_fraction=1 - filled / (len(held) * len(times) * len(table.outcomes)),
        n_repeats=repeats,
    )


def _designs(
    dataset: Dataset, settings: InputSettings, table: Observations
) -> Iterator[tuple[dict[str, Any], Case]]:
    """The options, of those that the columns suggest, under which the curves can be tested."""
    for options in _candidates(settings, table):
        for _ in range(_MOST_REMEDIES):
            try:
                outcome = _trial(dataset, replace(settings, **options))
            except PairfnError:
                break
            if isinstance(outcome, Case):
                yield options, outcome
                break
            if outcome.remedies:
                # Averaging asks one question of the data, where --by would ask several.
                ways = sorted(
                    outcome.remedies,
                    key=lambda way: not way.keys() & {"period", "between", "change", "duplicates"},
                )
                options = options | dict(ways[0])
            else:
                break


def _candidates(settings: InputSettings, table: Observations) -> Iterator[dict[str, Any]]:
    if settings.unpaired_flag or settings.against is not None:
        yield {}
        return
    rows, n_subjects = table.kept, len(table.subject.present(table.kept))
    conditions = [table.condition.names[code] for code in table.condition.present(rows)]

    def is_group(labels: Labels) -> bool:
        return bool(labels.subdivide(table.subject.codes[rows], rows).max() + 1 == n_subjects)

    several = len(conditions) > 2 and not (
        settings.control or settings.treatment or settings.all_pairs
    )
    base: dict[str, Any] = {"overall": True} if several else {}
    if len(conditions) > 1 and is_group(table.condition):
        yield {"between": table.condition.column, "condition": None}
    for labels in table.read_spare(lambda name: PERIOD.fullmatch(column_key(name))):
        yield base | {"period": labels.column}
    for labels in filter(is_group, table.read_spare(lambda name: _ARM.fullmatch(column_key(name)))):
        usual = [name for name in conditions if fold(name) in CONTROL_NAMES]
        yield {"between": labels.column} | (
            {"control": (usual or conditions)[0]} if several else {}
        )
    yield base if len(conditions) > 1 else {"against": 0}


def _trial(dataset: Dataset, settings: InputSettings) -> Case | DataError:
    """The first analysis of a call, prepared but not tested; or why some analysis would fail."""
    log, failures = Log(), list[Failure]()
    try:
        table = read_observations(dataset, settings, log)
        jobs = plan_jobs(dataset.name, table, settings, failures)
        if failures:
            return DataError(failures[0].message.removeprefix(dataset.name).partition(": ")[2])
        cases = (prepare(dataset.name, job, gather(table, job, log)[0], None, log) for job in jobs)
        first = next(cases)[0]
        deque(cases, maxlen=0)
    except DataError as error:
        return error
    return first
