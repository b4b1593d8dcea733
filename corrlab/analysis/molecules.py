"""Molecules as particles: their centres of mass."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from corrlab.analysis.skeleton import joined, links
from corrlab.analysis.unwrap import is_folded
from corrlab.model import box as boxes
from corrlab.model.caller import warn
from corrlab.model.checks import Array
from corrlab.model.masses import SITE, particle_masses
from corrlab.model.trajectory import Trajectory, molecule_labels, require_trajectory


def centres_of_mass(
    trajectory: Trajectory,
    *,
    molecules: ArrayLike | None = None,
    masses: ArrayLike | Mapping[Any, float] | None = None,
) -> Trajectory:
    """A trajectory with one particle for each molecule, at R = Σ m r / Σ m, moving at Σ m v / Σ m.

    molecules: a label for each atom. By default the trajectory's own.
    masses: one for each atom, or {species or name: mass} for some of them. By default the trajectory's
        own, or else those of the elements. Sites such as MW weigh nothing.

    Molecules that the box cuts are made whole first. The centres are in the order of their labels, and
    wrapped if the atoms were. Their species is the residue name if there is one, such as "SOL", and their
    name is the formula, such as "H2O". Either selects.
    """
    labels = molecule_labels(require_trajectory(trajectory), True if molecules is None else molecules)
    kept, molecule = np.unique(labels, return_inverse=True)
    members = np.split(np.argsort(molecule, kind="stable"), np.cumsum(np.bincount(molecule))[:-1])
    mass = particle_masses(trajectory, masses)
    weights = _weights(trajectory, mass, molecule, members)
    mean = sparse.csr_array((weights, (molecule, np.arange(trajectory.n))))

    parents, cells = links(trajectory, molecule, members), boxes.reduced_stack(trajectory.box)
    centres = np.empty((len(trajectory), len(kept), trajectory.dim))
    strained, step = np.zeros(trajectory.n, dtype=bool), max(1, 200_000 // trajectory.n)
    for piece in (slice(start, start + step) for start in range(0, len(trajectory), step)):
        whole, doubtful = joined(trajectory.positions[piece], cells[piece], parents, trajectory.bonds)
        centres[piece], strained = [mean @ frame for frame in whole], strained | doubtful
    if strained.any():
        warn(
            f"Molecule {labels[strained.argmax()]} cannot be made whole with certainty, so its centre may be "
            "wrong: it has a gap of almost half the box, or is bonded to its own periodic image. Check that "
            "each label stands for one molecule."
        )
    total = np.bincount(molecule, mass)
    formulas, residues = _kinds(trajectory, members)
    result = Trajectory(
        boxes.wrap(centres, trajectory.box) if is_folded(trajectory) else centres,
        trajectory.box,
        velocities=None if trajectory.velocities is None else [mean @ v for v in trajectory.velocities],
        dt=trajectory.dt,
        species=residues or formulas,
        names=formulas,
        molecules=kept,
        periodic=trajectory.periodic,
        masses=total if (total > 0).all() else None,
    )
    return result._part_of(trajectory._whole)


def _weights(trajectory: Trajectory, mass: Array, molecule: Array, members: list[Array]) -> Array:
    """Each atom's share of its molecule's mass. A molecule of like atoms needs no masses."""
    mass, species = mass.copy(), trajectory.species
    for atoms in (members[k] for k in np.flatnonzero(~(np.bincount(molecule, mass) > 0))):
        if len(atoms) == 1 or species is not None and len(set(species[atoms])) == 1:
            mass[atoms] = 1
        elif species is None:
            raise ValueError("The atoms have no species or masses. Give masses=, or masses=1 for equal ones.")
        elif np.isnan(mass[atoms]).any():
            unknown = np.unique(species[np.isnan(mass)]).tolist()
            raise ValueError(
                f"The mass of {', '.join(map(repr, unknown[:10]))} is unknown, since no element is named "
                f"by it. Give it, as in masses={{{unknown[0]!r}: 12.0}} (--mass in a shell), with 0 for a "
                "massless site."
            )
        else:
            raise ValueError(f"The molecule of atom {atoms[0]} weighs nothing. Give masses= for its atoms.")
    return mass / np.bincount(molecule, mass)[molecule]


def _kinds(trajectory: Trajectory, members: list[Array]) -> tuple[list[str] | None, list[str] | None]:
    """Each molecule's formula, and its residue name. One of several residues, or none, takes its formula."""
    formulas = None
    if trajectory.species is not None:
        contents = [tuple(trajectory.species[atoms].tolist()) for atoms in members]
        known = {content: _formula(content) for content in set(contents)}
        formulas = [known[content] for content in contents]
    if trajectory.residues is None:
        return formulas, None
    found = [set(trajectory.residues[atoms].tolist()) for atoms in members]
    single = ["" if len(names) > 1 else names.pop() for names in found]
    return formulas, [name or (formulas[k] if formulas else "molecule") for k, name in enumerate(single)]


def _formula(species: tuple[str, ...]) -> str:
    """In Hill's order, without massless sites: CH4O, H2O. Numbered types are bracketed: (1)(2)2."""
    counts = Counter([kind for kind in species if not SITE.fullmatch(kind)] or species)
    if counts.total() == 1:
        return next(iter(counts))
    order = sorted(
        counts, key=lambda kind: ("C" in counts and (kind != "C") + (kind not in ("C", "H")), kind)
    )
    return "".join(
        (kind if kind.isalpha() else f"({kind})") + (str(counts[kind]) if counts[kind] > 1 else "")
        for kind in order
    )
