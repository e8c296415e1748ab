"""Pick the reader by the content: pipes have no extension, and names can lie."""

import re
from typing import TYPE_CHECKING

from pairfn_cli.common.errors import DataError
from pairfn_cli.reading.formats.columnar import read_feather, read_parquet
from pairfn_cli.reading.formats.delimited import Dialects, read_delimited
from pairfn_cli.reading.formats.encoding import to_utf8
from pairfn_cli.reading.formats.packing import PRISM, ZIP_MARK, is_npz, refused
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.sheet import Page
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    from pairfn_cli.reading.formats.stored import ArrayFile

_PARQUET = re.compile(rb"PAR1(?![A-Za-z0-9])")
_FEATHER = (b"ARROW1\0\0", b"FEA1\0", b"\xff\xff\xff\xff")
_WORKBOOK = (ZIP_MARK, b"\xd0\xcf\x11\xe0")
_R = re.compile(rb"RD[XAB][23]\n|[XB]\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n\d+\r?\n")
_MATLAB = re.compile(
    rb"MATLAB \d\.\d MAT-file|.{124}(\0[\1\2]IM|[\1\2]\0MI)"
    # Version 4 opens with five numbers and a name, in either order of bytes.
    rb"|.\0{3}.{8}[\0\1]\0{3}[\2-@]\0{3}[A-Za-z]|\0\0[\3\4].{9}\0{3}[\0\1]\0{3}[\2-@][A-Za-z]",
    re.DOTALL,
)
_STATISTICS = {
    "sav": rb"\$FL[23]@\(#\)",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
}
_REFUSED = {
    rb"SQLite format 3\0": "an SQLite database. Export the table as CSV.",
    rb"\x89HDF\r\n": "an HDF5 file. Export it as CSV or Parquet, or in Octave use save -v7.",
    rb"Octave-1-[LB]|([#%][^\n]*\n\s*)?[#%] name: \w+\r?\n[#%] type: ": "one of Octave's own "
    "formats. In Octave, load it and save it again for MATLAB, as in save -v7 curves.mat",
    rb"[\x01-\x08]\x50.{0,300}\0\0\0\0": "a C3D file. Export each trial's curves as CSV.",
    rb"PCFFGRA|.{0,400}<GraphPadPrismFile": PRISM,
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code. Save the table as Parquet or CSV.",
}


def open_pages(source: Source, settings: InputSettings, dialects: Dialects) -> list[Page]:
    """Return the tables of an unpacked file, not yet read. Its first bytes show the format."""
    head = source.read(512)
    if not head:
        raise DataError("the file is empty.")
    _refuse_unread_formats(head)
    if _PARQUET.match(head):
        return [Page("", lambda _: read_parquet(source), takes=())]
    if head.startswith(_FEATHER):
        return [Page("", lambda _: read_feather(source), takes=())]
    if head.startswith(_WORKBOOK):
        from pairfn_cli.reading.formats.spreadsheet import workbook_pages

        return workbook_pages(source, settings)
    if _R.match(head):
        from pairfn_cli.reading.formats.r_data import r_pages

        return r_pages(source)
    if kind := next((kind for kind, mark in _STATISTICS.items() if re.match(mark, head)), None):
        from pairfn_cli.reading.formats.stat_files import read_stat_file

        return [
            Page("", lambda _: read_stat_file(source, kind, settings.encoding), takes=("encoding",))
        ]
    return [
        Page(
            "",
            lambda page_log: read_delimited(
                to_utf8(source, settings.encoding, page_log), settings, dialects, page_log
            ),
        )
    ]


def list_arrays(source: Source) -> "ArrayFile | None":
    """Return what an unpacked MATLAB or NumPy file holds, or None for any other format."""
    head = source.read(512)
    if _MATLAB.match(head):
        from pairfn_cli.reading.formats.matlab import matlab_arrays

        return matlab_arrays(source)
    if head.startswith(b"\x93NUMPY") or (head.startswith(ZIP_MARK) and is_npz(source)):
        from pairfn_cli.reading.formats.numpy_files import numpy_arrays

        return numpy_arrays(source)
    return None


def is_parquet(source: Source) -> bool:
    return bool(_PARQUET.match(source.read(5)))


def _refuse_unread_formats(head: bytes) -> None:
    for mark, what in _REFUSED.items():
        if re.match(mark, head, re.DOTALL):
            raise refused(what)
