"""Builds a site of two lessons, and works it as a reader would: from disk, and under a sub-path."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from browser.driver import PATIENCE
from playwright.sync_api import expect

from corrlab.cli import main

FIRST, SECOND = "notebooks/01-counting-pairs.html", "notebooks/03-live-lab.html"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("host") / "under" / "here"
    assert main(["site", str(folder), "01", "03"]) == 0
    return folder


@pytest.fixture(scope="module")
def served(site):
    handler = partial(SimpleHTTPRequestHandler, directory=site.parents[1])
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/under/here/"
        server.shutdown()


@pytest.fixture
def visit(browser, site):
    """Opens a page. The test fails on an error in it, and on a request for anything outside the site."""
    pages, faults = [], []

    def visit(name, root=None, width=1280, **options):
        root = root or f"{site.as_uri()}/"
        page = browser.new_page(viewport={"width": width, "height": 800}, reduced_motion="reduce", **options)
        page.set_default_timeout(PATIENCE // 5)
        page.asked = []
        page.on("request", lambda request: page.asked.append(request.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        pages.append((page, root))
        page.goto(root + name)
        return page

    yield visit
    for page, root in pages:
        faults += [url for url in page.asked if not url.startswith((root, "data:", "blob:"))]
        page.close()
    assert faults == []


def still(page, text):
    """The figure or the question of the first cell that holds this text, once it is ready."""
    return ready(page.locator(".cell", has_text=text).first.locator(".corrlab-still").first)


def after(page, text):
    return ready(
        page.locator(f"xpath=//article//p[contains(., '{text}')]/following::*[@data-kind='question']").first
    )


def ready(place):
    held = place.page.locator(f"[data-asset='{place.get_attribute('data-asset')}']").first
    held.scroll_into_view_if_needed()
    expect(held).to_have_attribute("data-mounted", "")
    return held


def answer(question, text):
    question.locator("input[type=text]").fill(text)
    question.locator("input[type=text]").press("Enter")
    return question.locator(".corrlab-reply")


def test_little_is_loaded_before_the_first_film_and_it_plays(visit):
    page = visit(FIRST)
    film = still(page, "Film: a flat liquid")
    film.locator("[data-drawn]").wait_for()
    page.locator("article mjx-container").first.wait_for()
    files = {Path(url2pathname(urlparse(url).path)) for url in page.asked if url.startswith("file:")}
    assert 1e6 < sum(file.stat().st_size for file in files) < 4e6
    before = film.locator("canvas").evaluate("canvas => canvas.toDataURL()")
    film.get_by_role("button", name="Play").click()
    page.wait_for_function("row => row.dataset.frame > 5", arg=film.locator("[data-drawn]").element_handle())
    assert film.locator("canvas").evaluate("canvas => canvas.toDataURL()") != before


def test_sliders_show_the_states_that_python_gives(visit, served):
    page = visit(FIRST, served)
    images = still(page, "Explorer: a box among its copies")
    slider, readout = images.get_by_role("slider").first, images.locator(".corrlab-readout").first
    for key in ["Home", *["ArrowRight"] * 9, "End"]:
        slider.press(key)
        dx = float(readout.inner_text().replace("−", "-"))
        nearest = f"{dx - round(dx):+.2f}".replace("-", "−")
        expect(images.locator(".corrlab-said")).to_contain_text(
            nearest[1:] if abs(dx) % 0.5 == 0 else nearest
        )
    assert dx == 2.3
    stages = still(page, "Explorer: the raw count becomes")
    expect(stages).to_contain_text("pairs in the bin")
    stages.locator(".main-svg").first.wait_for()  # plotly takes over from the canvas
    stages.get_by_label("for one atom").check()
    expect(stages.locator(".corrlab-figure")).to_contain_text("neighbours of one atom")


def test_questions_respond(visit):
    page = visit(FIRST)
    choice = after(page, "what does the photograph show")
    for letter, reply in (("A", "Not quite."), ("C", "✓ Right.")):
        choice.locator(f"input[value={letter}]").check()
        choice.get_by_role("button", name="Commit").click()
        expect(choice).to_contain_text(reply)

    sketch = after(page, "Sketch that average count")
    box = sketch.locator(".corrlab-sheet").bounding_box()
    page.mouse.move(box["x"] + 65, box["y"] + 280)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 17, box["y"] + 100, steps=5)
    page.mouse.up()
    sketch.get_by_role("button", name="Commit").click()
    expect(sketch).to_contain_text("You have the climb, but not the rings.")
    expect(sketch.locator(".corrlab-legend")).to_contain_text("the liquid")

    step = after(page, "How many atoms would an ideal gas")
    expect(answer(step, "rho 2 pi r dr")).to_contain_text("That is the flat ring again.")
    expect(answer(step, "4πr² Δr N/V")).to_contain_text("✓ Right.")
    expect(step.locator(".corrlab-preview mjx-mfrac")).to_have_count(1)
    expect(answer(after(page, "nine times narrower"), "sqrt(9)")).to_contain_text("✓ Right.")

    needed = 2 / (0.005**2 * 300 * 0.7 * 0.65 * 4.18879 * (1.57**3 - 1.54**3))
    exercise = still(page, "snapshots_needed")
    expect(answer(exercise, f"{10 * needed:.0f}")).to_contain_text("too high")
    expect(answer(exercise, f"{needed:.2g}")).to_contain_text("✓ Right.")


def test_what_needs_python_leads_to_the_solution_and_the_notebook(visit, served):
    page = visit(FIRST, served)
    exercise = still(page, "def my_rdf")
    while (button := exercise.locator("button:visible")).count():
        button.click()
    expect(exercise.locator("pre")).to_contain_text("def my_rdf(")
    expect(still(page, "Figure: your g(r) of the liquid").locator(".scatterlayer .point")).to_have_count(80)
    with page.expect_download() as caught:
        page.locator(".cell", has_text="def my_rdf").get_by_role("link", name="Download the notebook").click()
    assert caught.value.suggested_filename == "01-counting-pairs.ipynb"


def test_the_lab_is_a_film_and_the_page_fits_a_dark_phone(visit):
    page = visit(SECOND, width=390, color_scheme="dark")
    lab = still(page, "ui.live_lab(seed=1)")
    expect(lab).to_contain_text("A recorded film")
    assert (
        min(
            lab.locator(".corrlab-tick").first.evaluate(
                "tick => getComputedStyle(tick).color.match(/\\d+/g).map(Number)"
            )
        )
        > 150
    )
    veil = page.locator(".corrlab-veil").first
    name = veil.get_attribute("data-after")
    veil.get_by_role("button", name="Show it anyway").click()
    expect(
        page.locator(f"[data-after={name}] .corrlab-output, [data-after={name}] > div").first
    ).to_be_visible()
    for place in page.locator(".corrlab-still:visible").all():
        ready(place)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator("mjx-merror").count() == 0


def test_navigation_and_search_work_from_disk(visit):
    page = visit("index.html")
    page.locator("article").get_by_role("link", name="01 · Counting pairs").click()
    page.locator(".prev-next-area .right-next").click()
    expect(page.locator("article h1")).to_contain_text("The live lab")
    results = visit("search.html?q=hexagonal").locator("#search-results")
    expect(results).to_contain_text("The live lab")
