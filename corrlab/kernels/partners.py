"""One particle's energy among its partners, for Monte Carlo in a rectangular box.

Points are fixed-point integers of shape (3, N). A potential is an array of parameters, indexed by the
names below, and a table.
"""

import numpy as np
from numba import njit

from corrlab.kernels.fixed_point import cell_index, separation
from corrlab.kernels.pair_table import look_up
from corrlab.model.checks import Array

KIND, CORE, CUTOFF, EPSILON, SIGMA, SHIFT, STEP_X, STEP_Y, STEP_Z = range(9)
"""STEP_X to STEP_Z are the lengths of one integer step along each axis."""
HARD, LENNARD_JONES, TABLE = range(3)
FORBIDDEN = 1e35


@njit(cache=True, nogil=True, error_model="numpy")
def link_cells(points: Array, n: int, cells: Array, heads: Array, links: Array) -> None:
    """Chain the first n particles by cell: heads[cell] is the first, links[i] the next, −1 the end."""
    heads[:] = -1
    for i in range(n):
        cell = cell_index(points[0, i], points[1, i], points[2, i], cells)
        links[i], heads[cell] = heads[cell], i


@njit(cache=True, nogil=True, error_model="numpy")
def relink(i: int, old: int, new: int, heads: Array, links: Array) -> None:
    """Move particle i from one cell's chain to another's."""
    if heads[old] == i:
        heads[old] = links[i]
    else:
        before = heads[old]
        while links[before] != i:
            before = links[before]
        links[before] = links[i]
    links[i], heads[new] = heads[new], i


@njit(cache=True, nogil=True, error_model="numpy")
def gather(points: Array, skip: int, cell: int, cells: Array, heads: Array, links: Array, near: Array) -> int:
    """Copy every particle but `skip` in and around a cell into `near`, and return how many."""
    nx, ny, nz = cells[0], cells[1], cells[2]
    cx, cy, cz = cell % nx, cell // nx % ny, cell // (nx * ny)
    count = 0
    for z in range(cz - 1, cz - 1 + min(nz, 3)):
        plane = z + nz * ((z < 0) - (z >= nz))
        for y in range(cy - 1, cy - 1 + min(ny, 3)):
            line = (plane * ny + y + ny * ((y < 0) - (y >= ny))) * nx
            for x in range(cx - 1, cx - 1 + min(nx, 3)):
                j = heads[line + x + nx * ((x < 0) - (x >= nx))]
                while j >= 0:
                    source, target = np.uint64(j), np.uint64(count)
                    for axis in range(3):
                        near[axis, target] = points[axis, source]
                    count += j != skip
                    j = links[source]
    return count


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def squares_within(
    x: int, y: int, z: int, points: Array, n: int, skip: int, model: Array, reach: float, squares: Array
) -> int:
    """Fill `squares` with the squared distances below `reach`, in double precision; return how many."""
    sx, sy, sz = model[STEP_X], model[STEP_Y], model[STEP_Z]
    for j in range(n):
        dx, dy = sx * np.int32(points[0, j] - x), sy * np.int32(points[1, j] - y)
        dz = sz * np.int32(points[2, j] - z)
        squares[j] = dx * dx + dy * dy + dz * dz
    if 0 <= skip < n:
        squares[skip] = FORBIDDEN
    count = np.uint64(0)
    for j in range(n):
        square = squares[j]
        squares[count] = square
        count += np.uint64(square < reach * reach)
    return int(count)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def energy_at(
    x: int, y: int, z: int, points: Array, n: int, skip: int, model: Array, table: Array, squares: Array
) -> float:
    """The energy of a particle at (x, y, z) with the first n points but `skip`; FORBIDDEN on overlap.

    `squares` is scratch space for n numbers.
    """
    if model[KIND] == TABLE:
        total = 0.0
        for k in range(squares_within(x, y, z, points, n, skip, model, model[CUTOFF], squares)):
            r = np.sqrt(squares[k])
            if r < model[CORE]:
                return FORBIDDEN
            total += look_up(table, model[CORE], model[CUTOFF], r)[0]
        return total

    unit = model[CORE] if model[KIND] == HARD else model[SIGMA]
    sx, sy = np.float32(model[STEP_X] / unit), np.float32(model[STEP_Y] / unit)
    sz, own = np.float32(model[STEP_Z] / unit), np.int32(skip)
    if model[KIND] == HARD:
        overlap = False
        for j in range(n):
            dx, dy = sx * separation(points[0, j], x), sy * separation(points[1, j], y)
            dz = sz * separation(points[2, j], z)
            # The margin covers float32 rounding, so that no pair overlaps in double precision.
            overlap |= (dx * dx + dy * dy + dz * dz < np.float32(1.000001)) & (np.int32(j) != own)
        return FORBIDDEN if overlap else 0.0

    limit = np.float32((model[CUTOFF] / unit) ** 2)
    shift, single = np.float32(model[SHIFT] / (4 * model[EPSILON])), np.float32(0)
    for j in range(n):
        dx, dy = sx * separation(points[0, j], x), sy * separation(points[1, j], y)
        dz = sz * separation(points[2, j], z)
        square = dx * dx + dy * dy + dz * dz
        sixth = np.float32(1) / (square * square * square + np.float32(1e-12))
        term = sixth * sixth - sixth - shift
        single += term if (square < limit) & (np.int32(j) != own) else np.float32(0)
    return 4 * model[EPSILON] * single
