"""A notebook that was saved in JupyterLab, and is read without its kernel."""

import shutil

import nbformat
from browser.driver import Notebook, serve
from nbconvert import HTMLExporter
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

CELLS = [
    "import time\nimport corrlab as cl\nfrom corrlab import ui\nfrom corrlab.model.progress import pieces",
    "ui.compare(['direct', 'other'], {'energy': [cl.Estimate(1, 0.1), 1.1]})",
    "card = ui.ask_choice('q', {'It rises': 'No.', 'It falls': 'Well seen.'}, right='B')\ncard",
    "ui.after('q', ui.show([1, 4, 9], caption='Three squares.'))",
    "for _ in pieces(8, 1, 'Sampling'):\n    time.sleep(0.2)",
]
WORDS = ["errors apart", "Well seen.", "Three squares."]


def read(notebook):
    return "".join(notebook.visit(".jp-OutputArea", look="e => e.innerText"))


def assert_copies_are_shown(notebook):
    for k in range(len(WORDS)):
        expect(notebook.find(".corrlab-copy").nth(k)).to_be_visible(timeout=60_000)
    text = read(notebook)
    assert [text.count(words) for words in WORDS] == [1, 1, 1] and "widget" not in text


def test_verdicts_are_seen_once_whether_the_kernel_is_there_or_not(browser, tmp_path):
    with serve(tmp_path) as url:
        notebook = Notebook(browser, url("00-start-here"))
        notebook.run_only([new_code_cell(source) for source in CELLS])
        notebook.run_cell_with("time.sleep", "for _", "card.answer('B')\nfor _")
        expect(notebook.find(".corrlab-caption")).to_be_visible(timeout=60_000)
        live = read(notebook)
        assert [live.count(words) for words in WORDS] == [1, 1, 1]
        assert "saved copy" not in live and "Sampling" not in live
        notebook.command("docmanager:save")

        notebook.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
        notebook.page.reload()
        notebook.wait_until_idle()
        assert_copies_are_shown(notebook)

        shutil.copy(tmp_path / "work/00-start-here.ipynb", tmp_path / "work/copy.ipynb")
        notebook.command("docmanager:open", path="copy.ipynb", kernelPreference={"shouldStart": False})
        notebook.page.wait_for_function("jupyterapp.shell.currentWidget.context.path === 'copy.ipynb'")
        assert_copies_are_shown(notebook)
        notebook.close()

    stored = nbformat.read(tmp_path / "work/00-start-here.ipynb", 4)
    assert "Sampling" not in str(stored.cells[-1].outputs)
    page = browser.new_page(java_script_enabled=False, offline=True)
    page.set_content(HTMLExporter(exclude_input=True).from_notebook_node(stored)[0])
    assert [page.inner_text("body").count(words) for words in WORDS] == [1, 1, 1]
    page.close()
