"""GRO and PDB, whose fields stand in fixed columns and may touch."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from corrlab.io.formats import comments
from corrlab.io.formats.cursor import Block, Cursor, atom_count
from corrlab.io.formats.frame import Atoms, Frame, Frames, cell_matrix
from corrlab.io.text import CutShort
from corrlab.model.checks import Array

_TIME = re.compile(r"\bt=\s*(-?\d+\.?\d*(?:[eE][-+]?\d+)?)")
_CELL_NUMBER = re.compile(r"\d+[.,]\d{3}(?=\d+[.,])|\d+[.,]?\d*")


def gro_frames(cursor: Cursor) -> Frames:
    box_width = 0
    while head := cursor.next_filled():
        # A title may be blank, or be a number itself: the line after it tells.
        following = cursor.take(1)
        if head.lines[0].strip().isdecimal() and len(following.lines[0].split()) > 1:
            rest = cursor.take(max(atom_count(head) - 1, 0))
            title, body = "", Block(following.lines + rest.lines, following.start)
        else:
            title, body = head.lines[0], cursor.take(atom_count(following))
        box = cursor.take(1)
        if not box.lines[0].endswith("\n") and len(box.lines[0].strip()) < box_width:
            raise CutShort
        box_width = len(box.lines[0].strip())
        yield partial(_parse_gro, title, body, box)


def _parse_gro(title: str, body: Block, box: Block) -> Frame:
    # The precision is free. The width of a field is the distance between decimal points.
    points = (
        [match.start() for match in re.finditer(r"[.,]", body.lines[0][20:])] if body.lines else [0, 8, 16]
    )
    if len(points) < 3:
        raise body.fault(0, "an atom in GRO's fixed columns")
    width = points[1] - points[0]
    starts = range(20, 20 + width * (6 if len(points) >= 6 else 3), width)
    _require_points(body, 20 + points[0], "an atom in GRO's fixed columns")
    values = 10 * body.numbers([[line[i : i + width] for i in starts] for line in body.lines])
    values = values.reshape(-1, len(starts))
    edges = 10 * box.numbers(box.fields(3, "the box"))[0]
    if len(edges) not in (3, 9):
        raise box.fault(0, "the box, as three or nine numbers")
    names, residues = ([line[i : i + 5].strip() for line in body.lines] for i in (10, 5))
    time, step = _clock(title)
    return Frame(
        positions=values[:, :3],
        box=np.diag(edges) if len(edges) == 3 else edges[[0, 3, 4, 5, 1, 6, 7, 8, 2]].reshape(3, 3),
        atoms=Atoms(names, residues=residues, residue_ids=[(line[:5], line[5:10]) for line in body.lines]),
        velocities=values[:, 3:] if len(starts) == 6 else None,
        time=time,
        step=step,
    )


def pdb_frames(cursor: Cursor) -> Frames:
    cell: Block | None = None
    atoms: list[Block] = []
    breaks: list[int] = []
    title, units, previous, begun = "", "", 0, False
    while record := cursor.next_filled():
        line = record.lines[0]
        if line.startswith(("END", "MODEL", "CRYST1", "TITLE")) and atoms:
            if line.startswith("CRYST1") and cell is None:
                cell = record
                continue
            yield partial(_parse_pdb, atoms, breaks, cell, title, units)
            atoms, breaks, title, previous, begun = [], [], "", len(atoms), False
        if line.startswith(("ATOM", "HETATM")):
            if len(line) < 54 and not line.endswith("\n"):
                raise CutShort
            if line[16:17] in " A1":  # of an atom's alternative locations, the first
                atoms.append(record)
        elif line.startswith("CRYST1"):
            cell, begun = record, True
        elif line.startswith("MODEL"):
            begun = True
        elif line.startswith("TER"):
            breaks.append(len(atoms))
        elif line.startswith("TITLE") or line.startswith("REMARK") and re.search(r"Step \d+,|\w\{", line):
            title = title[-1000:] + line
            units = title if "{" in title else units  # which hold for the frames that follow too
    if (atoms or begun) and len(atoms) < previous:
        raise CutShort
    if atoms:
        yield partial(_parse_pdb, atoms, breaks, cell, title, units)


def _parse_pdb(records: list[Block], breaks: list[int], cell: Block | None, title: str, units: str) -> Frame:
    lines = [record.lines[0] for record in records]
    rows = [[line[30:38], line[38:46], line[46:54]] for line in lines]
    try:
        _require_points(Block(lines, 0), 34, "")
        positions = Block(lines, 0).numbers(rows)
    except ValueError:
        # Other records stand between the atoms, so each is asked in turn for the line at fault.
        for record in records:
            if not re.fullmatch(r"( *-?\d*[.,]\d+ *){3}", record.lines[0][30:54]):
                raise record.fault(0, "x, y and z in PDB's columns 31 to 54") from None
        positions = np.vstack([record.numbers([row]) for record, row in zip(records, rows, strict=True)])
    names, elements, residues = (
        [line[start:stop].strip() for line in lines] for start, stop in ((12, 16), (76, 78), (17, 21))
    )
    # Column 27 is an insertion code, or a fifth digit. Name, chain and segment also set a residue apart.
    ids = [(line[22:27], line[17:22] + line[72:76].strip()) for line in lines]
    atoms = Atoms(names, elements, residues, ids, breaks)
    time, step = _clock(title)
    frame = Frame(positions, None if cell is None else _pdb_box(cell), atoms, time=time, step=step)
    if cell and frame.box is not None and (group := _space_group(cell.lines[0])):
        remark = (
            f"has the space group {group}, so its atoms may be only a part of those in the cell. "
            "No symmetry was applied. Unless they fill the cell, the density and g(r) are wrong."
        )
        frame = replace(frame, remarks=[remark])
    return comments.in_ipi_units(frame, units)


def _space_group(line: str) -> str | None:
    """The space group of a CRYST1 record, unless it is P 1. The number of chains in the cell follows it."""
    rest = line[6:][list(_CELL_NUMBER.finditer(line[6:]))[5].end() :]
    group = re.match(r"\s*([PABCFIRH] ?-?\d\S*( \S+){0,2}|[PABCFIRH] ?[a-z]\S*( \S+){0,2})", rest)
    return group[1] if group and not re.fullmatch(r"P ?1( 1){0,2}", group[1]) else None


def _pdb_box(cell: Block) -> Array | None:
    fields = _CELL_NUMBER.findall(cell.lines[0][6:])[:6]
    if len(fields) < 6:
        raise cell.fault(0, "three edges and three angles")
    lengths, angles = cell.numbers([fields]).reshape(2, 3)
    # A cube of edge 1 is PDB's way of saying that there is no cell.
    return None if (lengths == 1).all() or not lengths.any() else cell_matrix(lengths, angles)


def _require_points(body: Block, column: int, content: str) -> None:
    """A shifted line would be cut in the wrong places and could still give numbers."""
    for i, line in enumerate(body.lines):
        if line[column : column + 1] not in (".", ","):
            raise body.fault(i, content)


def _clock(title: str) -> tuple[float | None, float | None]:
    """The time in ps, and the step. GROMACS writes "t=" without a unit."""
    (time, step), bare = comments.clock(title), _TIME.search(title)
    return float(bare[1]) if bare and time is None else time, step
