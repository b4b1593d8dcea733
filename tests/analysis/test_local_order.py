import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from scipy.special import eval_legendre

import corrlab as cl

TETRAHEDRON = np.array([[0, 0, 0], [1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])


@given(st.integers(0, 10_000), st.integers(0, 12))
def test_steinhardt_obeys_the_addition_theorem(seed, degree):
    bonds = np.random.default_rng(seed).normal(size=(7, 3))
    bonds /= np.linalg.norm(bonds, axis=1, keepdims=True)
    q = cl.steinhardt(cl.Trajectory([[0, 0, 0], *bonds], 10), degree, cutoff=1.1)
    assert q[0, 0] ** 2 == pytest.approx(eval_legendre(degree, bonds @ bonds.T).mean())


def test_a_primitive_cell_gives_the_same_as_a_cubic_one():
    primitive = np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) / np.sqrt(2)
    crystal = cl.Trajectory(np.indices((4, 4, 4)).reshape(3, -1).T @ primitive, 4 * primitive)
    for average in (False, True):
        assert cl.steinhardt(crystal, 6, cutoff=1.2, average=average) == pytest.approx(0.574524, abs=1e-6)


@given(st.integers(0, 10_000))
def test_a_tetrahedron_gives_one_however_it_is_turned_and_wrapped(seed):
    rng = np.random.default_rng(seed)
    points = Rotation.from_quat(rng.normal(size=4)).apply(TETRAHEDRON) + 10 * rng.integers(-3, 3, (5, 3))
    assert cl.tetrahedral_order(cl.Trajectory(points, 10))[0, 0] == pytest.approx(1)


@given(st.integers(0, 10_000))
def test_tetrahedral_order_matches_brute_force_in_a_skewed_cell(seed):
    rng = np.random.default_rng(seed)
    box = 5 * np.eye(3) + np.tril(rng.uniform(-8, 8, (3, 3)), -1)
    points = rng.uniform(-9, 9, (80, 3))
    bonds = cl.minimum_image(points[1:] - points[0], box)
    bonds = bonds[np.argsort(np.linalg.norm(bonds, axis=1))[:4]]
    bonds /= np.linalg.norm(bonds, axis=1, keepdims=True)
    expected = 1 - 3 / 8 * (np.triu(bonds @ bonds.T + 1 / 3, 1) ** 2).sum()
    assert cl.tetrahedral_order(cl.Trajectory(points, box))[0, 0] == pytest.approx(expected)


def test_an_ideal_gas_is_not_tetrahedral_on_average():
    q = cl.average(cl.tetrahedral_order(cl.ideal_gas(n=500, density=1, frames=100, seed=1)).mean(axis=1))
    assert abs(q.value) < 3 * q.error < 0.012


@pytest.mark.parametrize(
    ("kind", "degree", "modulus"), [("square", 4, 1), ("square", 8, 1), ("square", 6, 0), ("hexagonal", 6, 1)]
)
def test_bond_order_of_lattices_and_its_phase(kind, degree, modulus):
    crystal = cl.lattice(kind, 4)
    turn = np.array([[np.cos(0.2), np.sin(0.2)], [-np.sin(0.2), np.cos(0.2)]])
    psi = cl.bond_order(cl.Trajectory(crystal.positions @ turn, crystal.box @ turn), degree, cutoff=1.2)
    np.testing.assert_allclose(psi, modulus * np.exp(0.2j * degree), atol=1e-12)


def test_a_particle_without_neighbours_gets_nan_and_spoils_no_other():
    points = np.array([[0, 0, 0], [1, 0, 0], [5, 5, 5]])
    for average in (False, True):
        q = cl.steinhardt(cl.Trajectory(points, 10), 6, cutoff=1.5, average=average)
        np.testing.assert_allclose(q, [[1, 1, np.nan]])
    psi = cl.bond_order(cl.Trajectory(points[:, :2], 10), 6, cutoff=1.5)
    np.testing.assert_allclose(np.abs(psi), [[1, 1, np.nan]])
    assert np.isnan(cl.steinhardt(cl.Trajectory(points, 10), 6, cutoff=0.5, average=True)).all()
    assert np.isnan(cl.tetrahedral_order(cl.Trajectory(TETRAHEDRON[:4], 10))).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cl.steinhardt(cl.lattice("square", 4), 6, cutoff=1.2), "bond_order"),
        (lambda: cl.bond_order(cl.lattice("sc", 4), 6, cutoff=1.2), "steinhardt"),
        (lambda: cl.tetrahedral_order(cl.lattice("square", 4)), "3D"),
        (lambda: cl.steinhardt(cl.lattice("sc", 4), 2.5, cutoff=1.2), "degree"),
        (lambda: cl.steinhardt(cl.lattice("sc", 4), 6, cutoff=3), "largest valid range is 2"),
        (lambda: cl.steinhardt(cl.Trajectory(np.ones((2, 3)), 5), 6, cutoff=1), "coincides"),
        (lambda: cl.tetrahedral_order(cl.Trajectory(np.ones((5, 3)), 5)), "coincides"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
