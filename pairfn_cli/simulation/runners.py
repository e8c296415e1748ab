"""Run tasks in this process, on all local cores, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from pairfn_cli import __version__
from pairfn_cli.common.cores import BLAS_THREAD_VARIABLES, usable_cores
from pairfn_cli.common.errors import DataError, UsageError
from pairfn_cli.common.settings import require

if TYPE_CHECKING:  # a worker must set its thread limits before numpy loads
    from pairfn_cli.simulation.tasks import Counts, Task

Runner = Callable[[Sequence["Task"]], Iterator[tuple["Task", "Counts"]]]

_CONNECT_SECONDS = 10


def open_runner(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Runner]:
    """A runner yields each task with its answer, in the order in which they finish."""
    require(jobs is None or jobs >= 1, "--jobs must be 1 or more.")
    if scheduler is not None:
        return _cluster(scheduler)
    return _local(jobs or usable_cores())


def _run(task: "Task") -> "Counts":
    return task.run()


@contextmanager
def _local(jobs: int) -> Iterator[Runner]:
    pool: ProcessPoolExecutor | None = None

    def run(tasks: Sequence["Task"]) -> Iterator[tuple["Task", "Counts"]]:
        nonlocal pool
        if jobs == 1 or len(tasks) <= 1:
            yield from ((task, task.run()) for task in tasks)
            return
        pool = pool or ProcessPoolExecutor(
            jobs, multiprocessing.get_context("spawn"), _start_worker
        )
        with _interrupts_held():
            futures = {pool.submit(_run, task): task for task in tasks}
        for future in as_completed(futures):
            yield futures[future], future.result()

    try:
        yield run
    except BaseException as error:
        for worker in multiprocessing.active_children():
            worker.terminate()
        if isinstance(error, BrokenProcessPool):
            raise DataError(
                "a worker process was killed, perhaps for lack of memory. Try fewer --jobs."
            ) from None
        raise
    finally:
        if pool is not None:
            pool.shutdown()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started meanwhile inherit the block, so Ctrl-C reaches only their parent."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _start_worker() -> None:
    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(dict.fromkeys(BLAS_THREAD_VARIABLES, "1"))
    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Runner]:
    try:
        import distributed
    except ImportError:
        raise UsageError(
            '--scheduler needs Dask. In the pairfn folder, run: pip install ".[dask]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we report failures ourselves
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise DataError(
            f"cannot reach a Dask scheduler at {address} ({error}). Check --scheduler."
        ) from None

    def run(tasks: Sequence["Task"]) -> Iterator[tuple["Task", "Counts"]]:
        try:
            # The scheduler gives the tasks of a lost worker to another.
            futures = client.map(_run_on_worker, tasks, version=__version__, pure=False)
            waiting = {future.key: task for future, task in zip(futures, tasks, strict=True)}
            for future in distributed.as_completed(futures, loop=client.loop):
                yield waiting[future.key], future.result()
        except Exception as error:
            raise DataError(
                f"the Dask cluster at {address} failed ({error!r}). Every worker needs pairfn "
                f"{__version__}; with --resume, finished work is kept."
            ) from None

    with client:
        yield run


def _run_on_worker(task: "Task", version: str) -> "Counts":
    if version != __version__:
        raise RuntimeError(f"a worker has pairfn {__version__}")
    return task.run()
