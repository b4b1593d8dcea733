import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import eval_legendre

import corrlab as cl
from corrlab.model.box import largest_range


def random_system(seed, dim, n=40):
    rng = np.random.default_rng(seed)
    box = np.diag(rng.uniform(3, 9, dim)) + np.tril(rng.uniform(-6, 6, (dim, dim)), -1) * rng.integers(2)
    trajectory = cl.Trajectory(rng.uniform(-20, 20, (n, dim)), box, species=rng.permutation(n) % 2)
    edges = np.sort(rng.uniform(0, 1, 6))
    edges *= largest_range(box) * rng.choice([1, 0.6]) / edges[-1]
    molecules = rng.integers(15, size=n)
    i, j = np.nonzero(
        (trajectory.species == "0")[:, None] & (trajectory.species == "1") & (molecules[:, None] != molecules)
    )
    vectors = cl.minimum_image(trajectory.positions[0, j] - trajectory.positions[0, i], box)
    return trajectory, {"bins": edges, "pair": ("0", "1"), "molecules": molecules}, i, j, vectors, rng


@given(st.integers(0, 10_000), st.sampled_from([2, 3]))
def test_angular_rdf_matches_brute_force_in_any_cell(seed, dim):
    trajectory, options, i, _, vectors, rng = random_system(seed, dim)
    axis = rng.normal(size=dim)
    result = cl.angular_rdf(trajectory, axis=axis, angles=5, norm="pairs", **options)
    r = np.linalg.norm(vectors, axis=1)
    theta = np.arccos(vectors @ axis / r / np.linalg.norm(axis))
    edges, angles = options["bins"], np.linspace(0, np.pi, 6)
    counts = np.histogram2d(r, theta, [edges, angles])[0]
    slices = 2 * np.pi / 3 * -np.diff(np.cos(angles)) if dim == 3 else np.diff(angles)
    expected = counts * trajectory.volume / len(i) / np.outer(np.diff(edges**dim), slices)
    np.testing.assert_allclose(result.g, expected, rtol=1e-9)


@given(st.integers(0, 10_000), st.sampled_from([2, 3]), st.integers(1, 6))
def test_orientational_correlation_matches_brute_force(seed, dim, degree):
    trajectory, options, i, j, vectors, rng = random_system(seed, dim)
    directions = rng.normal(size=(trajectory.n, dim))
    result = cl.orientational_correlation(trajectory, directions, degree, **options)
    units = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    cosines = (units[i] * units[j]).sum(axis=1)
    terms = eval_legendre(degree, cosines) if dim == 3 else np.cos(degree * np.arccos(cosines))
    r = np.linalg.norm(vectors, axis=1)
    counts, sums = (np.histogram(r, options["bins"], weights=w)[0] for w in (None, terms))
    np.testing.assert_array_equal(result.counts, counts)
    np.testing.assert_allclose(result.values, sums / np.where(counts, counts, np.nan), atol=1e-9)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("norm", ["pairs", "local"])
def test_ideal_gas_is_one_at_every_angle_within_honest_errors(dim, norm):
    gas = cl.ideal_gas(n=200, density=1, frames=300, dim=dim, seed=1)
    result = cl.angular_rdf(gas, axis=np.arange(1, dim + 1), bins=np.linspace(0.5, 2.5, 21), norm=norm)
    z = (result.g - 1) / result.error
    assert np.abs(z).max() < 4.5
    assert z.std() == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("norm", ["density", "pairs"])
def test_average_over_angles_is_the_rdf_in_a_changing_box(norm):
    rng = np.random.default_rng(2)
    boxes = rng.uniform(5, 6, (300, 3, 1)) * np.eye(3)
    trajectory = cl.Trajectory(rng.random((300, 30, 3)) @ boxes, boxes)
    result = cl.angular_rdf(trajectory, bins=10, norm=norm)
    np.testing.assert_allclose(result.g @ result.weights, cl.rdf(trajectory, bins=10, norm=norm).g, rtol=1e-3)


def test_simple_cubic_neighbours_lie_on_the_poles_and_the_equator():
    crystal = cl.lattice("sc", 12)
    result = cl.angular_rdf(crystal, bins=[1.0, 1.2], angles=5)
    shell = 4 * np.pi / 3 * (1.2**3 - 1)
    np.testing.assert_allclose(result.g[0] * result.weights * shell, [1, 0, 4, 0, 1])


def test_local_norm_averages_to_one_in_each_cone_and_is_nan_in_an_empty_one():
    result = cl.angular_rdf(cl.lattice("sc", 4), r_max=1.2, bins=6, angles=5, norm="local")
    means = np.diff(result.edges**3) @ result.g / 1.2**3
    np.testing.assert_allclose(means, [1, np.nan, 1, np.nan, 1])


def test_the_angle_runs_from_the_first_group_to_the_second():
    trajectory = cl.Trajectory([[0, 0, 0], [0, 0, 1.5]], 10, species=["A", "B"])
    up, down = (cl.angular_rdf(trajectory, pair=tuple(p), bins=[1, 2], angles=2).g[0] for p in ("AB", "BA"))
    assert up == pytest.approx([2 * 34.1046, 0], rel=1e-5)
    assert down == pytest.approx(up[::-1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"axis": (0, 0, 0)}, "zero vector"),
        ({"axis": (0, 1)}, "3 components"),
        ({"axis": "w"}, "'x', 'y', 'z'"),
        ({"pair": ("O", "Na")}, "Unknown species 'Na'"),
        ({"pair": ("O", "O")}, "no pairs"),
        ({"r_max": 6}, "largest valid range is 5"),
        ({"angles": 0}, "angles"),
        ({"angles": 10**9}, "fewer bins or angles"),
        ({"norm": "box"}, "norm"),
        ({"molecules": [0]}, "molecules"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        cl.angular_rdf(cl.Trajectory(np.eye(3), 10, species=["O", "H", "H"]), **options)


def test_directions_must_match_the_particles():
    with pytest.raises(ValueError, match="one direction for each particle"):
        cl.orientational_correlation(cl.lattice("sc", 3), np.ones((9, 3)))
