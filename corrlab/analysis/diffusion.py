"""The mean square displacement, the velocity autocorrelation, and the diffusion coefficient from either."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.signal import fftconvolve

from corrlab.analysis.correlation import (
    TimeCorrelation,
    correlate,
    correlation,
    frame_time,
    independent_error,
    lag_times,
)
from corrlab.analysis.displacement import mean_squares, path_squares
from corrlab.analysis.drift import Motion, warn_of_drift
from corrlab.analysis.fit_window import bend, chosen_lags, straight_part, window_weights
from corrlab.analysis.together import Groups, particle_groups
from corrlab.model import checks
from corrlab.model.box import minimum_image
from corrlab.model.caller import warn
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


def msd(
    trajectory: Trajectory, *, t_max: float | None = None, remove_drift: bool | None = None
) -> TimeCorrelation:
    """⟨|r(t) − r(0)|²⟩ over particles and time origins. Positions are unwrapped first (see `unwrap`).

    remove_drift: True measures from the centre of mass of the whole system, also for a selection from it.
        False does not. None does not either, but warns of a drift that adds more than the error.

    Without a `dt` in the trajectory, t counts frames. The error allows for atoms that move together.
    """
    t = lag_times(len(require_trajectory(trajectory)), trajectory.dt or 1.0, t_max)
    motion = Motion(trajectory, remove_drift)
    curve = mean_squares(motion.series, t, motion.groups)
    if not check_squares(motion, curve, np.arange(len(t))):
        _check_units(motion.groups)
    _check_lowered(motion, curve, "MSD")
    return replace(curve, _name="MSD")


def vacf(
    trajectory: Trajectory, *, t_max: float | None = None, remove_drift: bool | None = None
) -> TimeCorrelation:
    """⟨v(t) · v(0)⟩ over particles and time origins. It is not normalised: at t = 0 it is d k_B T / m.

    remove_drift: as for `msd`, with the velocity of the centre of mass.
    """
    t = lag_times(len(require_trajectory(trajectory)), trajectory.dt or 1.0, t_max)
    motion = Motion(trajectory, remove_drift, velocities=True)
    curve = correlate(motion.series, None, t, motion.groups)
    if (drift := motion.drift) is not None:
        added = correlation(drift).values[: len(t)]
        if motion.matters(added, curve.values, curve.error):
            warn_of_drift(f"adds up to {np.abs(added).max():.3g} to the VACF")
    _check_lowered(motion, curve, "VACF")
    return replace(curve, _name="⟨v(t) · v(0)⟩")


def diffusion(
    trajectory: Trajectory,
    *,
    method: str = "einstein",
    window: tuple[float, float] | None = None,
    remove_drift: bool | None = None,
) -> Diffusion:
    """The self-diffusion coefficient.

    method "einstein": the slope of a line fitted to the MSD over the lags in `window`, over 2d.
    method "green-kubo": the running integral of the VACF over d, averaged over the lags in `window`.
    window: (start, stop) in time. By default it starts once the MSD has become straight.
    remove_drift: as for `msd`.

    The error is the larger of two: from the scatter among particles, which allows for those that move
    together, and from that among time origins. D is not corrected for the size of the box.
    """
    einstein = checks.one_of("method", method, ("einstein", "green-kubo")) == "einstein"
    dt, frames = frame_time(require_trajectory(trajectory)), len(trajectory)
    if frames < 3:
        raise ValueError(f"A diffusion coefficient needs at least 3 frames, not {frames}.")
    motion, t = Motion(trajectory, remove_drift, velocities=not einstein), lag_times(frames, dt, None)
    groups = motion.groups
    curve = mean_squares(motion.series, t, groups) if einstein else _running_integral(trajectory, motion, t)
    if window is None:
        start, stop, problem = straight_part(curve.values if einstein else 2 * curve.integral().values)
    else:
        (start, stop), problem = chosen_lags(window, dt, frames), ""
    # Either method is a weighted sum over the lags of its own curve.
    weights = window_weights(method, start, stop, dt) / trajectory.dim
    values = curve.samples[:, : stop + 1] @ weights
    scatter = float(independent_error(values)) if groups.known or not einstein else np.nan
    error = scatter
    if frames > 6 * stop:
        by_origin = _by_origin(motion.series, weights if einstein else _on_integrand(weights, dt), einstein)
        # A very long run measures its own error well, where the scatter of a few particles does not.
        least = groups.plain(scatter) if frames > 100 * stop else scatter
        error = float(np.fmax(least, standard_error(by_origin)))
    found = Diffusion(values.mean(), error, method, (start * dt, stop * dt))

    drift = motion.drift
    added = 0.0 if drift is None else _of_one_path(drift, weights, dt, einstein)
    if drift is not None and motion.matters(added, found.value, scatter):
        warn_of_drift(f"adds about {added:.2g} to D = {found.value:.3g}")
    elif problem := problem or bend(curve, method, start, stop, groups):
        warn(problem)
    elif motion.removed is not None:
        _check_frame(motion, found, weights, dt)
    if drift is None and frames <= 100 * stop:
        _check_units(groups)
    return found


def check_squares(motion: Motion, curve: TimeCorrelation, lags: Array) -> bool:
    """Warn if a drift adds more than the error to the MSD at any of these lags, and say whether it does."""
    if (drift := motion.drift) is None:
        return False
    added, total = path_squares(drift, len(curve.t))[lags], curve.values[lags]
    if not motion.matters(added, total, curve.error[lags]):
        return False
    warn_of_drift(f"makes up as much as {min((added[total > 0] / total[total > 0]).max(), 1):.1%} of the MSD")
    return True


def _check_units(groups: Groups) -> None:
    if groups.excess > 1 and groups.freedom < 3:
        warn(
            "The particles move together, as only a few independent units, so the error is rough or unknown. "
            "Use a larger system, or label its molecules with Trajectory(..., molecules=)."
        )


def _check_lowered(motion: Motion, curve: TimeCorrelation, name: str) -> None:
    """Warn if the centre that was removed holds the particles' own motion, and more of it than the error."""
    if motion.removed is None:
        return
    share = motion.own_share
    if np.any(share * np.abs(curve.values) > 2 * curve.error) and motion.centre_jitters():
        warn(
            "The centre of mass moves at random, as that of independent particles does, so removing it may "
            f"have lowered the {name} by {100 * share:.2g}%, which the error does not include. Unless their "
            f"own motion conserves momentum, divide by {1 - share:.4g}."
        )


def _check_frame(motion: Motion, found: Diffusion, weights: Array, dt: float) -> None:
    """Unless momentum is conserved, the centre of a few walkers takes a share of their own motion along."""
    assert motion.removed is not None
    share = motion.own_share
    if motion.groups.excess > 1:
        share = max(share, motion.series.shape[1] / motion.whole.n / (motion.groups.freedom + 1))
    lost = share * found.value
    path = motion.removed.cumsum(axis=0) * dt if motion.rates else motion.removed
    unsteady = path - np.linspace(0, 1, len(path))[:, None] * (path[-1] - path[0])
    wandering = path_squares(unsteady, len(weights))[-1] / (2 * path.shape[1] * found.window[1])
    if 0 < found.error * (0.5 if share > 0.03 else 2) < lost < 5 * wandering:
        warn(
            "With so few independent particles, the centre of mass follows each of them a little. Removing "
            f"its motion may have lowered D by {share:.1%}, which the error does not include. "
            "Use more particles."
        )


def _of_one_path(series: Array, weights: Array, dt: float, einstein: bool) -> float:
    """The estimate for a single path, or a single velocity, of shape (frames, d)."""
    if einstein:
        return float(path_squares(series, len(weights)) @ weights)
    return float(correlation(series, dt=dt).integral().values[: len(weights)] @ weights)


def _on_integrand(weights: Array, dt: float) -> Array:
    """From weights on a running integral to weights on the function that was integrated."""
    later = np.cumsum(weights[::-1])[::-1]
    result = dt * (later - weights / 2)
    result[0] -= dt * later[0] / 2
    return result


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


def _running_integral(trajectory: Trajectory, motion: Motion, t: Array) -> TimeCorrelation:
    curve = correlate(motion.series, None, t, motion.groups)
    if curve.values[1] < 0.5 * curve.values[0]:
        warn(
            "The VACF falls by more than half between frames, so its integral is unreliable. Save "
            "velocities more often, or use method='einstein'."
        )
    else:
        _check_clock(trajectory, t[1])
    return curve.integral()


def _check_clock(trajectory: Trajectory, dt: float) -> None:
    """Where the steps are parallel to the velocities, they should be dt times as long."""
    x, v = trajectory.positions[:20, :200], np.asarray(trajectory.velocities)[:20, :200]
    steps = minimum_image(np.diff(x, axis=0), trajectory.box[0])
    expected = dt * (v[1:] + v[:-1]) / 2
    overlap, size = np.vdot(steps, expected), np.vdot(expected, expected)
    if overlap > 0.8 * np.sqrt(size * np.vdot(steps, steps)) and not 0.75 < overlap / size < 1.33:
        warn(
            f"The particles move {overlap / size:.3g} times as far between frames as their velocities and "
            f"dt = {dt:g} imply, so D is wrong. Give dt in the unit of time that the velocities use."
        )
