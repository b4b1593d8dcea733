"""Molecular dynamics and diffusion against published values and another program's output."""

import gzip

import numpy as np
import pytest

import corrlab as cl


def test_cut_and_shifted_fluid_matches_its_equation_of_state():
    """Thol et al. (2015) at ρ = 0.75, T = 1, as quoted in the guide to Allen and Tildesley's examples."""
    potential = cl.LennardJones(truncation="shift")
    settings = {"n": 500, "density": 0.75, "temperature": 1, "steps": 30_000, "every": None, "seed": 1}
    run = cl.molecular_dynamics(potential, **settings, thermostat="bussi")
    assert abs(run.energy.value + 4.4286) < 3 * run.energy.error < 0.008
    assert abs(run.pressure.value - 0.9897) < 3 * run.pressure.error < 0.04

    # At constant energy the temperature is within 1%, and is allowed for by the slopes along the isochore.
    isolated = cl.molecular_dynamics(potential, **settings)
    warmer = isolated.temperature - 1
    assert abs(warmer.value) < 0.01
    slope = 500 * run.series["energy"].var()
    pressure_slope = 0.75 + 500 * np.cov(run.series["energy"], run.series["pressure"])[0, 1]
    energy, pressure = isolated.energy - slope * warmer, isolated.pressure - pressure_slope * warmer
    assert abs(energy.value + 4.4286) < 3 * energy.error
    assert abs(pressure.value - 0.9897) < 3 * pressure.error


def test_water_msd_matches_cfiles(reference):
    folder = reference / "pairs" / "water_msd"
    with gzip.open(folder / "water.xyz.gz", "rt") as file:
        rows = [line.split()[1:] for line in file if line.split()[:1] == ["O"]]
    lags, expected = np.loadtxt(folder / "water.msd.dat", unpack=True)
    x = np.array(rows, dtype=float).reshape(-1, 99, 3)
    found = cl.msd(cl.Trajectory(x, 15)).values[lags.astype(int)]
    steps = np.diff(x, axis=0, prepend=x[:1])
    paths = (steps - 15 * np.rint(steps / 15)).cumsum(axis=0)
    exact = np.array([((paths[k:] - paths[:-k]) ** 2).sum(axis=2).mean() for k in lags.astype(int)])
    assert found == pytest.approx(exact, abs=1e-12)
    # The table itself departs from the direct sum by 2e-4 Å² in places, and by 2.6e-4 at worst.
    assert np.sqrt(np.mean((found - expected) ** 2)) < 2e-4
    assert found == pytest.approx(expected, abs=3e-4)


def both_ways(n, density, temperature, steps):
    run = cl.molecular_dynamics(
        cl.LennardJones(), n=n, density=density, temperature=temperature, steps=steps, every=8, seed=1
    )
    einstein, green_kubo = (cl.diffusion(run.trajectory, method=m) for m in ("einstein", "green-kubo"))
    assert abs(einstein.value - green_kubo.value) < einstein.error < 0.04 * einstein.value
    return einstein


def test_diffusion_at_the_triple_point():
    """Heyes (1990) gives 0.030, to two figures, for a box of a few hundred particles."""
    found = both_ways(256, 0.8442, 0.722, 20_000)
    assert abs(found.value - 0.030) < 3 * np.hypot(found.error, 0.0005 / np.sqrt(3))


def test_diffusion_matches_meier_and_a_small_box_falls_short_as_hydrodynamics_says():
    """Meier, Laesecke and Kabelac (2004): D = 0.0683 and η = 2.05 at ρ = 0.8, T = 1, in a large box."""
    large, small = both_ways(1372, 0.8, 1, 8000), both_ways(108, 0.8, 1, 40_000)
    assert abs(large.value - 0.0683) < 3 * large.error
    yeh_hummer = 2.837297 / (6 * np.pi * 2.05) * ((0.8 / 108) ** (1 / 3) - (0.8 / 1372) ** (1 / 3))
    gap = large - small
    assert abs(gap.value - yeh_hummer) < 3 * gap.error < gap.value


def test_rahmans_argon():
    """Phys. Rev. 136, A405 (1964): 2.43e-5 cm²/s from 864 atoms. For want of its error, 5% is allowed."""
    units = cl.ReducedUnits(length=3.4, temperature=120, mass=39.95)
    found = both_ways(864, 1.374 / units.density, 94.4 / 120, 6000) * units.diffusion
    assert found.value == pytest.approx(2.43e-9, rel=0.05, abs=0)
