"""Finding the points near a place, while the points keep moving. The box is rectangular.

Each cell of a grid keeps its points in a run of blocks, with room to spare. A search lists the cells that
a ball touches, and then tests a whole block at a time, with no branch that depends on a point.

The option `_nrt=False` stops numba counting references to the arrays, which would take a third of the time.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from corrlab.kernels.fixed_point import STEPS, cell_index
from corrlab.model.checks import Array

WIDTH = 8
BLOCK, TAKEN = 4 * WIDTH, 3 * WIDTH
"""A block holds WIDTH x, WIDTH y and WIDTH z, and then a bit for each of those places that is taken."""
SPARE = 3
"""A cell has this many blocks, and room for twice its points besides."""
_FULL = (1 << WIDTH) - 1
_SET_BITS = np.argsort(~np.arange(_FULL + 1)[:, None] >> np.arange(WIDTH) & 1, kind="stable").astype(np.uint8)


class Grid(NamedTuple):
    """cells: how many along each axis. steps: the length of an integer step along each.

    around: for each cell, the 27 that it lies among. reach: how far these are sure to extend from a point.
    starts, stops: for each cell, the part of `blocks` that it has used. places: where each point's x is.
    queue: scratch space.
    """

    cells: Array
    steps: Array
    reach: float
    around: Array
    blocks: Array
    starts: Array
    stops: Array
    places: Array
    queue: Array


def empty_grid(cells: Array, steps: Array, n: int) -> Grid:
    """Room for n points."""
    count = int(cells.prod())
    memory = np.zeros((SPARE * count + 2 * n // WIDTH + 1) * BLOCK, dtype=np.int32)
    blocks = memory[-memory.ctypes.data % 128 // 4 :]  # so that no row straddles two cache lines
    starts, stops, places, queue = (np.zeros(size, dtype=np.uint32) for size in (count + 1, count, n, 27))
    numbers = np.pad(np.arange(count, dtype=np.uint32).reshape(cells[::-1]), 1, mode="wrap")
    around = np.lib.stride_tricks.sliding_window_view(numbers, (3, 3, 3)).reshape(count, 27).copy()
    reach = float(np.min(STEPS * steps / cells, where=cells > 3, initial=np.inf) / 1.0001)
    return Grid(cells, steps, reach, around, blocks, starts, stops, places, queue)


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
def make_room(grid: Grid, points: Array) -> None:
    """Empty the grid, and share out its blocks to suit these points."""
    starts, stops = grid.starts, grid.stops
    for cell in range(len(stops)):
        stops[cell] = 0
    for i in range(points.shape[1]):
        stops[cell_index(points[0, i], points[1, i], points[2, i], grid.cells)] += 1
    for cell in range(len(stops)):
        starts[cell + 1] = starts[cell] + (SPARE + 2 * stops[cell] // WIDTH) * BLOCK
        stops[cell] = starts[cell] + BLOCK
        grid.blocks[starts[cell] + TAKEN] = 0


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False, forceinline=True)
def put(grid: Grid, i: int, x: int, y: int, z: int) -> bool:
    """Add point i to its cell. Returns whether the cell is now short of room, which must then be made."""
    blocks, cell = grid.blocks, cell_index(x, y, z, grid.cells)
    start, stop = np.int64(grid.starts[cell]), np.int64(grid.stops[cell])
    while start < stop and blocks[start + TAKEN] == _FULL:
        start += BLOCK
    if start == stop:
        blocks[start + TAKEN], grid.stops[cell] = 0, stop + BLOCK
    lane = _SET_BITS[~blocks[start + TAKEN] & _FULL, 0]
    blocks[start + TAKEN] |= 1 << lane
    place = grid.places[i] = start + lane
    blocks[place], blocks[place + WIDTH], blocks[place + 2 * WIDTH] = x, y, z
    return bool(lane == WIDTH - 1 and start + BLOCK == grid.starts[cell + 1])


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
def fill(grid: Grid, points: Array) -> None:
    """Start afresh with these points."""
    make_room(grid, points)
    for i in range(points.shape[1]):
        put(grid, i, points[0, i], points[1, i], points[2, i])


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False, forceinline=True)
def toggle(grid: Grid, i: int) -> None:
    """Take point i out, or put it back where it was."""
    place = np.int64(grid.places[i])
    grid.blocks[(place & -BLOCK) + TAKEN] ^= 1 << (place & WIDTH - 1)


@intrinsic
def _copy_near(_: Any, blocks: Any, start: Any, ball: Any, set_bits: Any, near: Any, count: Any) -> Any:
    """Write a block's points that lie in a ball to near[:, count:], and return how many.

    ball: x, y and z, then the steps in units of its radius, as float32. Plain LLVM suits any processor.
    """

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        whole, wide = ir.IntType(32), ir.IntType(64)
        wholes, singles = ir.VectorType(whole, WIDTH), ir.VectorType(ir.FloatType(), WIDTH)
        source, table, target = (
            context.make_array(signature.args[k])(context, builder, args[k]) for k in (0, 3, 4)
        )

        def address(array: Any, index: Any, offset: Any, item: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [builder.add(index, offset)]), item.as_pointer())

        def spread(value: Any) -> Any:
            one = builder.insert_element(ir.VectorType(value.type, WIDTH)(None), value, whole(0))
            return builder.shuffle_vector(one, one, wholes(None))

        rows = [builder.load(address(source, args[1], wide(k * WIDTH), wholes), align=4) for k in range(3)]
        excess, fused = singles([-1.0] * WIDTH), ["contract"]
        for axis, row in enumerate(rows):
            centre, step = (spread(builder.extract_value(args[2], k)) for k in (axis, 3 + axis))
            length = builder.fmul(builder.sitofp(builder.sub(row, centre), singles), step)
            excess = builder.fadd(excess, builder.fmul(length, length, flags=fused), flags=fused)
        inside = builder.bitcast(builder.fcmp_ordered("<", excess, singles(None)), ir.IntType(WIDTH))
        taken = builder.load(address(source, args[1], wide(TAKEN), whole))
        bits = builder.zext(builder.and_(builder.zext(inside, whole), taken), wide)
        entry = address(table, builder.mul(bits, wide(WIDTH)), wide(0), ir.VectorType(ir.IntType(8), WIDTH))
        order = builder.zext(builder.load(entry, align=1), wholes)
        for axis, row in enumerate(rows):
            packed = wholes(None)
            for k in map(whole, range(WIDTH)):  # one permutation, where the processor has it
                value = builder.extract_element(row, builder.extract_element(order, k))
                packed = builder.insert_element(packed, value, k)
            offset = builder.mul(builder.extract_value(target.shape, 1), wide(axis))
            builder.store(packed, address(target, args[5], offset, wholes), align=4)
        return builder.ctpop(bits)

    return types.int64(blocks, types.int64, ball, set_bits, near, types.int64), code


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False, forceinline=True)
def _gaps(x: int, cells: int, step: float) -> tuple[float, float, float]:
    """Along one axis, the squared gaps from x to the cell below, to its own cell, and to the one above."""
    below: float = ((np.int64(x) & 0xFFFFFFFF) * cells & 0xFFFFFFFF) * (step / cells)
    above: float = STEPS * (step / cells) - below
    if cells < 3:  # no cell may be met twice
        below, above = min(below, above) if cells == 2 else np.inf, np.inf
    return below * below, 0.0, above * above


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
def gather(grid: Grid, x: int, y: int, z: int, radius: float, near: Array) -> int:
    """Copy the points within `radius` of a place, from the cells `around` it, to `near`, and count them.

    A few points beyond may come too. Among them is padding from half a box away, which makes the count a
    multiple of WIDTH, so that loops over `near` have no slow remainder. It needs WIDTH spare columns.
    """
    cells, steps, queue = grid.cells, grid.steps, grid.queue
    radius = 1.00001 * radius + steps[0] + steps[1] + steps[2]  # covers all rounding
    across, along, up = (
        _gaps(x, cells[0], steps[0]),
        _gaps(y, cells[1], steps[1]),
        _gaps(z, cells[2], steps[2]),
    )
    cell, touched = np.uint64(cell_index(x, y, z, cells)), np.uint64(0)
    for c in range(3):
        if up[c] < radius * radius:
            for b in range(3):
                for a in range(3):
                    queue[touched] = grid.around[cell, 9 * c + 3 * b + a]
                    touched += np.uint64(across[a] + along[b] < radius * radius - up[c])

    sx, sy, sz = np.float32(steps[0] / radius), np.float32(steps[1] / radius), np.float32(steps[2] / radius)
    ball, count = (np.int32(x), np.int32(y), np.int32(z), sx, sy, sz), 0
    for k in range(touched):
        start, stop = np.int64(grid.starts[queue[k]]), np.int64(grid.stops[queue[k]])
        while start < stop:
            count += _copy_near(grid.blocks, start, ball, _SET_BITS, near, count)
            start += BLOCK
    for k in range(WIDTH):
        column = np.uint64(count) + np.uint64(k)
        near[0, column], near[1, column], near[2, column] = x + 2**31, y + 2**31, z + 2**31
    return (count + WIDTH - 1) & -WIDTH
