import numpy as np
from lessons.harness import LessonTests


class TestLesson(LessonTests):
    name = "04-ensemble-definition"
    derivations = [
        "configuration-integral",
        "distribution-functions",
        "delta-function-form",
        "finite-n-sum-rule",
        "histogram-from-ensemble",
    ]

    def test_small_gases_lie_at_one_minus_one_over_n(self, lesson):
        z = np.array([(g.g - (1 - 1 / n)) / g.error for n, g in lesson["gases"].items()])
        assert abs(np.mean(z**2) - 1) < 3 * np.sqrt(2 / z.size)

    def test_quadrature_matches_every_bin_and_the_third_particle_matters(self, lesson):
        g = lesson["sampled"]
        assert (
            np.abs(g.g - lesson["exact"]) < 4 * g.error + np.abs(lesson["exact"] - lesson["coarse"])
        ).all()
        assert g.g[13] - lesson["by_quadrature"](600, False)[13] > 10 * g.error[13]

    def test_g_tends_to_the_boltzmann_factor(self, lesson):
        def misfit(g):
            outside_core = g.r > 1.1
            return np.abs(g.g - np.exp(-lesson["lj"](g.r) / 1.5))[outside_core].mean()

        fluids = lesson["fluids"]
        assert misfit(fluids[0.01]) < 2 * fluids[0.01].error.mean()
        assert misfit(fluids[0.8]) > misfit(fluids[0.5]) > misfit(fluids[0.1]) > misfit(fluids[0.01])
