import math
import os
import re

import numpy as np
import pytest
from lessons.worked import Break, WorkedLessonTests
from scipy.spatial.distance import pdist
from scipy.special import sph_harm_y

import corrlab as cl


def q_by_harmonics(bonds, l):
    polar = [math.acos(z / math.hypot(x, y, z)) for x, y, z in bonds]
    azimuth = [math.atan2(y, x) for x, y, _ in bonds]
    power = sum(abs(sph_harm_y(l, m, polar, azimuth).mean()) ** 2 for m in range(-l, l + 1))
    return math.sqrt(4 * math.pi / (2 * l + 1) * power)


def decimals(text):
    return [float(number) for number in re.findall(r"-?\d+\.\d+", text.replace("−", "-"))]


class TestLesson(WorkedLessonTests):
    name = "09-order-parameters"
    derivations = ["polar-and-nematic-order", "q-tensor-director", "local-order"]
    breaks = [
        Break("cl.Estimate(1.1232, 0.0006)", "cl.Estimate(1.321, 0.0006)", "transition"),  # mean field
        Break('"hcp": (shells["hcp"],', '"hcp": (shells["fcc"],', "hcp"),
        Break('(shells["icosahedron"], cluster', '(unit(shells["liquid"]), cluster', "icosahedron"),
    ]

    def equal_forms(self, lesson):
        return {
            "shift-and-stretch": ["(A - 1/3)/(2/3)", "1.5 A - 0.5"],
            "any-axis": [
                "e_x*(A_xx*e_x + A_xy*e_y) + e_y*(A_xy*e_x + A_yy*e_y)",
                "Axx ex^2 + Ayy ey^2 + 2 Axy ex ey",
            ],
            "two-arrows": ["cos(6γ)", "2 cos(3 gamma)^2 - 1"],
            "random-bonds": ["Nb/Nb^2"],
            "own-q": [q_by_harmonics],
            "simple-cubic": [0.35, 0.354, 8**-0.5],
        }

    def test_numpy_and_corrlab_find_the_same_director(self, lesson):
        result = cl.nematic_order(lesson["rods"])
        assert result.order.value == pytest.approx(1.5 * lesson["values"][-1] - 0.5)
        assert abs(result.director @ lesson["vectors"][:, -1]) == pytest.approx(1)

    def test_the_order_sags_collapses_and_stays_above_chance(self, lesson):
        order = {T: each.value for T, each in lesson["S"].items()}
        assert order[0.2] > 0.9 > order[0.8] > order[1.05] > 0.5
        assert 0.8 / 12**1.5 < order[1.5] < order[1.2] < 0.15

    def test_two_targets_overlap_as_the_text_says(self, lesson):
        for gamma, l in ((0, 1), (60, 6), (95, 8), (180, 3)):
            over_globe, at_angle = decimals(lesson["targets"](gamma, l)[1])
            assert over_globe == pytest.approx(at_angle, abs=0.0011)

    def test_the_icosahedron_beats_the_crystals_at_any_tumble(self, lesson):
        found = {name: decimals(lesson["fingerprint"](name, 0)[2]) for name in lesson["shells"]}
        assert all(decimals(lesson["fingerprint"](name, 55)[2]) == found[name] for name in found)
        crystals = [cl.steinhardt(cl.lattice(k, 4), 6, cutoff=1.1)[0, 0] for k in ("fcc", "hcp", "bcc", "sc")]
        assert found["icosahedron"][1] == 0.663 > max(*crystals, found["liquid"][1])
        assert found["fcc"][0] / found["hcp"][0] == pytest.approx(2, abs=0.05)
        assert np.sum(pdist(lesson["shells"]["fcc"]) < 1.01) == np.sum(pdist(lesson["shells"]["hcp"]) < 1.01)

    def test_only_pooling_separates_crystal_from_liquid(self, lesson):
        def mistakes(threshold, pooled):
            crystal, liquid = (lesson["scores"][name, pooled] for name in ("crystal", "liquid"))
            return np.mean(crystal <= threshold) + np.mean(liquid > threshold)

        assert min(mistakes(threshold, False) for threshold in np.arange(0.1, 0.61, 0.01)) > 0.1
        assert mistakes(0.33, True) < 0.02

    def test_pooling_is_the_averaged_order_parameter(self, lesson):
        for frames in (lesson["crystal"], lesson["liquid"]):
            pooled = [lesson["q_of"](lesson["bonds_of"](frames, atom, True), 6) for atom in range(5)]
            averaged = cl.steinhardt(frames[-1], 6, cutoff=1.4, average=True)[0, :5]
            assert pooled == pytest.approx(averaged, abs=0.02)  # shells differ in their number of bonds

    def test_water_is_closer_to_ice_than_to_a_gas(self, lesson):
        ice, water, gas = (cl.average(each.mean(axis=1)) for each in lesson["tetrahedral"].values())
        assert ice.value > 0.94 and water.value == pytest.approx(0.63, abs=0.01)
        assert abs(gas.value) < 4 * gas.error

    def test_the_nucleus_is_compact_and_far_smaller_than_the_box(self, lesson):
        for variant in range(1, 9) if os.environ.get("CORRLAB_EVERY_LESSON") else [8]:
            run = lesson["hidden"].sample(variant)
            assert (len(run), run.n) == (10, 5700)
            for frame in (run[0], run[-1]):
                points = frame.positions[0, lesson["nucleus_of"](frame)]
                offsets = cl.minimum_image(points - lesson["planted"](variant, reveal=True)[1], run.box[0])
                ball = (3 * len(points) / (4 * np.pi * 1.06)) ** (1 / 3)
                assert 50 <= len(points) <= 300
                assert np.ptp(offsets, axis=0).max() < 0.6 * run.box[0, 0, 0]
                assert np.sqrt(offsets.var(axis=0).sum()) < 1.25 * np.sqrt(3 / 5) * ball

    def test_a_wide_error_bar_does_not_rescue_a_guessed_size(self, lesson):
        size = lesson["hidden"]._true(8)["size"].value
        assert "`size` ✓" in lesson["hidden"].verdict((8, {"size": round(size)})).message
        assert "`size` ✗" in lesson["hidden"].verdict((8, {"size": cl.Estimate(size + 10, 25)})).message

    def test_the_tools_explain_a_wrong_call(self, lesson):
        frames = lesson["crystal"]
        for frame, chosen in ((frames, np.ones(500, bool)), (frames[0], np.arange(500))):
            with pytest.raises(ValueError, match="one snapshot"):
                lesson["show"](frame, chosen)
        assert lesson["largest_clump"](frames[0], np.ones(500, bool)).all()
        assert not lesson["largest_clump"](frames[0], np.zeros(500, bool)).any()
