"""What the live lab shows: the particles, g(r), and a line of readings."""

from typing import Any

import numpy as np
import traitlets

from corrlab.analysis.local_order import order_of_bonds
from corrlab.analysis.neighbours import Neighbours, neighbours
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory
from corrlab.simulate.lab_fluid import LONGEST_RANGE, SAMPLE_EVERY, LabFluid
from corrlab.ui.scripted import Scripted, joined, script
from corrlab.ui.style import COLORS

BOND = 1.55
"""Particles closer than this are neighbours."""

BY_COUNT = {"3 or fewer": "grey", "4": "green", "5": "orange", "6": "sky", "7 or more": "red"}
BY_ORDER = {"below 0.4": "grey", "0.4 to 0.6": "green", "0.6 to 0.8": "sky", "above 0.8": "blue"}
BY_ANGLE = {"0°": "blue", "10°": "sky", "20°": "green", "30°": "yellow", "40°": "orange", "50°": "purple"}
COLOURINGS = {"neighbours": BY_COUNT, "|ψ₆|": BY_ORDER, "direction of ψ₆": BY_ANGLE | {"none": "grey"}}

View = tuple[dict[str, Any], str]


class Screen(Scripted):
    """The lab's picture and readings. The browser reports in `drawn` what it has begun to play."""

    _esm = script("page.js", "lab.js")
    _css = joined("widgets.css")
    content: Any = traitlets.Dict({"number": 0}).tag(sync=True)
    readings = traitlets.Unicode().tag(sync=True)
    drawn = traitlets.Int(0).tag(sync=True, echo_update=False)

    @property
    def ready(self) -> bool:
        """Whether the browser has caught up."""
        return bool(self.drawn >= self.content["number"])

    def show(self, *views: View) -> None:
        """Play these one after another. The last stays on show."""
        numbered = enumerate(views, self.content["number"] + 1)
        frames: list[dict[str, Any]] = [
            each | {"number": k, "readings": text} for k, (each, text) in numbered
        ]
        *earlier, last = frames
        readings = last.pop("readings")
        with self.hold_sync():
            self.content, self.readings = last | {"earlier": earlier}, readings


def sixfold(frame: Trajectory) -> Array:
    """ψ₆ of each particle. It is zero for one without neighbours."""
    return _sixfold(neighbours(frame, BOND))


def _sixfold(bonds: Neighbours) -> Array:
    return np.nan_to_num(order_of_bonds(bonds, 6))


def view(fluid: LabFluid, colouring: str) -> View:
    """What the script paints, and the readings as HTML."""
    frame, (g, (temperature, pressure, density)) = fluid.dynamics.snapshot(), fluid.measurement()
    bonds = neighbours(frame, BOND)
    edge, psi, counts = frame.box[0, 0, 0], _sixfold(bonds), bonds.counts
    local = np.abs(psi) * (counts >= 4)  # a lone bond has |ψ₆| = 1, but no order
    if colouring == "neighbours":
        classes = np.clip(counts - 3, 0, 4)
    elif colouring == "|ψ₆|":
        classes = np.digitize(local, [0.4, 0.6, 0.8])
    else:
        classes = np.where(local > 0.6, np.rint(np.angle(psi) / (np.pi / 3)).astype(int) % 6, 6)
    key = COLOURINGS[colouring]

    picture = {
        "positions": (frame.positions[0] / edge % 1).astype("<f4").tobytes(),
        "edge": float(edge),
        "classes": classes.astype(np.uint8).tobytes(),
        "palette": [COLORS[color] for color in key.values()],
        "r": g.r.astype("<f4").tobytes(),
        "g": g.g.astype("<f4").tobytes(),
        "r_max": LONGEST_RANGE,
        "g_max": next((top for top in (3, 6, 12) if g.g.max() < top), 24),
        "color": COLORS["blue"],
    }
    averaged = f"the mean of {g.frames * SAMPLE_EVERY:,} steps" if g.frames > 1 else "one snapshot"
    if g.frames > 1 and fluid.steps == 0:
        averaged += " before the start"
    dots = " ".join(
        f'<span style="color: {COLORS[color]}">●</span> {text}&ensp;' for text, color in key.items()
    )
    readings = (
        f"Step {fluid.steps:,} &emsp; L = {edge:.1f} σ &emsp; order |⟨ψ₆⟩| = {abs(psi.mean()):.2f}<br>"
        f"T = {temperature:.2f} &emsp; P = {pressure:z.2f} &emsp; ρ = {density:.3f} &emsp; "
        f"(these and g(r) are {averaged})<br>{colouring}: {dots}"
    )
    return picture, readings
