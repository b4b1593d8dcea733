"""Progress of long jobs: a bar that appears after a second, or a report to whoever is listening."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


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
    # The bar is text even in a notebook, where a widget that closes while it is being drawn raises an
    # error in the page, and where stderr is shown in alarming red.
    stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr
    layout = "{l_bar}{bar:30}| {remaining} left"
    with tqdm(total=total, desc=label, delay=1, leave=False, bar_format=layout, file=stream) as bar:
        for start, stop in spans:
            yield start, stop
            bar.update(stop - start)
