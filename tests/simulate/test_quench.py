import numpy as np
import pytest

import corrlab as cl

SOFT = cl.LennardJones(cutoff=2 ** (1 / 6), truncation="shift")
LJ = cl.LennardJones(truncation="shift")


def crystalline_share(solid):
    return (cl.steinhardt(solid, 6, cutoff=1.27, average=True) > 0.35).mean()


@pytest.fixture(scope="module")
def glass():
    return cl.quench(SOFT, n=2048, density=1.2, temperature=3, dt=0.003, seed=1)


def test_an_instant_quench_makes_a_glass(glass):
    assert crystalline_share(glass.trajectory) < 0.05
    assert cl.diffraction_pattern(glass.trajectory, k_max=9).s.max() < 0.03 * 2048
    g = cl.rdf(glass.trajectory, r_max=2.5, bins=50)
    first = g.r[g.g.argmax()]
    inner, dip, outer = np.interp(first * np.array([1.73, 1.85, 1.97]), g.r, g.g)
    assert dip < min(inner, outer)  # the split second peak of a dense random packing


def test_no_force_is_left_by_a_sum_over_all_pairs(glass):
    pairs = cl.neighbours(glass.trajectory, SOFT.cutoff)
    forces = np.zeros((2048, 3))
    np.add.at(forces, pairs.i, pairs.vectors * (SOFT.derivative(pairs.distances) / pairs.distances)[:, None])
    assert np.abs(forces).max() == pytest.approx(glass.force, abs=1e-8)
    assert glass.force < 1e-3
    assert SOFT(pairs.distances).sum() / 2 / 2048 == pytest.approx(glass.energy)


def test_slow_cooling_grows_crystallites(glass):
    solid = cl.quench(SOFT, glass.cooling, temperature=2.2, steps=24_000, dt=0.008, seed=1)
    assert crystalline_share(solid.trajectory) > 0.4
    assert cl.quench(SOFT, cl.lattice("fcc", 4, density=1.2)).energy - 1e-9 < solid.energy < glass.energy
    assert len(solid.cooling) == 51
    np.testing.assert_allclose(solid.series["temperature"][1:], np.linspace(2.178, 0.022, 50), atol=0.3)


def test_in_two_dimensions_a_pure_liquid_gives_grains_and_a_mixture_a_glass():
    grains = cl.quench(LJ, n=2000, density=0.93, dim=2, temperature=3, steps=500, seed=2).trajectory
    psi = cl.bond_order(grains, 6, cutoff=1.45)
    assert np.abs(psi).mean() > 0.9 and abs(psi.mean()) < 0.6
    mixture = cl.LennardJonesMixture(
        {"A": 65, "B": 35}, epsilon=[[1, 1.5], [1.5, 0.5]], sigma=[[1, 0.8], [0.8, 0.88]]
    )
    glass = cl.quench(mixture, n=600, density=1.2, dim=2, temperature=3, steps=500, seed=2).trajectory
    assert np.abs(cl.bond_order(glass, 6, cutoff=1.45)).mean() < 0.6
    assert (glass.species == "B").sum() == 210


@pytest.mark.parametrize(("epsilon", "sigma"), [(1, 1), (1e-3, 3.4)])
def test_a_shaken_crystal_falls_back_onto_its_lattice(epsilon, sigma):
    potential = cl.LennardJones(epsilon, sigma, 2.5 * sigma, "shift")
    crystal = cl.lattice("fcc", 4, density=1 / sigma**3)
    shaken = crystal.positions + np.random.default_rng(3).normal(0, 0.05 * sigma, (256, 3))
    solid = cl.quench(potential, cl.Trajectory(shaken, crystal.box))
    assert np.ptp(solid.trajectory.positions - crystal.positions, axis=1).max() < 1e-4 * sigma


def test_refusals():
    with pytest.raises(ValueError, match="hard core"):
        cl.quench(cl.HardSphere(), n=100, density=0.5)
    with pytest.raises(ValueError, match="n and density"):
        cl.quench(LJ)
    with pytest.raises(ValueError, match="steps"):
        cl.quench(LJ, n=100, density=1, steps=-1)
