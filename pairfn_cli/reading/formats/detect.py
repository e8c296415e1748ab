"""Pick the reader for an input."""

from typing import TYPE_CHECKING, TypeAlias

from pairfn_cli.common.notices import Log
from pairfn_cli.common.settings import InputSettings
from pairfn_cli.reading.formats.columnar import read_frame, read_parquet
from pairfn_cli.reading.formats.delimited import read_delimited
from pairfn_cli.reading.formats.encoding import to_utf8
from pairfn_cli.reading.formats.source import open_source
from pairfn_cli.reading.sheet import Sheet

if TYPE_CHECKING:
    import pandas as pd

Input: TypeAlias = "str | pd.DataFrame"

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_sheet(data: Input, settings: InputSettings, log: Log) -> Sheet:
    if not isinstance(data, str):
        return read_frame(data)
    source = open_source(data)
    head = source.read(5)
    if head.startswith(b"PAR1") and not head[4:].isalnum():
        return read_parquet(source)
    if head.startswith(_WORKBOOK_MARKS):
        from pairfn_cli.reading.formats.spreadsheet import read_spreadsheet

        return read_spreadsheet(source, settings, log)
    return read_delimited(to_utf8(source, settings.encoding, log), settings, log)
