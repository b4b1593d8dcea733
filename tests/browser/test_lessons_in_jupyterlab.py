import os

import pytest
from browser.accessibility import serious_faults
from browser.answering import in_view, lift_veils
from browser.driver import NOTEBOOKS, Notebook
from browser.layout import page_faults
from playwright.sync_api import expect

EVERY = os.environ.get("CORRLAB_EVERY_LESSON")
# A lesson takes half a minute here, and longer when disturbed. These eight have every kind of widget.
SAMPLE = ("00", "01", "03", "10", "12", "15", "17", "19")
LESSONS = sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb") if EVERY or path.name.startswith(SAMPLE))
DISTURBED = LESSONS if EVERY else ["01-counting-pairs"]

PLOTTED = """figure => JSON.stringify([...figure.querySelectorAll('.js-plotly-plot, .corrlab-sheet')].map(
    plot => !plot.data ? plot.firstChild.toDataURL() : [
        plot.querySelector('.corrlab-overlay canvas')?.toDataURL(),
        plot.data.map(trace => [trace.x, trace.y, trace.z, trace.marker?.color]),
        plot.layout.shapes, plot.layout.xaxis?.range]))"""


def move_a_slider(notebook):
    """Drag the lesson's first slider to its far end, and see the plot change."""
    explorer = in_view(notebook.find(".corrlab-explorer:has(.widget-slider)").first)
    slider, figure = explorer.locator(".widget-slider").first, explorer.locator(".corrlab-figure")
    before = figure.evaluate(PLOTTED)
    low, now, high = (
        float(slider.locator(".noUi-handle").first.get_attribute(f"aria-value{end}"))
        for end in ("min", "now", "max")
    )
    notebook.redraw(explorer, lambda: notebook.drag(slider, 0 if now - low > high - now else 1))
    assert figure.evaluate(PLOTTED) != before


@pytest.fixture(scope="module")
def window(browser, lesson_url):
    """One window serves all the lessons, since JupyterLab takes as long to load as a lesson to run."""
    notebook = Notebook(browser, lesson_url(LESSONS[0]))
    yield notebook
    notebook.close()


@pytest.fixture
def notebook(window, name):
    window.errors.clear()
    window.bring_forward(name)
    yield window
    window.page.evaluate("""async () => {
        const lesson = jupyterapp.shell.currentWidget;
        await lesson.sessionContext.shutdown();
        lesson.dispose();
    }""")
    assert window.errors == []


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_runs_fits_the_window_and_answers_a_slider(notebook, name):
    notebook.run_all()
    lift_veils(notebook)
    assert notebook.find(".corrlab-figure .main-svg").count() > 0
    assert notebook.find('.corrlab-figure[style*="opacity: 0.35"]').count() == 0  # greyed out
    assert page_faults(notebook) == []
    assert serious_faults(notebook) == []
    overflowing = "elements => elements.filter(e => e.scrollWidth > e.clientWidth + 2).map(e => e.innerText)"
    assert notebook.find(".corrlab-figure, .corrlab-comparison").evaluate_all(overflowing) == []
    move_a_slider(notebook)


@pytest.mark.parametrize("name", DISTURBED)
def test_figures_survive_reruns_in_reverse_a_reload_a_restart_and_a_second_lesson(open_lesson, name):
    notebook = open_lesson(name)
    notebook.run_all()
    figures = notebook.find(".corrlab-figure").count()
    checks = notebook.find(".corrlab-comparison").all_text_contents()

    notebook.page.evaluate("""async () => {
        const lesson = jupyterapp.shell.currentWidget.content;
        for (let index = lesson.widgets.length - 1; index >= 0; index--) {
            lesson.activeCellIndex = index;
            await jupyterapp.commands.execute('notebook:run-cell');
        }
    }""")
    notebook.wait_until_idle()
    notebook.wait_for_figures()
    assert notebook.find(".corrlab-figure").count() == figures
    assert notebook.find(".corrlab-comparison").all_text_contents() == checks
    move_a_slider(notebook)

    notebook.reload(figures)
    move_a_slider(notebook)

    notebook.page.evaluate(
        "async () => { await jupyterapp.shell.currentWidget.sessionContext.restartKernel(); }"
    )
    notebook.wait_until_idle()
    notebook.run_all()
    move_a_slider(notebook)

    notebook.bring_forward("01-counting-pairs" if name.startswith("07") else "07-water-and-brine")
    notebook.run_all()
    move_a_slider(notebook)
    notebook.bring_forward(name)
    move_a_slider(notebook)


def test_figures_and_hints_work_in_a_browser_too_slow_for_anywidgets_time_limit(open_lesson):
    notebook = open_lesson("01-counting-pairs")
    notebook.page.evaluate("""() => {
        const timeout = AbortSignal.timeout.bind(AbortSignal);
        AbortSignal.timeout = ms => timeout(ms === 2000 ? 0 : ms);
    }""")
    notebook.run_all()
    move_a_slider(notebook)
    exercise = in_view(notebook.find(".corrlab-exercise").first)
    for label in ["Show hint 1 of 2", "Show hint 2 of 2", "Show a solution"]:
        assert "def my_rdf" not in exercise.inner_text()
        exercise.get_by_text(label).click()
    exercise.get_by_text("def my_rdf").wait_for()


def test_figures_already_drawn_follow_a_change_of_theme(open_lesson):
    notebook = open_lesson("01-counting-pairs")
    notebook.run_all()
    for theme, ink in [("dark", "rgb(255, 255, 255)"), ("light", "rgb(0, 0, 0)")]:
        notebook.set_theme(theme)
        for figure in notebook.find(".corrlab-figure:has(.xtitle)").all():
            in_view(figure)
            expect(figure.locator(".xtitle").last).to_have_css("fill", ink, timeout=30_000)
