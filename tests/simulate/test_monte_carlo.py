from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab.kernels import cell_blocks
from corrlab.model.progress import reporting_to
from corrlab.simulate.chain import SEARCH, Chain

LJ, HARD = cl.LennardJones(), cl.HardSphere()
OWN = cl.PairPotential(lambda r: 4 * (r**-12 - r**-6), 2.5, truncation="tail")
SHORT = dict(sweeps=20, equilibration=20, seed=1)
pytestmark = pytest.mark.filterwarnings("ignore:The starting lattice has not melted")  # runs this short


def test_a_seed_repeats_a_run_and_another_does_not():
    a, b, c = (cl.monte_carlo(LJ, n=108, density=0.7, sweeps=10, equilibration=10, seed=s) for s in (1, 1, 2))
    assert np.array_equal(a.trajectory.positions, b.trajectory.positions)
    assert a.energy != c.energy


def test_the_step_is_tuned_during_equilibration_only():
    state = dict(n=108, density=0.7, equilibration=300, seed=1)
    short, long = (cl.monte_carlo(LJ, **state, sweeps=sweeps) for sweeps in (5, 300))
    assert short.step == long.step
    assert 0.25 < long.acceptance < 0.45


@pytest.mark.parametrize(
    "potential, n, dim",
    [(LJ, 200, 3), (LJ, 6000, 3), (LJ, 1500, 2), (OWN, 200, 3), (cl.LennardJones(2, 1.1, 2, "shift"), 99, 2)],
)
def test_reported_series_equal_a_direct_sum(potential, n, dim):
    run = cl.monte_carlo(potential, n=n, density=0.6, temperature=2, dim=dim, every=10, **SHORT)
    energy, virial = cl.energy_and_virial(run.trajectory, potential)
    pressure = 0.6 * (2 + virial / (dim * n)) + potential.tail_pressure(0.6, dim)
    assert run.series["energy"] == pytest.approx(energy / n + potential.tail_energy(0.6, dim), rel=1e-6)
    assert run.series["pressure"] == pytest.approx(pressure, abs=1e-4)


@pytest.mark.parametrize(
    "potential, n, dim, density",
    [
        (HARD, 2000, 3, 0.6),
        (HARD, 700, 2, 0.6),
        (OWN, 1500, 2, 0.6),
        (OWN, 1000, 3, 0.8),
        (OWN, 900, 3, 0.02),
    ],
)
def test_cells_give_the_same_chain_as_all_partners(potential, n, dim, density, monkeypatch):
    state = dict(n=n, density=density, dim=dim, sweeps=4, equilibration=4, seed=1)
    grids, choose = [], Chain._grid
    monkeypatch.setattr(Chain, "_grid", lambda *args: grids.append(choose(*args)) or grids[-1])
    with_cells = cl.monte_carlo(potential, **state)
    monkeypatch.setattr(Chain, "_grid", lambda self, n: (None, n))
    plain = cl.monte_carlo(potential, **state)
    assert grids[0][0].cells.prod() > 1
    assert np.array_equal(plain.trajectory.positions, with_cells.trajectory.positions)
    assert with_cells.series["pressure"] == pytest.approx(plain.series["pressure"], rel=1e-9)


@given(st.integers(0, 2**32 - 1), st.sampled_from([2, 3]), st.sampled_from([0.05, 0.4, 2.5]), st.booleans())
def test_cells_miss_no_partner_in_any_box_with_any_step_or_crowding(seed, dim, step, crowded):
    rng = np.random.default_rng(seed)
    edges, well = rng.uniform(5.01, 14, dim), cl.PairPotential(lambda r: -((1 - r / 2.5) ** 2), 2.5)
    fractions = rng.uniform(0, 0.15 if crowded else 1, (150, dim))
    chains = []
    for search in (0, np.inf):
        with mock.patch.dict(SEARCH, {dim: search}):
            chains.append(Chain(well, fractions, edges, 20 if crowded else 0.3, np.random.default_rng(seed)))
        chains[-1].step = step
        chains[-1].advance(3, 20 if crowded else 0.3)
    cells, plain = chains
    assert cells._search is not None and plain._search is None
    assert np.array_equal(cells.points, plain.points)
    assert cells.measure(cells.points[None]) == pytest.approx(plain.measure(plain.points[None]))


def test_a_cell_that_fills_up_says_so_before_it_overflows():
    points = np.full((3, 200), -1, dtype=np.int32)  # all in the last cell
    grid = cell_blocks.empty_grid(np.full(3, 4), np.full(3, 2.0**-32), 200)
    cell_blocks.fill(grid, points)
    refills = 0
    for i in range(200):
        cell_blocks.toggle(grid, i)
        points[:, i] = 2**30 + i
        if cell_blocks.put(grid, i, *points[:, i]):
            cell_blocks.fill(grid, points)
            refills += 1
    near = np.empty((3, 208), dtype=np.int32)
    assert cell_blocks.gather(grid, *points[:, 0], 0.1, near) == 200 and refills > 1
    assert np.array_equal(np.sort(near[:, :200]), points)


def test_a_python_function_samples_like_the_built_in_potential():
    a, b = (cl.monte_carlo(u, n=108, density=0.7, temperature=1.5, sweeps=3000, seed=1) for u in (LJ, OWN))
    for gap in (a.energy - b.energy, a.pressure - b.pressure):
        assert abs(gap.value) < 3 * gap.error


@pytest.mark.parametrize(
    "n, density, dim",
    [(256, 1.4, 3), (300, 1.1, 3), (101, 0.94, 3), (50, 0.9, 3), (224, 1.1, 2), (209, 1.0, 2), (77, 0.9, 2)],
)
@pytest.mark.filterwarnings("ignore:Fewer than 1%")
def test_dense_hard_spheres_never_overlap(n, density, dim):
    frames = cl.monte_carlo(HARD, n=n, density=density, dim=dim, **SHORT).trajectory
    assert (frames.n, frames.density) == (n, pytest.approx(density))
    assert not cl.energy_and_virial(frames, HARD)[0].any()


def test_a_crystal_stays_a_crystal_in_its_own_box():
    start = cl.lattice("hcp", (6, 4, 4))
    run = cl.monte_carlo(LJ, start=start, density=1.05, temperature=0.3, **SHORT)
    assert run.trajectory.box[0] == pytest.approx(start.box[0] * (2**0.5 / 1.05) ** (1 / 3))
    assert cl.rdf(run.trajectory).coordination(1.35) == pytest.approx(12, abs=0.05)


def test_a_start_keeps_its_species():
    crystal = cl.lattice("fcc", 4, density=1)
    start = cl.Trajectory(crystal.positions, crystal.box, species=["A", "B"] * 128)
    assert cl.monte_carlo(LJ, start=start, **SHORT).trajectory.select("B").n == 128


def test_a_jammed_run_says_so():
    with pytest.warns(UserWarning, match="Fewer than 1%"):
        cl.monte_carlo(HARD, start=cl.lattice("sc", 4, density=0.9999), **SHORT)


def test_a_long_run_comes_up_for_air_and_can_be_interrupted():
    def interrupt(label, fraction):
        if label == "Sampling":
            assert fraction < 0.01
            raise KeyboardInterrupt

    for every in (None, 10**6):
        with reporting_to(interrupt), pytest.raises(KeyboardInterrupt):
            cl.monte_carlo(LJ, n=256, density=0.8, sweeps=10**6, equilibration=0, every=every)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (dict(temperature=-1), "temperature must be positive"),
        (dict(density=0), "density must be positive"),
        (dict(density=np.nan), "density must be a finite"),
        (dict(density=1000), "far beyond"),
        (dict(potential=HARD, density=1.5), "close-packed at 1.4142"),
        (dict(potential=HARD, density=1.2, dim=2), "close-packed at 1.1547"),
        (dict(potential=HARD, density=1.41, n=257), "without overlap"),
        (dict(potential=lambda r: r), "PairPotential"),
        (dict(n=32), "past half the box.*n = 10[01]"),
        (dict(n=2.5), "whole number"),
        (dict(n=None), "Give n and density"),
        (dict(dim=2, start=cl.lattice("fcc", 4)), "three-dimensional"),
        (dict(dim=4), "dim must be"),
        (dict(sweeps=0), "sweeps must be"),
        (dict(seed=-1), "seed must be"),
        (dict(every=11), "no frame"),
        (dict(sweeps=10**7, every=1), "GB"),
        (dict(start=cl.lattice("fcc", 5)), "start has 500"),
        (dict(potential=HARD, start=cl.ideal_gas(n=256, density=0.5, seed=1)), "overlap"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        cl.monte_carlo(**{"potential": LJ, "n": 256, "density": 0.8, "sweeps": 10, **arguments})


def test_a_cold_crystal_with_no_pair_at_the_cutoff_has_no_impulsive_pressure():
    lj, crystal = cl.LennardJones(truncation="cut"), cl.lattice("fcc", 4, density=1.253)
    run = cl.monte_carlo(lj, start=crystal, temperature=0.0225, sweeps=1000, every=10, seed=1)
    assert cl.rdf(run.trajectory, bins=[2.495, 2.5]).counts[0] == 0
    direct = 1.253 * (0.0225 + cl.energy_and_virial(run.trajectory, lj)[1].mean() / (3 * 256))
    assert abs(run.pressure.value - direct) < 2 * run.pressure.error < 0.01
