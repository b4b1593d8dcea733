import numpy as np
import pytest
from lessons.harness import LessonTests

import corrlab as cl


def highest(g, low=0, high=np.inf):
    return g.r[np.where((g.r > low) & (g.r < high), g.g, -1).argmax()]


class TestLesson(LessonTests):
    name = "07-water-and-brine"
    derivations = ["partial-rdf", "local-normalisation"]

    def test_spheres_pack_and_water_bonds(self, lesson):
        for name, g in lesson["liquids"].items():
            r1 = highest(g)
            second = lesson["summit"](g, highest(g, 1.5 * r1, 2.3 * r1), 0.12 * r1)[0] / r1
            if name.startswith("water"):
                assert 4 < g.coordination(1.2 * r1) < 5 and 1.6 < second < 1.67
            else:
                assert 11 < g.coordination(1.44 * r1) < 13 and 1.85 < second < 2.15

    def test_numpy_and_the_kernel_agree(self, lesson):
        np.testing.assert_allclose(lesson["by_hand"], lesson["by_corrlab"].g, atol=0.02)

    def test_the_model_overshoots_the_measured_peak(self, lesson):
        assert lesson["height"].value > 1.2 * 2.5 and lesson["r1"].value < 2.79
        r, measured = lesson["measured"][1:].T
        np.testing.assert_allclose(np.interp(r, lesson["g_oo"].r, lesson["g_oo"].g), measured, atol=0.04)

    def test_water_turns_its_oxygen_to_sodium_and_a_hydrogen_to_chloride(self, lesson):
        peak = {pair: highest(g) for pair, g in lesson["ions"].items()}
        assert peak["Na", "O"] == pytest.approx(2.4, abs=0.05) and peak["Na", "H"] > 2.8
        assert peak["Cl", "O"] - peak["Cl", "H"] == pytest.approx(1, abs=0.08)
        assert peak["Na", "Cl"] == pytest.approx(2.8, abs=0.08)
        assert highest(lesson["ions"]["Na", "Cl"], 4) == pytest.approx(4.9, abs=0.15)

    def test_most_sodium_ions_have_six_neighbours(self, lesson):
        frame = lesson["salty"][-1].select(lesson["salty"].species != "H")
        assert np.mean(cl.neighbours(frame, 3.3).counts[frame.species == "Na"] == 6) > 0.5

    def test_only_the_box_norm_depends_on_the_box(self, lesson):
        for norm, factor in (("density", 8), ("local", 1)):
            small, large = (
                cl.rdf(cl.Trajectory(lesson["droplet"], e), r_max=24, norm=norm) for e in (50, 100)
            )
            assert large.g.max() == pytest.approx(factor * small.g.max())
