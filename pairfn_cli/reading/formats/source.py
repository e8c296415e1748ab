"""Where the bytes come from: a file, a pipe or standard input, compressed or not."""

import bz2
import gzip
import io
import lzma
import sys
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa

from pairfn_cli.common.errors import DataError

_CHUNK_BYTES = 1 << 18
_DECOMPRESSORS: dict[tuple[bytes, ...], Callable[[bytes], bytes]] = {
    (b"\x1f\x8b",): gzip.decompress,
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2.decompress,
    (b"\xfd7zXZ\x00",): lzma.decompress,
}


@dataclass(frozen=True)
class Source:
    """Bytes that can be read many times. A plain file stays on disk, to save memory."""

    content: Path | bytes

    def open(self) -> BinaryIO:
        return (
            self.content.open("rb") if isinstance(self.content, Path) else io.BytesIO(self.content)
        )

    def open_for_arrow(self) -> pa.NativeFile:
        if isinstance(self.content, Path):
            return pa.OSFile(bytes(self.content))
        return pa.BufferReader(self.content)

    def read(self, size: int = -1) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def chunks(self) -> Iterator[bytes]:
        with self.open() as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk


def open_source(name: str) -> Source:
    """Formats are told by their content, since pipes have no extension and names can lie."""
    try:
        source = _locate(name)
        head = source.read(8)
    except FileNotFoundError:
        raise DataError("no such file. Check the name and the folder.") from None
    except OSError as error:
        raise DataError(f"cannot be read ({error.strerror}).") from None
    for marks, decompress in _DECOMPRESSORS.items():
        if head.startswith(marks):
            try:
                source = Source(decompress(source.read()))
            except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
                raise DataError(
                    f"the compressed data are damaged or cut short ({error})."
                ) from None
    if not source.read(1):
        raise DataError("the file is empty.")
    return source


def _locate(name: str) -> Source:
    if name != "-":
        path = Path(name)
        return Source(path if path.is_file() else path.read_bytes())
    if sys.stdin is None or sys.stdin.isatty():
        raise DataError("nothing is piped in. Name a file, or pipe one to pairfn.")
    return Source(sys.stdin.buffer.read())
