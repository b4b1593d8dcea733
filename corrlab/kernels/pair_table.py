"""A pair potential as a table of cubics, which a kernel can read without being recompiled."""

from collections.abc import Callable

import numpy as np
import scipy  # which imports a subpackage only when it is used
from numba import njit

from corrlab.model.checks import Array

INTERVALS = 8192


def tabulate(u: Callable[[Array], Array], low: float, high: float, intervals: int = INTERVALS) -> Array:
    """Cubic coefficients on equal intervals from `low` to `high`, shape (intervals, 4).

    The interpolation is monotone, so a steep core cannot ring and dig a false well.
    """
    r = np.linspace(low, high, intervals + 1)
    r[0], r[-1] = low + 1e-6 * (r[1] - low), np.nextafter(high, 0)
    values = np.clip(np.nan_to_num(u(r), nan=1e30), -1e30, 1e30)
    return np.ascontiguousarray(scipy.interpolate.PchipInterpolator(np.arange(intervals + 1), values).c.T)


@njit(cache=True, inline="always", fastmath=True, error_model="numpy")
def look_up(table: Array, low: float, high: float, r: float) -> tuple[float, float]:
    """u and u′ at a distance between `low` and `high`."""
    scale = len(table) / (high - low)
    place = max(r - low, 0.0) * scale
    k = np.uint64(min(int(place), len(table) - 1))
    t = place - k
    a, b, c = table[k, 0], table[k, 1], table[k, 2]
    return ((a * t + b) * t + c) * t + table[k, 3], ((3 * a * t + 2 * b) * t + c) * scale
