"""What `inspect` says that a file holds."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from pairfn_cli.advice.driver import AdvisedReading
from pairfn_cli.advice.survey import ColumnProfile
from pairfn_cli.common.arrays import look_up, mark, n_codes, of_each, renumber
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.points import Points, distinct_times
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.roles import SYNONYMS, name_suggests
from pairfn_cli.results.inspection import ArraySummary, ColumnSummary, Inspection
from pairfn_cli.settings.reading import InputSettings

_MOST_LISTED = 8


def columns_only(dataset: Dataset, settings: InputSettings, advised: AdvisedReading) -> Inspection:
    """Describe a file that cannot be read by its columns alone.

    A role is shown only if the call or the advice gives it, or the name leaves no doubt.
    """
    if dataset.arrays and not settings.axes:  # then the list of arrays says more
        return Inspection(file=dataset.name)
    sheet = dataset.open(replace(settings, **advised.advice.options), Log())
    chosen = {**settings.changed(), **advised.advice.options}

    def role(name: str) -> str | None:
        given = (role for role in SYNONYMS if chosen.get(role) == name)
        # A synonym of time, such as day, may well be something else.
        enough = {"subject": 2, "time": 3}
        sure = (role for role in enough if name_suggests(name, role) >= enough[role])
        return next(
            (candidate for candidate in (*given, *sure) if candidate not in advised.advice.open),
            None,
        )

    return Inspection(file=dataset.name, columns={name: role(name) for name in sheet.names})


def describe_arrays(dataset: Dataset) -> tuple[ArraySummary, ...]:
    """List what a single MATLAB or NumPy file holds."""
    if len(dataset.members) > 1 or Path(dataset.name).is_dir():
        return ()
    return tuple(
        ArraySummary(name=array.name, shape=array.shape, holds=array.obstacle or "numbers")
        for array in dataset.arrays
    )


def describe_structure(
    advised: AdvisedReading, roles: Mapping[str, str | None]
) -> tuple[ColumnSummary, ...]:
    """Summarise each column: how it varies, and its levels or its range."""
    variation = advised.evidence.variation if advised.evidence else {}
    columns = {
        column.name: column
        for column in (*advised.columns, *(advised.evidence.columns if advised.evidence else ()))
    }
    subject = next(
        (column for name, column in columns.items() if roles.get(name) == "subject"), None
    )

    has_times = advised.table is None or advised.table.has_times

    def varies(column: ColumnProfile) -> str | None:
        if column.name in variation or subject is None:
            return variation.get(column.name)
        if column.follows(subject.codes):
            return "between subjects" if column.size > 1 else "constant"
        is_along = roles.get(column.name) in ("time", "value") and has_times
        return "along a curve" if is_along else "within subjects"

    return tuple(
        ColumnSummary(
            name=name,
            varies=varies(column),
            n_levels=column.n_levels,
            levels=tuple(column.levels if column.n_levels <= _MOST_LISTED else _ends(column)),
        )
        for name, column in columns.items()
    )


def _ends(column: ColumnProfile) -> list[str]:
    """Return a column's lowest and highest value."""
    numbers = column.numbers[np.isfinite(column.numbers)]
    return (
        [f"{numbers.min():.6g}", f"{numbers.max():.6g}"]
        if column.is_numeric
        else column.levels[:: len(column.levels) - 1]
    )


def column_roles(table: Observations) -> dict[str, str | None]:
    return {**table.roles, **{name: None for name in table.spare_names if name not in table.roles}}


def describe_table(file: str, table: Observations) -> Inspection:
    """Count a table's subjects, conditions, times, gaps and repeats."""
    rows = table.kept
    codes = table.time_codes[rows]
    condition = table.condition.codes[rows]
    used = mark(codes, len(table.times))
    times, slots = distinct_times(table.times[used])
    curve = table.condition.subdivide(table.subject.codes[rows], rows)
    slot = look_up(slots[renumber(used)], codes)
    counts = np.bincount(of_each(curve, condition), minlength=len(table.condition.names))
    filled = 0
    repeats = 0
    for outcome in table.outcomes:
        points = Points(curve, slot, outcome.values[rows], times)
        points = (
            points if outcome.holds is None else points.select(outcome.holds[rows])
        ).observed()
        n_repeated = points.count_repeats()
        filled = filled + len(points.value) - n_repeated
        repeats = repeats + n_repeated
    has_times = table.has_times
    return Inspection(
        file=file,
        columns=column_roles(table),
        outcomes=tuple(outcome.name for outcome in table.outcomes),
        subjects=tuple(table.subject.names[code] for code in table.subject.present(rows)),
        conditions={
            name: int(n)
            for name, n in zip(table.condition.names, counts, strict=True)
            if name and n
        },
        n_times=len(times),
        first_time=table.scale.label(times[0]) if has_times else None,
        last_time=table.scale.label(times[-1]) if has_times else None,
        missing_fraction=1 - filled / (n_codes(curve) * len(times) * len(table.outcomes)),
        n_repeats=repeats,
    )
