import numpy as np
import pytest
from lessons.harness import LessonTests

import corrlab as cl
from corrlab.ui.download import Download
from corrlab.ui.explorer import Explorer


class TestLesson(LessonTests):
    name = "17-your-own-data"
    explorers, exercises = 4, 2

    @pytest.fixture
    def run(self, lesson):
        """Calls one of the lesson's functions with the form filled in, and then puts everything back."""
        form, before = lesson["opened"], dict(lesson["results"])

        def run(function, key, *arguments, box="", frames=""):
            form.box.value, form.frames.value = box, frames
            lesson[function](*arguments)
            return lesson["results"][key]

        yield run
        form.box.value = form.frames.value = ""
        lesson["results"].update(before)

    def test_shells_of_charge_alternate(self, run):
        unlike, like = (run("structure", "pairs", "Na", partner, 100, 100) for partner in ("Cl", "Na"))
        r, beyond = unlike["r"], unlike["r"] > 3
        assert r[unlike["g(r)"].argmax()] == pytest.approx(2.65, abs=0.1)
        assert unlike["w(r) / kT"].min() == pytest.approx(-1.3, abs=0.05)
        assert np.interp(4.1, r, unlike["N(r)"]) == pytest.approx(4.8, abs=0.05)
        assert r[like["g(r)"].argmax()] == pytest.approx(r[beyond][unlike["g(r)"][beyond].argmin()], abs=0.2)

    def test_a_wrong_box_does_what_the_text_says(self, run):
        right, wrong = (run("structure", "pairs", "Na", "Cl", 100, 100, box=box) for box in ("", "25"))
        assert wrong["g(r)"].max() > 1.3 * right["g(r)"].max()
        assert np.interp(4.1, wrong["r"], wrong["N(r)"]) < 4.3
        assert wrong["g(r)"][(wrong["r"] > 6) & (wrong["r"] < 9)].mean() > 1.1

    def test_the_charge_peak_cancels_in_the_total(self, run):
        sodium, both = (run("scattering", "S", group, 3) for group in ("Na", slice(None)))
        top = sodium["S(k)"].argmax()
        assert sodium["k"][top] == pytest.approx(1.75, abs=0.05)
        assert sodium["S(k)"][top] > 2 > 1 > both["S(k)"][top]
        assert both["k"][both["S(k)"].argmax()] == pytest.approx(3, abs=0.3)

    @pytest.mark.filterwarnings("ignore")
    def test_thinned_frames_lose_displacement(self, run):
        every, thinned = (run("motion", "MSD", "Na", 100, frames=frames) for frames in ("", "::40"))
        assert thinned["t"][1] == every["t"][40] == 40
        assert thinned["MSD"][1] < 0.6 * every["MSD"][40]

    def test_the_table_falls_on_the_curve(self, lesson):
        table = cl.read_table(cl.datasets.sample_file("table"))
        g = cl.rdf(lesson["from_file"], pair=("Na", "Cl"), r_max=9.5, bins=95)
        assert 10 * table.x == pytest.approx(g.r)
        filled = g.counts > 100
        z = (table.y - g.g)[filled] / (g.error[filled] * np.sqrt(1 + 120 / 480))
        assert np.mean(z**2) < 1 + 3 * np.sqrt(2 / len(z))

    def test_each_download_holds_the_plotted_curve(self, lesson, tmp_path):
        for explorer, button in zip(lesson.all(Explorer), lesson.all(Download), strict=False):
            explorer.update()
            name, content = button.file("CSV with decimal commas")
            (tmp_path / name).write_bytes(content)
            assert cl.read_table(tmp_path / name).y == pytest.approx(
                explorer.figure.panels[0].traces[-1]["y"]
            )
        assert len(list(tmp_path.iterdir())) == 3
