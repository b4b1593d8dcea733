"""What a reader yields."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

import numpy as np

from corrlab.model.checks import Array

# What the columns of an extended XYZ file may be called, and so the arrays of an ASE Atoms.
MOLECULE_COLUMNS = ("mol", "molecule", "molecules", "molid", "mol_id", "mol-id", "molecule_id")
RESIDUE_NAME_COLUMNS = ("residuenames", "resname", "resnames", "residue_name", "molname")
RESIDUE_NUMBER_COLUMNS = ("residuenumbers", "resid", "resids", "residue_id", "resnum")


@dataclass(frozen=True)
class Atoms:
    """What a file says about its particles: their names, and perhaps more.

    residues: the names of residues. residue_ids: their numbers as written, each with whatever else tells
    one residue from another, such as its chain. breaks: the atoms before which a chain is said to end.
    molecules: labels that are unique in the file, or "" for an atom in no molecule.
    """

    names: Sequence[str]
    elements: Sequence[str] | None = None
    residues: Sequence[str] | None = None
    residue_ids: Sequence[tuple[str, str]] | None = None
    breaks: Sequence[int] = ()
    molecules: Sequence[str] | None = None
    masses: Sequence[str] | Array | None = None
    bonds: Array | None = None


@dataclass(frozen=True)
class Frame:
    """One frame as the file has it. `box` holds row vectors, and `step` counts the program's time steps."""

    positions: Array
    box: Array | None
    atoms: Atoms | None = None
    velocities: Array | None = None
    time: float | None = None
    step: float | None = None
    periodic: Sequence[bool] = ()  # for each axis, if the file says
    remarks: Sequence[str] = ()  # warnings, each to follow the name of the file


Frames = Generator[Callable[[], Frame], None, None]
"""A function for each frame, to be called before the next is drawn. Skipped frames are never parsed."""


def cell_matrix(lengths: Array, angles: Array) -> Array:
    """Row vectors from a, b, c and α, β, γ in degrees, with a along x and b in the xy plane."""
    cos_a, cos_b, cos_g = np.where(angles == 90, 0.0, np.cos(np.radians(angles)))
    sin_g = np.sqrt(1 - cos_g**2)
    y = (cos_a - cos_b * cos_g) / sin_g if sin_g else np.inf
    if cos_b**2 + y**2 >= 1:
        raise ValueError(f"No cell has the angles {angles.tolist()}. Give α, β and γ in degrees.")
    return lengths[:, None] * np.array(
        [[1, 0, 0], [cos_g, sin_g, 0], [cos_b, y, np.sqrt(1 - cos_b**2 - y**2)]]
    )
