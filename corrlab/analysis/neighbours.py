"""The pairs of one frame that lie within a cutoff."""

from dataclasses import dataclass

import numpy as np
import scipy  # which imports a subpackage only when it is used

from corrlab.analysis.open_boundaries import isolating_box, warn_if_open
from corrlab.model import box as boxes
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory, require_trajectory

FEW_PAIRS = 80_000  # all of which are tried in under a millisecond; importing the tree takes 0.2 s


@dataclass(frozen=True, eq=False, repr=False)
class Neighbours:
    """Ordered pairs, sorted by i: each pair appears as (i, j) and as (j, i).

    vectors: r_j − r_i by the minimum image, shape (pairs, d). counts: the neighbours of each particle.
    """

    i: Array
    j: Array
    vectors: Array
    distances: Array
    counts: Array

    def __repr__(self) -> str:
        return f"<Neighbours: {len(self.i)} ordered pairs, {self.counts.mean():.3g} per particle>"


def neighbours(trajectory: Trajectory, cutoff: float, *, frame: int = -1) -> Neighbours:
    """All pairs closer than `cutoff` in one frame, by default the last."""
    trajectory = require_trajectory(trajectory)
    cutoff = checks.positive("cutoff", cutoff)
    if checks.whole("frame", frame, -len(trajectory)) >= len(trajectory):
        raise ValueError(f"frame = {frame} is past the end: the trajectory has {len(trajectory)} frames.")
    cell = boxes.reduced(trajectory.box[int(frame)])
    boxes.require_range("cutoff", cutoff, cell)
    expected = trajectory.n**2 * boxes.ball_volume(cutoff, trajectory.dim) / boxes.volume(cell)
    checks.fits_in_memory("This list of neighbours", 120 * float(expected), "Use a shorter cutoff.")
    if not trajectory.periodic:
        cell = isolating_box(trajectory.positions[int(frame)], cell, cutoff)
    warn_if_open(
        trajectory,
        "a particle near the edge of the field of view lacks the neighbours beyond it. Counts of neighbours, "
        "sums over pairs and measures of order are wrong there. Leave out those within the cutoff of an edge",
    )

    fractions = trajectory.positions[int(frame)] @ np.linalg.inv(cell) % 1.0
    margin = cutoff / boxes.heights(cell)
    images, owners = [], []
    for offset in boxes.offsets(np.ceil(margin).astype(int)):
        near = np.flatnonzero((np.abs(fractions + (offset - 0.5)) <= 0.5 + margin).all(axis=1))
        images.append((fractions[near] + offset) @ cell)
        owners.append(near)
    points, surroundings = fractions @ cell, np.concatenate(images)

    i, image, distances = _close_pairs(points, surroundings, cutoff)
    j = np.concatenate(owners)[image]
    # A pair on the cutoff to within rounding, as in a lattice, is left out from both ends alike.
    keep = np.flatnonzero((i != j) & (distances < cutoff * (1 - 1e-12)))
    keep = keep[np.argsort(i[keep] * trajectory.n + j[keep])]
    i, vectors = i[keep], surroundings[image[keep]] - points[i[keep]]
    return Neighbours(i, j[keep], vectors, distances[keep], np.bincount(i, minlength=trajectory.n))


def _close_pairs(first: Array, second: Array, cutoff: float) -> tuple[Array, Array, Array]:
    """Indices into each set of points, and the distances."""
    if len(first) * len(second) <= FEW_PAIRS:
        squares = sum(np.subtract.outer(a, b) ** 2 for a, b in zip(first.T, second.T, strict=True))
        i, j = np.nonzero(np.less_equal(squares, cutoff**2))
        return i, j, np.linalg.norm(second[j] - first[i], axis=1)
    inner, outer = map(scipy.spatial.KDTree, (first, second))
    found = inner.sparse_distance_matrix(outer, cutoff, output_type="ndarray")
    return found["i"], found["j"], found["v"]
