"""The cnf files of Allen and Tildesley's example programs: an XYZ without names, with the edge of a cube."""

from functools import partial

import numpy as np

from corrlab.io.formats.cursor import Block, Cursor, atom_count, require_whole
from corrlab.io.formats.frame import Frame, Frames

# Where the velocity starts in a row of each width. A molecule has its axis or its quaternion before it.
WIDTHS = {3: None, 6: 3, 7: None, 12: 6, 13: 7}


def frames(cursor: Cursor) -> Frames:
    first = True
    while head := cursor.next_filled():
        edge, body = cursor.take(1), cursor.take(atom_count(head))
        require_whole(body, first=first)
        first = False
        yield partial(_parse, edge, body)


def _parse(edge: Block, body: Block) -> Frame:
    width = max(len(body.lines[0].split()), 3) if body.lines else 3
    rows = body.fields(width, f"{width} numbers, of which the first three are x, y and z")
    values = body.numbers([row[:width] for row in rows]).reshape(-1, width)
    length = edge.numbers([edge.fields(1, "the edge of the box")[0][:1]]).item()
    start = WIDTHS.get(width)
    if width == 6 and np.allclose(np.linalg.norm(values[:, 3:], axis=1), 1, atol=1e-6, rtol=0):
        start = None  # the axes of linear molecules
    # The programs for a single chain have no box, and write the length of a bond in its place.
    bonds = np.linalg.norm(np.diff(values[:, :3], axis=0), axis=1)
    chain = len(bonds) > 3 and np.allclose(bonds, length, rtol=0.2, atol=0)
    return Frame(
        positions=values[:, :3],
        box=None if chain else length * np.eye(3),
        velocities=None if start is None else values[:, start : start + 3],
    )
