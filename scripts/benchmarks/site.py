"""The website: how long it takes to build, what a page loads, and how quickly its sliders answer."""

import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

from benchmarks.browser import ON_SCREEN, QUIET, chromium
from benchmarks.common import heading, lessons, row, seconds, timed
from corrlab.course.site.build import build_site

# For each slider, the times of four steps to and fro, from the input to the frame that shows the drawing.
STEPS = f"""async () => {{
    const until = async ready => {{
        while (!ready()) await new Promise(done => setTimeout(done, 20));
    }};
    document.querySelectorAll('.corrlab-veil > :first-child button').forEach(button => button.click());
    const times = [];
    for (const place of document.querySelectorAll('[data-kind=explorer]')) {{
        const bring = () => void place.scrollIntoView({{behavior: 'instant'}});
        await until(() => bring() || place.querySelector('[data-drawn]'));
        await new Promise(done => setTimeout(done, 500));  // a hand must reach the slider
        await ({QUIET})();
        const figure = place.querySelector('[data-drawn]');
        for (const slider of place.querySelectorAll('.corrlab-track input')) {{
            const step = slider.value === slider.max ? -1 : 1;
            times.push([]);
            for (const change of [step, -step, step, -step]) {{
                const drawn = new Promise(done => {{
                    new MutationObserver(done).observe(figure, {{attributeFilter: ['data-drawn']}});
                    setTimeout(done, 5000);
                }});
                const start = performance.now();
                slider.valueAsNumber += change;
                slider.dispatchEvent(new Event('input'));
                await drawn;
                await {ON_SCREEN};
                times.at(-1).push((performance.now() - start) / 1000);
            }}
        }}
    }}
    return times;
}}"""
# What the page has asked for when its first figure is drawn.
FIRST = """async () => {
    const place = document.querySelector('.corrlab-still:not([data-kind=question])');
    place.scrollIntoView({behavior: 'instant', block: 'nearest'});
    while (!place.querySelector('[data-drawn]')) await new Promise(done => setTimeout(done, 5));
}"""


def visit(browser: Any, path: Path) -> tuple[int, float]:
    """The bytes before the first figure, with no compression by a server, and the slowest slider's time."""
    page, asked = browser.new_page(viewport={"width": 1366, "height": 768}), set()
    page.on("request", lambda request: asked.add(request.url))
    page.goto(path.as_uri())
    page.evaluate(FIRST)
    files = {Path(url2pathname(urlparse(url).path)) for url in asked if url.startswith("file:")}
    slowest = max(map(median, page.evaluate(STEPS)), default=0)
    page.close()
    return sum(file.stat().st_size for file in files), slowest


def pages(site: Path) -> None:
    heading("Page", "Before the first figure", "Slowest slider")
    with chromium() as browser:
        for path in sorted(site.glob("notebooks/*.html")):
            loaded, slowest = visit(browser, path)
            row(path.stem, f"{loaded / 1e6:.1f} MB", seconds(slowest) if slowest else "")


def main(word: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        took, _ = timed(
            lambda: build_site(Path(folder), lessons(word), lambda line: print(line, file=sys.stderr))
        )
        size = sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file())
        print(f"Built in {took:.0f} s: {size / 1e6:.0f} MB\n")
        pages(Path(folder))
