"""Metropolis sweeps and the measurement of a configuration. See `partners` for the arguments.

Without a `grid`, each particle meets all the others, and the code for cells is not even compiled.
"""

import numpy as np
from numba import njit

from corrlab.kernels.cell_blocks import WIDTH, Grid, fill, gather, make_room, put, toggle
from corrlab.kernels.fixed_point import cell_index
from corrlab.kernels.pair_table import look_up
from corrlab.kernels.partners import (
    CORE,
    CUTOFF,
    EPSILON,
    HARD,
    KIND,
    LENNARD_JONES,
    SHIFT,
    SIGMA,
    TABLE,
    energy_at,
    squares_within,
)
from corrlab.model.checks import Array

WINDOWS = 5
"""The pairs beside a wall are counted in this many windows, each half as wide as the one before."""


@njit(cache=True, nogil=True, error_model="numpy")
def sweep(
    points: Array,
    model: Array,
    table: Array,
    grid: Grid | None,
    reach: Array,
    temperature: float,
    rng: np.random.Generator,
    sweeps: int,
    frames: Array,
) -> int:
    """Make `sweeps` sweeps before filling each of `frames`, and return the accepted moves.

    A sweep tries to move each particle in turn by up to `reach` integer steps along each axis.
    """
    n = points.shape[1]
    near, squares = points, np.empty(n + WIDTH)
    if grid is not None:
        near = np.empty((3, n + WIDTH), dtype=np.int32)
    cutoff, accepted = max(model[CUTOFF], model[CORE]), 0
    for frame in range(len(frames)):
        for _ in range(sweeps):
            if grid is not None:
                fill(grid, points)
            for i in range(n):
                x, y, z = points[0, i], points[1, i], points[2, i]
                dx = np.int64((2 * rng.random() - 1) * reach[0])
                dy = np.int64((2 * rng.random() - 1) * reach[1])
                dz = np.int64((2 * rng.random() - 1) * reach[2])
                new_x, new_y, new_z = np.int32(x + dx), np.int32(y + dy), np.int32(z + dz)
                count, skip, shared = n, i, True
                if grid is not None:
                    toggle(grid, i)
                    a, b, c = dx * grid.steps[0], dy * grid.steps[1], dz * grid.steps[2]
                    half = np.sqrt(a * a + b * b + c * c) / 2
                    # One search, from halfway, serves both ends of a short move.
                    skip, shared = -1, model[KIND] != HARD and half < 0.3 * cutoff
                    if shared and cutoff + half > grid.reach:  # unless they need different cells
                        cell = cell_index(x, y, z, grid.cells)
                        shared = cell == cell_index(new_x, new_y, new_z, grid.cells)
                    if shared:
                        u, v, w = np.int32(x + dx // 2), np.int32(y + dy // 2), np.int32(z + dz // 2)
                        count = gather(grid, u, v, w, cutoff + half, near)
                    else:
                        count = gather(grid, new_x, new_y, new_z, cutoff, near)
                change = energy_at(new_x, new_y, new_z, near, count, skip, model, table, squares)
                if model[KIND] != HARD:
                    if grid is not None and not shared:
                        count = gather(grid, x, y, z, cutoff, near)
                    change -= energy_at(x, y, z, near, count, skip, model, table, squares)
                if change <= 0 or change < 40 * temperature and rng.random() < np.exp(-change / temperature):
                    points[0, i], points[1, i], points[2, i] = new_x, new_y, new_z
                    accepted += 1
                    if grid is not None and put(grid, i, new_x, new_y, new_z):
                        fill(grid, points)
                elif grid is not None:
                    toggle(grid, i)
        for axis in range(3):
            for i in range(n):
                frames[frame, axis, i] = points[axis, i]
    return accepted


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def measure(
    frames: Array, model: Array, table: Array, grid: Grid | None, walls: Array, reach: float, sums: Array
) -> None:
    """Add each frame's energy and virial, in double precision, to sums[frame, 0] and sums[frame, 1].

    Each row of `walls` is (position, width, strength). Its impulse, as seen in each window, goes to
    sums[frame, 2 + wall × WINDOWS + window]. The weight below turns the pairs in a window into their
    density at the wall, exactly so if that density is a cubic.
    """
    n = frames.shape[2]
    squares, limit = np.empty(n + WIDTH), model[CUTOFF] ** 2
    for frame in range(len(frames)):
        near = points = frames[frame]
        if grid is not None:
            near = np.empty((3, n + WIDTH), dtype=np.int32)
            make_room(grid, points)
        energy = virial = 0.0
        for i in range(n):  # each particle meets those before it
            x, y, z, count = points[0, i], points[1, i], points[2, i], i
            if grid is not None:
                count = gather(grid, x, y, z, reach, near)
                put(grid, i, x, y, z)
            count = squares_within(x, y, z, near, count, np.int64(-1), model, reach, squares)
            if model[KIND] == LENNARD_JONES:
                for k in range(count):
                    sixth, inside = (model[SIGMA] ** 2 / squares[k]) ** 3, squares[k] < limit
                    energy += inside * (4 * model[EPSILON] * sixth * (sixth - 1) - model[SHIFT])
                    virial += inside * 24 * model[EPSILON] * sixth * (2 * sixth - 1)
            elif model[KIND] == TABLE:
                for k in range(count):
                    if squares[k] < limit:
                        r = np.sqrt(squares[k])
                        u, slope = look_up(table, model[CORE], model[CUTOFF], r)
                        energy += u
                        virial -= r * slope
            for wall in range(len(walls)):
                for k in range(count):
                    t = (np.sqrt(squares[k]) - walls[wall, 0]) / walls[wall, 1]
                    height = walls[wall, 2] / abs(walls[wall, 1])
                    for window in range(WINDOWS):
                        if not 0 <= t < 1:
                            break
                        weight = 16 + t * (-120 + t * (240 - 140 * t))
                        sums[frame, 2 + wall * WINDOWS + window] += weight * height
                        t, height = 2 * t, 2 * height
        sums[frame, 0] += energy
        sums[frame, 1] += virial
