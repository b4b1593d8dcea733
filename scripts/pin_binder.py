"""Write binder/constraints.txt: one version of every Python package that Binder's image needs.

    python scripts/pin_binder.py

It needs the `test` extra and the package index. What repo2docker's base environment already has keeps its
version, unless pyproject.toml rules that out. Everything else gets the newest version that fits.
"""

import re
import runpy
import tempfile
import tomllib
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PINS = ROOT / "binder/constraints.txt"
PYTHON = "3.12"
MACHINE = {
    "python_version": PYTHON,
    "python_full_version": f"{PYTHON}.0",
    "os_name": "posix",
    "sys_platform": "linux",
    "platform_system": "Linux",
    "platform_machine": "x86_64",
}
# A later base environment would bring versions of these that do not fit the pinned JupyterLab.
FROM_THE_BASE = ["jupyter-offlinenotebook", "jupyter-resource-usage", "jupyterhub", "notebook"]
# Conda's names, where pip's differ. Conda's tzdata is not the Python package.
PIP_NAMES = {
    "jupyterhub-base": "jupyterhub",
    "nbconvert-core": "nbconvert",
    "python-fastjsonschema": "fastjsonschema",
    "python-tzdata": "tzdata",
    "tzdata": "system-tzdata",
}


def needs(project: Path = ROOT / "pyproject.toml") -> list[Requirement]:
    """What the image must have: corrlab[formats], its build backend, and the tools of a class."""
    settings = tomllib.loads(project.read_text())
    listed = settings["project"]["dependencies"] + settings["build-system"]["requires"]
    listed += settings["project"]["optional-dependencies"]["formats"]
    wanted = map(Requirement, [*listed, "nbgitpuller", *FROM_THE_BASE])
    return [need for need in wanted if need.marker is None or need.marker.evaluate(MACHINE)]


def base_environment() -> dict[str, str]:
    """The versions in the installed repo2docker's frozen environment, less those that corrlab cannot use."""
    lock = files("repo2docker") / f"buildpacks/conda/environment.py-{PYTHON}-linux-64.lock"
    found = re.findall(r"/([^/]+)-([^-/]+)-[^-/]+\.(?:conda|tar\.bz2)", lock.read_text())
    base = {canonicalize_name(PIP_NAMES.get(name, name)): number for name, number in found if name[0] != "_"}
    too_old = {
        name
        for need in needs()
        if (name := canonicalize_name(need.name)) in base and base[name] not in need.specifier
    }
    return {name: number for name, number in base.items() if name not in too_old}


def resolve(fixed: dict[str, str]) -> list[str]:
    """A line NAME==VERSION for all that the image needs, with wheels only, keeping to the fixed versions."""
    uv = runpy.run_path(str(ROOT / "tests/installer.py"))["uv"]
    with tempfile.TemporaryDirectory() as folder:
        wanted, limits = Path(folder, "wanted.txt"), Path(folder, "limits.txt")
        wanted.write_text("\n".join(map(str, needs())))
        limits.write_text("\n".join(f"{name}=={number}" for name, number in fixed.items()))
        target = ["--python-version", PYTHON, "--python-platform", "x86_64-manylinux_2_28"]
        plain = ["--no-header", "--no-annotate", "--only-binary=:all:"]
        return uv("pip", "compile", wanted, "--constraints", limits, *target, *plain).splitlines()


if __name__ == "__main__":
    # Conda also lists C libraries, whose versions pip could not read.
    base = {name: number for name, number in base_environment().items() if not number[-1].isalpha()}
    heading = (
        f"# Written by scripts/pin_binder.py, for Python {PYTHON} on Linux x86-64 "
        f"and repo2docker {version('jupyter-repo2docker')}."
    )
    PINS.write_text("\n".join([heading, *resolve(base)]) + "\n")
