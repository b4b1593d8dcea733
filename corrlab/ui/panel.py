"""What flat plots and 3D scenes have in common: plotly traces, a layout and a title."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model.checks import Array, one_of
from corrlab.ui.style import CYCLE, SCALES, color_code, markup

Limits = tuple[float, float] | None


class Panel:
    """One panel of a figure. `traces` and `layout` follow plotly.js, and may be edited for rare needs."""

    def __init__(self, title: str, width: float) -> None:
        self.title, self.width = markup(title), width
        self.traces: list[dict[str, Any]] = []
        self.layout: dict[str, Any] = {}
        self._colors_used = 0

    def _color(self, color: str | None) -> str:
        if color is None:
            color = CYCLE[self._colors_used % len(CYCLE)]
            self._colors_used += 1
        return color_code(color)

    def _add(self, label: str | None, **trace: Any) -> None:
        self.traces.append({"name": markup(label or ""), "showlegend": bool(label), **trace})

    def _marker(self, color: Any, count: int, limits: Limits, colorbar: str, scale: str) -> dict[str, Any]:
        """Marker colours from one name, one name per marker, or one number per marker."""
        if color is None or isinstance(color, str):
            return {"color": self._color(color)}
        if len(color) != count:
            raise ValueError(f"color has {len(color)} entries for {count} particles.")
        if count and isinstance(color[0], str):
            return {"color": [color_code(name) for name in color]}
        low, high = limits or (None, None)
        return {"color": numbers(color), "cmin": low, "cmax": high, **color_bar(colorbar, scale)}


def color_bar(title: str, scale: str) -> dict[str, Any]:
    """The attributes that give a trace a colour scale, with a bar if it has a title."""
    bar = {"title": {"text": markup(title), "side": "right"}, "thickness": 12, "outlinewidth": 0, "xpad": 4}
    return {"colorscale": SCALES[one_of("scale", scale, SCALES)], "showscale": bool(title), "colorbar": bar}


def numbers(values: ArrayLike) -> Array:
    """A float array in which infinities have become NaN, which is drawn as a gap."""
    array = np.array(values, dtype=np.float64, ndmin=1)
    array[np.isinf(array)] = np.nan
    return array


def columns(points: ArrayLike, dim: int) -> dict[str, Array]:
    """Points of shape (count, dim) as the x, y and z of a trace."""
    array = np.atleast_2d(numbers(points))
    if array.ndim != 2 or array.shape[1] != dim:
        raise ValueError(f"Points must have shape (count, {dim}) here, not {array.shape}.")
    return dict(zip("xyz", array.T, strict=False))


def strokes(starts: ArrayLike, ends: ArrayLike, dim: int) -> dict[str, Array]:
    """Separate straight segments as one line with gaps."""
    first, second = np.broadcast_arrays(np.atleast_2d(starts), np.atleast_2d(ends))
    return columns(np.stack([first, second, first * np.nan], axis=1).reshape(-1, first.shape[-1]), dim)
