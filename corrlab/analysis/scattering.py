"""The static structure factor, summed directly on the wave vectors of the box."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrlab.analysis.bin_means import bin_means, unknown_errors
from corrlab.analysis.open_boundaries import warn_of_window
from corrlab.analysis.scatterers import Scatterers
from corrlab.analysis.shells import shell_sums
from corrlab.analysis.wave_vectors import wave_vectors
from corrlab.model import box as boxes
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.estimate import MAX_BLOCKS
from corrlab.model.progress import pieces
from corrlab.model.trajectory import Trajectory, require_trajectory

_NORMALS = {None: None, "yz": 0, "xz": 1, "xy": 2}


@dataclass(frozen=True, eq=False, repr=False)
class StructureFactor:
    """S(k) averaged over frames and over shells of wave vectors.

    k: the mean length of the vectors in each shell. counts: how many there are per frame, ±k counted apart.
    error: one standard error of s. It is NaN from one frame, in a shell that a changing box seldom fills,
    and for a wave that changes too slowly for the run. norm: the normalisation.
    """

    k: Array
    s: Array
    error: Array
    counts: Array
    norm: str

    def __repr__(self) -> str:
        top = self.s.argmax()
        return (
            f"<StructureFactor ({self.norm}): {len(self.k)} shells from k = {self.k[0]:.4g} to "
            f"{self.k[-1]:.4g}, highest S = {self.s[top]:.4g} at k = {self.k[top]:.4g}"
            f"{unknown_errors(self.error)}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class DiffractionPattern:
    """S at each wave vector, averaged over frames.

    vectors: shape (M, d), with both k and −k, and without 0. s, error: shape (M,).
    """

    vectors: Array
    s: Array
    error: Array
    norm: str
    _axes: tuple[int, ...]
    _steps: Array | None

    @property
    def k(self) -> Array:
        """The length of each vector."""
        return np.linalg.norm(self.vectors, axis=1)

    def image(self) -> tuple[Array, Array, Array]:
        """A plane of a rectangular box as (x, y, S[y, x]) for a heat map, NaN at 0 and beyond k_max."""
        if len(self._axes) != 2:
            raise ValueError('An image shows one plane. Ask diffraction_pattern for it with plane="xy".')
        if self._steps is None:
            raise ValueError("A skewed box has no rectangular grid of k. Plot .s at the points .vectors.")
        steps = self._steps[list(self._axes)]
        n = np.rint(self.vectors[:, self._axes] / steps).astype(int)
        nx, ny = n.max(axis=0)
        grid = np.full((2 * ny + 1, 2 * nx + 1), np.nan)
        grid[n[:, 1] + ny, n[:, 0] + nx] = self.s
        return np.arange(-nx, nx + 1) * steps[0], np.arange(-ny, ny + 1) * steps[1], grid

    def __repr__(self) -> str:
        top = self.s.argmax()
        return (
            f"<DiffractionPattern ({self.norm}): {len(self.s)} wave vectors, "
            f"highest S = {self.s[top]:.4g} at |k| = {self.k[top]:.4g}{unknown_errors(self.error)}>"
        )


def structure_factor(
    trajectory: Trajectory,
    *,
    k_max: float,
    bins: Any = None,
    weights: Any = None,
    norm: str = "ashcroft-langreth",
) -> StructureFactor:
    """S(k) = ⟨|Σ_j exp(−i k·r_j)|²⟩ / N on every allowed wave vector with 0 < |k| ≤ k_max, in shells.

    bins: a count or the edges. By default a shell is a quarter of the shortest wave vector wide.
        Empty shells are left out. If the box changes, each frame uses its own wave vectors.
    weights: scattering lengths b, one for each particle, or a dictionary from species to a number or a
        function of k, such as `scattering_weights` returns.
    norm: with I = ⟨|Σ_j b_j exp(−i k·r_j)|²⟩, "ashcroft-langreth" is I / Σb², and "faber-ziman" is
        1 + N (I − Σb²) / (Σb)². They are the same when all weights are equal.
    """
    trajectory = require_trajectory(trajectory)
    shells = shell_sums(trajectory, k_max, bins, Scatterers.of(trajectory, weights, norm).intensity, 1)
    s, error = bin_means(shells.sums[:, 0], shells.terms)
    return StructureFactor(shells.k, s, error, shells.counts, norm)


def diffraction_pattern(
    trajectory: Trajectory,
    *,
    k_max: float,
    plane: str | None = None,
    weights: Any = None,
    norm: str = "ashcroft-langreth",
) -> DiffractionPattern:
    """S as a function of the vector k, for 0 < |k| ≤ k_max. See `structure_factor` for weights and norm.

    plane: "xy", "xz" or "yz" keeps the vectors in that plane, which is far cheaper in 3D.
    If the box changes, each spot is followed from frame to frame and placed where the mean box puts it.
    """
    trajectory = require_trajectory(trajectory)
    scatterers = Scatterers.of(trajectory, weights, norm)
    warn_of_window(trajectory)
    normal = _NORMALS[checks.one_of("plane", plane, _NORMALS if trajectory.dim == 3 else (None, "xy"))]
    box, frames = trajectory.box.mean(axis=0), len(trajectory)
    strain = np.linalg.solve(box, trajectory.box) if boxes.volume(box) > 0 else np.inf
    # In a long box a tilt that flips is a small strain, yet it moves a cell vector by a whole other one.
    flips = np.rint(np.diff(trajectory.box, axis=0) @ np.linalg.inv(trajectory.box[1:])).any()
    if flips or np.abs(strain - np.eye(trajectory.dim)).max() > 0.4:
        raise ValueError(
            "The box changes too much for one pattern. Pick fewer frames, as in trajectory[-10:]."
        )
    waves = wave_vectors(box, k_max, normal=normal if trajectory.dim == 3 else None)
    waves.require_affordable(trajectory.n, frames)
    cells = waves.cell @ strain

    blocks = min(frames, MAX_BLOCKS, max(4, 2**22 // len(waves)))
    block = np.arange(frames) * blocks // frames
    sums = np.zeros((blocks, len(waves)))
    for start, stop in pieces(frames, waves.frames_at_once(trajectory.n), "Diffraction pattern"):
        positions = trajectory.positions[start:stop]
        (values,) = scatterers.intensity(waves, positions, cells[start:stop], waves.k)
        for row, value in zip(block[start:stop], values, strict=True):
            sums[row] += value
    s, error = bin_means(sums, np.bincount(block)[:, None])
    axes = tuple(axis for axis in range(trajectory.dim) if axis != normal)
    steps = 2 * np.pi / np.abs(np.diag(box)) if boxes.is_orthogonal(box) else None
    vectors = np.concatenate([waves.vectors, -waves.vectors])
    return DiffractionPattern(vectors, np.tile(s, 2), np.tile(error, 2), norm, axes, steps)
