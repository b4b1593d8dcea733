"""Planning and running the pair-histogram kernel: the cells, the precision and the threads."""

import itertools
from functools import partial

import numpy as np

from corrlab.kernels import pair_histogram
from corrlab.kernels.fixed_point import STEPS
from corrlab.kernels.threads import in_parallel, thread_count
from corrlab.model import box as boxes
from corrlab.model.checks import Array
from corrlab.model.progress import pieces

# Distances are stretched by a few float32 roundings, so that a pair exactly on an edge, as in a
# lattice, always lands in the bin above it.
NUDGE = 1 + 4e-7
FINE = 2.0**30  # steps into which the range is cut when the bins are uneven
PIECE = 4e8  # pairs between chances to interrupt


def pair_counts(
    positions: Array, box: Array, a: Array, b: Array, labels: Array, edges: Array, rows: Array
) -> Array:
    """Count ordered pairs (i in a, j in b) with different labels, adding frame f to row rows[f].

    Column 0 of the result holds the pairs closer than edges[0]; the others are the bins.
    """
    frames, n, dim = positions.shape
    box = boxes.reduced_stack(box)
    # Rounding finds the nearest image only within half the cell's height. To see further in a skewed
    # cell, the partners are repeated in a larger one.
    repeats = np.ceil(2 * edges[-1] * (1 - 1e-9) / boxes.heights(box).min(axis=0)).astype(int)
    copies = np.array(list(np.ndindex(*repeats)))
    same = len(copies) == 1 and np.array_equal(a, b)
    supercell = box * repeats[:, None]
    cells, stencil = _grid(supercell, edges[-1], len(b) * len(copies), same)
    metrics, uneven = _metrics(supercell, edges)
    inverses = np.linalg.inv(supercell)
    a_labels, b_labels = labels[a].astype(np.int32), np.tile(labels[b], len(copies)).astype(np.int32)

    searched = (stencil[:, 1] - stencil[:, 0] + 1).sum() / cells.prod()
    work = len(a) * len(b_labels) * searched + 100.0 * (len(a) + len(b_labels))
    threads = thread_count() if work * frames > 4e5 else 1
    slices = int(np.ceil(work / PIECE))
    counts = np.zeros((threads, rows[-1] + 1, len(edges) + pair_histogram.SPARE), dtype=np.int64)
    for start, stop in pieces(frames * slices, int(PIECE / work), "Counting pairs"):
        chunk = slice(start // slices, (stop - 1) // slices + 1)
        centres = _group(positions[chunk], a)
        others = centres if same else _group(positions[chunk], b)
        if len(copies) > 1:
            others = (others[:, None] + (copies @ box[chunk])[:, :, None]).reshape(len(others), -1, dim)
            others.flags.writeable = False
        groups = (centres, a_labels, others, b_labels, same)
        kernel = partial(pair_histogram.count_pairs, *groups, inverses[chunk], metrics[chunk], uneven)
        share = partial(
            kernel, cells, stencil, rows[chunk], counts, slices * threads, start % slices * threads
        )
        in_parallel(share, threads)
    return counts.sum(axis=0)[:, : len(edges)] * (2 if same else 1)


def _group(positions: Array, members: Array) -> Array:
    """One group's positions, always contiguous and read-only so that the kernel compiles once."""
    whole = len(members) == positions.shape[1]
    group = np.ascontiguousarray(positions if whole else positions[:, members]).view()
    group.flags.writeable = False
    return group


def _metrics(box: Array, edges: Array) -> tuple[Array, Array]:
    """What `find_slots` needs for each frame, and the edges in fine steps if they are uneven."""
    bins = len(edges) - 1
    width = (edges[-1] - edges[0]) / bins
    origin, spare, uneven = 1 - edges[0] / width, bins + 1.0, np.empty(0, dtype=np.int32)
    if np.abs(edges - np.linspace(edges[0], edges[-1], bins + 1)).max() > 1e-12 * edges[-1]:
        width, origin, spare = edges[-1] / FINE, 0.0, FINE
        uneven = np.rint(edges / width).astype(np.int32)
    dim = box.shape[-1]
    triangle = np.zeros((len(box), 3, 3))
    triangle[:, :dim, :dim] = np.linalg.cholesky(box @ box.mT).mT * (NUDGE / STEPS / width)
    metrics = np.empty((len(box), 8), dtype=np.float32)
    metrics[:, :6] = triangle[:, *np.triu_indices(3)]
    metrics[:, 6:] = origin, spare
    return metrics, uneven


def _grid(box: Array, reach: float, n: int, half: bool) -> tuple[Array, Array]:
    """The number of cells along each axis, and the runs of cells to search around any one of them."""
    dim = box.shape[-1]
    height = boxes.heights(box).min(axis=0)
    # Smaller cells waste fewer pairs, but the cost of gathering is shared among a cell's members.
    size = max(reach / 4, (6 * height.prod() / n) ** (1 / dim))
    size = reach / np.floor(reach / size) if size < reach else size
    cells, span, side = np.ones(3, dtype=np.int64), np.zeros(3, dtype=np.int64), np.zeros(3)
    for axis in range(dim):
        count = max(1, int(height[axis] / size / (1 + 1e-6)))
        steps = int(np.ceil(reach * (1 + 1e-7) * count / height[axis]))
        if count >= 2 * steps + 2 and n >= 400:
            cells[axis], span[axis], side[axis] = count, steps, height[axis] / count
    if not boxes.is_orthogonal(box):
        side[:] = 0  # the corners of a skewed block of cells may lie within reach

    runs = [(0 if half else -span[0], span[0], 0, 0)]
    for dz, dy in itertools.product(range(-span[2], span[2] + 1), range(-span[1], span[1] + 1)):
        left = reach**2 * (1 + 1e-6) - (max(abs(dy) - 1, 0) * side[1]) ** 2
        left -= (max(abs(dz) - 1, 0) * side[2]) ** 2
        if left > 0 and ((dz, dy) > (0, 0) or (dz, dy) < (0, 0) and not half):
            dx = min(span[0], int(np.ceil(np.sqrt(left) / side[0]))) if side[0] else span[0]
            runs.append((-dx, dx, dy, dz))
    return cells, np.array(runs, dtype=np.int64)
