"""The live lab where nothing can run: a picture of it, or a film of a run."""

from typing import Any

import numpy as np

from corrlab.simulate.lab_fluid import LabFluid
from corrlab.ui.drawing.diagram import Diagram
from corrlab.ui.drawing.films import film
from corrlab.ui.figures import Figure, figure
from corrlab.ui.lab import LiveLab
from corrlab.ui.lab_view import COLOURINGS, view
from corrlab.ui.plot import Plot

STAGES = ((3.0, 30, 60), (1.5, 30, 30), (0.8, 30, 75), (0.35, 100, 120), (0.55, 100, 45), (0.9, 30, 60))
"""The temperature, the steps to a frame, and the frames."""
HEIGHT = 360


def present(lab: LiveLab) -> Figure:
    """The lab as it is now."""
    *panels, _ = _panels(lab.figure.content, lab.controls["colour"].value)
    still = figure(*panels, height=HEIGHT)
    still.caption = lab.figure.readings
    return still


def recording(lab: LiveLab) -> Any:
    """A lab of the same size and pressure is cooled in stages, and warmed again."""
    pressure = lab.controls["pressure"].value
    fluid = LabFluid(lab.controls["n"].value, STAGES[0][0], pressure, 1000, seed=1)
    frames = []
    for temperature, steps, count in STAGES:
        fluid.temperature = temperature
        for _ in range(count):
            fluid.advance(steps)
            picture, _readings = view(fluid, "neighbours")
            *panels, density = _panels(picture, "neighbours")
            frames.append((*panels, f"Thermostat at <i>T</i> = {temperature:g}. ρ = {density:.2f}."))
    stops = ", ".join(f"{temperature:g}" for temperature, _, _ in STAGES)
    caption = (
        "<b>A recorded film</b> of the live lab. Each disc has the colour of its number of neighbours. "
        f"At <i>P</i> = {pressure:g}, the thermostat is set to <i>T</i> = {stops} in turn."
    )
    return film(lambda frame: frame, frames, rate=15, height=HEIGHT, caption=caption)


def _panels(picture: dict[str, Any], colouring: str) -> tuple[Diagram, Plot, float]:
    """The discs and their g(r), and the density."""
    edge, classes = picture["edge"], np.frombuffer(picture["classes"], np.uint8)
    points = np.frombuffer(picture["positions"], "<f4").reshape(-1, 2)
    box = Diagram((0, 1), (0, 1))
    shifts = np.indices((3, 3)).reshape(2, 9).T - 1  # a disc that crosses a wall shows on both sides
    for k, (label, color) in enumerate(COLOURINGS[colouring].items()):
        images = (points[classes == k] + shifts[:, None]).reshape(-1, 2)
        box.particles(
            images[np.abs(images - 0.5).max(axis=1) < 0.5 + 0.5 / edge], label, diameter=1 / edge, color=color
        )
    box.box((0, 0), (1, 1), color="grey", width=2)
    curve = Plot("r / σ", "g(r)", xlim=(0, picture["r_max"]), ylim=(0, picture["g_max"]))
    curve.line(*(np.frombuffer(picture[name], "<f4") for name in ("r", "g")))
    return box, curve, len(points) / edge**2
