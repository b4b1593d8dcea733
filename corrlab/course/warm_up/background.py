"""Starting and stopping the processes that compile. The lab never waits for them, or hears from them."""

import math
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from corrlab.course.machine import LESSON_BYTES, ONE_THREAD, room_for

WORKER = [sys.executable, "-P", "-m", "corrlab.course.warm_up"]  # -P: no file of the user's is imported
PATIENCE_SECONDS = 8.0
"""A worker that finds everything compiled has ended by then."""


@contextmanager
def warming_up() -> Iterator[None]:
    """Compile in the background until that is done, or the block ends."""
    stop = threading.Event()
    overseer = threading.Thread(target=_oversee, args=(stop,), daemon=True)
    overseer.start()
    try:
        yield
    finally:
        stop.set()
        overseer.join()


def _oversee(stop: threading.Event) -> None:
    """If there is much to do, a second worker starts from the far end. The two meet in the cache."""
    with suppress(OSError), ExitStack() as workers:
        first = workers.enter_context(_worker())
        second_is_due = time.monotonic() + PATIENCE_SECONDS
        while first.poll() is None and not stop.wait(0.1):
            if time.monotonic() > second_is_due:
                second_is_due = math.inf
                if room_for(LESSON_BYTES) > 1:
                    with suppress(OSError):
                        workers.enter_context(_worker("--backwards"))


@contextmanager
def _worker(*arguments: str) -> Iterator["subprocess.Popen[bytes]"]:
    """It ends when its input closes, which the system sees to even if we are killed."""
    # In a group of its own it is spared a Ctrl+C that the user then takes back. A session of its own
    # would do that too, but Linux would give it a full share of the processor, however low its priority.
    apart: dict[str, Any] = {"process_group": 0}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.IDLE_PRIORITY_CLASS}
    with subprocess.Popen(
        [*WORKER, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | ONE_THREAD,
        **apart,
    ) as process:
        try:
            yield process
        finally:
            process.kill()
