"""Following particles across the walls of a periodic box."""

import numpy as np
from numba import njit
from numba.extending import register_jitable

from corrlab.model.checks import Array


@register_jitable(error_model="numpy", fastmath={"nnan", "nsz", "reassoc"}, _nrt=False)
def _step_along(
    now: Array,
    before: Array,
    a: float,
    b: float,
    c: float,
    low: Array,
    high: Array,
    longest: Array,
    walls: Array,
) -> tuple[float, float]:
    """One frame's steps along the cell vector whose coordinate is ax + by + cz. See `join_steps`."""
    n, crossings, short = len(walls), 0.0, 0.0
    for i in range(n):
        place = a * now[0, i] + b * now[1, i] + c * now[2, i]
        step = place - (a * before[0, i] + b * before[1, i] + c * before[2, i])
        least, most, far, crossed = low[i], high[i], longest[i], np.rint(step)
        rest = abs(step - crossed)
        low[i], high[i] = place if place < least else least, place if place > most else most
        walls[i], longest[i] = crossed, rest if rest > far else far
        crossings += abs(crossed)
        short += abs(crossed) * (rest < 0.25)
    return crossings, short


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
def join_steps(
    positions: Array, cells: Array, inverses: Array, paths: Array, extremes: Array, scratch: Array
) -> tuple[float, float]:
    """Write the sums of minimum-image steps to `paths`, unless that is empty. Frames are flat rows.

    Returns the number of walls crossed, and of those the number in steps under a quarter of the cell.
    extremes: shape (d, 3, N), updated with each particle's lowest and highest places and its longest step, as
    fractions of each cell vector. scratch: zeros of shape (4, 3, N).
    """
    dim, _, n = extremes.shape
    now, before, shift, walls = scratch[0], scratch[1], scratch[2], scratch[3]
    crossings = short = 0.0
    for frame in range(len(positions)):
        now, before, x = before, now, positions[frame]
        if dim == 3:  # a stride that is known makes the copy quick
            for i in range(n):
                j = np.uint64(3 * i)
                now[0, i], now[1, i], now[2, i] = x[j], x[j + np.uint64(1)], x[j + np.uint64(2)]
        else:
            for i in range(n):
                now[0, i], now[1, i] = x[2 * i], x[2 * i + 1]
        for k in range(dim):  # in 2D the third rows stay zero
            a, b, c = inverses[frame, 0, k], inverses[frame, 1, k], inverses[frame, dim - 1, k]
            low, high, longest = extremes[k, 0], extremes[k, 1], extremes[k, 2]
            found = _step_along(now, before if frame else now, a, b, c, low, high, longest, walls[k])
            crossings, short = crossings + found[0], short + found[1]
        for axis in range(dim if len(paths) else 0):
            u, v, w = cells[frame, 0, axis], cells[frame, 1, axis], cells[frame, dim - 1, axis]
            for i in range(n):
                shift[axis, i] += u * walls[0, i] + v * walls[1, i] + w * walls[2, i]
            for i in range(n):
                paths[frame, np.uint64(dim * i + axis)] = now[axis, i] - shift[axis, i]
    return crossings, short
