"""DL_POLY's HISTORY, CONFIG and REVCON. ASE reads each frame as a CONFIG."""

from dataclasses import replace
from functools import partial

import numpy as np

from corrlab.io.foreign.ase_atoms import frame_of
from corrlab.io.formats.cursor import Block, Cursor, is_numbers, require_whole
from corrlab.io.formats.frame import Atoms, Frame, Frames
from corrlab.io.formats.handed.plain import stream, vectors
from corrlab.io.formats.optional import with_ase
from corrlab.io.text import CutShort

_SLAB = 6
# The truncated octahedron, the rhombic dodecahedron and the hexagonal prism are written as the upright cell
# that holds two of them. These are the vectors of one, in terms of the vectors of that cell.
_CENTRED = [[1, 0, 0], [0, 1, 0], [0.5, 0.5, 0.5]]
_SHAPES = {4: _CENTRED, 5: _CENTRED, 7: [[0.5, -0.5, 0], [0.5, 0.5, 0], [0, 0, 1]]}
_TIMESTEP = "timestep, and then the step, the number of atoms, two keys and the time step"


def history_frames(cursor: Cursor) -> Frames:
    first = True
    while head := cursor.next_filled():
        if not head.lines[0].endswith("\n"):
            raise CutShort
        fields = head.lines[0].split()
        if fields[0] != "timestep" or not is_numbers(" ".join(fields[1:])):
            # The title and the keys, which come again where two files were joined.
            following = cursor.peek(2)
            if following[:1] and following[0].startswith("timestep") and is_numbers(head.lines[0]):
                continue
            if following[1:] and following[1].startswith("timestep") and is_numbers(following[0]):
                continue
            raise head.fault(0, _TIMESTEP)
        if len(fields) < 6 or not "".join(fields[1:5]).isdecimal() or int(fields[3]) > 2:
            raise head.fault(0, _TIMESTEP)
        step, count, level, shape = map(int, fields[1:5])
        time_step, *elapsed = head.numbers([fields[5:7]])[0].tolist()
        cell = _cell(cursor, shape)
        body = cursor.take(count * (level + 2))
        require_whole(Block(body.lines[level + 1 :: level + 2], 0), first=first)
        first = False
        yield partial(_parse, level, shape, cell, body, (step, elapsed[0] if elapsed else step * time_step))


def config_frames(cursor: Cursor) -> Frames:
    fields = cursor.take(2).lines[1].split()
    level, shape = map(int, fields[:2])
    cell, body = _cell(cursor, shape), cursor.rest()
    count, spare = divmod(len(body.lines), level + 2)
    # The third number is that of the atoms, but an old REVCON has the step there, and then the time step.
    stated = fields[2] if len(fields) > 2 and fields[2].isdecimal() else "0"
    if len(fields) == 4 and is_numbers(fields[3]) and 0 < Block([""], 2).numbers([fields[3:]]).item() < 0.1:
        stated = "0"
    if spare or count < int(stated):
        raise CutShort
    require_whole(Block(body.lines[level + 1 :: level + 2], 0), first=True)
    yield partial(_parse, level, shape, cell, body, None)


def _cell(cursor: Cursor, shape: int) -> Block | None:
    """Some versions write a cell even if there are no periodic boundaries."""
    if not shape and not is_numbers("".join(cursor.peek(1))):
        return None
    cell = cursor.take(3)
    if not is_numbers(cell.lines[0]):
        raise cell.fault(0, f"a cell vector, since the boundary key is {shape}")
    return cell


def _parse(level: int, shape: int, cell: Block | None, body: Block, clock: tuple[int, float] | None) -> Frame:
    """level: 0 for positions, 1 with velocities, 2 with forces too. clock: a HISTORY's step and time."""
    if shape > 7:
        raise ValueError(f"Its boundary key is {shape}, and DL_POLY's are 0 to 7.")
    labels = body.every(level + 2).fields(1, "an atom's name")
    weighed = clock and all(len(label) > 3 for label in labels)  # name, index, mass and charge
    columns = [vectors(body.every(level + 2, i + 1), "x, y and z") for i in range(min(level, 1) + 1)]
    order = list(range(len(labels)))
    if all(len(label) > 1 and label[1].isdecimal() for label in labels):  # a parallel run may not sort them
        order.sort(key=lambda i: int(labels[i][1]))
    boundary = 0 if not shape else _SLAB if shape == _SLAB else 3
    lines = ["", f"{min(level, 1)} {boundary}", *(vectors(cell, "a cell vector") if cell and shape else ())]
    lines += [line for i in order for line in ("H", *(column[i] for column in columns))]
    with with_ase("DL_POLY"):
        from ase.io.dlp4 import DLP_V_ASE, read_dlp4

        image = read_dlp4(stream(lines))
        frame = frame_of(image)
        # The file has Å/ps. ASE's factor does not lead to ASE's own unit, so it is undone.
        velocities = image.get_velocities() / DLP_V_ASE if level else None
    return replace(
        frame,
        box=None if frame.box is None else np.array(_SHAPES.get(shape, np.eye(3))) @ frame.box,
        atoms=Atoms([labels[i][0] for i in order], masses=[labels[i][2] for i in order] if weighed else None),
        velocities=velocities,
        step=clock[0] if clock else None,
        time=clock[1] if clock else None,
    )
