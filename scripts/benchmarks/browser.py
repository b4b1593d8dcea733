"""What a student waits for in JupyterLab, with the kernels already compiled."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from benchmarks.common import ROOT, heading, lessons, row, seconds

sys.path.insert(0, str(ROOT / "tests"))
from browser.answering import films, play, wind
from browser.driver import OPTIONS, SCROLL_TO, Notebook, chromium, serve

# Each time runs from the input to the end of the frame that shows the drawing.
ON_SCREEN = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
# JupyterLab builds a lesson's cells in idle time, so a few idle moments in a row mean that it has finished.
QUIET = """async () => {
    for (let calm = 0, tries = 0; calm < 3 && tries < 200; tries++) {
        const start = performance.now();
        await new Promise(done => setTimeout(() => requestIdleCallback(done, {timeout: 500}), 30));
        calm = performance.now() - start < 50 ? calm + 1 : 0;
    }
}"""
# Run All follows the running cell down the page, so the first figure is kept in view by hand.
FIRST_FIGURE = f"""async () => {{
    const start = performance.now();
    window.runningAll = jupyterapp.commands.execute('notebook:run-all-cells');
    while (!document.querySelector('.corrlab-figure[data-drawn]')) {{
        if (performance.now() - start > 300000) throw Error('No figure was drawn.');
        document.querySelector('.corrlab-figure')?.scrollIntoView();
        await new Promise(done => setTimeout(done, 25));
    }}
    await {ON_SCREEN};
    return (performance.now() - start) / 1000;
}}"""
LIFT_VEILS = """async () => {
    await runningAll;
    const waiting = () => document.querySelector('.corrlab-veil') || [...document.querySelectorAll(
        '.jp-OutputArea-output')].some(output => output.textContent.startsWith('Loading widget...'));
    for (let tries = 0; waiting(); tries++) {
        if (tries > 600) throw Error('The widgets never came.');
        document.querySelectorAll('.corrlab-veil button').forEach(button => button.click());
        await new Promise(done => setTimeout(done, 200));
    }
}"""
# For each slider, the times of four steps to and fro, as in a drag.
STEPS = f"""async () => {{
    const {{kernel}} = jupyterapp.shell.currentWidget.sessionContext.session;
    const until = async ready => {{
        for (let tries = 0; !ready(); tries++) {{
            if (tries > 6000) throw Error('A figure was never drawn.');
            await new Promise(done => setTimeout(done, 10));
        }}
    }};
    const times = [];
    for (const explorer of document.querySelectorAll('.corrlab-explorer:not(:has(button.mod-primary))')) {{
        const figure = explorer.querySelector('.corrlab-figure');
        const handles = explorer.querySelectorAll('.noUi-handle');
        if (handles.length === 0) continue;
        await until(() => !document.querySelector('[data-sketched]'));  // the last figure has come to rest
        await ({SCROLL_TO})(explorer);
        await until(() => figure.dataset.drawn || void explorer.scrollIntoView());
        await ({QUIET})();
        for (const handle of handles) {{
            const keys = ['ArrowRight', 'ArrowLeft'];
            if (+handle.ariaValueNow === +handle.ariaValueMax) keys.reverse();
            times.push([]);
            for (const key of [...keys, ...keys]) {{
                await until(() => kernel.status === 'idle');
                const before = figure.dataset.drawn;
                const drawn = new Promise(done => {{
                    const watcher = new MutationObserver(
                        () => figure.dataset.drawn !== before && done(watcher.disconnect()));
                    watcher.observe(figure, {{attributeFilter: ['data-drawn']}});
                    setTimeout(done, 5000);
                }});
                const start = performance.now();
                handle.dispatchEvent(new KeyboardEvent('keydown', {{key}}));
                await drawn;
                await {ON_SCREEN};
                times.at(-1).push((performance.now() - start) / 1000);
            }}
        }}
    }}
    return times;
}}"""
PAINTED = """async figure => {
    const frames = new Set();
    new MutationObserver(() => frames.add(figure.dataset.drawn)).observe(figure, {attributes: true});
    await new Promise(done => setTimeout(done, 10000));
    return frames.size / 10;
}"""


class Waits(NamedTuple):
    first_figure: float
    slowest_slider: float


class Checkout(NamedTuple):
    """A copy of the project, with a JupyterLab that serves its lessons with its package."""

    root: Path
    url: Callable[[str], str]

    def compiled(self) -> dict[Path, float]:
        return {path: path.stat().st_mtime for path in self.root.glob("corrlab/kernels/__pycache__/*.nbc")}


@contextmanager
def served(root: Path) -> Iterator[Checkout]:
    """As that checkout's `corrlab lab` would serve it."""
    options = OPTIONS if (root / "corrlab/course/server.py").exists() else ()
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(Path(folder), lessons=root / "notebooks", options=options, PYTHONPATH=str(root)) as url,
    ):
        yield Checkout(root, url)


def measure(browser: Any, checkout: Checkout, name: str) -> tuple[Waits, Any]:
    """Run a lesson in a new tab, and again if its first figure had to compile. The tab is left open."""
    notebook, compiled = Notebook(browser, checkout.url(name)), checkout.compiled()
    notebook.page.evaluate(QUIET)
    first = notebook.page.evaluate(FIRST_FIGURE)
    if checkout.compiled() != compiled:
        notebook.close()
        return measure(browser, checkout, name)
    notebook.page.evaluate(LIFT_VEILS)
    return Waits(first, max(map(median, notebook.page.evaluate(STEPS)), default=0)), notebook


def is_moving(film: Any) -> bool:
    """Whether a film is meant as motion, and not as slides or a still that waits for the student."""
    rate = float(film.locator(".corrlab-film").get_attribute("data-rate"))
    return rate > 2 and int(film.locator("input").get_attribute("max")) > 2


def frame_rate(notebook: Any) -> float:
    lab = notebook.find(".corrlab-lab").first
    figure = lab.locator(".corrlab-figure")
    lab.get_by_role("button", name="Run", exact=True).click()
    figure.scroll_into_view_if_needed()
    notebook.page.wait_for_timeout(2000)
    return float(figure.evaluate(PAINTED))


def alone(browser: Any, checkout: Checkout, names: list[str]) -> None:
    heading("Lesson", "First figure", "Slowest slider", "Slowest film", "Live lab")
    for name in names:
        (first, slowest), notebook = measure(browser, checkout, name)
        rates = []
        for film in filter(is_moving, films(notebook)):
            wind(film, 0.5)  # the later frames are the fuller ones
            rates.append(play(film, seconds=3))
        played = f"{min(rates):.0f} frames/s" if rates else ""
        rate = f"{frame_rate(notebook):.0f} frames/s" if notebook.find(".corrlab-lab").count() else ""
        row(name, f"{first:.1f} s", seconds(slowest) if slowest else "", played, rate)
        notebook.close()


def side_by_side(browser: Any, ours: Checkout, other: Checkout, names: list[str]) -> None:
    """A ratio is the other's time over ours. The last row has the medians of the lessons that both have."""

    def show(name: str, columns: list[list[float]]) -> None:
        middles = [median(column) if column else None for column in columns]
        forms = [seconds, seconds, "{:.1f}×".format] * 2
        row(name, *(form(value) if value else "" for form, value in zip(forms, middles, strict=True)))

    def waits(checkout: Checkout, name: str) -> Waits:
        found, notebook = measure(browser, checkout, name)
        notebook.close()
        return found

    heading("Lesson", "First figure", "Other", "Ratio", "Slowest slider", "Other", "Ratio")
    table: list[list[list[float]]] = []
    for name in names:
        if not (other.root / "notebooks" / f"{name}.ipynb").exists():
            first, slowest = waits(ours, name)
            show(name, [[first], [], [], [slowest], [], []])
            continue
        pairs = zip(waits(ours, name), waits(other, name), strict=True)
        values = [value for now, then in pairs for value in (now, then, now and then / now)]
        table.append([[value] if value else [] for value in values])  # a lesson may have no slider
        show(name, table[-1])
    if table:
        show("*Median*", [sum(column, []) for column in zip(*table, strict=True)])


def main(word: str, against: Path | None = None) -> None:
    names = [path.stem for path in lessons(word)]
    with ExitStack() as stack:
        ours, browser = stack.enter_context(served(ROOT)), stack.enter_context(chromium())
        if against is None:
            return alone(browser, ours, names)
        side_by_side(browser, ours, stack.enter_context(served(against.resolve())), names)
