import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab.analysis import wave_vectors as module
from corrlab.analysis.wave_vectors import wave_vectors

BOXES = {
    "cube": np.eye(3) * 5,
    "brick": np.diag([3.0, 4.5, 7.0]),
    "triclinic": np.array([[4.0, 0, 0], [1.3, 5, 0], [-0.9, 1.7, 4.4]]),
    "sheared": np.array([[4.0, 0, 0], [9.0, 4, 0], [-5, 6.5, -4]]),
    "rectangle": np.diag([6.0, 9.0]),
    "oblique": np.array([[6.0, 1], [8.0, 7]]),
}


def all_vectors(box, k_max):
    n = np.array(list(itertools.product(range(-12, 13), repeat=len(box))))
    vectors = 2 * np.pi * np.linalg.solve(box, n.T).T
    k = np.linalg.norm(vectors, axis=1)
    keep = (k > 0) & (k <= k_max)
    assert np.abs(n[keep]).max() < 12
    return vectors[keep], k[keep]


def pair_sum(positions, vectors, b):
    separations = positions[:, None] - positions
    return np.einsum("i,j,ijm->m", b, b, np.cos(separations @ vectors.T))


def scattered(box, frames, n, seed=1):
    return cl.Trajectory(np.random.default_rng(seed).uniform(-20, 20, (frames, n, len(box))), box)


@pytest.mark.parametrize("box", BOXES.values(), ids=BOXES)
def test_shells_equal_the_double_sum_over_pairs(box):
    sample, edges = scattered(box, 3, 23), np.linspace(0, 5, 12)
    vectors, k = all_vectors(box, 5)
    exact = np.mean([pair_sum(x, vectors, np.ones(23)) / 23 for x in sample.positions], axis=0)
    counts = np.histogram(k, edges)[0]
    used = counts > 0
    result = cl.structure_factor(sample, k_max=5, bins=edges)
    np.testing.assert_array_equal(result.counts, counts[used])
    np.testing.assert_allclose(result.s, np.histogram(k, edges, weights=exact)[0][used] / counts[used], 1e-11)
    np.testing.assert_allclose(result.k, np.histogram(k, edges, weights=k)[0][used] / counts[used])


@pytest.mark.parametrize("box", BOXES.values(), ids=BOXES)
def test_pattern_equals_the_double_sum_in_both_normalisations(box):
    sample, b = scattered(box, 1, 17), np.random.default_rng(2).normal(1, 2, 17)
    pattern = cl.diffraction_pattern(sample, k_max=4, weights=b)
    assert len(np.unique(pattern.vectors.round(8), axis=0)) == len(all_vectors(box, 4)[0]) == len(pattern.s)
    intensity = pair_sum(sample.positions[0], pattern.vectors, b)
    np.testing.assert_allclose(pattern.s, intensity / (b @ b), atol=1e-11)
    other = cl.diffraction_pattern(sample, k_max=4, weights=b, norm="faber-ziman")
    np.testing.assert_allclose(other.s, 1 + 17 * (intensity - b @ b) / b.sum() ** 2, atol=1e-10)
    assert (pattern.norm, other.norm) == ("ashcroft-langreth", "faber-ziman")
    assert np.isnan(pattern.error).all()


@pytest.mark.parametrize("frames", [1, 7])
def test_amplitudes_keep_their_phase_however_the_work_is_split(frames, monkeypatch):
    sample = scattered(BOXES["triclinic"], frames, 1300)
    waves = wave_vectors(sample.box[0], 17, k_min=3)
    whole = waves.amplitudes(sample.positions)
    exact = np.exp(-1j * sample.positions[-1] @ waves.vectors[::9].T).sum(axis=0)
    np.testing.assert_allclose(whole[-1, ::9], exact, atol=1e-9)
    np.testing.assert_allclose(waves[::9].amplitudes(sample.positions)[-1], exact, atol=1e-9)
    monkeypatch.setattr(module, "thread_count", lambda: 3)
    monkeypatch.setattr(module, "WAVE_TIME", 1)
    monkeypatch.setattr(module, "WAVES_PER_PIECE", 1000)
    np.testing.assert_array_equal(waves.amplitudes(sample.positions), whole)


def test_each_frame_of_a_changing_box_uses_its_own_wave_vectors():
    stack = np.array([BOXES["triclinic"], BOXES["cube"], 1.3 * BOXES["brick"]])
    sample = cl.Trajectory(np.random.default_rng(3).uniform(0, 5, (3, 11, 3)), stack)
    edges, top, bottom = np.linspace(1.1, 4, 6), 0, 0
    for x, box in zip(sample.positions, stack, strict=True):
        vectors, k = all_vectors(box, 4)
        top += np.histogram(k, edges, weights=pair_sum(x, vectors, np.ones(11)) / 11)[0]
        bottom += np.histogram(k, edges)[0]
    np.testing.assert_allclose(cl.structure_factor(sample, k_max=4, bins=edges).s, top / bottom)


def test_a_bragg_spot_is_followed_as_the_box_breathes():
    crystal, scale = cl.lattice("square", 4), np.array([0.97, 1.0, 1.03])[:, None, None]
    pattern = cl.diffraction_pattern(cl.Trajectory(crystal.positions * scale, crystal.box * scale), k_max=7)
    np.testing.assert_allclose(pattern.s, np.where(np.isclose(pattern.k, 2 * np.pi), 16, 0), atol=1e-10)


def test_fcc_reflects_where_the_indices_are_all_even_or_all_odd():
    pattern = cl.diffraction_pattern(cl.lattice("fcc", 3, density=4), k_max=2 * np.pi * 4)
    hkl = pattern.vectors / (2 * np.pi)
    allowed = np.isclose(hkl, hkl.round()).all(axis=1) & (np.ptp(hkl.round() % 2, axis=1) == 0)
    assert allowed.sum() == 8 + 6 + 12 + 24 + 8 + 6
    np.testing.assert_allclose(pattern.s, 108 * allowed, atol=1e-9)


@pytest.mark.parametrize("dim", [2, 3])
def test_ideal_gas_is_flat_with_honest_errors_even_when_frames_repeat(dim):
    gas = cl.ideal_gas(n=60, density=0.5, frames=200, dim=dim, seed=4)
    result = cl.structure_factor(gas, k_max=12)
    assert np.mean(((result.s - 1) / result.error) ** 2) == pytest.approx(
        1, abs=4 * (2 / len(result.k)) ** 0.5
    )
    slow = cl.structure_factor(cl.Trajectory(np.repeat(gas.positions, 5, axis=0), gas.box[0]), k_max=12)
    assert np.mean(slow.error / result.error) == pytest.approx(1, abs=0.1)


@given(st.integers(0, 1000), st.sampled_from(list(BOXES)), st.floats(-1e4, 1e4))
def test_moving_relabelling_and_rotating_change_nothing(seed, name, shift):
    box, rng = BOXES[name], np.random.default_rng(seed)
    sample = scattered(box, 1, 9, seed)
    turn = np.linalg.qr(rng.normal(size=box.shape))[0]
    moved = rng.permutation(sample.positions[0]) + shift + rng.integers(-5, 5, (9, len(box))) @ box
    before = cl.structure_factor(sample, k_max=4)
    after = cl.structure_factor(cl.Trajectory(moved @ turn, box @ turn), k_max=4)
    np.testing.assert_allclose([after.k, after.s], [before.k, before.s], atol=1e-8)


def test_a_shell_on_a_bin_edge_or_on_k_max_stays_whole():
    step = 2 * np.pi / 7.3
    result = cl.structure_factor(scattered(np.eye(2) * 7.3, 1, 5), k_max=5 * step, bins=5)
    assert result.counts.tolist() == [8, 16, 20, 36]


def test_image_of_a_plane():
    sample = scattered(BOXES["brick"], 2, 12)
    x, z, image = cl.diffraction_pattern(sample, k_max=5, plane="xz").image()
    assert image.shape == (len(z), len(x)) == (11, 5)
    exact = np.abs(np.exp(1j * sample.positions @ [x[3], 0, z[2]]).sum(axis=1)) ** 2 / 12
    assert image[2, 3] == pytest.approx(exact.mean())
    assert np.isnan([image[5, 2], image[0, 0]]).all()
    with pytest.raises(ValueError, match="plane="):
        cl.diffraction_pattern(sample, k_max=5).image()
    with pytest.raises(ValueError, match="skewed"):
        cl.diffraction_pattern(scattered(BOXES["oblique"], 1, 3), k_max=5).image()


def test_memory_does_not_grow_with_particles_times_vectors():
    gas = cl.ideal_gas(n=4000, density=0.8, frames=20, seed=5)
    cl.structure_factor(gas[0], k_max=1)
    tracemalloc.start()
    cl.structure_factor(gas, k_max=10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6  # one frame's table of phases would be 2.7 GB


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k_max": 1}, "No wave vector.*1.25664"),
        ({"k_max": 3, "bins": [1.3, 1.7]}, "No wave vector"),
        ({"k_max": 3, "bins": [4, 5]}, "No wave vector"),
        ({"k_max": 500}, "too many wave vectors"),
        ({"k_max": 1e300}, "too many wave vectors"),
        ({"k_max": -1}, "positive"),
        ({"k_max": 3, "bins": 0}, "bins"),
        ({"k_max": 3, "norm": "other"}, "norm"),
        ({"k_max": 3, "weights": [1, 2]}, "each of the 4"),
        ({"k_max": 3, "weights": {"A": 1}}, "no species"),
        ({"k_max": 3, "weights": "neutron"}, "scattering_weights"),
        ({"k_max": 3, "weights": [0, 0, 0, 0]}, "nothing scatters"),
        ({"k_max": 3, "weights": [0.1, 0.2, -0.3, 0], "norm": "faber-ziman"}, "sum to zero.*ashcroft"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        cl.structure_factor(scattered(BOXES["cube"], 1, 4), **options)


def test_hours_of_work_are_refused():
    with pytest.raises(ValueError, match="too many to compute"):
        cl.structure_factor(cl.ideal_gas(n=50_000, density=1, frames=100, seed=6), k_max=14)
