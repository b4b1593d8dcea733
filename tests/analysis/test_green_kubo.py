import warnings

import numpy as np
import pytest
from analysis.signals import assert_covers, ornstein_uhlenbeck
from hypothesis import given
from hypothesis import strategies as st
from IPython.lib.pretty import pretty
from scipy import constants
from scipy.spatial.transform import Rotation

import corrlab as cl

STATE = {"dt": 0.1, "volume": 8, "temperature": 2}
TENSOR = ornstein_uhlenbeck(40_000, 0.1, 1, (3, 3))
VECTOR = TENSOR[:, 0]


def test_ornstein_uhlenbeck_gives_its_running_integral_and_plateau():
    found = cl.green_kubo(ornstein_uhlenbeck(1_000_000, 0.05, 1), dt=0.05, prefactor=3)
    running = found.running
    assert (np.abs(running.values - 3 * (1 - np.exp(-running.t))) <= 3 * running.error).all()
    assert found.correlation.values[0] == pytest.approx(3, abs=3 * found.correlation.error[0])
    assert abs(found.value - 3) < 3 * found.error
    assert found.error / 3 == pytest.approx(2 * np.sqrt(np.mean(found.window) / 50_000), rel=3 / np.sqrt(30))
    assert found.problem == "" and found.window[1] == pytest.approx(1.5 * found.window[0])


@pytest.mark.filterwarnings("ignore:A rough figure")
def test_errors_cover_the_truth_as_often_as_they_should():
    runs = [cl.green_kubo(ornstein_uhlenbeck(25_000, 0.2, seed), dt=0.2) for seed in range(500)]
    exact = 0.1 / np.tanh(0.1)  # the trapezium sum of exp(−t)
    assert_covers([(run.value - exact) / run.error for run in runs])
    values = np.array([run.value for run in runs])
    assert abs(values.mean() - exact) < 3 * values.std() / np.sqrt(len(runs))


def test_a_weak_slow_tail_is_not_cut_off():
    """The tail starts at 5% of the correlation, and holds half of the integral."""
    flux = ornstein_uhlenbeck(10**6, 0.25, 1) + np.sqrt(0.05) * ornstein_uhlenbeck(10**6, 0.25 / 20, 2)
    found = cl.green_kubo(flux, dt=0.25)
    assert abs(found.value - 2.005) < 3 * found.error < 0.3


def test_an_oscillating_correlation_is_followed_past_its_zeros():
    x, phase = ornstein_uhlenbeck(400_000, 0.05, 1, (2,)), 3 * 0.05 * np.arange(400_000)
    found = cl.green_kubo(x[:, 0] * np.cos(phase) + x[:, 1] * np.sin(phase), dt=0.05)
    assert abs(found.value - 1 / (1 + 3**2)) < 3 * found.error < 0.03


@pytest.mark.parametrize("length", [1, 10, 100, 200, 400])
def test_a_short_run_never_gives_a_confident_number(length):
    for seed in range(40):
        with pytest.warns(UserWarning, match="Run for longer"):
            found = cl.green_kubo(ornstein_uhlenbeck(10 * length, 0.1, seed), dt=0.1)
        assert "Run for longer" in pretty(found)
        if length <= 200:
            assert np.isnan([found.value, found.error]).all() and f"{found}" == "no plateau"


def test_a_flux_with_a_mean_has_no_plateau():
    with pytest.warns(UserWarning, match="mean that is not zero"):
        assert cl.green_kubo(VECTOR + 1, dt=0.1).window is None


def test_doubtful_windows_and_coarse_samples_are_reported():
    with pytest.warns(UserWarning, match="No plateau in this window"):
        early = cl.green_kubo(VECTOR[:, 0], dt=0.1, window=(0.2, 0.4))
    assert early.value == pytest.approx(early.running.values[2:5].mean())
    with pytest.warns(UserWarning, match="A rough figure"):
        cl.green_kubo(VECTOR, dt=0.1, window=(100, 200))
    with pytest.warns(UserWarning, match="Sample more often"):
        cl.green_kubo(VECTOR[::15], dt=1.5)


def test_t_max_only_sets_the_length_of_the_curves():
    short, long = (cl.green_kubo(VECTOR, dt=0.1, t_max=t) for t in (0.5, 900))
    assert (short.running.t[-1], long.correlation.t[-1]) == pytest.approx((0.5, 900))
    assert short.value == pytest.approx(long.value) and short.window == long.window


@given(st.floats(1e-12, 1e12), st.floats(1e-12, 1e3), st.sampled_from([-1, 1]))
def test_the_rule_does_not_depend_on_units(size, dt, sign):
    plain = cl.green_kubo(VECTOR[:, 0], dt=1)
    scaled = cl.green_kubo(size * VECTOR[:, 0], dt=dt, prefactor=sign) / (sign * size**2 * dt)
    assert (scaled.value, scaled.error) == pytest.approx((plain.value, plain.error))


def test_constant_stress_at_constant_energy():
    with pytest.warns(UserWarning, match="No plateau") as caught:
        eta = cl.viscosity(np.ones(200), dt=0.01, volume=8, temperature=2, window=0.5)
    assert eta.value == pytest.approx(2) and caught[0].filename == __file__


def test_a_run_supplies_its_measured_temperature_not_its_target():
    settings = {"n": 108, "density": 0.8, "temperature": 1, "thermostat": None, "seed": 1}
    run = cl.Dynamics(cl.LennardJones(), **settings).run(400, every=None, fluxes=True)
    measured = run.series["temperature"].mean()
    assert measured < 0.8  # the lattice has taken up kinetic energy
    with warnings.catch_warnings(action="ignore"):
        lam = cl.thermal_conductivity(run)
    expected = 108 / 0.8 / measured**2 * np.mean(run.heat_flux**2)
    assert lam.correlation.values[0] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("dim", [2, 3])
def test_every_shear_stress_counts_like_the_off_diagonal_one(dim):
    """A symmetrised matrix of independent noises is isotropic, with ⟨P_xy(t) P_xy(0)⟩ = exp(−t) / 2."""
    pressure = 5 + 3 * ornstein_uhlenbeck(len(TENSOR), 0.01, 2)
    eta = cl.viscosity(TENSOR[:, :dim, :dim] + pressure[:, None, None] * np.eye(dim), **STATE)
    assert abs(eta.value - 2) < 3 * eta.error < 0.5
    assert abs(eta.correlation.values[0] - 2) < 3 * eta.correlation.error[0] < 0.15


def test_viscosity_does_not_depend_on_the_axes():
    turn = Rotation.from_rotvec([0.3, -1, 0.7]).as_matrix()
    turned = cl.viscosity(turn @ TENSOR @ turn.T, **STATE)
    assert turned.value == pytest.approx(cl.viscosity(TENSOR, **STATE).value)


def test_prefactors():
    bare = cl.green_kubo(VECTOR, dt=0.1).value / 3
    assert cl.viscosity(VECTOR, **STATE).value == pytest.approx(bare * 8 / 2)
    assert cl.thermal_conductivity(VECTOR, **STATE).value == pytest.approx(bare * 8 / 4)
    assert cl.electrical_conductivity(VECTOR, **STATE, units="reduced").value == pytest.approx(bare / 16)


def test_argon_in_reduced_and_in_laboratory_units_gives_the_same_si_values():
    u = cl.ARGON
    lab = {"dt": 0.1 * u.time, "volume": 8 * u.length**3, "temperature": 2 * u.temperature, "units": "lab"}
    for coefficient, flux_unit, si in (
        (cl.viscosity, 10 * u.pressure, "Pa s"),
        (cl.thermal_conductivity, u.energy / u.length**2 / u.time, "W/(m K)"),
        (cl.electrical_conductivity, u.length / u.time, "S/m"),
    ):
        reduced = coefficient(VECTOR, **STATE, units=u)
        assert coefficient(VECTOR * flux_unit, **lab).value == pytest.approx(reduced.value, rel=1e-9)
        assert reduced.unit == si and si in pretty(reduced)


def test_independent_ions_obey_nernst_einstein():
    velocities = ornstein_uhlenbeck(40_000, 0.1, 3, (3, 4))  # D = 1 Å²/ps = 1e-8 m²/s
    sigma = cl.electrical_conductivity(velocities @ [1, -1, 2, -2], dt=0.1, volume=1000, temperature=300)
    exact = 10 * constants.e**2 * 1e-8 / (1e-27 * constants.k * 300)
    assert abs(sigma.value - exact) < 3 * sigma.error < 0.2 * exact


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cl.green_kubo([1.0], dt=1), "at least two times"),
        (lambda: cl.green_kubo(TENSOR, dt=1), "use diffusion"),
        (lambda: cl.green_kubo([1, np.nan], dt=1), "NaN"),
        (lambda: cl.green_kubo(VECTOR, dt=0), "dt must be positive"),
        (lambda: cl.green_kubo(VECTOR, dt=1, window=(5, 2)), "window must be"),
        (lambda: cl.green_kubo(VECTOR, dt=1, window=1e9), "window must be"),
        (lambda: cl.green_kubo(VECTOR, dt=1, window=(1, 2, 3)), "window must be"),
        (lambda: cl.viscosity(TENSOR, dt=1, volume=1), "temperature="),
        (lambda: cl.viscosity(TENSOR.reshape(-1, 9), **STATE), "off-diagonal"),
        (lambda: cl.viscosity(TENSOR, **STATE, units="real"), "units must be"),
        (lambda: cl.thermal_conductivity(VECTOR.T, **STATE), "one to three columns"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_runs_that_cannot_give_a_coefficient_are_refused():
    mixture = cl.LennardJonesMixture({"A": 1, "B": 1}, epsilon=np.ones((2, 2)), sigma=np.ones((2, 2)))
    simulation = cl.Dynamics(mixture, n=108, density=0.8, temperature=1, seed=1)
    with pytest.raises(ValueError, match="fluxes=True"):
        cl.viscosity(simulation.run(20))
    with pytest.raises(ValueError, match="no current"):
        cl.electrical_conductivity(simulation.run(20))
    with pytest.raises(ValueError, match="enthalpy"):
        cl.thermal_conductivity(simulation.run(20, fluxes=True))
