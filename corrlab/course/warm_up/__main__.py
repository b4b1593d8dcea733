"""A worker: it gives way to every other program, and ends at once when its input closes."""

import os
import sys
import threading
from contextlib import suppress
from pathlib import Path


def _give_way() -> None:
    if sys.platform != "win32":  # there, the priority is set as the process starts
        with suppress(OSError):
            os.nice(19)
    if sys.platform == "linux":  # if memory runs out, kill this and not a lesson
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


def _end_with_input() -> None:
    # On Windows, loading a library can hang while a thread reads standard input. So read a copy.
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        with suppress(OSError):
            os.read(lifeline, 1)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def _work(backwards: bool) -> None:
    from corrlab.course.warm_up import byte_code, runs

    steps = [byte_code.for_every_lesson, *runs.IN_ORDER, byte_code.for_later]
    for step in reversed(steps) if backwards else steps:
        with suppress(Exception):  # the lesson that needs it will say what is wrong
            step()


if __name__ == "__main__":
    _give_way()
    _end_with_input()
    _work("--backwards" in sys.argv)
