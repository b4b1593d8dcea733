"""A whole molecular dynamics experiment: equilibrate, then measure."""

import warnings
from typing import Any

import numpy as np

from corrlab.model import checks
from corrlab.model.mixture import LennardJonesMixture
from corrlab.model.potentials import Potential
from corrlab.model.trajectory import Trajectory
from corrlab.simulate.dynamics import Dynamics
from corrlab.simulate.recording import DynamicsRun, Recording

MELTING = 1.6
"""In well depths, a temperature that melts the starting lattice at the density of any ordinary liquid."""
SUPERHEATING = 1.6
"""A crystal without a surface outlasts its melting temperature, but not by this factor."""


def molecular_dynamics(
    potential: Potential | LennardJonesMixture,
    *,
    n: int | None = None,
    density: float | None = None,
    temperature: float,
    steps: int,
    dt: float = 0.005,
    every: int | None = 10,
    dim: int = 3,
    seed: Any = None,
    start: Trajectory | None = None,
    equilibration: int | None = None,
    thermostat: str | None = None,
    pressure: float | None = None,
    fluxes: bool = False,
) -> DynamicsRun:
    """Equilibrate, then measure for `steps` steps, keeping a frame after each `every` of them.

    By default it measures at constant energy, chosen so that the mean temperature is `temperature`
    within 1%. The starting lattice is heated first, so that a liquid melts; give `start`, such as a
    `lattice`, in place of n and density to keep a crystal.

    equilibration: steps under a thermostat before measuring. The default suits a simple fluid.
    thermostat: "bussi" or "berendsen" to measure with it on. pressure: a barostat's target, for NPT.
    every=None keeps only the last frame. fluxes=True keeps the stress and heat flux of every step.
    """
    if pressure is not None and thermostat is None:
        thermostat = "berendsen"
    simulation = Dynamics(
        potential,
        start,
        n=n,
        density=density,
        dim=dim,
        temperature=temperature,
        dt=dt,
        thermostat=thermostat,
        pressure=pressure,
        seed=seed,
    )
    engine = simulation._engine
    Recording(engine.n, engine.dim, steps, every, fluxes)  # a bad request fails before the wait
    if equilibration is None:
        # A gas needs some free paths to forget its lattice.
        filled = simulation.density * (0.4 * float(engine.forces.cutoffs.max())) ** engine.dim
        equilibration = int(2000 * np.clip(0.4 / filled, 1, 20))
    equilibration = checks.whole("equilibration", equilibration, 0)

    simulation.thermostat, simulation.pressure = "bussi", None
    hot = equilibration // 3 if start is None else 0
    _melt(simulation, hot)
    simulation.temperature, simulation.pressure = temperature, pressure
    simulation.advance((equilibration - hot) * (1 if pressure is None else 3))
    simulation.thermostat = thermostat
    if thermostat is not None:
        return simulation.run(steps, every=every, fluxes=fluxes)

    # The kinetic energy of N particles wavers by 1/√N, so a small system needs longer trials.
    trial = int(np.clip(600_000 / engine.n, 200, 10_000))
    simulation.rescale(temperature)
    for length in (trial // 4, trial // 2, trial):
        _correct_energy(simulation, simulation.run(length, every=None))
    for retries in (2, 1, 0):
        run = simulation.run(steps, every=every, fluxes=fluxes)
        miss = abs(run.temperature.value - temperature)
        if miss <= 0.01 * temperature or steps < trial // 4:  # a very short run is only a fluctuation
            break
        if retries:
            _correct_energy(simulation, run)
            del run
            simulation.advance(trial // 4)
        elif miss > 2 * run.temperature.error:
            warnings.warn(
                f"The measured temperature is {run.temperature}, not {temperature:g}. The system may be "
                'changing phase, or dt too long. Use a longer equilibration, or thermostat="bussi".',
                stacklevel=2,
            )
    return run


def _melt(simulation: Dynamics, steps: int) -> None:
    """Heat the starting lattice enough to melt it wherever the liquid is the stable phase."""
    target, dt, sites = simulation.temperature, simulation.dt, simulation.snapshot()
    simulation.temperature = max(target, min(MELTING * simulation._engine.forces.depth, 10 * target))
    simulation.advance(steps)
    moved = ((simulation.snapshot().positions - sites.positions) ** 2).sum(axis=2).mean()
    if moved < 0.15 * sites.density ** (-2 / sites.dim) and simulation.temperature < SUPERHEATING * target:
        simulation.temperature, simulation.dt = SUPERHEATING * target, dt / SUPERHEATING**0.5
        simulation.advance(2 * steps)
        simulation.dt = dt


def _correct_energy(simulation: Dynamics, run: DynamicsRun) -> None:
    """Add the energy that takes the mean temperature of an NVE run to the target.

    The heat capacity follows from the variance of the kinetic energy (Lebowitz, Percus and Verlet, 1967).
    """
    half = run.trajectory.dim * (run.trajectory.n - 1) / 2
    samples = run.series["temperature"]
    kinetic_share = np.clip(1 - half * samples.var() / samples.mean() ** 2, 0.4, 1)
    now = simulation.kinetic_temperature
    simulation.rescale(max(now + (simulation.temperature - run.temperature.value) / kinetic_share, now / 4))
