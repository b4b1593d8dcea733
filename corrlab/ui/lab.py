"""The live lab: a two-dimensional fluid that is heated, cooled and squeezed while it runs.

There is no loop, thread or task. The browser reports when it begins to play a batch of frames, and that
report asks for the next batch. So frames cannot pile up, cells run between them, and a lab that is no
longer shown stops by itself.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets

from corrlab.analysis.rdf_result import RDF
from corrlab.model import checks
from corrlab.model.progress import pieces, reporting_to
from corrlab.model.trajectory import Trajectory
from corrlab.simulate.lab_fluid import POTENTIAL, LabFluid
from corrlab.ui import controls
from corrlab.ui.download import download
from corrlab.ui.lab_view import COLOURINGS, Screen, View, sixfold, view
from corrlab.ui.readable import Readable
from corrlab.ui.style import failure

BATCH = 3  # frames to a message: a round trip to the browser takes longer than a frame lasts
COUNTS = (56, 100, 209, 400, 780)
TEMPERATURES, PRESSURES = (0.1, 5.0), (0.05, 10.0)
DECADES = math.log10(30) / 148, math.log10(20) / 65  # slider steps that land on T = 3 and P = 1


class LiveLab(Readable, widgets.VBox):
    """See `live_lab`."""

    potential = POTENTIAL
    _summary = "The live lab: a simulation that runs while you change its temperature and pressure."

    def __init__(self, n: int, temperature: float, pressure: float, seed: Any) -> None:
        self.controls = {
            "temperature": controls.slider(
                "temperature T", *TEMPERATURES, temperature, step=DECADES[0], log=True
            ),
            "pressure": controls.slider("pressure P", *PRESSURES, pressure, step=DECADES[1], log=True),
            "speed": controls.steps("steps per frame", [1, 3, 10, 30, 100, 300], 30),
            "block": controls.steps("steps per block", [100, 300, 1000, 3000, 10_000], 1000),
            "n": controls.choice("N", sorted({*COUNTS, n}), n),
            "ensemble": controls.choice("hold", ["NPT", "NVT"]),
            "colour": controls.choice("colour", list(COLOURINGS)),
        }
        self.buttons = {
            name: widgets.Button(description=name, layout={"width": "80px"})
            for name in ("Run", "Step", "Reset")
        }
        self.buttons["Run"].button_style = "primary"
        self.export = download(self._table, "live-lab-rdf", label="Export g(r), N(r)", formats=True)
        self.figure = Screen()
        self.running = False
        self.error: Exception | None = None
        self._rng = checks.generator(seed)
        self._lock = threading.RLock()  # callbacks may run on another thread than the cells

        c = self.controls
        rows = [
            [*self.buttons.values(), widgets.Box(layout={"width": "24px"}), self.export],
            [c["temperature"], c["pressure"], c["speed"], c["block"]],
            [c["n"], c["ensemble"], c["colour"]],
        ]
        top, sliders, choices = (widgets.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows)
        super().__init__([top, sliders, self.figure, choices])
        self.add_class("corrlab-lab")
        self._restart()

        self.buttons["Run"].on_click(lambda _: self._set_running(not self.running))
        self.buttons["Step"].on_click(self._single_step)
        self.buttons["Reset"].on_click(self._restart)
        c["n"].observe(self._restart, "value")
        c["colour"].observe(self._recolour, "value")
        for name in ("temperature", "pressure", "ensemble", "block"):
            c[name].observe(self._apply_settings, "value")
        self.figure.observe(self._next_batch, "drawn")

    @property
    def rdf(self) -> RDF:
        """The g(r) on show."""
        with self._lock:
            return self._fluid.measurement()[0]

    @property
    def order(self) -> float:
        """|⟨ψ₆⟩| over all particles at this instant: near 0 in a fluid, near 1 in a single crystal."""
        return float(abs(sixfold(self.snapshot()).mean()))

    def snapshot(self) -> Trajectory:
        """The present configuration."""
        with self._lock:
            return self._fluid.dynamics.snapshot()

    def advance(self, steps: int) -> None:
        """Take steps from code, with the present settings, and then draw."""
        for start, stop in pieces(checks.whole("steps", steps), 1000, "Live lab"):
            with self._lock:
                self._fluid.advance(stop - start)
        with self._lock:
            self._show(self._view())

    @contextmanager
    def _callback(self) -> Iterator[None]:
        """A callback has no cell to fail in, so a failure pauses the lab and shows in its readings."""
        with self._lock, reporting_to(lambda label, fraction: None):
            try:
                yield
            except Exception as error:
                self._label_run_button(False)
                self.error, self.figure.readings = error, failure(error)

    def _settings(self) -> tuple[float, float | None, int]:
        c = self.controls
        pressure = c["pressure"].value if c["ensemble"].value == "NPT" else None
        return c["temperature"].value, pressure, c["block"].value

    def _restart(self, _: Any = None) -> None:
        with self._callback():
            self._fluid = LabFluid(self.controls["n"].value, *self._settings(), self._rng)
            self._redraw()

    def _apply_settings(self, _: Any) -> None:
        with self._callback():
            fluid = self._fluid
            fluid.temperature, fluid.pressure, fluid.block = self._settings()
            self.controls["pressure"].disabled = fluid.pressure is None

    def _recolour(self, _: Any) -> None:
        with self._callback():
            self._redraw()

    def _single_step(self, _: Any) -> None:
        with self._callback():
            self._label_run_button(False)
            self._fluid.advance(self.controls["speed"].value)
            self._redraw()

    def _set_running(self, running: bool) -> None:
        with self._callback():
            self._label_run_button(running)
            self._redraw()  # on pausing, this drops the frames that have not been played
        self._next_batch()

    def _label_run_button(self, running: bool) -> None:
        self.running = running
        self.buttons["Run"].description = "Pause" if running else "Run"

    def _next_batch(self, _: Any = None) -> None:
        if not (self.running and self.figure.ready):
            return
        with self._callback():
            views = []
            for _ in range(BATCH):
                self._fluid.advance(self.controls["speed"].value)
                views.append(self._view())
            self._show(*views)

    def _view(self) -> View:
        return view(self._fluid, self.controls["colour"].value)

    def _redraw(self) -> None:
        if not self.running:  # otherwise the next batch shows the change
            self._show(self._view())

    def _show(self, *views: View) -> None:
        self.error = None
        self.figure.show(*views)

    def _table(self) -> dict[str, Any]:
        g = self.rdf
        return {"r": g.r, "g(r)": g.g, "N(r)": g.coordination(g.r)}


def live_lab(*, n: int = 209, temperature: float = 3.0, pressure: float = 1.0, seed: Any = None) -> LiveLab:
    """A running two-dimensional fluid beside its g(r), with controls. It starts paused.

    From code: `lab.controls["temperature"].value = 0.3`, `lab.advance(steps)`, `lab.rdf`, `lab.order`,
    `lab.snapshot()` and `lab.potential`.
    """
    limits = {"n": (16, 1000), "temperature": TEMPERATURES, "pressure": PRESSURES}
    for (name, (low, high)), value in zip(limits.items(), (n, temperature, pressure), strict=True):
        if not low <= checks.number(name, value) <= high:
            raise ValueError(
                f"The lab takes {name} from {low:g} to {high:g}, not {value:g}. Dynamics takes any."
            )
    return LiveLab(checks.whole("n", n), float(temperature), float(pressure), seed)
