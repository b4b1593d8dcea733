"""Pair histograms that need the direction of a pair, or of its particles.

The partners come sorted into a grid of cells by analysis/angular.py, always in three
dimensions: a flat system has z = 0 and one layer of cells.
"""

import numpy as np
from numba import njit

from corrlab.model.checks import Array


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _gather(point: Array, home: Array, grid: tuple, limit: float, found: Array, vectors: Array) -> int:
    """Fill `found` and `vectors` (x, y, z, r²) with the partners within √limit of `point`; count them."""
    partners, starts, shape, reach, box = grid
    count = 0
    for a in range(home[0] - reach[0], home[0] + reach[0] + 1):
        for b in range(home[1] - reach[1], home[1] + reach[1] + 1):
            row = (a % shape[0] * shape[1] + b % shape[1]) * shape[2]
            # Cells along the last axis are adjacent in memory, so each image of a row is one run.
            low, high = home[2] - reach[2], home[2] + reach[2] + 1
            for image in range(low // shape[2], (high - 1) // shape[2] + 1):
                p, q, base = a // shape[0], b // shape[1], image * shape[2]
                x = p * box[0, 0] + q * box[1, 0] + image * box[2, 0] - point[0]
                y = p * box[0, 1] + q * box[1, 1] + image * box[2, 1] - point[1]
                z = p * box[0, 2] + q * box[1, 2] + image * box[2, 2] - point[2]
                for j in range(starts[row + max(low - base, 0)], starts[row + min(high - base, shape[2])]):
                    dx, dy, dz = partners[j, 0] + x, partners[j, 1] + y, partners[j, 2] + z
                    squared = dx * dx + dy * dy + dz * dz
                    found[count] = j
                    vectors[count, 0], vectors[count, 1], vectors[count, 2] = dx, dy, dz
                    vectors[count, 3] = squared
                    count += (squared < limit) & (count < len(partners))
    return count


@njit(cache=True, nogil=True, error_model="numpy", inline="always")
def _locate(edges: Array, value: float) -> int:
    """The bin of a value, clamped to the first and last: a guess that is right for even bins, then a walk."""
    last = len(edges) - 2
    k = min(max(int((value - edges[0]) / (edges[-1] - edges[0]) * (last + 1)), 0), last)
    while k > 0 and value < edges[k]:
        k -= 1
    while k < last and value >= edges[k + 1]:
        k += 1
    return k


@njit(cache=True, nogil=True, error_model="numpy")
def count_by_angle(
    centres: tuple, grid: tuple, labels: Array, edges: Array, cosines: Array, axis: Array, counts: Array
) -> None:
    """Add each pair whose labels differ to counts[r bin, θ bin]. `cosines` holds −cos θ at the edges."""
    points, homes, own_labels = centres
    found, vectors = np.empty(len(labels) + 1, np.int64), np.empty((len(labels) + 1, 4))
    for i in range(len(points)):
        for k in range(_gather(points[i], homes[i], grid, edges[-1] ** 2, found, vectors)):
            r = np.sqrt(vectors[k, 3])
            if labels[found[k]] != own_labels[i] and r >= edges[0] and r > 0:
                along = vectors[k, 0] * axis[0] + vectors[k, 1] * axis[1] + vectors[k, 2] * axis[2]
                counts[_locate(edges, r), _locate(cosines, -along / r)] += 1


@njit(cache=True, nogil=True, error_model="numpy")
def sum_alignment(
    centres: tuple, grid: tuple, labels: Array, edges: Array, units: tuple, recurrence: Array, sums: Array
) -> None:
    """For each pair whose labels differ, add P(u_i·u_j) to sums[0, r bin] and 1 to sums[1, r bin].

    The polynomial follows from P₀ = 1 and P_(l+1) = a x P_l − b P_(l−1), with one row (a, b) for each l.
    """
    points, homes, own_labels = centres
    own, others = units
    found, vectors = np.empty(len(labels) + 1, np.int64), np.empty((len(labels) + 1, 4))
    for i in range(len(points)):
        for k in range(_gather(points[i], homes[i], grid, edges[-1] ** 2, found, vectors)):
            j, r = found[k], np.sqrt(vectors[k, 3])
            if labels[j] != own_labels[i] and r >= edges[0]:
                x = own[i, 0] * others[j, 0] + own[i, 1] * others[j, 1] + own[i, 2] * others[j, 2]
                before, value = 0.0, 1.0
                for l in range(len(recurrence)):
                    before, value = value, recurrence[l, 0] * x * value - recurrence[l, 1] * before
                shell = _locate(edges, r)
                sums[0, shell] += value
                sums[1, shell] += 1
