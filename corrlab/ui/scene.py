"""A three-dimensional panel that can be turned with the mouse."""

from typing import Any

from numpy.typing import ArrayLike

from corrlab.ui.panel import Limits, Panel, columns, strokes
from corrlab.ui.style import markup


class Scene(Panel):
    """A cube with axes in `unit`, spanning `limits` along each axis.

    A browser allows about sixteen WebGL scenes across all open notebooks, so use few in a lesson.
    """

    def __init__(self, unit: str, limits: tuple[float, float], *, title: str = "", width: float = 1) -> None:
        super().__init__(title, width)
        span = [float(limit) for limit in limits]
        axes = {f"{x}axis": {"title": {"text": markup(f"{x} / {unit}")}, "range": span} for x in "xyz"}
        camera = {"eye": {"x": 1.85, "y": 1.45, "z": 0.85}, "center": {"x": 0, "y": 0, "z": -0.15}}
        self.layout["scene"] = {"aspectmode": "cube", "camera": camera, **axes}

    def particles(
        self,
        positions: ArrayLike,
        label: str | None = None,
        *,
        size: float = 8,
        color: Any = None,
        limits: Limits = None,
        colorbar: str = "",
        scale: str = "sequential",
        opacity: float = 1,
    ) -> None:
        """Markers `size` pixels wide at (N, 3) positions. color: a name, or a name or number for each."""
        xyz = columns(positions, 3)
        marker = self._marker(color, len(xyz["x"]), limits, colorbar, scale)
        marker |= {"size": size, "opacity": opacity, "line": {"width": 1, "color": "#333333"}}
        self._add(label, type="scatter3d", mode="markers", marker=marker, hoverinfo="skip", **xyz)

    def segments(
        self,
        starts: ArrayLike,
        ends: ArrayLike,
        label: str | None = None,
        *,
        color: str | None = None,
        width: float = 4,
    ) -> None:
        """Straight lines between (count, 3) points."""
        line = {"color": self._color(color), "width": width}
        self._add(
            label, type="scatter3d", mode="lines", line=line, hoverinfo="skip", **strokes(starts, ends, 3)
        )
