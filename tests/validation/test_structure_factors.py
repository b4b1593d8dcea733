import numpy as np
import pytest

import corrlab as cl


def test_yarnells_structure_factor_gives_his_pair_distribution(reference):
    k, s = np.loadtxt(reference / "experiment/yarnell.sq").T
    r, g = np.loadtxt(reference / "experiment/argon_85K_gr.dat").T
    np.testing.assert_allclose(cl.gr_from_sk(k, s, 0.02125, r[r > 3]), g[r > 3], rtol=0, atol=1e-3)


@pytest.fixture(scope="module")
def spheres():
    return cl.monte_carlo(cl.HardSphere(), n=500, density=0.4, sweeps=20_000, every=10, seed=1).trajectory


def test_three_routes_to_the_compressibility_of_hard_spheres(spheres):
    theory = cl.carnahan_starling(0.4)
    activity = 0.4 * np.exp(theory.excess_chemical_potential)
    run = cl.grand_canonical(cl.HardSphere(), activity=activity, volume=343, sweeps=150_000, seed=1)
    small = cl.structure_factor(spheres, k_max=1.7)
    fit, covariance = np.polyfit(small.k**2, small.s, 1, w=1 / small.error, cov="unscaled")
    assert run.density.value == pytest.approx(0.4, abs=4 * run.density.error)
    assert run.pressure.value == pytest.approx(theory.pressure, abs=4 * run.pressure.error)
    assert run.s0.value == pytest.approx(theory.s0, abs=3 * run.s0.error)
    assert fit[1] == pytest.approx(theory.s0, abs=3 * covariance[1, 1] ** 0.5)
    assert max(run.s0.error, covariance[1, 1] ** 0.5) < 0.025 * theory.s0


def transformed(trajectory, r_max, s0, edges):
    """The transform of g(r), averaged over the same wave vectors as the direct sum."""
    g = cl.rdf(trajectory, r_max=r_max, bins=round(r_max / 0.02))
    k = cl.diffraction_pattern(trajectory[0], k_max=edges[-1]).k
    lengths, counts = np.unique(k.round(9), return_counts=True)
    s = cl.sk_from_gr(g.r, g.g / (1 - s0 / trajectory.n), g.density, lengths, dim=trajectory.dim)
    return np.histogram(lengths, edges, weights=counts * s)[0] / np.histogram(k, edges)[0]


def test_direct_sum_agrees_with_the_transform_in_three_dimensions(spheres):
    edges = np.linspace(1, 13, 41)
    direct = cl.structure_factor(spheres, k_max=13, bins=edges)
    misses = (direct.s - transformed(spheres, 5.3, cl.carnahan_starling(0.4).s0, edges)) / direct.error
    assert np.abs(misses).max() < 3 and direct.error.max() < 0.005


def test_direct_sum_agrees_with_the_transform_in_two_dimensions():
    discs = cl.monte_carlo(
        cl.HardSphere(), n=200, density=0.4, dim=2, sweeps=20_000, every=10, seed=2
    ).trajectory
    edges, eta = np.linspace(1, 13, 41), 0.1 * np.pi
    direct = cl.structure_factor(discs, k_max=13, bins=edges)
    s0 = (1 - eta) ** 3 / (1 + eta)  # scaled-particle theory, ample for a correction of order 1/N
    misses = (direct.s - transformed(discs, 11, s0, edges)) / direct.error
    assert np.abs(misses).max() < 3 and direct.error.max() < 0.015


def test_percus_yevick_is_within_a_few_percent_at_this_density(spheres):
    direct = cl.structure_factor(spheres[::4], k_max=13, bins=np.linspace(2, 13, 45))
    np.testing.assert_allclose(direct.s, cl.percus_yevick(0.4).s(direct.k), atol=0.03)
