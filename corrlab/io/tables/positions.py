"""Keep the files of atoms, which are full of numbers too, from being read as tables."""

from pathlib import Path

import numpy as np

from corrlab.io import cells, text
from corrlab.io.formats import signatures

_TITLES = {
    "cnf": "a cnf file, as the programs of Allen and Tildesley write",
    "VASP": "a VASP file (POSCAR, CONTCAR or XDATCAR)",
    "LAMMPS dump": "a LAMMPS dump",
}


def refuse_positions(file: Path) -> None:
    """Raise an error that names the format, if `read_trajectory` is the function for this file."""
    kind = signatures.binary_format(text.first_bytes(file)) or _text_format(file)
    if kind in ("PSF", "TPR"):
        raise ValueError(f"It is a {kind} topology, not a table. Give it to read_trajectory as topology=.")
    if kind:
        title = _TITLES.get(kind, f"{'an' if kind[0] in 'AX' else 'a'} {kind} file")
        raise ValueError(
            f"It is {title}, with positions of atoms, not a table. Open it with read_trajectory."
        )


def _text_format(file: Path) -> str | None:
    head, suffix = signatures.head_of(file), text.suffix(file)
    kind = signatures.text_format(head, suffix)
    if kind == "PSF" and not any("!NTITLE" in line or "!NATOM" in line for line in head):
        return None
    named = suffix in (".xyz", ".extxyz") or "cnf" in file.name.lower()
    return None if kind in ("XYZ", "cnf") and not named and _is_curve(head[2:]) else kind


def _is_curve(lines: list[str]) -> bool:
    """A table may open with its number of rows, as those formats do. Its first column then rises or falls."""
    firsts = [cells.value(line.split()[0], ".") for line in lines if line.strip()]
    steps = np.diff(np.array(firsts, dtype=np.float64))
    return len(steps) > 1 and bool((steps > 0).all() or (steps < 0).all())
