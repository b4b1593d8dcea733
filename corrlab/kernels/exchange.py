"""Grand-canonical Metropolis moves. See `partners` for the arguments."""

import numpy as np
from numba import njit

from corrlab.kernels.partners import FORBIDDEN, HARD, KIND, energy_at
from corrlab.model.checks import Array

MOVE, INSERT, REMOVE = range(3)


@njit(cache=True, inline="always")
def _shifted(x: np.int32, reach: float, rng: np.random.Generator) -> np.int32:
    return np.int32(x + np.int64((2 * rng.random() - 1) * reach))


@njit(cache=True, nogil=True, error_model="numpy")
def sweep(
    points: Array,
    n: int,
    model: Array,
    table: Array,
    reach: Array,
    temperature: float,
    log_ideal: float,
    tail: float,
    rng: np.random.Generator,
    attempts: int,
    numbers: Array,
    tally: Array,
) -> int:
    """Make `attempts` random attempts before filling each of `numbers` with N, and return the last N.

    The first n points are present. log_ideal is ln(zV), and the long-range energy is tail × N².
    tally[kind] gains the attempts and the successes of each kind. It stops early if `points` fills up.
    """
    squares = np.empty(points.shape[1])
    nobody, depth = np.int64(-1), 2.0**31 * (reach[2] > 0)
    for sample in range(len(numbers)):
        for _ in range(attempts):
            kind = int(3 * rng.random())
            tally[kind, 0] += 1
            if kind == INSERT:
                i = n
                x, y = _shifted(np.int32(0), 2.0**31, rng), _shifted(np.int32(0), 2.0**31, rng)
                z = _shifted(np.int32(0), depth, rng)
                new = energy_at(x, y, z, points, n, nobody, model, table, squares)
                gain = log_ideal - np.log(n + 1) - (new + tail * (2 * n + 1)) / temperature
            elif n == 0:
                continue
            else:
                i = int(n * rng.random())
                x, y, z = points[0, i], points[1, i], points[2, i]
                old = 0.0 if model[KIND] == HARD else energy_at(x, y, z, points, n, i, model, table, squares)
                if kind == MOVE:
                    x, y, z = (
                        _shifted(x, reach[0], rng),
                        _shifted(y, reach[1], rng),
                        _shifted(z, reach[2], rng),
                    )
                    new = energy_at(x, y, z, points, n, i, model, table, squares)
                    gain = (old - new) / temperature
                else:  # the last particle takes the place of the one that leaves
                    x, y, z, new = points[0, n - 1], points[1, n - 1], points[2, n - 1], 0.0
                    gain = np.log(n) - log_ideal + (old + tail * (2 * n - 1)) / temperature
            if new < FORBIDDEN and (gain >= 0 or gain > -40 and rng.random() < np.exp(gain)):
                points[0, i], points[1, i], points[2, i] = x, y, z
                n += int(kind == INSERT) - int(kind == REMOVE)
                tally[kind, 1] += 1
                if n == points.shape[1]:
                    return n
        numbers[sample] = n
    return n
