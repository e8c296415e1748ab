"""SPSS, Stata and SAS files, through ReadStat."""

import io
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyreadstat

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.units import DAY
from pairfn_cli.reading.cells import TYPED, Cells, cell_text
from pairfn_cli.reading.formats.columnar import TypedSheet, as_ticks, elapsed_cells
from pairfn_cli.reading.formats.packing import check_cells, check_unpacked
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.sheet import Sheet

_PROGRAMS = {"sav": "SPSS", "dta": "Stata", "xport": "SAS", "sas7bdat": "SAS"}
# Users name SAS formats too, such as DAYFMT, so only a whole name counts, with any width.
_SAS_FORMATS = {
    "clock": "TIME|TIMEAMPM|TOD|HHMM|MMSS|HOUR|([BE]|IS)8601TM",
    "moments": "DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|([BE]|IS)8601D[TN]",
    "days": "([BE]|IS)8601DA|DATE|DAY|(DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|MONYY|(WEEK|WORD)DAT[EX]",
}
# How each program's display formats open, by what the numbers count. The first that fits holds.
_TIME_FORMATS = {
    "SPSS": {"clock": "[DM]?TIME", "moments": "[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR"},
    "Stata": {"clock": "%-?TC_?H", "moments": "%-?TC", "days": "%-?T?D"},
    "SAS": {style: rf"({names})[\d.]*$" for style, names in _SAS_FORMATS.items()},
}
_LONGEST_RECORDING = 3650 * DAY  # beyond it, a time of day has a date behind it


def read_stat_file(source: Source, kind: str, encoding: str | None) -> Sheet:
    """Open an SPSS, Stata or SAS file. Codes that it declares missing are read as missing."""

    def read(**options: Any) -> tuple[dict[str, Any], Any]:
        try:
            found: tuple[dict[str, Any], Any] = getattr(pyreadstat, f"read_{kind}")(
                io.BytesIO(content), encoding=encoding, output_format="dict", **options
            )
        except (
            pyreadstat.ReadstatError,
            pyreadstat.PyreadstatError,
            ValueError,
            OverflowError,
        ) as error:
            raise DataError(
                f"cannot be read as {_PROGRAMS[kind]} data ({error}). If its text is at fault, "
                "give --encoding; otherwise save it again."
            ) from None
        return found

    content = source.read()
    _, about = read(metadataonly=True)
    names: list[str] = about.column_names
    check_cells(about.number_rows or 0, len(names))
    check_unpacked(len(content))  # a transport file does not say how many rows it has
    if kind == "xport":
        _require_whole_transport(content, sum(about.variable_storage_width.values()))

    def fetch(indices: list[int]) -> list[Cells]:
        wanted = [names[index] for index in indices]
        raw, _ = read(usecols=wanted, disable_datetime_conversion=True)
        return [pa.chunked_array([column(name, raw[name])]) for name in wanted]

    def column(name: str, cells: Any) -> pa.Array:
        shown = (about.original_variable_types[name] or "").upper()
        if about.readstat_variable_types[name] == "string":
            return pa.array(cells, pa.string(), from_pandas=True)
        numbers = np.array(cells, dtype=np.float64)
        for style, forms in _TIME_FORMATS[_PROGRAMS[kind]].items():
            if re.match(forms, shown):
                return _times(
                    numbers / (1e3 if kind == "dta" and style != "days" else 1), style, kind
                )
        single = about.readstat_variable_types[name] == "float"
        return pa.array(numbers.astype(np.float32) if single else numbers, from_pandas=True)

    sheet = TypedSheet(names, fetch)
    sheet.value_labels = {
        names.index(name): {
            cell_text(code).removeprefix(TYPED): str(label) for code, label in meanings.items()
        }
        for name, meanings in about.variable_value_labels.items()
    }
    return sheet


def _times(numbers: Floats, style: str, kind: str) -> pa.Array:
    """Convert numbers to dates or times, keeping any days or hours that their format hides."""
    seconds = numbers * (DAY if style == "days" else 1)
    if style == "clock" and not (np.abs(seconds) > _LONGEST_RECORDING).any():
        return elapsed_cells(seconds, may_be_clock=True)
    epoch = np.datetime64("1582-10-14" if kind == "sav" else "1960-01-01")
    moments = pa.array(epoch + as_ticks(seconds, "timedelta64"), from_pandas=True)
    return moments if (np.nan_to_num(seconds) % DAY).any() else moments.cast(pa.date32())


def _require_whole_transport(content: bytes, row_bytes: int) -> None:
    """Refuse a SAS transport file that is cut short.

    Such a file does not say how many rows it has, but it ends in blanks up to a multiple of 80
    bytes.
    """
    start = content.find(b"HEADER RECORD*******OBS") + 80
    left_over = content[len(content) - (len(content) - start) % max(row_bytes, 1) :]
    if len(content) % 80 or (left_over.strip(b" \0") and content.count(b"*******MEMB") == 1):
        raise DataError("the SAS transport file is cut short. Copy or export it again.")
