"""Energy and virial summed directly over the pairs of each frame."""

import numpy as np

from corrlab.analysis.neighbours import neighbours
from corrlab.model.checks import Array
from corrlab.model.potentials import Potential, require_potential
from corrlab.model.progress import pieces
from corrlab.model.trajectory import Trajectory, require_trajectory


def energy_and_virial(trajectory: Trajectory, potential: Potential) -> tuple[Array, Array]:
    """U = Σ u and W = −Σ r u′ over pairs i < j within the cutoff: two arrays of shape (frames,).

    These are sums for the whole system, in double precision, without tail or impulsive terms.
    """
    trajectory, potential = require_trajectory(trajectory), require_potential(potential)
    energy, virial = np.empty((2, len(trajectory)))
    for frame, _ in pieces(len(trajectory), 1, "Summing pairs"):
        r = neighbours(trajectory, potential.cutoff, frame=frame).distances
        energy[frame] = potential(r).sum() / 2
        virial[frame] = -(r * potential.derivative(r)).sum() / 2
    return energy, virial
