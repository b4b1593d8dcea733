"""Running the pair-histogram kernel, in pieces that can be interrupted and on several threads."""

import math
from functools import partial

import numpy as np

from corrlab.analysis.pair_plan import plan_pairs
from corrlab.analysis.pair_plan import slot_edges as slot_edges
from corrlab.kernels import pair_histogram
from corrlab.kernels.threads import in_parallel, shares_in, thread_count
from corrlab.model.checks import Array
from corrlab.model.progress import pieces

PIECE = 4e8  # pairs between chances to interrupt
PAIR_TIME = 0.7e-9  # seconds


def pair_counts(
    positions: Array, box: Array, a: Array, b: Array, labels: Array, edges: Array, rows: Array
) -> Array:
    """Count ordered pairs (i in a, j in b) with different labels, adding frame f to row rows[f].

    Column 0 of the result holds the pairs closer than edges[0]; the others are the bins.
    """
    no_weights = np.empty((len(rows), 0))
    return fine_pair_counts(positions, box, a, b, labels, edges, rows, 0 * rows, no_weights)[0]


def fine_pair_counts(
    positions: Array,
    box: Array,
    a: Array,
    b: Array,
    labels: Array,
    edges: Array,
    rows: Array,
    fine_rows: Array,
    weights: Array,
) -> tuple[Array, Array]:
    """`pair_counts`, and the same pairs by slot, shape (fine rows, layers, 1 + slots).

    Frame f adds to each layer of fine_rows[f] with weights[f, layer]. The first layer's weights are equal.
    """
    frames, _, dim = positions.shape
    plan = plan_pairs(box, edges, len(b), a is b or np.array_equal(a, b))
    same, copies = plan.same, plan.shifts.shape[1]
    shifts, *by_frame = (
        x if len(x) == frames else x.repeat(frames, axis=0) for x in (plan.shifts, *plan.frames)
    )
    a_labels = labels[a].astype(np.int32)
    b_labels = a_labels if same else np.tile(labels[b], copies).astype(np.int32)

    pairs = len(a) * len(b_labels) * plan.searched
    work = pairs + 100.0 * (len(a) + len(b_labels))
    shape = (int(fine_rows[-1]) + 1, weights.shape[1], plan.slots)
    # Only the pairs are shared. Each thread sorts every frame, and fills tallies that must then be added.
    unshared = 10 * frames * (len(a) + len(b_labels)) + 8 * (
        math.prod(shape) + (int(rows[-1]) + 1) * len(edges)
    )
    threads = min(thread_count(), shares_in(PAIR_TIME * (frames * pairs - unshared)))
    slices, orders = math.ceil(work / PIECE), 2 if same else 1
    weights = np.multiply(weights, orders, dtype=np.float32)
    counts = np.zeros((threads, rows[-1] + 1, len(edges)), dtype=np.int64)
    fine = np.zeros((threads, *shape), dtype=np.float32)
    for start, stop in pieces(frames * slices, int(PIECE / work), "Counting pairs"):
        chunk = slice(start // slices, (stop - 1) // slices + 1)
        centres = _group(positions[chunk], a)
        others = centres if same else _group(positions[chunk], b)
        if copies > 1:
            others = (others[:, None] + shifts[chunk, :, None]).reshape(len(others), -1, dim)
            others.flags.writeable = False
        groups = (centres, a_labels, others, b_labels, same)
        bins = (*(x[chunk] for x in by_frame), *plan.common)
        tallies = (rows[chunk], counts, fine_rows[chunk], weights[chunk], fine)
        share = partial(
            pair_histogram.count_pairs, *groups, *bins, *tallies, slices * threads, start % slices * threads
        )
        in_parallel(share, threads)
    counts, fine = (x[0] if threads == 1 else x.sum(axis=0) for x in (counts, fine))
    return orders * counts, fine


def _group(positions: Array, members: Array) -> Array:
    """One group's positions, always contiguous and read-only so that the kernel compiles once."""
    whole = len(members) == positions.shape[1]
    group = np.ascontiguousarray(positions if whole else positions[:, members]).view()
    group.flags.writeable = False
    return group
