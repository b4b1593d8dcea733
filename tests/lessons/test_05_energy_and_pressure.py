import pytest
from lessons.harness import LessonTests


class TestLesson(LessonTests):
    name = "05-energy-and-pressure"
    derivations = ["energy-from-partition-function", "energy-equation", "virial-pressure"]

    def test_the_two_routes_agree_far_better_than_their_errors(self, lesson):
        for from_g, direct, _ in lesson["rows"].values():
            assert abs(from_g.value - direct.value) < 0.2 * direct.error

    def test_the_numpy_sum_is_the_energy_without_its_tail(self, lesson):
        energy = lesson["runs"][0.82].energy
        total = lesson["by_hand"] + lesson["lj"].tail_energy(0.82)
        assert total == pytest.approx(energy.value, abs=energy.error)

    def test_the_tail_at_the_popular_cutoff_is_as_the_prose_says(self, lesson):
        (energy, energy_tail), (pressure, pressure_tail) = (row[13] for row in lesson["routes"].values())
        assert lesson["cutoffs"][13] == pytest.approx(2.5)
        assert round(100 * energy_tail / energy.value) == 8
        assert round((pressure.value - pressure_tail) / pressure.value) == 2
