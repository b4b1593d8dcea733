"""What is drawn while a control moves and afterwards, and what is left undrawn until it is seen."""

import pytest
from browser import answering
from browser.driver import AT_REST, Notebook
from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect

SLOW = """import time
from pathlib import Path
from corrlab import ui
seen = []
def slow(a):
    seen.append(a)
    while a and not Path("go").exists():
        time.sleep(0.02)
    plot = ui.Plot("x", "y", xlim=(0, 40), ylim=(0, 1))
    plot.points([a], [0.5], f"<i>a</i> = {a}", size=20)
    return plot, f"computed {seen}"
ui.explore(slow, a=ui.slider("a", 0, 40, 0), height=200)"""
FILM = """def moving(k, b):
    view = ui.Diagram((0, 9), (0, 9))
    view.particles([k, b])
    return view, f"frame {k} of film {b}"
ui.film(moving, 9, b=ui.slider("b", 0, 8, 0), height=200)"""
MAP = """def shaded(c):
    plot = ui.Plot("x", "y", xlim=(0, 4), ylim=(0, 4 + c // 2))
    plot.heatmap([1, 3], [0, 1, 4], [[c, 0], [0, float("nan")]], "z", limits=(0, 1))
    return plot
ui.explore(shaded, c=ui.slider("c", 0, 2, 0), height=200)"""
CROWD = """import numpy as np
from corrlab import ui
def crowd(d):
    plot = ui.Plot("x", "y", xlim=(0, 20), ylim=(0, 20))
    plot.points(*np.indices((20, 20)).reshape(2, -1) + [[d / 2], [0]], color="blue", size=7)
    return plot
ui.explore(crowd, d=ui.slider("d", 0, 2, 0), height=400)"""
FAR = """plot = ui.Plot("far", "y")
plot.line([0, 1], [0, 1])
ui.figure(plot)"""
FILLER = "A line, to put a figure far from the window.\n\n" * 80

# Steps a slider, and at the moment of the drawing reads the canvas at points given in data units.
STEP = """(explorer, points) => new Promise(done => {
    const figure = explorer.querySelector('.corrlab-figure');
    new MutationObserver(() => {
        const {xaxis, yaxis} = figure.querySelector('.js-plotly-plot')._fullLayout;
        const pen = figure.querySelector('.corrlab-overlay canvas')?.getContext('2d');
        const colour = ([x, y]) => [
            ...pen.getImageData(xaxis._offset + xaxis.l2p(x), yaxis._offset + yaxis.l2p(y), 1, 1).data];
        const legend = figure.querySelector('.legendtext')?.textContent;
        done({colours: pen && points.map(colour), legend, top: yaxis.range[1]});
    }).observe(figure, {attributeFilter: ['data-drawn']});
    explorer.querySelector('.noUi-handle').dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowRight'}));
})"""
CLEAR, BLUE, LOWEST, HIGHEST = [0, 0, 0, 0], [0, 114, 178, 255], [68, 1, 84, 255], [253, 231, 37, 255]


@pytest.fixture(scope="module")
def notebook(browser, lesson_url):
    notebook = Notebook(browser, lesson_url("00-start-here"))
    notebook.run_only([new_code_cell(source) for source in (SLOW, FILM, MAP, CROWD)])
    yield notebook
    notebook.close()
    assert notebook.errors == []


def explorer_at(notebook, index):
    return answering.in_view(notebook.find(".corrlab-explorer").nth(index))


def test_a_drag_computes_only_the_newest_value_and_ends_on_it(notebook):
    explorer = explorer_at(notebook, 0)
    for _ in range(20):  # the kernel is held in the first step until the last has been made
        explorer.locator(".noUi-handle").press("ArrowRight")
    notebook.page.evaluate(
        "() => jupyterapp.serviceManager.contents.save('go', {type: 'file', format: 'text', content: ''})"
    )
    expect(explorer).to_contain_text("computed [0, 1, 20]")
    figure = explorer.locator(".corrlab-figure")
    expect(figure).to_have_attribute("data-drawn", "3")  # the words come before the picture

    step = explorer.evaluate(STEP, [(21, 0.5), (20, 0.5)])
    assert step["colours"] == [BLUE, CLEAR] and step["legend"] == "a = 21"
    notebook.page.wait_for_function(AT_REST, arg=figure.element_handle())
    assert figure.locator(".js-plotly-plot").evaluate("plot => plot.data[0].x[0]") == 21
    expect(figure.locator(".legendtext")).to_have_text("a = 21")
    expect(figure.locator(".scatterlayer .point")).to_be_visible()


def test_a_film_shows_the_frame_on_view_first_and_then_has_all_the_others(notebook):
    explorer = explorer_at(notebook, 1)
    film = explorer.locator(".corrlab-plate")
    answering.wind(film, 0.5)
    explorer.locator(".noUi-handle").press("ArrowRight")
    expect(film).to_contain_text("frame 4 of film 1")
    answering.wind(film, 0)
    expect(film).to_contain_text("frame 0 of film 1")
    explorer.locator(".noUi-handle").press("ArrowRight")
    expect(film).to_contain_text("frame 0 of film 2")
    film.get_by_role("button").click()
    expect(film).to_contain_text("frame 8 of film 2")


def test_a_heatmap_is_painted_in_its_cells_and_new_axes_are_left_to_plotly(notebook):
    explorer = explorer_at(notebook, 2)
    step = explorer.evaluate(STEP, [(1.9, 0.9), (2.1, 0.9), (1.9, 1.1), (2.1, 1.1)])
    assert step["colours"] == [HIGHEST, LOWEST, LOWEST, CLEAR]
    step = explorer.evaluate(STEP, [])
    assert step["colours"] is None and step["top"] == 5


def test_a_crowded_plot_stays_on_the_canvas_until_the_mouse_is_on_it(notebook):
    explorer = explorer_at(notebook, 3)
    figure, marker = explorer.locator(".corrlab-figure"), explorer.locator(".scatterlayer .point").first
    notebook.page.mouse.move(0, 0)
    expect(marker).to_be_hidden()
    step = explorer.evaluate(STEP, [(7.5, 11), (7, 11), (7.5, 11.5)])
    assert step["colours"] == [BLUE, CLEAR, CLEAR]
    notebook.page.wait_for_function(AT_REST, arg=figure.element_handle())
    expect(marker).to_be_hidden()

    figure.hover()
    expect(marker).to_be_visible()
    expect(figure.locator(".corrlab-overlay")).to_have_count(0)
    assert figure.locator(".js-plotly-plot").evaluate("plot => plot.data[0].x[0]") == 0.5
    notebook.page.mouse.move(0, 0)
    expect(figure.locator(".corrlab-overlay canvas")).to_be_visible()

    figure.hover()  # a zoom that ends outside the figure must not leave the old picture on the new axes
    expect(marker).to_be_visible()
    notebook.page.mouse.down()
    notebook.page.mouse.move(5, 5, steps=4)
    notebook.page.mouse.up()
    zoomed = "plot => plot._fullLayout.xaxis.range[1] < 15"
    notebook.page.wait_for_function(zoomed, arg=figure.locator(".js-plotly-plot").element_handle())
    expect(figure.locator(".corrlab-overlay")).to_have_count(0)


def test_a_distant_figure_is_drawn_when_scrolled_to_or_printed(notebook):
    cells = [new_code_cell(FAR), new_markdown_cell(FILLER)] * 3
    notebook.page.evaluate(
        "cells => { jupyterapp.shell.currentWidget.model.sharedModel.insertCells(0, cells); }", cells
    )
    notebook.page.evaluate("""async () => {
        const {content, sessionContext} = jupyterapp.shell.currentWidget;
        await content.scrollToItem(0);
        for (const cell of [4, 2, 0].map(k => content.widgets[k]))
            await cell.constructor.execute(cell, sessionContext);
    }""")
    figures = notebook.find(".corrlab-figure")
    expect(figures).to_have_count(7)
    expect(figures.nth(0)).to_have_attribute("data-drawn", "1")
    assert [figures.nth(k).get_attribute("data-drawn") for k in (1, 2)] == [None, None]
    expect(answering.in_view(figures.nth(1)).locator(".xtitle")).to_have_text("far")
    assert figures.nth(2).get_attribute("data-drawn") is None
    notebook.page.pdf()
    expect(figures.nth(2).locator(".xtitle")).to_have_text("far")


def test_the_first_plot_of_a_page_is_on_the_canvas_before_plotly_has_loaded(open_lesson):
    notebook = open_lesson("00-start-here")
    notebook.page.evaluate("""() => new MutationObserver((changes, watcher) => {
        const {target} = changes[0];
        window.atFirst = [target.querySelector('.corrlab-axis')?.textContent, 'bundle' in corrlabBundles];
        watcher.disconnect();
    }).observe(document.body, {subtree: true, attributeFilter: ['data-drawn']})""")
    notebook.run_only([new_code_cell(SLOW)])
    assert notebook.page.evaluate("atFirst") == ["x", False]
    expect(notebook.find(".corrlab-figure .xtitle")).to_have_text("x")
    expect(notebook.find(".corrlab-sheet")).to_have_count(0)


def test_a_first_plot_that_was_edited_by_hand_waits_for_plotly(open_lesson):
    notebook = open_lesson("00-start-here")
    edit = 'plot.layout = {"xaxis": {"range": [0, 20]}, "yaxis": {"range": [0, 20]}}\n    return plot'
    notebook.run_only([new_code_cell(CROWD.replace("return plot", edit))])
    expect(notebook.find(".scatterlayer .point").first).to_be_visible()
