"""R's .rds and .RData files. They are only parsed: no R code or class is ever run."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RObject, RObjectType, parse_data

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.time_text import UNIT_SECONDS
from pairfn_cli.common.units import DAY
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.cells import TYPED, Cells, cell_text, text_cells
from pairfn_cli.reading.formats.columnar import TypedSheet, as_ticks, elapsed_cells
from pairfn_cli.reading.formats.packing import check_cells
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.sheet import Page, Sheet

_PERIOD_PARTS = ("year", "month", "day", "hour", "minute")
# The R classes whose numbers pairfn can interpret.
_CLASSES = {
    *("numeric", "double", "integer", "logical", "matrix", "array", "table", "AsIs", "ts", "units"),
    *("factor", "ordered", "labelled", "labelled_spss", "haven_labelled", "haven_labelled_spss"),
    *("vctrs_vctr", "avector", "pillar_num", "pillar_vctr", "formattable"),
    *("Date", "IDate", "POSIXct", "POSIXt", "difftime", "hms", "ITime", "Period", "Duration"),
}
_NUMERIC = (RObjectType.INT, RObjectType.REAL, RObjectType.LGL)


def r_pages(source: Source) -> list[Page]:
    """Return the data frames in a file: the object itself, or those in a workspace or a list."""
    expanded = 0

    def limited(expand: Any, state: RObject) -> Any:
        nonlocal expanded
        expanded += int(state.value[0])
        check_cells(expanded, 1)
        return expand(state)

    sequences = {
        name: partial(limited, expand) if name.startswith(b"compact") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }
    sequences[b"deferred_string"] = _deferred_text
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of the file's extension, which we do not go by
            parsed = parse_data(source.read(), altrep_constructor_dict=sequences)
        frames = list(_frames("", parsed.object))
    except (DataError, MemoryError):
        raise
    except Exception as error:  # the parser has no error of its own
        raise DataError(
            f"cannot be read as R data ({error!r}). In R, save just the table with saveRDS."
        ) from None
    if not frames:
        raise DataError("this R file holds no data frame. In R, convert it with as.data.frame.")
    return [Page(name, partial(_open, frame), takes=()) for name, frame in frames]


def _frames(name: str, item: RObject) -> Iterator[tuple[str, RObject]]:
    """Yield each data frame within an object, with its name as R would write it, such as a$b."""
    if item.info.type == RObjectType.LIST:
        members = _pairs(item)
    elif item.info.type != RObjectType.VEC:
        return
    elif "data.frame" in _attribute(item, "class"):
        yield name, item
        return
    else:
        names = _attribute(item, "names") or [str(i + 1) for i in range(len(item.value))]
        members = dict(zip(names, item.value, strict=True))
    for key, member in members.items():
        yield from _frames(f"{name}${key}" if name else key, member)


def _open(frame: RObject, _: Log) -> Sheet:
    columns: list[tuple[str, RObject, slice]] = []
    for name, column in zip(_attribute(frame, "names"), frame.value, strict=True):
        shape = _attribute(column, "dim")
        if len(shape) == 2 and column.info.type in _NUMERIC:  # a matrix of curves, as refund has
            rows, width = shape
            for place in range(width):
                heading = f"{name}_{place + 1}" if width > 1 else name
                columns.append((heading, column, slice(place * rows, (place + 1) * rows)))
        else:
            columns.append((name, column, slice(None)))
    sheet = TypedSheet(
        [name for name, *_ in columns], lambda wanted: [_cells(*columns[i]) for i in wanted]
    )
    sheet.value_labels = {
        place: meanings
        for place, (_, column, _) in enumerate(columns)
        if (meanings := _value_labels(column))
    }
    sheet.factors = frozenset(
        place for place, (_, column, _) in enumerate(columns) if _attribute(column, "levels")
    )
    return sheet


def _value_labels(column: RObject) -> dict[str, str]:
    """Return a factor's levels, or the labels that haven brought from SPSS or Stata, by code."""
    if levels := _attribute(column, "levels"):
        return {str(code): level for code, level in enumerate(levels, 1)}
    if (labels := _pairs(column.attributes).get("labels")) is None:
        return {}
    pairs = zip(_values(labels), _attribute(labels, "names"), strict=False)
    return {cell_text(code).removeprefix(TYPED): label for code, label in pairs}


def _cells(name: str, column: RObject, rows: slice) -> Cells:
    if column.info.type == RObjectType.STR:
        declared = _attribute(column, "na_values")
        return text_cells(["" if text in declared else text for text in _values(column)])
    classes = _attribute(column, "class")
    unknown = [name_of_class for name_of_class in classes if name_of_class not in _CLASSES]
    if column.info.type not in _NUMERIC or unknown:
        held = (
            f"has the R class {quoted(unknown[0])}, which pairfn does not know"
            if unknown
            else "holds neither labels, numbers nor times"
        )
        raise DataError(
            f"column {quoted(name)} {held}. In R, convert it with as.character or as.numeric."
        )
    numbers = np.ma.filled(np.ma.asarray(column.value)[rows].astype(np.float64), np.nan)
    missing = np.isin(numbers, _attribute(column, "na_values"))
    if span := _attribute(column, "na_range"):
        missing |= (numbers >= span[0]) & (numbers <= span[1])
    numbers[missing] = np.nan
    if column.info.type == RObjectType.LGL:
        return text_cells([{0: "FALSE", 1: "TRUE"}.get(flag, "") for flag in numbers.tolist()])
    return pa.chunked_array([_typed(name, numbers, classes, column)])


def _typed(name: str, numbers: Floats, classes: Sequence[str], column: RObject) -> pa.Array:
    """Convert R's numbers to dates, durations or plain numbers, as their classes say."""
    if "Date" in classes:
        return pa.array(as_ticks(numbers * DAY, "datetime64"), from_pandas=True)
    if "POSIXct" in classes:
        zone = next(iter(_attribute(column, "tzone")), "") or "UTC"
        return pa.array(as_ticks(numbers, "datetime64"), pa.timestamp("us", zone), from_pandas=True)
    if "Period" in classes:  # its numbers are only the seconds
        parts = {
            unit: np.array(_attribute(column, unit), dtype=np.float64) for unit in _PERIOD_PARTS
        }
        if np.nan_to_num(parts.pop("year")).any() or np.nan_to_num(parts.pop("month")).any():
            raise DataError(
                f"column {quoted(name)} counts months or years, which vary in length. In R, "
                "convert it with as.numeric."
            )
        numbers = numbers + sum(amounts * UNIT_SECONDS[unit] for unit, amounts in parts.items())
    elif "difftime" in classes:
        numbers = numbers * UNIT_SECONDS[(_attribute(column, "units") or ["secs"])[0]]
    elif "ITime" not in classes and "Duration" not in classes:
        return pa.array(numbers, from_pandas=True)
    return elapsed_cells(numbers, may_be_clock="hms" in classes or "ITime" in classes)


def _deferred_text(state: RObject) -> Any:
    """Expand numbers that R has yet to turn into text. The parser itself would spell out an NA."""
    source = state.value[0]
    missing = np.isnan(np.ma.filled(np.ma.asarray(source.value).astype(np.float64), np.nan))
    filled = replace(source, value=np.where(missing, 0, np.ma.getdata(source.value)))
    info, texts = DEFAULT_ALTREP_MAP[b"deferred_string"](
        replace(state, value=(filled, state.value[1]))
    )
    return info, [
        replace(text, value=None) if gap else text for text, gap in zip(texts, missing, strict=True)
    ]


def _pairs(item: RObject | None) -> dict[str, RObject]:
    """Return the named members of an R pairlist."""
    pairs = {}
    while item is not None and item.info.type == RObjectType.LIST:
        if item.tag is not None:
            pairs[_text((item.tag.referenced_object or item.tag).value)] = item.value[0]
        item = item.value[1]
    return pairs


def _attribute(item: RObject, name: str) -> list[Any]:
    found = _pairs(item.attributes).get(name)
    return [] if found is None else _values(found)


def _values(item: RObject) -> list[Any]:
    if item.info.type == RObjectType.STR:
        return list(map(_text, item.value))
    return list(item.value.tolist()) if item.info.type in _NUMERIC else []


def _text(item: RObject) -> str:
    raw: bytes = item.value or b""
    try:
        return raw.decode("latin-1" if item.info.gp & CharFlags.LATIN1 else "utf-8")
    except UnicodeDecodeError:
        return raw.decode("latin-1")
