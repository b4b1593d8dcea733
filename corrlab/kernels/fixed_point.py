"""Periodic coordinates as 32-bit integers.

A box edge is cut into 2³² steps. Integer subtraction then wraps exactly as the box does, so the minimum
image costs nothing, and a separation keeps its full precision when it is turned into a float32,
wherever the pair lies. In 2D the third row of a coordinate array stays zero.
"""

import numpy as np
from numba import njit

from corrlab.model.checks import Array

STEPS = 2.0**32


@njit(cache=True, inline="always")
def encode(fraction: float) -> np.int32:
    """The integer for a fraction of the box edge, which need not lie between 0 and 1."""
    return np.int32(np.int64((fraction - np.floor(fraction)) * STEPS + 0.5))


@njit(cache=True, inline="always")
def separation(a: np.int32, b: np.int32) -> np.float32:
    """The minimum image of a − b, in steps."""
    return np.float32(np.int32(a - b))


@njit(cache=True, inline="always")
def cell_index(x: np.int32, y: np.int32, z: np.int32, cells: Array) -> int:
    """Which cell of a grid of cells[0] × cells[1] × cells[2] holds a point. x varies fastest."""
    cx = ((np.int64(x) & 0xFFFFFFFF) * cells[0]) >> 32
    cy = ((np.int64(y) & 0xFFFFFFFF) * cells[1]) >> 32
    cz = ((np.int64(z) & 0xFFFFFFFF) * cells[2]) >> 32
    return (cz * cells[1] + cy) * cells[0] + cx


def to_steps(fractions: Array) -> Array:
    """Fractional coordinates (N, d) as integers (3, N)."""
    points = np.zeros((3, len(fractions)), dtype=np.int32)
    points[: fractions.shape[1]] = np.rint(fractions.T % 1.0 * STEPS).astype(np.int64).astype(np.int32)
    return points


def to_fractions(points: Array, dim: int) -> Array:
    """Integers (..., 3, N) as fractional coordinates (..., N, d) between 0 and 1."""
    return np.divide(points.view(np.uint32)[..., :dim, :].swapaxes(-1, -2), STEPS, order="C")
