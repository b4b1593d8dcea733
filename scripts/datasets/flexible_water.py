"""Flexible SPC/Fw water at 298.15 K and 1.012 g/cm³, at constant energy."""

import numpy as np
import openmm
from aqueous import HYDROGEN_MASS, OXYGEN_MASS, SPCFW, build, scatter
from numpy.typing import NDArray
from running import Arrays, configuration, isolate, measured_temperature, plain, record, start

from corrlab.datasets.storage import rounded, save

WATERS, TEMPERATURE, DENSITY, DT, EVERY = 125, 298.15, 1.012, 0.0005, 8
EDGE = (WATERS * (OXYGEN_MASS + 2 * HYDROGEN_MASS) / 602.214076 / DENSITY) ** (1 / 3)
TAGGED = 20

# The bond polarisabilities (Å³) give a molecule about the measured mean, 1.47 Å³, and little anisotropy.
# Their slopes (Å²) are round values of the right size: Raman intensities from them are qualitative.
PARAMETERS = {
    "bond": 10 * SPCFW.bond,
    "angle": SPCFW.angle,
    "bond_constant": SPCFW.bond_constant / 100,
    "angle_constant": SPCFW.angle_constant,
    "hydrogen_charge": SPCFW.hydrogen_charge,
    "oxygen_mass": OXYGEN_MASS,
    "hydrogen_mass": HYDROGEN_MASS,
    "alpha_parallel": 0.79,
    "alpha_perpendicular": 0.71,
    "alpha_parallel_slope": 2.8,
    "alpha_perpendicular_slope": 0.9,
}


def prepare() -> openmm.Context:
    system = build(SPCFW, WATERS, np.full(3, EDGE), cutoff=0.77)
    system.getForce(0).setEwaldErrorTolerance(2e-4)
    positions = scatter(SPCFW, WATERS, EDGE, seed=4)
    context = start(system, positions, temperature=TEMPERATURE, dt=2 * DT, seed=4)
    thermostat = context.getIntegrator()
    thermostat.setFriction(5.0)
    thermostat.step(8000)
    thermostat.setStepSize(DT)
    thermostat.step(1000)
    return isolate(context, temperature=TEMPERATURE, steps=16000)


def sample(context: openmm.Context) -> Arrays:
    """The configuration and the velocities, in Å/ps, of the half step before it."""
    velocities = 10 * plain(context.getState(getVelocities=True).getVelocities(asNumpy=True))
    return {"velocities": velocities.astype(np.float32), **configuration(context)}


def polarisability(bonds: NDArray[np.float64]) -> NDArray[np.float64]:
    """The sum of the tensors of the bonds, which have shape (frames, bonds, 3)."""
    lengths = np.linalg.norm(bonds, axis=-1)
    along, across = (
        PARAMETERS[name] + PARAMETERS[f"{name}_slope"] * (lengths - PARAMETERS["bond"])
        for name in ("alpha_parallel", "alpha_perpendicular")
    )
    axial = np.einsum("fb,fbi,fbj->fij", (along - across) / lengths**2, bonds, bonds)
    return axial + across.sum(axis=1)[:, None, None] * np.eye(3)


def main() -> None:
    run = record("flexible_water", prepare, sample, pieces=12, samples=1250, every=EVERY)
    atoms = run["positions"].reshape(-1, WATERS, 3, 3)
    bonds = (atoms[:, :, 1:] - atoms[:, :, :1]).reshape(len(atoms), -1, 3).astype(np.float64)
    rows, columns = np.triu_indices(3)
    stride = 50
    arrays = {
        "positions": rounded(run["positions"][:, : 3 * TAGGED], 0.01, along=0),
        "velocities": rounded(run["velocities"][:, : 3 * TAGGED], 0.4),
        "oxygens": rounded(atoms[::stride, :, 0], 0.01, along=0),
        "dipole": rounded(SPCFW.hydrogen_charge * bonds.sum(axis=1), 5e-4, along=0),
        "polarisability": rounded(polarisability(bonds)[:, rows, columns], 1e-3, along=0),
        "parameter_names": list(PARAMETERS),
        "parameters": list(PARAMETERS.values()),
        "edge": 10 * EDGE,
        "dt": DT * EVERY,
        "stride": stride,
        "temperature": measured_temperature(run),
    }
    print(save("flexible_water", arrays))


if __name__ == "__main__":
    main()
