import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab.model.progress import reporting_to
from corrlab.simulate import integrator

SHIFTED = cl.LennardJones(truncation="shift")
MIXTURE = cl.LennardJonesMixture(
    {"A": 80, "B": 20}, epsilon=[[1, 1.5], [1.5, 0.5]], sigma=[[1, 0.8], [0.8, 0.88]], masses=[1, 3]
)
MORSE = cl.PairPotential(lambda r: np.exp(-8 * (r - 1.1)) - 2 * np.exp(-4 * (r - 1.1)), cutoff=2.6)


def liquid(potential=SHIFTED, **changes):
    return cl.Dynamics(potential, **{"n": 108, "density": 0.8, "temperature": 1.0, "seed": 1, **changes})


def brute_force(potential, frame):
    """Each particle's energy, force and virial, summed over every periodic image in plain NumPy."""
    x, edges, n = frame.wrapped().positions[0], np.diag(frame.box[0]), frame.n
    energy, force, virial = np.zeros(n), np.zeros_like(x), np.zeros((n, frame.dim, frame.dim))
    if isinstance(potential, cl.LennardJonesMixture):
        kinds = frame.species
        pairs = [(potential.pair(a, b), np.outer(kinds == a, kinds == b)) for a in "AB" for b in "AB"]
    else:
        pairs = [(potential, np.ones((n, n), bool))]
    for image in itertools.product(*(range(-k, k + 1) for k in np.ceil(2.6 / edges).astype(int))):
        d = x[:, None] - x + image * edges
        r = np.linalg.norm(d, axis=-1)
        r[r == 0] = 99
        for u, chosen in pairs:
            f = -(chosen * u.derivative(r) / r)[..., None] * d
            energy += (chosen * u(r)).sum(axis=1) / 2
            force += f.sum(axis=1)
            virial += np.einsum("ija,ijb->iab", d, f) / 2
    return energy, force, virial


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(("potential", "tolerance"), [(SHIFTED, 1e-10), (MIXTURE, 1e-10), (MORSE, 1e-5)])
@pytest.mark.parametrize("n", [7, 150])
def test_energy_stress_and_heat_flux_match_brute_force(potential, tolerance, dim, n):
    simulation = liquid(potential, n=n, dim=dim)
    simulation.advance(300)
    run = simulation.run(7, every=7, fluxes=True)
    frame, v = run.trajectory, run.trajectory.velocities[0]
    mass = np.where(frame.species == "B", 3.0, 1.0) * np.ones(n)
    energy, force, virial = brute_force(potential, frame)
    stress = (np.einsum("i,ia,ib->ab", mass, v, v) + virial.sum(axis=0)) / run.volume
    heat = (energy + mass * (v**2).sum(axis=1) / 2) @ v + np.einsum("iab,ib->a", virial, v)
    assert run.energy.value == pytest.approx(energy.mean(), abs=tolerance)
    assert run.stress[-1] == pytest.approx(stress, abs=tolerance)
    assert run.heat_flux[-1] == pytest.approx(heat / run.volume, abs=tolerance)
    ideal = 0.8 * simulation.kinetic_temperature
    assert run.pressure.value == pytest.approx(
        ideal + np.einsum("iaa->", virial) / dim / run.volume, abs=tolerance
    )
    total, forces = simulation.evaluate(frame.positions[0])
    assert total == pytest.approx(energy.sum(), abs=n * tolerance)
    assert forces == pytest.approx(force, abs=10 * tolerance)


@given(st.lists(st.floats(1.3, 9), min_size=2, max_size=3), st.integers(0, 99))
def test_forces_are_right_in_any_box_and_however_far_particles_have_wandered(edges, seed):
    rng = np.random.default_rng(seed)
    frame = cl.Trajectory(rng.uniform(-30, 30, (20, len(edges))) * edges, edges)
    simulation = cl.Dynamics(SHIFTED, frame, temperature=1, seed=1)
    expected = brute_force(SHIFTED, frame)[1]
    assert simulation.evaluate(frame.positions[0])[1] == pytest.approx(expected, rel=1e-7, abs=1e-6)


@pytest.mark.parametrize("settings", [{}, {"pressure": 30, "bulk_modulus": 5}, {"density": 0.05}])
def test_lists_never_miss_a_pair(settings):
    run = liquid(n=64, temperature=3, dim=2, **settings).run(600, every=7)
    expected = [brute_force(SHIFTED, run.trajectory[i])[0].mean() for i in range(len(run.trajectory))]
    assert run.series["energy"] == pytest.approx(expected, abs=1e-10)


def test_lists_grow_when_a_gas_is_squeezed():
    simulation = liquid(n=200, density=0.05, temperature=2, pressure=5, bulk_modulus=5)
    run = simulation.run(1500, every=1500)
    assert simulation.density > 0.6
    assert run.energy.value == pytest.approx(brute_force(SHIFTED, run.trajectory)[0].mean(), abs=1e-10)


def test_momentum_is_conserved():
    frames = liquid(MIXTURE, thermostat=None).run(2000, every=100).trajectory
    assert np.abs(np.where(frames.species == "B", 3, 1) @ frames.velocities).max() < 1e-11


@pytest.mark.parametrize("potential", [cl.LennardJones(cutoff=2 ** (1 / 6), truncation="shift"), SHIFTED])
def test_energy_error_falls_as_the_square_of_the_time_step(potential):
    simulation = liquid(potential)
    simulation.advance(1000)
    steps, errors = [0.008, 0.004, 0.002], []
    for dt in steps:  # over so short a time the three runs follow one path
        again = cl.Dynamics(potential, simulation.snapshot(), temperature=1, thermostat=None, dt=dt)
        errors.append(again.run(round(0.8 / dt), every=round(0.008 / dt)).series["total_energy"].std())
    assert np.polyfit(np.log(steps), np.log(errors), 1)[0] == pytest.approx(2, abs=0.1)


def test_reversing_the_velocities_retraces_the_path():
    simulation = liquid(thermostat=None)
    first = simulation.snapshot()
    simulation.advance(200)
    last = simulation.snapshot()
    turned = cl.Trajectory(last.positions, last.box, velocities=-last.velocities)
    back = cl.Dynamics(SHIFTED, turned, temperature=1, thermostat=None)
    back.advance(200)
    assert back.snapshot().positions == pytest.approx(first.positions, abs=1e-9)


def test_bussi_has_the_canonical_variance_and_berendsen_too_little():
    ratios = {}
    for thermostat in ("bussi", "berendsen"):
        simulation = liquid(n=32, density=0.6, temperature=2, thermostat=thermostat, tau=0.05)
        simulation.advance(1000)
        samples = simulation.run(60_000, every=None).series["temperature"]
        mean = cl.average(samples)
        assert abs(mean.value - 2) < 4 * mean.error
        ratios[thermostat] = cl.average((samples / 2 - 1) ** 2) * (3 * 31 / 2)
    assert abs(ratios["bussi"].value - 1) < 3 * ratios["bussi"].error < 0.1
    assert ratios["berendsen"].value < 0.5


def test_the_barostat_finds_the_pressure_and_frames_carry_their_box():
    simulation = liquid(temperature=1.5, pressure=4, thermostat="berendsen")
    simulation.advance(3000)
    run = simulation.run(5000)
    assert abs(run.pressure.value - 4) < 3 * run.pressure.error < 0.2
    assert 108 / run.trajectory.volume == pytest.approx(run.series["density"])
    assert np.ptp(run.trajectory.volume) > 0


def test_pieces_make_the_same_run_and_settings_act_between_them():
    whole, parts = liquid(), liquid()
    whole.advance(300)
    parts.advance(100)
    parts.evaluate(parts.snapshot().positions[0] + 0.3)
    parts.run(200, every=7, fluxes=True)
    assert parts.snapshot().positions == pytest.approx(whole.snapshot().positions, abs=1e-9)
    assert parts.time == pytest.approx(1.5)
    parts.temperature = 3
    parts.advance(1000)
    measured = parts.run(3000, every=None).temperature
    assert abs(measured.value - 3) < 3 * measured.error < 0.3


def test_frames_and_samples_line_up_across_internal_pieces():
    run = liquid(n=8, density=0.5, thermostat=None).run(45_000, every=7, fluxes=True)
    v = run.trajectory.velocities
    assert (v**2).sum(axis=(1, 2)) / 21 == pytest.approx(run.series["temperature"])
    trace = np.einsum("saa->s", run.stress[6::7]) / 3 + run.series["temperature"] / run.volume
    assert trace == pytest.approx(run.series["pressure"])


def test_threads_do_not_change_the_result(monkeypatch):
    one = liquid(MIXTURE, n=300).run(100, fluxes=True)
    monkeypatch.setattr(integrator, "PARTICLES_PER_THREAD", 1)
    monkeypatch.setattr(integrator, "thread_count", lambda: 3)
    three = liquid(MIXTURE, n=300).run(100, fluxes=True)
    assert np.array_equal(one.trajectory.positions, three.trajectory.positions)
    assert np.array_equal(one.stress, three.stress)


def test_truncations_share_their_forces_and_differ_by_their_corrections():
    runs = {kind: liquid(cl.LennardJones(truncation=kind)).run(50) for kind in ("tail", "cut", "shift")}
    assert np.array_equal(runs["tail"].trajectory.positions, runs["shift"].trajectory.positions)
    assert (runs["tail"].energy - runs["cut"].energy).value == pytest.approx(
        8 / 3 * np.pi * 0.8 * (2.5**-9 / 3 - 2.5**-3)
    )
    assert (runs["tail"].pressure - runs["shift"].pressure).value == pytest.approx(
        16 / 3 * np.pi * 0.64 * (2 * 2.5**-9 / 3 - 2.5**-3)
    )
    expected = brute_force(cl.LennardJones(), runs["cut"].trajectory[-1])[0].mean()
    assert runs["cut"].series["energy"][-1] == pytest.approx(expected)


@pytest.mark.parametrize("thermostat", [None, "bussi"])
def test_a_blow_up_names_the_time_step_and_loses_nothing(thermostat):
    simulation = liquid(thermostat=thermostat)
    before, simulation.dt = simulation.snapshot(), 0.08
    with pytest.raises(ValueError, match=r"blew up by step \d+: the time step dt = 0.08"):
        simulation.advance(5000)
    assert np.array_equal(simulation.snapshot().positions, before.positions)
    simulation.dt = 0.005
    assert simulation.run(100).energy.value < -4


def test_an_interruption_leaves_a_usable_simulation():
    def interrupt(label, done):
        raise KeyboardInterrupt

    simulation = liquid()
    energy = simulation.total_energy
    with reporting_to(interrupt), pytest.raises(KeyboardInterrupt):
        simulation.advance(50)
    assert (simulation.time, simulation.total_energy) == (0, pytest.approx(energy))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"potential": cl.HardSphere()}, "hard core"),
        ({"potential": "lj"}, "potential must be"),
        ({"temperature": 0}, "temperature"),
        ({"dt": -1}, "dt"),
        ({"n": 1}, "n must be"),
        ({"n": None}, "Give n and density"),
        ({"n": 10**9}, "GB"),
        ({"density": 800}, "density"),
        ({"thermostat": "nose"}, "thermostat"),
        ({"steps": 10**8}, r"GB.*every"),
        ({"steps": 10**9, "every": None, "fluxes": True}, "GB"),
        ({"every": 1000}, "no frame"),
        ({"start": cl.lattice("fcc", 3)}, "already fixes"),
    ],
)
def test_bad_requests_are_refused(changes, message):
    settings = {"potential": SHIFTED, "n": 108, "density": 0.8, "temperature": 1, "steps": 100}
    with pytest.raises(ValueError, match=message):
        cl.molecular_dynamics(**{**settings, **changes})


def test_bad_starts_and_settings_are_refused():
    with pytest.raises(ValueError, match="on top of each other"):
        cl.Dynamics(SHIFTED, cl.Trajectory(np.ones((2, 3)), 6), temperature=1)
    with pytest.raises(ValueError, match="skewed"):
        cl.Dynamics(SHIFTED, cl.Trajectory(np.eye(2), [[6, 0], [2, 6]]), temperature=1)
    with pytest.raises(ValueError, match="species"):
        cl.Dynamics(MIXTURE, cl.lattice("fcc", 3), temperature=1)
    with pytest.raises(AttributeError, match="The settings are"):
        liquid().temprature = 2
    with pytest.raises(ValueError, match="shape"):
        liquid().evaluate(np.zeros((5, 3)))


@pytest.mark.parametrize(
    "state",
    [
        {"n": 108, "density": 0.8442, "temperature": 0.722},
        {"n": 256, "density": 0.05, "temperature": 2},
        {"n": 200, "density": 0.7, "temperature": 1, "dim": 2},
        {"start": cl.lattice("fcc", 4, density=1), "temperature": 0.5},
    ],
)
def test_the_default_run_is_nve_at_the_requested_temperature(state):
    run = cl.molecular_dynamics(SHIFTED, **state, steps=4000, seed=2)
    assert run.temperature.value == pytest.approx(state["temperature"], rel=0.01)
    assert run.series["total_energy"].std() < 1e-3
    assert (len(run.trajectory), run.trajectory.dt) == (400, pytest.approx(0.05))
    assert (cl.msd(run.trajectory).values[200] < 0.1) == ("start" in state)


def test_a_dense_repulsive_liquid_is_melted():
    repulsive = cl.LennardJones(cutoff=2 ** (1 / 6), truncation="shift")
    run = cl.molecular_dynamics(repulsive, n=256, density=1.2, temperature=4, dt=0.003, steps=2000, seed=1)
    assert cl.msd(run.trajectory).values[150] > 1
