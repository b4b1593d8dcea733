"""One call that plots any result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model import checks
from corrlab.ui.figures import Figure, figure
from corrlab.ui.panel import numbers
from corrlab.ui.plot import Plot
from corrlab.ui.results import motion, samples, structure  # noqa: F401 (importing them fills `parts`)
from corrlab.ui.results.curves import ACCEPTED, MOST_POINTS, Axes, Curve, Picture, literal, outline, parts
from corrlab.ui.style import CYCLE

MOST_PANELS = 3


def show(
    *results: Any,
    labels: str | Sequence[str] | None = None,
    against: ArrayLike | None = None,
    x: str | None = None,
    y: str | None = None,
    log: str | None = None,
    height: int = 360,
    caption: str | None = None,
) -> Figure:
    """A figure of any results of the package, with their errors. Results of one kind share a panel.

    results: one or more, or a list of them, or a dict from label to result. labels: one for each result.
    against: the x values of plain arrays, such as the k that `sk_from_gr` was given. If `y` says what
        they are, they join the first panel of curves.
    x, y: names for the axes of the first panel, such as "r / Å". Few results know their units.
    log: the logarithmic axes, "x", "y", "xy" or "". caption: in place of the one that describes the results.
    """
    if log is not None:
        checks.one_of("log", log, ("", "x", "y", "xy"))
    panels, sentences = _gathered(_labelled(results, labels), against, named=y is not None)
    plots: list[Plot] = []
    names = list(dict.fromkeys(curve.name for curves in panels.values() for curve in curves))
    for key, curves in panels.items():
        axes = key.axes if isinstance(key, Picture) else key
        if not plots:
            axes = replace(axes, x=axes.x if x is None else x, y=axes.y if y is None else y)
        if curves and log is not None:
            axes = replace(axes, log=log)
        plot = Plot(axes.x, axes.y, title=axes.title, log=axes.log, equal=axes.equal)
        if isinstance(key, Picture):
            key.paint(plot)
        else:
            sentences += _draw_all(plot, axes, curves if key.x else _side_by_side(plot, curves), names)
        plots.append(plot)
    written = " ".join(dict.fromkeys(sentences)) if caption is None else caption
    return figure(*plots, height=height, caption=written)


def _gathered(
    results: list[tuple[str, Any]], against: ArrayLike | None, named: bool
) -> tuple[dict[Axes | Picture, list[Curve]], list[str]]:
    """The curves of each panel, and the sentences of the caption. named: whether the caller named y."""
    panels: dict[Axes | Picture, list[Curve]] = {}
    sentences: list[str] = []
    for label, result in results:
        for part in _parts(result, against):
            if isinstance(part, str):
                sentences.append(part)
            elif isinstance(part, Picture):
                panels[replace(part, axes=replace(part.axes, title=label))] = []
            else:
                name = f"{label}: {part.name}" if label and part.name else label or part.name
                axes = part.axes
                if named and axes == samples.UNNAMED:
                    axes = next((key for key in panels if isinstance(key, Axes) and key.x), axes)
                panels.setdefault(axes, []).append(replace(part, name=name))
    if len(panels) > MOST_PANELS:
        raise ValueError(
            f"These results need {len(panels)} panels, and a figure holds {MOST_PANELS}. Only results of one "
            "kind share a panel. Show the others in a second call."
        )
    return panels, sentences


def _labelled(results: Sequence[Any], labels: str | Sequence[str] | None) -> list[tuple[str, Any]]:
    """Each result with its label. Several that have none are numbered."""
    found = [pair for result in results for pair in _unpacked(result)]
    if not found:
        raise ValueError(f"ui.show was given nothing to draw. {ACCEPTED}")
    if labels is None:
        return [(key or f"result {k}" * (len(found) > 1), one) for k, (key, one) in enumerate(found, 1)]
    given = [labels] if isinstance(labels, str | Number) else list(labels)
    if len(given) != len(found):
        raise ValueError(f"Give one label for each result: labels has {len(given)}, for {len(found)}.")
    return [(str(label), result) for label, (_, result) in zip(given, found, strict=True)]


def _unpacked(given: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(given, Mapping):
        for name, item in given.items():
            yield from _unpacked(item, f"{key} {literal(name)}".strip())
    elif not isinstance(given, list | tuple):
        yield key, given
    elif given and all(isinstance(item, Number) for item in given):
        yield key, np.array(given)
    else:
        for k, item in enumerate(given, 1):
            yield from _unpacked(item, key and f"{key} {k}")


def _parts(result: Any, against: ArrayLike | None) -> Iterator[Curve | Picture | str]:
    if isinstance(result, np.ndarray):
        if result.dtype.kind not in "biufc" or result.size == 0:
            raise ValueError(f"ui.show cannot draw an array that holds no numbers. {ACCEPTED}")
        return parts(result, None if against is None else checks.finite_array("against", against))
    return parts(result)


def _side_by_side(plot: Plot, curves: list[Curve]) -> list[Curve]:
    """Single values in a row, along an axis that means nothing."""
    plot.layout["xaxis"] |= {"type": "linear", "range": [0.3, len(curves) + 0.7], "visible": False}
    return [replace(curve, x=[k]) for k, curve in enumerate(curves, 1)]


def _draw_all(plot: Plot, axes: Axes, curves: list[Curve], names: list[str]) -> Iterator[str]:
    """Draw the curves, each name in one style across all panels, and say what the reader should know."""
    if axes.level is not None and (axes.level > 0 or "y" not in axes.log):
        plot.hline(axes.level)
    for curve in curves:
        x, y = numbers(curve.x), numbers(curve.y)
        error = np.broadcast_to(numbers(np.nan if curve.error is None else curve.error), y.shape)
        for name, values in (("x", x), ("y", y)):
            if name in axes.log and (values <= 0).any():
                y = np.where(values > 0, y, np.nan)
                yield "A logarithmic axis leaves out what is not positive."
        y[np.isnan(x)] = np.nan
        if np.isnan(y).all():
            yield f"{curve.name or 'The result'} has no value that can be drawn."
        elif np.isfinite(error + y).any():
            yield "Bands and bars reach one standard error each way."
        elif curve.error is not None:
            yield f"The error of {curve.name} is not known." if curve.name else "The error is not known."
        if len(y) > MOST_POINTS:
            yield "A long curve is drawn through the highest and lowest points of each short stretch."
        kept = outline(y, "x" in axes.log)
        _draw(plot, axes, replace(curve, x=x[kept], y=y[kept], error=error[kept]), names.index(curve.name))


def _draw(plot: Plot, axes: Axes, curve: Curve, number: int) -> None:
    x, y, error = numbers(curve.x), numbers(curve.y), numbers(np.asarray(curve.error))
    color, again = CYCLE[number % len(CYCLE)], number // len(CYCLE) % 2 == 1
    known = np.pad(np.isfinite(y), 1)
    # A value between two gaps has no line to lie on.
    marked = known[1:-1] & (curve.points | ~(known[:-2] | known[2:]))
    lined = bool((known[1:-1] & ~marked).any())
    if lined:
        plot.line(x, y, curve.name, error=error, color=color, dash=again)
    if marked.any():
        bars = error[marked] if np.isfinite(error[marked]).any() else None
        look: dict[str, Any] = {"symbol": "diamond" if again else "circle", "size": 8 if len(x) < 30 else 4}
        plot.points(x[marked], y[marked], None if lined else curve.name, error=bars, color=color, **look)
    if curve.window is not None and (curve.window[0] > 0 or "x" not in axes.log):
        low, high = curve.window
        if low < high:
            plot.span(low, high, color=color)
        else:
            plot.vline(low, color=color)
