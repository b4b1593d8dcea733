"""Order parameters of each particle's own neighbourhood."""

from collections.abc import Iterator

import numpy as np
import scipy  # which imports a subpackage only when it is used

from corrlab.analysis.neighbours import Neighbours, neighbours
from corrlab.analysis.open_boundaries import warn_if_open
from corrlab.model import box as boxes
from corrlab.model import checks
from corrlab.model.caller import warn
from corrlab.model.checks import Array
from corrlab.model.progress import pieces
from corrlab.model.trajectory import Trajectory, require_trajectory

HIGHEST_DEGREE = 100


def steinhardt(trajectory: Trajectory, degree: int, *, cutoff: float, average: bool = False) -> Array:
    """Steinhardt's q_l of every particle in 3D, shape (frames, N).

    q_l = √[4π/(2l + 1) Σ_m |q_lm|²], where q_lm is the mean of Y_lm over the bonds shorter than `cutoff`.
    With `average`, q_lm is first averaged over the particle and its neighbours (Lechner and Dellago).
    A particle without neighbours gets NaN.
    """
    trajectory = _in_dimension(trajectory, 3, "steinhardt", "Use bond_order in 2D.")
    degree = checks.whole("degree", degree, 0)
    if degree > HIGHEST_DEGREE:
        raise ValueError(
            f"degree must be at most {HIGHEST_DEGREE}, not {degree}. The usual ones are 4 and 6."
        )
    result = np.empty((len(trajectory), trajectory.n))
    for frame in _frames(trajectory):
        bonds = _bonds(trajectory, cutoff, frame)
        links = scipy.sparse.csr_array((np.ones(len(bonds.i)), (bonds.i, bonds.j)), shape=(trajectory.n,) * 2)
        power = np.zeros(trajectory.n)
        for m, harmonic in enumerate(_harmonics(degree, bonds.vectors / bonds.distances[:, None])):
            q_lm = _mean_over_bonds(harmonic, bonds)
            if average:
                q_lm = (q_lm + links @ q_lm) / (bonds.counts + 1)
            power += (2 if m else 1) * np.abs(q_lm) ** 2  # −m adds as much as +m
        result[frame] = np.sqrt(power)
    return result


def bond_order(trajectory: Trajectory, degree: int, *, cutoff: float) -> Array:
    """The complex ψ_n = ⟨exp(i n θ)⟩ of every particle in 2D, shape (frames, N).

    θ is the angle from the x axis to a bond shorter than `cutoff`. The modulus is 1 for perfect n-fold
    order, and the phase is n times the local orientation. A particle without neighbours gets NaN.
    """
    trajectory = _in_dimension(trajectory, 2, "bond_order", "Use steinhardt in 3D.")
    degree = checks.whole("degree", degree)
    result = np.empty((len(trajectory), trajectory.n), dtype=np.complex128)
    for frame in _frames(trajectory):
        result[frame] = order_of_bonds(_bonds(trajectory, cutoff, frame), degree)
    return result


def order_of_bonds(bonds: Neighbours, degree: int) -> Array:
    """`bond_order` for one frame whose neighbours are known already."""
    angles = np.arctan2(bonds.vectors[:, 1], bonds.vectors[:, 0])
    return _mean_over_bonds(np.exp(1j * degree * angles), bonds)


def tetrahedral_order(trajectory: Trajectory) -> Array:
    """q = 1 − (3/8) Σ (cos ψ + 1/3)² of every particle in 3D, shape (frames, N).

    The sum is over the six angles ψ between the four nearest neighbours. q is 1 for a regular
    tetrahedron and 0 on average for an ideal gas. For water, pass `trajectory.select("O")`.
    A particle with fewer than four neighbours within half the box gets NaN. It warns if the fourth
    and the fifth are equally far, as in a perfect cubic lattice.
    """
    trajectory = _in_dimension(trajectory, 3, "tetrahedral_order", "Use bond_order in 2D.")
    warn_if_open(trajectory, "q is wrong for the particles at the edge of the field of view. Leave them out")
    first, second = np.triu_indices(4, 1)
    result = np.full((len(trajectory), trajectory.n), np.nan)
    tied = 0
    for frame in _frames(trajectory):
        cell = boxes.reduced(trajectory.box[frame])
        nearest = _five_nearest(boxes.wrap(trajectory.positions[frame], cell), cell)
        lengths = np.linalg.norm(nearest, axis=-1)
        _require_apart(lengths[:, 0], np.arange(trajectory.n), trajectory, frame)
        units = nearest / lengths[..., None]
        cosines = (units[:, first] * units[:, second]).sum(axis=-1)
        within = lengths[:, 3] < boxes.largest_range(cell) * (1 - 1e-12)
        result[frame, within] = 1 - 3 / 8 * ((cosines[within] + 1 / 3) ** 2).sum(axis=1)
        tied += int(np.sum(within & (lengths[:, 4] < lengths[:, 3] * (1 + 1e-6))))
    if tied > max(1, 0.05 * result.size):  # a few ties come from the rounding in a file
        warn(
            f"For {tied / result.size:.0%} of the particles the fourth and fifth neighbours are equally "
            "far, so q depends on which is taken. For a lattice use steinhardt, which takes whole shells."
        )
    return result


def _five_nearest(points: Array, cell: Array) -> Array:
    """The vectors to the five nearest neighbours, shape (N, 5, 3), from points inside a reduced cell."""
    images = (points + (boxes.offsets([1, 1, 1]) @ cell)[:, None]).reshape(-1, 3)
    tree = scipy.spatial.KDTree(images, balanced_tree=False, compact_nodes=False)
    return np.asarray(images[tree.query(points, [2, 3, 4, 5, 6])[1]] - points[:, None])


def _harmonics(degree: int, units: Array) -> Iterator[Array]:
    """√[4π/(2l + 1)] Y_lm for m = 0, ..., l at each unit vector."""
    polar = np.arccos(np.clip(units[:, 2], -1, 1))
    turn = np.exp(1j * np.arctan2(units[:, 1], units[:, 0]))
    phase = np.full(len(units), np.sqrt(4 * np.pi / (2 * degree + 1)), dtype=np.complex128)
    for m in range(degree + 1):
        yield scipy.special.sph_legendre_p(degree, m, polar).reshape(-1) * phase
        phase = phase * turn


def _mean_over_bonds(values: Array, bonds: Neighbours) -> Array:
    n = len(bonds.counts)
    sums = np.bincount(bonds.i, values.real, n) + 1j * np.bincount(bonds.i, values.imag, n)
    return np.divide(sums, bonds.counts, out=np.full(n, np.nan + 0j), where=bonds.counts > 0)


def _bonds(trajectory: Trajectory, cutoff: float, frame: int) -> Neighbours:
    bonds = neighbours(trajectory, cutoff, frame=frame)
    _require_apart(bonds.distances, bonds.i, trajectory, frame)
    return bonds


def _require_apart(distances: Array, particles: Array, trajectory: Trajectory, frame: int) -> None:
    if (distances <= 1e-13 * np.abs(trajectory.box[frame]).max()).any():  # wrapping leaves rounding errors
        raise ValueError(
            f"Particle {particles[distances.argmin()]} coincides with another in frame {frame}, so the bond "
            "between them has no direction. Leave one out with trajectory.select()."
        )


def _frames(trajectory: Trajectory) -> Iterator[int]:
    for start, stop in pieces(len(trajectory), 10_000 // trajectory.n, "Local order"):
        yield from range(start, stop)


def _in_dimension(trajectory: Trajectory, dim: int, name: str, cure: str) -> Trajectory:
    if require_trajectory(trajectory).dim != dim:
        raise ValueError(f"{name} needs a trajectory in {dim}D, but this one is in {trajectory.dim}D. {cure}")
    return trajectory
