"""The first run of a lesson, once `corrlab lab` has been up for a minute, against a later run.

It starts with no compiled kernels and no byte-code at all, which is less than an installation has.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import nbformat

from benchmarks.common import heading, lessons, row, timed
from corrlab.course.kernel import execute

SAMPLE = ("00", "01", "10", "13")
LAB_SECONDS = 60


def with_caches_in(folder: Path) -> dict[str, str]:
    caches = {"NUMBA_CACHE_DIR": folder / "numba", "PYTHONPYCACHEPREFIX": folder / "python"}
    return os.environ | {name: str(path) for name, path in caches.items()} | {"PYTHONDONTWRITEBYTECODE": ""}


def keep_lab_up(workbook: Path, caches: Path) -> None:
    command = [sys.executable, "-m", "corrlab", "lab", str(workbook), "--no-browser", "--allow-root"]
    with subprocess.Popen(command, env=with_caches_in(caches), stderr=subprocess.DEVNULL) as lab:
        try:
            lab.wait(LAB_SECONDS)
            sys.exit("corrlab lab stopped by itself. Run it to see why.")
        except subprocess.TimeoutExpired:
            pass
        finally:
            lab.terminate()


def run(lesson: Path, caches: Path) -> float:
    """Seconds to start a kernel and run every cell."""
    cells = nbformat.read(lesson, as_version=4).cells
    with mock.patch.dict(os.environ, with_caches_in(caches)):
        seconds, failure = timed(lambda: execute(cells, lesson))
    if failure:
        sys.exit(f"{lesson.name} failed: {failure[1]}")
    return seconds


def main(word: str) -> None:
    chosen = [path for path in lessons(word) if word or path.name.startswith(SAMPLE)]
    with tempfile.TemporaryDirectory() as name:
        workbook, prepared = Path(name, "workbook"), Path(name, "caches")
        began = time.time()
        keep_lab_up(workbook, prepared)
        ages = [path.stat().st_mtime - began for path in prepared.rglob("*.nbc")]
        print(f"{len(ages)} kernels compiled, the last after {max(ages, default=0):.0f} s\n")
        heading("Lesson", "First run", "Later run", "Ratio", "Kernels left to compile")
        for path in chosen:
            # Each lesson is the first that the student opens.
            caches = shutil.copytree(prepared, Path(name, path.stem))
            first, later = (run(workbook / path.name, caches) for _ in range(2))
            left = len(list(caches.rglob("*.nbc"))) - len(ages)
            row(path.stem, f"{first:.1f} s", f"{later:.1f} s", f"{first / later:.2f}", left)
