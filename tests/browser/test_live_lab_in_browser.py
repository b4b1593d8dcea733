import re
import time

import numpy as np
from browser.answering import films, in_view, wind

import corrlab as cl


def reading(lab, name):
    return float(re.search(rf"{re.escape(name)} ([\d.,]+)", lab.inner_text())[1].replace(",", ""))


def wait_for(page, condition):
    for _ in range(1200):
        if condition():
            return
        page.wait_for_timeout(250)
    raise AssertionError("The lab never got there.")


def run_cell(notebook, index):
    notebook.page.evaluate(
        "index => { jupyterapp.shell.currentWidget.content.activeCellIndex = index; }", index
    )
    notebook.command("notebook:run-cell")


def hand_in(notebook, readings, expected):
    """Type three distances into "measure your own crystal", and wait for this verdict."""
    notebook.run_cell_with("own_crystal.check", "r1, r2, r3 = ", f"r1, r2, r3 = {readings}  # ")
    notebook.find(".jp-Cell.jp-mod-active .jp-OutputArea").get_by_text(expected).first.wait_for()


def test_a_student_freezes_the_fluid_and_exports_its_rdf(open_lesson, tmp_path, record_property):
    notebook = open_lesson("03-live-lab")
    page, lab = notebook.page, notebook.find(".corrlab-lab")
    run_cell(notebook, 1)
    run_cell(notebook, 3)
    figure = lab.locator(".corrlab-figure")
    in_view(lab)
    wait_for(page, lambda: figure.get_attribute("data-drawn"))
    page.wait_for_timeout(500)
    assert reading(lab, "Step") == 0

    notebook.run_cell_with("def ruler")
    notebook.run_cell_with("# Key to exercise 2")
    hand_in(notebook, (1.12, 1.95, 2.25), "no good crystal")

    in_view(lab).get_by_role("button", name="Run").click()
    wait_for(page, lambda: reading(lab, "Step") > 1000)
    assert reading(lab, "|⟨ψ₆⟩| =") < 0.3
    first, began = int(figure.get_attribute("data-drawn")), time.monotonic()
    page.wait_for_timeout(3000)
    rate = (int(figure.get_attribute("data-drawn")) - first) / (time.monotonic() - began)
    record_property("frames_per_second", rate)
    print(f"The lab drew {rate:.1f} frames/s.")

    temperature, _, speed, _ = lab.locator(".widget-slider").all()
    notebook.drag(speed, 1.05)
    notebook.drag(temperature, np.log(0.39 / 0.1) / np.log(5 / 0.1))
    wait_for(page, lambda: reading(lab, "|⟨ψ₆⟩| =") > 0.65 and reading(lab, "ρ =") > 0.84)

    lab.get_by_role("button", name="Pause").click()
    lab.get_by_role("button", name="Run").wait_for()
    page.wait_for_timeout(1500)
    paused = reading(lab, "Step")
    lab.screenshot(path=tmp_path / "crystal.png")
    with page.expect_download() as saving:
        lab.get_by_role("button", name="Export").click()
    saving.value.save_as(tmp_path / "rdf.csv")
    table = cl.read_table(tmp_path / "rdf.csv")
    assert table.y.max() > 3.5 and abs(np.interp(1.55, table.x, table.columns[:, 2]) - 6) < 0.3
    assert reading(lab, "Step") == paused

    # Cells run while the lab does, and running its own again leaves one paused lab and a quiet kernel.
    lab.get_by_role("button", name="Run").click()
    wait_for(page, lambda: reading(lab, "Step") > paused)
    run_cell(notebook, 1)
    run_cell(notebook, 3)
    wait_for(page, lambda: lab.count() == 1 and "Step 0" in lab.inner_text())
    page.wait_for_timeout(2000)
    kernel = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"
    page.evaluate(f"() => {{ window.heard = 0; {kernel}.iopubMessage.connect(() => window.heard++); }}")
    page.wait_for_timeout(1500)
    assert page.evaluate("window.heard") == 0


def test_a_students_step_moves_a_film_and_the_lab_runs_in_a_view_of_its_own(open_lesson):
    notebook = open_lesson("03-live-lab")
    run_cell(notebook, 1)
    run_cell(notebook, 3)
    for text in ("# Tools: forces", "# Key to exercise 3", "# Key to the investigation", "variant = 1"):
        notebook.run_cell_with(text)
    step = "v = v + forces(r, L) * dt / 2; return r + v * dt, v + forces(r + v * dt, L) * dt / 2"
    notebook.run_cell_with("def verlet_step", "return ...", step)
    notebook.run_cell_with("# Film: your verlet_step")
    wait_for(notebook.page, lambda: films(notebook))
    (film,) = films(notebook)
    wind(film, 1)
    film.get_by_text(re.compile(r"Steps: 600\. The total has changed by .0\.00")).wait_for()

    run_cell(notebook, 3)
    wait_for(notebook.page, lambda: notebook.find(".corrlab-lab .corrlab-figure").count())
    notebook.command("notebook:create-output-view")
    view = notebook.page.locator(".jp-LinkedOutputView .corrlab-lab")
    view.get_by_role("button", name="Run").click()
    notebook.page.locator(".jp-WindowedPanel-outer").evaluate("e => { e.scrollTop = e.scrollHeight; }")
    wait_for(notebook.page, lambda: reading(view, "Step") > 1000)


def test_the_lab_shown_again_beside_its_tasks_is_the_same_lab(open_lesson):
    notebook = open_lesson("03-live-lab")
    run_cell(notebook, 1)
    run_cell(notebook, 3)
    notebook.run_cell_with("# the same lab again")
    labs = notebook.find(".corrlab-lab")
    wait_for(notebook.page, lambda: labs.locator(".corrlab-figure").count() == 2)
    first, second = labs.all()
    second.get_by_role("button", name="Run").click()
    wait_for(notebook.page, lambda: "Step 0" not in second.inner_text() and reading(second, "Step") > 1000)
    first.get_by_role("button", name="Pause").click()
    second.get_by_role("button", name="Run").wait_for()
