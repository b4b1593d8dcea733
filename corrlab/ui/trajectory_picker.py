"""A form for `read_trajectory`, with menus of species that follow the file."""

import html
import os
from typing import Any

import ipywidgets as widgets
import numpy as np

from corrlab.io.text import number
from corrlab.io.trajectory import read_trajectory
from corrlab.io.typed import parse_box_or_file, parse_frames
from corrlab.model import box as boxes
from corrlab.model.trajectory import Trajectory
from corrlab.ui.notices import collected_warnings
from corrlab.ui.picker import pick_file
from corrlab.ui.readable import Readable
from corrlab.ui.style import notice

EVERY_ATOM = slice(None)
MOST_GROUPS = 200


class TrajectoryPicker(Readable, widgets.VBox):
    """See `pick_trajectory`."""

    _summary = "Controls to choose and read a trajectory file."

    def __init__(self, default: str | os.PathLike[str] | None) -> None:
        self.file, self.topology = pick_file(default, label="trajectory"), pick_file(label="topology")
        self.cell = pick_file(label="cell file")
        self.box = _field("box", "from the file, or such as 15 or 15 15 30", 330)
        self.frames = _field("frames", "all, or such as 100: or ::10", 270)
        self.dt = _field("time between the file's frames", "from the file", 310)
        self.complete = widgets.Checkbox(description="complete tracks only", indent=False)
        self.status = widgets.HTML()
        self._trajectory: Trajectory | None = None
        self._menus: list[widgets.Dropdown] = []
        self._resetting = False
        fields = widgets.HBox([self.box, self.frames, self.dt], layout={"flex_flow": "row wrap"})
        super().__init__([self.file, self.topology, self.cell, fields, self.complete, self.status])
        self.add_class("corrlab-trajectory-picker")
        self.file.observe(self._open_another, "value")
        for control in (self.topology, self.cell, self.box, self.frames, self.dt, self.complete):
            control.observe(self._open, "value")
        self._open()

    @property
    def trajectory(self) -> Trajectory:
        """What was read. Without one, the error says where to look."""
        if self._trajectory is None:
            raise ValueError("No trajectory is open. Read the message below the file picker.")
        return self._trajectory

    @property
    def half_box(self) -> float:
        """The largest range that g(r) can have."""
        return boxes.largest_range(self.trajectory.box)

    def species(self, label: str, value: str | None = None) -> widgets.Dropdown:
        """A menu of the open file's species and atom names. Its value can be given to `pair=` or `select`."""
        look = {
            "style": {"description_width": "initial"},
            "layout": {"width": "auto", "margin": "2px 18px 2px 2px"},
        }
        menu = widgets.Dropdown(description=label, **look)
        self._menus.append(menu)
        self._fill(menu, value)
        return menu

    def _open_another(self, _: Any) -> None:
        # One file's box must not pass to the next unnoticed.
        self._resetting = True
        self.cell.value = self.box.value = self.frames.value = self.dt.value = ""
        self.complete.value = False
        self._resetting = False
        self._open()

    def _open(self, _: Any = None) -> None:
        if self._resetting:
            return
        self._trajectory, self.status.value = None, notice("Reading…", "grey")
        with collected_warnings() as caught:
            try:
                self._trajectory = self._read()
                messages = [(_summary(self._trajectory), "green")]
            except Exception as error:  # a callback has no cell to fail in
                messages = [(str(error) or type(error).__name__, "red")]
        # Only a table of tracks needs this choice, and its message then names it.
        offered = self.complete.value or self.complete.description in messages[0][0]
        self.complete.layout.display = None if offered else "none"
        messages += [(text, "orange") for text in caught]
        self.status.value = "".join(
            notice(html.escape(text).replace("\n", "<br>"), color) for text, color in messages
        )
        for menu in self._menus:
            self._fill(menu, menu.value)

    def _read(self) -> Trajectory:
        if not self.file.value:
            raise ValueError("Choose or upload a trajectory.")
        try:
            dt = number(self.dt.value.replace(",", ".")) if self.dt.value.strip() else None
        except ValueError:
            raise ValueError(
                f"The time between frames must be a plain number, not {self.dt.value!r}."
            ) from None
        if self.cell.value and self.box.value.strip():
            raise ValueError("Give a box or a cell file, but not both.")
        box, frames = self.cell.value or parse_box_or_file(self.box.value), parse_frames(self.frames.value)
        return read_trajectory(
            self.file.value,
            topology=self.topology.value or None,
            box=box,
            frames=frames,
            dt=dt,
            complete_tracks=self.complete.value,
        )

    def _fill(self, menu: widgets.Dropdown, wanted: Any) -> None:
        groups = [] if self._trajectory is None else _groups(self._trajectory)
        # Passing through no value tells an explorer that its plot is out of date, even if the choice stays.
        menu.options = ()
        menu.options = [("all atoms", EVERY_ATOM), *((group, group) for group in groups)]
        menu.value = wanted if wanted in groups else EVERY_ATOM


def pick_trajectory(default: str | os.PathLike[str] | None = None) -> TrajectoryPicker:
    """A form that opens a trajectory, again at each change, and says what it found or what is missing.

    `.trajectory` is the result, `.half_box` the largest range of its g(r), and `.species(label)` a control
    for an explorer.
    """
    return TrajectoryPicker(default)


def _field(label: str, example: str, width: int) -> widgets.Text:
    look = {
        "style": {"description_width": "initial"},
        "layout": {"width": f"{width}px", "margin": "2px 18px 2px 2px"},
    }
    return widgets.Text(description=label, placeholder=example, continuous_update=False, **look)


def _groups(trajectory: Trajectory) -> list[str]:
    """The species, then the names that pick out only a part of one."""
    if trajectory.species is None or trajectory.names is None:
        return []
    species, names = trajectory.species.tolist(), trajectory.names.tolist()
    kinds = sorted(set(species))
    pairs = sorted(set(zip(species, names, strict=True)))[: 10 * MOST_GROUPS]
    owners = [kind for kind, _ in pairs]
    finer = [name for kind, name in pairs if owners.count(kind) > 1]
    return [group for group in dict.fromkeys(kinds + finer) if group][:MOST_GROUPS]


def _summary(trajectory: Trajectory) -> str:
    if trajectory.species is None and not trajectory.periodic:
        atoms = "tracked particles"
    elif trajectory.species is None:
        atoms = "unnamed: give a topology to choose species"
    else:
        kinds, counts = np.unique(trajectory.species, return_counts=True)
        atoms = ", ".join(
            f"{n} {'of type ' * kind.isdecimal()}{kind}" for kind, n in zip(kinds[:8], counts, strict=False)
        ) + ", …" * (len(kinds) > 8)
    edges = " × ".join(f"{edge:.5g}" for edge in np.linalg.norm(trajectory.box, axis=2).mean(axis=0))
    box = "Box" if (trajectory.box == trajectory.box[0]).all() else "Mean box"
    box = box if trajectory.periodic else "Open boundaries, with a field of view of"
    tilt = "" if boxes.is_orthogonal(trajectory.box) else ", tilted"
    clock = "unknown" if trajectory.dt is None else f"{trajectory.dt:g}"
    return (
        f"{len(trajectory)} frame{'s' * (len(trajectory) != 1)} of {trajectory.n} atoms ({atoms}). "
        f"{box} {edges}{tilt}.\nNumber density {trajectory.density:.4g}. Time between frames: {clock}."
    )
