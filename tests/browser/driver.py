"""Drives a real JupyterLab, on the loopback address, in headless Chromium."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from corrlab.course.server import OPTIONS

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
PATIENCE = 300_000  # ms; a cold lesson on a busy machine
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
SCROLL_TO = Path(__file__).with_name("scroll_to.js").read_text()
AT_REST = "figure => !figure.hasAttribute('data-sketched')"  # plotly has taken over from the canvas


def find_chromium():
    names = [os.environ.get("CORRLAB_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next((path for name in names if name and (path := shutil.which(name))), None)


@contextmanager
def serve(folder, python=sys.executable, lessons=NOTEBOOKS, options=OPTIONS, **variables):
    """Serve a copy of the lessons from `folder`/work. Yields a function from a lesson's name to its URL."""
    shutil.copytree(lessons, folder / "work", dirs_exist_ok=True)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex(16)
    homes = ["JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"]
    environment = os.environ | {name: str(folder / name.lower()) for name in homes} | {"JUPYTER_TOKEN": token}
    environment |= variables
    settings = folder / "jupyter_config_dir/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    command = [python, "-m", "jupyterlab", "--no-browser", "--allow-root", "--expose-app-in-browser"]
    command += ["--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0", "--LabApp.news_url=None"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--LabApp.extension_manager=readonly", *options]
    with open(folder / "server.log", "w") as log:
        server = subprocess.Popen(command, cwd=folder / "work", env=environment, stdout=log, stderr=log)
    try:
        for _ in range(PATIENCE // 100):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert server.poll() is None, (folder / "server.log").read_text()
            time.sleep(0.1)
        root = f"http://127.0.0.1:{port}/lab/workspaces"
        yield lambda name: f"{root}/{secrets.token_hex(4)}/tree/{name}.ipynb?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            # Binder's jupyter_server 2.17 can finish its work and then wait for ever for an idle thread.
            server.kill()
            server.wait()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        yield browser
        browser.close()


class Notebook:
    """One lesson, open in a browser tab 1280 px wide. `errors` collects the page's uncaught exceptions."""

    def __init__(self, browser, url, height=900):
        self.page = browser.new_page(viewport={"width": 1280, "height": height})
        self.page.set_default_timeout(PATIENCE)
        self.errors = []
        self.page.on("pageerror", self._note_error)
        self.page.goto(url)
        self.wait_until_idle()

    def _note_error(self, error):
        # anywidget logs this when a busy browser is slow to load a script; ui/scripted.js recovers from it.
        if "[anywidget] Failed to initialize model" not in str(error):
            self.errors.append(error.stack or str(error))

    def command(self, name, **arguments):
        self.page.evaluate(
            "async ([n, a]) => { await jupyterapp.commands.execute(n, a); }", [name, arguments]
        )

    def set_theme(self, theme):
        """Change to the "light" or the "dark" theme."""
        name = f"JupyterLab {theme.title()}"
        self.command("apputils:change-theme", theme=name)
        self.page.wait_for_function("name => document.body.dataset.jpThemeName === name", arg=name)
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def wait_until_idle(self):
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        self.page.wait_for_function(
            f"{kernel}?.status === 'idle' && {kernel}.connectionStatus === 'connected'"
        )

    def bring_forward(self, name):
        """Open another lesson in this window, or go back to one."""
        self.command("docmanager:open", path=f"{name}.ipynb")
        in_front = "path => jupyterapp.shell.currentWidget?.context?.path === path"
        self.page.wait_for_function(in_front, arg=f"{name}.ipynb")
        self.wait_until_idle()

    def run_all(self):
        self.command("notebook:run-all-cells")
        self.wait_until_idle()
        self.wait_for_figures()

    def run_only(self, cells):
        """Put these cells in the place of the lesson's, and run them."""
        self.page.evaluate(
            """cells => {
                const lesson = jupyterapp.shell.currentWidget.model.sharedModel;
                const before = lesson.cells.length;
                lesson.insertCells(before, cells);
                lesson.deleteCellRange(0, before);
            }""",
            cells,
        )
        self.run_all()

    def run_cell_with(self, text, old="", new=""):
        """Run the code cell that holds this text, after replacing `old` by `new` in it."""
        self.page.evaluate(
            """async ([text, old, typed]) => {
                const lesson = jupyterapp.shell.currentWidget.content;
                lesson.activeCellIndex = lesson.widgets.findIndex(
                    ({model}) => model.type === 'code' && model.sharedModel.getSource().includes(text));
                const cell = lesson.activeCell.model.sharedModel;
                if (old) cell.setSource(cell.getSource().replace(old, () => typed));
                await jupyterapp.commands.execute('notebook:run-cell');
            }""",
            [text, old, new],
        )

    def reload(self, figures):
        """Save, reload the page, and wait for this many figures.

        JupyterLab looks for a widget for two seconds and can give up just as it arrives, with plain
        ipywidgets too. A student is told to reload again, and so we do.
        """
        self.command("docmanager:save")
        for _ in range(4):
            self.page.reload()
            self.wait_until_idle()
            self.visit(".jp-CodeCell:not(.jp-mod-noOutputs)")
            self.visit(".jp-CodeCell")  # JupyterLab 4.4 builds a cell only when it nears the window
            lost = self.find(".jp-OutputArea-output").filter(has_text="model not found")
            self.find(".corrlab-figure").nth(figures - 1).or_(lost).first.wait_for(state="attached")
            if not lost.count():
                return self.wait_for_figures()
        raise AssertionError("The widgets were lost in four reloads running.")

    def find(self, selector):
        """Elements of the notebook in front."""
        front = self.page.evaluate("jupyterapp.shell.currentWidget.id")
        return self.page.locator(f'[id="{front}"]').locator(selector)

    def wait_for_figures(self):
        """Scroll through the lesson until every widget is built and every figure is drawn."""
        self.visit(".jp-CodeCell:not(.jp-mod-noOutputs)", "e => !e.textContent.includes('Loading widget...')")
        assert self.find('[data-mime-type="application/vnd.jupyter.error"]').all_inner_texts() == []
        self.visit(".corrlab-figure", f"e => !e.checkVisibility() || (e.dataset.drawn > 0 && ({AT_REST})(e))")

    def visit(self, selector, ready="e => true", look="e => null"):
        """Scroll to each element, wait until `ready(element)`, and return the list of `look(element)`.

        The loop runs in the page. Playwright would search all of a long lesson again for every element.
        """
        return self.page.evaluate(
            f"""async ([selector, patience]) => {{
                const [found, deadline] = [[], performance.now() + patience];
                const pause = ms => new Promise(done => requestAnimationFrame(() => setTimeout(done, ms)));
                const laidOut = element => [...element.closest('.jp-Cell').children].some(
                    part => part.checkVisibility({{contentVisibilityAuto: true}}));
                const [scrollTo, {{node, content}}] = [{SCROLL_TO}, jupyterapp.shell.currentWidget];
                async function* elements() {{
                    if (content?.notebookConfig?.windowingMode !== 'full')
                        return yield* node.querySelectorAll(selector);
                    for (const cell of content.widgets) {{
                        if (cell.isPlaceholder()) await scrollTo(cell.node);
                        if (cell.node.matches(selector)) yield cell.node;
                        yield* cell.node.querySelectorAll(selector);
                    }}
                }}
                for await (const element of elements()) {{
                    for (let wait = 0; ; wait = 50) {{
                        await scrollTo(element);
                        await pause(wait);
                        if (!element.isConnected || (laidOut(element) && ({ready})(element))) break;
                        if (performance.now() > deadline) throw Error(`never ready: ${{element.innerText}}`);
                    }}
                    found.push(({look})(element));
                }}
                return found;
            }}""",
            [selector, PATIENCE],
        )

    def drag(self, slider, fraction):
        """Drag a slider's handle to a fraction of its track."""
        slider.evaluate(SCROLL_TO)
        slider.locator(".noUi-handle").first.hover()
        track = slider.locator(".noUi-base").bounding_box()
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + fraction * track["width"], track["y"] + track["height"] / 2)
        self.page.mouse.up()

    def redraw(self, explorer, action, timeout=PATIENCE):
        """Do something to an explorer, press its button if it has one, and wait for the new drawing."""
        figure = explorer.locator(".corrlab-figure")
        before = figure.get_attribute("data-drawn")
        action()
        if explorer.locator("button.mod-primary").count():
            explorer.locator("button.mod-primary").click()
        changed = f"([element, before]) => element.dataset.drawn !== before && ({AT_REST})(element)"
        self.page.wait_for_function(changed, arg=[figure.element_handle(), before], timeout=timeout)

    def close(self):
        self.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
        self.page.close()
