"""A table of particles tracked under a microscope, as a trajectory with open boundaries."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.io.collect import none_chosen
from corrlab.io.tables import spots
from corrlab.io.tables.linking import NO_TRACK, arranged, frames_argument, track_numbers
from corrlab.model import checks
from corrlab.model.caller import warn
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory


def read(
    file: Path, topology: object, box: Any, chosen: slice, dt: float | None, complete: bool
) -> Trajectory | None:
    """The chosen frames, or None if the file is no such table. The arguments are `read_trajectory`'s."""
    if (found := spots.find(file)) is None:
        return None
    if topology is not None:
        raise ValueError("A table of tracked particles takes no topology. Give it a column `type` instead.")
    table = spots.columns(*found, file.name)
    axes = _axes(table, box)
    points = np.column_stack([table[axis] for axis in axes])
    clock = table.get("frame", table.get("time", np.zeros(len(points))))
    ticks = np.unique(clock[np.isfinite(clock)])
    numbers = range(len(ticks))[chosen]
    if not numbers:
        raise none_chosen(len(ticks))
    rows = np.flatnonzero(np.isin(clock, ticks[chosen]) & np.isfinite(points).all(axis=1))
    if not len(rows):
        raise ValueError("No row of the chosen frames has a whole position.")
    frame = np.searchsorted(ticks[chosen], clock[rows])
    track, ids = track_numbers(table, clock)
    lost = np.count_nonzero(~np.isfinite(clock) & np.isfinite(points).all(axis=1))
    notes = [f"{lost} of its rows have no frame, and were left out."] if lost else []
    if blank := np.count_nonzero(np.isin(clock, ticks[chosen])) - len(rows):
        notes.append(f"{blank} of its rows have no whole position, and were left out.")
    span = np.ptp(points[rows], axis=0)
    no_box = "" if box is not None else _ask_for_box(span)
    try:
        kept = rows[arranged(frame, track[rows], numbers, complete, notes)]
    except ValueError as error:
        raise ValueError(" ".join([*notes, str(error), no_box]).strip()) from None
    if box is None:
        raise ValueError(f"It is a table of tracked particles. {no_box}")
    interval = _interval(table, ticks[chosen], numbers, kept, notes)
    first = kept[0]
    species = table["species"][first] if "species" in table and all(table["species"][first]) else None
    names = ids[track[first]] if len(ids) and (track[first] != NO_TRACK).all() else species
    if dt is not None:
        interval = checks.positive("dt", dt) * numbers.step
    result = Trajectory(points[kept], box, species=species, names=names, dt=interval, periodic=False)
    opening = (
        "It holds tracked particles, so its boundaries are open, not periodic. Paths are taken as they are, "
        "and g(r) allows for the edges of the field of view. Lengths and times are as written."
    )
    warn(*(f"{file.name}: {note}" for note in [opening, *notes, *_doubts(result, span)]))
    return result


def _axes(table: dict[str, Array], box: ArrayLike | None) -> str:
    edges = () if box is None else checks.finite_array("box", box).shape[-1:]
    z = table.get("z", np.empty(0))
    depths = len(np.unique(z[np.isfinite(z)]))
    if depths > 1 and edges == (2,):
        raise ValueError("A box of two edges means 2D, but the particles differ in z. Give three edges.")
    if depths <= 1 and edges == (3,):
        raise ValueError("The particles lie in a plane. Give a box of two edges, its width and its height.")
    return "xyz" if depths > 1 else "xy"


def _ask_for_box(span: Array) -> str:
    return (
        f"Give the size of the field of view, in the unit of x and y (box= in Python, --box in a shell). The "
        f"particles span {' × '.join(f'{side:.4g}' for side in span)}."
    )


def _interval(
    table: dict[str, Array], ticks: Array, numbers: range, kept: Array, notes: list[str]
) -> float | None:
    """The time between frames, if the table has times and they are evenly spaced."""
    if len(ticks) < 2:
        return None
    steps = np.diff(ticks)
    # Frames are counted exactly, but a camera's clock jitters and is rounded.
    even = np.abs(steps - np.median(steps)) <= (0 if "frame" in table else 0.1 * np.median(steps))
    if not even.all():
        bounds = np.concatenate([[0], np.flatnonzero(~even) + 1, [len(ticks)]])
        best = np.diff(bounds).argmax()
        start = min(bounds[best], len(ticks) - 2)
        i, steady = even.argmin(), numbers[start : max(bounds[best + 1], start + 2)]
        notes.append(
            f"Its frames are unevenly spaced: {ticks[i + 1]:g} follows {ticks[i]:g}. Structure is "
            f"unaffected; an MSD is wrong. For that, choose {frames_argument(steady)}."
        )
        return None
    times = table["time"][kept] if "time" in table else np.full((2, 1), np.nan)
    mean = (times[-1, 0] - times[0, 0]) / (len(times) - 1)
    if mean > 0 and np.abs(np.diff(times, axis=0) - mean).max() > 0.1 * mean:
        notes.append("Its times are unevenly spaced, so they were not used. An MSD takes the frames as even.")
        return None
    return float(f"{mean:.7g}") if mean > 0 else None


def _doubts(trajectory: Trajectory, span: Array) -> list[str]:
    """Signs that the box is not the field of view, or that the table comes from a periodic simulation."""
    sides, doubts = np.diag(trajectory.box[0]), []
    spare = 1 - span / sides
    if spare.min() < -0.02 or spare.max() > max(0.1, 15 / trajectory.n):
        sizes = [" × ".join(f"{side:.4g}" for side in edges) for edges in (span, sides)]
        doubts.append(
            f"The particles span {sizes[0]}, but the box is {sizes[1]}. If that is not the field of view, "
            "in the same unit and with x first, the density and g(r) are wrong. The MSD is unaffected."
        )
    if (np.abs(np.diff(trajectory.positions, axis=0)) > 0.75 * sides).any():
        doubts.append(
            "A particle leaps across the box between two frames. Check the linking. If the table comes from "
            "a periodic simulation, use Trajectory(t.positions, t.box, dt=t.dt) of this trajectory t."
        )
    return doubts
