"""The work that is raced: for each, corrlab's call, its peers' calls, and a test of their answers."""

import ctypes
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import corrlab as cl
from corrlab.model.checks import Array


@dataclass(frozen=True)
class Contest:
    ours: Callable[[], Any]
    peers: dict[str, Callable[[], Any]]
    check: Callable[[Any, Any], None]


def _freud(threads: int) -> Any:
    import freud

    freud.parallel.set_num_threads(threads)
    return freud


def rdf(n: int, r_max: float | None, threads: int) -> Contest:
    import MDAnalysis
    import mdapy
    from MDAnalysis.analysis.rdf import InterRDF

    freud = _freud(threads)
    gas = cl.ideal_gas(n=n, density=0.8, seed=1)
    points, edge = gas.positions[0].copy(), gas.box[0, 0, 0]
    reach = r_max or 0.4999 * edge  # freud refuses exactly half the box
    universe = MDAnalysis.Universe.empty(n, trajectory=True)
    universe.atoms.positions, universe.dimensions = points, [edge] * 3 + [90] * 3
    system = (freud.Box.cube(edge), (points - edge / 2).astype(np.float32))

    def with_mdapy(streaming: bool) -> Array:
        frame = mdapy.System(pos=points, box=edge)
        return frame.cal_radial_distribution_function(reach, 200, streaming=streaming).g_total

    def with_mdanalysis() -> Array:
        return InterRDF(universe.atoms, universe.atoms, 200, (0, reach)).run().results.rdf

    def check(ours: Array, theirs: Array) -> None:
        # In single precision the peers move a few pairs across edges. Bin 0 holds MDAnalysis's self pairs.
        pairs_per_g = n * 0.8 * 4 / 3 * np.pi * np.diff(np.linspace(0, reach, 201) ** 3)
        assert (np.abs(ours - theirs) * pairs_per_g)[1:].sum() < 2e-4 * pairs_per_g.sum()

    peers: dict[str, Callable[[], Any]] = {
        "freud": lambda: freud.density.RDF(200, reach).compute(system).rdf,
        "mdapy streaming": partial(with_mdapy, True),
        "mdapy lists": partial(with_mdapy, False),
        "MDAnalysis": with_mdanalysis,
    }
    return Contest(lambda: cl.rdf(cl.Trajectory(points, edge), r_max=reach).g, peers, check)


def _lammps(start: cl.Trajectory, cutoff: float, *options: str) -> Any:
    ctypes.CDLL(str(Path(sys.prefix) / "lib/libmpi.so.12"), ctypes.RTLD_GLOBAL)  # from the mpich wheel
    from lammps import lammps

    engine, edge = (
        lammps(cmdargs=["-screen", "none", "-log", "none", "-nocite", *options]),
        start.box[0, 0, 0],
    )
    engine.commands_list(["atom_modify map yes", f"region all block 0 {edge} 0 {edge} 0 {edge}"])
    engine.commands_list(
        ["create_box 1 all", "mass 1 1", f"pair_style lj/cut {cutoff}", "pair_coeff 1 1 1 1"]
    )
    velocities = None if start.velocities is None else start.velocities.ravel().tolist()
    positions = start.wrapped().positions.ravel().tolist()
    engine.create_atoms(start.n, list(range(1, start.n + 1)), [1] * start.n, positions, velocities)
    return engine


def dynamics(cells: int, steps: int, threads: int) -> Contest:
    potential = cl.LennardJones(truncation="shift")
    melt = cl.Dynamics(potential, cl.lattice("fcc", cells, density=0.8442), temperature=2.5, seed=1)
    melt.advance(400)
    melt.temperature = 0.722
    melt.advance(400)
    start = melt.snapshot()
    simulation = cl.Dynamics(potential, start, temperature=0.722, thermostat=None)

    def ours() -> tuple[float, float]:
        simulation.advance(steps)
        return simulation.total_energy, simulation.kinetic_temperature

    def peer(skin: float, *options: str) -> Callable[[], tuple[float, float]]:
        engine = _lammps(start, 2.5, *options)
        engine.commands_list(["pair_modify shift yes", f"neighbor {skin} bin", "fix move all nve"])
        engine.commands_list(["neigh_modify every 1 delay 0 check yes", "timestep 0.005", "run 0"])

        def advance() -> tuple[float, float]:
            engine.command(f"run {steps} pre no post no")
            return engine.get_thermo("etotal"), engine.get_thermo("temp")

        return advance

    def check(ours: tuple[float, float], theirs: tuple[float, float]) -> None:
        # The first stretch is short enough for the two trajectories to stay together.
        np.testing.assert_allclose(ours, theirs, rtol=1e-3)

    styles = {"plain": (), "opt": ("-sf", "opt"), "omp": ("-sf", "omp", "-pk", "omp", str(threads))}
    return Contest(ours, {f"LAMMPS {name}": peer(0.5, *flags) for name, flags in styles.items()}, check)


def monte_carlo(threads: int) -> Contest:
    potential, sweeps = cl.LennardJones(cutoff=3, truncation="cut"), 300
    liquid = cl.monte_carlo(potential, n=500, density=0.8, sweeps=1, seed=1)
    engine = _lammps(liquid.trajectory, 3)
    # LAMMPS moves within a sphere; this radius gives about the same acceptance as our cube. Tail
    # corrections would make it recompute the whole energy for each move, so neither side has them.
    engine.command(f"fix move all gcmc 1 0 5000 1 1 1.0 0 {1.3 * liquid.step}")
    engine.command("run 0")

    def ours() -> cl.Estimate:
        options: dict[str, Any] = {"sweeps": sweeps, "every": 10, "equilibration": 0, "seed": 1}
        return cl.monte_carlo(potential, start=liquid.trajectory, **options).energy

    def peer() -> cl.Estimate:
        energies = []
        for _ in range(sweeps // 10):
            engine.command("run 1 pre no post no")
            energies.append(engine.get_thermo("pe"))
        return cl.average(energies)

    def check(ours: cl.Estimate, theirs: cl.Estimate) -> None:
        assert abs((ours - theirs).value) < 3 * (ours - theirs).error, (ours, theirs)

    return Contest(ours, {"LAMMPS gcmc": peer}, check)


def structure_factor(threads: int) -> Contest:
    from dynasor.core.reciprocal import calc_rho_q
    from dynasor.qpoints import get_spherical_qpoints

    freud = _freud(threads)
    gas, edges = cl.ideal_gas(n=4000, density=0.8, seed=1), np.linspace(1, 10, 19)
    points, box = gas.positions[0].copy(), gas.box[0].copy()
    system = (freud.Box.from_matrix(box), (points - box[0, 0] / 2).astype(np.float32))
    vectors = get_spherical_qpoints(box, 10, 1)
    k = np.linalg.norm(vectors, axis=1)

    def shell_means(k: Array, s: Array) -> Array:
        return np.histogram(k, edges, weights=s)[0] / np.histogram(k, edges)[0]

    def with_dynasor() -> tuple[Array, bool]:
        return shell_means(k, np.abs(calc_rho_q(points, vectors)) ** 2 / len(points)), False

    def with_freud() -> tuple[Array, bool]:
        return freud.diffraction.StaticStructureFactorDirect(18, 10, 1).compute(system).S_k, True

    def check(ours: Array, theirs: tuple[Array, bool]) -> None:
        s, one_octant = theirs
        if one_octant:  # freud visits only one octant, so compare it with ours on those vectors
            pattern = cl.diffraction_pattern(gas, k_max=10)
            octant = (pattern.vectors >= 0).all(axis=1)
            ours = shell_means(pattern.k[octant], pattern.s[octant])
        np.testing.assert_allclose(ours, s, rtol=1e-3)

    peers: dict[str, Callable[[], Any]] = {"dynasor": with_dynasor, "freud": with_freud}
    return Contest(lambda: cl.structure_factor(gas, k_max=10, bins=edges).s, peers, check)


def msd(threads: int) -> Contest:
    freud = _freud(threads)
    walk = np.random.default_rng(1).normal(0, 0.05, (5000, 500, 3)).cumsum(axis=0)
    return Contest(
        lambda: cl.msd(cl.Trajectory(walk, 10, dt=1)).values[1:],
        {"freud": lambda: freud.msd.MSD().compute(walk).msd[1:]},
        partial(np.testing.assert_allclose, rtol=1e-3),
    )


CONTESTS: dict[str, tuple[int, Callable[[int], Contest]]] = {
    "g(r), N = 1,000": (20, partial(rdf, 1000, None)),
    "g(r), N = 4,000": (20, partial(rdf, 4000, None)),
    "g(r), N = 100,000": (20, partial(rdf, 100_000, 5)),
    "dynamics, N = 864": (2, partial(dynamics, 6, 300)),
    "dynamics, N = 32,000": (2, partial(dynamics, 20, 60)),
    "Monte Carlo, N = 500": (30, monte_carlo),
    "S(k), N = 4,000": (3, structure_factor),
    "MSD, 5,000 frames of 500": (4, msd),
}
