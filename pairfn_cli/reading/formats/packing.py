"""Compressed files and zip archives, and the limit on what any file may unpack to."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

import pyarrow as pa

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.wording import quoted_listing
from pairfn_cli.reading.formats.source import Source

MAX_VALUES = 100_000_000  # in one analysis, and so in the arrays that one call reads
MAX_UNPACKED_BYTES = 5_000_000_000  # 50 bytes a row, at the limit of 100 million cells
ZIP_MARK = b"PK\x03\x04"
PRISM = "a GraphPad Prism project. Export the data table as CSV, then see --names."
_KEPT_ON_TRUST = 1 << 29
_CHUNK_BYTES = 1 << 20
_MAX_LAYERS = 3
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

Opener = Callable[[Source], Any]

_OPENERS: dict[tuple[bytes, ...], Opener] = {
    (b"\x1f\x8b",): lambda source: gzip.open(source.open()),  # noqa: SIM115
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): lambda source: bz2.open(source.open()),  # noqa: SIM115
    (b"\xfd7zXZ\x00",): lambda source: lzma.open(source.open()),  # noqa: SIM115
    (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"): lambda source: pa.CompressedInputStream(
        source.open_for_arrow(), "zstd"
    ),
}


def refused(what: str) -> DataError:
    return DataError(f"pairfn does not read this format: it is {what}")


def check_unpacked(size: float) -> None:
    """Refuse a size in bytes that is above the limit."""
    if size > MAX_UNPACKED_BYTES:
        raise DataError(
            f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB. Split it, or "
            "save just the rows and columns that you need."
        )


def check_cells(n_rows: int, n_columns: int) -> None:
    """Refuse a typed table that is above the limit, at 8 bytes a cell."""
    check_unpacked(8 * n_rows * n_columns)


def unpack(source: Source) -> Source:
    """Return the bytes inside any compression or archive. A workbook or an .npz stays zipped."""
    for _ in range(_MAX_LAYERS):
        head = source.read(8)
        opener = next(
            (opener for marks, opener in _OPENERS.items() if head.startswith(marks)), None
        )
        opener = opener or (_only_member(source) if head.startswith(ZIP_MARK) else None)
        if opener is None:
            break
        try:
            source = _inflate(source, opener)
        except DataError:
            raise
        except (RuntimeError, NotImplementedError) as error:
            raise DataError(f"the archive cannot be opened ({error}). Unpack it first.") from None
        except _DAMAGE as error:
            raise DataError(f"the compressed data are damaged or cut short ({error}).") from None
    return source


def _inflate(source: Source, opener: Opener) -> Source:
    """Decompress a source. A large one is measured first, so that a refusal needs little memory."""
    size = 0
    kept = io.BytesIO()
    with opener(source) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            size += len(chunk)
            check_unpacked(size)
            if size <= _KEPT_ON_TRUST:
                kept.write(chunk)
    if size > _KEPT_ON_TRUST:
        with opener(source) as stream:
            kept.seek(0)
            while chunk := stream.read(_CHUNK_BYTES):
                kept.write(chunk)
    return Source(kept.getvalue())


def _members(source: Source) -> list[zipfile.ZipInfo] | None:
    try:
        with source.open() as stream:
            return zipfile.ZipFile(stream).infolist()
    except (*_DAMAGE, NotImplementedError):
        return None


def is_npz(source: Source) -> bool:
    """Whether a zip archive holds NumPy arrays. If it is damaged, its first file's name decides."""
    if members := _members(source):
        return all(member.filename.endswith(".npy") for member in members)
    return b".npy" in source.read(512)


def _only_member(source: Source) -> Opener | None:
    """Return an opener for the one table in a zip archive, or None to leave the archive packed."""
    members = _members(source)
    if members is None:
        return None  # the reader of its format explains
    check_unpacked(sum(member.file_size for member in members))
    names = [member.filename for member in members if not member.is_dir()]
    if not _WORKBOOK_PARTS.isdisjoint(names) or is_npz(source):
        return None
    if "document.json" in names:
        raise refused(PRISM)
    names = [name for name in names if not _is_clutter(PurePosixPath(name))]
    if len(names) != 1:
        held = f"{len(names)} files, {quoted_listing(names, 6)}" if names else "no table"
        raise DataError(
            f"the zip archive holds {held}. Unpack it and name one, or join them with --file-names."
        )
    return lambda packed: zipfile.ZipFile(packed.open()).open(names[0])


def _is_clutter(path: PurePosixPath) -> bool:
    return (
        path.parts[0] == "__MACOSX"
        or path.name.startswith(".")
        or path.stem.lower() in ("readme", "license", "licence")
    )
