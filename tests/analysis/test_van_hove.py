import numpy as np
import pytest
from scipy.stats import chi

import corrlab as cl

D, DT = 0.5, 0.02


def brownian(dim, frames=1500, n=100):
    rng = np.random.default_rng(dim)
    steps = rng.normal(0, np.sqrt(2 * D * DT), (frames, n, dim))
    return cl.Trajectory(rng.uniform(0, 6, (n, dim)) + steps.cumsum(axis=0), 6, dt=DT).wrapped()


def scatter(values, expected, errors):
    return np.sqrt(np.mean(((values - expected) / errors) ** 2))


@pytest.mark.parametrize("dim", [2, 3])
def test_brownian_particles_spread_as_a_gaussian_among_uniform_neighbours(dim):
    g = cl.van_hove(brownian(dim), [0.2, 0.6], bins=np.linspace(0.1, 1.3, 13))
    shells = np.diff(g.edges**dim) * (np.pi if dim == 2 else 4 * np.pi / 3)
    expected = np.diff(chi.cdf(g.edges / np.sqrt(2 * D * g.t[:, None]), dim)) / shells
    assert 0.5 < scatter(g.self_part, expected, g.self_error) < 1.6
    assert scatter(g.distinct_part, 99 / 6**dim, g.distinct_error) < 2


def test_distinct_part_matches_brute_force_and_starts_as_rho_g():
    frames = brownian(3, frames=12, n=30)
    g, x = cl.van_hove(frames, [0, 5.2 * DT], bins=20), frames.positions
    assert g.t == pytest.approx([0, 5 * DT])
    assert g.distinct_part[0] == pytest.approx(frames.density * cl.rdf(frames, bins=20).g)
    r = np.linalg.norm(cl.minimum_image(x[5:, :, None] - x[:-5, None], 6), axis=-1)[
        :, ~np.eye(30, dtype=bool)
    ]
    shells = np.diff(g.edges**3) * 4 * np.pi / 3
    assert g.distinct_part[1] == pytest.approx(np.histogram(r, g.edges)[0] / (7 * 30 * shells))
    assert g.self_part @ shells == pytest.approx([1, 1])


def test_intermediate_scattering_matches_brute_force():
    frames = brownian(3, frames=20, n=10)
    f = cl.intermediate_scattering(frames, 1.0)
    waves = np.exp(-2j * np.pi / 6 * frames.positions)  # the three shortest vectors lie along the axes
    rho = waves.sum(axis=1)
    assert f.k == pytest.approx([2 * np.pi / 6])
    for lag in range(len(f.t)):
        assert f.total[0, lag] == pytest.approx((rho[lag:] * rho[: 20 - lag].conj()).real.mean() / 10)
        assert f.self_part[0, lag] == pytest.approx((waves[lag:] * waves[: 20 - lag].conj()).real.mean())


@pytest.mark.parametrize("dim", [2, 3])
def test_brownian_density_waves_decay_exponentially(dim):
    f = cl.intermediate_scattering(brownian(dim), [2.1, 3.2, 5.2], t_max=0.4)
    expected = np.exp(-D * f.k[:, None] ** 2 * f.t)
    assert scatter(f.self_part[:, 1:], expected[:, 1:], f.self_error[:, 1:]) < 2
    assert scatter(f.total, expected, f.error) < 2


def test_the_brownian_spectrum_is_a_lorentzian_whose_area_is_s_of_k():
    frames = brownian(3)
    s = cl.dynamic_structure_factor(frames, 3.2)
    rate, near = D * s.k[0] ** 2, np.abs(s.omega) < 15
    # The window smooths the line a little: by about 2% at its top.
    assert s.self_part[0, near] == pytest.approx(rate / np.pi / (rate**2 + s.omega[near] ** 2), rel=0.08)
    assert np.trapezoid(s.self_part, s.omega) == pytest.approx([1])
    static = cl.structure_factor(frames, k_max=3.2, bins=[3.1, 3.2])
    assert np.trapezoid(s.total, s.omega) == pytest.approx(static.s)


def test_a_travelling_wave_gives_lines_at_its_frequency():
    t, x = 0.1 * np.arange(600)[:, None], np.arange(40) / 4
    positions = np.stack([x + 0.05 * np.sin(2 * np.pi * x / 10 - 3 * t), 0 * x + 0 * t], axis=-1)
    s = cl.dynamic_structure_factor(cl.Trajectory(positions, [10, 1], dt=0.1), 0.63, t_max=20)
    assert abs(s.omega[s.total[0].argmax()]) == pytest.approx(3, abs=0.03)


SHORT = brownian(3, frames=5, n=4)
BREATHING = cl.Trajectory(SHORT.positions, np.arange(6, 11)[:, None, None] * np.eye(3), dt=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cl.van_hove(SHORT, [1]), "between 0 and 0.08"),
        (lambda: cl.van_hove(SHORT, []), "times"),
        (lambda: cl.van_hove(SHORT, 0, r_max=4), "largest valid range is 3"),
        (lambda: cl.van_hove(cl.lattice("sc", 3), 0), "dt="),
        (lambda: cl.intermediate_scattering(SHORT, 0.1), "1.047"),
        (lambda: cl.intermediate_scattering(SHORT, 1e6), "too many"),
        (lambda: cl.intermediate_scattering(SHORT[0], 2), "2 frames"),
        (lambda: cl.dynamic_structure_factor(SHORT, -1), "positive"),
        (lambda: cl.dynamic_structure_factor(BREATHING, 2), "constant volume"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
