"""Time correlation functions by FFT."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.integrate import cumulative_trapezoid

from corrlab.analysis.together import GROUPS as GROUPS
from corrlab.analysis.together import Groups, deal, measured
from corrlab.analysis.together import particle_groups as particle_groups
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory

BLOCKS = 16
"""With fewer particles than this, the error comes from this many blocks of time origins."""


@dataclass(frozen=True, eq=False, repr=False)
class TimeCorrelation:
    """A function of the lag `t`, averaged over all time origins, with one standard error.

    samples: the same curve from each group of particles or block of origins, shape (samples, lags). Their
    mean is `values`, and their spread allows for particles that move together. Errors at different lags are
    strongly correlated, so to put an error on a slope or an integral, take it of each sample.
    """

    t: Array
    values: Array
    error: Array
    samples: Array = field(repr=False)
    _name: str = "C(t)"  # for the axis of a plot

    def __repr__(self) -> str:
        return f"<TimeCorrelation: {len(self.t)} lags up to t = {self.t[-1]:.6g}; .t, .values, .error>"

    def integral(self) -> "TimeCorrelation":
        """The running integral from 0 to each lag, by the trapezium rule."""
        running = cumulative_trapezoid(self.samples, self.t, initial=0)
        curve = from_samples(self.t, running, known=np.isfinite(self.error))
        return replace(curve, _name=f"running integral of {self._name}")


def from_samples(t: Array, samples: Array, known: Any = True) -> TimeCorrelation:
    """The mean and error of independent curves of equal weight. The error is NaN where not `known`."""
    return TimeCorrelation(
        t, samples.mean(axis=0), np.where(known, independent_error(samples), np.nan), samples
    )


def independent_error(samples: Array) -> Array:
    """The standard error of the mean over axis 0 of samples that are independent of each other."""
    if len(samples) < 2:
        return np.full(samples.shape[1:], np.nan)
    return samples.std(axis=0, ddof=1) / np.sqrt(len(samples))


def correlation(
    a: ArrayLike,
    b: ArrayLike | None = None,
    *,
    dt: float = 1,
    t_max: float | None = None,
    subtract_mean: bool = False,
) -> TimeCorrelation:
    """C(t) = ⟨a(t) · b*(0)⟩, averaged over every time origin. Without `b`, the autocorrelation of `a`.

    a, b: real or complex, of shape (times,), (times, d) or (times, N, d). The product is summed over the
        d components and averaged over the N particles.
    dt: the time between samples. t_max: the longest lag, by default the whole series.
    subtract_mean: correlate the fluctuations about the mean over times and particles.
    """
    first = _series("a", a, subtract_mean)
    second = None if b is None else _series("b", b, subtract_mean)
    if second is not None and first.shape != second.shape:
        raise ValueError(f"a and b must have the same shape, not {first.shape} and {second.shape}.")
    t = lag_times(len(first), checks.positive("dt", dt), t_max)
    groups = deal(first.shape[1], None)
    if first.shape[1] >= BLOCKS:
        each = [measured(groups, series, rates=True) for series in (first, second) if series is not None]
        groups = min(each, key=lambda found: found.excess)
    return correlate(first, second, t, groups)


def correlate(first: Array, second: Array | None, t: Array, groups: Groups) -> TimeCorrelation:
    """`correlation` of series of shape (times, N, d), at the lags t."""
    origins = len(first) - np.arange(len(t))
    if first.shape[1] >= BLOCKS and groups.freedom >= 3:
        sums = [
            lagged_sums(first[:, g], None if second is None else second[:, g], len(t)) for g in groups.members
        ]
        return from_samples(t, groups.widened(equal_weights(np.array(sums), groups.sizes[:, None] * origins)))

    blocks = min(BLOCKS, len(first))
    ends = np.arange(blocks + 1) * len(first) // blocks
    earlier = first if second is None else second
    spans = zip(ends[:-1], ends[1:], strict=True)
    sums = [lagged_sums(first[i : j + len(t) - 1], earlier[i:j], len(t)) for i, j in spans]
    counts = np.clip(origins - ends[:-1, None], 0, np.diff(ends)[:, None])
    samples = equal_weights(np.array(sums), counts * first.shape[1])
    return from_samples(t, samples, known=(counts > 0).sum(axis=0) > min(3, blocks - 1) + (blocks == 1))


def lagged_sums(later: Array, earlier: Array | None, lags: int) -> Array:
    """Σ later[s + lag] · conj(earlier[s]) over s and every other axis, for each lag in range(lags).

    With `earlier` None it is `later`. Spectra are added before the inverse transform, which is done once.
    """
    real = not (np.iscomplexobj(later) or earlier is not None and np.iscomplexobj(earlier))
    size = fft.next_fast_len(max(len(later), len(later if earlier is None else earlier) + lags - 1), real)
    forward, backward = (fft.rfft, fft.irfft) if real else (fft.fft, fft.ifft)
    spectrum = forward(later.reshape(len(later), -1), size, axis=0)
    if earlier is None:
        parts = np.ascontiguousarray(spectrum).view(np.float64)
        product = np.einsum("ij,ij->i", parts, parts)
    else:
        other = forward(earlier.reshape(len(earlier), -1), size, axis=0)
        product = np.einsum("ij,ij->i", spectrum, other.conj())
    return backward(product, size)[:lags]


def equal_weights(sums: Array, counts: Array) -> Array:
    """Samples whose plain mean and scatter stand for Σ sums / Σ counts over axis 0."""
    mean = sums.sum(axis=0) / counts.sum(axis=0)
    return mean + (sums - mean * counts) / counts.mean(axis=0)


def lag_times(count: int, dt: float, t_max: float | None) -> Array:
    """0, dt, 2 dt, ... up to t_max, or to the end of `count` samples if that comes first."""
    if t_max is not None:
        if checks.positive("t_max", t_max) < dt * (1 - 1e-9):
            raise ValueError(f"t_max = {t_max:g} is shorter than the time between samples, {dt:g}.")
        count = int(min(count, t_max / dt * (1 + 1e-9) + 1))
    return dt * np.arange(count)


def frame_time(trajectory: Trajectory) -> float:
    """The time between frames, for a result whose units would be wrong without it."""
    if trajectory.dt is None:
        raise ValueError(
            "The trajectory does not say how much time passes between frames. Give it with "
            "Trajectory(positions, box, dt=...). Monte Carlo has no time: use molecular_dynamics."
        )
    return trajectory.dt


def _series(name: str, values: ArrayLike, subtract_mean: bool) -> Array:
    """Double precision, of shape (times, N, d)."""
    try:
        imaginary = np.iscomplexobj(values)
    except ValueError:  # ragged: the check below explains
        imaginary = False
    if imaginary:
        series = np.asarray(values, dtype=np.complex128)
        checks.finite_array(name, np.abs(series))
    else:
        series = checks.finite_array(name, values)
    if not 1 <= series.ndim <= 3 or series.size == 0:
        raise ValueError(f"{name} has shape {series.shape}. Give (times,), (times, d) or (times, N, d).")
    series = series if series.ndim == 3 else series.reshape(len(series), 1, -1)
    return series - series.mean(axis=(0, 1)) if subtract_mean else series
