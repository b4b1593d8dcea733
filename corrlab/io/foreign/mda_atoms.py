"""What the topology of an MDAnalysis Universe says about a group's atoms, less what MDAnalysis made up."""

import warnings
from typing import Any

import numpy as np

from corrlab.io import elements
from corrlab.io.formats.frame import Atoms
from corrlab.io.molecules import molecule_numbers
from corrlab.model.checks import Array


def atoms_of(group: Any) -> Atoms:
    """Elements and molecules are told in the whole system, since a selection may leave out the evidence."""
    whole, chosen = group.universe.atoms, group.ix
    names = _texts(whole, "names") or _texts(whole, "types") or _texts(whole, "elements") or [""] * len(whole)
    # MDAnalysis makes residues of GSD's rigid bodies, and one more of all the free particles.
    true_residues = not str(whole.universe.filename).lower().endswith(".gsd")
    residues = _texts(whole, "resnames") if true_residues else None
    stated, masses = _texts(whole, "elements"), _masses(whole)
    numbered = all(name.isdecimal() for name in set(names))  # as LAMMPS's types are
    if numbered and not stated and masses is not None:
        stated = elements.symbols_of_masses([str(mass) for mass in masses])
    bonds = whole.bonds.indices if hasattr(whole, "bonds") and len(whole.bonds) else None
    units = _units(whole, numbered) if true_residues else None
    molecules = molecule_numbers(Atoms(names, molecules=units, bonds=bonds))

    def part(labels: Any) -> Any:
        return None if labels is None else [str(labels[index]) for index in chosen]

    return Atoms(
        part(names),
        part(elements.species(names, stated, residues)),
        part(residues),
        molecules=part(molecules),
        masses=None if masses is None else masses[chosen],
        bonds=None if bonds is None else _within(bonds, chosen, len(whole)),
    )


def _texts(atoms: Any, attribute: str) -> list[str] | None:
    texts = [str(value).strip() for value in getattr(atoms, attribute, ())]
    return texts if any(texts) else None


def _masses(whole: Any) -> Array | None:
    """MDAnalysis guesses masses from names, not always rightly, and gives 1 to each atom of a LAMMPS dump."""
    from MDAnalysis.guesser.default_guesser import DefaultGuesser

    if not hasattr(whole, "masses"):
        return None
    with warnings.catch_warnings(action="ignore"):
        guesser = DefaultGuesser(whole.universe)
        kinds = [getattr(whole, key) for key in ("elements", "types") if hasattr(whole, key)]
        guesses = [guesser.guess_masses(labels) for labels in kinds]
    if getattr(whole.universe.trajectory, "format", None) == "LAMMPSDUMP":
        guesses.append(np.ones(len(whole)))
    return (
        None
        if any(np.array_equal(whole.masses, guess, equal_nan=True) for guess in guesses)
        else whole.masses
    )


def _units(whole: Any, numbered: bool) -> list[str] | None:
    """A label for each atom's molecule or, failing that, its residue. Bonds may join several."""
    if hasattr(whole, "molnums"):
        return [str(number) for number in whole.molnums]
    residues = whole.universe.residues
    if len(residues) < 2:  # a format without residues gets one for everything
        return None
    unique = hasattr(residues, "resids") and len(set(residues.resids)) == len(residues)
    labels = [str(number) for number in (whole.resids if unique else whole.resindices + 1)]
    return ["" if numbered and label == "0" else label for label in labels]  # in LAMMPS, 0 is no molecule


def _within(bonds: Array, chosen: Array, count: int) -> Array:
    """The bonds that have both ends in the group, numbered as the group is."""
    place = np.full(count, -1)
    place[chosen] = np.arange(len(chosen))
    return place[bonds][(place[bonds] >= 0).all(axis=1)]
