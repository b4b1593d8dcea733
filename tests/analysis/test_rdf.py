import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab.analysis import pair_search
from corrlab.analysis.rdf import PairCounter
from corrlab.model.box import largest_range, offsets

SEEDS = st.integers(0, 2**32 - 1)


def on_a_line(*x, dim=3, **labels):
    return cl.Trajectory(np.outer(x, np.eye(dim)[0]), 10, **labels)


def brute_force(trajectory, edges, a, b, labels):
    counts = 0
    for points, box in zip(trajectory.positions, trajectory.box, strict=True):
        r = np.linalg.norm(cl.minimum_image(points[a, None] - points[b], box), axis=-1)
        counts += np.histogram(r[labels[a, None] != labels[b]], edges)[0]
    return counts


def test_n_squared_against_pairs():
    for norm, value in [("density", 17.0523), ("pairs", 34.1046)]:
        g = cl.rdf(on_a_line(1, 2.5), bins=[1, 2], norm=norm)
        assert g.g == pytest.approx([value], abs=5e-5)
        assert g.norm == norm and norm in repr(g) and np.isnan(g.error).all()


def test_overlapping_groups_count_no_self_pair():
    g = cl.rdf(on_a_line(1, 2.5, 4), bins=[1, 2], pair=([0, 1], [0, 1, 2]), norm="pairs")
    assert g.g == pytest.approx([25.5785], abs=5e-5)
    assert g.coordination(1) == 0


def test_whose_neighbours():
    points = 5 + 1.5 * np.array([[0, 0, 0], [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]])
    star = cl.Trajectory(points, 10, species=list("ABBBB"))
    ab, ba = (cl.rdf(star, bins=[1, 2], pair=tuple(pair)) for pair in ["AB", "BA"])
    assert (ab.coordination(2), ba.coordination(2)) == (4, 1)
    assert [*ab.g, *ba.g] == pytest.approx([34.1046] * 2, abs=5e-5)


def test_a_changing_box():
    frames = [[[0.5, 0, 0], [9, 0, 0]], [[0.5, 0, 0], [11, 0, 0]]]
    g = cl.rdf(cl.Trajectory(frames, [10 * np.eye(3), 12 * np.eye(3)]), bins=[1, 2], norm="pairs")
    assert g.coordination(2) == 1
    assert g.g == pytest.approx([43.2059], abs=5e-5)


def test_no_overflow_with_fifty_thousand_particles():
    g = cl.rdf(cl.lattice("sc", 37))
    assert g.coordination(1.1) == 6 and (g.g >= 0).all()
    assert g.coordination(18.5) == pytest.approx(4 / 3 * np.pi * 18.5**3, rel=0.01)


def test_two_dimensions():
    assert cl.rdf(on_a_line(1, 2.5, dim=2), bins=[1, 2], norm="pairs").g == pytest.approx([10.6103], abs=5e-5)


def test_a_lattice_distance_on_an_edge_lands_in_the_bin_above():
    g = cl.rdf(cl.lattice("sc", 7), r_max=3, bins=30)
    assert g.coordination([1, 1.1, 2, 2.1]) == pytest.approx([0, 6, 26, 32])


@given(SEEDS, st.sampled_from([2, 3]), st.booleans(), st.booleans(), st.sampled_from([30, 600]))
def test_counts_equal_brute_force(seed, dim, skewed, partial, n):
    rng = np.random.default_rng(seed)
    box = np.diag(rng.uniform(5, 12, dim)) + skewed * np.tril(rng.uniform(-6, 6, (dim, dim)), -1)
    boxes = box * rng.uniform(1, 1.1, (2 if n < 100 else 1, 1, 1))
    trajectory = cl.Trajectory(rng.uniform(-1e4, 1e4, (len(boxes), n, dim)), boxes)
    reach = largest_range(boxes) * rng.choice([0.15, 0.4, 1])
    edges = np.linspace(rng.choice([0, reach / 3]), reach, 41)
    if rng.random() < 0.3:
        edges = np.sort(rng.choice(edges, 9, replace=False))
    a, b = (rng.choice(n, n * 3 // 4, replace=False) if partial else np.arange(n) for _ in range(2))
    labels = np.arange(n) // rng.integers(1, 4)
    g = cl.rdf(trajectory, bins=edges, pair=(a, b), molecules=labels)
    assert np.array_equal(g.counts, brute_force(trajectory, edges, a, b, labels))


def uneven_edges(rng, kind, distances, reach):
    if kind == "logarithmic":
        return np.geomspace(reach * 10 ** rng.uniform(-9, -0.01), reach, rng.integers(3, 400))
    if kind == "random":
        return np.unique(rng.uniform(0, reach, int(10 ** rng.uniform(0.5, 5))))
    # Edges just either side of pairs, from beyond the rounding of single precision to well within it.
    chosen = rng.choice(distances[distances < 0.999 * reach], 300)
    gaps = reach * 10 ** rng.uniform(-7.3, -4, (2, 300))
    return np.unique(np.abs([chosen - gaps[0], chosen + gaps[1]])[: 2 if kind == "narrow" else 1, :])


@given(
    SEEDS,
    st.sampled_from([2, 3]),
    st.booleans(),
    st.sampled_from(["logarithmic", "random", "narrow", "grazing"]),
)
def test_uneven_bins_hold_the_pairs_of_brute_force(seed, dim, skewed, kind):
    rng = np.random.default_rng(seed)
    box = np.diag(rng.uniform(8, 12, dim)) + skewed * np.tril(rng.uniform(-4, 4, (dim, dim)), -1)
    points, reach = rng.uniform(0, 12, (200, dim)), largest_range(box) * rng.choice([0.5, 1])
    a, b = (np.arange(120), np.arange(120, 200)) if rng.random() < 0.5 else (np.arange(200),) * 2
    r = np.linalg.norm(cl.minimum_image(points[a, None] - points[b], box), axis=-1)[a[:, None] != b]
    edges = uneven_edges(rng, kind, r, reach)
    found = np.append(0, cl.rdf(cl.Trajectory(points, box), bins=edges, pair=(a, b)).counts.cumsum())
    # Coordinates are held to 2⁻³² of the box, so a pair that close to an edge may lie on either side.
    low, high = (np.searchsorted(np.sort(r), edges + shift) for shift in (-4e-8, 1e-8))
    assert (low - high[0] <= found).all() and (found <= high - low[0]).all()


@given(SEEDS, st.sampled_from([("sc", 3), ("square", 2)]))
def test_lattice_distances_on_uneven_edges_land_in_the_bin_above(seed, kind):
    crystal, rng = cl.lattice(kind[0], 9), np.random.default_rng(seed)
    squares = (offsets([4] * kind[1]) ** 2).sum(axis=1)
    chosen = np.sort(rng.choice(np.arange(1, 21), rng.integers(3, 12), replace=False))
    expected = crystal.n * np.histogram(squares + 0.5, chosen)[0]
    assert np.array_equal(cl.rdf(crystal, bins=np.sqrt(chosen)).counts, expected)


@pytest.mark.parametrize("edge", [1e2, 1e4, 1e5])
def test_uneven_bins_in_a_box_far_larger_than_their_range(edge):
    cluster = cl.Trajectory(np.outer([0, 0.25, 0.6, 1.55], [1, 0, 0]), edge)
    assert cl.rdf(cluster, bins=[0.1, 0.3, 0.9, 1, 1.4]).counts.tolist() == [2, 4, 2, 2]


@pytest.mark.parametrize("dim, n, r_max", [(3, 6000, 3.0), (2, 6000, 12.0), (3, 3000, 0.5)])
def test_cells_threads_and_slices_change_no_count(dim, n, r_max, monkeypatch):
    gas = cl.ideal_gas(n=n, density=0.8, dim=dim, seed=1)
    expected = np.histogram(cl.neighbours(gas, r_max).distances, 50, (0, r_max))[0]
    monkeypatch.setattr(pair_search, "PAIR_TIME", 1)
    for threads, piece in [(1, 4e8), (3, 4e8), (2, 1e5)]:
        monkeypatch.setattr(numba, "get_num_threads", lambda threads=threads: threads)
        monkeypatch.setattr(pair_search, "PIECE", piece)
        assert np.array_equal(cl.rdf(gas, r_max=r_max, bins=50).counts, expected)


@given(SEEDS)
def test_rotation_translation_and_relabelling_change_nothing(seed):
    rng = np.random.default_rng(seed)
    gas = cl.ideal_gas(n=60, density=1, seed=seed)
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    moved = cl.Trajectory(rng.permutation(gas.positions[0] + rng.normal(0, 50, 3)) @ turn, gas.box[0] @ turn)
    assert cl.rdf(moved, bins=20).g == pytest.approx(cl.rdf(gas, bins=20).g)


def test_the_three_normalisations_of_an_ideal_gas_with_honest_errors():
    gas = cl.ideal_gas(n=10, density=1, frames=3000, seed=1)
    for norm, level in [("density", 0.9), ("pairs", 1), ("local", 1)]:
        g = cl.rdf(gas, bins=np.linspace(0.2, 1, 201), norm=norm)
        z = (g.g - level) / g.error
        assert abs(z.mean()) < 3 / np.sqrt(200)
        assert np.mean(np.abs(z) < 1) == pytest.approx(0.683, abs=3 * np.sqrt(0.683 * 0.317 / 200))


def test_repeating_frames_does_not_shrink_the_error():
    gas = cl.ideal_gas(n=50, density=1, frames=200, seed=1)
    repeated = cl.Trajectory(gas.positions.repeat(20, axis=0), gas.box[0])
    assert np.mean(cl.rdf(repeated).error[50:] / cl.rdf(gas).error[50:]) == pytest.approx(1, abs=0.1)


def test_streaming_gives_the_same_result():
    gas = cl.ideal_gas(n=20, density=1, frames=1100, seed=1)
    whole = cl.rdf(gas, bins=10)
    counter = PairCounter(whole.edges)
    for start in range(0, 1100, 37):
        counter.add(gas[start : start + 37])
    assert counter.result().g == pytest.approx(whole.g)
    assert counter.result().error == pytest.approx(whole.error)


def test_first_minimum_of_a_liquid_a_lattice_and_a_gas():
    liquid = cl.monte_carlo(cl.LennardJones(), n=256, density=0.8, sweeps=400, seed=1).trajectory
    for bins in [8, 60, 200, 1000, 5000]:
        assert 1.5 < cl.rdf(liquid, bins=bins).first_minimum() < 1.65
        assert 1.4 < cl.rdf(liquid[:1], bins=bins).first_minimum() < 1.75  # one frame finds only the trough
    with pytest.warns(UserWarning, match="inside a shell"):
        cl.rdf(liquid, bins=np.linspace(1.3, 3, 50)).first_minimum()
    assert cl.rdf(cl.lattice("fcc", 4)).first_minimum() == pytest.approx((1 + 2**0.5) / 2, abs=0.02)


@pytest.mark.parametrize("frames, repeats, bins", [(1, 1, 200), (50, 1, 200), (50, 1, 2000), (2, 20, 200)])
def test_noise_seldom_passes_for_a_minimum(frames, repeats, bins):
    found = 0
    for seed in range(20):
        gas = cl.ideal_gas(n=200, density=0.8, frames=frames, seed=seed)
        try:
            cl.rdf(cl.Trajectory(gas.positions.repeat(repeats, 0), gas.box[0]), bins=bins).first_minimum()
            found += 1
        except ValueError as error:
            assert "no minimum" in str(error)
    assert found <= 1


@given(SEEDS, st.sampled_from([1, 7, 200, 1023, 1024, 3000]), st.sampled_from([0, 0.4]), st.booleans())
def test_every_slot_holds_the_pairs_that_brute_force_puts_there(seed, bins, start, even):
    gas, everyone = cl.ideal_gas(n=40, density=1, frames=2, seed=seed), np.arange(40)
    edges = start + np.linspace(0, 1, bins + 1) ** (1 if even else 1.5)
    slots = np.append(0, pair_search.slot_edges(edges))
    running = 80 * cl.rdf(gas, bins=edges).coordination(slots[1:])
    # Within a bin, a pair is placed in single precision.
    low, high = (
        brute_force(gas, np.maximum(slots + shift, 0), everyone, everyone, everyone).cumsum()
        for shift in (-1e-6, 1e-6)
    )
    assert (low - 1e-6 <= running).all() and (running <= high + 1e-6).all()


def test_coordination_inside_a_wide_bin():
    assert cl.rdf(cl.lattice("sc", 8), bins=2).coordination([0.99, 1.01, 1.5]) == pytest.approx([0, 6, 18])


@pytest.mark.parametrize(
    "arguments, message",
    [
        (dict(r_max=1.5), "largest valid range is 1:"),
        (dict(bins=[0, 1.5]), "largest valid range is 1:"),
        (dict(r_max=-1), "r_max must be positive"),
        (dict(bins=0), "bins must be"),
        (dict(bins=[1, 0.5]), "increase"),
        (dict(bins=[0, 0.5], r_max=1), "only one"),
        (dict(pair=("O", "H")), "no species"),
        (dict(pair="OH"), "two species"),
        (dict(pair=([0], [0])), "no pairs"),
        (dict(norm="gromacs"), "'density', 'pairs', 'local'"),
        (dict(molecules=[1, 2]), "label for each"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        cl.rdf(cl.lattice("sc", 2), **arguments)
