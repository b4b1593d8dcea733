"""One particle's energy among its partners, for Monte Carlo in a rectangular box.

Points are fixed-point integers of shape (3, N). A potential is an array of parameters, indexed by the
names below, and a table.
"""

import numpy as np
from numba import njit

from corrlab.kernels.fixed_point import separation
from corrlab.kernels.pair_table import look_up
from corrlab.model.checks import Array

KIND, CORE, CUTOFF, EPSILON, SIGMA, SHIFT, STEP_X, STEP_Y, STEP_Z = range(9)
"""STEP_X to STEP_Z are the lengths of one integer step along each axis."""
HARD, LENNARD_JONES, TABLE = range(3)
FORBIDDEN = 1e35


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy", _nrt=False)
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


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy", _nrt=False)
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
