"""A matrix without headings does not show whether its rows or its columns are the curves."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from pairfn_cli.advice.advice import Advice, Alternative
from pairfn_cli.advice.columns import long_roles
from pairfn_cli.advice.evidence import could_be_factor
from pairfn_cli.advice.survey import ColumnProfile, survey
from pairfn_cli.common.arrays import has_even_steps
from pairfn_cli.common.wording import counted
from pairfn_cli.reading.roles import name_suggests
from pairfn_cli.reading.sheet import Sheet
from pairfn_cli.settings.reading import NO_TIME, ORDER, InputSettings

if TYPE_CHECKING:
    from pairfn_cli.reading.formats.stored import Stored

_EDGE = 8  # columns at either end, where labels stand
_FEWEST_COLUMNS = 3
_SHOW_DIRECTION = ("wide", "names", "axes", "condition", "value", "between", "period", "model")

_Reading = tuple[str, Mapping[str, Any]]  # what the curves are, in words and as options
_FirstColumn = Literal["counts", "rises", "repeats", "measures"]


def is_plain_matrix(sheet: Sheet, settings: InputSettings) -> bool:
    """Whether a sheet has only numbers, and the call says nothing of its rows or columns."""
    columns = [column for column in range(len(sheet.names)) if column not in sheet.fields]
    has_one_subject_each = _has_one_subject_each(sheet, settings)
    if (
        settings.first_given(*_SHOW_DIRECTION)
        or (settings.subject_column and not has_one_subject_each)
        or settings.time not in (None, ORDER)
        or len(columns) < (2 if has_one_subject_each else _FEWEST_COLUMNS)
        or not sheet.is_numbered
    ):
        return False
    edges = survey(sheet, sorted({*columns[:_EDGE], *columns[-_EDGE:]}), settings)
    return all(edge is None or edge.is_numeric or not edge.n_levels for edge in edges.values())


def _has_one_subject_each(sheet: Sheet, settings: InputSettings) -> bool:
    """Whether each of the joined matrices belongs to one subject."""
    return (settings.subject_column or "subject") in (sheet.names[i] for i in sheet.fields)


def both_directions(sheet: Sheet, arrays: "Sequence[Stored]", settings: InputSettings) -> Advice:
    """Return the ways to read a plain matrix, or several joined ones, for the user to choose."""
    heights = np.diff(sheet.part_starts(), append=len(sheet.load([0])[0]))
    height = int(heights.max())
    width = len(sheet.names) - len(sheet.fields)
    is_ragged = bool(sheet.parts_without(width - 1))
    if height == 1 and [sheet.names[column] for column in sheet.fields] == ["condition"]:
        return Advice(alternatives=_as_single_values(is_ragged), needs_choice=True)
    ways = [] if sheet.fields else _as_long_table(sheet, settings)
    first = _first_column(sheet, int(heights[0]), settings)

    designs = list(_designs("row", sheet, np.ptp(heights) == 0, settings))
    n_times = width
    is_subject = first == "counts" and not _has_one_subject_each(sheet, settings)
    if (is_subject or (first == "repeats" and not sheet.fields)) and not (
        settings.subject or settings.pair_by_position
    ):
        designs = [_by_first_column(first)]
        n_times -= 1
    opening = f"if each row is a curve of {counted(n_times, 'time')}"
    layout = {"wide": True, "time": _vector_of_times(arrays, n_times) or ORDER}
    ways += (Alternative(opening + ending, layout | dict(own)) for ending, own in designs)

    if height > 1:
        opening = f"if each column is a curve of {counted(height, 'time')}"
        layout = {"names": "{subject}", "time": _vector_of_times(arrays, height) or ORDER}
        if first in ("counts", "rises"):
            opening = f"if column 1 holds the {height:,} times, each other column is a curve"
            layout["time"] = "1"
        designs = list(_designs("column", sheet, not is_ragged, settings))
        ways += (Alternative(opening + ending, layout | dict(own)) for ending, own in designs)
    return Advice(alternatives=tuple(ways), needs_choice=True)


def _first_column(sheet: Sheet, n_rows: int, settings: InputSettings) -> _FirstColumn:
    """Say how the first column differs from the second, in the first matrix's `n_rows`."""

    def rises_evenly(column: ColumnProfile | None) -> bool:
        numbers = column.numbers[column.codes[:n_rows]] if column else np.empty(0)
        return has_even_steps(numbers) and bool(numbers[1] > numbers[0])

    first, second = survey(sheet, [0, 1], settings).values()
    if first is None or not first.is_numeric:
        return "measures"
    if rises_evenly(first) and not rises_evenly(second):
        return "counts" if first.counts_up else "rises"
    holds_codes = could_be_factor(first) and first.is_whole and not (second and second.is_whole)
    return "repeats" if holds_codes else "measures"


def _by_first_column(first: _FirstColumn) -> _Reading:
    if first == "counts":
        return ", and column 1 numbers the subjects", {"subject": "1"}
    return ", and column 1 holds each subject's group", {"subject": ORDER, "between": "1"}


def _as_single_values(is_ragged: bool) -> tuple[Alternative, ...]:
    """Offer to read vectors as areas or scores, with one number for each subject."""
    layout = {"names": "{subject}", "time": NO_TIME}
    opening = "if each number is one subject's whole measurement, and "
    paired = Alternative(f"{opening}the nth of every vector is the same subject's", layout)
    groups = layout | {"between": "condition"}
    apart = Alternative(f"{opening}the vectors hold different subjects", groups)
    return (apart,) if is_ragged else (paired, apart)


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
    curve: str, sheet: Sheet, are_equally_many: bool, settings: InputSettings
) -> Iterator[_Reading]:
    """Yield what the curves could be, if each is a row or a column."""
    fields = [sheet.names[column] for column in sheet.fields]
    is_row = curve == "row"
    numbered = {"subject": ORDER} if is_row else {}
    paired = {"pair_by_position": True} if is_row else {}
    if _has_one_subject_each(sheet, settings):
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
