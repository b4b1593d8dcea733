import numpy as np
import pytest
from lessons.harness import LessonTests

import corrlab as cl


class TestLesson(LessonTests):
    name = "14-van-hove"
    derivations = ["van-hove", "van-hove-limits", "dynamic-structure-factor"]

    def test_numpy_and_corrlab_make_the_same_histograms(self, lesson):
        one = cl.van_hove(lesson["liquid"], 1.0, bins=lesson["edges"], origins=1)
        assert one.self_part[0] == pytest.approx(lesson["self_part"])
        assert one.distinct_part[0] == pytest.approx(lesson["distinct_part"], rel=1e-2)

    def test_the_shells_melt_before_the_hole_fills(self, lesson):
        film = lesson["film"]
        at_one, last = film.distinct_part[[np.argmin(abs(film.t - 1)), -1]] / 0.8
        assert at_one[4:8].mean() < 0.25 and at_one.max() < 1.2 and last[4:14].mean() > 0.8

    def test_displacements_are_least_gaussian_in_between(self, lesson):
        x = lesson["liquid"].positions
        r2 = [((x[lag::5] - x[:-lag:5]) ** 2).sum(axis=2) for lag in (1, 15, 160)]
        early, middle, late = (0.6 * np.mean(r**2) / np.mean(r) ** 2 - 1 for r in r2)
        assert middle == pytest.approx(0.1, abs=0.02) and abs(early) < 0.01 and abs(late) < 0.06

    def test_de_gennes_narrowing(self, lesson):
        spectra, centre = lesson["spectra"], len(lesson["spectra"].omega) // 2
        assert lesson["wave_numbers"][(spectra.total[:, centre] / lesson["areas"]).argmax()] == 6.8
        assert (np.diff(spectra.self_part[:, centre]) < 0).all()

    def test_the_brillouin_line_sits_at_the_thermodynamic_speed_of_sound(self, lesson):
        # Along an adiabat de = P dρ/ρ², so c² = (∂P/∂ρ) at constant e, plus (P/ρ²)(∂P/∂e) at constant ρ.
        rows, pressures = [], []
        for density, temperature in [(0.76, 1), (0.84, 1), (0.8, 0.85), (0.8, 1.15)]:
            run = cl.molecular_dynamics(
                lesson["lj"], n=256, density=density, temperature=temperature, steps=5000, every=None, seed=1
            )
            rows.append([1, density, run.series["total_energy"].mean()])
            pressures.append(run.pressure.value)
        _, by_density, by_energy = np.linalg.lstsq(rows, pressures)[0]
        speed = np.sqrt(by_density + lesson["run"].pressure.value / 0.64 * by_energy)
        assert speed == pytest.approx(5.7, abs=0.2)
        s = lesson["triplets"][20]
        side = (s.omega > 0.8) & (s.omega < 2.2)
        assert s.omega[side][s.total[0, side].argmax()] == pytest.approx(speed * s.k[0], rel=0.08)
