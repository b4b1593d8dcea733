"""Pair correlations that depend on a direction: of the pair in the laboratory, or of its two particles."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from corrlab.analysis.bin_means import bin_means
from corrlab.analysis.open_boundaries import warn_if_open
from corrlab.analysis.rdf import NORMS, eligible_pairs, molecule_numbers, pair_groups, radial_edges
from corrlab.kernels import angular as kernel
from corrlab.model import box as boxes
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.directions import unit_axis, unit_vectors
from corrlab.model.estimate import MAX_BLOCKS, ratio_of_sums
from corrlab.model.progress import pieces
from corrlab.model.trajectory import Trajectory, molecule_labels, require_trajectory


@dataclass(frozen=True, eq=False, repr=False)
class AngularRDF:
    """g and its standard error, of shape (len(r), len(theta)). Angles are in radians from `axis`.

    weights: the share of all directions in each angle bin, so that `g @ weights` averages over θ.
    """

    r: Array
    edges: Array
    theta: Array
    theta_edges: Array
    weights: Array
    g: Array
    error: Array
    axis: Array
    norm: str

    def __repr__(self) -> str:
        axis = ", ".join(f"{x:.3g}" for x in self.axis)
        return (
            f"<g(r, θ): {len(self.r)} bins to r = {self.edges[-1]:.4g}, {len(self.theta)} angles "
            f"from the axis ({axis}), norm={self.norm!r}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class OrientationalCorrelation:
    """⟨P_l⟩ and its standard error in each bin, NaN where `counts`, the number of ordered pairs, is 0."""

    r: Array
    edges: Array
    values: Array
    error: Array
    counts: Array
    degree: int

    def __repr__(self) -> str:
        return f"<⟨P{self.degree}⟩(r): {len(self.r)} bins to r = {self.edges[-1]:.4g}>"


def angular_rdf(
    trajectory: Trajectory,
    *,
    axis: ArrayLike | None = None,
    r_max: float | None = None,
    bins: Any = 100,
    angles: int = 19,
    pair: Any = None,
    norm: str = "density",
    molecules: ArrayLike | None = None,
) -> AngularRDF:
    """g_AB(r, θ), where θ is the angle between `axis` and the vector from an A to a B.

    Each count is divided by the exact volume of its bin, (2π/3)(r₂³ − r₁³)(cos θ₁ − cos θ₂), or in 2D
    (r₂² − r₁²)(θ₂ − θ₁). norm="density" and "pairs" are as in `rdf`. With "local" each angle is divided
    by the mean density of B in its own cone out to r_max, and is NaN if that cone is empty.

    axis: "x", "y", "z" or a vector; by default the last axis. angles: equal bins from 0 to π.
    The other arguments are those of `rdf`. Coincident particles have no angle and are left out.
    """
    checks.one_of("norm", norm, NORMS)
    pairs = _Pairs(trajectory, pair, molecules)
    edges, dim = radial_edges(trajectory, r_max, bins), trajectory.dim
    along = unit_axis("xyz"[dim - 1] if axis is None else axis, dim)
    angles = checks.whole("angles", angles)
    size = 40.0 * pairs.blocks * len(edges) * angles
    checks.fits_in_memory("This histogram", size, "Use fewer bins or angles.")
    theta = np.linspace(0, np.pi, angles + 1)
    weights = np.diff(-np.cos(theta) / 2 if dim == 3 else theta / np.pi)

    # An extra first bin holds the pairs below edges[0], which the local density needs.
    limits = _lowered(np.concatenate([[0.0], edges]))
    counts = np.zeros((pairs.blocks, len(edges), angles))
    for frame, centres, grid, order in pairs.frames(edges[-1]):
        bounds = (limits, -np.cos(theta) - 1e-12, _padded(along))
        kernel.count_by_angle(centres, grid, pairs.labels[order], *bounds, counts[pairs.block[frame]])

    balls = boxes.ball_volume(edges, dim)
    if norm == "local":
        per_volume = counts.sum(axis=1, keepdims=True) / balls[-1]
    else:
        total = pairs.eligible if norm == "pairs" else len(pairs.a) * len(pairs.b)
        per_volume = total * np.bincount(pairs.block, 1 / trajectory.volume)[:, None, None] * weights
    ideal = per_volume * np.diff(balls)[:, None]
    g, error = ratio_of_sums(counts[:, 1:], ideal)
    with np.errstate(divide="ignore"):  # a bin that stays empty has no scatter, yet is uncertain by a count
        error = np.maximum(_steadied(error, counts[:, 1:] - g * ideal, ideal), 1 / ideal.sum(axis=0))
    return AngularRDF(_middles(edges), edges, _middles(theta), theta, weights, g, error, along, norm)


def orientational_correlation(
    trajectory: Trajectory,
    directions: ArrayLike,
    degree: int = 1,
    *,
    r_max: float | None = None,
    bins: Any = 100,
    pair: Any = None,
    molecules: ArrayLike | None = None,
) -> OrientationalCorrelation:
    """⟨P_l(cos γ)⟩ over the pairs at distance r, where γ is the angle between their two directions.

    directions: a vector for each particle in each frame, of any length but zero.
    degree: l. In 2D the average is of cos(lγ), which like P_l in 3D is 0 for random directions.
    The other arguments are those of `rdf`.
    """
    pairs = _Pairs(trajectory, pair, molecules)
    edges, units = radial_edges(trajectory, r_max, bins), unit_vectors(directions)
    if units.shape != trajectory.positions.shape:
        raise ValueError(
            f"directions has shape {units.shape}, but the positions have {trajectory.positions.shape}. Give "
            'one direction for each particle; for molecules, keep one atom of each, as with .select("O").'
        )
    degree = checks.whole("degree", degree)
    if degree > 100:
        raise ValueError(f"degree must be at most 100, not {degree}. The usual ones are 1 and 2.")
    checks.fits_in_memory("This histogram", 60.0 * pairs.blocks * len(edges), "Use fewer bins.")
    legendre = [((2 * l + 1) / (l + 1), l / (l + 1)) for l in range(degree)]
    recurrence = np.array(legendre if trajectory.dim == 3 else [(1.0, 0.0)] + [(2.0, 1.0)] * (degree - 1))

    sums = np.zeros((pairs.blocks, 2, len(edges) - 1))
    for frame, centres, grid, order in pairs.frames(edges[-1]):
        both = (_padded(units[frame, pairs.a]), _padded(units[frame, order]))
        block = sums[pairs.block[frame]]
        kernel.sum_alignment(centres, grid, pairs.labels[order], _lowered(edges), both, recurrence, block)
    values, error = bin_means(sums[:, 0], sums[:, 1])
    counts = sums[:, 1].sum(axis=0).astype(np.int64)
    return OrientationalCorrelation(_middles(edges), edges, values, error, counts, degree)


class _Pairs:
    """The centres and partners of a trajectory, laid out frame by frame as the kernels want them."""

    def __init__(self, trajectory: Trajectory, pair: Any, molecules: ArrayLike | None) -> None:
        self.trajectory = require_trajectory(trajectory)
        warn_if_open(
            trajectory, "false pairs across the edges of the box weaken this correlation, most at large r"
        )
        self.a, self.b = pair_groups(trajectory, pair)
        self.labels = molecule_numbers(molecule_labels(trajectory, molecules), trajectory.n)
        self.eligible = eligible_pairs(self.a, self.b, self.labels)
        self.blocks = min(len(trajectory), MAX_BLOCKS)
        self.block = np.arange(len(trajectory)) * self.blocks // len(trajectory)

    def frames(self, reach: float) -> Iterator[tuple[int, tuple, tuple, Array]]:
        """Each frame's number, its centres, its grid of partners, and the partners' indices in that grid."""
        trajectory, dim = self.trajectory, self.trajectory.dim
        cells = boxes.reduced_stack(trajectory.box)
        heights = boxes.heights(cells).min(axis=0)
        side = max(reach / 3, (2 * heights.prod() / len(self.b)) ** (1 / dim))
        shape, span, box = np.ones(3, dtype=np.int64), np.zeros(3, dtype=np.int64), np.zeros((3, 3))
        shape[:dim] = np.maximum(heights / side, 1)
        span[:dim] = np.ceil(reach * shape[:dim] / heights)
        work = len(self.a) * (10 + len(self.b) * boxes.ball_volume(reach, dim) / heights.prod())
        for start, stop in pieces(len(trajectory), int(5e6 / work), "Counting pairs"):
            for frame in range(start, stop):
                box[:dim, :dim] = cells[frame]
                fractions = _padded(trajectory.positions[frame] @ np.linalg.inv(cells[frame]) % 1.0)
                points, homes = fractions @ box, np.minimum((fractions * shape).astype(np.int64), shape - 1)
                numbers = np.ravel_multi_index(tuple(homes[self.b].T), tuple(shape))
                order = self.b[np.argsort(numbers, kind="stable")]
                starts = np.concatenate([[0], np.bincount(numbers, minlength=shape.prod()).cumsum()])
                centres = (points[self.a], homes[self.a], self.labels[self.a])
                yield frame, centres, (points[order], starts, shape, span, box), order


def _steadied(error: Array, residuals: Array, ideal: Array) -> Array:
    """Errors that allow at least as much for correlation between frames as the bins around them do.

    One bin's own correlation time is so rough that, among hundreds, some errors would be far too small.
    """
    if len(residuals) < 2:
        return error
    with np.errstate(divide="ignore", invalid="ignore"):
        independent = residuals.std(axis=0, ddof=1) / (np.sqrt(len(residuals)) * ideal.mean(axis=0))
        widening = np.where(independent > 0, error / independent, 1)
    return np.maximum(error, independent * median_filter(widening, 5, mode="mirror"))


def _padded(vectors: Array) -> Array:
    padded = np.zeros((*vectors.shape[:-1], 3))
    padded[..., : vectors.shape[-1]] = vectors
    return padded


def _lowered(edges: Array) -> Array:
    """Edges moved so that a pair exactly on one, as in a lattice, always lands in the bin above it."""
    return edges * (1 - 1e-10)


def _middles(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2
