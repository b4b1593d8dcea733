import numpy as np
import pytest
from lessons.harness import LessonTests

import corrlab as cl


class TestLesson(LessonTests):
    name = "00-start-here"
    derivations = ["averages-and-errors"]
    exercises = 2
    disagreements = ["naive"]

    def test_the_naive_error_is_several_times_too_small(self, lesson):
        assert lesson["scatter"].value > 3 * lesson["claims"]["naive"].mean()

    def test_blocking_reaches_a_plateau_at_a_few_hundred_sweeps(self, lesson):
        errors, doubts = lesson["errors"], lesson["doubts"]
        assert (np.diff(errors[:7]) > 0).all()
        assert (np.abs(errors[9:] - errors[8]) < 3 * doubts[9:]).all()

    def test_the_table_of_units_is_that_of_the_package(self):
        argon = cl.ARGON
        units = (argon.length**-3, argon.density, argon.pressure, argon.time)
        assert units == pytest.approx((0.0253, 1.680, 41.9, 2.156), rel=2e-3)
