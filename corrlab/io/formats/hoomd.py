"""HOOMD-blue's GSD files."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from corrlab.io.formats.frame import Atoms, Frame, Frames
from corrlab.io.formats.optional import unavailable
from corrlab.model.masses import mass_of


def frames(path: Path) -> Frames:
    try:
        import gsd.hoomd
    except ImportError as error:
        raise unavailable("gsd", "GSD", error) from None
    try:
        with gsd.hoomd.open(str(path), "r") as file:
            # A frame without images has those of frame 0. If none has its own, they were not kept up.
            later = range(1, len(file))
            unwrap = not later or any(file.file.chunk_exists(i, "particles/image") for i in later)
            for index in range(len(file)):
                yield partial(_convert, file, index, unwrap)
    except RuntimeError as error:
        raise _damaged(error) from None


def _convert(file: Any, index: int, unwrap: bool) -> Frame:
    try:
        frame = file[index]
        particles = frame.particles
        names = [particles.types[i] for i in particles.typeid]
    except (RuntimeError, OSError, IndexError) as error:
        raise _damaged(error) from None
    if not any(file.file.chunk_exists(i, "configuration/box") for i in (0, index)):
        box = np.zeros((3, 3))  # gsd would supply a unit cube
    else:
        a, b, c, xy, xz, yz = frame.configuration.box.astype(np.float64)
        c = 0 if frame.configuration.dimensions == 2 else c
        box = np.array([[a, 0, 0], [xy * b, b, 0], [xz * c, yz * c, c]])
    return Frame(
        positions=particles.position + unwrap * particles.image @ box,
        box=box,
        atoms=_atoms(file, frame, names),
        velocities=particles.velocity.astype(np.float64) if _has_velocities(file, index) else None,
        step=float(frame.configuration.step),
    )


def _has_velocities(file: Any, index: int) -> bool:
    """GSD leaves out velocities that are zero in frame 0, or later that are those of frame 0.

    It also leaves out those that nobody asked for. So a gap counts only between frames that have some.
    """

    def stored(i: int) -> bool:
        return bool(file.file.chunk_exists(i, "particles/velocity"))

    around = [i for i in (index - 1, index + 1) if 0 <= i < len(file)]
    return stored(index) or bool(around) and around != [0] and all(map(stored, around))


def _atoms(file: Any, frame: Any, names: list[str]) -> Atoms:
    body, masses = frame.particles.body, frame.particles.mass.astype(np.float64)
    # A rigid body is numbered after its central particle, which carries the mass of all of it.
    rigid = np.flatnonzero((body >= 0) & (body < len(body)))
    if (body[body[rigid]] == body[rigid]).all():
        masses[rigid[body[rigid] != rigid]] = 0
    # Masses that are all 1 are not stored. If the types are elements, they were more likely never set.
    stated = file.file.chunk_exists(0, "particles/mass") or np.isnan(list(map(mass_of, set(names)))).any()
    bonds = np.concatenate([np.reshape(kind.group, (-1, 2)) for kind in (frame.bonds, frame.constraints)])
    if (bonds >= len(names)).any():
        raise _damaged(IndexError("a bond names a particle that is not there"))
    return Atoms(
        names,
        elements=names,  # types are free labels, to be kept as they are
        molecules=np.where(body == -1, "", body.astype(str)).tolist() if (body != -1).any() else None,
        masses=masses if stated else None,
        bonds=bonds.astype(np.intp),
    )


def _damaged(error: Exception) -> ValueError:
    return ValueError(f"It is damaged or cut short, and GSD cannot be read in part ({error}).")
