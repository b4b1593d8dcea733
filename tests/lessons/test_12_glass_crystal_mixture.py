import numpy as np
import pytest
from lessons.harness import LessonTests

import corrlab as cl


def brightest(sample):
    return cl.diffraction_pattern(sample, k_max=9).s.max() / sample.n


class TestLesson(LessonTests):
    name = "12-glass-crystal-mixture"
    derivations = ["diffraction-signatures", "mixture-structure-factor"]

    def test_the_flat_samples_are_what_they_are_called(self, lesson):
        top = {name: brightest(sample) for name, sample in lesson["flat"].items()}
        assert max(top["liquid"], top["glass"]) < 0.05 < top["microcrystals"] < 0.6
        assert top["crystal"] == pytest.approx(1)
        assert np.abs(cl.bond_order(lesson["flat"]["microcrystals"], 6, cutoff=1.45)).mean() > 0.9

    def test_slow_cooling_orders_only_the_pure_substance(self, lesson):
        pure, alloy = (brightest(lesson["freeze"](lesson[name], 25_000)) for name in ("pure", "alloy"))
        assert alloy < 0.06 and pure > 0.2

    def test_the_signatures_in_three_dimensions(self, lesson):
        s = {name: lambda k, c=c: np.interp(k, c.k, c.s) for name, (c, _) in lesson["curves"].items()}
        g = {name: lambda r, c=c: np.interp(r, c.r, c.g) for name, (_, c) in lesson["curves"].items()}
        assert brightest(lesson["bulk"]["glass"]) < 0.04 and brightest(lesson["liquid"]) < 0.01
        assert s["glass"](7.45) > s["liquid"](7.45) + 1
        assert g["glass"](1.89) < min(g["glass"](1.77), g["glass"](2.01))
        q6 = cl.steinhardt(lesson["bulk"]["microcrystals"], 6, cutoff=1.27, average=True)
        assert np.mean(q6 > 0.35) > 0.4
        assert g["microcrystals"](1.5) > 1.3 * g["glass"](1.5)
        assert g["microcrystals"](1.5) > max(g["microcrystals"](1.35), g["microcrystals"](1.62))

    def test_contrast_in_water(self, lesson):
        def total(share, radiation="neutron", boxed=False):
            return lesson["contrast"](share, radiation, boxed)[1].traces[0]["y"]

        partials, i = lesson["partials"], lesson["i"]
        assert total(1)[i] > 1.5 and total(0)[i] < 0.6
        assert np.corrcoef(total(0.36), partials.s["O", "O"])[0, 1] > 0.999
        np.testing.assert_allclose(total(0, "xray"), total(1, "xray"))
        np.testing.assert_allclose(total(1, "xray", True), partials.total(lesson["lengths"](1, "xray")).s)
        assert np.abs(total(0.08, boxed=True)).max() > 1000
        np.testing.assert_allclose((total(0, boxed=True) - 1) / (total(0) - 1), 66, atol=0.5)

    def test_isotope_substitution_recovers_the_partials_exactly(self, lesson):
        direct = [lesson["partials"].s[pair][lesson["i"]] for pair in lesson["pairs"].values()]
        np.testing.assert_allclose(lesson["solved"], direct, atol=1e-9)
