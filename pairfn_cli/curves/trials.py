"""Repeated trials: several recordings of one subject under one condition."""

import re
import shlex
from dataclasses import dataclass, replace

import numpy as np

from pairfn_cli.common.arrays import Ints, mark
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import quoted
from pairfn_cli.common.settings import InputSettings
from pairfn_cli.curves.points import Points
from pairfn_cli.reading.columns import column_key
from pairfn_cli.reading.labels import Labels, Rows
from pairfn_cli.reading.observations import Observations, position_of

_TRIAL_COLUMN = re.compile(r"(trial|rep|repeat|repetition|replicate)(id|no|nr|num|number)?")


@dataclass(frozen=True)
class Recordings:
    """Points numbered by recording, so that each trial is aligned and binned on its own."""

    points: Points
    curve_of: Ints | None = None  # None where each curve is a single recording


def separate_trials(
    points: Points, table: Observations, rows: Rows, settings: InputSettings
) -> Recordings:
    """Refuse repeated trials, unless --duplicates says how to combine them."""
    repeats = points.observed().count_repeats()
    named = [name for name in table.spare_names if _TRIAL_COLUMN.fullmatch(column_key(name))]
    if not (repeats or named):
        return Recordings(points)

    # Trials need not share any time, so a column that is named for them counts even then.
    spare = [labels for labels in table.read_spare() if repeats or labels.column in named]
    telling, recording = _telling_columns(points, spare, rows)
    if not (repeats or telling):
        return Recordings(points)
    if settings.duplicates == "error":
        raise _refusal(points, table, rows, telling)

    if table.wide:
        sheet_rows = np.arange(len(table.time_codes))[rows] % table.n_rows
        by_row = replace(points, curve=sheet_rows)
        if not by_row.observed().count_repeats():
            return _recordings(points, sheet_rows)
    if telling:
        return _recordings(points, recording)
    if settings.align != "none" and not _evenly_repeated(points.observed()):
        raise DataError(
            f"--align {settings.align} must treat each repeated trial on its own, but no column "
            "tells the trials apart. Add a column that numbers them."
        )
    return Recordings(points.observed().combined(settings.duplicates))


def _recordings(points: Points, recording: Ints) -> Recordings:
    curve_of = np.zeros(recording.max() + 1, dtype=points.curve.dtype)
    curve_of[recording] = points.curve
    return Recordings(replace(points, curve=recording), curve_of)


def _telling_columns(points: Points, spare: list[Labels], rows: Rows) -> tuple[list[Labels], Ints]:
    """The fewest columns that split the curves into whole recordings with no time repeated."""

    def repeats(recording: Ints) -> int:
        return replace(points, curve=recording).observed().count_repeats()

    # A row number or another outcome also tells rows apart, but it changes from time to time.
    n_curves = np.count_nonzero(mark(points.curve, points.n_curves))
    most = len(points.curve) / min(2, len(points.times))
    candidates = [
        one for one in spare if n_curves < one.subdivide(points.curve, rows).max() + 1 <= most
    ]
    recording, chosen = points.curve, list[Labels]()
    while candidates and (not chosen or repeats(recording)):
        options = [labels.subdivide(recording, rows) for labels in candidates]
        best = min(range(len(options)), key=lambda i: (repeats(options[i]), options[i].max()))
        recording = options[best]
        chosen.append(candidates.pop(best))
    whole = recording.max() < most and not repeats(recording)
    return (chosen if whole else []), recording


def _evenly_repeated(points: Points) -> bool:
    cells, counts = np.unique(points.cells(), return_counts=True)
    same_curve = np.diff(cells // len(points.times)) == 0
    return not np.diff(counts)[same_curve].any()


def _refusal(points: Points, table: Observations, rows: Rows, telling: list[Labels]) -> DataError:
    observed = np.flatnonzero(~np.isnan(points.value))
    cells = points.cells()[observed]
    order = np.argsort(cells, kind="stable")
    cause = "subjects have several trials under one condition."
    if len(twins := np.flatnonzero(np.diff(cells[order]) == 0)):
        one, other = observed[order[twins[0] : twins[0] + 2]]
        first, second = position_of(rows, one), position_of(rows, other)
        cause = (
            f"duplicate rows: {table.row_number(first)} and {table.row_number(second)} both hold "
            f"subject {quoted(table.subject.at(first))}, condition "
            f"{quoted(table.condition.at(first))}, time {table.scale.label(points.time[one])}."
        )
    if not telling:
        return DataError(
            f"{cause} No other column tells them apart. Remove the extra rows, or average "
            "repeated trials with --duplicates mean."
        )
    columns = " and ".join(quoted(labels.column) for labels in telling)
    by = " ".join(f"--by {shlex.quote(labels.column)}" for labels in telling)
    first = position_of(rows, 0)
    where = " ".join(f"--where {shlex.quote(f'{one.column}={one.at(first)}')}" for one in telling)
    return DataError(
        f"{cause} The rows differ in {columns}. Trials are not independent subjects: average "
        f"them with --duplicates mean, analyse each with {by}, or keep one with {where}"
    )
