"""The live lab where nothing can run: a picture of it, or films of runs."""

from typing import Any

import numpy as np

from corrlab.simulate.lab_fluid import LabFluid
from corrlab.ui.controls import choice
from corrlab.ui.drawing.diagram import Diagram
from corrlab.ui.drawing.films import film
from corrlab.ui.figures import Figure, figure
from corrlab.ui.lab import LiveLab
from corrlab.ui.lab_view import COLOURINGS, view
from corrlab.ui.plot import Plot

Stage = tuple[float, float | None, int]
"""A temperature, a pressure or None for a locked box, and the steps to a frame."""

EXPERIMENTS: dict[str, list[Stage]] = {
    "cool and warm": [
        (3, 1, 30),
        (1.5, 1, 30),
        (0.8, 1, 30),
        *[(0.35, 1, 100)] * 2,
        (0.55, 1, 100),
        (0.9, 1, 30),
    ],
    "squeeze": [*[(0.8, 1, 30)] * 2, (0.8, 3, 100), (0.8, 6, 100), *[(0.8, 10, 100)] * 3],
    "cool in a locked box": [(3, 1, 30), (1.5, None, 30), *[(0.6, None, 100)] * 5],
}
FRAMES = 40  # to a stage
HEIGHT = 360
CAPTION = "<b>A recorded film</b> of the live lab. Each disc has the colour of its number of neighbours."


def present(lab: LiveLab) -> Figure:
    """The lab as it is now."""
    *panels, _ = _panels(lab.figure.content, lab.controls["colour"].value)
    still = figure(*panels, height=HEIGHT)
    still.caption = lab.figure.readings
    return still


def at_rest(lab: LiveLab) -> Any:
    """A film of a lab with these settings, which nobody touches."""
    stage = lab.controls["temperature"].value, lab.controls["pressure"].value, lab.controls["speed"].value
    return film(lambda frame: frame, _shoot(lab, [stage] * 3), rate=15, height=HEIGHT, caption=CAPTION)


def experiments(lab: LiveLab) -> Any:
    """A choice of films, of labs of the same size."""
    films = {name: _shoot(lab, stages) for name, stages in EXPERIMENTS.items()}
    return film(
        lambda k, name: films[name][k],
        min(map(len, films.values())),
        rate=15,
        height=HEIGHT,
        caption=CAPTION,
        name=choice("experiment", list(films)),
    )


def freeze(lab: LiveLab) -> None:
    """Grow a crystal in the lab itself, and cool it, as a student would for the figures that read the lab."""
    for _ in range(4):  # it may freeze with a defect, and must then be melted again
        for temperature, steps in ((0.9, 3000), (0.35, 15_000), (0.15, 3000)):
            lab.controls["temperature"].value = temperature
            lab.advance(steps)
        if lab.order > 0.8:
            return


def _shoot(lab: LiveLab, stages: list[Stage]) -> list[tuple[Diagram, Plot, str]]:
    fluid, frames = LabFluid(lab.controls["n"].value, *stages[0][:2], 1000, seed=1), []
    for temperature, pressure, steps in stages:
        fluid.temperature, fluid.pressure = temperature, pressure
        held = "the box locked" if pressure is None else f"<i>P</i> = {pressure:.2g}"
        for _ in range(FRAMES):
            fluid.advance(steps)
            box, curve, density = _panels(view(fluid, "neighbours")[0], "neighbours")
            frames.append((box, curve, f"Set to <i>T</i> = {temperature:.2g}, {held}. ρ = {density:.2f}."))
    return frames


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
    curve.line(np.frombuffer(picture["r"], "<f4"), np.frombuffer(picture["g"], "<f4"))
    return box, curve, len(points) / edge**2
