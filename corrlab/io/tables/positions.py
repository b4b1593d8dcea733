"""Keep the files of atoms, which are full of numbers too, from being read as tables."""

import re
from pathlib import Path

import numpy as np

from corrlab.io import cells, text
from corrlab.io.formats import signatures, unread

_TITLES = {
    "cnf": "a cnf file, as the programs of Allen and Tildesley write",
    "VASP": "a VASP file (POSCAR, CONTCAR or XDATCAR)",
    "LAMMPS dump": "a LAMMPS dump",
}


def refuse_positions(file: Path) -> None:
    """Raise an error that names the format, if it is one whose numbers are no table."""
    kind = signatures.binary_format(text.first_bytes(file))
    if not kind and (known := unread.binary_kind(file)) and not re.search("zip|office|sheet", known[0]):
        raise ValueError(f"It is {known[0]}, which is not read here as a table.")
    head = [] if kind else signatures.head_of(file)
    kind = kind or _text_format(file, head)
    if kind in ("PSF", "TPR"):
        raise ValueError(f"It is a {kind} topology, not a table. Give it to read_trajectory as topology=.")
    if kind:
        title = _TITLES.get(kind, f"{'an' if kind[0] in 'AX' else 'a'} {kind} file")
        raise ValueError(
            f"It is {title}, with positions of atoms, not a table. Open it with read_trajectory."
        )
    what, advice = unread.text_kind(head) or ("", "")
    # Amber's files are told by the widths of their columns alone, and a CIF may hold a diffraction pattern.
    curve = "Amber" in what and _is_curve(head[2:]) or any(line.lstrip().startswith("_pd_") for line in head)
    if unread.describes_a_system(what) and not curve:
        raise ValueError(f"It is {what}, not a table. {advice}".strip())


def _text_format(file: Path, head: list[str]) -> str | None:
    suffix = text.suffix(file)
    kind = signatures.text_format(head, suffix)
    if kind == "PSF" and not any("!NTITLE" in line or "!NATOM" in line for line in head):
        return None
    named = suffix in (".xyz", ".extxyz") or "cnf" in file.name.lower()
    return None if kind in ("XYZ", "cnf") and not named and _is_curve(head[2:]) else kind


def _is_curve(lines: list[str]) -> bool:
    """A table may open with its number of rows, as those formats do. Its first column then rises or falls."""
    firsts = np.array([cells.value(line.split()[0], ".") for line in lines if line.strip()], dtype=np.float64)
    return len(firsts) > 2 and bool((firsts[1:] > firsts[:-1]).all() or (firsts[1:] < firsts[:-1]).all())
