"""Run tasks on a Dask cluster."""

import logging
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from pairfn_cli import __version__
from pairfn_cli.common.errors import DataError, UsageError

if TYPE_CHECKING:
    from pairfn_cli.simulation.tasks import Counts, Runner, Task

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 2
_RESUME_HINT = "With --resume, finished work is kept."


@contextmanager
def open_cluster(address: str, tell: Callable[[str], None]) -> Iterator["Runner"]:
    """Connect to a Dask scheduler, and yield a runner that sends tasks to it."""
    try:
        import distributed
    except ImportError:
        raise UsageError(
            '--scheduler needs Dask. In the pairfn folder, run: pip install ".[dask]"'
        ) from None
    with _silenced():
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise DataError(
                f"cannot reach a Dask scheduler at {address} ({error}). Check --scheduler."
            ) from None

        def run(tasks: Sequence["Task"]) -> Iterator[tuple["Task", "Counts"]]:
            try:
                yield from _gather(client, tasks, address, tell)
            except DataError:
                raise
            except Exception as error:
                raise DataError(_explain(error, client, address)) from None

        try:
            yield run
        finally:
            with suppress(Exception):
                client.close(timeout=_PATIENCE_SECONDS)


def _gather(
    client: Any, tasks: Sequence["Task"], address: str, tell: Callable[[str], None]
) -> Iterator[tuple["Task", "Counts"]]:
    """Submit the tasks, and yield each with its counts as it finishes."""
    import distributed

    # The scheduler gives the tasks of a lost worker to another.
    futures = client.map(_run_on_worker, tasks, version=__version__, pure=False)
    waiting = {future.key: task for future, task in zip(futures, tasks, strict=True)}
    finished = distributed.as_completed(futures, loop=client.loop)
    checked = time.monotonic()
    had_workers = True
    while waiting:
        if finished.has_ready():
            future = next(finished)
            yield waiting.pop(future.key), future.result()
            continue
        time.sleep(_POLL_SECONDS)
        if client.status != "running":
            raise ConnectionError
        if time.monotonic() - checked > _PATIENCE_SECONDS:
            checked = time.monotonic()
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                tell(
                    f"The cluster has no workers, so pairfn waits. Start one: dask worker {address}"
                )
            had_workers = has_workers


def _explain(error: Exception, client: Any, address: str) -> str:
    """Return the message for an error that Dask raised."""
    if client.status != "running" or isinstance(error, OSError) or "connection" in str(error):
        return (
            f"lost the Dask scheduler at {address}. Start it again and repeat the call. "
            f"{_RESUME_HINT}"
        )
    detail = " ".join(str(error).split())[:200] or repr(error)
    cause = f"the Dask cluster at {address} failed ({detail})."
    if type(error).__name__ == "KilledWorker":
        return f"{cause} Give the workers more memory. {_RESUME_HINT}"
    return (
        f"{cause} The scheduler and every worker need pairfn {__version__}, and the same version "
        f"of Dask as this computer. {_RESUME_HINT}"
    )


@contextmanager
def _silenced() -> Iterator[None]:
    """Silence Dask's logs, which would add a traceback to errors that pairfn reports itself."""
    names = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    try:
        for logger in levels:
            logger.setLevel(logging.CRITICAL + 1)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _run_on_worker(task: "Task", version: str) -> "Counts":
    if version != __version__:
        raise RuntimeError(f"a worker has pairfn {__version__}")
    return task.run()
