import itertools
import threading

import numpy as np
import pytest

import corrlab as cl
from corrlab import ui
from corrlab.simulate.lab_fluid import JOIN, POTENTIAL, LabFluid
from corrlab.ui import lab_view
from corrlab.ui.lab_view import COLOURINGS


def frames_sent(lab):
    return lab.figure.content["number"]


def acknowledge(lab):
    lab.figure.drawn = frames_sent(lab)


def test_the_potential_is_smooth_and_has_simolants_boyle_temperature():
    for r in (JOIN, 4.0):
        assert POTENTIAL(r - 1e-9) == pytest.approx(POTENTIAL(r + 1e-9), abs=1e-6)
        assert POTENTIAL.derivative(r - 1e-5) == pytest.approx(POTENTIAL.derivative(r + 1e-5), abs=1e-5)
    r = np.linspace(1e-3, 4, 8000)
    below, above = (np.trapezoid(-np.expm1(-POTENTIAL(r) / t) * r, r) for t in (3.013, 3.015))
    assert below < 0 < above


@pytest.mark.parametrize(("temperature", "density"), [(5, 0.18), (3, 0.30), (0.8, 0.74)])
def test_densities_at_unit_pressure(temperature, density):
    fluid = LabFluid(209, temperature, 1, block=3000, seed=1)
    fluid.advance(6000)
    assert fluid.measurement()[1] == pytest.approx([temperature, 1, density], rel=0.04)


def test_it_starts_paused_and_sends_three_frames_only_when_the_last_three_are_playing():
    threads, lab = threading.active_count(), ui.live_lab(n=56, seed=1)
    acknowledge(lab)
    assert (lab.running, frames_sent(lab)) == (False, 1)
    lab.buttons["Run"].click()
    for value in (0.5, 1, 2):
        lab.controls["temperature"].value = value
    lab.controls["colour"].value = "|ψ₆|"
    lab.buttons["Reset"].click()
    assert frames_sent(lab) == 4
    for expected in (7, 10, 13):
        acknowledge(lab)
        assert frames_sent(lab) == expected
    lab.buttons["Run"].click()
    paused = frames_sent(lab)
    acknowledge(lab)
    assert (lab.running, frames_sent(lab), lab.error) == (False, paused, None)
    assert threading.active_count() == threads


@pytest.mark.parametrize("temperature", [3, 0.8])
def test_the_warm_up_stays_out_of_the_measurement(temperature):
    lab = ui.live_lab(n=56, temperature=temperature, seed=1)
    assert lab.rdf.frames <= 40
    lab.advance(50)
    assert "Step 50 " in lab.figure.readings and "the mean of 50 steps" in lab.figure.readings


def test_step_reset_and_the_ensemble():
    lab = ui.live_lab(seed=1)
    lab.controls["ensemble"].value = "NVT"
    before = lab.snapshot()
    lab.buttons["Step"].click()
    assert "Step 30 " in lab.figure.readings and lab.controls["pressure"].disabled
    assert np.array_equal(lab.snapshot().box, before.box)
    lab.controls["n"].value = 56
    assert "Step 0 " in lab.figure.readings and lab.snapshot().n == 56
    assert "400 steps before the start" in lab.figure.readings


@pytest.mark.parametrize("n", [16, 56])
def test_it_survives_every_jump_between_the_ends_of_the_sliders(n):
    lab = ui.live_lab(n=n, seed=1)
    corners = [(0.1, 0.05), (0.1, 10), (5, 0.05), (5, 10)]
    for corner in [0, 1, 0, 2, 0, 3, 1, 2, 1, 3, 2, 3, 0]:  # each ordered pair follows once
        lab.controls["temperature"].value, lab.controls["pressure"].value = corners[corner]
        for _, colour in zip(range(12), itertools.cycle(COLOURINGS)):
            lab.controls["colour"].value = colour
            lab.advance(1000)
            assert lab.error is None and "nan" not in lab.figure.readings
            if lab._fluid.measurement()[1][0] == pytest.approx(corners[corner][0], rel=0.15):
                break
        else:
            pytest.fail(f"The lab never reached T = {corners[corner][0]}.")


@pytest.mark.parametrize("temperature", [5, 0.4])
def test_one_search_for_neighbours_gives_the_colours_and_the_order(temperature, monkeypatch):
    fluid = LabFluid(56, temperature, 1, block=100, seed=1)
    frame, searches = fluid.dynamics.snapshot(), []
    psi = np.nan_to_num(cl.bond_order(frame, 6, cutoff=1.55)[0])
    assert lab_view.sixfold(frame) == pytest.approx(psi)

    monkeypatch.setattr(lab_view, "neighbours", lambda *args: searches.append(args) or cl.neighbours(*args))
    picture, readings = lab_view.view(fluid, "neighbours")
    x = frame.positions[0]
    counts = [(np.linalg.norm(cl.minimum_image(x - p, frame.box[0]), axis=1) < 1.55).sum() - 1 for p in x]
    assert [picture["classes"][k] + 3 for k in range(56)] == np.clip(counts, 3, 7).tolist()
    assert f"|⟨ψ₆⟩| = {abs(psi.mean()):.2f}" in readings and len(searches) == 1


def test_a_failure_pauses_the_lab_and_is_shown(monkeypatch):
    lab = ui.live_lab(n=56, seed=1)
    acknowledge(lab)
    monkeypatch.setattr(LabFluid, "advance", lambda *_: 1 / 0)
    lab.buttons["Run"].click()
    assert not lab.running and "ZeroDivisionError" in lab.figure.readings


def test_the_export_reads_back(tmp_path):
    lab = ui.live_lab(temperature=0.8, seed=1)
    lab.advance(1500)
    name, content = lab.export.file()
    (tmp_path / name).write_bytes(content)
    table = cl.read_table(tmp_path / name)
    assert table.y == pytest.approx(lab.rdf.g) and lab.rdf.frames == 100
    assert 5 < np.interp(1.55, table.x, table.columns[:, 2]) < 6


@pytest.mark.parametrize("bad", [{"n": 5}, {"n": 56.5}, {"temperature": 0}, {"pressure": 1e3}, {"seed": "x"}])
def test_bad_arguments_are_refused(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        ui.live_lab(**bad)
