"""Ratios that should stay level: uneven bins, large Monte Carlo systems, the MSD, and a second thread."""

import importlib.util
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numba
import numpy as np

import corrlab as cl
from benchmarks import contests
from benchmarks.common import heading, in_new_process, row, seconds
from corrlab.simulate.chain import Chain
from corrlab.simulate.start import from_lattice

Work = Callable[[], Any]
Case = tuple[str, Work, Work]
"""A name, the work, and the work that it is compared with."""


def uneven_bins(threads: int) -> Iterator[Case]:
    rng = np.random.default_rng(1)
    edges = {
        "200 logarithmic bins": np.geomspace(0.08, 8, 201),
        "200 random bins": np.sort(rng.uniform(0, 8, 201)),
        "narrow bins among wide": np.r_[0, 4 + 1e-7 * np.arange(5), 6, 8],
        "5,000 random bins": np.sort(rng.uniform(0, 8, 5001)),
    }
    gas, flat = (cl.ideal_gas(n=4000, density=0.8, dim=dim, seed=1) for dim in (3, 2))
    for name, bins in edges.items():
        yield f"g(r), {name}", partial(cl.rdf, gas, bins=bins), partial(cl.rdf, gas, r_max=bins[-1])
    cell = gas.box[0] @ [[1, 0, 0], [0.3, 1, 0], [0.2, 0.4, 1]]
    skewed = cl.Trajectory(gas.positions, cell, species=["A", "B"] * 2000)
    for name, g in {
        "2D": partial(cl.rdf, flat),
        "triclinic A–B": partial(cl.rdf, skewed, pair=("A", "B")),
    }.items():
        logarithmic = np.geomspace(0.01, 1, 201) * g().edges[-1]
        yield f"g(r), logarithmic, {name}", partial(g, bins=logarithmic), g


def monte_carlo(threads: int) -> Iterator[Case]:
    def moves(potential: Any, density: float, dim: int, n: int) -> Work:
        """50,000 moves with a tuned step, and a measurement after every ten sweeps."""
        rng = np.random.default_rng(1)
        chain = Chain(potential, *from_lattice(potential, n, density, dim, rng), 1.5, rng)
        for _ in range(40):
            chain.tune(chain.advance(1, 1.5))
        frames = np.empty((5000 // n, 3, n), dtype=np.int32)
        return lambda: (chain.advance(10, 1.5, frames), chain.measure(frames))

    for name, potential, density, dim in [
        ("hard spheres, ρ = 0.8", cl.HardSphere(), 0.8, 3),
        ("cutoff 2.5, ρ = 0.8", cl.LennardJones(cutoff=2.5), 0.8, 3),
        ("cutoff 3, ρ = 0.8", cl.LennardJones(cutoff=3), 0.8, 3),
        ("cutoff 3, ρ = 0.05", cl.LennardJones(cutoff=3), 0.05, 3),
        ("cutoff 3, ρ = 0.7, 2D", cl.LennardJones(cutoff=3), 0.7, 2),
    ]:
        large, small = (moves(potential, density, dim, n) for n in (5000, 500))
        yield f"Monte Carlo, N = 5,000, {name}", large, small


def msd(threads: int) -> Iterator[Case]:
    if importlib.util.find_spec("freud"):
        contest = contests.msd(threads)
        contest.check(contest.ours(), contest.peers["freud"]())
        yield f"freud's MSD, {threads} thread{'s' * (threads > 1)}", contest.peers["freud"], contest.ours


def second_thread(threads: int) -> Iterator[Case]:
    """Each kernel at about the smallest size that takes a second thread, and g(r) below it too."""

    def on(count: int, work: Work) -> None:
        numba.set_num_threads(count)
        work()

    def steps(start: cl.Trajectory) -> Work:
        return partial(cl.Dynamics(cl.LennardJones(), start, temperature=1.5, seed=1).advance, 40)

    gas = partial(cl.ideal_gas, density=0.8, seed=1)
    walk = np.random.default_rng(1).normal(0, 0.05, (1500, 500, 3)).cumsum(axis=0)
    jobs: dict[str, Work] = {
        "g(r), N = 1,000": partial(cl.rdf, gas(n=1000)),
        "g(r), N = 3,500": partial(cl.rdf, gas(n=3500)),
        "g(r), 100 frames of 500": partial(cl.rdf, gas(n=500, frames=100)),
        "S(k), N = 1,900": partial(cl.structure_factor, gas(n=1900), k_max=10),
        "dynamics, N = 6,912": steps(cl.lattice("fcc", 12, density=0.8)),
        "MSD, 1,500 frames of 500": partial(cl.msd, cl.Trajectory(walk, 10)),
    }
    for name, work in jobs.items():
        yield f"{name}, two threads", partial(on, threads, work), partial(on, 1, work)


PARTS: list[tuple[Callable[[int], Iterator[Case]], int, str, str]] = [
    (uneven_bins, 1, "200 even bins", "≤ 3"),
    (monte_carlo, 1, "N = 500", "≤ 1.5"),
    (msd, 1, "corrlab", "≥ 4"),
    (msd, 2, "corrlab", "≥ 4"),
    (second_thread, 2, "one thread", "≤ 1"),
]


def compare(cases: Callable[[int], Iterator[Case]], threads: int) -> list[tuple[str, float, float]]:
    """The best time of each side, taken in turn, for at least four rounds and half a second.

    One thread is timed by the processor's clock, which other programs disturb less.
    """
    clock = time.process_time if threads == 1 else time.perf_counter

    def timed(work: Work) -> float:
        start = clock()
        work()
        return clock() - start

    found = []
    for name, *sides in cases(threads):
        for side in sides:
            side()  # it may compile
        rounds: list[list[float]] = []
        while len(rounds) < 4 or np.sum(rounds) < 0.5:
            rounds.append([timed(side) for side in sides])
        first, second = np.min(rounds, axis=0)
        found.append((name, first, second))
    return found


def main(word: str) -> None:
    heading("Work", "Time", "Against", "Its time", "Ratio", "Target")
    for cases, threads, against, target in PARTS:
        if word in cases.__name__:
            for name, taken, other in in_new_process(compare, cases, threads, threads=threads):
                row(name, seconds(taken), against, seconds(other), f"{taken / other:.2f}", target)
