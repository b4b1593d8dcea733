"""A trajectory from an MDAnalysis Universe or AtomGroup."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.io.assemble import Assembler
from corrlab.io.collect import as_slice, collect, none_chosen
from corrlab.io.foreign.mda_atoms import atoms_of
from corrlab.io.foreign.mda_clock import format_of, time_of, unconverted, was_given_dt
from corrlab.io.foreign.objects import belongs_to
from corrlab.io.formats.frame import Frame, cell_matrix
from corrlab.model.caller import warn
from corrlab.model.trajectory import Trajectory

NAME = "The trajectory from MDAnalysis"


def from_mdanalysis(
    atoms: Any, *, box: ArrayLike | None = None, frames: slice | int | None = None, dt: float | None = None
) -> Trajectory:
    """A Trajectory, in Å and ps, from a Universe or an AtomGroup. The Universe stays on its present frame.

    box: in place of the Universe's box, and needed if it has none. Two edges make the system 2D.
    frames: a slice such as slice(100, None, 10), or one frame's number, counted from 0.
    dt: the time in ps between the Universe's frames, in place of its clock. Its default of 1 ps is not used.
    """
    chosen, group = as_slice(frames), _group(atoms)
    reader = group.universe.trajectory
    indices = range(len(reader))[chosen]
    if not indices:
        raise none_chosen(len(reader))
    with _left_as_it_was(reader):
        indices = _with_positions(reader, indices)
        _seek(reader, indices[0])  # where an updating group is to be judged
        _check_members(group)
        assembler = Assembler(NAME, atoms_of(group), box)
        trajectory = collect(assembler, _frames(group, indices), indices.step, dt)
        _warn_of_doubts(_active(reader), trajectory, own_box=box is None, own_clock=dt is None)
    return trajectory


def _group(atoms: Any) -> Any:
    if not (belongs_to("MDAnalysis", atoms) and hasattr(atoms, "atoms")):
        raise ValueError(
            f"from_mdanalysis takes a Universe or an AtomGroup, not a {type(atoms).__name__}. "
            "For a file's name, use read_trajectory."
        )
    if not hasattr(atoms.universe, "trajectory"):
        raise ValueError(
            "The Universe has no positions. Give it a trajectory, as in Universe(topology, file)."
        )
    return atoms if hasattr(atoms, "update_selection") else atoms.atoms  # .atoms would freeze the selection


def _check_members(group: Any) -> None:
    if not len(group):
        raise ValueError("The AtomGroup is empty. Check its selection.")
    if len(np.unique(group.ix)) < len(group):
        raise ValueError("The AtomGroup lists an atom twice. Give its .unique instead.")


def _active(reader: Any) -> Any:
    """In a chain of files, the reader of the present one."""
    return getattr(reader, "active_reader", reader)


def _seek(reader: Any, index: int) -> Any:
    # A single frame is never read again, so that what the user has done to it counts.
    return reader[index] if len(reader) > 1 else reader.ts


@contextmanager
def _left_as_it_was(reader: Any) -> Iterator[None]:
    """Go back to the present frame afterwards, with whatever the user has changed in it."""
    before = reader.ts.copy()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Reader has no dt information")
        try:
            yield
        finally:
            now = _seek(reader, max(before.frame, 0))
            for name in ("positions", "velocities", "forces", "dimensions"):
                was = getattr(before, name, None)
                if was is not None and not np.array_equal(was, getattr(now, name, ())):
                    setattr(now, name, was)


def _with_positions(reader: Any, indices: range) -> range:
    """A TRR file may hold velocities or forces more often than positions."""
    if not any(format_of(part) == "TRR" for part in getattr(reader, "readers", [reader])):
        return indices
    kept = [index for index in indices if _seek(reader, index).has_positions]
    if not kept:
        raise ValueError("None of the chosen frames has positions. Choose others.")
    even = range(kept[0], kept[-1] + 1, kept[1] - kept[0] if len(kept) > 1 else 1)
    if list(even) != kept:
        raise ValueError(
            f"Only some frames have positions, at uneven intervals: {str(kept[:6])[1:-1]}, ... "
            "Choose frames= that have them, or open the file with read_trajectory."
        )
    return even


def _frames(group: Any, indices: range) -> Iterator[tuple[int, Frame]]:
    reader, members = group.universe.trajectory, group.ix.copy()
    for index in indices:
        now, source = _seek(reader, index), _active(reader)
        if not np.array_equal(group.ix, members):
            raise ValueError(
                f"The AtomGroup is updating, and has other atoms in frame {index} than in frame "
                f"{indices[0]}. A trajectory follows the same atoms throughout. Give the group's .atoms to "
                "follow those that it has now, or take one frame at a time with frames=."
            )
        length, speed = (
            unconverted(source, "length", "Angstrom"),
            unconverted(source, "velocity", "Angstrom/ps"),
        )
        cell = None if now.dimensions is None else now.dimensions.astype(np.float64)
        time, step = time_of(source, index), now.data.get("step")
        frame = Frame(
            now.positions[members].astype(np.float64) * length,
            None if cell is None else cell_matrix(cell[:3] * length, cell[3:]),
            velocities=now.velocities[members].astype(np.float64) * speed if now.has_velocities else None,
            time=time,
            # MDAnalysis writes the frame's number for a step that it does not know, which would hide a gap.
            step=None if time is not None and 0 < index == step else step,
        )
        yield index, frame


def _warn_of_doubts(reader: Any, trajectory: Trajectory, *, own_box: bool, own_clock: bool) -> None:
    """Name what MDAnalysis cannot know about this format, or is known to get wrong."""
    kind = format_of(reader)
    if kind == "DCD" and trajectory.dt and own_clock and not was_given_dt(reader):
        warn(
            f"{NAME} has frames {trajectory.dt:g} ps apart if its DCD file counts time as CHARMM, NAMD and "
            "OpenMM do. Other programs do not. Give dt= to be sure."
        )
    if kind == "LAMMPSDUMP" and trajectory.velocities is not None:
        warn(f"{NAME} has velocities as the LAMMPS dump wrote them. They are in Å/ps only for `units metal`.")
    if kind == "GSD" and own_box and np.tril(trajectory.box, -1).any():
        warn(f"{NAME} has a tilted GSD box, which MDAnalysis misreads. Open the file with read_trajectory.")
