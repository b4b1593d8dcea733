"""`corrlab export` of a student's lesson, read and printed in Chromium."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect
from work import student

from corrlab.cli import main
from corrlab.work.journal import SWITCH

FIGURE = """
plot = ui.Plot("r", "my curve")
plot.line([0, 1, 2], [0, 1, 4])
ui.figure(plot, ui.Diagram((0, 1), (0, 1)), caption="Mine.")
"""
FOLD = "<details><summary>More</summary>\n\nThe <b>end</b>.\n\n</details>"
CELLS = [
    "display(guess, step)",
    "def triple(x):\n    return x + x + x  # </script><b>\n\nkey.check(triple)",
    "raise ValueError('<i>oops</i>')",
    "import os; os._exit(1)",
    "import time; time.sleep(999)",
    "print('a line\\n' * 200)",
    FIGURE,
    "import plotly.graph_objects as go\ngo.Figure(go.Bar(y=[1, 2]), {'title': 'By plotly'})",
    "ui.progress()",
]


@pytest.fixture(scope="module")
def folder(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    lesson = student.write(folder, more="\n\nThe area $\\pi r^2$. <script>document.title = 'run'</script>")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv(SWITCH, "on")
        names = student.run_all()
        names["guess"].answer("A")
        names["guess"].answer("B")
        names["step"].answer("2 pi r")
        student.restart()
    notebook = nbformat.read(lesson, 4)
    notebook.cells.insert(1, new_code_cell('from corrlab import ui\nui.lesson("01-small")'))
    notebook.cells += [*map(new_code_cell, CELLS), new_markdown_cell(FOLD)]
    nbformat.write(notebook, lesson)
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    (folder / "01-small.html").write_text("mine")
    assert main(["export", str(lesson), "--timeout", "15"]) == 0
    assert all(path.read_bytes() == content for path, content in before.items())
    return folder


def test_no_file_is_overwritten(folder, capsys):
    assert (folder / "01-small.html").read_text() == "mine"
    assert main(["export", str(folder / "01-small.ipynb"), "-o", str(folder / "01-small.html")]) == 1
    assert "exists already" in capsys.readouterr().err
    assert main(["export", str(folder / "01-small.html")]) == 1
    assert "not a Jupyter notebook" in capsys.readouterr().err


def test_the_page_is_whole_and_prints(browser, folder):
    page, asked = browser.new_page(), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto((folder / "01-small.new.html").as_uri())
    for text in (
        "Your answer: A: It falls. ✗",
        "Your answer: B: It rises. ✓",
        "That is the rim.",
        "return x + x + x  # </script><b>",
        "ValueError: <i>oops</i>",
        "The kernel died",
        "still running after 15 s",
        "2 of 3 done",
        "my curve",  # far below the screen, and drawn all the same
        "By plotly",
    ):
        expect(page.locator("main")).to_contain_text(text, timeout=60_000)
    expect(page.locator("details b", has_text="end")).to_be_visible()
    assert page.title() == "01 · Small"
    assert "3 * x" not in page.content() and "$" not in page.locator("main").inner_text()
    assert page.get_by_role("img", name="\\pi r^2").bounding_box()["width"] > 15
    assert [url for url in asked if not url.startswith(("data:", "blob:"))] == [page.url]
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) >= 3
    page.close()
