"""Metropolis sweeps of the Lebwohl-Lasher model."""

import numpy as np
from numba import njit

from corrlab.model.checks import Array


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def sweep(rotors: Array, links: Array, temperature: float, step: float, numbers: Array) -> int:
    """Try to turn each rotor once, with uniform random `numbers` of shape (N, 3). Returns the moves accepted.

    links: the neighbours of each site. A trial direction is uniform on the cap cos θ > 1 − step around
    the old one, so a move and its reverse are proposed equally often.
    """
    accepted = 0
    for i in range(len(rotors)):
        x, y, z = rotors[i, 0], rotors[i, 1], rotors[i, 2]
        cosine = 1 - step * numbers[i, 0]
        sine = np.sqrt(max(1 - cosine * cosine, 0.0))
        a, b = sine * np.cos(2 * np.pi * numbers[i, 1]), sine * np.sin(2 * np.pi * numbers[i, 1])
        # Reflect (a, b, ∓cosine) in the plane that takes the farther pole to the old direction.
        sign = 1.0 if z >= 0 else -1.0
        along = (a * x + b * y) / (1 + sign * z) - cosine
        new_x, new_y, new_z = a - along * x, b - along * y, -sign * cosine - along * (z + sign)
        change = 0.0
        for j in links[i]:
            old = x * rotors[j, 0] + y * rotors[j, 1] + z * rotors[j, 2]
            new = new_x * rotors[j, 0] + new_y * rotors[j, 1] + new_z * rotors[j, 2]
            change += 1.5 * (old * old - new * new)
        if change <= 0 or numbers[i, 2] < np.exp(-change / temperature):
            scale = 1 / np.sqrt(new_x * new_x + new_y * new_y + new_z * new_z)
            rotors[i, 0], rotors[i, 1], rotors[i, 2] = new_x * scale, new_y * scale, new_z * scale
            accepted += 1
    return accepted


@njit(cache=True, nogil=True, fastmath=True)
def energy(rotors: Array, links: Array) -> float:
    """−Σ P₂(u_i·u_j) over the bonds, per rotor."""
    total = 0.0
    for i in range(len(rotors)):
        for j in links[i]:
            cosine = rotors[i, 0] * rotors[j, 0] + rotors[i, 1] * rotors[j, 1] + rotors[i, 2] * rotors[j, 2]
            total += 0.5 - 1.5 * cosine * cosine
    return total / (2 * len(rotors))
