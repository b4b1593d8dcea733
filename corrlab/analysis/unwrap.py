"""Continuous paths from positions that were folded into the box."""

import numpy as np

from corrlab.kernels.paths import join_steps
from corrlab.model import box as boxes
from corrlab.model.caller import warn
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory, require_trajectory


def unwrap(trajectory: Trajectory) -> Trajectory:
    """The trajectory with the jumps across the box taken out.

    Each path is the first position plus the sum of the minimum-image steps, each taken in the box of the
    later frame. That stays right when the box changes. It needs frames close enough that no particle
    moves half a box between two of them, and warns if they are not. Paths that are plainly continuous
    already, because they wander far out of the box, are not joined. If they swell and shrink with a changing
    box, as those made from image flags do, that is taken out.
    """
    return require_trajectory(trajectory)._with(positions=continuous_paths(trajectory))


def continuous_paths(trajectory: Trajectory, *, quiet: bool = False) -> Array:
    """The positions of `unwrap`. They are the trajectory's own array if nothing needs mending."""
    jumps, doubtful = _survey(trajectory) if trajectory.periodic else (False, False)
    if doubtful and not quiet:
        warn(
            "Particles move almost half a box between frames, so their paths cannot be followed across its "
            "walls. Save frames more often, or save unwrapped positions."
        )
    if not jumps:
        return _without_swelling(trajectory.positions, trajectory.box)
    paths = np.empty(trajectory.positions.shape)
    _join(trajectory.positions, boxes.reduced_stack(trajectory.box), paths.reshape(len(paths), -1))
    return paths


def is_folded(trajectory: Trajectory) -> bool:
    """Whether the positions have been put back into the box, rather than left to wander."""
    fractions = trajectory.positions[0] @ np.linalg.inv(trajectory.box[0])
    inside = fractions.min() >= 0 and fractions.max() <= 1
    return trajectory.periodic and (inside if len(trajectory) == 1 else _survey(trajectory)[0])


def _survey(trajectory: Trajectory) -> tuple[bool, bool]:
    """Whether the paths jump across the box, and whether the steps are too long to be sure."""
    x, nothing = trajectory.positions, np.empty((0, 0))
    crossings, short, longest, wander, span = _join(x, boxes.reduced_stack(trajectory.box), nothing)
    if not boxes.is_orthogonal(trajectory.box):  # wrapping was into the cell as given, not the reduced one
        wander, span = _join(x, trajectory.box, nothing)[3:]
    # A wrapped particle stays within one box, or a few if long molecules were kept whole. Its jumps are
    # then rare, and close to a whole cell vector, which the long steps of a continuous path are not.
    folded = wander < 8 and 0.7 * crossings < short < 0.15 * x[1:].size
    if not folded and (wander > 2.5 or wander > 1.5 and longest > 0.35):
        return False, False
    return crossings > 0, longest > 0.45 and (crossings > 0 or span > 0.9)


def _join(positions: Array, cells: Array, paths: Array) -> tuple[float, float, float, float, float]:
    """The results of `join_steps`, the longest step, the widest range of one particle and that of all."""
    count, n, dim = positions.shape
    frames, cells = np.ascontiguousarray(positions).reshape(count, -1), np.array(cells, order="C")
    frames.flags.writeable = False
    fixed = (cells == cells[0]).all()
    inverses = np.linalg.inv(cells[:1]).repeat(count, axis=0) if fixed else np.linalg.inv(cells)
    extremes = np.empty((dim, 3, n))
    low, high, longest = extremes.swapaxes(0, 1)
    low[:], high[:], longest[:] = 1e300, -1e300, 0
    crossings, short = join_steps(frames, cells, inverses, paths, extremes, np.zeros((4, 3, n)))
    return crossings, short, longest.max(), (high - low).max(), (high.max(axis=1) - low.min(axis=1)).max()


def _without_swelling(x: Array, box: Array) -> Array:
    """Take n ΔL out of each step of a particle that is n boxes from home, if the steps plainly contain it.

    Paths written as r + n L have that false motion, which grows with n. Those from `unwrap` do not.
    """
    changed = np.flatnonzero((box[1:] != box[:-1]).any(axis=(1, 2))).tolist()
    if not changed:
        return x
    inverses = np.linalg.inv(box)

    def swelling(frame: int) -> Array:
        return np.floor(x[frame] @ inverses[frame]) @ (box[frame + 1] - box[frame])

    overlap = size = noise = 0.0
    for frame in changed:
        step, false = x[frame + 1] - x[frame], swelling(frame)
        overlap, size = overlap + np.vdot(step, false), size + np.vdot(false, false)
        noise += np.sum(((step - false) * false) ** 2)
    if overlap <= max(size / 2, 3 * np.sqrt(noise)):
        return x
    paths, total = x.copy(), np.zeros(x.shape[1:])
    for frame in range(len(x) - 1):
        total += swelling(frame)
        paths[frame + 1] -= total
    return paths
