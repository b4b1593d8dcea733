"""Averages over spherical shells of wave vectors, kept in blocks of frames so that errors can follow."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from corrlab.analysis.open_boundaries import warn_of_window
from corrlab.analysis.wave_vectors import (
    ROUNDING,
    WaveVectors,
    chosen_wave_vectors,
    shortest_wave_vector,
    wave_vectors_of_frames,
)
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.estimate import MAX_BLOCKS
from corrlab.model.progress import pieces
from corrlab.model.trajectory import Trajectory

Measure = Callable[[WaveVectors, Array, Array, Array], Iterable[Array]]
"""From the wave vectors and some frames' positions, cells and |k|: arrays of shape (frames, vectors)."""


@dataclass(frozen=True, eq=False)
class Shells:
    """Sums over the wave vectors of each occupied shell and the frames of each block.

    k: the mean |k| of each shell. sums: (blocks, quantities, shells). terms: (blocks, shells).
    counts: the wave vectors of each shell in one frame.
    """

    k: Array
    sums: Array
    terms: Array
    counts: Array


def shell_sums(trajectory: Trajectory, k_max: float, bins: Any, measure: Measure, quantities: int) -> Shells:
    """Add up what `measure` returns for each wave vector, shell by shell."""
    k_max = checks.positive("k_max", k_max)
    warn_of_window(trajectory)
    edges = None if bins is None else checks.bin_edges(bins, k_max)
    low, high = (0.0, k_max) if edges is None else (float(edges[0]), min(k_max, float(edges[-1])))
    waves, cells = wave_vectors_of_frames(trajectory.box, high, low)
    frames, fixed = len(trajectory), bool((cells == cells[0]).all())
    waves.require_affordable(trajectory.n, frames)
    if edges is None:
        # Narrow enough to tell the first eight shells of a cube apart, and centred on the first.
        width = shortest_wave_vector(cells.mean(axis=0) if not fixed else cells[0]) / 4
        edges = (np.arange(np.ceil(high / width) + 1) + 0.5) * width
    count, blocks = len(edges) - 1, min(frames, MAX_BLOCKS)
    checks.fits_in_memory("These shells", 32.0 * blocks * count * (quantities + 1), "Use fewer bins.")

    def assign(k: Array) -> Array:
        shell = np.minimum(np.searchsorted(edges, k * (1 + ROUNDING), side="right") - 1, count - 1)
        return np.where((shell < 0) | (k > high * (1 + ROUNDING)), count, shell)  # the last is discarded

    sums, terms = np.zeros((blocks, quantities, count + 1)), np.zeros((blocks, count + 1))
    lengths = np.zeros(count + 1)
    k, shell = waves.k[None], assign(waves.k[None])
    for start, stop in pieces(frames, waves.frames_at_once(trajectory.n * quantities), "S(k)"):
        if not fixed:
            k = np.linalg.norm(waves.in_cell(cells[start:stop]), axis=-1)
            shell = assign(k)
        block = np.arange(start, stop) * blocks // frames
        rows = slice(block[0], block[-1] + 1)
        where = (block - block[0])[:, None] * (count + 1) + shell
        terms[rows] += _tally(where, 1.0, terms[rows].shape)
        lengths += _tally(where, k, terms[rows].shape).sum(axis=0)
        for q, values in enumerate(measure(waves, trajectory.positions[start:stop], cells[start:stop], k)):
            sums[rows, q] += _tally(where, values, terms[rows].shape)
    used = np.flatnonzero(terms[:, :count].any(axis=0))
    if not used.size:
        raise ValueError(f"No wave vector of any frame lies between {low:g} and {high:g}. Widen the range.")
    total = terms[:, used].sum(axis=0)
    return Shells(lengths[used] / total, sums[..., used], terms[:, used], 2 * total / frames)


def vector_sums(trajectory: Trajectory, vectors: Any, measure: Measure, quantities: int) -> Shells:
    """The same sums for chosen wave vectors of a fixed box, each a shell of its own."""
    if (trajectory.box != trajectory.box[0]).any():
        raise ValueError("The box changes, and its wave vectors with it. Give k_max instead of vectors.")
    warn_of_window(trajectory)
    waves, frames = chosen_wave_vectors(trajectory.box[0], vectors), len(trajectory)
    waves.require_affordable(trajectory.n, frames)
    shape = (min(frames, MAX_BLOCKS), quantities, len(waves))
    checks.fits_in_memory("These vectors", 32 * np.prod(shape, dtype=float), "Give fewer.")
    sums, block = np.zeros(shape), np.arange(frames) * shape[0] // frames
    for start, stop in pieces(frames, waves.frames_at_once(trajectory.n * quantities), "S(k)"):
        for q, values in enumerate(measure(waves, trajectory.positions[start:stop], waves.cell, waves.k)):
            np.add.at(sums[:, q], block[start:stop], values)
    return Shells(waves.k, sums, np.bincount(block)[:, None], np.ones(len(waves)))


def _tally(where: Array, values: Array | float, shape: tuple[int, ...]) -> Array:
    each = np.broadcast_to(values, where.shape).ravel()
    return np.bincount(where.ravel(), each, shape[0] * shape[1]).reshape(shape)
