"""The cores and memory that this process may really use. A container sees all those of its host."""

import ctypes
import math
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

_THREADS = ("NUMBA_NUM", "OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
ONE_THREAD = {f"{library}_THREADS": "1" for library in _THREADS}
LESSON_BYTES = 550e6
RESERVED_BYTES = 300e6  # for the process that starts the others, and the Jupyter server


def room_for(bytes_each: float) -> int:
    """How many busy processes of this size can run side by side. One at least."""
    root = Path("/")
    fitting = (memory(root, os.environ) - RESERVED_BYTES) / bytes_each
    return max(1, int(min(cores(root, os.environ), fitting)))


def cores(root: Path, environment: Mapping[str, str]) -> float:
    limits: list[float] = [os.cpu_count() or 1]
    if sys.platform == "linux":
        limits = [len(os.sched_getaffinity(0))]
    with suppress(KeyError, ValueError):
        limits.append(float(environment["CPU_LIMIT"]))  # set by JupyterHub
    # Microseconds of processor time per period. "max" or -1 means no limit.
    for folder in _groups(root, "cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = " ".join((folder / name).read_text() for name in files).split()
                limits.append(int(quota) / int(period))
    return min(limit for limit in limits if limit > 0)


def memory(root: Path, environment: Mapping[str, str]) -> float:
    """In bytes, and infinite if the system does not say."""
    limits = [math.inf, _free_memory(root)]
    with suppress(KeyError, ValueError):
        limits.append(float(environment["MEM_LIMIT"]))  # set by JupyterHub
    for folder in _groups(root, "memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                limits.append(int((folder / name).read_text()))
    return min(limit for limit in limits if limit > 0)


def _groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of our control group and of those above it, in cgroups v2 and v1. Any may hold a limit."""
    names = ["/"]
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            controllers, _, name = line.partition(":")[2].partition(":")
            if not controllers or controller in controllers.split(","):
                names.append(name)
    for name in names:
        group = Path(name.lstrip("/"))
        for level in (group, *group.parents):
            yield root / "sys/fs/cgroup" / level
            yield root / "sys/fs/cgroup" / controller / level


def _free_memory(root: Path) -> float:
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its size and the load, total bytes, free bytes
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return status[2]
    with suppress(OSError, IndexError, ValueError):
        return 1024 * int((root / "proc/meminfo").read_text().partition("MemAvailable:")[2].split()[0])
    with suppress(OSError, ValueError):  # macOS gives only the total, so leave half to other programs
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
    return math.inf
