"""The histogram of pair distances.

Particles are sorted into cells; a small system is one cell. The partners of a cell are copied side by
side, and each of its particles then makes two passes over them: a branch-free one that the compiler
vectorises, which writes a slot number for each pair, and a scalar one that counts.

Slots are narrower than bins. Bin 1 has FINE of them, bins 2 and 3 half as many each, and so on down to
one, so that even bins from 0 resolve about a thousandth of the distance. A pair's slot is then just the
leading bits of its place among the bins, as a floating-point number.

Slot 0 takes pairs below the first edge, and the SPARE slots after those of the bins take everything else
in turn, so that successive increments do not wait for each other. The first pass is in single precision.
It sends the few pairs that lie within rounding of a bin's edge to one last slot, and those are placed
again in double precision. For uneven bins it only measures, and `slot_table` supplies the slots.
"""

from functools import lru_cache

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import register_jitable

from corrlab.kernels.cell_sort import gather, sort_into_cells
from corrlab.kernels.fixed_point import separation
from corrlab.kernels.slot_table import look_up
from corrlab.model.checks import Array

BITS = 10
FINE = 1 << BITS
SPARE = 16
WHOLE = (BITS - 1) * FINE + 1  # from bin FINE on, the slot is the bin plus this
LANES = 8  # a pass runs on to a multiple of this, which is quicker than ending pair by pair
ROW = 1024  # partners per pass, so that they stay in the first-level cache


@lru_cache(maxsize=4)
def first_slots(bins: int) -> Array:
    """The first slot of the pairs below the first edge, of each bin, and of the spare slots."""
    octaves = np.frexp(np.arange(1, bins + 1))[1] - 1
    return np.concatenate([[0, 1], 1 + np.maximum(FINE >> octaves, 1).cumsum(dtype=np.int64)])


@register_jitable(fastmath={"contract", "nnan", "ninf", "nsz"}, error_model="numpy", _nrt=False)
def find_slots(
    centres: Array, i: int, partners: Array, start: int, size: int, metric: Array, idle: Array, slots: Array
) -> None:
    """The slot of each pair of centre i with `size` partners from `start` on.

    metric: the six entries of a triangular matrix from steps to bin widths; the place of distance zero;
    the place of the last edge; and the doubtful fraction at the start of each bin, by half of which all
    places are raised. idle: the spare slots, over and over.
    `partners` needs LANES spare columns, and `slots` a length that is a multiple of LANES.
    """
    x, y, z, label = centres[0, i], centres[1, i], centres[2, i], centres[3, i]
    xx, xy, xz, yy, yz, zz = metric[0], metric[1], metric[2], metric[3], metric[4], metric[5]
    origin, doubt = metric[6], metric[8]
    end, raised, undecided = metric[7] + doubt, np.float32(0.5) * doubt, np.int32(idle[0] + SPARE)
    many = end >= np.float32(FINE)
    for k in range(np.uint32((size + LANES - 1) & -LANES)):
        j = np.uint64(start) + np.uint64(k)
        a = separation(partners[0, j], x)
        b = separation(partners[1, j], y)
        c = separation(partners[2, j], z)
        dx, dy, dz = xx * a + xy * b + xz * c, yy * b + yz * c, zz * c
        place = np.sqrt(dx * dx + dy * dy + dz * dz) + origin
        leading = np.int32((np.float32(place - raised).view(np.int32) >> (23 - BITS)) - (127 * FINE - 1))
        slot = max(leading, np.int32(0))
        if many and place >= np.float32(FINE):
            slot = np.int32(np.int32(place) + WHOLE)
        slot = undecided if place - np.floor(place) < doubt else slot
        counted = (place < end) & (partners[3, j] != label)
        slots[np.uint64(k)] = slot if counted else idle[np.uint64(k)]


@register_jitable(error_model="numpy", _nrt=False)
def tally(slots: Array, size: int, counts: Array) -> None:
    """Count the first `size` slots, four to a turn of the loop."""
    k, end = np.uint64(0), np.uint64(size)
    while k + np.uint64(4) <= end:
        for step in range(4):
            counts[np.uint32(slots[k + np.uint64(step)])] += 1
        k += np.uint64(4)
    for rest in range(k, end):
        counts[np.uint32(slots[rest])] += 1


@register_jitable(error_model="numpy", _nrt=False)
def settle(
    centres: Array,
    i: int,
    partners: Array,
    start: int,
    slots: Array,
    exact: Array,
    edges: Array,
    guide: Array,
    firsts: Array,
    counts: Array,
    squares: Array,
) -> None:
    """Move the pairs of the last slot to their bins. `exact` is the matrix from steps to lengths.

    guide: how many edges lie below each of some even distances, which run from half a step short of zero to
    a step and a half past the last edge. squares: scratch space, as long as `slots`.
    """
    # A pair on an edge to within the integer grid, as in a lattice, belongs to the bin above.
    grid = abs(exact[0]) + abs(exact[1]) + abs(exact[2]) + abs(exact[3]) + abs(exact[4]) + abs(exact[5])
    scale, undecided = (len(guide) - 3) / edges[-1], np.int32(len(counts) - 1)
    stop = base = waiting = np.uint64(0)
    for pair in range(counts[-1]):
        while not waiting:  # a bit for each undecided pair among the next 64
            base, stop = stop, min(stop + np.uint64(64), np.uint64(len(slots)))
            for k in range(stop - base):
                waiting |= np.uint64(slots[base + np.uint64(k)] == undecided) << np.uint64(k)
        j = np.uint64(start) + base + trailing_zeros(waiting)
        waiting &= waiting - np.uint64(1)
        a, b = np.int32(partners[0, j] - centres[0, i]), np.int32(partners[1, j] - centres[1, i])
        c = np.int32(partners[2, j] - centres[2, i])
        dx, dy, dz = exact[0] * a + exact[1] * b + exact[2] * c, exact[3] * b + exact[4] * c, exact[5] * c
        squares[pair] = dx * dx + dy * dy + dz * dz
    for pair in range(counts[-1]):  # a loop of its own, with few branches, so that the pairs overlap in time
        r = np.sqrt(squares[pair]) + grid
        step = min(int(r * scale), len(guide) - 3)
        low, high = guide[step], guide[step + 2]
        while high - low > 2:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if edges[middle] <= r else (low, middle)
        for _ in range(2):
            low += (low < high) & (edges[min(low, len(edges) - 1)] <= r)
        slot = firsts[low]
        if 0 < low < len(edges):
            parts = firsts[low + 1] - slot
            slot += min(int(parts * (r - edges[low - 1]) / (edges[low] - edges[low - 1])), parts - 1)
        counts[slot] += 1
    counts[-1] = 0


@register_jitable(error_model="numpy", _nrt=False)
def empty_into(histogram: Array, firsts: Array, counts: Array, fine: Array, weights: Array) -> None:
    """Move the slots' pairs to their bins in `counts`, and to each row of `fine`, times its weight."""
    last = np.uint64(firsts[-1])
    start = np.uint64(0)
    while start + np.uint64(64) < last:  # most slots lie in the core, where there are no pairs
        found = 0
        for k in range(np.uint64(64)):
            found |= histogram[start + np.uint64(k)]
        if found:
            break
        start += np.uint64(64)
    for layer in range(len(weights)):
        row, weight = fine[layer], weights[layer]
        for k in range(last - start):
            row[start + np.uint64(k)] += weight * np.float32(histogram[start + np.uint64(k)])
    for index in range(len(counts)):
        total = 0
        for slot in range(max(np.uint64(firsts[index]), start), np.uint64(firsts[index + 1])):
            total += histogram[np.uint64(slot)]
        counts[index] += total
    for k in range(start, last):
        histogram[k] = 0


@njit(cache=True, nogil=True, error_model="numpy")
def count_pairs(
    centres: Array,
    centre_labels: Array,
    others: Array,
    other_labels: Array,
    same: bool,
    inverses: Array,
    metrics: Array,
    exact: Array,
    edges: Array,
    guide: Array,
    cells: Array,
    stencil: Array,
    firsts: Array,
    idle: Array,
    table: Array,
    doubt: int,
    rows: Array,
    counts: Array,
    fine_rows: Array,
    weights: Array,
    fine: Array,
    parts: int,
    first_part: int,
    thread: int,
) -> None:
    """Add part `first_part + thread` of the pairs of each frame to counts[thread, rows[frame]].

    The same pairs go by slot to fine[thread, fine_rows[frame], layer], times weights[frame, layer]. Frames
    that share a row share a fine row, and the weights of the first layer are all equal.
    Particles with equal labels do not pair. With `same`, the two groups are one: the stencil is a half
    one that starts at the cell itself, and each pair is counted once.
    """
    partners = np.zeros((4, others.shape[1] + LANES), dtype=np.int32)
    scratch = np.zeros((3, ROW), dtype=np.int32)
    slots, entries, uncounted = scratch[0], scratch[1], scratch[2] if len(table) else idle
    histogram, squares = np.zeros(firsts[-1] + SPARE + 1, dtype=np.int64), np.empty(ROW)
    total = cells[0] * cells[1] * cells[2]
    part = first_part + thread
    # The parts share out the cells, or the particles if there is only one cell.
    first_cell, last_cell = (0, 1) if total == 1 else (total * part // parts, total * (part + 1) // parts)
    offset, stride = (part, parts) if total == 1 else (0, 1)
    for frame in range(len(centres)):
        a, a_starts = sort_into_cells(centres[frame], centre_labels, inverses[frame], cells)
        b, b_starts = a, a_starts
        if not same:
            b, b_starts = sort_into_cells(others[frame], other_labels, inverses[frame], cells)
        metric = metrics[frame]
        for cell in range(first_cell, last_cell):
            first, members = a_starts[cell], a_starts[cell + 1] - a_starts[cell]
            found = gather(b, b_starts, cell, cells, stencil, partners) if members else 0
            for block in range(0, found, ROW):
                stop = min(block + ROW, found)
                for k in range(offset, min(members, stop) if same else members, stride):
                    start = max(block, k + 1) if same else block
                    find_slots(a, first + k, partners, start, stop - start, metric, uncounted, slots)
                    if len(table):
                        look_up(slots, stop - start, table, doubt, idle, len(histogram) - 1, entries)
                    tally(slots, stop - start, histogram)
                    if histogram[-1]:
                        pairs = a, first + k, partners, start, slots
                        settle(*pairs, exact[frame], edges, guide, firsts, histogram, squares)
        if frame + 1 == len(centres) or rows[frame + 1] != rows[frame] or weights.shape[1] > 1:
            row, fine_row = counts[thread, rows[frame]], fine[thread, fine_rows[frame]]
            empty_into(histogram, firsts, row, fine_row, weights[frame])
