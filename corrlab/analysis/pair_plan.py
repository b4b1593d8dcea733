"""Planning a pair histogram: the cells, and how a distance is turned into a slot."""

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from corrlab.kernels import slot_table
from corrlab.kernels.fixed_point import STEPS
from corrlab.kernels.pair_histogram import FINE, ROW, SPARE, WHOLE, first_slots
from corrlab.model import box as boxes
from corrlab.model.checks import Array

_IN_TURN = np.arange(ROW, dtype=np.int32) % SPARE


class Plan(NamedTuple):
    """What `pair_histogram.count_pairs` needs to know of the boxes and the bins. Plans are shared: read only.

    shifts: for each box, the copies of the partners that fill a larger cell. searched: the share of all pairs
    that is looked at. frames: arguments with a row for each box. common: those that serve every frame.
    """

    shifts: Array
    same: bool
    searched: float
    slots: int
    frames: tuple[Array, ...]
    common: tuple[Array | int, ...]


def plan_pairs(box: Array, edges: Array, partners: int, one_group: bool) -> Plan:
    """The plan for a stack of boxes. It takes as long as counting a small frame, so the last few are kept."""
    box = box[:1] if len(box) == 1 or (box == box[0]).all() else box
    return _plan(box.tobytes(), box.shape, edges.tobytes(), partners, one_group)


def slot_edges(edges: Array) -> Array:
    """The edges of the slots into which the bins are divided."""
    firsts = first_slots(len(edges) - 1)[1:]
    return np.interp(np.arange(1, firsts[-1] + 1), firsts, edges)


@lru_cache(maxsize=4)
def _plan(
    box_bytes: bytes, shape: tuple[int, ...], edge_bytes: bytes, partners: int, one_group: bool
) -> Plan:
    box, edges = boxes.reduced_stack(np.frombuffer(box_bytes).reshape(shape)), np.frombuffer(edge_bytes)
    # Rounding finds the nearest image only within half the cell's height. To see further in a skewed
    # cell, the partners are repeated in a larger one.
    reach, dim, heights = float(edges[-1]), shape[-1], boxes.heights(box).min(axis=0).tolist()
    repeats = [math.ceil(2 * reach * (1 - 1e-9) / height) for height in heights]
    heights = [height * times for height, times in zip(heights, repeats, strict=True)]
    shifts = np.array(list(itertools.product(*map(range, repeats))), dtype=float) @ box
    copies = shifts.shape[1]
    same = one_group and copies == 1
    if copies > 1:
        box = box * np.array(repeats)[:, None]
    upright = boxes.is_orthogonal(box)
    cells, stencil = _grid(heights, upright, reach, partners * copies, same)
    total = math.prod(cells.tolist())
    runs = sum(last - first + 1 for first, last, _, _ in stencil.tolist())

    triangle = np.zeros((len(box), 9))
    upper = np.abs(box) if upright else np.linalg.cholesky(box @ box.mT).mT
    triangle.reshape(-1, 3, 3)[:, :dim, :dim] = upper / STEPS
    exact, firsts = triangle.take([0, 1, 2, 4, 5, 8], axis=1), first_slots(len(edges) - 1)
    scale, places, table, doubt = _ruler(edges, firsts, 6 * float(np.abs(exact).max()))
    metrics = np.empty((len(box), 9), dtype=np.float32)
    metrics[:, :6], metrics[:, 6:] = exact * scale, places
    idle = _IN_TURN + np.int32(firsts[-1])
    steps = 3 * len(edges)
    guide = np.bincount((edges * (steps / reach) + 1.5).astype(np.int64), minlength=steps + 3).cumsum()
    frames = np.linalg.inv(box), metrics, exact
    common = edges, guide, cells, stencil, firsts, idle, table, doubt
    return Plan(shifts, same, (runs - same / 2) / total, int(firsts[-1]), frames, common)


def _ruler(edges: Array, firsts: Array, grain: float) -> tuple[float, tuple[float, ...], Array, int]:
    """Places per unit length, the last three entries of a metric, and a `slot_table` if one is needed.

    grain: the most that the integer coordinates can change a distance.
    """
    bins, start, reach = len(edges) - 1, float(edges[0]), float(edges[-1])
    width = (reach - start) / bins
    # Single precision is good to a few parts in ten million of the range. Places are raised by that
    # much, so that all the doubtful ones fall just after an edge.
    slack = (1e-6 * (reach + width) + grain) / width
    if slack <= 0.1 and np.abs(edges - (start + width * np.arange(bins + 1))).max() <= 1e-9 * reach:
        return 1 / width, (1 - start / width + slack, bins + 1, 2 * slack), np.empty(0, dtype=np.int32), 0
    # A slot from FINE on is just the place plus WHOLE, so the first pass can measure marks for a table.
    scale = slot_table.MARKS / (reach + grain)
    slack = math.ceil((1e-6 * reach + grain) * scale) + 2
    marks, doubt = (slot_edges(edges) * scale).astype(np.int64) + (FINE + WHOLE), 2 * slack + 1
    table = slot_table.tabulate(marks, firsts[1:] - 1, slack, doubt)
    return scale, (FINE + slack, marks[-1] + doubt - WHOLE, 0), table, doubt


def _grid(height: list[float], upright: bool, reach: float, n: int, half: bool) -> tuple[Array, Array]:
    """The number of cells along each axis, and the runs of cells to search around any one of them."""
    dim = len(height)
    # Smaller cells waste fewer pairs, but the cost of gathering is shared among a cell's members.
    size = max(reach / 4, (6 * math.prod(height) / n) ** (1 / dim))
    size = reach / math.floor(reach / size) if size < reach else size
    cells, span, side = [1, 1, 1], [0, 0, 0], [0.0, 0.0, 0.0]
    for axis in range(dim):
        count = max(1, int(height[axis] / size / (1 + 1e-6)))
        steps = math.ceil(reach * (1 + 1e-7) * count / height[axis])
        if count >= 2 * steps + 2 and n >= 400:
            cells[axis], span[axis], side[axis] = count, steps, height[axis] / count
    if not upright:
        side = [0.0, 0.0, 0.0]  # the corners of a skewed block of cells may lie within reach

    runs = [(0 if half else -span[0], span[0], 0, 0)]
    for dz, dy in itertools.product(range(-span[2], span[2] + 1), range(-span[1], span[1] + 1)):
        left = reach**2 * (1 + 1e-6) - (max(abs(dy) - 1, 0) * side[1]) ** 2
        left -= (max(abs(dz) - 1, 0) * side[2]) ** 2
        if left > 0 and ((dz, dy) > (0, 0) or (dz, dy) < (0, 0) and not half):
            dx = min(span[0], math.ceil(math.sqrt(left) / side[0])) if side[0] else span[0]
            runs.append((-dx, dx, dy, dz))
    return np.array(cells, dtype=np.int64), np.array(runs, dtype=np.int64)
