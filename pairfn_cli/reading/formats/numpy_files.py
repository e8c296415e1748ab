"""NumPy's .npy and .npz. An array's header is read first, and nothing is unpickled."""

import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from tokenize import TokenError
from typing import IO, Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from pairfn_cli.common.errors import DataError
from pairfn_cli.reading.formats.packing import ZIP_MARK, check_unpacked
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.formats.stored import MAX_MEMBERS, TOO_MANY, ArrayFile, Stored, damaged

_HOW_TO_SAVE = (
    "Save a matrix of subjects × times for each condition, as in "
    "numpy.savez('curves.npz', pre=x[0], post=x[1])."
)
_OTHER_KINDS = {
    "O": "Python objects, whose pickle could run code",
    "V": "records with named fields",
    "c": "complex numbers",
    **dict.fromkeys("US", "text"),
    **dict.fromkeys("Mm", "dates or durations"),
}
_DAMAGE = (
    *(ValueError, TypeError, SyntaxError, TokenError, EOFError, OSError, RuntimeError),
    *(zipfile.BadZipFile, zlib.error),
)

Opener = Callable[[], IO[bytes]]


def numpy_arrays(source: Source) -> ArrayFile:
    """List the arrays of an .npy or an .npz file."""

    def member(name: str) -> IO[bytes]:
        content = source.content
        return zipfile.ZipFile(source.open() if isinstance(content, bytes) else content).open(name)

    with _reading():
        if source.read(4) == ZIP_MARK:
            with source.open() as stream:
                names = zipfile.ZipFile(stream).namelist()
            arrays = [
                _declared(name.removesuffix(".npy"), partial(member, name))[0]
                for name in names
                if name.endswith(".npy")
            ]
        else:
            arrays = _one_after_another(source)
    return ArrayFile("NumPy", _HOW_TO_SAVE, arrays)


def _one_after_another(source: Source) -> list[Stored]:
    """List the arrays of an .npy file. If several were saved into it, they are called 1, 2, …."""

    def open_at(start: int) -> IO[bytes]:
        stream = source.open()
        stream.seek(start)
        return stream

    arrays: list[Stored] = []
    start: int | None = 0
    with source.open() as stream:
        size = stream.seek(0, io.SEEK_END)
        while start is not None and start < size:
            name = str(len(arrays) + 1)
            stream.seek(start)
            if stream.read(len(npy.MAGIC_PREFIX)) != npy.MAGIC_PREFIX:
                arrays.append(Stored(name, other_kind="other bytes at the end of the file"))
                break
            if len(arrays) == MAX_MEMBERS:
                raise DataError(f"the NumPy file has {TOO_MANY}. Save them as one array.")
            array, start = _declared(name, partial(open_at, start))
            arrays.append(array)
    return arrays if len(arrays) > 1 else [arrays[0]._replace(name="")]


def _declared(name: str, opener: Opener) -> tuple[Stored, int | None]:
    """Describe an array from its header, and say where it ends. A pickle's end is not known."""
    with opener() as stream:
        is_first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        stop = None if dtype.hasobject else stream.tell() + math.prod(shape) * dtype.itemsize
    if min(shape, default=0) < 0:
        raise ValueError("an axis has a negative length")

    def load() -> NDArray[Any]:
        check_unpacked(math.prod(shape) * dtype.itemsize)
        with _reading(), opener() as stream:
            array: NDArray[Any] = npy.read_array(stream, allow_pickle=False)
        return array

    other_kind = "" if dtype.kind in "fiub" else _OTHER_KINDS.get(dtype.kind, "no numbers")
    return Stored(name, shape, other_kind, load), stop


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy warns of headers that old versions wrote
            yield
    except DataError:
        raise
    except _DAMAGE as error:
        raise damaged("NumPy", error) from None
