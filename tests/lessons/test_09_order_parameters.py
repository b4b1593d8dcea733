import numpy as np
import pytest
from lessons.harness import LessonTests

import corrlab as cl


class TestLesson(LessonTests):
    name = "09-order-parameters"
    derivations = ["polar-and-nematic-order", "q-tensor-director", "local-order"]

    def test_numpy_and_corrlab_find_the_same_director(self, lesson):
        result = cl.nematic_order(lesson["rods"])
        assert result.order.value == pytest.approx(lesson["eigenvalues"][-1])
        assert abs(result.director @ lesson["eigenvectors"][:, -1]) == pytest.approx(1)

    def test_the_order_collapses_where_the_text_says(self, lesson):
        order = lesson["S"]
        assert order[1.1].value == pytest.approx(0.45, abs=0.05)
        assert 0.8 / 12**1.5 < order[1.5].value < order[1.16].value < 0.2

    def test_random_rods_give_the_quoted_floor(self):
        floor = cl.nematic_order(np.random.default_rng(1).normal(size=(1000, 400, 3))).order
        assert floor.value * np.sqrt(400) == pytest.approx(0.8, abs=0.05)

    def test_water_is_closer_to_ice_than_to_a_gas(self, lesson):
        ice, water, _ = (q.value for q in lesson["mean_q"].values())
        assert ice > 0.94 and water == pytest.approx(0.63, abs=0.01)

    def test_the_liquid_waits_and_then_freezes(self, lesson):
        assert lesson["solid"][0] < 0.02 and lesson["solid"][-1] >= 0.8
        assert np.median(lesson["q6_bar"][-1]) < 0.575

    def test_plain_q6_takes_the_liquid_for_a_solid(self, lesson):
        assert np.mean(cl.steinhardt(lesson["snapshots"][0], 6, cutoff=1.4) > lesson["SOLID"]) > 0.5
