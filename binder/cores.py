"""Print the number of whole cores granted to this container, which sees all those of its host."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path


def granted(visible: int, cgroup: Path, environment: Mapping[str, str]) -> int:
    limits = [float(visible)]
    with suppress(KeyError, ValueError):
        limits.append(float(environment["CPU_LIMIT"]))  # set by JupyterHub
    # Microseconds of processor time per period, in cgroups v2 and v1. "max" or -1 means no limit.
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = " ".join((cgroup / name).read_text() for name in files).split()
            limits.append(int(quota) / int(period))
    return max(1, int(min(limit for limit in limits if limit > 0)))


if __name__ == "__main__":
    print(granted(len(os.sched_getaffinity(0)), Path("/sys/fs/cgroup"), os.environ))
