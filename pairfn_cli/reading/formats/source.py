"""Where the bytes come from: a file, a pipe or standard input."""

import io
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, NamedTuple

import pyarrow as pa

from pairfn_cli.common.errors import DataError

_CHUNK_BYTES = 1 << 18


class Traits(NamedTuple):
    is_ascii: bool
    has_marks: bool  # a NUL byte, or DOS's end of file
    has_quotes: bool


@dataclass(frozen=True)
class Source:
    """Bytes that can be read many times. A large file stays on disk, to save memory."""

    content: Path | bytes

    @property
    def is_small(self) -> bool:
        return isinstance(self.content, bytes) and len(self.content) <= _CHUNK_BYTES

    @cached_property
    def traits(self) -> Traits:
        """All that the reader of text needs to know beforehand, from one pass."""
        is_ascii = True
        has_marks = False
        has_quotes = False
        for chunk in self.chunks():
            is_ascii = is_ascii and chunk.isascii()
            has_marks = has_marks or b"\0" in chunk or b"\x1a" in chunk
            has_quotes = has_quotes or b'"' in chunk
        return Traits(is_ascii, has_marks, has_quotes)

    def open(self) -> BinaryIO:
        return (
            self.content.open("rb") if isinstance(self.content, Path) else io.BytesIO(self.content)
        )

    def open_for_arrow(self) -> pa.NativeFile:
        if isinstance(self.content, Path):
            name = str(self.content) if sys.platform == "win32" else bytes(self.content)
            return pa.OSFile(name)
        return pa.BufferReader(self.content)

    def read(self, size: int = -1) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def chunks(self) -> Iterator[bytes]:
        with self.open() as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk


def open_source(name: str) -> Source:
    try:
        if name != "-":
            path = Path(name)
            if path.is_file() and path.stat().st_size > _CHUNK_BYTES:
                path.open("rb").close()
                return Source(path)
            return Source(path.read_bytes())
        if sys.stdin is None or sys.stdin.isatty():
            raise DataError("nothing is piped in. Name a file, or pipe one to pairfn.")
        return Source(sys.stdin.buffer.read())
    except FileNotFoundError:
        raise DataError("no such file. Check the name and the folder.") from None
    except OSError as error:
        raise DataError(f"cannot be read ({error.strerror}).") from None
