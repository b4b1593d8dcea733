import numpy as np
import pytest
from lessons.harness import LessonTests

import corrlab as cl


class TestLesson(LessonTests):
    name = "16-green-kubo"
    derivations = ["green-kubo-general", "shear-viscosity", "thermal-conductivity", "electrical-conductivity"]

    def test_numpy_and_the_package_give_the_same_integral(self, lesson):
        warm = lesson["warm"]
        state = {"dt": warm.dt, "volume": warm.volume, "temperature": warm.temperature}
        eta = cl.viscosity(lesson["pxy"], **state, window=50 * warm.dt)
        assert lesson["eta_by_hand"] == pytest.approx(eta.value)

    def test_the_noise_follows_the_derived_law(self, lesson):
        run = lesson["long_runs"]["triple"]
        eta = cl.viscosity(run)
        law = 2 * np.sqrt(np.mean(eta.window) / (5 * len(run.stress) * run.dt))
        assert eta.error / eta.value == pytest.approx(law, rel=3 / np.sqrt(2 * 15))  # from 16 blocks

    def test_the_tail_makes_the_cold_liquid_viscous_and_changes_heat_less(self, lesson):
        runs = lesson["long_runs"].values()
        warm, cold = (cl.viscosity(run) for run in runs)
        assert cold.value > 1.5 * warm.value
        assert cold.correlation.values[0] == pytest.approx(warm.correlation.values[0], rel=0.1)
        warm, cold = (cl.thermal_conductivity(run) for run in runs)
        assert 1 < cold.value / warm.value < 1.25

    def test_short_runs_say_so(self, lesson):
        with pytest.warns(UserWarning, match="No plateau"):
            captions = [lesson["plateau"]("triple", 40)[-1], *lesson["own_run"](10, 1)[2:]]
        assert all("no plateau" in caption for caption in captions)

    def test_the_first_zero_overshoots_and_nernst_einstein_is_close(self, lesson):
        sigma = lesson["sigma"]
        top = sigma.running.values.max()
        assert top == pytest.approx(600, abs=20) and sigma.value < 2 / 3 * top
        assert 0.9 < sigma.value / lesson["nernst_einstein"].value < 1
        assert lesson["nernst_einstein"].error < sigma.error
