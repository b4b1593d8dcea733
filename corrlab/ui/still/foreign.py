"""A figure that a student made with plotly itself."""

from typing import Any

from corrlab.ui.figures import figure
from corrlab.ui.plot import Plot
from corrlab.ui.still.assets import Assets
from corrlab.ui.still.snapshot import Snapshot

PLOTLY = "application/vnd.plotly.v1+json"


def plotly_figure(output: dict[str, Any], assets: Assets) -> str:
    """The HTML for such an output. What it needs is added to `assets`."""
    snapshot = Snapshot()
    data = {"figure": output, "library": snapshot.scripted(figure(Plot("", "")))["state"]["bundle"]}
    content = snapshot.place("plotly", data, output.get("layout", {}).get("height", 450))
    assets.update(snapshot.assets)
    return content
