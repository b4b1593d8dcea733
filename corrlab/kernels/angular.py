"""Pair histograms that need the direction of a pair, or of its particles.

The partners come sorted into a grid of cells by analysis/angular.py, always in three
dimensions: a flat system has z = 0 and one layer of cells.
"""

import numpy as np
from numba import njit

from corrlab.model.checks import Array

SLOTS = 4096


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _gather(
    point: Array, home: Array, grid: tuple, limit: float, found: Array, vectors: Array, r: Array
) -> int:
    """Fill `found`, `vectors` and `r` with the partners within √limit of `point`; count them."""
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
                    r[count] = squared
                    count += (squared < limit) & (count < len(partners))
    for k in range(count):
        r[k] = np.sqrt(r[k])
    return count


@njit(cache=True, nogil=True, error_model="numpy")
def _guesses(edges: Array) -> Array:
    """The bin in which each of SLOTS equal steps between the first and last edge begins."""
    guesses, k = np.empty(SLOTS, np.int64), 0
    for slot in range(SLOTS):
        while k < len(edges) - 2 and edges[k + 1] < edges[0] + (edges[-1] - edges[0]) * slot / SLOTS:
            k += 1
        guesses[slot] = k
    return guesses


@njit(cache=True, nogil=True, error_model="numpy")
def _locate(edges: Array, guesses: Array, values: Array, count: int, bins: Array) -> None:
    """Write the bins of the first `count` values. One beyond the edges goes in the nearest bin."""
    last, scale = len(edges) - 2, SLOTS / (edges[-1] - edges[0])
    for n in range(count):
        k = guesses[int(min(max((values[n] - edges[0]) * scale, 0.0), SLOTS - 1.0))]
        while k < last and values[n] >= edges[k + 1]:
            k += 1
        bins[n] = k


@njit(cache=True, nogil=True, error_model="numpy")
def count_by_angle(
    centres: tuple, grid: tuple, labels: Array, edges: Array, cosines: Array, axis: Array, counts: Array
) -> None:
    """Add each pair whose labels differ to counts[r bin, θ bin]. `cosines` holds −cos θ at the edges."""
    points, homes, own_labels = centres
    size = len(labels) + 1
    found, shells, rings = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    vectors, r, against = np.empty((size, 3)), np.empty(size), np.empty(size)
    shell_guesses, ring_guesses = _guesses(edges), _guesses(cosines)
    for i in range(len(points)):
        count = _gather(points[i], homes[i], grid, edges[-1] ** 2, found, vectors, r)
        for k in range(count):
            along = vectors[k, 0] * axis[0] + vectors[k, 1] * axis[1] + vectors[k, 2] * axis[2]
            against[k] = -along / max(r[k], 1e-300)
        _locate(edges, shell_guesses, r, count, shells)
        _locate(cosines, ring_guesses, against, count, rings)
        for k in range(count):
            if labels[found[k]] != own_labels[i] and r[k] > 0:
                counts[shells[k], rings[k]] += 1


@njit(cache=True, nogil=True, error_model="numpy")
def sum_alignment(
    centres: tuple, grid: tuple, labels: Array, edges: Array, units: tuple, recurrence: Array, sums: Array
) -> None:
    """For each pair whose labels differ, add P(u_i·u_j) to sums[0, r bin] and 1 to sums[1, r bin].

    The polynomial follows from P₀ = 1 and P_(l+1) = a x P_l − b P_(l−1), with one row (a, b) for each l.
    """
    points, homes, own_labels = centres
    own, others = units
    size = len(labels) + 1
    found, shells = np.empty(size, np.int64), np.empty(size, np.int64)
    vectors, r, guesses = np.empty((size, 3)), np.empty(size), _guesses(edges)
    for i in range(len(points)):
        count = _gather(points[i], homes[i], grid, edges[-1] ** 2, found, vectors, r)
        _locate(edges, guesses, r, count, shells)
        for k in range(count):
            j = found[k]
            if labels[j] != own_labels[i] and r[k] >= edges[0]:
                x = own[i, 0] * others[j, 0] + own[i, 1] * others[j, 1] + own[i, 2] * others[j, 2]
                before, value = 0.0, 1.0
                for l in range(len(recurrence)):
                    before, value = value, recurrence[l, 0] * x * value - recurrence[l, 1] * before
                sums[0, shells[k]] += value
                sums[1, shells[k]] += 1
