import os

import pytest
from browser.driver import Notebook, chromium, find_chromium, serve


def pytest_itemcollected(item):
    item.add_marker("browser")


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        reason = "no Chromium on PATH; install it or name one in CORRLAB_CHROMIUM"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def lesson_url(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("jupyterlab")) as url:
        yield url


@pytest.fixture
def open_lesson(browser, lesson_url):
    """Opens a lesson by name. The test fails if the page meets an uncaught error."""
    opened = []

    def open_lesson(name):
        opened.append(Notebook(browser, lesson_url(name)))
        return opened[-1]

    yield open_lesson
    errors = [error for notebook in opened for error in notebook.errors]
    for notebook in opened:
        notebook.close()
    assert errors == []
