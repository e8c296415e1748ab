"""MATLAB's .mat files, laid out as in MathWorks' "MAT-File Format".

SciPy reads the numbers, and is handed one matrix at a time. The list of variables is made here,
because SciPy's own stops at a table or another object, and trusts the sizes that a file claims.
"""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import quoted_listing
from pairfn_cli.reading.formats.matrices import Stored, matrix_pages
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.sheet import Page
from pairfn_cli.settings.reading import InputSettings

_HOW_TO_SAVE = (
    "In MATLAB, give each condition a matrix of its own, as in pre = x(:, :, 1) or pre = s.pre, "
    "and save('curves.mat', 'pre', 'post', '-v7'). Write a table as CSV, with writetable."
)
_FILE_HEADER_BYTES = 128
_VARIABLE_HEADER_BYTES = 4096
_COMPRESSED = 15
_OPAQUE_CLASS = 17
_NUMERIC_CLASSES = range(6, 16)
_OTHER_CLASSES = {1: "a cell array", 2: "a struct", 4: "text", 5: "sparse", 16: "a function"}
_COMPLEX_FLAG = 0x800
_BYTES_OF_TYPE = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8}
_VERSION_4_BYTES = (8, 4, 4, 2, 2, 1)
_HDF5_START = 512


def matlab_pages(source: Source, settings: InputSettings, log: Log) -> list[Page]:
    header = source.read(_FILE_HEADER_BYTES)
    if header.startswith(b"MATLAB 7.3") or header[124:] in (b"\0\2IM", b"\2\0MI"):
        names = _version_73_names(source)
        held = f" It holds {quoted_listing(names, 20)}." if names else ""
        raise DataError(
            f"pairfn does not read version 7.3 of MATLAB's format.{held} In MATLAB, load it and "
            "save the matrices again, as in save('curves.mat', 'pre', 'post', '-v7')."
        )
    try:
        # Text opens the later versions, and a number with a zero byte version 4.
        variables = list(_version_4(source) if 0 in header[:4] else _version_5(source, header))
    except (struct.error, zlib.error, ValueError, LookupError) as error:
        raise _damaged(error) from None
    return matrix_pages(variables, _HOW_TO_SAVE, settings, log)


def _damaged(cause: object) -> DataError:
    return DataError(f"the MATLAB file is damaged or cut short ({cause}). Copy or save it again.")


def _version_5(source: Source, header: bytes) -> Iterator[Stored]:
    """Yield the variables of a file of version 5, 6 or 7, which share one layout."""
    order = {b"IM": "<", b"MI": ">"}[header[126:]]
    with source.open() as stream:
        size = stream.seek(0, io.SEEK_END)
        start = stream.seek(_FILE_HEADER_BYTES)
        while tag := stream.read(8):
            kind, length = struct.unpack(f"{order}II", tag)
            stop = start + 8 + length
            if stop > size:
                raise ValueError("a variable runs past its end")
            head = stream.read(min(length, _VARIABLE_HEADER_BYTES))
            if kind == _COMPRESSED:
                head = zlib.decompressobj().decompress(head, _VARIABLE_HEADER_BYTES)[8:]
            name, shape, other_kind = _describe(head, order)
            if name:  # MATLAB keeps the insides of objects in a last variable without one
                yield Stored(name, shape, partial(_load, source, header, start, stop), other_kind)
            start = stream.seek(stop)


def _describe(head: bytes, order: str) -> tuple[str, tuple[int, ...], str]:
    """Return a variable's name and shape, and what it holds if that is not real numbers."""
    elements = _elements(head, order)
    [flags] = struct.unpack_from(f"{order}I", next(elements)[2])
    array_class = flags & 0xFF
    if array_class == _OPAQUE_CLASS:
        name, _, class_name = (next(elements)[2].decode("latin-1") for _ in range(3))
        return name, (), "a table" if class_name.endswith("table") else "an object"
    shape = tuple(np.frombuffer(next(elements)[2], f"{order}u4").tolist())
    name = next(elements)[2].decode(errors="replace")
    if array_class not in _NUMERIC_CLASSES:
        return name, shape, _OTHER_CLASSES.get(array_class, "an object")
    stored_type, n_bytes, _ = next(elements)
    if len(shape) < 2 or n_bytes != math.prod(shape) * _BYTES_OF_TYPE.get(stored_type, 0):
        raise ValueError("a matrix does not have the size that it declares")
    return name, shape, "complex numbers" if flags & _COMPLEX_FLAG else ""


def _elements(head: bytes, order: str) -> Iterator[tuple[int, int, bytes]]:
    """Yield each element's type, length and content. A short one shares 8 bytes with its tag."""
    start = 0
    while True:
        kind, length = struct.unpack_from(f"{order}II", head, start)
        if short_length := kind >> 16:
            yield kind & 0xFFFF, short_length, head[start + 4 : start + 4 + short_length]
            start += 8
        else:
            yield kind, length, head[start + 8 : start + 8 + length]
            start += 8 + 8 * math.ceil(length / 8)


def _version_4(source: Source) -> Iterator[Stored]:
    with source.open() as stream:
        size = stream.seek(0, io.SEEK_END)
        start = stream.seek(0)
        while head := stream.read(20):
            order = "<" if head[19:] == b"\0" and head[16] else ">"
            code, n_rows, n_columns, is_complex, name_bytes = struct.unpack(f"{order}5I", head)
            n_bytes = n_rows * n_columns * _VERSION_4_BYTES[code // 10 % 10] * (1 + is_complex)
            stop = start + 20 + name_bytes + n_bytes
            if stop > size:
                raise ValueError("a variable runs past its end")
            name = stream.read(name_bytes).rstrip(b"\0").decode("latin-1")
            other_kind = ("complex numbers" if is_complex else "", "text", "sparse")[code % 10]
            load = partial(_load, source, b"", start, stop)
            yield Stored(name, (n_rows, n_columns), load, other_kind)
            start = stream.seek(stop)


def _load(source: Source, header: bytes, start: int, stop: int) -> NDArray[Any]:
    """Read one variable, by giving SciPy a file that holds nothing else."""
    from scipy.io import loadmat

    with source.open() as stream:
        stream.seek(start)
        alone: Any = io.BytesIO(header + stream.read(stop - start))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # it only warns of a variable that it cannot read
            loaded = loadmat(alone)
        [matrix] = (value for value in loaded.values() if isinstance(value, np.ndarray))
    except MemoryError:
        raise
    except Exception as error:  # it raises many kinds
        raise _damaged(error) from None
    return matrix


def _version_73_names(source: Source) -> list[str]:
    """Return the variables' names in version 7.3, which is HDF5 and has them in its first heap."""
    with source.open() as stream:
        stream.seek(_HDF5_START)
        head = stream.read(_VARIABLE_HEADER_BYTES)
        heap = re.search(rb"HEAP\0{4}.{24}", head, re.DOTALL)
        if heap is None:
            return []
        length, _, address = struct.unpack("<3Q", heap[0][8:])
        stream.seek(_HDF5_START + min(address, 1 << 60))
        texts = stream.read(min(length, _VARIABLE_HEADER_BYTES)).split(b"\0")
    return [text.decode() for text in texts if re.fullmatch(rb"[A-Za-z]\w*", text)]
