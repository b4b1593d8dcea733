import numpy as np
import pytest
from lessons.worked import Break, WorkedLessonTests, questions
from scipy.constants import Avogadro, Boltzmann
from scipy.integrate import simpson
from scipy.signal import find_peaks

import corrlab as cl


def curve(panel, name):
    return next(np.asarray(trace["y"]) for trace in panel.traces if trace["name"] == name)


def by_simpson(k, s, density, r):
    return 1 + simpson(k**2 * (s - 1) * np.sinc(k * r / np.pi), x=k) / (2 * np.pi**2 * density)


def inverted(lesson, k_min=0.3, k_max=12, noise=0, lorch=False):
    return curve(lesson["invert"](k_min, k_max, noise, lorch)[1], "inverted")


def cut_short(lesson, reach, remedy="none"):
    return curve(lesson["cut_short"](reach, remedy, 1), "transform of g(r)")


class TestLesson(WorkedLessonTests):
    name = "11-sine-transform"
    derivations = ["sk-from-gr", "sine-transform", "inverse-transform", "compressibility"]
    disagreements = ["S from 0.3 to 0.6 Å⁻¹"]
    breaks = [
        Break("*measurement(seed=i), rho,", "*measurement(seed=i, k_max=5), rho,", "g at 3.68"),
        Break("summed(argon, k - 0.03, k + 0.03)", "summed(argon, k - 0.33, k - 0.27)", "S at 2.00"),
        Break("open_box.s0, from_pressure)", "open_box.s0, 0.4 / low)", "S(0) at"),  # P in place of its slope
        Break("1 - from_pressure / spheres.n", "1 - 1 / spheres.n", "kσ = 0.58"),  # an ideal gas's level
        Break("part.g / level, 0.4,", "part.g / level, 0.38,", "kσ = 2.97"),
    ]

    def equal_forms(self, lesson):
        return {
            "shell-mean": ["(sin(k r) - sin(-k r))/(2 k r)", "sin(kr)/(kr)"],
            "shell-of-waves": ["k (S-1) sin(k r) Δk/(2 π² r)"],
            "s-at-zero": ["square/mean - mean", "1 + (square - mean - mean^2)/mean"],
            "own-inverse": [by_simpson],
            "water-cube": [60, 59.6],
        }

    def test_the_main_peak_measures_the_spacing_of_the_shells(self, lesson):
        g, direct = lesson["g"], lesson["direct"]
        peaks = g.r[find_peaks(g.g, height=1.02, distance=50)[0]][:4]
        assert peaks == pytest.approx([3.7, 7.0, 10.2, 13.3], abs=0.3)
        assert direct.k[direct.s.argmax()] == pytest.approx(questions(lesson)["main-peak"].answer, abs=0.06)

    def test_the_running_integral(self, lesson):
        def running(k, forget=False):
            return curve(lesson["tune"](k, forget)[1], "transform")

        g = lesson["g"]
        assert running(2)[-1] == pytest.approx(cl.sk_from_gr(g.r, g.g, 0.02125, 2), abs=1e-3)
        assert running(2)[-1] > running(2)[g.r < 14][-1] + 0.05 and running(2.7)[-1] < 0.7
        assert np.ptp(running(0.3)[g.r > 13]) > 4 * 0.04
        assert np.ptp(running(1.5, True)[g.r > 12]) > 2 > 5 * np.ptp(running(1.5)[g.r > 12])

    def test_large_angles_carry_the_detail(self, lesson):
        r, true = lesson["g"].r, lesson["g"].g
        assert np.abs(inverted(lesson) - true)[r > 3].max() < 0.1
        small = inverted(lesson, k_max=3.2)
        assert small[r > 3].max() < true.max() - 0.8 and np.abs(small - true)[r > 9].max() < 0.06
        plain, windowed = inverted(lesson, k_max=6), inverted(lesson, k_max=6, lorch=True)
        assert np.std(windowed[r < 2.5]) < np.std(plain[r < 2.5]) / 2
        assert windowed[r > 3].max() < plain[r > 3].max() - 0.3

    def test_the_main_peak_carries_the_outer_shells(self, lesson):
        r, true = lesson["g"].r, lesson["g"].g
        error = np.abs(inverted(lesson, k_min=1.5) - inverted(lesson))
        assert error[r > 9].max() < 0.02 and error[r < 2].mean() > 0.2
        assert np.std(inverted(lesson, k_min=2.7)[r > 9]) < np.std(true[r > 9]) / 3

    def test_more_noisy_data_make_the_core_worse(self, lesson):
        fewer, more = (np.std(inverted(lesson, k_max=k, noise=0.03)[lesson["g"].r < 3]) for k in (12, 18))
        assert more > fewer

    def test_the_model_scatters_nearly_a_fifth_less_than_argon_at_small_k(self, lesson):
        model, _, real = lesson["landmarks"]["S from 0.3 to 0.6 Å⁻¹"]
        assert abs(model.value - 0.82 * real) < 3 * model.error + 0.001

    def test_the_liquids_count_scatters_much_less_than_the_gass(self, lesson):
        gas, liquid = (inside.sum(axis=1) for inside in lesson["within"].values())
        assert liquid.mean() == pytest.approx(63, abs=2) and 0 < liquid.std() < gas.std() / 1.5

    def test_the_exercise_quotes_kells_water(self, lesson):
        """At 25 °C: 997.045 kg/m³ and 45.25e-6 per bar (J. Chem. Eng. Data 20, 97)."""
        density, kappa = 997.045 / 0.0180153 * Avogadro, 45.25e-11
        prose = "".join(cell.source for cell in lesson.cells)
        assert f"{density / 1e27:.1f} molecules per nm³" in prose and f"by {kappa * 1e8:.3f}%" in prose
        spread = density * np.sqrt(Boltzmann * 298.15 * kappa * 12e-9**3)
        assert questions(lesson)["water-cube"].verdict(spread).status == "right"

    def test_a_flask_inverted_by_the_students_function_must_reach_k_zero(self, lesson):
        flask = lesson["flask"]
        report = flask.sample(12)

        def verdict(extend):
            densities = []
            for scan in report["scans"]:
                k, s = report["k"], scan / scan[report["k"] > 10].mean()
                if extend:
                    k, s = np.r_[np.arange(6) * 0.05, k], np.r_[[s[0]] * 6, s]
                s = 1 + (s - 1) * np.sinc(k / k[-1])
                densities.append(np.mean([1 - by_simpson(k, s, 1, r) for r in np.linspace(1, 2.2, 13)]))
            found = cl.Estimate(np.mean(densities), np.std(densities, ddof=1) / np.sqrt(20))
            return flask.verdict((12, {"density": found})).message

        assert "`density` ✓" in verdict(extend=True)
        assert "beam stop" in verdict(extend=False)

    def test_the_open_box_has_the_density_of_the_closed_one(self, lesson):
        found = lesson["open_box"].density
        assert abs(found.value - 0.4) < 4 * found.error
        assert max(lesson["from_waves"].error, lesson["open_box"].s0.error) < 0.008

    def test_the_level_of_a_closed_box_matters_only_to_the_longest_waves(self, lesson):
        plain, mended = (lesson["transformed"](level) for level in (1, lesson["far_level"]))
        assert 1 - lesson["far_level"] == pytest.approx(4e-4, rel=0.05)
        assert mended[0].value - plain[0].value > 0.025 and abs(mended[2].value - plain[2].value) < 0.001

    def test_what_each_remedy_does(self, lesson):
        peak, plain = lesson["direct"].s.max(), cut_short(lesson, 10)
        windowed = cut_short(lesson, 10, "Lorch window")
        assert plain.min() < -0.2 and windowed.max() < plain.max() < peak - 0.2
        assert np.ptp(windowed[:60]) < np.ptp(plain[:60]) / 3
        for reach in np.arange(8, 17.1, 0.5):
            mended = cut_short(lesson, reach, "fitted tail")
            if reach >= 12:
                assert mended.max() == pytest.approx(peak, abs=0.2) and mended[15:].min() > -0.03

    def test_the_error_at_zero_follows_the_slope_at_the_cut_and_not_the_jump(self, lesson):
        g, reaches = lesson["g"], np.arange(10, 16.1, 0.5)
        missing = np.array([0.04 - cut_short(lesson, reach)[0] for reach in reaches])
        jumps, slopes = np.transpose(
            [np.polyfit(g.r - reach, g.g - 1, 3, w=abs(g.r - reach) < 0.7)[:1:-1] for reach in reaches]
        )
        estimate = 4 * np.pi * 0.02125 * reaches**2 * slopes / 2.0**2
        assert np.std(missing - estimate) < 0.3 * np.std(missing)
        assert abs(jumps[-1]) < 0.015 and missing[-1] > 0.5

    def test_a_students_table_may_be_unsorted_and_have_gaps(self, lesson, tmp_path):
        k = np.linspace(12, 0, 121)
        rows = [f"{x},{-0.1 * np.pi**1.5 * np.exp(-x * x / 4)}" for x in k]
        rows[5] = f"{k[5]},"
        (tmp_path / "mine.csv").write_text("\n".join(["Q,S-1", *rows]))
        settings = {
            "path": str(tmp_path / "mine.csv"),
            "block": 0,
            "density": 0.1,
            "r_max": 9,
            "offset": 1,
            "lorch": False,
        }
        found = lesson["inverted_table"](**settings)[1]
        np.testing.assert_allclose(found["g"], 1 - np.exp(-(found["r"] ** 2)), atol=1e-6)
        assert lesson["own_table"](**settings)[0].title == "Your table"
        assert lesson["own_table"](**settings | {"path": "", "offset": 0})[0].title == "Simulated measurement"
        assert list(lesson["your_gr"]()) == ["r", "g"]

    def test_the_menu_chooses_which_table_of_a_file_is_inverted(self, lesson, tmp_path):
        k, widths = np.linspace(0, 12, 121), [1.0, 1.5]
        with (tmp_path / "scans.txt").open("w") as file:
            for width in widths:
                s = 1 - 0.02 * (np.sqrt(np.pi) * width) ** 3 * np.exp(-((k * width) ** 2) / 4)
                np.savetxt(file, np.column_stack([k, s]), header="Q S", comments="")
        controls = lesson["yours"]
        controls["path"].value = str(tmp_path / "scans.txt")
        try:
            for (_, block), width in zip(controls["block"].options, widths, strict=True):
                controls["block"].value = block
                found = lesson["your_gr"]()
                hole = 0.02 / lesson["rho"] * np.exp(-((found["r"] / width) ** 2))
                np.testing.assert_allclose(found["g"], 1 - hole, atol=1e-6)
        finally:
            controls["path"].value = ""

    def test_a_table_that_does_not_settle_at_one_is_pointed_out(self, lesson, tmp_path):
        k, s = lesson["measurement"]()
        settings = {
            "path": str(tmp_path / "mine.txt"),
            "block": 0,
            "density": 0.02,
            "r_max": 9,
            "lorch": False,
        }
        for column, offset, level in [
            (s - 1, 0, r"-?0\.0"),
            (s, 1, r"(2|1\.99)"),
            (400 * s, 0, r"(39|40)\d"),
        ]:
            np.savetxt(settings["path"], np.column_stack([k, column]))
            with pytest.warns(UserWarning, match=f"it is near {level}"):
                lesson["own_table"](offset=offset, **settings)
