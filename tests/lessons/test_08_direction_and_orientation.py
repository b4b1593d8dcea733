import numpy as np
from lessons.harness import LessonTests

import corrlab as cl


class TestLesson(LessonTests):
    name = "08-direction-and-orientation"
    derivations = ["angle-resolved-rdf", "angular-correlation"]

    def test_numpy_and_the_kernel_agree(self, lesson):
        g = cl.angular_rdf(lesson["liquid"][::10], bins=[0, 1.5], angles=18)
        np.testing.assert_allclose(lesson["g_by_hand"], g.g[0])

    def test_the_liquid_has_its_rdf_at_every_angle_and_at_the_poles(self, lesson):
        edges = np.linspace(1, 3, 21)
        g = cl.angular_rdf(lesson["liquid"], axis=(1, 2, 3), bins=edges)
        z = (g.g - cl.rdf(lesson["liquid"], bins=edges).g[:, None]) / g.error
        assert np.abs(z).max() < 4.5
        assert abs(z[:, 0].mean()) < 3 / np.sqrt(len(z)) and abs(z[:, -1].mean()) < 3 / np.sqrt(len(z))

    def test_the_neighbours_of_fcc_are_where_the_text_says(self, lesson):
        crystal = lesson["crystal"]
        for axis, expected in (("z", [0, 4, 4, 4, 0]), ((1, 0, 1), [1, 4, 2, 4, 1])):
            g = cl.angular_rdf(crystal, axis=axis, bins=[0, 1.35], angles=5)
            counts = g.g[0] * g.weights * crystal.density * 4 * np.pi / 3 * 1.35**3
            np.testing.assert_allclose(counts, expected, atol=0.2)

    def test_a_tilted_axis_hides_the_layers(self, lesson):
        upright, tilted = (
            cl.angular_rdf(lesson["layers"], axis=e, bins=[2, 3]).g.std() for e in ("z", (1, 0, 1))
        )
        assert tilted < upright

    def test_the_norm_decides_which_peak_of_the_film_is_taller(self, lesson):
        def peaks(norm):
            traces = lesson["thin_film"](3, norm)[1].traces
            return [trace["y"].max() for trace in traces if trace["name"]]

        assert peaks("density") == sorted(peaks("density"))
        assert peaks("local") == sorted(peaks("local"), reverse=True)

    def test_bonded_neighbours_lean_together(self, lesson):
        assert 0.27 < lesson["p1_by_hand"]["water"].value < lesson["p1_by_hand"]["ice"].value < 1 / 3
        assert np.abs(lesson["alignment"]["water", 2].values).max() < 0.03
        assert np.abs(lesson["alignment"]["water", 1].values[6:]).max() < 0.06
