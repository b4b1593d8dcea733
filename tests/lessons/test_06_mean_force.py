import numpy as np
from lessons.harness import LessonTests


class TestLesson(LessonTests):
    name = "06-mean-force"
    derivations = ["reversible-work"]

    def test_the_mean_force_opposes_the_direct_attraction(self, lesson):
        k = np.abs(lesson["r_mid"] - 1.8).argmin()
        assert lesson["forces"][:, k].mean() > 0 > -lesson["lj"].derivative(1.8)

    def test_depletion_follows_the_lens_at_low_density(self, lesson):
        pmf = lesson["hard"][0.1]
        # The formula leaves out terms of order ρ².
        assert (np.abs(pmf.w + 0.1 * lesson["lens"](pmf.r)) < 3 * pmf.error + 2 * 0.1**2).all()
        assert lesson["hard"][0.8].w[0] < -1 and lesson["hard"][0.8].w.max() > 0.1

    def test_inversion_converges_from_a_peak_that_is_too_tall(self, lesson):
        for name, target in lesson["targets"].items():
            first, last = lesson["histories"][name][0][2], lesson["histories"][name][-1][2]
            assert first.g.max() > target.g.max()
            assert np.abs(last.g - target.g).max() < np.abs(first.g - target.g).max() / 3

    def test_inversion_moves_towards_the_true_potential(self, lesson):
        history = lesson["histories"]["Lennard-Jones"]
        misfits = [np.abs(u - lesson["lj"](r) / lesson["T"])[r > 1].mean() for r, u, _ in history]
        assert misfits[-1] < misfits[0] / 2
