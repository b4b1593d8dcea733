"""chemfiles and gsd: absent, as on some ARM machines, or unable to open a path, as on Windows."""

import os
import subprocess
import sys
import tempfile

import numpy as np
import pytest

import corrlab as cl
from corrlab.io.formats import decoder

POSITIONS = np.random.default_rng(2).uniform(0, 9, (12, 3))

# Stands in for the package, and passes on only the paths that its Windows build can open.
NARROW = """
import os, sys
sys.path.remove(os.path.dirname(__file__))
del sys.modules["chemfiles"]
import chemfiles

def narrow(path, *more, wide=chemfiles.Trajectory):
    if not path.isascii():
        raise chemfiles.ChemfilesError("could not open the file")
    return wide(path, *more)

chemfiles.Trajectory = narrow
"""


def write(path):
    chemfiles = pytest.importorskip("chemfiles")
    frame = chemfiles.Frame()
    frame.resize(len(POSITIONS))
    frame.positions[:] = POSITIONS
    frame.cell = chemfiles.UnitCell([9, 9, 9])
    with chemfiles.Trajectory(str(path), "w") as file:
        file.write(frame)
    return path


@pytest.fixture
def replace_chemfiles(tmp_path, monkeypatch):
    """Gives the next decoder process a chemfiles with this source."""

    def replace(source):
        (tmp_path / "shadow").mkdir()
        (tmp_path / "shadow/chemfiles.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path / "shadow")
        decoder._stop()

    yield replace
    decoder._stop()


@pytest.mark.parametrize("links", [True, False])
def test_no_path_that_is_not_ascii_reaches_chemfiles(tmp_path, monkeypatch, replace_chemfiles, links):
    def refuse(*_):
        raise OSError("A required privilege is not held by the client")

    home = tmp_path / "Jiří 山田"
    (home / "Temp").mkdir(parents=True)
    names = ["a.xtc", "a.trr", "a.dcd", "a.nc", "běh.xtc", "běh.nc"]
    files = [write(tmp_path / f"plain.{name.split('.')[1]}").rename(home / name) for name in names]
    replace_chemfiles(NARROW)
    monkeypatch.setattr(tempfile, "tempdir", str(home / "Temp"))
    monkeypatch.chdir(home)
    if not links:
        monkeypatch.setattr(os, "symlink", refuse)
    for file in [*files, *names]:
        assert cl.read_trajectory(file).positions[0] == pytest.approx(POSITIONS, abs=0.006)
    assert list((home / "Temp").iterdir()) == []


@pytest.mark.parametrize("failure", ["ModuleNotFoundError('No module')", "OSError('wrong architecture')"])
def test_a_file_that_needs_chemfiles_says_so_until_it_is_installed(tmp_path, replace_chemfiles, failure):
    files = {"XTC": write(tmp_path / "a.xtc"), "DCD": write(tmp_path / "a.dcd")}
    replace_chemfiles(f"raise {failure}")
    for kind, file in files.items():
        with pytest.raises(ValueError, match=f"{file.name}. {kind} files need the package chemfiles") as said:
            cl.read_trajectory(file)
        assert "pip install chemfiles" in str(said.value) and "damaged" not in str(said.value)
    (tmp_path / "shadow/chemfiles.py").unlink()
    assert cl.read_trajectory(files["XTC"]).n == len(POSITIONS)


def test_everything_else_works_without_chemfiles_and_gsd(tmp_path):
    for package in ("chemfiles", "gsd"):
        (tmp_path / f"{package}.py").write_text(f"raise ModuleNotFoundError('No module named {package}')")
    (tmp_path / "a.gsd").write_bytes(b"\xdf\x65" * 200)
    script = """
import importlib, pkgutil, corrlab as cl
from corrlab.cli import main
for module in pkgutil.walk_packages(cl.__path__, "corrlab."):
    if module.name != "corrlab.__main__":
        importlib.import_module(module.name)
print(cl.read_trajectory(cl.datasets.sample_file(), frames=0).n, main(["rdf", "a.gsd"]))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["216", "1"], done.stderr
    assert "Cannot read a.gsd. GSD files need the package gsd" in done.stderr
