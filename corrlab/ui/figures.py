"""The widget that draws a row of panels: plots with plotly.js, and diagrams on a canvas."""

import gzip
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import anywidget
import numpy as np
import traitlets

from corrlab.ui.panel import Panel
from corrlab.ui.readable import Captioned
from corrlab.ui.scripted import Scripted, joined, script
from corrlab.ui.style import markup

PAINTER = ("page.js", "drawing/marks.js", "drawing/sheet.js", "drawing/overlay.js")


class PlotlyBundle(anywidget.AnyWidget):
    """Holds plotly.js, or the canvas painter, compressed. Every figure of a kernel points to the same one.

    It is never displayed. As widget state it comes back by itself when the page is reloaded.
    """

    _esm = "export default {};"
    source = traitlets.Bytes().tag(sync=True)


class PainterBundle(PlotlyBundle):
    """Also holds the styles. anywidget restyles the whole page for each widget that brings its own."""

    _css = joined("widgets.css", "questions/entry.css")


_bundles: dict[str, PlotlyBundle] = {}


def _shared(name: str, read: Callable[[], bytes], kind: type[PlotlyBundle] = PlotlyBundle) -> PlotlyBundle:
    if name not in _bundles or _bundles[name].comm is None:  # closed along with all other widgets
        _bundles[name] = kind(source=gzip.compress(read(), compresslevel=1))
    return _bundles[name]


class Painted(Scripted):
    """A widget whose script can paint panels on a canvas. That script starts with page.js."""

    painter = anywidget.WidgetTrait().tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        painter = _shared("painter", lambda: joined(*PAINTER).encode(), PainterBundle)
        super().__init__(painter=painter, **traits)


class Plate(Captioned, Painted):
    """What figures and films share: a height, a caption, and `stale`, which greys them out."""

    height = traitlets.Int(360).tag(sync=True)
    caption = traitlets.Unicode().tag(sync=True)
    stale = traitlets.Bool(False).tag(sync=True)

    def show(self, *parts: Any) -> None:
        raise NotImplementedError


class Figure(Plate):
    """Panels side by side, as wide as the cell. `show` replaces them."""

    _esm = script("page.js", "row.js", "plot.js", "figure.js")
    bundle = anywidget.WidgetTrait().tag(sync=True)  # plotly.js, once a panel has needed it
    content: Any = traitlets.Dict({"number": 0, "panels": []}).tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.panels: tuple[Panel, ...] = ()

    def show(self, *panels: Panel) -> None:
        """Draw these panels in place of the present ones."""
        if not panels or not all(isinstance(panel, Panel) for panel in panels):
            raise ValueError(
                "A figure shows one or more ui.Plot, ui.Diagram or ui.Scene panels, and nothing else."
            )
        packed = [pack(panel) for panel in panels]
        if any(panel.layout.get("meta") != "diagram" for panel in panels):
            self.bundle = _shared("plotly", (files("plotly") / "package_data" / "plotly.min.js").read_bytes)
        self.panels = panels
        self.content = {"number": self.content["number"] + 1, "panels": packed}


def figure(*panels: Panel, height: int = 360, caption: str = "") -> Figure:
    """A figure of one to three panels in a row, `height` pixels high. The caption says what it shows."""
    result = Figure(height=height, caption=markup(caption))
    result.show(*panels)
    return result


def _as_bytes(array: np.ndarray) -> dict[str, Any]:
    if array.ndim == 2 and (single := _as_single(array)) is not None:  # a map, which may be large
        return {"single": single.tobytes(), "shape": list(array.shape)}
    return {"float64": array.astype("<f8").tobytes(), "shape": list(array.shape)}


def _as_single(array: np.ndarray) -> np.ndarray | None:
    """The array in half the bytes, unless that loses a value or the differences between neighbours."""
    with np.errstate(all="ignore"):
        single = array.astype("<f4")
        kept = np.isclose(single, array, rtol=1e-7, atol=0, equal_nan=True).all()
        steps = np.abs(np.diff(array)) / np.abs(array[:, 1:])
    return single if kept and 20 * np.count_nonzero((steps > 0) & (steps < 1e-5)) < array.size else None


def pack(value: Any, store: Callable[[np.ndarray], Any] = _as_bytes) -> Any:
    """A panel, or a part of one, as plain data. Arrays become what `store` makes of them: bytes."""
    if isinstance(value, Panel):
        value = {"title": value.title, "width": value.width, "traces": value.traces, "layout": value.layout}
    if isinstance(value, np.ndarray):
        return store(value)
    if isinstance(value, dict):
        return {key: pack(item, store) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [pack(item, store) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value
