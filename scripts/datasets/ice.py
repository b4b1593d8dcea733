"""Hexagonal ice of SPC/E molecules at 200 K and 1 bar, with disordered protons."""

import numpy as np
import openmm
from aqueous import SPCE, build, ship
from numpy.typing import NDArray
from running import configuration, record, start
from scipy.spatial import KDTree

CELLS = np.array([5, 3, 3])
EDGES = CELLS * 0.447 * np.sqrt([1, 3, 8 / 3])


def oxygens() -> NDArray[np.float64]:
    """Sites of the hexagonal diamond lattice, eight to a rectangular cell."""
    half = np.array([[0, 16, 3], [0, 16, 21], [0, 32, 27], [0, 32, 45]]) / 48
    basis = np.concatenate([half, (half + np.array([0.5, 0.5, 0])) % 1])
    corners = np.indices(tuple(CELLS)).reshape(3, -1).T
    return np.asarray((corners[:, None] + basis).reshape(-1, 3) * EDGES / CELLS)


def ice_rules(neighbours: NDArray[np.intp], rng: np.random.Generator) -> NDArray[np.intp]:
    """The two neighbours to which each molecule donates a hydrogen bond.

    A walk that never reuses a bond leaves each site as often as it enters it, so directing the bonds
    along such walks gives every molecule two donated and two accepted bonds.
    """
    unused = [set(row) for row in neighbours.tolist()]
    donated: list[list[int]] = [[] for _ in unused]
    for site in rng.permutation(len(unused)).tolist():
        here = site
        while unused[here]:
            there = int(rng.choice(sorted(unused[here])))
            unused[here].remove(there)
            unused[there].remove(here)
            donated[here].append(there)
            here = there
    return np.array(donated)


def prepare() -> openmm.Context:
    rng = np.random.default_rng(5)
    sites = oxygens()
    neighbours = KDTree(sites, boxsize=EDGES).query(sites, 5)[1][:, 1:]
    while True:
        bonds = sites[ice_rules(neighbours, rng)] - sites[:, None]
        bonds -= EDGES * np.round(bonds / EDGES)
        bonds /= np.linalg.norm(bonds, axis=-1, keepdims=True)
        if np.linalg.norm(bonds.sum(axis=(0, 1))) < 1:  # real ice has no net dipole
            break
    atoms = np.concatenate([sites[:, None], sites[:, None] + SPCE.bond * bonds], axis=1)
    system = build(SPCE, len(sites), EDGES, cutoff=0.9)
    return start(system, atoms.reshape(-1, 3), temperature=200.0, dt=0.005, seed=5, pressure=1.0)


def main() -> None:
    run = record("ice", prepare, configuration, pieces=5, samples=10, every=100)
    ship("ice", run, slice(20, None), temperature=200.0, spacing=0.5)


if __name__ == "__main__":
    main()
