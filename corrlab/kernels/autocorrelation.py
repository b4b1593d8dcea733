"""The summed autocorrelation of many long series, by an FFT that takes eight of them at a time.

Series lie in columns, as in a trajectory, so a library must transpose them first. Here a row of eight is
simply four complex numbers, one to a lane. And since only the power is wanted, the frequencies can be left
in the order that the transform produces, and be sorted once for all the series.
"""

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy.lib.stride_tricks import as_strided
from scipy import fft

from corrlab.kernels.lanes import WIDTH, lanes, load, store, total
from corrlab.model.checks import Array

ROW = 2 * WIDTH
PANELS = 4
"""Rows of eight that are read together, since reaching a frame of a long array costs more than reading it."""


class Autocorrelator:
    """For series of so many frames, and so many lags. It reuses its arrays, so each thread needs its own.

    The series are padded with zeros to a few times a power of four. The frequencies that leave the same
    remainder, on division by those few, then come from one short transform.
    """

    def __init__(self, frames: int, lags: int) -> None:
        self._lags, self._digits = lags, max(((frames + lags - 1) // 3).bit_length() - 1, 0) // 2
        length = 4**self._digits
        self._shape = -(-(frames + lags - 1) // length), length
        size = self._shape[0] * length
        roots = np.exp(-2j * np.pi / size * np.arange(size)).view(np.float64)
        scratch = _aligned(PANELS * frames * ROW).reshape(PANELS, -1), _aligned(length * ROW)
        self._arrays = roots, roots.reshape(length, -1)[:, :2].ravel(), *scratch

    def sums(self, x: Array) -> tuple[Array, Array]:
        """Over roughly centred columns, Σ x² for each frame, and Σ x(s) x(s + lag) for each lag."""
        x = x if x.strides[1] == x.itemsize and x.strides[0] % x.itemsize == 0 < x.strides[0] else x.copy()
        stride = x.strides[0] // x.itemsize
        flat = as_strided(x, [stride * (len(x) - 1) + x.shape[1]], [x.itemsize], writeable=False)
        centres = x[:: 1 + len(x) // 16].mean(axis=0)
        squares, power = np.zeros(len(x)), np.zeros(self._shape)
        _add_power(flat, stride, centres, *self._arrays, squares, power)
        # The real part of the autocorrelation of a complex series is the sum of those of its two parts.
        in_order = power.reshape(-1, *[4] * self._digits).T.ravel()
        return squares, fft.rfft(in_order).real[: self._lags] / power.size


def _aligned(size: int) -> Array:
    """An array that starts on a cache line."""
    memory = np.empty(size + 8)
    return memory[-memory.ctypes.data % 64 // 8 :][:size]


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
def _add_power(
    flat: Array,
    stride: int,
    centres: Array,
    roots: Array,
    short_roots: Array,
    panels: Array,
    work: Array,
    squares: Array,
    power: Array,
) -> None:
    """Add each series, flat[column::stride] less its centre, to `squares` and to `power`.

    power: by the remainder of the frequency, and then by its quotient with the base-4 digits reversed.
    roots, short_roots: the cosines and sines, in turn, of the whole transform and of a short one.
    """
    frames, columns, (remainders, length) = len(squares), len(centres), power.shape
    for column in range(0, columns, ROW):
        if column % (PANELS * ROW) == 0:
            _read(flat, stride, centres, column, panels, squares)
        series = panels[column // ROW % PANELS]
        for remainder in range(remainders):
            for n in range(length):
                re, im, t, turn = lanes(0.0), lanes(0.0), n, 0
                while t < frames:
                    a, b = load(series, ROW * t), load(series, ROW * t + WIDTH)
                    cos, sin = roots[np.uint64(2 * length * turn)], roots[np.uint64(2 * length * turn + 1)]
                    re, im = re + a * cos - b * sin, im + a * sin + b * cos
                    t, turn = t + length, turn + remainder - remainders * (turn + remainder >= remainders)
                cos, sin = roots[np.uint64(2 * remainder * n)], roots[np.uint64(2 * remainder * n + 1)]
                store(work, ROW * n, re * cos - im * sin, re * sin + im * cos)
            _transform(work, short_roots)
            for n in range(length):
                re, im = load(work, ROW * n), load(work, ROW * n + WIDTH)
                power[remainder, n] += total(re * re + im * im)


@register_jitable(error_model="numpy", _nrt=False)
def _read(flat: Array, stride: int, centres: Array, first: int, panels: Array, squares: Array) -> None:
    """Copy centred columns from `first` on, eight to a panel, padded with zeros. Add their squares."""
    whole, rest = divmod(min(len(centres) - first, PANELS * ROW), ROW)
    for t in range(len(squares)):
        square = lanes(0.0)
        for panel in range(whole + (rest > 0)):
            column, place = first + ROW * panel, panel * panels.shape[1] + ROW * t
            if panel < whole:
                re = load(flat, t * stride + column) - load(centres, column)
                im = load(flat, t * stride + column + WIDTH) - load(centres, column + WIDTH)
                store(panels, place, re, im)
            else:
                store(panels, place, lanes(0.0), lanes(0.0))
                for k in range(rest):
                    panels[panel, ROW * t + k] = flat[t * stride + column + k] - centres[column + k]
                re, im = load(panels, place), load(panels, place + WIDTH)
            square = square + re * re + im * im
        squares[t] += total(square)


@register_jitable(error_model="numpy", _nrt=False)
def _transform(work: Array, roots: Array) -> None:
    """An FFT in place, of radix four, with decimation in frequency."""
    gap, stride = len(work) // 4, 2
    while gap >= ROW:
        first = 0
        while first < len(work):
            for k in range(gap // ROW):
                i, j = first + ROW * k, k * stride
                ar, ai = load(work, i), load(work, i + WIDTH)
                br, bi = load(work, i + gap), load(work, i + gap + WIDTH)
                cr, ci = load(work, i + 2 * gap), load(work, i + 2 * gap + WIDTH)
                dr, di = load(work, i + 3 * gap), load(work, i + 3 * gap + WIDTH)
                ar, ai, cr, ci = ar + cr, ai + ci, ar - cr, ai - ci
                br, bi, dr, di = br + dr, bi + di, br - dr, bi - di
                store(work, i, ar + br, ai + bi)
                real, imaginary = (cr + di, ar - br, cr - di), (ci - dr, ai - bi, ci + dr)
                for q in range(3):
                    cos, sin = roots[np.uint64((q + 1) * j)], roots[np.uint64((q + 1) * j + 1)]
                    re, im = real[q], imaginary[q]
                    store(work, i + (q + 1) * gap, re * cos - im * sin, re * sin + im * cos)
            first += 4 * gap
        gap, stride = gap // 4, 4 * stride
