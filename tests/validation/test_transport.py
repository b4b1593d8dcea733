"""Transport coefficients of the shipped runs against published values."""

import numpy as np
import pytest

import corrlab as cl


@pytest.mark.parametrize(
    ("state", "coefficient", "published"),
    [
        ("triple", "viscosity", cl.Estimate(3.28, 0.10)),  # Meier et al. 2004
        ("triple", "thermal_conductivity", cl.Estimate(6.95, 0.12)),  # Viscardy et al. 2007
        ("warm", "viscosity", 2.05),  # Meier et al. 2004
        ("warm", "thermal_conductivity", 6.43),  # Baidakov 2014
    ],
)
def test_lennard_jones(state, coefficient, published):
    found = getattr(cl, coefficient)(cl.datasets.lennard_jones_transport(state))
    gap = found - published
    assert abs(gap.value) < 2 * gap.error
    assert found.error < 0.05 * found.value and not found.problem


@pytest.mark.filterwarnings("ignore:No plateau", "ignore:A rough figure")
@pytest.mark.parametrize("length", [20, 40, 75, 150])
def test_pieces_too_short_to_show_the_slow_tail_of_the_stress_say_so(length):
    run = cl.datasets.lennard_jones_transport("triple")
    state = {"dt": run.dt, "volume": run.volume, "temperature": run.temperature}
    for piece in np.array_split(run.stress, round(len(run.stress) * run.dt / length)):
        assert "Run for longer" in cl.viscosity(piece, **state).problem


def test_molten_sodium_chloride():
    """Wang (2020): 348(7) S/m for the Tosi-Fumi model at 1100 K."""
    found = cl.electrical_conductivity(cl.datasets.molten_salt())
    gap = found - cl.Estimate(348, 7)
    assert abs(gap.value) < 2 * gap.error
    assert found.error < 0.1 * found.value and not found.problem


@pytest.mark.parametrize(("state", "density", "temperature"), [("triple", 0.8442, 0.722), ("warm", 0.8, 1)])
def test_the_shipped_runs_are_what_the_engine_gives_at_their_state(state, density, temperature):
    shipped = cl.datasets.lennard_jones_transport(state)
    assert shipped.density == density and shipped.temperature == pytest.approx(temperature, rel=0.01)
    settings = {"n": 500, "density": density, "temperature": shipped.temperature, "every": None, "seed": 1}
    fresh = cl.molecular_dynamics(cl.LennardJones(cutoff=3), steps=6000, fluxes=True, **settings)
    for squares in (lambda run: run.stress[:, [0, 0, 1], [1, 2, 2]] ** 2, lambda run: run.heat_flux**2):
        gap = cl.average(squares(fresh).mean(axis=1)) - np.mean(squares(shipped))
        assert abs(gap.value) < 3 * gap.error


def test_an_unknown_state_is_refused():
    with pytest.raises(ValueError, match="'triple', 'warm'"):
        cl.datasets.lennard_jones_transport("gas")
