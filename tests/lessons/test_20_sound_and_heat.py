import numpy as np
import pytest
from lessons.worked import Break, WorkedLessonTests, questions
from scipy.optimize import curve_fit
from scipy.stats import cauchy

import corrlab as cl


def lines_by_scipy(omega, k, c, gamma, D_T, Gamma):
    sound = sum(cauchy.pdf(omega, side * c * k, Gamma * k * k) for side in (-1, 1))
    return (2 * (gamma - 1) * cauchy.pdf(omega, 0, D_T * k * k) + sound) / (2 * gamma)


def spectrum(lesson, waves, omega):
    f = lesson["memories"][waves]
    return lesson["to_spectrum"](f.t, f.values / f.values[0], omega)


class TestLesson(WorkedLessonTests):
    name = "20-sound-and-heat"
    derivations = ["rayleigh-brillouin"]
    breaks = [
        Break("(c_heard, insulated**0.5)", "(c_heard, isothermal**0.5)", "speed of sound"),
        Break("insulated / isothermal - 1", "insulated / isothermal", "Placzek"),
        Break("insulated / isothermal - 1", "2 * (insulated / isothermal - 1)", "Placzek"),
        Break("insulated / isothermal - 1", "0", "Placzek"),
    ]

    def equal_forms(self, lesson):
        return {
            "slab-density": ["(ρ A v_L − ρ A v_R)/(A Δx)", "-rho*(vR - vL)/dx"],
            "slab-acceleration": ["A (P_L - P_R)/(m ρ A Δx)", "-(PR - PL)/dx/m/rho"],
            "warming": ["(P N a/ρ²)/(3/2 N k_B)", "2/3*P*a/(kB*rho^2)"],
            "heat-share": ["a - a/γ", "(gamma - 1)*a/gamma"],
            "landau-placzek": ["(1 - 1/γ)/(1/γ)"],
            "three-lines": [lines_by_scipy],
            "argon-lines": [1.12, 1.1, 0.039948 * 850**2 * 0.052 / (8.314 * 85) - 1],
        }

    def test_the_ripple_flattens_at_seven_or_eight_and_rings_lopsidedly(self, lesson):
        t, a = lesson["t_flat"], lesson["left_over"]
        assert lesson["amplitude"][0] / 0.55 == pytest.approx(0.25, abs=0.02)
        assert t[np.argmax(a < 0)] == pytest.approx(7.5, abs=1.5)  # runs scatter by 0.7
        assert a.min() > -0.3 and 0.5 < a[t > 10].max() < 0.8 and a.mean() > 0.15
        assert a[t > 45].max() < 0.7 * a[t > 10].max()

    def test_the_middle_starts_as_warm_as_the_sides_and_is_then_colder(self, lesson):
        gap = lesson["temperatures"]["middle"] - lesson["temperatures"]["sides"]
        noise = np.sqrt(2 / 450 + 2 / 300)  # of the mean of v² over the atoms in each region
        assert abs(gap[0]) < 3 * noise < -gap.mean() * 2

    def test_the_slabs_change_where_there_is_a_slope(self, lesson):
        flows, pushes = lesson["flows"], lesson["pushes"]
        assert "loses" in flows(0)[1] and "keeps" in flows(0.25)[1] and "gains" in flows(0.5)[1]
        assert "cancel" in pushes(0)[1] and "right" in pushes(0.25)[1] and "left" in pushes(-0.25)[1]
        assert "100%" in flows(0)[1] and "31%" in flows(0.2)[1]

    def test_a_sketch_that_rings_quickly_is_told_that_it_rings(self, lesson):
        sketch = questions(lesson)["ripple-let-go"]
        quick = sketch.verdict([0.95, 0.5, 0.1, 0.5, 0.8, 0.5, 0.25, 0.5, 0.7, 0.5, 0.4, 0.5])
        assert quick.status == "wrong" and "You have the ringing" in quick.message

    def test_the_piston_heats_and_then_cools(self, lesson):
        energy = lesson["gas_energy"]
        assert 2 < energy[lesson["piston"].argmin()] <= energy.max() < 3.4 and energy[-1] < 1.3

    def test_only_conduction_removes_the_ripple(self, lesson):
        solve, (c, gamma, D_T, D_v) = lesson["solve_ripple"], lesson["flat_fit"]
        t = np.linspace(0, 2000, 2001)
        assert solve(t, c, gamma, 0, 30)[0, -1] == pytest.approx(1 - 1 / gamma, abs=1e-4)
        assert abs(solve(t, c, gamma, D_T, 0)[0, -40:]).max() < 0.05
        miss = solve(lesson["t_flat"], c, gamma, D_T, D_v)[0] - lesson["left_over"]
        chance = np.sqrt(2 * gamma / c**2 / 1120) / 0.25  # the size of a thermal ripple, as S(0) = γ/c²
        assert np.sqrt(np.mean(miss**2)) < chance
        assert D_T < 8 and D_v < 30  # within reach of the sliders

    def test_the_lesson_and_corrlab_make_the_same_spectrum(self, lesson):
        f = lesson["memories"][1]
        s = cl.dynamic_structure_factor(lesson["quiet"], lesson["k_1"], t_max=30)
        assert lesson["to_spectrum"](f.t, f.values, s.omega) == pytest.approx(s.total[0], abs=1e-8)

    def test_the_brillouin_lines_stand_at_the_squeezed_speed_and_merge(self, lesson):
        contrast = []
        for waves in (1, 2, 3, 4):
            k = waves * lesson["k_1"]
            ck = lesson["insulated"].value ** 0.5 * k
            omega = ck * np.linspace(0.5, 1.5, 101)
            line = spectrum(lesson, waves, omega)
            assert omega[line.argmax()] == pytest.approx(ck, abs=lesson["fitted"][4] * k**2)
            contrast.append(line.max() / line[0])
        assert contrast[0] > 5 and contrast[0] > contrast[1] > contrast[3]

    def test_the_theory_follows_the_waves_that_were_not_fitted(self, lesson):
        for waves in (2, 3, 4):
            f = lesson["memories"][waves]
            theory = lesson["hydrodynamic"](f.t, 1, *lesson["fitted"][1:], k=waves * lesson["k_1"])
            assert np.sqrt(np.mean((f.values / f.values[0] - theory) ** 2)) < 0.1

    def test_fading_widens_the_narrowest_line_by_about_half(self, lesson):
        t, z = lesson["memories"][1].t, lesson["fitted"][3] * lesson["k_1"] ** 2
        omega = np.linspace(0, 4 * z, 401)
        line = lesson["to_spectrum"](t, np.exp(-z * t), omega)
        assert 1.25 < omega[np.argmax(line < line[0] / 2)] / z < 2.2

    def test_the_spectrometer_keeps_to_its_range_and_gives_honest_errors(self, lesson):
        spectrometer = questions(lesson)["imperfect-spectrometer"].sample(1)
        with pytest.raises(ValueError, match="0.01 to 0.1"):
            spectrometer(0.3)
        (_, first, error), (_, second, _) = spectrometer(0.1, 0), spectrometer(0.1, 1)
        assert np.std((first - second) / error) == pytest.approx(2**0.5, abs=0.08)

    @pytest.mark.parametrize("variant", range(1, 13))
    def test_a_fit_that_ignores_the_instrument_gets_only_the_speed(self, lesson, variant):
        key = questions(lesson)["imperfect-spectrometer"]
        omega, signal, error = key.sample(variant)(0.1)

        def model(omega, brightness, *constants):
            return brightness * lines_by_scipy(omega, 0.1, *constants)

        guess = [45, omega[np.argmax(signal * (omega > 0.2))] / 0.1, 2, 2, 2]
        _, c, gamma, D_T, _ = curve_fit(model, omega, signal, guess, sigma=error)[0]
        truth = np.random.default_rng([20, variant]).uniform((3, 1.3, 2), (6.5, 2.4, 3.4))
        # In units of the largest error bars that the investigation allows.
        misses = abs([c, gamma, D_T] - truth) / (0.01, 0.02, 0.05)
        assert misses[0] < 3 and misses[1:].min() > 5
