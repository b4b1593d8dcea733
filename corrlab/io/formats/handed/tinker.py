"""Tinker's .xyz, .txyz and .arc, by chemfiles."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from corrlab.io.formats import decoder
from corrlab.io.formats.cursor import Block, Cursor, atom_count, is_numbers
from corrlab.io.formats.frame import Atoms, Frame, Frames
from corrlab.io.formats.handed.plain import vectors
from corrlab.io.text import CutShort
from corrlab.model.checks import Array

_ROW = "an atom's number, name, x, y, z and type, and then the atoms bonded to it"


def frames(cursor: Cursor) -> Frames:
    bonds: list[Array | None] = []  # those of the first frame that is parsed, which serve for all
    width = 0
    with tempfile.TemporaryDirectory() as folder:
        while head := cursor.next_filled():
            cell = cursor.take(1) if is_numbers("".join(cursor.peek(1))) else None
            body = cursor.take(atom_count(head))
            last = body.lines[-1] if body.lines else "\n"
            if not last.endswith("\n") and len(last.split()) < max(width, 6):
                raise CutShort
            width = len(last.split())
            yield partial(_parse, cell, body, Path(folder) / "frame", bonds)


def _parse(cell: Block | None, body: Block, scratch: Path, bonds: list[Array | None]) -> Frame:
    rows = body.fields(6, _ROW)
    lines = [str(len(rows))]
    if cell:
        angled = len(cell.lines[0].split()) > 3
        angles = vectors(cell, "three edges and three angles", 3)[0] if angled else "90 90 90"
        lines.append(f"{vectors(cell, 'three edges')[0]} {angles}")
    # chemfiles wants the atoms numbered from 1 without a gap. Tinker does not.
    numbers = {row[0]: str(i) for i, row in enumerate(rows, 1)}
    for i, (row, position) in enumerate(zip(rows, vectors(body, _ROW, 2), strict=True)):
        partners = [] if bonds else [partner for partner in row[6:] if partner != "0"]
        if not all(partner in numbers for partner in partners):
            raise body.fault(i, "bonds to atoms that are in the file")
        lines.append(" ".join([str(i + 1), "X", position, "1", *map(numbers.__getitem__, partners)]))
    scratch.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")
    try:
        frame = decoder.read_frame(scratch, "Tinker", 0, named=not bonds)
    finally:
        decoder.release()
    if not bonds:
        bonds.append(frame.atoms.bonds if frame.atoms else None)
    return replace(frame, atoms=Atoms([row[1] for row in rows], bonds=bonds[0]))
