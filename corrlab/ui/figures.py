"""The widget that draws a row of panels with plotly.js."""

import gzip
from functools import cache
from importlib.resources import files
from typing import Any

import anywidget
import numpy as np
import traitlets

from corrlab.ui.panel import Panel
from corrlab.ui.scripted import Scripted, script


class PlotlyBundle(anywidget.AnyWidget):
    """Holds plotly.js, compressed. Every figure of a kernel points to one of these.

    It is never displayed. As widget state it comes back by itself when the page is reloaded.
    """

    _esm = "export default {};"
    source = traitlets.Bytes().tag(sync=True)


@cache
def _bundle() -> PlotlyBundle:
    script = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return PlotlyBundle(source=gzip.compress(script, compresslevel=3))


class Figure(Scripted):
    """Panels side by side, as wide as the cell. `show` replaces them, and `stale` greys them out."""

    _esm = script("figure.js")
    # In the dark theme a chosen button is otherwise hard to tell from the rest.
    _css = """.corrlab-explorer .widget-toggle-buttons button.jupyter-button.mod-active {
        background: var(--jp-brand-color1); color: var(--jp-ui-inverse-font-color0); }"""
    bundle = anywidget.WidgetTrait().tag(sync=True)
    content: Any = traitlets.Dict({"number": 0, "panels": []}).tag(sync=True)
    height = traitlets.Int(360).tag(sync=True)
    stale = traitlets.Bool(False).tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        if _bundle().comm is None:  # closed along with all other widgets
            _bundle.cache_clear()
        super().__init__(bundle=_bundle(), **traits)
        self.panels: tuple[Panel, ...] = ()

    def show(self, *panels: Panel) -> None:
        """Draw these panels in place of the present ones."""
        if not panels or not all(isinstance(panel, Panel) for panel in panels):
            raise ValueError("A figure shows one or more ui.Plot or ui.Scene panels, and nothing else.")
        packed = [
            _pack({"title": p.title, "width": p.width, "traces": p.traces, "layout": p.layout})
            for p in panels
        ]
        self.panels = panels
        self.content = {"number": self.content["number"] + 1, "panels": packed}


def figure(*panels: Panel, height: int = 360) -> Figure:
    """A figure of one to three panels in a row, `height` pixels high."""
    result = Figure(height=height)
    result.show(*panels)
    return result


def _pack(value: Any) -> Any:
    """The same structure with arrays as bytes, which travel as binary, and plain numbers."""
    if isinstance(value, np.ndarray):
        return {"float64": value.astype("<f8").tobytes(), "shape": list(value.shape)}
    if isinstance(value, dict):
        return {key: _pack(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_pack(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value
