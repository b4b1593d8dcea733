"""Configurations that need no simulation: perfect crystals and the ideal gas."""

import itertools
from typing import Any

import numpy as np

from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory

# For each lattice, the edges of a rectangular cell at unit neighbour distance, and its sites in fractions.
_CELLS: dict[str, tuple[list[float], list[list[float]]]] = {
    "square": ([1, 1], [[0, 0]]),
    "hexagonal": ([1, 3**0.5], [[0, 0], [0.5, 0.5]]),
    "sc": ([1, 1, 1], [[0, 0, 0]]),
    "bcc": ([2 / 3**0.5] * 3, [[0, 0, 0], [0.5, 0.5, 0.5]]),
    "fcc": ([2**0.5] * 3, [[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]]),
    "hcp": ([1, 3**0.5, (8 / 3) ** 0.5], [[0, 0, 0], [0.5, 0.5, 0], [0.5, 1 / 6, 0.5], [0, 2 / 3, 0.5]]),
}

CLOSE_PACKING = {2: 2 / 3**0.5, 3: 2**0.5}
"""The highest number density of spheres of unit diameter, by dimension."""


def lattice(kind: str, cells: Any, *, density: float | None = None) -> Trajectory:
    """One frame of a perfect crystal: "sc", "bcc", "fcc", "hcp", or in 2D "square" or "hexagonal".

    cells: the number of rectangular unit cells along every axis, or one number for each axis.
    density: if not given, nearest neighbours are one unit apart.
    """
    edges, basis = _CELLS[checks.one_of("kind", kind, _CELLS)]
    dim = len(edges)
    if np.shape(cells) not in ((), (dim,)):
        raise ValueError(f"cells must be one number, or {dim} numbers for the {kind} lattice.")
    counts = np.array([checks.whole("cells", count) for count in np.broadcast_to(cells, dim).tolist()])
    size = 3 * 8.0 * dim * len(basis) * counts.prod(dtype=float)
    checks.fits_in_memory("This lattice", size, "Use fewer cells.")
    sites, box = _sites(kind, counts), counts * np.array(edges)
    if density is not None:
        box = box * (len(sites) / box.prod() / checks.positive("density", density)) ** (1 / dim)
    return Trajectory(sites * box, box)


def ideal_gas(*, n: int, density: float, frames: int = 1, dim: int = 3, seed: Any = None) -> Trajectory:
    """Independent frames of n points scattered uniformly in a cube (in 2D a square)."""
    shape = (checks.whole("frames", frames), checks.whole("n", n), checks.dimension(dim))
    checks.fits_in_memory("This gas", 8 * np.prod(shape, dtype=float), "Use fewer frames or particles.")
    edge = (n / checks.positive("density", density)) ** (1 / dim)
    return Trajectory(checks.generator(seed).uniform(0, edge, shape), edge)


def spread_out(n: int, edge: float, dim: int, rng: np.random.Generator) -> tuple[Array, float]:
    """Any number of points in a periodic cube, far apart: the positions and their least separation.

    It takes the lattice, strained to fit the cube, whose sites are furthest apart among those with at
    least n sites, and leaves the spare sites empty at random.
    """
    best: tuple[float, str, tuple[int, ...]] = (0.0, "", ())
    for kind, (edges, basis) in _CELLS.items():
        if len(edges) != dim:
            continue
        around = np.array(list(itertools.product((-1, 0, 1), repeat=dim)))
        steps = (around[:, None] + np.array(basis)).reshape(-1, dim)
        steps = steps[steps.any(axis=1)]
        ideal = (n / len(basis) * np.prod(edges)) ** (1 / dim) / np.array(edges)
        for counts in itertools.product(*(range(max(1, int(c) - 1), int(c) + 3) for c in ideal)):
            if len(basis) * np.prod(counts) >= n:
                gap = float(np.linalg.norm(steps * edge / np.array(counts), axis=1).min())
                best = max(best, (gap, kind, counts))
    gap, kind, counts = best
    sites = _sites(kind, np.array(counts))
    return sites[np.sort(rng.choice(len(sites), n, replace=False))] * edge, gap


def _sites(kind: str, counts: Array) -> Array:
    """Every site as a fraction of the whole box."""
    corners = np.indices(tuple(counts)).reshape(len(counts), -1).T
    return (corners[:, None] + np.array(_CELLS[kind][1])).reshape(-1, len(counts)) / counts
