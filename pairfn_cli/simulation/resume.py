"""The resume file: a line of settings, then a line for each finished task, only ever appended."""

import json
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.wording import listing
from pairfn_cli.simulation.tasks import Counts, Task

FORMAT = "pairfn-resume"
FORMAT_VERSION = 1
# Settings newer than the format, and what a file means by leaving them out.
_UNSTATED = {"weight": "samples", "margin": None}
_LOCKED_BYTE = 1 << 30  # far past the end, since Windows bars others from reading what is locked


class Ledger:
    """The finished tasks, written through to a file if there is one."""

    def __init__(self, stream: BinaryIO | None = None) -> None:
        self._stream = stream
        self._finished: dict[str, Any] = {}

    def load(self, settings: Mapping[str, Any]) -> None:
        """Read the finished tasks from the file, or start a new file with these settings."""
        assert self._stream is not None
        settings = {
            key: value for key, value in settings.items() if _UNSTATED.get(key, ...) != value
        }
        self._stream.seek(0)
        content = self._stream.read()
        header = {"format": FORMAT, "format_version": FORMAT_VERSION, "settings": settings}
        # A killed run can leave its last line incomplete, even the header. That line is redone.
        if _line(header)[:-1].startswith(content):
            self._stream.truncate(0)
            self._append(header)
            return
        first, *lines = content.split(b"\n")
        self._check_header(first, json.loads(json.dumps(settings)))
        for number, line in enumerate(lines[:-1], 2):
            try:
                record = json.loads(line)
                self._finished[record["task"]] = record["rejections"]
            except (ValueError, KeyError, TypeError):
                raise self._refusal(f"is damaged at line {number}. Delete that line") from None
        self._stream.truncate(content.rfind(b"\n") + 1)

    def find(self, task: Task) -> Counts | None:
        """Return the task's rejection counts if it has finished, and otherwise None."""
        if task.key not in self._finished:
            return None
        counts = np.array(self._finished[task.key], dtype=object)
        shape = (len(task.experiment.effects), len(task.experiment.inference.methods))
        if counts.shape != shape or any(
            c not in range(task.stop - task.start + 1) for c in counts.flat
        ):
            raise self._refusal(f"is damaged at task {task.key}. Delete that line")
        found: Counts = counts.tolist()
        return found

    def record(self, task: Task, counts: Counts) -> None:
        self._finished[task.key] = counts
        self._append({"task": task.key, "rejections": counts})

    def _append(self, record: Mapping[str, Any]) -> None:
        if self._stream is not None:
            try:
                self._stream.write(_line(record))
                self._stream.flush()
                os.fsync(self._stream.fileno())
            except OSError as error:
                raise self._refusal(f"cannot be written ({error.strerror}). Fix that") from None

    def _check_header(self, line: bytes, settings: Mapping[str, Any]) -> None:
        try:
            header = json.loads(line)
            name = header["format"]
            version = header["format_version"]
            stored = dict(header["settings"])
        except (ValueError, KeyError, TypeError):
            name = None
        if name != FORMAT:
            raise self._refusal("is not a pairfn resume file, and was left as it is. Move it")
        if version != FORMAT_VERSION:
            raise self._refusal(
                f"has format version {version}, not {FORMAT_VERSION}. Upgrade pairfn"
            )
        if stored != settings:
            was = _UNSTATED | stored
            now = _UNSTATED | dict(settings)
            changes = [
                f"{key} was {was.get(key)}, now {now.get(key)}"
                for key in was | now
                if was.get(key) != now.get(key)
            ]
            raise self._refusal(
                f"was made with different settings ({listing(changes, 3)}). Use the same "
                "settings as before"
            )

    def _refusal(self, cause: str) -> DataError:
        name = self._stream.name if self._stream else ""
        return DataError(f"{name} {cause}, or give --resume another file.")


@contextmanager
def open_ledger(path: Path | None, settings: Mapping[str, Any]) -> Iterator[Ledger]:
    """Open and lock the resume file. Without a path, the ledger is kept in memory only."""
    if path is None:
        yield Ledger()
        return
    try:
        if path.exists() and not path.is_file():
            raise DataError(f"{path} is not a regular file. Give --resume another name.")
        stream = path.open("a+b")
    except OSError as error:
        raise DataError(f"{path} cannot be opened ({error.strerror}). Check --resume.") from None
    try:
        _lock(stream)
        ledger = Ledger(stream)
        ledger.load(settings)
        yield ledger
    finally:
        with suppress(OSError):  # closing retries a write that has already been reported
            stream.close()


def _lock(stream: BinaryIO) -> None:
    """Lock the file until it is closed or this process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            stream.seek(_LOCKED_BYTE)
            msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise DataError(
            f"{stream.name} is in use by another run. Wait, or give --resume another file."
        ) from None
    except OSError:
        pass  # some network file systems have no locks


def _line(record: Mapping[str, Any]) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"
