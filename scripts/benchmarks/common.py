"""Timing, tables, and fresh processes with a set number of threads."""

import multiprocessing
import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

ROOT = Path(__file__).parents[2]
THREAD_SETTINGS = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MDAPY_NUM_THREADS")


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The seconds that `work` takes, and its result."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def in_new_process(function: Callable[..., Any], *arguments: Any, threads: int, **environment: str) -> Any:
    """Call a function in a new interpreter that is held to `threads` cores."""
    settings = dict.fromkeys(THREAD_SETTINGS, str(threads)) | {"TQDM_DISABLE": "1"} | environment
    cores = sorted(os.sched_getaffinity(0))[:threads]
    context = multiprocessing.get_context("spawn")
    with (
        mock.patch.dict(os.environ, settings),
        ProcessPoolExecutor(1, context, os.sched_setaffinity, (0, cores)) as pool,
    ):
        return pool.submit(function, *arguments).result()


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024 / 1e6


def seconds(value: float) -> str:
    return f"{value * 1e3:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def heading(*names: str) -> None:
    row(*names)
    print("|" + "---|" * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def lessons(word: str) -> list[Path]:
    return [path for path in sorted(ROOT.glob("notebooks/*.ipynb")) if word in path.stem]
