"""The pairs of one frame that lie within a cutoff."""

from dataclasses import dataclass

import numpy as np
import scipy  # which imports a subpackage only when it is used

from corrlab.analysis.open_boundaries import isolating_box, warn_if_open
from corrlab.model import box as boxes
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory, require_trajectory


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

    inner, outer = map(scipy.spatial.KDTree, (points, surroundings))
    found = inner.sparse_distance_matrix(outer, cutoff, output_type="ndarray")
    j = np.concatenate(owners)[found["j"]]
    # A pair on the cutoff to within rounding, as in a lattice, is left out from both ends alike.
    keep = np.flatnonzero((found["i"] != j) & (found["v"] < cutoff * (1 - 1e-12)))
    keep = keep[np.argsort(found["i"][keep] * trajectory.n + j[keep])]
    i = found["i"][keep]
    vectors = surroundings[found["j"][keep]] - points[i]
    return Neighbours(i, j[keep], vectors, found["v"][keep], np.bincount(i, minlength=trajectory.n))
