"""A lesson in JupyterLab, in an environment where every dependency is as old as pyproject.toml allows."""

import runpy
import shutil
import subprocess
import sys
import tomllib

import pytest
from browser.driver import Notebook, serve
from browser.test_lessons_in_jupyterlab import move_a_slider
from installer import ROOT, needs_index, uv
from packaging.requirements import Requirement
from packaging.version import Version

pytestmark = [
    needs_index,
    pytest.mark.skipif(sys.version_info >= (3, 13), reason="NumPy 2.0 has no wheel for this Python"),
]
EXTRAS = ("formats", "site")
LESSON = "01-counting-pairs"
SCRIPT = """
import importlib, pkgutil, ase.io, chemfiles, gsd.hoomd, corrlab as cl
for module in pkgutil.walk_packages(cl.__path__, "corrlab."):
    if module.name != "corrlab.__main__":
        importlib.import_module(module.name)

frame = gsd.hoomd.Frame()
frame.particles.N, frame.particles.position, frame.configuration.box = 1, [[1, 2, 3]], [9, 9, 9, 0, 0, 0]
with gsd.hoomd.open("a.gsd", "w") as file:
    file.append(frame)
frame = chemfiles.Frame()
frame.add_atom(chemfiles.Atom("O"), [1, 2, 3])
with chemfiles.Trajectory("a.xtc", "w") as file:
    file.write(frame)
for name in ("a.gsd", "a.xtc"):
    assert abs(cl.read_trajectory(name, box=9).positions - [1, 2, 3]).max() < 1e-5
ase.io.write("a.traj", ase.Atoms("O", [[1, 2, 3]], cell=[9, 9, 9], pbc=True))
assert cl.from_ase(ase.io.Trajectory("a.traj")).positions.tolist() == [[[1, 2, 3]]]
"""


def lower_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = sum((project["optional-dependencies"][extra] for extra in EXTRAS), project["dependencies"])
    here = [need for need in map(Requirement, listed) if need.marker is None or need.marker.evaluate()]
    bounds = {need.name: rule.version for need in here for rule in need.specifier if rule.operator == ">="}
    assert set(bounds) == {need.name for need in here}, "Every dependency needs a lower bound."
    return bounds


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lowest")
    uv("venv", "--python", sys.executable, folder)
    python = runpy.run_path(ROOT / "run.py")["interpreter"](folder)
    oldest = ["--resolution=lowest-direct", "--only-binary=:all:", "-r", ROOT / "pyproject.toml"]
    oldest += [f"--extra={extra}" for extra in EXTRAS]
    uv("pip", "install", "--python", python, *oldest)
    uv("pip", "install", "--python", python, "--no-deps", "--no-cache", ROOT)
    yield python
    shutil.rmtree(folder, ignore_errors=True)  # it is large; on Windows a closing kernel may hold a file


@pytest.mark.skipif("chemfiles" not in lower_bounds(), reason="chemfiles has no wheel for this machine")
def test_every_module_imports_and_binary_files_are_read(python, tmp_path):
    done = subprocess.run([python, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_lesson_answers_its_sliders_beside_a_second_notebook(browser, python, tmp_path):
    with serve(tmp_path, python) as url:
        shutil.copy(tmp_path / f"work/{LESSON}.ipynb", tmp_path / "work/second.ipynb")
        notebook = Notebook(browser, url(LESSON))
        try:
            assert Version(notebook.page.evaluate("jupyterapp.version")) == Version(
                lower_bounds()["jupyterlab"]
            )
            for name in (LESSON, "second"):
                notebook.bring_forward(name)
                notebook.run_all()
                assert (
                    notebook.find('[data-mime-type="application/vnd.jupyter.stderr"]').all_inner_texts() == []
                )
                move_a_slider(notebook)
            notebook.bring_forward(LESSON)
            move_a_slider(notebook)
            assert notebook.errors == []
        finally:
            notebook.close()
