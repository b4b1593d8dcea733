"""Sums of plane waves over particles, on the reciprocal lattice of the box.

With fractional coordinates the wave factorises: exp(−2πi n·s) is a product of one phase for each axis.
The eight real sums of (cos or sin)·(cos or sin)·(cos or sin) for one triple |n| give the amplitude of
all eight vectors (±n₁, ±n₂, ±n₃), at two multiply-adds for each particle and independent vector.
"""

import numpy as np
from numba import njit

from corrlab.model.checks import Array

BATCH = 256
"""Particles handled at a time, so that their phases stay in the cache."""


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _fill_phases(fractions: Array, cos: Array, sin: Array) -> None:
    """Row n of the tables becomes the cosine and sine of 2πn × fractions, by the addition theorem."""
    count = len(fractions)
    for j in range(count):
        cos[0, j], sin[0, j] = 1.0, 0.0
    if len(cos) > 1:
        for j in range(count):
            angle = 2 * np.pi * (fractions[j] - np.rint(fractions[j]))
            cos[1, j], sin[1, j] = np.cos(angle), np.sin(angle)
    for n in range(2, len(cos)):
        c, s, c0, s0, c1, s1 = cos[n], sin[n], cos[n - 1], sin[n - 1], cos[1], sin[1]
        for j in range(count):
            c[j] = c0[j] * c1[j] - s0[j] * s1[j]
        for j in range(count):
            s[j] = s0[j] * c1[j] + c0[j] * s1[j]


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def add_octant_sums(fractions: Array, weights: Array, triples: Array, reach: Array, sums: Array) -> None:
    """Add the eight weighted sums of each triple to `sums`, shape (frames, triples, 8).

    fractions: (frames, 3, N). triples: (T, 3), not negative, sorted, and at most `reach` on each axis.
    The order of the sums is ccc, ccs, csc, css, scc, scs, ssc, sss.
    """
    size = max(4, min(BATCH, 2**20 // (reach[0] + reach[1] + reach[2] + 3)))
    cos_x, sin_x = np.empty((reach[0] + 1, size)), np.empty((reach[0] + 1, size))
    cos_y, sin_y = np.empty((reach[1] + 1, size)), np.empty((reach[1] + 1, size))
    cos_z, sin_z = np.empty((reach[2] + 1, size)), np.empty((reach[2] + 1, size))
    cc, cs, sc, ss = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for frame in range(len(fractions)):
        for start in range(0, len(weights), size):
            w = weights[start : start + size]
            _fill_phases(fractions[frame, 0, start : start + size], cos_x, sin_x)
            _fill_phases(fractions[frame, 1, start : start + size], cos_y, sin_y)
            _fill_phases(fractions[frame, 2, start : start + size], cos_z, sin_z)
            for t in range(len(triples)):
                h, k, l = triples[t, 0], triples[t, 1], triples[t, 2]
                if t == 0 or h != triples[t - 1, 0] or k != triples[t - 1, 1]:
                    for j in range(len(w)):
                        c, s = w[j] * cos_x[h, j], w[j] * sin_x[h, j]
                        cc[j], cs[j] = c * cos_y[k, j], c * sin_y[k, j]
                        sc[j], ss[j] = s * cos_y[k, j], s * sin_y[k, j]
                ccc = ccs = csc = css = scc = scs = ssc = sss = 0.0
                for j in range(len(w)):
                    c, s = cos_z[l, j], sin_z[l, j]
                    ccc += cc[j] * c
                    ccs += cc[j] * s
                    csc += cs[j] * c
                    css += cs[j] * s
                    scc += sc[j] * c
                    scs += sc[j] * s
                    ssc += ss[j] * c
                    sss += ss[j] * s
                sums[frame, t, 0] += ccc
                sums[frame, t, 1] += ccs
                sums[frame, t, 2] += csc
                sums[frame, t, 3] += css
                sums[frame, t, 4] += scc
                sums[frame, t, 5] += scs
                sums[frame, t, 6] += ssc
                sums[frame, t, 7] += sss


@njit(cache=True, nogil=True)
def unfold(sums: Array, rows: Array, indices: Array, amplitudes: Array) -> None:
    """Fill amplitudes[frame, m] with Σ w exp(−2πi n·s) for n = indices[m], whose triple is rows[m]."""
    for frame in range(len(sums)):
        for m in range(len(rows)):
            a, b, c = np.sign(indices[m, 0]), np.sign(indices[m, 1]), np.sign(indices[m, 2])
            p = sums[frame, rows[m]]
            cosine = p[0] - b * c * p[3] - a * c * p[5] - a * b * p[6]
            sine = c * p[1] + b * p[2] + a * p[4] - a * b * c * p[7]
            amplitudes[frame, m] = complex(cosine, -sine)
