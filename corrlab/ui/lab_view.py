"""What the live lab shows: the particles, g(r), and a line of readings."""

import numpy as np

from corrlab.analysis.local_order import bond_order
from corrlab.analysis.neighbours import neighbours
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory
from corrlab.simulate.lab_fluid import LONGEST_RANGE, SAMPLE_EVERY, LabFluid
from corrlab.ui.plot import Plot
from corrlab.ui.style import COLORS

BOND = 1.55
"""Particles closer than this are neighbours."""

BY_COUNT = {"3 or fewer": "grey", "4": "green", "5": "orange", "6": "sky", "7 or more": "red"}
BY_ORDER = {"below 0.4": "grey", "0.4 to 0.6": "green", "0.6 to 0.8": "sky", "above 0.8": "blue"}
BY_ANGLE = {"0°": "blue", "10°": "sky", "20°": "green", "30°": "yellow", "40°": "orange", "50°": "purple"}
COLOURINGS = {"neighbours": BY_COUNT, "|ψ₆|": BY_ORDER, "direction of ψ₆": BY_ANGLE | {"none": "grey"}}

View = tuple[tuple[Plot, Plot], str]


def sixfold(frame: Trajectory) -> Array:
    """ψ₆ of each particle. It is zero for one without neighbours."""
    return np.nan_to_num(bond_order(frame, 6, cutoff=BOND)[0])


def view(fluid: LabFluid, colouring: str) -> View:
    """The two panels, and the readings as HTML."""
    frame, (g, (temperature, pressure, density)) = fluid.dynamics.snapshot(), fluid.measurement()
    edge, psi, counts = frame.box[0, 0, 0], sixfold(frame), neighbours(frame, BOND).counts
    local = np.abs(psi) * (counts >= 4)  # a lone bond has |ψ₆| = 1, but no order
    if colouring == "neighbours":
        classes = np.clip(counts - 3, 0, 4)
    elif colouring == "|ψ₆|":
        classes = np.digitize(local, [0.4, 0.6, 0.8])
    else:
        classes = np.where(local > 0.6, np.rint(np.angle(psi) / (np.pi / 3)).astype(int) % 6, 6)
    key = COLOURINGS[colouring]

    # In fractions of the box the axes hold still, which keeps the browser's work small.
    box = Plot("x / L", "y / L", xlim=(0, 1), ylim=(0, 1), equal=True)
    box.particles(frame.positions[0] / edge % 1, diameter=1 / edge, color=np.array([*key.values()])[classes])
    top = next((top for top in (3, 6, 12) if g.g.max() < top), 24)
    curve = Plot("r / σ", "g(r)", xlim=(0, LONGEST_RANGE), ylim=(0, top), width=1.15)
    curve.line(g.r, g.g)

    averaged = f"the mean of {g.frames * SAMPLE_EVERY:,} steps" if g.frames > 1 else "one snapshot"
    dots = " ".join(
        f'<span style="color: {COLORS[color]}">●</span> {text}&ensp;' for text, color in key.items()
    )
    readings = (
        f"Step {fluid.steps:,} &emsp; L = {edge:.1f} σ &emsp; order |⟨ψ₆⟩| = {abs(psi.mean()):.2f}<br>"
        f"T = {temperature:.2f} &emsp; P = {pressure:z.2f} &emsp; ρ = {density:.3f} &emsp; "
        f"(these and g(r) are {averaged})<br>{colouring}: {dots}"
    )
    style = "line-height: 1.6; font-variant-numeric: tabular-nums"
    return (box, curve), f'<div class="corrlab-readings" style="{style}">{readings}</div>'
