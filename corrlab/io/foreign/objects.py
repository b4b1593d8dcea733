"""Tell which library an object belongs to, without importing any."""

import sys
from collections.abc import Iterator
from typing import Any


def belongs_to(library: str, value: Any) -> bool:
    return any(kind.__module__.partition(".")[0] == library for kind in type(value).__mro__)


def is_ase_atoms(value: Any) -> bool:
    return "ase" in sys.modules and isinstance(value, sys.modules["ase"].Atoms)


def may_hold_ase_atoms(value: Any) -> bool:
    """An iterator cannot be looked into without using it up, so any counts once ASE is loaded."""
    if isinstance(value, list | tuple):
        return bool(value) and is_ase_atoms(value[0])
    lazy = isinstance(value, Iterator) and not hasattr(value, "read")
    return belongs_to("ase", value) or (lazy and "ase" in sys.modules)
