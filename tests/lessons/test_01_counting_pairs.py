import numpy as np
from lessons.harness import LessonTests


class TestLesson(LessonTests):
    name = "01-counting-pairs"
    derivations = ["histogram-normalisation"]

    def test_numpy_and_the_kernel_count_the_same_pairs(self, lesson):
        assert np.array_equal(2 * lesson["counts"].sum(axis=0), lesson["same_frames"].counts)

    def test_the_named_bins_are_the_peaks_and_the_minimum(self, lesson):
        g, places = lesson["measured"]["liquid"].g, lesson["places"]
        assert places["first peak"] == g.argmax()
        assert abs(places["first minimum"] - (25 + g[25:40].argmin())) <= 1
        assert abs(places["second peak"] - (35 + g[35:50].argmax())) <= 1

    def test_the_ideal_gas_is_flat_within_its_errors(self, lesson):
        g = lesson["of_gas"]
        z = (g.g - (1 - 1 / 500)) / g.error
        assert abs(np.mean(z**2) - 1) < 3 * np.sqrt(2 / len(z))
