"""NumPy's .npy and .npz. An array's header is read first, and nothing is unpickled."""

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
from pairfn_cli.common.notices import Log
from pairfn_cli.reading.formats.matrices import Stored, matrix_pages
from pairfn_cli.reading.formats.packing import ZIP_MARK, check_unpacked
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.sheet import Page
from pairfn_cli.settings.reading import InputSettings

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


def numpy_pages(source: Source, settings: InputSettings, log: Log) -> list[Page]:
    def member(name: str) -> IO[bytes]:
        content = source.content
        return zipfile.ZipFile(source.open() if isinstance(content, bytes) else content).open(name)

    with _reading():
        if source.read(4) == ZIP_MARK:
            with source.open() as stream:
                names = zipfile.ZipFile(stream).namelist()
            arrays = [
                _declared(name.removesuffix(".npy"), partial(member, name))
                for name in names
                if name.endswith(".npy")
            ]
        else:
            arrays = [_declared("", source.open)]
    return matrix_pages(arrays, _HOW_TO_SAVE, settings, log)


def _declared(name: str, opener: Opener) -> Stored:
    """Describe an array from its header, without loading it."""
    with opener() as stream:
        is_first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
    if min(shape, default=0) < 0:
        raise ValueError("an axis has a negative length")

    def load() -> NDArray[Any]:
        check_unpacked(math.prod(shape) * dtype.itemsize)
        with _reading(), opener() as stream:
            array: NDArray[Any] = npy.read_array(stream, allow_pickle=False)
        return array

    other_kind = "" if dtype.kind in "fiub" else _OTHER_KINDS.get(dtype.kind, "no numbers")
    return Stored(name, shape, load, other_kind)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy warns of headers that old versions wrote
            yield
    except _DAMAGE as error:
        raise DataError(
            f"the NumPy file is damaged or cut short ({error}). Save it again."
        ) from None
