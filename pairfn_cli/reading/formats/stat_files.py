"""SPSS, Stata and SAS files, through ReadStat."""

import io
from typing import Any

import numpy as np
import pyarrow as pa
import pyreadstat

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.timescale import DAY
from pairfn_cli.reading.cells import TYPED, Cells, cell_text
from pairfn_cli.reading.formats.columnar import TypedSheet, as_ticks
from pairfn_cli.reading.formats.packing import check_cells, check_unpacked
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.sheet import Sheet

_PROGRAMS = {"sav": "SPSS", "dta": "Stata", "xport": "SAS", "sas7bdat": "SAS"}
_TIME_FORMATS = ("TIME", "DTIME", "MTIME", "HHMM")


def read_stat_file(source: Source, kind: str, encoding: str | None) -> Sheet:
    """Codes that the file declares missing come as missing."""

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

    def fetch(indices: list[int]) -> list[Cells]:
        wanted = [names[index] for index in indices]
        # These count seconds, and would be wrapped at 24 hours if taken for clock times.
        elapsed = [name for name in wanted if _counts_seconds(about.original_variable_types[name])]
        columns, _ = read(usecols=wanted)
        if elapsed:
            counted, _ = read(usecols=elapsed, disable_datetime_conversion=True)
            for name, cells in counted.items():
                seconds = np.array(cells, dtype=np.float64)
                if ((seconds < 0) | (seconds >= DAY)).any():
                    columns[name] = as_ticks(seconds, "timedelta64")
        return [pa.chunked_array([pa.array(columns[name], from_pandas=True)]) for name in wanted]

    sheet = TypedSheet(names, fetch)
    sheet.value_labels = {
        names.index(name): {
            cell_text(code).removeprefix(TYPED): str(label) for code, label in meanings.items()
        }
        for name, meanings in about.variable_value_labels.items()
    }
    return sheet


def _counts_seconds(display_format: str | None) -> bool:
    return (display_format or "").upper().startswith(_TIME_FORMATS)
