"""Long runs of the Lennard-Jones liquid, for viscosity and thermal conductivity."""

from dataclasses import dataclass

import numpy as np

from corrlab.datasets import storage
from corrlab.datasets.dataset import Dataset
from corrlab.model import checks
from corrlab.model.checks import Array


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LennardJonesTransport(Dataset):
    """The fluxes of one unbroken run, sampled every `dt`, as `molecular_dynamics` defines them.

    stress: the pressure tensor, shape (samples, 3, 3). heat_flux: per volume, shape (samples, 3).
    temperature: measured from the kinetic energy.
    """

    stress: Array
    heat_flux: Array
    dt: float
    volume: float
    density: float
    temperature: float


def lennard_jones_transport(state: str = "triple") -> LennardJonesTransport:
    """500 particles at constant energy: "triple" is ρ = 0.8442, T = 0.722, and "warm" is ρ = 0.8, T = 1."""
    data = storage.load(f"lennard_jones_{checks.one_of('state', state, ('triple', 'warm'))}")
    n, dt, density, temperature = (float(data[key]) for key in ("n", "dt", "density", "temperature"))
    rows, columns = np.triu_indices(3)
    stress = np.empty((len(data["stress"]), 3, 3))
    stress[:, rows, columns] = stress[:, columns, rows] = data["stress"]
    return LennardJonesTransport(
        name="Lennard-Jones liquid",
        model=f"Lennard-Jones, cut at {data['cutoff']:g} σ, with the tail correction to the pressure",
        state=f"ρ = {density:g}, T = {temperature:.3f}, constant energy; {n:g} particles; "
        f"{len(stress) * dt:g} τ",
        units="reduced, with Boltzmann's constant 1",
        recipe="scripts/datasets/lennard_jones_transport.py",
        stress=stress,
        heat_flux=data["heat_flux"],
        dt=dt,
        volume=n / density,
        density=density,
        temperature=temperature,
    )
