"""Running a student's own function for a figure, calmly, whatever state it is in."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.ui.figures import Figure, figure
from corrlab.ui.marking import as_output, is_blank
from corrlab.ui.panel import Panel, numbers
from corrlab.ui.plot import Plot
from corrlab.ui.questions import source
from corrlab.ui.style import prose

WAITING = "Write {} above, run its cell, and then run this one again to see it here."


def attempt(compute: Callable[[], Any], label: str = "your function") -> tuple[Any, str]:
    """(result, "") from `compute()`, or (None, a note for the caption) if it is unwritten or fails."""
    waiting = prose(WAITING.format(label))
    try:
        with np.errstate(all="ignore"):
            result = compute()
    except Exception as error:
        undefined = isinstance(error, NameError) and error.name == label
        if undefined or source.is_unwritten(error):
            return None, waiting
        return None, _plain(f"Nothing is drawn for {label}, which raised {source.explain(error)}")
    return (None, waiting) if is_blank(result) else (result, "")


def beside(
    plot: Plot,
    x: ArrayLike,
    reference: ArrayLike,
    compute: Callable[[], Any],
    *others: Panel,
    labels: tuple[str, str],
    error: ArrayLike | None = None,
    height: int = 360,
    caption: str = "",
) -> Figure:
    """A figure of a reference curve, and over it the values at the same x that `compute()` gives.

    `compute` calls the student's function. labels: the names of the reference and of that function. A wrong
    result is drawn too, since its shape tells what is wrong. `others` are panels to stand beside the plot.
    """
    plot.line(x, reference, labels[0], error=error, color="blue")
    result, note = attempt(compute, labels[1])
    if result is not None:
        note = _draw(plot, numbers(x), numbers(reference), result, labels[1])
    return figure(plot, *others, height=height, caption=f"{caption} <b>{note}</b>" if note else caption)


def _draw(plot: Plot, x: np.ndarray, reference: np.ndarray, result: Any, label: str) -> str:
    """Draw the result if it can be drawn, and say what the reader might otherwise miss."""
    try:
        values = as_output(result).squeeze().real
    except (TypeError, ValueError):
        return _plain(f"Nothing is drawn for {label}, which gives a {type(result).__name__} and not numbers.")
    if values.size != x.size or values.ndim > 1:
        return _plain(f"Nothing is drawn for {label}: it gives the shape {values.shape}, not {x.shape}.")
    plot.points(x, values, label, color="orange", size=6)
    axis = plot.layout["yaxis"]
    low, high = axis.get("range", (-np.inf, np.inf))
    low, high = (10.0**low, 10.0**high) if axis.get("type") == "log" else (low, high)
    with np.errstate(invalid="ignore"):
        lost = (
            (reference >= low)
            & (reference <= high)
            & ~(np.isfinite(values) & (values >= low) & (values <= high))
        )
    return (
        _plain(f"{lost.sum()} of the values of {label} are off the plot or not finite.") if lost.any() else ""
    )


def _plain(text: str) -> str:
    """Text for a caption, which has no code spans, with any tags of its own made harmless."""
    return prose(text.replace("`", ""))
