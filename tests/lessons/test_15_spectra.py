import math

import numpy as np
import pytest
from lessons.worked import Break, WorkedLessonTests
from scipy.integrate import simpson
from scipy.signal import find_peaks

import corrlab as cl
from corrlab import ui


def curve(plot):
    """The first curve of a plot that is not an error band."""
    trace = next(trace for trace in plot.traces if trace.get("fill") != "toself")
    return np.asarray(trace["x"]), np.asarray(trace["y"])


def by_loop(t, corr, omega):
    terms = [
        (1 + math.cos(math.pi * s / max(t))) / 2 * y * math.cos(omega * s)
        for s, y in zip(t, corr, strict=True)
    ]
    return (sum(terms) - terms[0] / 2) * (t[1] - t[0]) / math.pi


def by_simpson(t, corr, omega):
    window = np.hanning(2 * len(t) - 1)[len(t) - 1 :]
    return simpson(window * corr * np.exp(-1j * omega * t), x=t).real / np.pi


class TestLesson(WorkedLessonTests):
    name = "15-spectra"
    derivations = ["vibrational-spectrum", "infrared"]
    breaks = [
        Break("(2 * np.pi * 200)", "(np.pi * 200)", "I(10)"),
        Break("lorentzians(omega, 10, 1)", "lorentzians(omega, 10, 2)", "I(10)"),
        Break("np.repeat(water.masses[:3], 3)", "np.repeat([16, 2.014, 2.014], 3)", "against a lone"),
        Break('model["bond_constant"]', '0.95 * model["bond_constant"]', "against a lone"),
        Break("np.sqrt(lone[6] ** 2 + sideways)", "lone[6]", "stiffened"),
        Break("masses=water.masses, t_max=1", "masses=np.ones(60), t_max=1", "modes in the stretch"),
        Break("* np.pi / 3,", "* 2 * np.pi / 3,", "against the MSD"),
        Break("temperature=water.temperature", "temperature=1.1 * water.temperature", "∫ nα"),
    ]

    def equal_forms(self, lesson):
        return {
            "one-integral": ["(1 - t/t_run) C(t) cos(ω t)/π", "2 cos(omega*t) * C * (trun - t)/(2 pi trun)"],
            "mean-work": ["square/(2 k_B T)", "0.5 β square"],
            "square-work": ["E0^2 * 1/2 * 2 pi t_run * ω² I_M/3", "π t_run (ω E_0)^2 IM/3"],
            "time-from-width": [0.76, 1 / (math.pi * 2.998e10 * 14) * 1e12],
            "own-spectrum": [by_loop, by_simpson],
        }

    def test_the_opening_signal_is_the_record_and_holds_three_notes(self, lesson):
        recorded = lesson["tagged"].velocities[7250:7280, 1] @ lesson["plane"][:, 0]
        assert lesson["jiggle"][::5] == pytest.approx(recorded, abs=1e-3)
        omega, power = curve(lesson["one_note"](780)[1])
        notes = omega[find_peaks(power, height=0.3 * power.max())[0]] * lesson["per_omega"]
        assert notes == pytest.approx([600, 1470, 3610], abs=100) and power.max() < 0.8

    def test_the_hands_fan_out_and_the_line_keeps_its_area(self, lesson):
        t = lesson["dt"] * np.arange(121)
        for t_c in (0.5, 2):
            _, mean, line = lesson["clocks"](t_c)
            assert mean.real == pytest.approx(np.exp(-t / t_c) * np.cos(10 * t), abs=4 / np.sqrt(4000))
            omega, values = curve(line)
            area = np.trapezoid(values, omega)
            assert area == pytest.approx(np.arctan(5.2 * t_c) / np.pi, abs=0.015)
            assert np.ptp(omega[values > values.max() / 2]) == pytest.approx(2 / t_c, rel=0.15)

    def test_the_lag_and_not_the_run_parts_the_doublet(self, lesson):
        def lines(*settings):
            values = curve(lesson["resolve"](*settings)[1])[1]
            return len(find_peaks(values, height=0.3, prominence=0.02)[0]), values.min()

        assert lines(5, 400, True)[0] == lines(5, 6400, True)[0] == 1
        assert lines(10, 400, True)[0] == 2
        count, lowest = lines(5, 6400, False)
        assert count == 2 and lowest < 0

    def test_the_film_names_the_modes_rightly(self, lesson):
        assert (lesson["lone"][:6] < 1).all() and lesson["lone"][6] > 1000
        bonds = lesson["at_rest"][1:]
        bend, symmetric, antisymmetric = (np.sum(bonds * (p[1:] - p[0]), 1) for p in lesson["patterns"][6:])
        assert abs(bend).max() < 0.05 * abs(symmetric).max()
        assert symmetric[0] / symmetric[1] == pytest.approx(1, abs=1e-3)
        assert antisymmetric[0] / antisymmetric[1] == pytest.approx(-1, abs=1e-3)

    def test_the_liquid_lowers_the_stretch_and_raises_the_bend(self, lesson):
        lone, states = lesson["lone"], lesson["states"]
        stretch, bend = (lesson["band_mean"](states, band) for band in ((3000, 4200), lesson["bend"]))
        assert lone[7:].mean() - stretch.value == pytest.approx(20, abs=3 * stretch.error)
        assert round(bend.value / lone[6], 2) == 1.07
        x = lesson["tagged"].positions[::50]
        assert np.linalg.norm(x[:, 1::3] - x[:, ::3], axis=2).mean() > lesson["model"]["bond"] + 0.01

    def test_the_ticks_for_the_positions_say_no_more_than_the_prose_admits(self, lesson):
        positions, lone = lesson["positions"], lesson["lone"]
        for measured, rough in positions.values():
            assert abs(measured.value - rough) > 10 * measured.error
        (stretch, unshifted), (bend, stiffened) = positions.values()
        risen = cl.Estimate(unshifted + 20, stretch.error)
        allowance = next(iter(lesson["hindsight"].values()))
        assert ui.compare(["risen", "lone"], {"stretch": (risen, unshifted)}, tolerance=allowance).agrees
        assert (stiffened - lone[6]) / (bend.value - lone[6]) == pytest.approx(1.2, abs=0.05)

    def test_oxygen_rattles_and_a_long_lag_splits_the_stretch(self, lesson):
        (wavenumber, oxygen), (_, every) = (curve(lesson["vibrations"](atoms, 1)) for atoms in ("O", "HO"))
        assert np.trapezoid(every, wavenumber) / 100 == pytest.approx(9, rel=0.01)
        slow, fast = wavenumber < 300, wavenumber > 400
        assert oxygen[slow].sum() > 0.7 * every[slow].sum() and oxygen[fast].sum() < 0.1 * every[fast].sum()
        for t_max, peaks in ((0.2, 1), (1, 2)):
            wavenumber, every = curve(lesson["vibrations"]("HO", t_max))
            assert len(find_peaks(every[wavenumber > 3000], prominence=0.1)[0]) == peaks

    def test_starts_gain_or_lose_and_the_width_of_the_work_fixes_its_mean(self, lesson):
        assert "gains" in lesson["carried"](0)[-1] and "loses" in lesson["carried"](180)[-1]
        works = lesson["works"]
        for samples, expected in ((np.exp(-works), 1), (works, works.var() / 2)):
            assert samples.mean() == pytest.approx(expected, abs=4 * samples.std() / np.sqrt(len(works)))

    def test_light_misses_the_rattle(self, lesson):
        absorption, shape, states = lesson["ir"].absorption, lesson["ir"].line_shape, lesson["states"]
        assert np.interp(50, states.wavenumber, states.values) > 0.8 * states.values.max()
        seen = np.interp([50, 700, 1450, 3650], absorption.wavenumber, absorption.values)
        assert seen[0] < 0.03 * absorption.values.max() < seen[1:].min() / 8
        assert shape.values[shape.wavenumber < 100].sum() > 0.9 * shape.values.sum()

    def test_a_quick_look_hides_the_silent_vibration(self, lesson):
        glance = lesson["glance"]
        assert len(find_peaks(glance.values, height=0.1 * glance.values.max())[0]) == 3
        centres, widths = lesson["unknown_molecule"](1, reveal=True)
        blurred = cl.Estimate(np.hypot(widths[3], 33 / 2), 0.3)
        assert lesson["silent"].verdict((1, {"wavenumber": centres[3], "width": blurred})).status == "wrong"
