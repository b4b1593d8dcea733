"""The repository as a whole: its start-up script, its dependencies and its layers."""

import ast
import re
import runpy
import subprocess
import sys
import tomllib
from itertools import pairwise
from pathlib import Path, PurePosixPath, PureWindowsPath

import nbformat
import pytest
import yaml

import corrlab as cl

ROOT = Path(__file__).parents[1]
LAYERS = {"model": 0, "kernels": 0, "simulate": 1, "analysis": 1, "io": 1, "datasets": 1, "work": 1}
LAYERS |= {"ui": 2, "course": 2, "commands": 3, "cli": 3, "__main__": 3, "__init__": 3}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_environment_yml_lists_the_dependencies_of_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *_, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert pip["pip"] == [*project["dependencies"], "-e .[formats]"]


def test_run_py_uses_only_the_standard_library():
    assert {name.split(".")[0] for name in imports(ROOT / "run.py")} <= sys.stdlib_module_names


def test_run_py_finds_python_on_every_system():
    interpreter = runpy.run_path(str(ROOT / "run.py"))["interpreter"]
    assert (
        str(interpreter(PureWindowsPath(r"C:\My Work\.venv"), "nt")) == r"C:\My Work\.venv\Scripts\python.exe"
    )
    assert str(interpreter(PurePosixPath("/Users/a b/.venv"), "posix")) == "/Users/a b/.venv/bin/python"


def test_run_py_explains_itself_when_the_command_is_unknown():
    result = subprocess.run([sys.executable, ROOT / "run.py", "nonsense"], capture_output=True, text=True)
    assert result.returncode == 1 and "run.py lab" in result.stderr


def test_imports_point_one_way_and_numba_stays_in_the_kernels():
    for path in (ROOT / "corrlab").rglob("*.py"):
        own = path.relative_to(ROOT / "corrlab").parts[0].removesuffix(".py")
        for name in imports(path):
            package, *rest = name.split(".")
            assert package != "numba" or own == "kernels", path
            if package == "corrlab" and rest and rest[0] in LAYERS:
                assert LAYERS[rest[0]] <= LAYERS[own], f"{path} imports {name}"


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, corrlab; print(*{'plotly', 'ipywidgets', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.parametrize("package", ["cl", "ui", "datasets"])
def test_every_public_name_exists_and_is_in_the_manual(package):
    module = cl if package == "cl" else getattr(cl, package)
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").rglob("*.md"))
    assert [name for name in module.__all__ if getattr(module, name) is None or name not in manual] == []


def test_every_lesson_has_its_tests():
    lessons = {path.stem.replace("-", "_") for path in (ROOT / "notebooks").glob("*.ipynb")}
    assert lessons == {path.stem[5:] for path in (ROOT / "tests/lessons").glob("test_[0-9]*.py")}


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_every_tagged_derivation_is_checked_step_by_step(path):
    for tag in re.findall(r'"derivation:([\w-]+)"', path.read_text(encoding="utf-8")):
        steps = (ROOT / f"tests/derivations/test_{path.name[:2]}_steps.py").read_text(encoding="utf-8")
        assert f"def test_{tag.replace('-', '_')}" in steps


def test_the_map_the_readme_and_the_links_give_the_lessons_in_one_order():
    texts = {
        path.name[:2]: "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
        for path in (ROOT / "notebooks").glob("*.ipynb")
    }
    table = texts["00"].partition("### The map")[2].partition("**Further reading**")[0]
    order = ["00", *re.findall(r"\]\((\d\d)-", table)]
    assert sorted(order) == sorted(texts)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert re.findall(r"[|·] (\d\d) [A-Z]", readme) == order
    assert f"its {len(order)} lessons" in readme
    for before, after in pairwise(order):
        assert re.findall(r"Next: \[.*?\]\((\d\d)-", texts[before]) == [after]
        assert re.findall(r"Previous: \[.*?\]\((\d\d)-", texts[after]) == [before]
