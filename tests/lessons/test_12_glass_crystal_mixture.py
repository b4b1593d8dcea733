import numpy as np
import pytest
from lessons.worked import Break, WorkedLessonTests
from scipy.signal import find_peaks

import corrlab as cl


def brightest(sample):
    return cl.diffraction_pattern(sample, k_max=9).s.max() / sample.n


def partials_by_parabola(b_H, signals):
    """At each k the signal is a parabola in b_H, whose coefficients hold the partials."""
    hh, oh, oo = np.polyfit(b_H, signals, 2)
    return [1 + 9 * oo / 5.8**2, 1 + 9 * oh / (4 * 5.8), 1 + 9 * hh / 4]


class TestLesson(WorkedLessonTests):
    name = "12-glass-crystal-mixture"
    derivations = ["diffraction-signatures", "mixture-structure-factor"]
    breaks = [
        Break("return 0.89 * 2 * np.pi / np.ptp(fine", "return 2 * np.pi / np.ptp(fine", "larger grains"),
        Break("(counted - 1) @ factors(b)", "(counted - 1) @ (factors(b) * [1, 0.5, 1])", "F / fm²"),
        Break("(counted - 1) @ factors(b)", "(counted - 1) @ abs(factors(b))", "H₂O"),
    ]

    def equal_forms(self, lesson):
        textbook = 0.9 * 1.54 / (np.radians(1) * np.cos(np.radians(43.5 / 2)))
        return {
            "first-zero": ["(2π/d)/M"],
            "grain": [80, 84, 85, textbook],
            "guinier": ["1 - (k Rg)^2/3", "exp(-(k R_g)^2/3)"],
            "unlike-pairs": ["cO bO cH bH + cH bH cO bO", "2 (1/3) (2/3) b_O b_H"],
            "stretched": ["(S_alone - 1 + c_O)/c_O", "1 + 3 (S_alone - 1)"],
            "unmixing": [partials_by_parabola],
        }

    def test_the_flat_samples_are_what_they_are_called(self, lesson):
        top = {name: brightest(sample) for name, sample in lesson["flat"].items()}
        assert max(top["liquid"], top["glass"]) < min(0.05, top["microcrystals"])
        assert top["microcrystals"] < 0.6 and top["crystal"] == pytest.approx(1)
        assert np.abs(cl.bond_order(lesson["flat"]["microcrystals"], 6, cutoff=1.45)).mean() > 0.9

    def test_the_hue_tells_a_grain_from_its_mirror_image(self, lesson):
        sites = lesson["flat"]["crystal"].positions[0] @ [1, 1j]
        patch = (sites - sites.mean())[abs(sites - sites.mean()) < 4]
        hues = []
        for angle in (-15, 0, 15):
            turned = patch * np.exp(1j * np.radians(angle))
            view = lesson["portrait"](cl.Trajectory(np.column_stack([turned.real, turned.imag]) + 6, 12))[0]
            hues.append(np.median(view.traces[-1]["marker"]["color"]))
        assert np.diff(hues) % 60 == pytest.approx([15, 15], abs=0.01)

    def test_slow_cooling_orders_only_the_pure_substance(self, lesson):
        pure, alloy = (brightest(lesson["freeze"](lesson[name], 12_000)) for name in ("pure", "alloy"))
        assert alloy < 0.06 and pure > 0.1

    def test_debyes_formula_is_the_mean_over_directions(self, lesson):
        points, directions = lesson["cube"](3, 0), np.random.default_rng(0).normal(size=(20_000, 3))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        for k in (1.0, 7.3):
            s = abs(np.exp(-1j * k * directions @ points.T).sum(axis=1)) ** 2 / len(points)
            assert lesson["powder"](points, [k])[0] == pytest.approx(
                s.mean(), abs=4 * s.std() / len(s) ** 0.5
            )

    def test_no_heap_of_grains_matches_the_glass(self, lesson):
        glass, heap, k = lesson["s_glass"], lesson["heap"], lesson["wide_angles"]
        assert brightest(lesson["glass"]) < 0.04 and glass.s.max() > lesson["s_liquid"].s.max() + 1
        assert heap(6).max() < glass.s.max() < heap(12).max() and heap(3).max() < 0.6 * glass.s.max()
        assert k[find_peaks(heap(10), prominence=0.15)[0]][:3] == pytest.approx([7.3, 8.4, 11.9], abs=0.1)
        assert len(find_peaks(heap(3), prominence=0.15)[0]) == 2
        for size in (3, 4, 5, 6, 8, 10, 12):
            assert abs(heap(size) - np.interp(k, glass.k, glass.s)).max() > 1

    @pytest.mark.parametrize("radius", [2.5, 4, 5])
    def test_three_shapes_follow_guinier_and_then_part(self, lesson, radius):
        far = []
        for points in lesson["shapes"](radius).values():
            assert points.var(axis=0).sum() ** 0.5 == pytest.approx(radius, rel=0.04)
            near, beyond = np.log(lesson["powder"](points, np.array([1, 2.5]) / radius) / len(points))
            assert near == pytest.approx(-1 / 3, abs=0.04)
            far.append(beyond)
        assert np.ptp(far) > 1

    def test_the_negative_partial_is_the_compressibility_of_water_stretched(self, lesson):
        partials, alone = lesson["partials"], lesson["s_alone"]
        np.testing.assert_allclose(partials.s["O", "O"], 1 + 3 * (alone.s - 1), atol=1e-6)
        experiment = 0.0334e30 * 1.381e-23 * 298 * 4.52e-10  # ρ k_B T κ, in SI units
        assert alone.s[alone.k < 0.6].mean() == pytest.approx(experiment, abs=0.015)
        assert partials.s["O", "O"][alone.k < 0.6].mean() == pytest.approx(-1.8, abs=0.05)
        assert set(np.array(lesson["water"].species)[::3]) == {"O"}  # as the picture assumes

    def test_contrast_in_water(self, lesson):
        def curves(share, beam="neutrons"):
            """The OO, OH and HH terms, and their sum."""
            return np.array(
                [trace["y"] for panel in lesson["contrast"](share, beam) for trace in panel.traces]
            )

        i = abs(lesson["partials"].k - 2).argmin()
        assert curves(1)[3, i] > 20 and curves(0)[3, i] < -15 and curves(0)[1, i] < 0 < curves(1)[1, i]
        assert 0 < curves(0)[3, i] + (5.80**2 + 2 * 3.74**2) / 3 < 3  # hardly any intensity is left
        assert abs(curves(0.36)[1:3]).max() < 0.1
        np.testing.assert_allclose(curves(0, "X-rays"), curves(1, "X-rays"))
        assert abs(curves(0, "X-rays")[2]).max() < 0.05 * abs(curves(0, "X-rays")[0]).max()
        tabulated = cl.scattering_weights(["H", "D", "O"])
        assert [tabulated[kind] for kind in "HDO"] == pytest.approx([-3.74, 6.67, 5.80], abs=0.005)

    def test_the_numbers_quoted_for_the_two_totals(self, lesson):
        def ratio(share):
            b = np.array([lesson["lengths"](share)[kind] for kind in "OHH"])
            return np.mean(b**2) / b.mean() ** 2

        assert ratio(0) == pytest.approx(65, abs=1) and ratio(0.08) > 1e5

    def test_what_the_two_rulers_give_for_a_ball_of_one_crystal(self, lesson):
        inside, points = lesson["bottled"](5, reveal=True)
        radius = points.var(axis=0).sum() ** 0.5
        k = np.linspace(0.01, 1 / radius, 30)
        slope = np.polyfit(k**2, np.log(lesson["powder"](points, k)), 1)[0]
        assert inside == "one crystal" and (-3 * slope) ** 0.5 / radius == pytest.approx(1.01, abs=0.003)
        k = np.linspace(4.25, 4.85, 200)
        peak = lesson["powder"](points, k)
        order = 0.89 * 2 * np.pi / np.ptp(k[peak > peak.max() / 2])
        assert order / (2 * radius * (5 / 3) ** 0.5) == pytest.approx(0.8, abs=0.03)

    def test_the_bottle_refuses_what_its_detector_cannot_measure(self, lesson):
        for k in ([0], [7], [np.nan], np.full(201, 0.1)):
            with pytest.raises(ValueError, match="up to 200 values"):
                lesson["measure"](k)
