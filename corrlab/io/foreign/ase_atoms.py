"""One ASE Atoms as a Frame, in Å and ps."""

import re
from numbers import Real
from typing import Any

import numpy as np

from corrlab.io.formats.frame import (
    MOLECULE_COLUMNS,
    RESIDUE_NAME_COLUMNS,
    RESIDUE_NUMBER_COLUMNS,
    Atoms,
    Frame,
)
from corrlab.model import checks
from corrlab.model.checks import Array


def picosecond() -> float:
    """One ps in ASE's unit of time, which is Å √(u/eV)."""
    from ase.units import fs

    return 1000 * fs


def recorded_interval(description: Any) -> float | None:
    """The ps between frames. ASE's dynamics note their step, and how often they write, in a .traj file."""
    noted = description if isinstance(description, dict) else {}
    factors = [noted.get("timestep"), noted.get("interval")]
    timestep, steps = (float(factor) if isinstance(factor, Real) else 0.0 for factor in factors)
    return timestep * steps / picosecond() if timestep > 0 and steps > 0 else None


def frame_of(image: Any) -> Frame:
    """A copy of what an ase.Atoms holds.

    ASE fixes no unit for a time in `.info`, so that counts as a step: it shows uneven frames but gives no dt.
    """
    positions = np.array(image.positions, dtype=np.float64)
    box = _box(np.array(image.cell, dtype=np.float64), positions)
    info = {str(key).lower(): value for key, value in image.info.items()}
    clocks = (info.get(key) for key in ("time", "step", "timestep"))
    return Frame(
        positions,
        box,
        _atoms(image),
        _velocities(image),
        step=next((float(clock) for clock in clocks if isinstance(clock, Real)), None),
        periodic=() if box is None else image.pbc.tolist(),
    )


def _box(cell: Array, positions: Array) -> Array | None:
    """ASE writes zeros for a cell vector that is missing. Only a flat system can do without the third."""
    a, b, c = (vector.any() for vector in cell)
    flat = (positions[:, 2] == positions[:1, 2]).all() and not cell[:2, 2].any()
    return cell if a and b and (c or flat) else None


def _velocities(image: Any) -> Array | None:
    if not image.has("momenta"):
        return None
    momenta, masses = image.get_momenta(), image.get_masses()[:, None]
    return np.divide(momenta, masses, out=np.zeros(momenta.shape), where=masses > 0) * picosecond()


def _atoms(image: Any) -> Atoms:
    arrays = {key.lower(): values for key, values in image.arrays.items() if values.ndim == 1}

    def column(*keys: str) -> list[str] | None:
        values = next((arrays[key] for key in keys if key in arrays), None)
        return None if values is None else [checks.label(value).strip() for value in values.tolist()]

    elements = image.get_chemical_symbols()
    names = column("atomtypes", "type") or elements
    if suffixes := column("dlp4_labels"):
        names = [symbol + suffix for symbol, suffix in zip(elements, suffixes, strict=True)]
    molecules = column(*MOLECULE_COLUMNS)
    residues = column(*RESIDUE_NAME_COLUMNS)
    numbers = column(*RESIDUE_NUMBER_COLUMNS)
    if "type" in arrays:  # from LAMMPS, where molecule 0 is no molecule
        molecules = molecules and ["" if label == "0" else label for label in molecules]
        if "masses" not in arrays and np.array_equal(arrays["type"], image.numbers):
            elements = names  # ASE, for want of anything better, has called type 1 hydrogen and type 2 helium
    elif "atomtypes" in arrays and "bfactor" not in arrays:
        # From a GRO file ASE takes a name's first letter for its element, so that NA is nitrogen.
        elements = [
            "" if symbol == name[:1] else symbol for symbol, name in zip(elements, names, strict=True)
        ]
    return Atoms(
        names,
        elements,
        residues,
        residue_ids=list(zip(numbers, residues or [""] * len(names), strict=True)) if numbers else None,
        molecules=molecules,
        masses=image.get_masses() if "masses" in arrays else None,
        bonds=_bonds(column("bonds") or []),
    )


def _bonds(partners: list[str]) -> Array | None:
    """ASE lists an atom's bonds as "4(1),5(1)": the index of each partner, and the type of the bond."""
    pairs = [(i, int(j)) for i, listed in enumerate(partners) for j in re.findall(r"(\d+)\(", listed)]
    return np.array(pairs) if pairs else None
