"""Run tasks in this process, on all local cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from pairfn_cli.common.cores import BLAS_THREAD_VARIABLES, usable_cores
from pairfn_cli.common.errors import DataError, require
from pairfn_cli.simulation.cluster import open_cluster

if TYPE_CHECKING:  # a worker must set its thread limits before numpy loads
    from pairfn_cli.simulation.tasks import Counts, Runner, Task


_MAX_JOBS_ON_WINDOWS = 61  # Windows limits the handles that one process can wait for


def open_runner(
    jobs: int | None, scheduler: str | None, tell: Callable[[str], None]
) -> AbstractContextManager["Runner"]:
    """Open a runner, which yields each task with its counts in the order they finish."""
    require(jobs is None or jobs >= 1, "--jobs must be 1 or more.")
    if scheduler is not None:
        return open_cluster(scheduler, tell)
    jobs = jobs or usable_cores()
    return _local(min(jobs, _MAX_JOBS_ON_WINDOWS) if sys.platform == "win32" else jobs)


def _run(task: "Task") -> "Counts":
    return task.run()


@contextmanager
def _local(jobs: int) -> Iterator["Runner"]:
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
                "a worker process was killed, perhaps for lack of memory. Try fewer --jobs. "
                "A script that uses several jobs must call pairfn under if __name__ == '__main__'."
            ) from None
        raise
    finally:
        if pool is not None:
            pool.shutdown()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block Ctrl-C while workers start. They inherit the block, so only the parent gets it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _start_worker() -> None:
    """Make a worker ignore Ctrl-C, use one BLAS thread, and exit when its parent does."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(dict.fromkeys(BLAS_THREAD_VARIABLES, "1"))
    threading.Thread(target=exit_with_parent, daemon=True).start()
