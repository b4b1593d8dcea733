"""Continuous paths from positions that were folded into the box."""

import warnings

import numpy as np

from corrlab.kernels.paths import join_steps
from corrlab.model import box as boxes
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory, require_trajectory


def unwrap(trajectory: Trajectory) -> Trajectory:
    """The trajectory with the jumps across the box taken out.

    Each path is the first position plus the sum of the minimum-image steps, each taken in the box of the
    later frame. That stays right when the box changes. It needs frames close enough that no particle
    moves half a box between two of them, and warns if they are not. Paths that are plainly continuous
    already, because they wander far out of the box, are left as they are.
    """
    return require_trajectory(trajectory)._with(positions=continuous_paths(trajectory))


def continuous_paths(trajectory: Trajectory) -> Array:
    """The positions of `unwrap`. They are the trajectory's own array if nothing needs joining."""
    cells = np.array(boxes.reduced_stack(trajectory.box), order="C")
    positions = np.ascontiguousarray(trajectory.positions)
    positions.flags.writeable = False
    inverses = np.linalg.inv(cells)
    jumps, longest, wander, span = join_steps(positions, cells, inverses, np.empty((0, 0, 0)))
    if not boxes.is_orthogonal(trajectory.box):  # wrapping was into the cell as given, not the reduced one
        given = np.array(trajectory.box, order="C")
        wander, span = join_steps(positions, given, np.linalg.inv(given), np.empty((0, 0, 0)))[2:]
    # A wrapped particle stays within one box, or a little more if molecules were kept whole.
    if wander > 2.5 or wander > 1.5 and longest > 0.35:
        return positions
    if longest > 0.45 and (jumps or span > 0.9):
        warnings.warn(
            "Particles move almost half a box between frames, so their paths cannot be followed across its "
            "walls. Save frames more often, or save unwrapped positions.",
            stacklevel=3,
        )
    if not jumps:
        return positions
    paths = np.empty(positions.shape)
    join_steps(positions, cells, inverses, paths)
    return paths
