"""How pairfn uses the machine's cores.

This module must not import numpy, which reads its thread limits as it loads.
"""

import os
from collections.abc import Callable, Iterable
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")

# Not OMP_NUM_THREADS, which would also hold Arrow's reader to one core.
BLAS_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MIN_SIZE_FOR_THREADS = 1_000_000
_MAX_THREADS = 8


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threads_for(data_size: int) -> int:
    """Return the number of threads worth using on this many values."""
    return min(usable_cores(), _MAX_THREADS) if data_size >= _MIN_SIZE_FOR_THREADS else 1


def threaded_map(
    work: Callable[[Item], Answer], items: Iterable[Item], data_size: int
) -> list[Answer]:
    """Apply `work` to each item, on several threads if there are enough values to gain by it.

    Threads help only with work that releases the GIL, as numpy and Arrow do.
    """
    if (threads := threads_for(data_size)) == 1:
        return list(map(work, items))
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
