"""Running a kernel on several cores.

Kernels release the GIL and run on plain threads. numba's own parallel loops compile slowly, and its
fallback scheduler aborts the process when a widget callback and a cell enter it at the same time.
"""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from typing import TypeVar

import numba

T = TypeVar("T")
SHARE = 2e-3
"""The least work, in seconds, to give a thread. Waking it and filling its cache can take a third of that."""


def _late_limit() -> int:
    """numba counts its threads as it is imported, which in `corrlab lab` is before any cell has run."""
    counted = numba.config.NUMBA_NUM_THREADS
    with suppress(RuntimeError):  # they have been started, and numba refuses a change
        numba.config.reload_config()
    asked = int(numba.config.NUMBA_NUM_THREADS)
    return asked if asked < counted else sys.maxsize


_LATE_LIMIT = _late_limit()


def thread_count() -> int:
    """The threads that a kernel may use, as set by NUMBA_NUM_THREADS or `numba.set_num_threads`."""
    return min(int(numba.get_num_threads()), _LATE_LIMIT)


def shares_in(seconds: float) -> int:
    """How many threads a job of about this length can keep usefully busy."""
    return max(1, int(seconds / SHARE))


def in_parallel(task: Callable[[int], T], parts: int) -> list[T]:
    """The results of task(0), ..., task(parts - 1), run side by side."""
    if parts == 1:
        return [task(0)]
    others = [_pool(os.getpid(), parts - 1).submit(task, part) for part in range(1, parts)]
    try:
        return [task(0), *(other.result() for other in others)]
    finally:
        wait(others)


@cache
def _pool(process: int, size: int) -> ThreadPoolExecutor:
    """Threads are kept, since starting one costs as much as a small job. A forked child needs its own."""
    return ThreadPoolExecutor(size)
