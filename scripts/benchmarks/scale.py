"""Time and memory at each benchmark's size and at ten times that, on one core."""

from collections.abc import Callable
from typing import Any

import numpy as np

import corrlab as cl
from benchmarks.common import heading, in_new_process, peak_megabytes, row, seconds, timed

Work = Callable[[], Any]


def all_pairs(n: int, r_max: float | None = None) -> Work:
    gas = cl.ideal_gas(n=n, density=0.8, seed=1)
    return lambda: cl.rdf(gas, r_max=r_max)


def dynamics(n: int) -> Work:
    simulation = cl.Dynamics(
        cl.LennardJones(), n=n, density=0.8442, temperature=1.44, thermostat=None, seed=1
    )
    return lambda: simulation.advance(100)


def monte_carlo(n: int) -> Work:
    state: dict[str, Any] = {
        "n": n,
        "density": 0.8,
        "sweeps": 100,
        "every": 100,
        "equilibration": 0,
        "seed": 1,
    }
    return lambda: cl.monte_carlo(cl.LennardJones(cutoff=3), **state)


def structure_factor(n: int) -> Work:
    gas = cl.ideal_gas(n=n, density=0.8, seed=1)
    return lambda: cl.structure_factor(gas, k_max=10)


def msd(frames: int) -> Work:
    walk = np.random.default_rng(1).normal(0, 0.05, (frames, 500, 3))
    trajectory = cl.Trajectory(np.cumsum(walk, axis=0, out=walk), 10, dt=1)
    return lambda: cl.msd(trajectory)


CASES: dict[str, tuple[Callable[[int], Work], tuple[int, ...]]] = {
    "g(r) to half the box": (all_pairs, (4000, 40_000)),
    "g(r) to r = 5": (lambda n: all_pairs(n, 5), (100_000, 1_000_000)),
    "dynamics, 100 steps": (dynamics, (32_000, 320_000)),
    "Monte Carlo, 100 sweeps": (monte_carlo, (500, 5000, 50_000)),
    "S(k) to k = 10": (structure_factor, (4000, 40_000)),
    "MSD of 500 particles, by frames": (msd, (5000, 50_000)),
}


def measure(name: str, size: int) -> tuple[float, float]:
    make, sizes = CASES[name]
    make(sizes[0])()  # loads the kernels
    return timed(make(size))[0], peak_megabytes()


def main(word: str) -> None:
    heading("Work", "Size", "Time", "Peak memory")
    for name, (_, sizes) in CASES.items():
        for size in sizes if word in name else ():
            time, memory = in_new_process(measure, name, size, threads=1)
            row(name, f"{size:,}", seconds(time), f"{memory:,.0f} MB")
