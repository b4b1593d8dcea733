import cmath
import math
import os

import numpy as np
import pytest
from lessons.worked import Break, WorkedLessonTests, questions, rerun

import corrlab as cl
from corrlab import ui
from corrlab.simulate.lab_fluid import POTENTIAL
from corrlab.ui.figures import Plate

EVERY = os.environ.get("CORRLAB_EVERY_LESSON")
STEPS = {
    "verlet": "h = v + forces(r, L) * dt / 2; return r + h * dt, h + forces(r + h * dt, L) * dt / 2",
    "euler": "return r + v * dt, v + forces(r, L) * dt",
    "stale": "F = forces(r, L); r += v * dt + F * dt**2 / 2; v += F * dt; return r, v",
    "unwritten": "return ...",
    "faulty": "return r",
}


def psi6_by_loops(centre, others, L):
    bonds = [complex(*((b - a + L / 2) % L - L / 2 for a, b in zip(centre, p, strict=True))) for p in others]
    arrows = [(bond / abs(bond)) ** 6 for bond in bonds if abs(bond) < 1.55]
    return sum(arrows) / len(arrows)


def hold(lab, temperature, steps):
    lab.controls["temperature"].value = temperature
    lab.advance(steps)


def tops(g):
    """The first three peaks of a crystal, as a student reads them off the ruler."""
    return [round(g.r[(g.g * (abs(g.r - near) < 0.15)).argmax()], 2) for near in (1.12, 1.95, 2.25)]


def perfect_crystal(density):
    """209 sites, in a square whose edges are two lattice vectors, very nearly at a right angle."""
    h, k = np.mgrid[-20:21, -20:21].reshape(2, -1)
    cells = np.unique(np.column_stack([15 * h + 11 * k, 11 * k - 4 * h]) % 209, axis=0)
    edge = np.sqrt(209 / density)
    return cl.Trajectory(cells / 209 * edge, edge)


def stays_ordered(temperature, pressure):
    """The lesson's melting points were found by bisecting this in the temperature."""
    settings = dict(thermostat="berendsen", tau=1, dt=0.015, pressure=pressure, seed=1)
    sample = cl.Dynamics(
        POTENTIAL, perfect_crystal(0.85 + 0.012 * pressure), temperature=temperature, **settings
    )
    sample.advance(8000)
    psi = np.nan_to_num(cl.bond_order(sample.run(6000, every=200).trajectory, 6, cutoff=1.55))
    return np.abs(psi.mean(axis=1)).mean() > 0.45


def vapour_pressure(temperature, steps):
    """From the density far from a strip of liquid, and its second virial term."""
    strip = cl.lattice("hexagonal", (12, 10), density=0.72)
    width, length = np.diag(strip.box[0]) + (0, 45)
    start = cl.Trajectory(strip.positions, [width, length])
    sample = cl.Dynamics(POTENTIAL, start, temperature=temperature, dt=0.02, seed=1)
    sample.advance(10_000)
    phase = np.exp(2j * np.pi * sample.run(steps, every=100).trajectory.positions[..., 1] / length)
    far = np.abs(np.angle(-phase / phase.mean(axis=1, keepdims=True))) * length / (2 * np.pi) < 14
    density = cl.average(far.sum(axis=1) / (28 * width))
    r = np.linspace(0.5, 4, 2000)
    b2 = np.pi * (0.25 - np.trapezoid(np.expm1(-POTENTIAL(r) / temperature) * r, r))
    return temperature * (density + b2 * density**2)


class TestLesson(WorkedLessonTests):
    name = "03-live-lab"
    derivations = ["hexagonal-shells"]
    breaks = [
        Break("grown, temperature=0.12", "molten, temperature=0.8", "/ r<sub>1</sub>"),
        Break("grown, temperature=0.12", "grown, temperature=0.8", "/ r<sub>1</sub>"),
        Break("np.sqrt(2 / np.sqrt(3) / g.density)", "np.sqrt(1 / g.density)", "from the density"),
        Break("density=settled.value", "density=1.03 * settled.value", "pressure"),
        Break('"berendsen", pressure=1)', '"berendsen", pressure=1.05)', "pressure"),
        Break("**state, density=settled", '**state | {"temperature": 0.85}, density=settled', "energy"),
    ]

    def equal_forms(self, lesson):
        def textbook_step(r, v, L, dt):
            old = lesson["forces"](r, L)
            r += v * dt + old * dt**2 / 2
            v += (old + lesson["forces"](r, L)) / 2 * dt
            return r, v

        return {
            "site-distance": [
                "(h a + k a/2)^2 + (k a sqrt(3)/2)^2",
                "a² (h² + k² + 2 h k cos(pi/3))",
                "a^2 (h^2 + hk + k^2)",
            ],
            "berendsen-factor": [
                "sqrt((T + (T0 - T) dt/tau_T)/T)",
                "(1 + Δt (T_0 - T)/(τ T))^(1/2)",
                "sqrt(1 - dt/tauT + dt T0/(tauT T))",
            ],
            "psi-six": [psi6_by_loops],
            "own-crystal": [(1.94 / 1.12, 2.24 / 1.12)],
            "verlet-step": [textbook_step],
        }

    def test_the_gas_thickens_without_a_jump_and_then_freezes(self, lesson):
        cooling = lesson["cooling"]
        fluid = [cooling[T] for T in sorted(cooling, reverse=True) if T > 0.6]
        assert np.diff(fluid).min() > 0 and np.diff(fluid).max() < 0.12
        assert cooling[0.8] == pytest.approx(0.74, abs=0.02) and 1.02 < cooling[0.45] / cooling[0.65] < 1.13
        assert lesson["settled"].value == pytest.approx(0.74, abs=0.01)

    def test_a_sketch_with_a_condensation_jump_is_told_so_and_a_smooth_one_passes(self, lesson):
        sketch = questions(lesson)["cooling-curve"]
        for heights in (
            [0.8, 0.78, 0.7, 0.4, 0.35, 0.3, 0.28, 0.26, 0.25],
            [0.75, 0.72, 0.7, 0.68, 0.66, 0.3, 0.28, 0.26, 0.25],
        ):
            assert "climbs steeply" in sketch.verdict(heights).message
        assert "rises too soon" in sketch.verdict([0.85, 0.8, 0.7, 0.55, 0.4, 0.35, 0.3]).message
        for heights in ([0.75, 0.25], [0.8, 0.55, 0.4, 0.3, 0.25]):
            assert sketch.verdict(heights).status == "right"

    def test_the_melting_line_parts_crystals_from_liquids(self, lesson):
        for pressure in lesson["melting"] if EVERY else [5]:
            temperature = lesson["melting"][pressure]
            assert stays_ordered(0.9 * temperature, pressure) and not stays_ordered(
                1.1 * temperature, pressure
            )

    def test_the_boiling_line_is_where_liquid_and_vapour_coexist(self, lesson):
        errors = dict(zip(lesson["boiling"], lesson["boiling_errors"], strict=True))
        for temperature in errors if EVERY else [0.7]:
            found = vapour_pressure(temperature, 120_000 if EVERY else 60_000)
            gap = found.value - lesson["boiling"][temperature]
            assert abs(gap) < 4 * math.hypot(found.error, errors[temperature])

    def test_the_arrow_of_one_disc(self, lesson):
        def says(*settings):
            return lesson["one_disc"](*settings)[-1]

        assert says(20, 0, 6) == says(80, 0, 6) and "1.00, and it points at 120°" in says(20, 0, 6)
        assert "is 0.5" in says(20, 13, 6)
        assert says(20, 0, 5).endswith("0.00.") and says(20, 0, 7).endswith("0.00.")

    def test_arrows_cancel_in_the_liquid_and_agree_in_the_crystal(self, lesson):
        def arrows(frame):
            points, L = frame.positions[0], frame.box[0, 0, 0]
            psi = [psi6_by_loops(p, np.delete(points, k, axis=0), L) for k, p in enumerate(points)]
            assert psi == pytest.approx(cl.bond_order(frame, 6, cutoff=1.55)[0])
            return np.array(psi)

        liquid, crystal = arrows(lesson["molten"]), arrows(lesson["grown"])
        assert abs(liquid.mean()) < 0.35 < abs(liquid).mean() and abs(liquid).max() > 0.8
        assert abs(crystal.mean()) > 0.7 and cmath.isclose(abs(crystal.mean()), lesson["robot"].order)

    def test_the_second_and_third_peaks_merge_near_a_tenth(self, lesson):
        def dip(amplitude):
            curve = lesson["shells"](amplitude)[1].traces[0]
            second, between, third = np.interp([3**0.5, 1.87, 2], curve["x"], curve["y"])
            return between / min(second, third)

        assert dip(0.06) < 0.8 and dip(0.11) > 0.95

    def test_only_the_peaks_of_a_crystal_in_the_lab_pass_the_exercise(self, lesson):
        def verdict(lab, *readings):
            return lesson["own_crystal"].verdict(lesson["ratios_in"](lab, *readings))

        crystal, liquid = lesson["robot"], ui.live_lab(seed=3)
        hold(liquid, 0.8, 3000)
        read = tops(crystal.rdf)
        assert verdict(crystal, *read).status == "right"
        for fluid in (lesson["lab"], liquid):
            for readings in (read, (1, 3**0.5, 2)):
                assert "no good crystal" in verdict(fluid, *readings).message
        assert "not the top" in verdict(crystal, 1, 3**0.5, 2).message
        fourth = crystal.rdf.r[(crystal.rdf.g * (abs(crystal.rdf.r - 3) < 0.15)).argmax()]
        assert "skipped" in verdict(crystal, read[0], read[2], fourth).message

    def test_the_gas_cools_exponentially_and_the_liquid_lags(self, lesson):
        gas, liquid, _ = lesson["jump"](1.0, "berendsen").traces
        early = (gas["x"] > 0.5) & (gas["x"] < 2)
        assert gas["y"] == pytest.approx(1 + np.exp(-gas["x"]), abs=0.08)
        assert (liquid["y"] - gas["y"])[early].mean() > 0.08

    def test_only_bussi_keeps_the_five_percent_fluctuations(self, lesson):
        spread = {
            name: lesson["jump"](0.05, name).traces[1]["y"][40:].std() for name in ("bussi", "berendsen")
        }
        assert spread["bussi"] == pytest.approx(0.05, rel=0.35)
        assert spread["berendsen"] < 0.025

    @pytest.mark.parametrize("kind", STEPS)
    def test_the_film_runs_the_students_own_step(self, lesson, kind):
        stub, film = (
            next(k for k, cell in enumerate(lesson.cells) if cell.source.startswith(start))
            for start in ("def verlet_step", "# Film: your verlet_step")
        )
        typed = f"def verlet_step(r, v, L, dt):\n    {STEPS[kind]}"
        (plate,) = rerun(lesson, {stub: typed}, [film]).all(Plate)
        if kind in ("unwritten", "faulty"):
            assert ("Write verlet_step" if kind == "unwritten" else "Nothing is drawn") in plate.caption
            return
        (_, energies), _ = plate.frames[-1]
        total = next(trace["y"] for trace in energies.traces if trace["name"] == "total")
        if kind == "verlet":
            assert len(plate.frames) == 151 and np.ptp(total) < 0.01
        else:
            assert total[-1] - total[0] > 1
            names = {"forces": lesson["forces"]}
            exec(typed, names)
            assert kind in lesson["one_step"].verdict(names["verlet_step"]).message.lower()


def test_the_crystal_anneals_at_0_45_and_has_melted_by_0_65():
    lab = ui.live_lab(seed=1)
    hold(lab, 0.35, 10_000)
    hold(lab, 0.45, 4000)
    assert lab.rdf.density > 0.83
    hold(lab, 0.65, 6000)
    assert lab.rdf.density < 0.8 and lab.order < 0.4


def test_squeezing_freezes_the_liquid():
    lab = ui.live_lab(temperature=0.8, seed=1)
    lab.controls["pressure"].value = 8
    lab.advance(8000)
    assert np.abs(cl.bond_order(lab.snapshot(), 6, cutoff=1.55)).mean() > 0.7


def test_a_quench_makes_grains_that_then_merge():
    def orders():
        psi = np.nan_to_num(cl.bond_order(lab.snapshot(), 6, cutoff=1.55))
        return np.abs(psi).mean(), abs(psi.mean())

    lab = ui.live_lab(n=780, seed=1)
    hold(lab, 0.1, 500)
    local, overall = orders()
    assert local > 0.7 and overall < local - 0.15
    hold(lab, 0.1, 2500)
    assert orders()[0] > 0.9


def test_cooling_at_fixed_volume_makes_a_dense_patch():
    lab = ui.live_lab(seed=1)
    lab.controls["ensemble"].value = "NVT"
    hold(lab, 0.6, 10_000)
    g = lab.rdf
    assert g.density < 0.35 and g.coordination(1.55) > 4 and g.g[(g.r > 2) & (g.r < 4)].mean() > 1.3
