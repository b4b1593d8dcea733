"""A figure that a student made with plotly itself."""

from typing import Any

from corrlab.ui.figures import Figure
from corrlab.ui.still.assets import Assets
from corrlab.ui.still.snapshot import Snapshot

PLOTLY = "application/vnd.plotly.v1+json"


def plotly_figure(figure: dict[str, Any], assets: Assets) -> str:
    """The HTML for such an output. What it needs is added to `assets`."""
    snapshot = Snapshot()
    data = {"figure": figure, "library": snapshot.scripted(Figure())["state"]["bundle"]}
    content = snapshot.place("plotly", data, figure.get("layout", {}).get("height", 450))
    assets.update(snapshot.assets)
    return content
