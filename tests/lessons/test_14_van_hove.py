import math

import numpy as np
import pytest
from lessons.worked import Break, WorkedLessonTests, questions

import corrlab as cl


def double_sum(x, k, lag):
    pairs = list(zip(x, x[lag:], strict=False))
    return sum(math.cos(k * (b - a)) for then, now in pairs for a in then for b in now) / (
        len(pairs) * len(x[0])
    )


class TestLesson(WorkedLessonTests):
    name = "14-van-hove"
    derivations = ["van-hove", "van-hove-limits", "dynamic-structure-factor"]
    disagreements = ["shuffled: second moment, kσ = 6.7", "window of 5 τ, ignored"]
    breaks = [
        Break("liquid.density * cl.Estimate(g_static", "cl.Estimate(g_static", "(r, 0) at"),
        Break("msd_later.values[step]", "msd_later.values[step] * 2 / 3", "mean of r²"),
        Break("in_order = liquid.positions", "in_order = liquid.positions[::2]", "in order: second moment"),
        Break("s.omega**n * s.total[0]", "s.omega**n * s.self_part[0]", "in order: area"),
        Break("np.exp(-D * k_self**2 * t)", "np.exp(-2 * D * k_self**2 * t)", "allowed for"),
        Break("allow=True", "allow=False", "allowed for"),
    ]

    def equal_forms(self, lesson):
        return {
            "distinct-integral": ["N (N - 1)/N"],
            "gaussian-cloud": ["exp(-1.5 r²/MSD) / sqrt(2 π MSD/3)^3"],
            "second-moment": ["kB T k²/m", "(k*sqrt(k_B*T/m))^2"],
            "fading-stripes": ["e^(-k² (2 D t)/2)"],
            "wave-memory": [double_sum],
            "water-line": [0.23, 0.056 / (2 * 0.658 * 0.43**2)],
        }

    def test_the_rings_go_before_the_hole_which_mirrors_the_self_part(self, lesson):
        film, at_lag = lesson["G_flat"], lesson["at_lag"]
        early, late = (at_lag(film.distinct_part, lag) / 0.78 for lag in (50, 200))
        assert early[film.r > 0.9].max() - 1 < 0.12 * (lesson["g_flat"].max() - 1)
        assert early[film.r < 0.3].mean() < 0.25
        assert np.corrcoef(late[3:], at_lag(film.self_part, 200)[3:])[0, 1] < -0.9

    def test_a_sketch_must_let_atoms_into_the_hole(self, lesson):
        sketch = questions(lesson)["melting-shells"]
        empty = sketch.verdict([0, 0, 0, 0.05, 0.5, 0.3, 0.2, 0.3, 0.33, 0.27, 0.3, 0.3])
        assert empty.status == "wrong" and "hole" in empty.message.removesuffix(sketch.reply)
        assert (
            sketch.verdict([0, 0.02, 0.1, 0.35, 0.45, 0.2, 0.27, 0.36, 0.27, 0.28, 0.32, 0.3]).status
            == "right"
        )

    def test_a_sketch_must_keep_the_rings(self, lesson):
        sketch = questions(lesson)["melting-shells"]
        smooth = sketch.verdict([0.1, 0.15, 0.3, 0.35, 0.3, 0.28, 0.3, 0.3])
        assert smooth.status == "wrong" and "rings" in smooth.message.removesuffix(sketch.reply)

    def test_guessing_that_every_hop_is_one_diameter_fails(self, lesson):
        for variant in range(1, 13):
            wait = 1.35 + 0.19 * ((7 * variant + 9) % 12)
            guess = {"D": cl.Estimate(1 / (6 * wait), 0.002), "wait": cl.Estimate(wait, 0.05)}
            assert lesson["hopping"].verdict((variant, guess)).status == "wrong"

    def test_the_flat_atoms_have_moved_as_far_as_the_text_says(self, lesson):
        msd = lesson["msd_flat"]
        assert np.sqrt(np.interp([0.6, 1], msd.t, msd.values)) == pytest.approx([0.4, 0.5], abs=0.06)

    def test_numpy_and_corrlab_make_the_same_histograms(self, lesson):
        one = cl.van_hove(lesson["liquid"][:21], 1.0, bins=lesson["edges"], origins=1)
        assert one.self_part[0] == pytest.approx(lesson["G_self"])
        assert one.distinct_part[0] == pytest.approx(lesson["G_distinct"], rel=1e-2)

    def test_displacements_have_a_longer_tail_between_early_and_late(self, lesson):
        x = lesson["liquid"].positions
        r2 = [((x[lag::5] - x[:-lag:5]) ** 2).sum(axis=2) for lag in (1, 15, 200)]
        early, middle, late = (0.6 * np.mean(r**2) / np.mean(r) ** 2 - 1 for r in r2)
        assert abs(early) < 0.01 and middle > 0.07 > abs(late)

    def test_de_gennes_narrowing(self, lesson):
        decay, spectra = lesson["decay"], lesson["spectra"]
        half_lives = (decay.total < decay.total[:, :1] / 2).argmax(axis=1)
        centre, width = len(spectra.omega) // 2, lesson["half_width"]
        total, own = (
            [width(spectra.omega[centre:], line[centre:]) for line in lines]
            for lines in (spectra.total, spectra.self_part)
        )
        assert half_lives.argmax() == np.argmin(total) == decay.total[:, 0].argmax() == 3
        assert (np.diff(own) > 0).all()

    def test_numpy_and_corrlab_make_the_same_spectrum(self, lesson):
        part = lesson["liquid"][:300]
        f, s = (make(part, 2, t_max=3) for make in (cl.intermediate_scattering, cl.dynamic_structure_factor))
        assert lesson["to_spectrum"](f.t, f.total[0], s.omega) == pytest.approx(s.total[0], abs=1e-9)

    def test_stripes_twice_as_wide_last_nearly_four_times_as_long(self, lesson):
        wide, narrow = (lesson["contrast"] < 0.5).argmax(axis=0)
        assert 3 < wide / narrow < 4.5

    def test_a_short_window_makes_d_five_times_too_large(self, lesson):
        f, d = lesson["F_groups"].mean(axis=0), lesson["D_msd"].value
        short, middling, long = (lesson["D_from_width"](f, t, allow=False) / d for t in (3, 12, 30))
        assert short == pytest.approx(5, abs=0.7) and middling > 1.5 and 1 < long < 1.3
        assert 5.5 < 30 * d * lesson["k_self"] ** 2 < 7.5

    def test_atoms_at_rest_give_a_half_width_of_pi_over_the_longest_lag(self, lesson):
        t, omega = np.linspace(0, 7, 141), lesson["frequencies"]
        line = lesson["to_spectrum"](t, np.ones(141), omega)
        assert lesson["half_width"](omega, line) == pytest.approx(np.pi / 7, rel=1e-3)

    @pytest.mark.parametrize("k", [0.1, 9, [1, 2]])
    def test_the_spectrometer_refuses_what_it_cannot_measure(self, lesson, k):
        with pytest.raises(ValueError, match="from 0.3 to 8"):
            lesson["spectrometer"](k)
