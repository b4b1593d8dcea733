import math

import numpy as np
import pytest

import corrlab as cl


def test_lennard_jones_landmarks_and_truncations():
    lj = cl.LennardJones(epsilon=2, sigma=3, cutoff=7.5)
    assert lj([3, 3 * 2 ** (1 / 6), 7.5]) == pytest.approx([0, -2, 0])
    assert lj.derivative(3 * 2 ** (1 / 6)) == pytest.approx(0, abs=1e-12)
    shifted = cl.LennardJones(truncation="shift")
    assert shifted(2.5 - 1e-9) == pytest.approx(0, abs=1e-9)
    assert shifted.tail_energy(0.8) == shifted.tail_pressure(0.8) == shifted.step == 0


def test_tails_match_the_closed_forms():
    lj, x = cl.LennardJones(cutoff=3), 1 / 3
    assert lj.tail_energy(0.8) == pytest.approx(8 / 3 * np.pi * 0.8 * (x**9 / 3 - x**3))
    assert lj.tail_pressure(0.8) == pytest.approx(16 / 3 * np.pi * 0.64 * (2 / 3 * x**9 - x**3))
    assert lj.tail_energy(0.8, 2) == pytest.approx(np.pi * 0.8 * (0.4 * x**10 - x**4))
    assert lj.tail_pressure(0.8, 2) == pytest.approx(np.pi * 0.64 * (2.4 * x**10 - 3 * x**4))


def test_a_function_of_one_number_will_do():
    own = cl.PairPotential(lambda r: math.exp(-r) if r > 0 else 1.0, 3, truncation="cut")
    r = np.array([0.5, 2.0, 3 - 1e-9])
    assert own(r) == pytest.approx(np.exp(-r))
    assert own.derivative(r) == pytest.approx(-np.exp(-r), rel=1e-5)


def test_a_function_that_sums_its_terms_is_not_taken_for_a_constant():
    own = cl.PairPotential(lambda r: np.sum([4 * r**-12, -4 * r**-6]), 2.5, truncation="cut")
    assert own([1, 1.12, 2]) == pytest.approx(cl.LennardJones()([1, 1.12, 2]))


def test_the_default_cutoff_with_a_large_sigma_draws_a_warning():
    with pytest.warns(UserWarning, match="only 1.25 σ"):
        cl.LennardJones(sigma=2)


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: cl.LennardJones(epsilon=-1), "epsilon must be positive"),
        (lambda: cl.LennardJones(sigma=3.4), "cutoff=8.5"),
        (lambda: cl.LennardJones(truncation="none"), "'tail', 'cut', 'shift'"),
        (lambda: cl.HardSphere(0), "diameter must be positive"),
        (lambda: cl.PairPotential(3, 2.5), "Python function"),
        (lambda: cl.PairPotential(lambda r: np.where(r < 1, np.inf, 0), 2), "core=diameter"),
        (lambda: cl.PairPotential(lambda r: np.where(r < 1.5, -1, 0), 2), "jumps near r = 1.5"),
        (lambda: cl.PairPotential(lambda r: 1 / r, 2, truncation="tail").tail_energy(1), "fall off faster"),
    ],
)
def test_bad_potentials_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
