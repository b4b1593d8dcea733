"""`corrlab rdf --plot`."""

import os
from pathlib import Path

import numpy as np
import pytest
from browser.driver import chromium, find_chromium

import corrlab as cl
from corrlab.cli import main
from corrlab.commands import rdf

NAME = "<i>x"


@pytest.fixture(autouse=True)
def gas(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frames = np.random.default_rng(1).uniform(0, 8, (6, 30, 3))
    lines = ["30\n\n" + "".join(f"{NAME} {x} {y} {z}\n" for x, y, z in frame) for frame in frames]
    Path("a&amp;.xyz").write_text("".join(lines))


def run(*more):
    return main(["rdf", "a&amp;.xyz", "--box", "8", "--bins", "12", "--pair", NAME, NAME, *more])


def test_the_table_is_the_same_with_a_plot(capsys):
    assert run() == 0
    alone = capsys.readouterr()
    assert run("--plot", "g.html") == 0 and capsys.readouterr() == alone
    assert run("--plot", "both.html", "-o", "g.csv") == 0 and capsys.readouterr().out == ""
    assert len(cl.read_table("g.csv").x) == 12
    assert NAME not in Path("both.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--plot mine.html -o g.csv", "exists already"),
        ("--plot g.html -o mine.html", "exists already"),
        ("--plot nowhere/g.html", "no folder"),
        ("--plot g.png", "ends in .html"),
        ("--plot g.html -o ./g.html", "same file"),
        (f"--plot {'g' * 300}.html", "ggg.html"),
    ],
)
def test_a_page_that_cannot_be_written_is_refused_before_the_counting(
    monkeypatch, capsys, arguments, message
):
    Path("mine.html").write_text("mine")
    monkeypatch.setattr(rdf, "_streamed_rdf", lambda _: pytest.fail("It began to count."))
    assert run(*arguments.split()) == 1 and message in capsys.readouterr().err
    assert sorted(os.listdir()) == ["a&amp;.xyz", "mine.html"] and Path("mine.html").read_text() == "mine"


@pytest.mark.browser
@pytest.mark.skipif(find_chromium() is None, reason="no Chromium on PATH")
def test_the_page_draws_by_itself_and_keeps_names_as_text(tmp_path):
    assert run("--plot", "g.html") == 0
    with chromium() as browser:
        page, asked, errors = browser.new_page(offline=True), [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "g.html").as_uri())
        page.locator(".corrlab-figure[data-drawn]").wait_for(timeout=60_000)
        assert page.inner_text("h1").startswith(f"g(r) of {NAME}-{NAME} in a&amp;.xyz: 6 frames")
        assert "g(r)" in page.inner_text(".corrlab-figure") and "standard error" in page.inner_text(
            "figcaption"
        )
    assert errors == [] and [url for url in asked if not url.startswith(("blob:", "data:"))] == [page.url]
