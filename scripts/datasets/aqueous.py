"""OpenMM systems of water, with or without NaCl. Lengths are in nm and energies in kJ/mol, as in OpenMM."""

from dataclasses import dataclass

import numpy as np
import openmm
from numpy.typing import NDArray
from running import Arrays
from scipy.spatial.transform import Rotation

from corrlab.datasets.storage import rounded, save

KCAL = 4.184
OXYGEN_MASS, HYDROGEN_MASS = 15.9994, 1.008

# Joung and Cheatham (2008), the set for SPC/E: charge, sigma, epsilon.
SODIUM = (1.0, 0.2159538, 1.475453)
CHLORIDE = (-1.0, 0.4830453, 0.053492)


@dataclass(frozen=True)
class WaterModel:
    """A three-site model. Without force constants it is rigid."""

    hydrogen_charge: float
    sigma: float
    epsilon: float
    bond: float
    angle: float
    bond_constant: float = 0.0
    angle_constant: float = 0.0


# Berendsen, Grigera and Straatsma (1987); Wu, Tepper and Voth (2006).
SPCE = WaterModel(0.4238, 0.316557, 0.650194, 0.1, np.radians(109.47))
SPCFW = WaterModel(
    0.41, 0.3165492, 0.1554253 * KCAL, 0.1012, np.radians(113.24), 105916.2 * KCAL, 75.90 * KCAL
)


def build(
    model: WaterModel, waters: int, edges: NDArray[np.float64], *, cutoff: float, pairs: int = 0
) -> openmm.System:
    """Atoms in the order O H H O H H ..., then `pairs` Na, then `pairs` Cl.

    Rigid systems are run for their structure, which does not depend on the masses. Their mass is
    shared out so that the slowest and fastest motions come closer and a longer step is safe.
    """
    rigid = model.bond_constant == 0
    masses = (10.0, 4.0, 4.0) if rigid else (OXYGEN_MASS, HYDROGEN_MASS, HYDROGEN_MASS)
    system = openmm.System()
    system.setDefaultPeriodicBoxVectors(*np.diag(edges))
    nonbonded = openmm.NonbondedForce()
    nonbonded.setNonbondedMethod(openmm.NonbondedForce.PME)
    nonbonded.setCutoffDistance(cutoff)
    nonbonded.setUseDispersionCorrection(True)
    bonds, angles = openmm.HarmonicBondForce(), openmm.HarmonicAngleForce()
    for _ in range(waters):
        o, h1, h2 = (system.addParticle(mass) for mass in masses)
        nonbonded.addParticle(-2 * model.hydrogen_charge, model.sigma, model.epsilon)
        for h in (h1, h2):
            nonbonded.addParticle(model.hydrogen_charge, 0.1, 0.0)
            if rigid:
                system.addConstraint(o, h, model.bond)
            else:
                bonds.addBond(o, h, model.bond, model.bond_constant)
        if rigid:
            system.addConstraint(h1, h2, 2 * model.bond * np.sin(model.angle / 2))
        else:
            angles.addAngle(h1, o, h2, model.angle, model.angle_constant)
        for a, b in ((o, h1), (o, h2), (h1, h2)):
            nonbonded.addException(a, b, 0.0, 0.1, 0.0)
    for ion in [SODIUM] * pairs + [CHLORIDE] * pairs:
        system.addParticle(12.0)
        nonbonded.addParticle(*ion)
    for force in (nonbonded,) if rigid else (nonbonded, bonds, angles):
        system.addForce(force)
    return system


def scatter(model: WaterModel, waters: int, edge: float, *, seed: int, pairs: int = 0) -> NDArray[np.float64]:
    """Randomly turned molecules and ions on randomly chosen sites of a cubic grid."""
    rng = np.random.default_rng(seed)
    count = waters + 2 * pairs
    side = int(np.ceil(count ** (1 / 3) - 1e-9))
    sites = rng.permutation(np.indices((side,) * 3).reshape(3, -1).T)[:count] * edge / side
    x, z = model.bond * np.sin(model.angle / 2), model.bond * np.cos(model.angle / 2)
    shape = np.array([[0, 0, 0], [x, 0, z], [-x, 0, z]])
    turns = Rotation.from_quat(rng.normal(size=(waters, 4))).as_matrix()
    atoms = sites[:waters, None] + np.einsum("mij,aj->mai", turns, shape)
    return np.concatenate([atoms.reshape(-1, 3), sites[waters:]])


def ship(name: str, run: Arrays, keep: slice, *, temperature: float, spacing: float, pairs: int = 0) -> None:
    """Save the frames `keep` of a run whose samples are `spacing` ps apart, with molecules wrapped whole."""
    positions, edges = run["positions"][keep], run["edges"][keep]
    leaders = np.arange(positions.shape[1])
    leaders[: len(leaders) - 2 * pairs] -= leaders[: len(leaders) - 2 * pairs] % 3
    positions = positions - edges[:, None] * np.floor(positions[:, leaders] / edges[:, None])
    state = {"temperature": temperature, "pairs": pairs, "duration": spacing * (keep.step or 1) * len(edges)}
    print(save(name, {"positions": rounded(positions, 0.01, along=1), "edges": edges, **state}))
