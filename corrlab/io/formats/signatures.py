"""How each format that can be read begins."""

import re
from contextlib import closing, suppress
from itertools import islice, takewhile
from pathlib import Path

from corrlab.io import text
from corrlab.io.formats import cnf
from corrlab.io.formats.cursor import is_numbers

_BINARY = {
    "XTC": rb"\0\0\x07\xcb",
    "TRR": rb"\0\0\x07\xc9",
    "DCD": rb"(?=.{0,3}\0)(.{4}|.{8})CORD",
    "GSD": rb"\xdf\x65\xdf\x65",
    "Amber NetCDF": rb"CDF[\x01\x02]",
    "ASE": rb"(- of Ulm|AFFormat)ASE-Trajectory",
    "TPR": rb"\0\0\0.\0\0\0.VERSION",
}
_DATA = (r"\d+\s+atoms", r"[-+.\deE\s]+\s(xlo\s+xhi|avec)|\d+\s+atom types")
_PDB_RECORD = re.compile(r"(ATOM {1,2}|HETATM).{20,}\d[.,]\d|CRYST1 *\d")


def binary_format(start: bytes) -> str | None:
    return next((kind for kind, magic in _BINARY.items() if re.match(magic, start, re.DOTALL)), None)


def head_of(path: Path) -> list[str]:
    """The start of a text file: enough to get past long comments, each line without its end."""
    head = []
    with closing(text.lines(path)) as lines, suppress(text.CutShort):
        for line in islice(lines, 1000):
            head.append(line[:2000].rstrip())
    return head


def text_format(head: list[str], suffix: str) -> str | None:
    """The format whose layout these lines have beyond doubt."""
    head = head + [""] * 17
    rows = [line.split() for line in head[:17]]
    counted = bool(rows[0]) and rows[0][0].isdecimal()
    if any(line.lstrip().startswith("ITEM:") for line in head[:3]):
        return None if "ITEM: NUMBER OF ENTRIES" in head[:8] else "LAMMPS dump"
    if counted and _tinker(rows):
        return "Tinker"
    if counted and len(rows[0]) == 1 and _cnf(rows) and suffix not in (".xyz", ".extxyz"):
        return "cnf"
    if _vasp(rows):
        return "VASP"
    if any(row[:1] == ["timestep"] and len(row) > 5 and _whole(row[1:5]) for row in (rows[0], rows[2])):
        return "DL_POLY HISTORY"
    if _config(rows):
        return "DL_POLY CONFIG"
    if len(rows[1]) == 1 and _whole(rows[1]) and _gro_atom(head[2]):
        return "GRO"
    if counted and (_xyz_atom(rows[2]) and _xyz_start(rows) or "properties=" in head[1].lower()):
        return "XYZ"
    if all(any(re.fullmatch(rf"\s*({part})\s*(#.*)?", line) for line in head[1:]) for part in _DATA):
        return "LAMMPS data"
    if head[0].startswith("PSF"):
        return "PSF"
    return "PDB" if any(map(_PDB_RECORD.match, head)) and "loop_" not in head else None  # else it is mmCIF


def likely_format(head: list[str], by_name: str | None) -> str | None:
    """The format that a faulty file was probably meant to have, so that its reader can name the fault."""
    head = head + [""] * 3
    # Other programs use these extensions too, for files that do not start with a number of atoms.
    counted = any(re.match(r"\s*\d+(\s+[^-+.\d\s]|$)", line) for line in head[:20])
    if by_name and (counted or by_name not in ("XYZ", "Tinker")):
        return by_name
    if head[0].strip().isdecimal() and (re.match(r"\s*[A-Za-z]\S*\s+[-+.\d]", head[2]) or not any(head[2:])):
        return "XYZ"
    start = next((i for i, line in enumerate(head) if line and not line.lstrip().startswith("#")), 0)
    if start and head[start].strip().isdecimal() and _xyz_atom((head + [""])[start + 2].split()):
        return "XYZ"
    if head[1].strip().isdecimal() and re.match(r"\s*\d+[A-Za-z]\S*\s+\S+(\s+[-+.,\d]+){3}", head[2]):
        return "GRO"
    return "PDB" if re.match(r"HEADER {4}|TITLE {5}\S|REMARK {1,3}\d+ |MODEL +\d", head[0]) else None


def _whole(words: list[str]) -> bool:
    return "".join(words).isdecimal()


def _numbers(words: list[str], *counts: int) -> bool:
    return len(words) in counts and is_numbers(" ".join(words))


def _xyz_start(rows: list[list[str]]) -> bool:
    """Whether the first two lines are not themselves rows of a table."""
    tabular = _numbers(rows[1], len(rows[2])) and _numbers(rows[2], len(rows[1])) and "." in rows[2][0]
    return not (_numbers(rows[0][1:2], 1) or tabular)


def _xyz_atom(row: list[str]) -> bool:
    """A name and three numbers, or an id before those. A name may be a whole number."""
    named = len(row) > 3 and (bool(re.fullmatch(r"\d+|[1-9]\d*\.0*", row[0])) or not is_numbers(row[0]))
    return named and (_numbers(row[1:4], 3) or row[0].isdecimal() and _numbers(row[2:5], 3))


def _gro_atom(line: str) -> bool:
    residue, index = line[:5].strip(), line[15:20].strip()
    spaced = bool(re.match(r" *-?\d+[.,]\d+ *-?\d+[.,]\d+ *-?\d+[.,]\d", line[20:]))
    return spaced and residue.removeprefix("-").isdecimal() and (index.isdecimal() or index == "*****")


def _tinker(rows: list[list[str]]) -> bool:
    boxed = _numbers(rows[1], 3, 6)
    atom = rows[1 + boxed]
    named = len(atom) >= 6 and not is_numbers(atom[1])
    return named and _whole([atom[0], *atom[5:]]) and _numbers(atom[2:5], 3)


def _cnf(rows: list[list[str]]) -> bool:
    """A row of an XYZ may be as wide, but then it starts with a type or an atomic number."""
    return (
        _numbers(rows[1], 1) and _numbers(rows[2], *cnf.WIDTHS) and ("." in rows[2][0] or len(rows[2]) == 3)
    )


def _vasp(rows: list[list[str]]) -> bool:
    if rows[3] == ["CAR"]:
        # A DOSCAR and an EIGENVAL start alike, but have numbers on the sixth line.
        return _numbers(rows[1], 5) and _numbers(rows[2], 1) and not _numbers(rows[5], 3, 5)
    rows = [re.split("[!#]", " ".join(row))[0].split() for row in rows]
    cell = _numbers(rows[1][:1], 1) and all(_numbers(row[:3], 3) for row in rows[2:5])
    # VASP goes on to a new line after twenty names, and after twenty counts.
    names = len(list(takewhile(lambda row: row and row[0][0].isalpha(), rows[5:10])))
    counts, mode, atom = rows[5 + names], *rows[5 + names + max(names, 1) :][:2]
    return cell and _whole(counts) and (mode[0][0] in "SsDdCcKk" if mode else _numbers(atom, 3))


def _config(rows: list[list[str]]) -> bool:
    keys = len(rows[1]) >= 2 and rows[1][0] in ("0", "1", "2") and rows[1][1] in tuple("01234567")
    atom = 5 if all(_numbers(row, 3) for row in rows[2:5]) else 2
    keys = keys and (atom == 5 or rows[1][1] == "0")  # a periodic box has its cell, and an RDFDAT has none
    return keys and bool(rows[atom]) and not is_numbers(rows[atom][0]) and _numbers(rows[atom + 1], 3)
