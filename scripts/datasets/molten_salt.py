"""Molten NaCl with the Tosi-Fumi potential at 1100 K and 1.456 g/cm³, at constant energy."""

import numpy as np
import openmm
from running import Arrays, configuration, isolate, measured_temperature, plain, record, start

from corrlab.datasets.storage import rounded, save

SIDE, TEMPERATURE, DENSITY, DT, EVERY = 6, 1100.0, 1.456, 0.005, 4
AVOGADRO = 6.02214076e23
SITES = np.indices((SIDE,) * 3).reshape(3, -1).T
SITES = SITES[np.argsort(SITES.sum(axis=1) % 2, kind="stable")]
CHLORIDE = SITES.sum(axis=1) % 2
CHARGES = 1.0 - 2.0 * CHLORIDE
MASSES = np.where(CHLORIDE, 35.453, 22.98977)
EDGE = (MASSES.sum() / AVOGADRO / DENSITY * 1e21) ** (1 / 3)


def short_range() -> openmm.CustomNonbondedForce:
    """B exp(-A r) - C/r⁶ - D/r⁸, with B, C and D listed for NaNa, NaCl and ClCl."""
    joule = AVOGADRO / 1000
    sizes = np.array([0.234, 0.2755, 0.317])
    tables = {
        "B": 0.338e-19 * joule * np.array([1.25, 1.0, 0.75]) * np.exp(31.5 * sizes),
        "C": np.array([1.68, 11.2, 116.0]) * 1e-79 * joule * 1e54,
        "D": np.array([0.8, 13.9, 233.0]) * 1e-99 * joule * 1e72,
    }
    lookups = "".join(
        f"; {name} = select(cl1 + cl2, select(cl1 * cl2, {clcl}, {nacl}), {nana})"
        for name, (nana, nacl, clcl) in tables.items()
    )
    force = openmm.CustomNonbondedForce("B * exp(-31.5 * r) - C / r^6 - D / r^8" + lookups)
    force.addPerParticleParameter("cl")
    force.setNonbondedMethod(openmm.CustomNonbondedForce.CutoffPeriodic)
    force.setCutoffDistance(0.95)
    for kind in CHLORIDE:
        force.addParticle([float(kind)])
    return force


def prepare() -> openmm.Context:
    system = openmm.System()
    system.setDefaultPeriodicBoxVectors(*np.eye(3) * EDGE)
    coulomb = openmm.NonbondedForce()
    coulomb.setNonbondedMethod(openmm.NonbondedForce.PME)
    coulomb.setCutoffDistance(0.95)
    coulomb.setEwaldErrorTolerance(5e-5)
    for mass, charge in zip(MASSES, CHARGES, strict=True):
        system.addParticle(mass)
        coulomb.addParticle(charge, 0.1, 0.0)
    system.addForce(coulomb)
    system.addForce(short_range())
    context = start(system, SITES * EDGE / SIDE, temperature=2000.0, dt=DT, seed=3)
    thermostat = context.getIntegrator()
    thermostat.step(1000)
    thermostat.setTemperature(TEMPERATURE)
    thermostat.setFriction(5.0)
    thermostat.step(2000)
    return isolate(context, temperature=TEMPERATURE, steps=6000)


def sample(context: openmm.Context) -> Arrays:
    """The current in e Å/ps, from the velocities of the half step, and the configuration."""
    velocities = 10 * plain(context.getState(getVelocities=True).getVelocities(asNumpy=True))
    return {"current": CHARGES @ velocities, **configuration(context)}


def main() -> None:
    run = record("molten_salt", prepare, sample, pieces=12, samples=2500, every=EVERY)
    stride = 50
    arrays = {
        "current": rounded(run["current"], 0.1, along=0),
        "positions": rounded(run["positions"][::stride], 0.02, along=0),
        "charges": CHARGES,
        "edge": 10 * EDGE,
        "dt": DT * EVERY,
        "stride": stride,
        "temperature": measured_temperature(run),
    }
    print(save("molten_salt", arrays))


if __name__ == "__main__":
    main()
