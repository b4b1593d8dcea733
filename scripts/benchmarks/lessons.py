"""Each lesson on one core: with an empty numba cache, then again, and its slowest slider."""

import sys
import tempfile
import time

from benchmarks.common import ROOT, heading, in_new_process, lessons, peak_megabytes, row, seconds, timed


def run(name: str, move_sliders: bool) -> tuple[float, float, float]:
    """Seconds to import and run everything, peak megabytes, and seconds for the slowest slider move."""
    start = time.perf_counter()
    sys.path.insert(0, str(ROOT / "tests"))
    from lessons.harness import Explorer, ends, run_lesson

    lesson = run_lesson(name)
    whole, slowest = time.perf_counter() - start, 0.0
    for explorer in lesson.all(Explorer) if move_sliders else []:
        for control in explorer.controls.values() if explorer.button is None else []:
            default = control.value
            for value in [*ends(control), default]:
                began = time.perf_counter()
                control.value = value
                slowest = max(slowest, time.perf_counter() - began)
    return whole, peak_megabytes(), slowest


def import_time() -> float:
    return timed(lambda: __import__("corrlab"))[0]


def main(word: str) -> None:
    print(f"import corrlab: {seconds(in_new_process(import_time, threads=1))}\n")
    heading("Lesson", "Cold", "Compiled", "Peak memory", "Slowest control")
    for path in lessons(word):
        with tempfile.TemporaryDirectory() as cache:
            cold, cold_memory, _ = in_new_process(run, path.stem, False, threads=1, NUMBA_CACHE_DIR=cache)
            warm, memory, slider = in_new_process(run, path.stem, True, threads=1, NUMBA_CACHE_DIR=cache)
        row(
            path.stem, f"{cold:.0f} s", f"{warm:.0f} s", f"{max(memory, cold_memory):.0f} MB", seconds(slider)
        )
