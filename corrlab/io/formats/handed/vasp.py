"""VASP's XDATCAR, POSCAR and CONTCAR. ASE reads each frame as a POSCAR."""

import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile

import numpy as np

from corrlab.io.foreign.ase_atoms import frame_of
from corrlab.io.formats.cursor import Block, Cursor, is_numbers, require_whole
from corrlab.io.formats.frame import Atoms, Frame, Frames
from corrlab.io.formats.handed.plain import stream, vectors
from corrlab.io.formats.optional import with_ase
from corrlab.io.text import CutShort, number
from corrlab.model.masses import atomic_weights

_NUMBERED = re.compile(r"\s*((Direct|Cartesian)\s+configuration|Konfig)", re.IGNORECASE)


@dataclass(frozen=True)
class _Header:
    """lattice: the scale and the three vectors, as lines of a POSCAR. kinds: a name for each count."""

    lattice: list[str]
    kinds: list[str]
    counts: list[int]


def frames(cursor: Cursor) -> Frames:
    header, first = _header(cursor), True
    while True:
        mode = cursor.take(1).lines[0]
        if mode.lstrip().startswith(("S", "s")):  # Selective dynamics
            mode = cursor.take(1).lines[0]
        body = cursor.take(sum(header.counts))
        # Only an XDATCAR numbers its frames, or has a blank line before each.
        single = first and bool(mode.strip()) and not _NUMBERED.match(mode)
        require_whole(body, first=first)
        velocities = _velocities(cursor, len(body.lines)) if single else None
        yield partial(_parse, header, mode, body, velocities)
        following = cursor.peek(3)
        if velocities or not "".join(following).strip():
            return
        if single and not _heads(following) and not _more_positions(cursor.peek(len(body.lines) + 1)):
            return  # the rest of a CONTCAR or CHGCAR
        if _heads(following):  # the cell varies
            header = _header(cursor)
        elif len(following) < 3 and len(body.lines) > 1:
            raise CutShort
        first = False


def _heads(lines: list[str]) -> bool:
    """Whether these are a title, a scale and a cell vector."""
    return len(lines) == 3 and len(lines[1].split()) == 1 and is_numbers(lines[1]) and is_numbers(lines[2])


def _more_positions(lines: list[str]) -> bool:
    """A second "Direct" starts another frame, unless its numbers are so small that they are velocities."""
    words = [word for line in lines[1:] for word in line.split()[:3] if is_numbers(word)]
    large = any(abs(number(word.replace(",", "."))) > 0.05 for word in words)
    return lines[0].strip().lower().startswith("direct") and large


def _header(cursor: Cursor) -> _Header:
    if [line.strip() for line in cursor.peek(4)[3:]] == ["CAR"]:
        return _old_header(cursor.take(5))
    title, scale, cell, counts = cursor.take(1), cursor.take(1), cursor.take(3), cursor.take(1)
    factors = list(takewhile(is_numbers, scale.lines[0].split()))[:3]
    if len(factors) not in (1, 3):
        raise scale.fault(0, "one scale factor or three")
    lattice = [" ".join(map(repr, scale.numbers([factors])[0].tolist())), *vectors(cell, "a cell vector")]
    named = not counts.lines[0].lstrip()[:1].isdecimal()
    if named:  # after twenty names, or twenty counts, VASP goes on to a new line
        lines = list(counts.lines)
        while "".join(cursor.peek(1)).lstrip()[:1].isalpha():
            lines += cursor.take(1).lines
        words, counts = " ".join(lines).split(), cursor.take(len(lines))
    if not counts.lines[-1].endswith("\n"):
        raise CutShort
    numbers = [int(word) for word in takewhile(str.isdecimal, " ".join(counts.lines).split())]
    if not sum(numbers) or named and len(words) < len(numbers):
        raise counts.fault(0, "the number of atoms of each species")
    if named:  # a potential may be called Na_pv, and have a hash after a slash
        return _Header(lattice, [re.split("[_/]", word)[0] for word in words[: len(numbers)]], numbers)
    # VASP 4 names no species. By custom the title lists them.
    words = title.lines[0].split()
    listed = len(words) == len(numbers) and all(word in atomic_weights() for word in words)
    return _Header(lattice, words if listed else [str(i + 1) for i in range(len(numbers))], numbers)


def _old_header(lines: Block) -> _Header:
    """VASP 4's XDATCAR has the number of atoms, the volume of one, and edges in metres, but no angles."""
    count, sizes = Block(lines.lines[:1], lines.start), Block(lines.lines[1:2], lines.start + 1)
    atoms = int(count.numbers([count.fields(1, "the number of atoms")[0][:1]]).item())
    volume, *edges = sizes.numbers([sizes.fields(4, "a volume and three edges")[0][:4]])[0]
    cell = 1e10 * np.diag(edges)
    if atoms < 1 or not np.isclose(np.linalg.det(cell), atoms * volume, rtol=1e-5):
        raise ValueError(
            "It is an XDATCAR of VASP 4, which does not store the angles of its tilted cell. Replace its "
            "first five lines with those of the run's POSCAR, down to the numbers of atoms."
        )
    return _Header(["1", *(" ".join(map(repr, row)) for row in cell.tolist())], [""], [atoms])


def _velocities(cursor: Cursor, count: int) -> Block | None:
    """Those that may follow the positions of a CONTCAR, after the velocities of its cell."""
    if "".join(cursor.peek(1)).lower().startswith("lattice velocities"):
        cursor.take(8)
    mode, row = (cursor.peek(2) + ["", ""])[:2]
    if mode.strip()[:1] not in ("", "C", "c", "K", "k") or len(row.split()) != 3 or "." not in row:
        return None
    cursor.take(1)
    return cursor.take(count)


def _parse(header: _Header, mode: str, body: Block, velocities: Block | None) -> Frame:
    cartesian = mode.strip()[:1].lower() in ("c", "k") and "konfig" not in mode.lower()
    lines = ["", *header.lattice, "H", str(len(body.lines)), "Cartesian" if cartesian else "Direct"]
    lines += vectors(body, "an atom's x, y and z")
    if velocities:
        lines += ["", *vectors(velocities, "an atom's velocity")]
    with with_ase("VASP"):
        from ase.io.vasp import read_vasp

        frame = frame_of(read_vasp(stream(lines)))
    names = np.repeat(header.kinds, header.counts).tolist()
    return replace(frame, atoms=Atoms(names, elements=names))
