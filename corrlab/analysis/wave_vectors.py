"""The wave vectors that fit a periodic box, and the Fourier components of the density on them."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from corrlab.kernels import plane_waves
from corrlab.kernels.threads import in_parallel, shares_in, thread_count
from corrlab.model import box as boxes
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.progress import pieces

ROUNDING = 1e-12
"""A length within this fraction of a limit or a bin edge counts as lying on it."""

MAX_WAVES = 5e12
"""The most particles × vectors × frames in one request: roughly ten minutes on one core."""

WAVE_TIME = 1.2e-10  # seconds for one particle and one vector
WAVES_PER_PIECE = 2**30
"""Particles × vectors × frames in about a tenth of a second."""


@dataclass(frozen=True, eq=False, repr=False)
class WaveVectors:
    """One of each pair ±k of allowed wave vectors. The other carries the complex conjugate amplitude.

    cell: the shortest cell vectors of the box, as rows.
    indices: (M, d) whole numbers n, with k·cell[a] = 2π n[a].
    `waves[chosen]` keeps some of the vectors, by mask, slice or positions.
    """

    cell: Array
    indices: Array

    @cached_property
    def vectors(self) -> Array:
        """The wave vectors, shape (M, d)."""
        return self.in_cell(self.cell)

    @cached_property
    def k(self) -> Array:
        """Their lengths."""
        return np.sqrt(np.einsum("ma,ma->m", self.vectors, self.vectors))

    def in_cell(self, cell: Array) -> Array:
        """The vectors with the same indices in a strained cell, or in a stack of cells."""
        return self.indices @ (2 * np.pi * np.linalg.inv(cell).mT)

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, chosen: Array | slice) -> "WaveVectors":
        return WaveVectors(self.cell, self.indices[chosen])

    def __repr__(self) -> str:
        return f"<WaveVectors: {len(self)} pairs ±k in {len(self.cell)}D>"

    def frames_at_once(self, n: int) -> int:
        """How many frames of n particles to pass to `amplitudes`, to keep each call short and small."""
        return max(1, min(WAVES_PER_PIECE // (n * len(self)), 2**18 // (len(self) + n)))

    def require_affordable(self, n: int, frames: int) -> None:
        """Refuse a sum over so many particles, vectors and frames that it would not end in good time."""
        if float(n) * len(self) * frames > MAX_WAVES:
            raise ValueError(
                f"{len(self):,} wave vectors × {n:,} particles × {frames:,} frame(s) is too many to compute "
                f"(the limit is {MAX_WAVES:.0e}). Lower k_max, take fewer frames as in trajectory[::10], "
                "or transform g(r) with sk_from_gr."
            )

    def amplitudes(self, positions: Array, weights: Array | None = None, cells: Array | None = None) -> Array:
        """ρ(k) = Σ_j w_j exp(−i k·r_j), complex, shape (frames, M), from positions (frames, N, d).

        cells: `cell` as strained in each frame, if the box changes.
        """
        frames, n, dim = positions.shape
        fractions = np.zeros((frames, 3, n))
        fractions[:, 3 - dim :] = np.linalg.inv(self.cell if cells is None else cells).mT @ positions.mT
        w = np.ones(n) if weights is None else np.array(weights, dtype=np.float64)
        indices, triples, rows = self._octant
        reach = triples.max(axis=0)
        sums = np.zeros((frames, len(triples), 8))
        parts = min(thread_count(), shares_in(WAVE_TIME * frames * n * len(self)))

        def add(x: Array, w: Array, part: int) -> None:
            # Each sum belongs to one thread, so the result does not depend on their number.
            if frames >= 2 * parts:
                mine = slice(part * frames // parts, (part + 1) * frames // parts)
                plane_waves.add_octant_sums(x[mine], w, triples, reach, sums[mine])
                return
            mine = slice(part * len(triples) // parts, (part + 1) * len(triples) // parts)
            for f in range(frames):
                plane_waves.add_octant_sums(x[f : f + 1], w, triples[mine], reach, sums[f, mine][None])

        step = plane_waves.BATCH * (1 + WAVES_PER_PIECE // (plane_waves.BATCH * frames * len(self)))
        for start, stop in pieces(n, step, "Adding waves") if n > step else [(0, n)]:
            in_parallel(partial(add, np.ascontiguousarray(fractions[..., start:stop]), w[start:stop]), parts)
        result = np.empty((frames, len(self)), dtype=np.complex128)
        plane_waves.unfold(sums, rows, indices, result)
        return result

    @cached_property
    def _octant(self) -> tuple[Array, Array, Array]:
        """The indices padded to 3D, the distinct triples |n| in order, and each vector's triple."""
        indices = np.zeros((len(self), 3), dtype=np.int64)
        indices[:, 3 - len(self.cell) :] = self.indices
        sizes = np.abs(indices.T, order="C")
        shape = tuple(sizes.max(axis=1) + 1)
        codes = np.ravel_multi_index(tuple(sizes), shape)
        used = np.zeros(np.prod(shape), dtype=bool)
        used[codes] = True
        triples = np.column_stack(np.unravel_index(np.flatnonzero(used), shape))
        return indices, np.ascontiguousarray(triples), np.cumsum(used)[codes] - 1


def wave_vectors(box: Array, k_max: float, *, k_min: float = 0.0, normal: int | None = None) -> WaveVectors:
    """The allowed wave vectors of one d×d box with k_min ≤ |k| ≤ k_max, without k = 0.

    normal: keep only the vectors with no component along this Cartesian axis.
    """
    k_max, k_min = checks.positive("k_max", k_max), checks.number("k_min", k_min)
    cell = boxes.reduced(box)
    dual = 2 * np.pi * np.linalg.inv(cell).T
    with np.errstate(over="ignore"):
        reach = np.floor(k_max * (1 + ROUNDING) * np.linalg.norm(cell, axis=1) / (2 * np.pi))
        if normal is not None and boxes.is_orthogonal(cell):
            reach[normal] = 0
        candidates = float(np.prod(2 * reach + 1)) / 2
    cure = "Lower k_max (it is in the inverse of the box's length unit), or transform g(r) with sk_from_gr."
    if candidates > 1e10:
        raise ValueError(f"k_max = {k_max:g} takes in too many wave vectors, billions or more. {cure}")
    checks.fits_in_memory(f"k_max = {k_max:g} takes in too many wave vectors: they", 150 * candidates, cure)

    axes = np.ix_(np.arange(int(reach[0]) + 1), *(np.arange(-int(n), int(n) + 1) for n in reach[1:]))
    components = [sum(n * step for n, step in zip(axes, column, strict=True) if step) for column in dual.T]
    length = np.sqrt(sum(np.square(component) for component in components))
    keep = (length >= k_min * (1 - ROUNDING)) & (length <= k_max * (1 + ROUNDING))
    if normal is not None:
        keep &= np.abs(components[normal]) <= 1e-9 * length
    keep.flat[: keep[0].size // 2 + 1] = False  # k = 0, and the half of the layer n₁ = 0 that precedes it
    if not keep.any():
        where = " in that plane" * (normal is not None)
        raise ValueError(
            f"No wave vector of this box lies between {k_min:g} and {k_max:g}{where}. The shortest that fits "
            f"the box has length {shortest_wave_vector(cell):.6g}. Widen the range of k (raise k_max), "
            "or use a larger box."
        )
    return WaveVectors(cell, np.argwhere(keep) - np.array([0, *reach[1:]], dtype=np.int64))


def chosen_wave_vectors(box: Array, vectors: ArrayLike) -> WaveVectors:
    """The given vectors, shape (M, d), provided that they fit the box."""
    cell, given = boxes.reduced(box), np.atleast_2d(checks.finite_array("vectors", vectors))
    if given.shape[1:] != (len(cell),) or not given.size:
        raise ValueError(f"vectors has shape {given.shape}. Give one or more rows of {len(cell)} components.")
    indices = given @ cell.T / (2 * np.pi)
    size = 16 * np.prod(np.abs(indices).max(axis=0) + 1)
    checks.fits_in_memory("Wave vectors this long", size, "Choose shorter ones.")
    waves = WaveVectors(cell, np.rint(indices).astype(np.int64))
    if (misfit := np.abs(indices - waves.indices).max(axis=1) > 1e-6).any():
        raise ValueError(
            f"k = {given[misfit.argmax()].tolist()} does not fit the periodic box: k·a must be a multiple "
            f"of 2π for each cell vector a. One that fits is {waves.vectors[misfit.argmax()].tolist()}."
        )
    return waves


def wave_vectors_of_frames(stack: Array, k_max: float, k_min: float = 0.0) -> tuple[WaveVectors, Array]:
    """Every index that lies in range in some box of a stack, and the `cell` of each frame."""
    first = boxes.reduced(stack[0])
    if (stack == stack[0]).all():
        return wave_vectors(first, k_max, k_min=k_min), np.broadcast_to(first, stack.shape)
    strain = np.linalg.solve(stack[0], stack)
    stretch = np.linalg.svd(strain, compute_uv=False)
    return wave_vectors(first, k_max * stretch.max(), k_min=k_min * stretch.min()), first @ strain


def shortest_wave_vector(box: Array) -> float:
    """The length of the shortest allowed wave vector: 2π/L in a cube."""
    return float(np.linalg.norm(boxes.reduced(2 * np.pi * np.linalg.inv(box).T), axis=1).min())
