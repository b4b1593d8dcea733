"""Python's own cache. pip fills it, but not for a checkout, and uv does not at all."""

import compileall
import importlib
import os
import sys
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

import corrlab


def for_every_lesson() -> None:
    package = Path(corrlab.__file__).parent
    if _can_cache(package):
        compileall.compile_dir(package, quiet=2)
    _import_if_new("ipykernel.kernelapp", "ipykernel.debugger", "anywidget")


def for_later() -> None:
    """`scipy.signal` brings with it nearly all of SciPy."""
    _import_if_new("sympy", "lark", "scipy.signal", "periodictable")


def _import_if_new(*names: str) -> None:
    for name in names:
        spec = _find(name)
        if spec and spec.origin and spec.cached and not os.path.exists(spec.cached):
            with suppress(ImportError):
                if _can_cache(Path(spec.origin).parent):
                    importlib.import_module(name)


def _find(name: str) -> ModuleSpec | None:
    """Where a package or one of its modules is, without importing either."""
    package = PathFinder.find_spec(name.partition(".")[0])
    if package is None or package.name == name:
        return package
    return PathFinder.find_spec(name, package.submodule_search_locations)


def _can_cache(folder: Path) -> bool:
    return not sys.dont_write_bytecode and (bool(sys.pycache_prefix) or os.access(folder, os.W_OK))
