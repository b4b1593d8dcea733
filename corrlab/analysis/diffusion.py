"""The mean square displacement, the velocity autocorrelation, and the diffusion coefficient from either."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.signal import fftconvolve

from corrlab.analysis.correlation import (
    TimeCorrelation,
    correlation,
    equal_weights,
    frame_time,
    from_samples,
    independent_error,
    lag_times,
    lagged_sums,
    particle_groups,
)
from corrlab.analysis.unwrap import continuous_paths
from corrlab.kernels.threads import in_parallel, thread_count
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.estimate import Estimate, standard_error
from corrlab.model.trajectory import Trajectory, require_trajectory


@dataclass(frozen=True, repr=False)
class Diffusion(Estimate):
    """A diffusion coefficient: an Estimate that also states its method and the lags it was read from."""

    method: str
    window: tuple[float, float]

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(f"D = {self!r} ({self.method}, t from {self.window[0]:.4g} to {self.window[1]:.4g})")


def msd(trajectory: Trajectory, *, t_max: float | None = None) -> TimeCorrelation:
    """⟨|r(t) − r(0)|²⟩ over particles and time origins. Positions are unwrapped first (see `unwrap`).

    Without a `dt` in the trajectory, t counts frames. A drift of the whole system is not removed.
    The error treats particles as independent.
    """
    paths = continuous_paths(require_trajectory(trajectory))
    t = lag_times(len(paths), trajectory.dt or 1.0, t_max)
    groups = particle_groups(trajectory.n)
    parts, sums = min(thread_count(), len(groups)) if paths.size > 1e6 else 1, np.empty((len(groups), len(t)))

    def add_share(part: int) -> None:
        for k in range(part, len(groups), parts):
            sums[k] = _squared_displacements(paths[:, groups[k]], len(t))

    in_parallel(add_share, parts)
    counts = np.array([[group.stop - group.start] for group in groups]) * (len(paths) - np.arange(len(t)))
    return from_samples(t, equal_weights(sums, counts), known=len(paths) > 1)


def vacf(trajectory: Trajectory, *, t_max: float | None = None) -> TimeCorrelation:
    """⟨v(t) · v(0)⟩ over particles and time origins. It is not normalised: at t = 0 it is d k_B T / m."""
    if require_trajectory(trajectory).velocities is None:
        raise ValueError(
            "The trajectory has no velocities. Use molecular_dynamics, a file that stores them, or the "
            "positions alone: msd, or diffusion with method='einstein'."
        )
    return correlation(np.asarray(trajectory.velocities), dt=trajectory.dt or 1.0, t_max=t_max)


def diffusion(
    trajectory: Trajectory, *, method: str = "einstein", window: tuple[float, float] | None = None
) -> Diffusion:
    """The self-diffusion coefficient.

    method "einstein": the slope of a line fitted to the MSD over the lags in `window`, over 2d.
    method "green-kubo": the running integral of the VACF over d, averaged over the lags in `window`.
    window: (start, stop) in time. By default it starts once the MSD has become straight.

    The error is the larger of two: from the scatter among particles, and from that among time origins,
    which also sees neighbours moving together. D is not corrected for the size of the box.
    """
    checks.one_of("method", method, ("einstein", "green-kubo"))
    dt, frames = frame_time(require_trajectory(trajectory)), len(trajectory)
    if frames < 3:
        raise ValueError(f"A diffusion coefficient needs at least 3 frames, not {frames}.")
    curve = msd(trajectory) if method == "einstein" else _running_integral(trajectory)
    if window is None:
        squares = curve.values if method == "einstein" else 2 * curve.integral().values
        start, stop = _straight_part(squares)
    else:
        start, stop = _lags(window, dt, frames)
    # Either method is a weighted sum over the lags of its own curve.
    inside = np.arange(stop + 1) >= start
    if method == "einstein":
        centred = (curve.t[: stop + 1] - dt * (start + stop) / 2) * inside
        weights, series = centred / (centred @ centred) / (2 * trajectory.dim), continuous_paths(trajectory)
    else:
        weights, series = inside / inside.sum() / trajectory.dim, np.asarray(trajectory.velocities)
    values = curve.samples[:, : stop + 1] @ weights
    error = float(independent_error(values))
    if frames > 6 * stop:
        if method == "green-kubo":  # from weights on the integral to weights on the VACF
            later = np.cumsum(weights[::-1])[::-1]
            weights = dt * (later - weights / 2)
            weights[0] -= dt * later[0] / 2
        error = float(np.fmax(error, standard_error(_by_origin(series, weights, method == "einstein"))))
    return Diffusion(values.mean(), error, method, (start * dt, stop * dt))


def _by_origin(series: Array, weights: Array, displacements: bool) -> Array:
    """The estimate from each time origin alone: Σ w(lag) x(s)·x(s + lag), or the same of |Δx|² if Σw = 0."""
    result, kernel = np.zeros(len(series) - len(weights) + 1), weights[::-1]
    for group in particle_groups(series.shape[1]):
        x = series[:, group].reshape(len(series), -1)
        x = x - x.mean(axis=0) if displacements else x
        products = np.einsum("ij,ij->i", x[: len(result)], fftconvolve(x, kernel[:, None], "valid", axes=0))
        if displacements:
            products = fftconvolve(np.einsum("ij,ij->i", x, x), kernel, "valid") - 2 * products
        result += products
    return result / series.shape[1]


def _squared_displacements(paths: Array, lags: int) -> Array:
    """Σ |r(s + lag) − r(s)|² over s and particles, from (a − b)² = a² + b² − 2ab."""
    x = paths.reshape(len(paths), -1)
    x = x - x.mean(axis=0)  # otherwise the three terms are large, and their rounding swamps the result
    squares = np.einsum("ij,ij->i", x, x)
    ends = np.cumsum(squares)[::-1] + np.cumsum(squares[::-1])[::-1]
    sums = np.maximum(ends[:lags] - 2 * lagged_sums(x, None, lags), 0)
    sums[0] = 0
    return sums


def _running_integral(trajectory: Trajectory) -> TimeCorrelation:
    curve = vacf(trajectory)
    if curve.values[1] < 0.5 * curve.values[0]:
        warnings.warn(
            "The VACF falls by more than half between frames, so its integral is unreliable. Save "
            "velocities more often, or use method='einstein'.",
            stacklevel=3,
        )
    return curve.integral()


def _straight_part(squares: Array) -> tuple[int, int]:
    """The first and last lag of the default window.

    The bend is the first lag from which the MSD's slope holds steady over three doublings. The window
    starts well after it, and later in a longer run, so that the bias of a slowly fading memory shrinks
    along with the noise. It ends three times as late: further lags add noise, not information.
    """
    last = len(squares) - 1
    for lag in np.unique(np.geomspace(1, max(last // 16, 1), 60).astype(int)):
        if 8 * lag > last:
            break
        slopes = np.diff(squares[lag * np.array([1, 2, 4, 8])]) / np.array([1, 2, 4])
        if slopes.min() > 0 and slopes.max() < 1.2 * slopes.min():
            start = int(max(4 * lag, np.sqrt(lag * last) / 2))
            return start, min(3 * start, last)
    start = max(last // 8, 1)
    stop = max(last // 2, start + 1)
    if not 0.7 * squares[start] <= squares[stop] * start / stop <= 1.4 * squares[start]:
        warnings.warn(
            "The MSD does not become a straight line in this trajectory, so D is only a rough figure or an "
            "upper limit. Run for longer, or look at msd(trajectory) and choose a window.",
            stacklevel=3,
        )
    return start, stop


def _lags(window: Any, dt: float, frames: int) -> tuple[int, int]:
    ends = checks.finite_array("window", window)
    length = dt * (frames - 1)
    if ends.shape != (2,) or not 0 <= ends[0] < ends[1] <= length * (1 + 1e-9):
        raise ValueError(f"window must be (start, stop) with 0 ≤ start < stop ≤ {length:g}, not {window!r}.")
    start, stop = int(np.ceil(ends[0] / dt - 1e-9)), min(int(ends[1] / dt + 1e-9), frames - 1)
    if stop <= start:
        raise ValueError(f"window holds fewer than two lags, which are {dt:g} apart. Widen it.")
    return start, stop
