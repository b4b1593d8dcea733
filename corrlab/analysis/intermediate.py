"""Density waves in time: the intermediate scattering function and the dynamic structure factor."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from corrlab.analysis.correlation import (
    TimeCorrelation,
    correlation,
    equal_weights,
    frame_time,
    from_samples,
    lag_times,
    lagged_sums,
)
from corrlab.analysis.displacement import path_squares
from corrlab.analysis.drift import Motion, warn_of_drift
from corrlab.analysis.open_boundaries import warn_of_window
from corrlab.analysis.spectra import spectrum
from corrlab.analysis.together import Groups
from corrlab.analysis.wave_vectors import WaveVectors, shortest_wave_vector, wave_vectors
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.progress import pieces
from corrlab.model.trajectory import Trajectory, require_trajectory

MOST_VECTORS = 96
"""A shell with more wave vectors than this is thinned evenly."""
SELF_VECTORS = 3
"""For the self part each group of particles takes this many of a shell's vectors, in turn."""


@dataclass(frozen=True, eq=False, repr=False)
class IntermediateScattering:
    """F(k, t) and its self part, with standard errors. Each has shape (len(k), len(t)).

    k: the mean length of the wave vectors used in each shell.
    """

    k: Array
    t: Array
    total: Array
    error: Array
    self_part: Array
    self_error: Array

    def __repr__(self) -> str:
        return f"<F(k, t): k = {np.round(self.k, 3)}, up to t = {self.t[-1]:.4g}; .total, .self_part>"


@dataclass(frozen=True, eq=False, repr=False)
class DynamicStructureFactor:
    """S(k, ω) and its self part, with standard errors. Each has shape (len(k), len(omega)).

    omega: angular frequencies of both signs. The integral over them is S(k), and 1 for the self part.
    """

    k: Array
    omega: Array
    total: Array
    error: Array
    self_part: Array
    self_error: Array

    def __repr__(self) -> str:
        return f"<S(k, ω): k = {np.round(self.k, 3)}, |ω| up to {self.omega[-1]:.4g}; .total, .self_part>"


def intermediate_scattering(
    trajectory: Trajectory,
    k: ArrayLike,
    *,
    width: float | None = None,
    t_max: float | None = None,
    remove_drift: bool | None = None,
) -> IntermediateScattering:
    """F(k, t) = ⟨ρ_k(t) ρ_k*(0)⟩ / N with ρ_k = Σ_j exp(−i k·r_j), and F_s, its terms with i = j.

    k: one or more lengths. Each stands for the wave vectors of the box whose length is nearest to it.
    width: the thickness of that shell, by default 2% of k. t_max: by default half the run.
    remove_drift: as for `msd`.
    """
    lengths, total, own = _correlations(trajectory, k, width, t_max, remove_drift, share=0.5)
    return IntermediateScattering(lengths, total[0].t, *_stack(total), *_stack(own))


def dynamic_structure_factor(
    trajectory: Trajectory,
    k: ArrayLike,
    *,
    width: float | None = None,
    t_max: float | None = None,
    remove_drift: bool | None = None,
) -> DynamicStructureFactor:
    """S(k, ω) = (1/2π) ∫ F(k, t) exp(iωt) dt. For k, width and remove_drift see `intermediate_scattering`.

    t_max: F is faded to zero at this lag by a Hann window, which widens each line by 2π / t_max. A longer
    one is sharper and noisier. By default it is a tenth of the run.
    """
    lengths, total, own = _correlations(trajectory, k, width, t_max, remove_drift, share=0.1)
    total, own = [_spectrum(curve) for curve in total], [_spectrum(curve) for curve in own]
    return DynamicStructureFactor(lengths, total[0].t, *_stack(total), *_stack(own))


def _correlations(
    trajectory: Trajectory,
    k: ArrayLike,
    width: float | None,
    t_max: float | None,
    remove_drift: bool | None,
    share: float,
) -> tuple[Array, list[TimeCorrelation], list[TimeCorrelation]]:
    dt, frames = frame_time(require_trajectory(trajectory)), len(trajectory)
    if frames < 2:
        raise ValueError("A correlation in time needs at least 2 frames, and there is one.")
    if (trajectory.box != trajectory.box[0]).any():
        raise ValueError("The box changes, and its wave vectors with it. Use a run at constant volume.")
    t = lag_times(frames, dt, max(share * frames, 1) * dt if t_max is None else t_max)
    wanted = np.atleast_1d(checks.finite_array("k", k))
    if wanted.ndim != 1 or not wanted.size or wanted.min() <= 0:
        raise ValueError("k must be one or more positive lengths of wave vectors.")
    checks.fits_in_memory("So many k", 3000.0 * len(wanted) * len(t), "Use fewer, or a shorter t_max.")
    shells = [_shell(trajectory.box[0], float(length), width) for length in wanted]
    warn_of_window(trajectory)
    # The waves are periodic, so only taking out a drift needs paths that can be followed.
    motion = Motion(trajectory, remove_drift, quiet=not remove_drift)
    positions, total, own = motion.series, [], []
    for index, _ in pieces(len(shells), 1, "Density waves"):
        total.append(_total(positions, shells[index], t))
        own.append(_self(positions, shells[index].vectors, t, motion.groups))
    lengths = np.array([shell.k.mean() for shell in shells])
    if motion.drift is not None:
        # A common displacement ΔR multiplies F by the mean of cos(k·ΔR), which is about 1 − k² ΔR² / 2d.
        loss = np.minimum(
            lengths[:, None] ** 2 * path_squares(motion.drift, len(t)) / (2 * trajectory.dim), 1
        )
        values, errors = _stack(own)
        if (loss * np.abs(values) > 2 * motion.groups.plain(errors) + 1e-9).any():
            warn_of_drift("makes F(k, t) decay too fast and widens S(k, ω)")
    return lengths, total, own


def _shell(box: Array, k: float, width: float | None) -> WaveVectors:
    step = shortest_wave_vector(box)
    half = 0.01 * k if width is None else checks.positive("width", width) / 2
    if k < 0.75 * step:
        raise ValueError(
            f"k = {k:g} is a wave longer than the box. The shortest wave vector that fits has length "
            f"{step:.6g}: raise k, or use a larger box."
        )
    waves = wave_vectors(box, k + step + half, k_min=max(k - step - half, 0))
    nearest = waves.k[np.abs(waves.k - k).argmin()]
    chosen = np.flatnonzero(np.abs(waves.k - nearest) <= half + 1e-9 * k)
    count = min(len(chosen), MOST_VECTORS)
    return waves[chosen[np.arange(count) * len(chosen) // count]]


def _total(positions: Array, waves: WaveVectors, t: Array) -> TimeCorrelation:
    frames, n, _ = positions.shape
    step = waves.frames_at_once(n)
    rho = np.concatenate([waves.amplitudes(positions[i : i + step]) for i in range(0, frames, step)])
    curve = correlation(rho[:, :, None], dt=t[1], t_max=t[-1])
    return from_samples(t, curve.samples.real / n, known=np.isfinite(curve.error))


def _self(positions: Array, vectors: Array, t: Array, groups: Groups) -> TimeCorrelation:
    count, sums = min(SELF_VECTORS, len(vectors)), []
    for turn, group in enumerate(groups.members):
        mine = vectors[(turn + np.arange(count) * len(vectors) // count) % len(vectors)]
        sums.append(lagged_sums(np.exp(-1j * (positions[:, group] @ mine.T)), None, len(t)).real)
    terms = count * groups.sizes[:, None] * (len(positions) - np.arange(len(t)))
    return from_samples(t, groups.widened(equal_weights(np.array(sums), terms)), known=groups.known)


def _spectrum(curve: TimeCorrelation) -> TimeCorrelation:
    """The spectrum at both signs of ω, with ω in place of t."""
    half = spectrum(curve)
    omega, samples = np.r_[-half.omega[:0:-1], half.omega], np.hstack([half.samples[:, :0:-1], half.samples])
    return from_samples(omega, samples, known=np.isfinite(half.error).all())


def _stack(curves: list[TimeCorrelation]) -> tuple[Array, Array]:
    return np.array([curve.values for curve in curves]), np.array([curve.error for curve in curves])
