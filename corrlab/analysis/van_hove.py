"""The van Hove function: where particles are, a time t after one was at the origin."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.analysis.correlation import equal_weights, frame_time, independent_error
from corrlab.analysis.diffusion import check_squares
from corrlab.analysis.displacement import mean_squares
from corrlab.analysis.drift import Motion
from corrlab.analysis.open_boundaries import edge_corrected_totals
from corrlab.analysis.pair_search import pair_counts
from corrlab.analysis.rdf import radial_edges
from corrlab.analysis.together import Groups
from corrlab.model import checks
from corrlab.model.box import ball_volume
from corrlab.model.checks import Array
from corrlab.model.estimate import standard_error
from corrlab.model.progress import pieces
from corrlab.model.trajectory import Trajectory, require_trajectory


@dataclass(frozen=True, eq=False, repr=False)
class VanHove:
    """G_s and G_d at the lags t and bin centres r, with standard errors. Each has shape (lags, bins).

    Both are densities: G_s integrates to 1 over all space, and G_d tends to `density` far away.
    """

    t: Array
    r: Array
    edges: Array
    self_part: Array
    self_error: Array
    distinct_part: Array
    distinct_error: Array
    density: float

    def __repr__(self) -> str:
        return (
            f"<van Hove G(r, t): {len(self.t)} lags up to t = {self.t.max():.4g}, {len(self.r)} bins up to "
            f"r = {self.edges[-1]:.4g}; .self_part, .distinct_part>"
        )


def van_hove(
    trajectory: Trajectory,
    times: ArrayLike,
    *,
    r_max: float | None = None,
    bins: Any = 100,
    origins: int = 200,
    remove_drift: bool | None = None,
) -> VanHove:
    """G(r, t) = (1/N) ⟨Σ_ij δ(r − r_i(t) + r_j(0))⟩, split into its self (i = j) and distinct parts.

    times: the lags. Each is rounded to a whole number of frames; `.t` holds those used.
    r_max: by default half the box. bins: a count, or the edges.
    origins: at most this many time origins, spread evenly, are averaged for each lag.
    remove_drift: as for `msd`.
    """
    dt = frame_time(require_trajectory(trajectory))
    edges, origins = radial_edges(trajectory, r_max, bins), checks.whole("origins", origins)
    wanted, frames = np.atleast_1d(checks.finite_array("times", times)), len(trajectory)
    if wanted.ndim != 1 or not wanted.size or wanted.min() < 0 or np.rint(wanted.max() / dt) >= frames:
        raise ValueError(
            f"times must be one or more lags between 0 and {dt * (frames - 1):g}, the run's length."
        )
    size = 32.0 * len(edges) * (len(wanted) + min(origins, frames) + 64)
    checks.fits_in_memory("This van Hove function", size, "Use fewer times, bins or origins.")

    lags, motion = np.rint(wanted / dt).astype(int), Motion(trajectory, remove_drift)
    if lags.any() and motion.drift is not None:
        check_squares(
            motion, mean_squares(motion.series, dt * np.arange(lags.max() + 1), motion.groups), lags
        )
    if motion.removed is not None:
        trajectory = trajectory._with(positions=trajectory.positions - motion.removed[:, None])
    per_count = 1 / (trajectory.n * np.diff(ball_volume(edges, trajectory.dim)))
    results = np.empty((4, len(lags), len(edges) - 1))
    for row, _ in pieces(len(lags), 1, "van Hove function"):
        available = frames - lags[row]
        starts = np.arange(min(origins, available)) * available // min(origins, available)
        others = _distinct_counts(trajectory, starts, lags[row], edges)
        results[:, row] = (
            *_self_counts(motion.series, motion.groups, starts, lags[row], edges),
            others.mean(axis=0),
            standard_error(others),
        )
    own, own_error, others, others_error = results * per_count
    centres = (edges[1:] + edges[:-1]) / 2
    return VanHove(lags * dt, centres, edges, own, own_error, others, others_error, trajectory.density)


def _self_counts(paths: Array, groups: Groups, starts: Array, lag: int, edges: Array) -> tuple[Array, Array]:
    """The mean count in each bin, and its error.

    At a long lag the origins share most of their displacements, and their scatter is too small. The error is
    then that from the scatter among particles.
    """
    group, columns = groups.labels(), len(edges)
    by_origin, by_group = np.empty((len(starts), columns - 1)), np.zeros((len(groups.members), columns - 1))
    for row, start in enumerate(starts):
        steps = np.linalg.norm(paths[start + lag] - paths[start], axis=1)
        inside = (edges[0] <= steps) & (steps <= edges[-1])
        bins = np.searchsorted(edges[1:-1], steps[inside], side="right")
        counts = np.bincount(group[inside] * (columns - 1) + bins, minlength=by_group.size).reshape(
            by_group.shape
        )
        by_origin[row] = counts.sum(axis=0)
        by_group += counts
    error = standard_error(by_origin)
    if 50 * lag > len(paths) - lag and groups.known:
        samples = equal_weights(by_group, groups.sizes[:, None] * len(starts)) * len(group)
        error = np.fmax(error, independent_error(groups.widened(samples)))
    return by_origin.mean(axis=0), error


def _distinct_counts(trajectory: Trajectory, starts: Array, lag: int, edges: Array) -> Array:
    """For each origin, the pairs between the two frames, laid over each other as two groups of one frame."""
    n, x, box = trajectory.n, trajectory.positions, trajectory.box
    earlier, labels = np.arange(n), np.tile(np.arange(n), 2)
    count, counts = pair_counts if trajectory.periodic else edge_corrected_totals, []
    for chunk in np.array_split(starts, min(len(starts), 1 + len(starts) * n // 200_000)):
        strained = x[chunk] @ np.linalg.solve(box[chunk], box[chunk + lag])  # into the later box
        both = np.concatenate([strained, x[chunk + lag]], axis=1)
        rows = np.arange(len(chunk))
        counts.append(count(both, box[chunk + lag], earlier, earlier + n, labels, edges, rows)[:, 1:])
    return np.concatenate(counts)
