"""Tiny runs that between them use every numba kernel. Their results are thrown away."""

import numpy as np

import corrlab as cl


def _gas() -> "cl.Trajectory":
    return cl.ideal_gas(n=64, density=0.5, frames=3, seed=1)


def monte_carlo() -> None:
    cl.monte_carlo(cl.LennardJones(), n=108, density=0.3, temperature=2, sweeps=2, seed=1)


def molecular_dynamics() -> None:
    cl.molecular_dynamics(cl.LennardJones(), n=108, density=0.3, temperature=2, steps=20, seed=1)


def rdf() -> None:
    cl.rdf(_gas())


def angles() -> None:
    gas = _gas()
    cl.angular_rdf(gas, axis=[0, 0, 1])
    cl.orientational_correlation(gas, np.ones_like(gas.positions))


def rotors() -> None:
    cl.lebwohl_lasher(size=4, temperature=1, sweeps=20, seed=1)


def structure_factor() -> None:
    cl.structure_factor(_gas(), k_max=4)


def grand_canonical() -> None:
    cl.grand_canonical(cl.LennardJones(), activity=0.05, volume=300, temperature=2, sweeps=2, seed=1)


def unwrap() -> None:
    cl.unwrap(_gas())


def monte_carlo_in_cells() -> None:
    cl.monte_carlo(cl.LennardJones(), n=2048, density=0.3, temperature=2, sweeps=2, seed=1)


def long_msd() -> None:
    still = np.zeros((1001, 1000, 3))
    cl.msd(cl.Trajectory(still, 10, dt=1))


IN_ORDER = (
    *(monte_carlo, molecular_dynamics, rdf, angles, rotors, structure_factor, grand_canonical, unwrap),
    *(monte_carlo_in_cells, long_msd),
)
"""As the lessons first need them, and then what only large runs need."""
