"""A field of view cut from a larger periodic system must give that system's answers, or say why not."""

import pickle

import numpy as np
import pytest

import corrlab as cl
from corrlab.analysis.open_boundaries import visible_share

pytestmark = pytest.mark.filterwarnings("error")


def view(positions, box, **more):
    return cl.Trajectory(positions, box, periodic=False, **more)


@pytest.mark.parametrize("sides", [(6, 10), (6, 7, 11)])
def test_the_visible_share_is_that_of_random_steps(sides):
    rng, dim, n = np.random.default_rng(1), len(sides), 200_000
    steps = rng.normal(size=(n, dim))
    ends = rng.uniform(0, sides, (n, dim)) + 3 * steps / np.linalg.norm(steps, axis=1)[:, None]
    share = ((ends > 0) & (ends < sides)).all(axis=1).mean()
    assert visible_share(np.diag(sides), np.array([2.999, 3.001]))[1] == pytest.approx(share, abs=2 / n**0.5)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_window_on_a_crystal_has_its_empty_core_and_its_neighbours(dim):
    rng, edge = np.random.default_rng(2), 6
    sites = np.indices([edge] * dim).reshape(dim, -1).T
    crystal = view(100 + sites + rng.uniform(0, 1, (20, 1, dim)), edge)
    g = cl.rdf(crystal, r_max=1.2, bins=12)
    assert not g.g[:9].any()
    # A crystal's pairs lie along the axes, where 5 in 6 are in view. The correction is for all directions.
    share = visible_share(np.eye(dim) * edge, np.array([0.999, 1.001]))[1]
    assert g.coordination(1.2) == pytest.approx(2 * dim * (5 / 6) / share, rel=0.02)


def test_a_window_on_a_fluid_has_the_g_of_the_whole():
    # Dimers of length 1 at random: g is 1, and one partner more at r = 1.
    rng, frames, n, sides = np.random.default_rng(3), 400, 60, np.array([6.0, 9.0])
    centres, turns = rng.uniform(-2, 11, (frames, 160, 2)), rng.uniform(0, 2 * np.pi, (frames, 160, 1))
    bonds = np.concatenate([np.cos(turns), np.sin(turns)], axis=2)
    points = np.concatenate([centres, centres + bonds], axis=1)
    seen = [frame[((frame > 0) & (frame < sides)).all(axis=1)] for frame in points]
    thinned = [rng.permutation(frame)[:n] for frame in seen]
    kept = np.mean([(n - 1) / (len(frame) - 1) for frame in seen])
    g = cl.rdf(view(thinned, sides), bins=[0, 0.5, 0.99, 1.01, 2, 3], norm="pairs")
    others = np.delete(np.arange(5), 2)
    assert (np.abs(g.g - 1)[others] < 4 * g.error[others] + 0.02).all()
    background = g.density * np.pi * (1.01**2 - 0.99**2)
    assert g.coordination(1.01) - g.coordination(0.99) - background == pytest.approx(kept, rel=0.03)


def test_van_hove_at_no_lag_is_the_density_times_g():
    gas = view(np.random.default_rng(4).uniform(0, 8, (3, 80, 2)), 8, dt=1)
    g, van_hove = cl.rdf(gas, bins=8), cl.van_hove(gas, [0], bins=8, remove_drift=False)
    assert van_hove.distinct_part[0] == pytest.approx(g.density * g.g)


def test_long_steps_are_not_taken_for_jumps_across_the_box():
    paths = view([[[1, 1], [2, 5]], [[9, 1], [2, 5]], [[1, 1], [2, 5]]], 10)
    assert cl.msd(paths, t_max=1, remove_drift=False).values[1] == pytest.approx(32)
    assert np.array_equal(cl.unwrap(paths).positions, paths.positions)


def test_the_flag_travels():
    whole = view(np.random.default_rng(5).uniform(20, 30, (4, 6, 2)), 10, masses=np.ones(6))
    made = [
        whole[1:],
        whole.select([0, 1]),
        whole.wrapped(),
        cl.unwrap(whole),
        pickle.loads(pickle.dumps(whole)),
    ]
    made.append(cl.centres_of_mass(whole, molecules=np.arange(6)))
    assert all(not t.periodic and "open boundaries" in repr(t) and t.positions.min() >= 20 for t in made)


def test_no_neighbour_lies_across_the_box():
    with pytest.warns(UserWarning, match="open boundaries.*lacks the neighbours"):
        found = cl.neighbours(view([[0.1, 5], [9.9, 5], [9.9, 5.5]], 10), 1)
    assert found.counts.tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    "analyse",
    [
        lambda t: cl.structure_factor(t, k_max=3),
        lambda t: cl.diffraction_pattern(t, k_max=3),
        lambda t: cl.partial_structure_factors(t, k_max=3),
        lambda t: cl.intermediate_scattering(t, 2 * np.pi / 8, remove_drift=False),
        lambda t: cl.steinhardt(t, 6, cutoff=3),
        lambda t: cl.tetrahedral_order(t),
        lambda t: cl.energy_and_virial(t, cl.LennardJones()),
        lambda t: cl.orientational_correlation(t, np.ones(t.positions.shape)),
    ],
)
def test_what_the_edges_affect_says_so(analyse):
    gas = view(np.random.default_rng(6).uniform(0, 8, (3, 40, 3)), 8, dt=1, species=["A", "B"] * 20)
    with pytest.warns(UserWarning, match="open boundaries"):
        analyse(gas)


def test_a_field_of_view_is_a_rectangle():
    with pytest.raises(ValueError, match="field of view"):
        view([[0, 0]], [[5, 0], [1, 5]])
