import numpy as np
import pytest

import corrlab as cl


def test_energy_is_the_sum_over_lattice_bonds():
    run = cl.lebwohl_lasher(size=4, temperature=1, sweeps=20, seed=1)
    bonds, rods = cl.neighbours(run.trajectory, 1.1), run.directions[-1]
    p2 = 1.5 * (rods[bonds.i] * rods[bonds.j]).sum(axis=1) ** 2 - 0.5
    assert run.series["energy"][-1] == pytest.approx(-p2.sum() / 2 / 64)
    np.testing.assert_allclose(np.linalg.norm(run.directions, axis=-1), 1)


def test_cold_rotors_obey_equipartition():
    """Two quadratic modes for each rotor, less the two that turn the whole lattice."""
    run = cl.lebwohl_lasher(size=5, temperature=0.005, sweeps=10_000, every=5, seed=2)
    assert abs(run.energy.value + 3 - 0.005 * 124 / 125) < 3 * run.energy.error < 1e-4
    assert abs(run.heat_capacity.value - 124 / 125) < 3 * run.heat_capacity.error < 0.2


def test_hot_rotors_follow_the_series_for_independent_bonds():
    """Closed loops of bonds first enter the energy at order 1/T³, here 3e-5."""
    x, weights = np.polynomial.legendre.leggauss(20)
    p2 = 1.5 * x**2 - 0.5
    run = cl.lebwohl_lasher(size=6, temperature=8, sweeps=10_000, every=2, seed=3)
    assert abs(run.energy.value + 3 * np.average(p2, weights=weights * np.exp(p2 / 8))) < 3 * run.energy.error


def test_a_seed_repeats_a_run_and_a_start_is_used_but_not_changed():
    start = np.tile([0.0, 1.0, 0.0], (27, 1))
    options = {"size": 3, "temperature": 0.01, "sweeps": 2, "every": 1, "equilibration": 0, "seed": 4}
    first, second = (cl.lebwohl_lasher(start=start, **options) for _ in range(2))
    np.testing.assert_array_equal(first.directions, second.directions)
    assert cl.nematic_order(first.directions).director[1] > 0.99
    assert (start == [0, 1, 0]).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"size": 2}, "size"),
        ({"size": 1000}, "smaller size"),
        ({"temperature": 0}, "temperature"),
        ({"sweeps": 5}, "no frame"),
        ({"start": np.ones((5, 3))}, "start must have shape"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        cl.lebwohl_lasher(**{"size": 3, "temperature": 1, "sweeps": 10, **change})
