import numpy as np
import pytest
from lessons.harness import LessonTests


class TestLesson(LessonTests):
    name = "03-live-lab"
    derivations = ["hexagonal-shells"]

    def test_the_gas_cools_exponentially_and_the_liquid_lags(self, lesson):
        gas, liquid, _ = lesson["jump"](1.0, "berendsen").traces
        early = (gas["x"] > 0.5) & (gas["x"] < 2)
        assert gas["y"] == pytest.approx(1 + np.exp(-gas["x"]), abs=0.08)
        assert (liquid["y"] - gas["y"])[early].mean() > 0.08

    def test_only_bussi_keeps_the_five_percent_fluctuations(self, lesson):
        spread = {
            name: lesson["jump"](0.05, name).traces[1]["y"][60:].std() for name in ("bussi", "berendsen")
        }
        assert spread["bussi"] == pytest.approx(0.05, rel=0.35)
        assert spread["berendsen"] < 0.025

    def test_the_second_and_third_peaks_merge_near_a_tenth(self, lesson):
        def dip(amplitude):
            curve = lesson["shells"](2, amplitude)[1].traces[0]
            second, between, third = np.interp([3**0.5, 1.87, 2], curve["x"], curve["y"])
            return between / min(second, third)

        assert dip(0.06) < 0.8 and dip(0.11) > 0.95
        assert lesson["members"][1:6].tolist() == [6, 6, 6, 12, 6]

    def test_peaks_read_off_a_grown_crystal_pass_the_exercise(self, lesson):
        g = lesson["frozen"]
        r1, r2, r3 = (g.r[(g.g * (abs(g.r - near) < 0.15)).argmax()] for near in (1.1, 1.95, 2.25))
        assert lesson["peak_ratios"].verdict((r2 / r1, r3 / r1)).status == "right"
        assert lesson["found"].value == pytest.approx(0.74, abs=0.01)
