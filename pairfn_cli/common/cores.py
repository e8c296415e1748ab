"""How pairfn uses the machine's cores. Free of numpy, which reads its limits as it loads."""

import os
from collections.abc import Callable, Iterable
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")

# Not OMP_NUM_THREADS, which would also hold Arrow's reader to one core.
BLAS_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_CELLS_WORTH_THREADS = 1_000_000
_MAX_THREADS = 8


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threads_for(cells: int) -> int:
    return min(usable_cores(), _MAX_THREADS) if cells >= _CELLS_WORTH_THREADS else 1


def threaded_map(work: Callable[[Item], Answer], items: Iterable[Item], cells: int) -> list[Answer]:
    """`map` for work in numpy or Arrow, on several threads if there are `cells` enough to pay."""
    if (threads := threads_for(cells)) == 1:
        return list(map(work, items))
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
