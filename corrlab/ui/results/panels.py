"""Curves on a panel: gaps, lone values, long curves, limits and logarithmic axes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from corrlab.model.checks import Array
from corrlab.ui.panel import Limits, numbers
from corrlab.ui.plot import Plot
from corrlab.ui.results.curves import MOST_POINTS, Axes, Curve
from corrlab.ui.style import CYCLE


def panel(axes: Axes, curves: list[Curve], names: list[str]) -> tuple[Plot, list[str]]:
    """The plot, and what its reader should know. A curve's place in `names` gives it its colour."""
    if not axes.x:  # single values stand in a row, along an axis that means nothing
        axes = replace(axes, log=axes.log.replace("x", ""))
        curves = [replace(curve, x=[k]) for k, curve in enumerate(curves, 1)]
    arrays = [_drawable(curve, axes.log) for curve in curves]
    x, y, error = np.concatenate([np.empty((3, 0)), *arrays], axis=1)
    x, y, error = (values[np.isfinite(y)] for values in (x, y, error))
    xlim = _decades(x) if "x" in axes.log else None
    ylim = _decades(y) if "y" in axes.log else _without_wild_errors(y, error)
    plot = Plot(axes.x, axes.y, title=axes.title, xlim=xlim, ylim=ylim, log=axes.log, equal=axes.equal)
    for name in "xy":
        plot.layout[f"{name}axis"].setdefault("exponentformat", "power")  # or 0.0003 Pa s reads "300µ"
    if not axes.x:
        plot.layout["xaxis"] |= {"range": [0.3, len(curves) + 0.7], "visible": False}
    if axes.level is not None and (axes.level > 0 or "y" not in axes.log):
        plot.hline(axes.level)
    remarks: list[str] = []
    for curve, values in zip(curves, arrays, strict=True):
        _draw(plot, axes, curve, values[:, outline(values[1], "x" in axes.log)], names.index(curve.name))
        remarks += _remarks(curve, values)
    return plot, remarks


def outline(y: Array, logarithmic: bool = False) -> Array:
    """The indices of at most MOST_POINTS points that keep a curve's ends, peaks, dips and wide gaps.

    logarithmic: cut the curve into stretches that are even on a logarithmic x axis.
    """
    if len(y) <= MOST_POINTS:
        return np.arange(len(y))
    spaced = np.geomspace if logarithmic else np.linspace
    ends = np.unique(spaced(1, len(y) - 1, MOST_POINTS // 2).round().astype(int))
    gaps = ~np.isfinite(y)
    low, high = np.where(gaps, np.inf, y), np.where(gaps, -np.inf, y)
    spans = list(zip(ends[:-1], ends[1:], strict=True))
    dips, peaks = [a + low[a:b].argmin() for a, b in spans], [a + high[a:b].argmax() for a, b in spans]
    return np.unique([0, *dips, *peaks, len(y) - 1])


def _drawable(curve: Curve, log: str) -> Array:
    """The rows x, y and error, with y NaN wherever the axes have no place for the point."""
    x, y = numbers(curve.x), numbers(curve.y)
    y[np.isnan(x) | (x <= 0) & ("x" in log) | (y <= 0) & ("y" in log)] = np.nan
    return np.array(np.broadcast_arrays(x, y, numbers(np.nan if curve.error is None else curve.error)))


def _decades(values: Array) -> Limits:
    """Limits that go by the values alone, since an error may reach zero."""
    if not len(values):
        return None
    margin = max((values.max() / values.min()) ** 0.05, 1.2)
    return values.min() / margin, values.max() * margin


def _without_wild_errors(y: Array, error: Array) -> Limits:
    """Limits where a few huge errors, as of the tiny bins near r = 0, would flatten a curve."""
    known = error[np.isfinite(error)]
    if len(known) < 10 or np.ptp(y) == 0:
        return None
    margin = max(0.1 * np.ptp(y), 2 * np.median(known))
    return (y.min() - margin, y.max() + margin) if known.max() > np.ptp(y) + margin else None


def _remarks(curve: Curve, values: Array) -> Iterator[str]:
    x, y, error = values
    if (np.isnan(y) & np.isfinite(x + numbers(curve.y))).any():
        yield "A logarithmic axis leaves out what is not positive."
    if np.isnan(y).all():
        yield f"{curve.name or 'The result'} has no value that can be drawn."
    elif np.isfinite(error + y).any():
        yield f"Bands and bars reach {curve.spread} each way."
    elif curve.error is not None:
        yield f"The error of {curve.name} is not known." if curve.name else "The error is not known."
    if len(y) > MOST_POINTS:
        yield "A long curve is drawn through the highest and lowest points of each short stretch."


def _draw(plot: Plot, axes: Axes, curve: Curve, values: Array, number: int) -> None:
    x, y, error = values
    color, again = CYCLE[number % len(CYCLE)], number // len(CYCLE) % 2 == 1
    known = np.pad(np.isfinite(y), 1)
    # A value between two gaps has no line to lie on.
    marked = known[1:-1] & (curve.points | ~(known[:-2] | known[2:]))
    lined = bool((known[1:-1] & ~marked).any())
    if lined:
        plot.line(x, y, curve.name, error=error, color=color, dash=again)
    if marked.any():
        bars = error[marked] if np.isfinite(error[marked]).any() else None
        few = not lined and marked.sum() < 30
        look: dict[str, Any] = {"symbol": "diamond" if again else "circle", "size": 8 if few else 4}
        plot.points(x[marked], y[marked], None if lined else curve.name, error=bars, color=color, **look)
    if curve.window is not None and (curve.window[0] > 0 or "x" not in axes.log):
        low, high = curve.window
        if low < high:
            plot.span(low, high, color=color)
        else:
            plot.vline(low, color=color)
