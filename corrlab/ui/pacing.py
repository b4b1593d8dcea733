"""What keeps the kernel's part of a student's waiting short."""

import gc
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any

from IPython import get_ipython

BRIEF = 0.3  # seconds
RARELY = 200  # searches among newer objects to each full one; Python's own is 10


class LateBusy:
    """Publishes a kernel's status, but calls it busy with a widget's message only after `delay` seconds.

    At each change of status JupyterLab redraws the tab's icon, its toolbar and its status bar, which takes
    half as long as all the rest of a step. "Idle" always goes out, since a widget waits for it.
    """

    def __init__(self, publish: Callable[..., None], get_parent: Callable[[str], Any], delay: float) -> None:
        self._publish, self._get_parent, self._delay = publish, get_parent, delay
        self._waiting: dict[str, threading.Timer] = {}
        self._lock = threading.Lock()  # or a "busy" could follow its own "idle"

    def __call__(self, status: str, channel: str, parent: Any = None) -> None:
        message = parent or self._get_parent(channel)
        header = message.get("header", {})
        if header.get("msg_type") != "comm_msg":
            return self._publish(status, channel, parent)
        with self._lock:
            if timer := self._waiting.pop(header["msg_id"], None):
                timer.cancel()
            if status != "busy":
                return self._publish(status, channel, message)
            timer = threading.Timer(self._delay, self._admit, (channel, message))
            timer.daemon = True
            self._waiting[header["msg_id"]] = timer
            timer.start()

    def _admit(self, channel: str, message: Any) -> None:
        with self._lock:
            if self._waiting.pop(message["header"]["msg_id"], None):
                self._publish("busy", channel, message)


def hide_brief_work() -> None:
    """Give this kernel a `LateBusy`. ipykernel has no setting for it, and other kernels are left alone."""
    kernel: Any = getattr(get_ipython(), "kernel", None)
    publish = getattr(kernel, "_publish_status", None)
    if publish is not None and not isinstance(publish, LateBusy):
        kernel._publish_status = LateBusy(publish, kernel.get_parent, BRIEF)


def collect_rarely() -> None:
    """In a kernel, make Python's full searches for garbage rare. Those among new objects go on as before.

    One takes up to 0.1 s, and a lesson's imports alone set off several.
    """
    young, middle, full = gc.get_threshold()
    if hasattr(get_ipython(), "kernel") and 0 < full < RARELY:
        gc.set_threshold(young, middle, RARELY)


def one_blas_thread() -> AbstractContextManager[Any]:
    """NumPy's helper threads spin after each product of matrices, on the cores that the browser needs."""
    limit: AbstractContextManager[Any] = _thread_pools(len(sys.modules)).limit(limits=1, user_api="blas")
    return limit


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> Any:
    """Finding them takes milliseconds, and only an import can bring a new one."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
