"""Where output goes. A file is written whole or not at all, and never over an input."""

import errno
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from pairfn_cli.common.errors import DataError, UsageError

Format = TypeVar("Format")

_FIGURE_FORMATS = {
    ".png": "png",
    ".svg": "svg",
    ".pdf": "pdf",
    ".tiff": "tiff",
    ".tif": "tiff",
    ".eps": "eps",
}
DOCUMENT_FORMATS = {
    ".docx": "docx",
    ".html": "html",
    ".htm": "html",
    ".md": "markdown",
    ".markdown": "markdown",
    ".tex": "latex",
}


def format_of(path: Path, formats: Mapping[str, Format]) -> Format:
    if path.suffix.lower() not in formats:
        raise UsageError(f"{path} must end in one of {', '.join(filter(None, formats))}.")
    return formats[path.suffix.lower()]


def figure_format(path: Path) -> str:
    return format_of(path, _FIGURE_FORMATS)


def page_format(path: Path) -> str:
    return format_of(path, DOCUMENT_FORMATS)


def check_destination(path: Path | None, inputs: Iterable[str | Path | None] = ()) -> None:
    """Find out before the slow work that its result could not be saved."""
    if path is None:
        return
    try:
        if path.is_dir():
            raise DataError(f"cannot write {path}: it is a folder. Name a file.")
        if _is_stream(path):
            return
        for name in inputs:
            if name is not None and _same_file(path, name):
                raise UsageError(f"{path} is also read or written by this call. Name another file.")
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise DataError(
                f"cannot write {path}: there is no folder {path.parent}. Create it first."
            )
        if not os.access(target.parent, os.W_OK) or (
            target.exists() and not os.access(target, os.W_OK)
        ):
            raise DataError(f"cannot write {path}: permission denied.")
    except OSError as error:
        raise _cannot_write(path, error) from None


def write_output(path: Path | None, chunks: Iterable[bytes]) -> None:
    """To standard output if there is no path. A reader that stops listening is no error."""
    try:
        if path is None:
            _write_standard_output(chunks)
        elif _is_stream(path):
            with path.open("ab") as stream:
                stream.writelines(chunks)
        else:
            _replace(Path(os.path.realpath(path)), chunks)
    except OSError as error:
        closed = errno.EINVAL if sys.platform == "win32" and path is None else errno.EPIPE
        if error.errno not in (errno.EPIPE, closed):
            raise _cannot_write(path or "standard output", error) from None


def _write_standard_output(chunks: Iterable[bytes]) -> None:
    if sys.stdout is None:
        raise OSError(0, "it is closed")
    try:
        for chunk in chunks:
            rest = memoryview(chunk)
            while rest:  # an unbuffered stream may take only part
                rest = rest[sys.stdout.buffer.write(rest) or 0 :]
        sys.stdout.buffer.flush()
    except OSError:
        # Otherwise Python would try the write again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _replace(target: Path, chunks: Iterable[bytes]) -> None:
    """If the target will not give way, as when Excel has it open, the work is kept beside it."""
    token = secrets.token_hex(4)
    draft = target.with_name(f".pairfn-{token}.tmp")
    blocked = None
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        draft = Path(tempfile.mkdtemp(prefix="pairfn-"), draft.name)
        blocked = error
    try:
        with draft.open("wb") as stream:
            with suppress(OSError):
                shutil.copymode(target, draft)
            stream.writelines(chunks)
            stream.flush()
            os.fsync(stream.fileno())
        try:
            if blocked:
                raise blocked
            draft.replace(target)
        except OSError as error:
            kept = draft.rename(draft.with_name(f"{target.stem[:100]}-{token}{target.suffix}"))
            raise DataError(
                f"cannot replace {target}: {error.strerror}. The results are kept in {kept}. Close "
                "any program that has the old file open, and rename the new one."
            ) from None
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A device or a pipe must be written to, not replaced."""
    return path.exists() and (
        not path.is_file() or path.as_posix().startswith(("/dev/std", "/dev/fd/"))
    )


def _same_file(path: Path, other: str | Path) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(0) if other == "-" else Path(other).stat())
    except OSError:
        return os.path.realpath(path) == os.path.realpath(other)


def _cannot_write(place: Path | str, error: OSError) -> DataError:
    remedy = "Free some space, or write" if error.errno == errno.ENOSPC else "Write"
    return DataError(f"cannot write {place}: {error.strerror}. {remedy} elsewhere with -o.")
