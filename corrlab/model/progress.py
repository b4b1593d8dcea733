"""Progress of long jobs: a bar that appears after a second, or a report to whoever is listening."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ClassVar

from tqdm import tqdm

Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)
_LOOK: dict[str, Any] = {"delay": 1, "leave": False, "bar_format": "{l_bar}{bar:30}| {remaining} left"}


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    """Send the label and finished fraction of every job inside to `listener`, and show no bar."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def pieces(total: int, size: int, label: str) -> Iterator[tuple[int, int]]:
    """Cut range(total) into (start, stop) pieces of at most `size`, showing progress.

    Compiled code cannot be interrupted, so a piece should take about a tenth of a second.
    """
    size = max(1, int(size))
    spans = ((start, min(start + size, total)) for start in range(0, total, size))
    listener = _listener.get()
    if listener is not None or total <= size:
        for start, stop in spans:
            yield start, stop
            if listener is not None:
                listener(label, stop / total)
        return
    with _bar(total, label) as bar:
        for start, stop in spans:
            yield start, stop
            bar.update(stop - start)


def _bar(total: int, label: str) -> Any:
    """A bar where someone is watching and it can be taken away again, and otherwise a silent one."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None or not hasattr(shell, "kernel"):
        return tqdm(total=total, desc=label, disable=None if sys.stderr else True, **_LOOK)
    request = shell.kernel.get_parent()
    # nbclient and Voilà show a cell only when it has finished. They tell the kernel that nobody can type.
    watched = request.get("content", {}).get("allow_stdin", False)
    place = request.get("header", {}).get("msg_id", "")
    return _CellBar(shell, place, total=total, desc=label, disable=not watched, **_LOOK)


class _CellBar(tqdm):
    """A line in an output that all the bars of a cell share, and that is emptied when they end.

    Printed text cannot be taken back, and a widget that closes while it is drawn raises an error in the page.
    """

    _lines: ClassVar[dict[int, str]] = {}
    _opened: ClassVar[str | None] = None

    def __init__(self, shell: Any, place: str, **options: Any) -> None:
        self._shell, self._place = shell, place
        super().__init__(file=io.StringIO(), ascii=False, mininterval=0.25, **options)

    def display(self, msg: str | None = None, pos: int | None = None) -> bool:
        if msg is None:
            self._lines[id(self)] = str(self)
            self._publish()
        return False

    def close(self) -> None:
        super().close()
        if self._lines.pop(id(self), None):
            self._publish()

    def _publish(self) -> None:
        update, _CellBar._opened = self._opened == self._place, self._place
        text = {"text/plain": "\n".join(self._lines.values())}
        self._shell.display_pub.publish(text, transient={"display_id": f"bar-{self._place}"}, update=update)
