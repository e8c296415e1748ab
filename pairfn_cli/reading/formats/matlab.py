"""MATLAB's .mat files up to version 7, laid out as in MathWorks' "MAT-File Format".

SciPy's reader is not used, because it stops at a table or another object, unpacks a whole struct
to list it, and trusts the sizes that a file claims.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from threading import Lock
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.errors import DataError
from pairfn_cli.reading.formats.packing import check_unpacked
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.formats.stored import (
    MAX_DEPTH,
    MAX_LABEL_LENGTH,
    MAX_MEMBERS,
    TOO_DEEP,
    TOO_MANY,
    ArrayFile,
    Stored,
    TooManyMembersError,
    damaged,
    element_paths,
    members_or_whole,
)

_HOW_TO_SAVE = (
    "In MATLAB, save the curves as full arrays of real numbers, as in "
    "save('curves.mat', 'pre', 'post'). Write a table as CSV, with writetable."
)
_FILE_HEADER_BYTES = 128
_CHUNK_BYTES = 1 << 20
_MAX_HEADING_BYTES = 1 << 24  # of a name, a shape or a struct's list of fields
_KEPT_BYTES = 1 << 29  # a struct up to this size is unpacked once for all of its members
_COMPRESSED = 15
_CELL_CLASS = 1
_STRUCT_CLASS = 2
_TEXT_CLASS = 4
_OPAQUE_CLASS = 17
_NUMERIC_CLASSES = range(6, 16)
_OTHER_CLASSES = {1: "a cell array", 2: "a struct", 4: "text", 5: "sparse", 16: "a function"}
_COMPLEX_FLAG = 0x800
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_ENCODINGS = {4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_VERSION_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")


def matlab_arrays(source: Source) -> ArrayFile:
    """List the variables of a .mat file, with the members of its structs and cells."""
    header = source.read(_FILE_HEADER_BYTES)
    if header.startswith(b"MATLAB 7.3") or header[124:] in (b"\0\2IM", b"\2\0MI"):
        from pairfn_cli.reading.formats.matlab_hdf5 import version_73

        return ArrayFile("MATLAB", _HOW_TO_SAVE, version_73(source))
    with _reading():
        # Text opens the later versions, and a number with a zero byte version 4.
        variables = list(_version_4(source) if 0 in header[:4] else _version_5(source, header))
    return ArrayFile("MATLAB", _HOW_TO_SAVE, variables)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except (struct.error, zlib.error, ValueError, LookupError) as error:
        raise damaged("MATLAB", error) from None


class _Cursor:
    """Reads one variable from front to back, and unpacks no more of it than it passes."""

    def __init__(self, stream: BinaryIO, start: int, stop: int, is_compressed: bool) -> None:
        stream.seek(start)
        self.position = 0
        self._stream = stream
        self._unread = stop - start
        self._inflater = zlib.decompressobj() if is_compressed else None
        self._input = b""

    def read(self, size: int) -> bytes:
        pieces = []
        while size:
            pieces.append(self._read_some(size))
            if not pieces[-1]:
                raise ValueError("a variable runs past its end")
            size -= len(pieces[-1])
        return b"".join(pieces)

    def skip_to(self, position: int) -> None:
        distance = position - self.position
        if distance < 0 or (self._inflater is None and distance > self._unread):
            raise ValueError("a variable runs past its end")
        if self._inflater is None:
            self._stream.seek(distance, io.SEEK_CUR)
            self._unread -= distance
            self.position = position
        while self.position < position:
            self.read(min(position - self.position, _CHUNK_BYTES))

    def verify(self) -> None:
        """Read compressed data to their end, where zlib compares their checksum."""
        while self._inflater and not self._inflater.eof:
            check_unpacked(self.position)
            if not (self._read_some(_CHUNK_BYTES) or self._inflater.eof):
                raise ValueError("a variable runs past its end")

    def _read_some(self, most: int) -> bytes:
        if self._inflater is None:
            piece = self._read_file(most)
        else:
            while True:
                piece = self._inflater.decompress(self._input, most)
                self._input = self._inflater.unconsumed_tail
                if piece or self._inflater.eof or not self._unread:
                    break
                # zlib copies the input that it has not used, so a short read takes little.
                self._input += self._read_file(min(max(most, 4096), _CHUNK_BYTES))
        self.position += len(piece)
        return piece

    def _read_file(self, most: int) -> bytes:
        piece = self._stream.read(min(most, self._unread))
        self._unread = self._unread - len(piece) if piece else 0
        return piece


class _Variable:
    """The bytes of one variable in the file, from which its arrays are loaded."""

    def __init__(self, source: Source, start: int, stop: int, is_compressed: bool) -> None:
        self.is_compressed = is_compressed
        self.kept_bytes = 0  # above 0 if it is to be unpacked whole
        self._source = source
        self._start = start
        self._stop = stop
        self._unpacked = b""
        self._lock = Lock()  # joined sheets are loaded in threads

    @contextmanager
    def cursor(self) -> Iterator[_Cursor]:
        with self._source.open() as stream:
            yield _Cursor(stream, self._start, self._stop, self.is_compressed)

    def load(self, offset: int, shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
        size = math.prod(shape)
        with _reading(), self._lock:
            if not self.kept_bytes:
                numbers = np.frombuffer(self._read(offset, size * dtype.itemsize), dtype)
            else:
                self._unpacked = self._unpacked or self._read(0, self.kept_bytes)
                numbers = np.frombuffer(self._unpacked, dtype, size, offset)
            return numbers.reshape(shape, order="F")

    def _read(self, offset: int, size: int) -> bytes:
        with self.cursor() as cursor:
            cursor.skip_to(offset)
            content = cursor.read(size)
            cursor.verify()
        return content


def _version_5(source: Source, header: bytes) -> Iterator[Stored]:
    """Yield the arrays of a file of version 5, 6 or 7, which share one layout."""
    order = {b"IM": "<", b"MI": ">"}[header[126:]]
    n_unpacked = 0
    with source.open() as stream:
        size = stream.seek(0, io.SEEK_END)
        start = stream.seek(_FILE_HEADER_BYTES)
        while tag := stream.read(8):
            kind, length = struct.unpack(f"{order}II", tag)
            stop = start + 8 + length
            if stop > size:
                raise ValueError("a variable runs past its end")
            is_compressed = kind == _COMPRESSED
            variable = _Variable(source, start + 8 * is_compressed, stop, is_compressed)
            with variable.cursor() as cursor:
                yield from _Walk(variable, cursor, order).arrays()
                n_unpacked += cursor.position if is_compressed else 0
            check_unpacked(n_unpacked)
            start = stream.seek(stop)


class _Walk:
    """Lists the arrays in one variable by their headers, and passes over their numbers."""

    def __init__(self, variable: _Variable, cursor: _Cursor, order: str) -> None:
        self._variable = variable
        self._cursor = cursor
        self._order = order
        self._name = ""
        self._n_members = 0

    def arrays(self) -> Sequence[Stored]:
        _, length = self._tag()
        try:
            arrays = self._matrix((), level=0)
        except TooManyMembersError:
            return [Stored(self._name, other_kind=TOO_MANY)]
        if self._variable.is_compressed and len(arrays) > 1 and length < _KEPT_BYTES:
            self._variable.kept_bytes = 8 + length
        # MATLAB keeps the insides of objects in a last variable without a name.
        return arrays if self._name else []

    def _matrix(self, steps: tuple[str, ...], level: int) -> Sequence[Stored]:
        """Describe the array that starts here. `steps` lead to it from the variable."""
        [flags] = struct.unpack_from(f"{self._order}I", self._element())
        array_class = flags & 0xFF
        shape: tuple[int, ...] = ()
        if array_class != _OPAQUE_CLASS:
            shape = tuple(np.frombuffer(self._element(), f"{self._order}u4").tolist())
        own_name = self._element().decode(errors="replace")
        self._name = self._name if steps else own_name
        stored = Stored(".".join((self._name, *steps)), shape, depth=len(steps))
        if array_class in _NUMERIC_CLASSES:
            return [self._numbers(stored, is_complex=bool(flags & _COMPLEX_FLAG))]
        if array_class == _OPAQUE_CLASS:
            self._element()
            is_table = self._element().endswith(b"table")
            return [stored._replace(other_kind="a table" if is_table else "an object")]
        stored = stored._replace(other_kind=_OTHER_CLASSES.get(array_class, "an object"))
        if array_class == _TEXT_CLASS and steps and 0 < stored.size <= MAX_LABEL_LENGTH:
            return [self._label(stored)]
        if array_class not in (_CELL_CLASS, _STRUCT_CLASS):
            return [stored]
        if level == MAX_DEPTH:
            return [stored._replace(other_kind=TOO_DEEP)]
        is_struct = array_class == _STRUCT_CLASS
        fields = [(name,) for name in self._field_names()] if is_struct else [()]
        self._n_members += stored.size * max(len(fields), 1)
        if self._n_members > MAX_MEMBERS:
            raise TooManyMembersError
        members = [
            member
            for element in element_paths(shape, is_struct)
            for field in fields
            for member in self._member((*steps, *element, *field), level + 1)
        ]
        return members_or_whole(stored, members)

    def _member(self, steps: tuple[str, ...], level: int) -> Sequence[Stored]:
        _, length = self._tag()
        if not length:
            return [Stored(".".join((self._name, *steps)), (0, 0), depth=len(steps))]
        stop = self._cursor.position + length
        arrays = self._matrix(steps, level)
        self._cursor.skip_to(stop)
        return arrays

    def _numbers(self, stored: Stored, is_complex: bool) -> Stored:
        kind, n_bytes = self._tag()
        dtype = np.dtype(self._order + _TYPES[kind])
        if len(stored.shape) < 2 or n_bytes != stored.size * dtype.itemsize:
            raise ValueError("a matrix does not have the size that it declares")
        if is_complex:
            return stored._replace(other_kind="complex numbers")
        load = partial(self._variable.load, self._cursor.position, stored.shape, dtype)
        return stored._replace(load=load)

    def _label(self, stored: Stored) -> Stored:
        kind, n_bytes = self._tag()
        encoding = _ENCODINGS.get(kind, "latin-1")
        if encoding in ("utf-16", "utf-32"):
            encoding += "-le" if self._order == "<" else "-be"
        size = min(n_bytes, 4 * MAX_LABEL_LENGTH)
        load = partial(self._variable.load, self._cursor.position, (size,), np.dtype("u1"))
        return stored._replace(text=lambda: load().tobytes().decode(encoding, "replace"))

    def _field_names(self) -> list[str]:
        [width] = struct.unpack(f"{self._order}I", self._element())
        padded = self._element()
        return [
            padded[start : start + width].partition(b"\0")[0].decode(errors="replace")
            for start in range(0, len(padded), max(width, 1))
        ]

    def _tag(self) -> tuple[int, int]:
        """Return the next element's type and length. A short one packs both into four bytes."""
        [kind] = struct.unpack(f"{self._order}I", self._cursor.read(4))
        if kind >> 16:
            return kind & 0xFFFF, kind >> 16
        return kind, struct.unpack(f"{self._order}I", self._cursor.read(4))[0]

    def _element(self) -> bytes:
        """Return the content of the next element, and pass its padding to 8 bytes."""
        start = self._cursor.position
        _, length = self._tag()
        if length > _MAX_HEADING_BYTES:
            raise ValueError("a name or a shape is too long")
        content = self._cursor.read(length)
        self._cursor.read((start - self._cursor.position) % 8)
        return content


def _version_4(source: Source) -> Iterator[Stored]:
    with source.open() as stream:
        size = stream.seek(0, io.SEEK_END)
        start = stream.seek(0)
        while head := stream.read(20):
            order = "<" if head[19:] == b"\0" and head[16] else ">"
            code, n_rows, n_columns, is_complex, name_bytes = struct.unpack(f"{order}5I", head)
            dtype = np.dtype(order + _VERSION_4_TYPES[code // 10 % 10])
            first = start + 20 + name_bytes
            stop = first + n_rows * n_columns * dtype.itemsize * (1 + is_complex)
            if stop > size:
                raise ValueError("a variable runs past its end")
            name = stream.read(name_bytes).rstrip(b"\0").decode("latin-1")
            other_kind = ("complex numbers" if is_complex else "", "text", "sparse")[code % 10]
            shape = (n_rows, n_columns)
            load = partial(_Variable(source, first, stop, False).load, 0, shape, dtype)
            yield Stored(name, shape, other_kind, load)
            start = stream.seek(stop)
