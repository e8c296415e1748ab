"""A matrix without headings does not show whether its rows or its columns are the curves."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pairfn_cli.advice.advice import Advice, Alternative
from pairfn_cli.advice.columns import long_roles
from pairfn_cli.advice.survey import survey
from pairfn_cli.common.wording import counted
from pairfn_cli.reading.roles import name_suggests
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.settings.reading import ORDER, InputSettings

if TYPE_CHECKING:
    from pairfn_cli.reading.formats.stored import Stored

_EDGE = 8  # columns at either end, where labels stand
_FEWEST_COLUMNS = 3
_SHOW_DIRECTION = ("wide", "names", "axes", "condition", "value", "between", "period", "model")


def is_plain_matrix(sheet: Sheet, settings: InputSettings) -> bool:
    """Whether a sheet has only numbers, and the call says nothing of its rows or columns."""
    columns = [column for column in range(len(sheet.names)) if column not in sheet.fields]
    if (
        settings.first_given(*_SHOW_DIRECTION)
        or settings.subject_column
        or settings.time not in (None, ORDER)
        or len(columns) < _FEWEST_COLUMNS
        or not sheet.is_numbered
    ):
        return False
    edges = survey(sheet, sorted({*columns[:_EDGE], *columns[-_EDGE:]}), settings)
    return all(edge is None or edge.is_numeric or not edge.n_levels for edge in edges.values())


def both_directions(sheet: Sheet, arrays: "Sequence[Stored]", settings: InputSettings) -> Advice:
    """Return the ways to read a plain matrix, or several joined ones, for the user to choose."""
    n_rows = len(sheet.load([0])[0])
    heights = np.diff(sheet.part_starts(), append=n_rows)
    width = len(sheet.names) - len(sheet.fields)
    fields = [sheet.names[column] for column in sheet.fields]
    is_ragged = bool(sheet.parts_without(width - 1))
    ways = [] if sheet.fields else _as_long_table(sheet, settings)
    for curve, n_times, are_equally_many in (
        ("row", width, np.ptp(heights) == 0),
        ("column", int(heights.max()), not is_ragged),
    ):
        if n_times == 1:
            continue
        opening = f"if each {curve} is a curve of {counted(n_times, 'time')}"
        layout: dict[str, Any] = {"wide": True} if curve == "row" else {"names": "{subject}"}
        layout["time"] = _vector_of_times(arrays, n_times) or ORDER
        for ending, options in _designs(curve, fields, are_equally_many, settings):
            ways.append(Alternative(opening + ending, layout | dict(options)))
    return Advice(alternatives=tuple(ways), needs_choice=True)


def _as_long_table(sheet: Sheet, settings: InputSettings) -> list[Alternative]:
    """Offer to read a few columns as a long table, if some of them repeat as labels do."""
    if len(sheet.names) > _EDGE or settings.time or settings.subject or settings.pair_by_position:
        return []
    profiles = survey(sheet, range(len(sheet.names)), settings)
    columns = [column for column in profiles.values() if column]
    if sum(3 * column.size <= len(column.codes) for column in columns) < 2:
        return []
    measurements = [sheet.names[index] for index, column in profiles.items() if column is None]
    options = long_roles(columns, measurements, {}).with_blanks
    return [Alternative("if each row is one measurement, with its subject and time", options)]


def _designs(
    curve: str, fields: Sequence[str], are_equally_many: bool, settings: InputSettings
) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Yield what the curves could be, as the end of a sentence and as options."""
    is_row = curve == "row"
    numbered = {"subject": ORDER} if is_row else {}
    paired = {"pair_by_position": True} if is_row else {}
    if "subject" in fields:
        trials = {"duplicates": "mean"} | ({} if is_row else {"names": "{trial}"})
        yield ", and the curves of one matrix are one subject's trials", trials
    elif settings.pair_by_position or settings.subject:
        yield "", {} if is_row else {"names": "{curve}"}
    elif "condition" not in fields:
        yield ", and each curve is a different subject's", numbered
    else:
        if are_equally_many:
            yield f", and the nth {curve} of every matrix is the same subject's", paired
        groups = {"subject": ORDER, "between": "condition"}
        yield ", and the matrices hold different subjects", groups


def _vector_of_times(arrays: "Sequence[Stored]", n_times: int) -> str | None:
    """Return the one vector of this length whose name speaks of time, if there is one."""
    names = {
        array.name.rpartition(".")[2]
        for array in arrays
        if array.long_axes == 1 and array.size == n_times and not array.obstacle
    }
    timed = [name for name in names if name_suggests(name, "time") > 1]
    return timed[0] if len(timed) == 1 else None
