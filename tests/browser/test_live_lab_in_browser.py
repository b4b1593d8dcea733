import re
import time

import numpy as np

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


def test_a_student_freezes_the_fluid_and_exports_its_rdf(open_lesson, tmp_path, record_property):
    notebook = open_lesson("03-live-lab")
    page, lab = notebook.page, notebook.find(".corrlab-lab")
    run_cell(notebook, 1)
    run_cell(notebook, 3)
    figure = lab.locator(".corrlab-figure")
    lab.scroll_into_view_if_needed()
    wait_for(page, lambda: figure.get_attribute("data-drawn"))
    page.wait_for_timeout(500)
    assert reading(lab, "Step") == 0

    lab.get_by_role("button", name="Run").click()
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
