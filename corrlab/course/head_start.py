"""An IPython extension that loads the slowest libraries while the student reads a lesson's first lines.

It works in the kernel's own thread, one piece at a time, and gives up as soon as a cell has run.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

from tornado.ioloop import IOLoop

PAUSE = 0.02  # seconds, in which the kernel answers what has arrived


def _wake_numba() -> None:
    """numba does this before it first uses a compiled function, and takes longer than its import."""
    import_module("numba.core.registry").cpu_target.target_context.refresh()


def load_ipython_extension(shell: Any) -> None:
    pieces: list[Callable[[], Any]] = [
        *(partial(import_module, name) for name in ("numpy", "anywidget", "numba", "scipy.linalg")),
        _wake_numba,
    ]

    def take_next() -> None:
        if pieces and shell.execution_count == 1:
            with suppress(Exception):  # a cell that needs the library will meet the fault, and show it
                pieces.pop(0)()
            IOLoop.current().call_later(PAUSE, take_next)

    IOLoop.current().call_later(PAUSE, take_next)
