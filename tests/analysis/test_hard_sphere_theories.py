import numpy as np
import pytest
from scipy.integrate import quad

import corrlab as cl


def test_carnahan_starling_is_thermodynamically_consistent():
    rho, h = np.linspace(0.01, 0.11, 9), 1e-7
    low, state, high = (cl.carnahan_starling(rho + step, diameter=2) for step in (-h, 0, h))
    np.testing.assert_allclose((high.pressure - low.pressure) / (2 * h), 1 / state.s0, rtol=1e-7)
    slope = (high.excess_chemical_potential - low.excess_chemical_potential) / (2 * h)
    np.testing.assert_allclose(1 + rho * slope, 1 / state.s0, rtol=1e-7)
    np.testing.assert_allclose(state.z, 1 + 4 * state.packing * state.contact)
    assert cl.carnahan_starling(0).excess_chemical_potential == 0


def test_carnahan_starling_against_the_equation_of_hansen_goos():
    pressure = cl.carnahan_starling([0.5, 0.6, 0.75]).pressure
    np.testing.assert_allclose(pressure, [1.6347, 2.5769, 4.9910], rtol=0.0035)


@pytest.mark.parametrize("density", [0.0, 0.01, 0.4, 0.94])
def test_percus_yevick_solves_the_ornstein_zernike_equation(density):
    fluid = cl.percus_yevick(density / 8, diameter=2)
    for k in (0, 1e-5, 0.499, 0.501, 3.3, 20):
        c = quad(lambda r, k=k: 4 * np.pi * r**2 * fluid.c(r) * np.sinc(k * r / np.pi), 0, 2)[0]
        assert fluid.s(k) == pytest.approx(1 / (1 - fluid.density * c), rel=1e-9)
    assert fluid.s(0) == pytest.approx(fluid.s0)
    assert fluid.g([1.999, 2, 1e4]) == pytest.approx([0, fluid.contact, 1], abs=1e-5)
    r, k = (np.arange(8000) + 0.5) * 0.01, np.linspace(1, 8, 15)
    np.testing.assert_allclose(cl.sk_from_gr(r, fluid.g(r), density / 8 or 1e-9, k), fluid.s(k), atol=2e-3)


def test_dilute_spheres_feel_only_the_overlap_of_their_excluded_volumes():
    r = np.linspace(1, 2, 11)
    lens = np.pi / 12 * (4 + r) * (2 - r) ** 2
    np.testing.assert_allclose((cl.percus_yevick(1e-5).g(r) - 1) / 1e-5, lens, atol=1e-4)


@pytest.mark.parametrize("theory", [cl.carnahan_starling, cl.percus_yevick])
def test_refusals(theory):
    for density in (-0.1, 1.3, np.nan):
        with pytest.raises(ValueError, match="density"):
            theory(density)
    with pytest.raises(ValueError, match="diameter"):
        theory(0.5, diameter=0)
