"""Sorting a frame into cells, and collecting the partners of a cell, for `pair_histogram`."""

import numpy as np
from numba.extending import register_jitable

from corrlab.kernels.fixed_point import cell_index, encode
from corrlab.model.checks import Array


@register_jitable(error_model="numpy")
def sort_into_cells(positions: Array, labels: Array, inverse: Array, cells: Array) -> tuple[Array, Array]:
    """Rows x, y, z and label in cell order, and where each cell starts."""
    n, dim = positions.shape
    points = np.zeros((n, 3), dtype=np.int32)
    home = np.zeros(n, dtype=np.int64)
    starts = np.zeros(cells[0] * cells[1] * cells[2] + 2, dtype=np.int64)
    for i in range(n):
        for axis in range(dim):
            fraction = 0.0
            for k in range(dim):
                fraction += positions[i, k] * inverse[k, axis]
            points[i, axis] = encode(fraction)
        home[i] = cell_index(points[i, 0], points[i, 1], points[i, 2], cells)
        starts[home[i] + 2] += 1
    for cell in range(2, len(starts)):
        starts[cell] += starts[cell - 1]
    ordered = np.zeros((4, n), dtype=np.int32)
    for i in range(n):
        place = starts[home[i] + 1]
        starts[home[i] + 1] += 1
        for axis in range(3):
            ordered[axis, place] = points[i, axis]
        ordered[3, place] = labels[i]
    return ordered, starts


@register_jitable(error_model="numpy", _nrt=False)
def gather(points: Array, starts: Array, cell: int, cells: Array, stencil: Array, partners: Array) -> int:
    """Copy the particles of the cells around `cell` into `partners`, and return how many.

    Each row of the stencil is (first dx, last dx, dy, dz): a run of cells that lie together in memory.
    """
    nx, ny, nz = cells[0], cells[1], cells[2]
    cx, cy, cz = cell % nx, cell // nx % ny, cell // (nx * ny)
    count = np.uint64(0)
    for row in range(len(stencil)):
        line = ((cz + stencil[row, 3]) % nz * ny + (cy + stencil[row, 2]) % ny) * nx
        first = (cx + stencil[row, 0]) % nx
        left = stencil[row, 1] - stencil[row, 0] + 1
        while left > 0:  # twice if the run crosses the boundary
            run = min(left, nx - first)
            source = np.uint64(starts[line + first])
            size = np.uint64(starts[line + first + run]) - source
            for column in range(4):
                for k in range(size):
                    partners[column, count + np.uint64(k)] = points[column, source + np.uint64(k)]
            count += size
            left -= run
            first = 0
    return int(np.int64(count))  # signed, or sums with other indices would become floats
