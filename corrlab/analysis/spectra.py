"""Power spectra from correlation functions: any series, the density of states, infrared and Raman."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants

from corrlab.analysis import spectral_doubts as doubts
from corrlab.analysis.correlation import TimeCorrelation, correlation, frame_time, independent_error
from corrlab.analysis.windows import cosine_transform, taper
from corrlab.model import checks
from corrlab.model.caller import warn
from corrlab.model.checks import Array
from corrlab.model.masses import particle_masses
from corrlab.model.trajectory import Trajectory, require_trajectory

WAVENUMBER = 1 / (2 * np.pi * constants.c * 100 * constants.pico)
"""cm⁻¹ for each rad/ps."""
PADDING = 4
"""Points on the frequency axis for each lag. They draw a line smoothly, and add no resolution."""


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum:
    """A function of the angular frequency `omega`, from 0 to π/dt, with one standard error.

    resolution: the full width in ω, at half height, that the window gives a perfectly sharp line.
    samples: the same curve from each block of the run, shape (samples, frequencies). Their mean is
        `values`. To put an error on the area or the centre of a band, take it of each sample.
    """

    omega: Array
    values: Array
    error: Array
    resolution: float
    samples: Array = field(repr=False)
    _name: str = "spectrum"  # for the axis of a plot

    @property
    def wavenumber(self) -> Array:
        """ω/2πc in cm⁻¹, provided that time was in ps. It relabels the axis; the values stay as they are."""
        return WAVENUMBER * self.omega

    def __repr__(self) -> str:
        axis = f"ω up to {self.omega[-1]:.4g}, resolution {self.resolution:.3g}"
        return f"<Spectrum: {axis}; .omega, .wavenumber, .values, .error>"


@dataclass(frozen=True, eq=False)
class Infrared:
    """line_shape: I(ω) of the total dipole, in e² Å² ps. absorption: n(ω) α(ω), in cm⁻¹."""

    line_shape: Spectrum
    absorption: Spectrum


@dataclass(frozen=True, eq=False)
class Raman:
    """The line shapes of the mean polarisability a = Tr α / 3, and of β = α − a 1 summed over its elements.

    parallel = isotropic + (2/15) anisotropic, and perpendicular = anisotropic / 10, are what an analyser
    along and across the incident polarisation passes from an isotropic sample.
    """

    isotropic: Spectrum
    anisotropic: Spectrum
    parallel: Spectrum
    perpendicular: Spectrum


def spectrum(
    series: ArrayLike | TimeCorrelation,
    *,
    dt: float | None = None,
    t_max: float | None = None,
    window: str | None = "hann",
    subtract_mean: bool = False,
) -> Spectrum:
    """I(ω) = (1/2π) ∫ w(t) C(t) exp(−iωt) dt. It is even in ω, and its integral over both signs is C(0).

    series: real, with time along axis 0 and a sample every `dt`. C(t) = ⟨A(t) A(0)⟩ is summed over all
        other axes: a dot product for a vector, a full contraction for a tensor. Or an autocorrelation
        that is already made, such as `vacf(trajectory, t_max=2)`.
    t_max: the longest lag, by default a twentieth of a series or all of a correlation. A longer one is
        sharper and noisier. Past a tenth of the series the error is unknown, and NaN.
    window: w(t), which fades C(t) out by t_max: "lorch", "triangle", "hann", "blackman", or None for a
        plain cut.
    subtract_mean: remove each component's mean, which would otherwise make a line at ω = 0.

    It warns if the samples are too far apart, or if the default t_max is too short for the correlation.
    """
    if not isinstance(series, TimeCorrelation):
        if dt is None:
            raise ValueError("A series needs dt, the time between its samples. Give dt=... as well.")
        curve = _autocorrelation("series", series, dt, t_max, subtract_mean)
        lowered = subtract_mean and doubts.lowered_by_the_mean(curve, window, np.shape(series)[0])
        warn(doubts.undersampled(curve), t_max is None and doubts.blurred(curve, window), lowered)
        return _transform(curve, window)
    if dt is not None or subtract_mean:
        raise ValueError("dt and subtract_mean are fixed when a correlation is made. Leave them out here.")
    limit = np.inf if t_max is None else checks.positive("t_max", t_max) * (1 + 1e-9)
    kept = series.t <= limit
    if kept.sum() < 2 or np.iscomplexobj(series.values):
        raise ValueError("The correlation must be real, with at least two lags up to t_max.")
    cut = TimeCorrelation(series.t[kept], series.values[kept], series.error[kept], series.samples[:, kept])
    warn(doubts.undersampled(series))
    return _transform(cut, window)


def density_of_states(
    trajectory: Trajectory,
    *,
    masses: ArrayLike | Mapping[str, float] | None = None,
    t_max: float | None = None,
    window: str | None = "hann",
) -> Spectrum:
    """The spectrum of Σ m v(t)·v(0), scaled so that its integral over ω from 0 upwards is 1.

    masses: one for each particle, or {species: mass}. By default the trajectory's, or the elements'.
    For one species, D = (π k_B T / 2m) × the value at ω = 0. For t_max and window see `spectrum`.
    """
    dt, velocities = frame_time(require_trajectory(trajectory)), trajectory.velocities
    if velocities is None or not velocities.any():
        raise ValueError("The trajectory has no velocities. Use molecular_dynamics, or a file with them.")
    each = _masses(trajectory, masses)
    weighted = velocities * np.sqrt(each)[:, None]
    curve = _autocorrelation("The trajectory", weighted, dt, t_max, subtract_mean=False)
    power = _transform(curve, window)
    warn(
        doubts.undersampled(curve) or doubts.folded(trajectory, each),
        doubts.drifting(weighted, each, len(curve.t) - 1, power.error[0] / dt),
        t_max is None and doubts.blurred(curve, window),
    )
    # A block that is hotter than the rest adds to the spectrum and to its norm alike.
    excess = curve.samples[:, :1] / curve.values[0] - 1
    scaled = _like(power, 2 * (power.samples - excess * power.values) / curve.values[0])
    return replace(scaled, _name="density of states")


def infrared(
    dipole: ArrayLike,
    *,
    dt: float,
    volume: float,
    temperature: float,
    t_max: float | None = None,
    window: str | None = "hann",
) -> Infrared:
    """The line shape I(ω) of the total dipole, and the absorption n α = π ω² I / (3 ε₀ c V k_B T).

    dipole: of the whole box, with molecules kept whole, shape (times, 3), in e Å.
    dt, volume, temperature: in ps, Å³ and K. For t_max and window see `spectrum`.

    n is the refractive index, and α is defined by exp(−αx). The formula is classical. ω² I is taken from
    the dipole's rate of change, so that the tall peak at ω = 0 does not leak into the bands.
    """
    moment = checks.finite_array("dipole", dipole)
    if moment.shape[1:] != (3,) or len(moment) < 3:
        raise ValueError(f"dipole has shape {moment.shape}. Give (times, 3), with at least three times.")
    thermal = constants.k * checks.positive("temperature", temperature)
    medium = 3 * constants.epsilon_0 * constants.c * checks.positive("volume", volume) * constants.angstrom**3
    factor = np.pi * (constants.e * constants.angstrom) ** 2 / constants.pico / (medium * thermal) / 100
    shape = _autocorrelation("dipole", moment, dt, t_max, subtract_mean=True)
    changes = _autocorrelation("dipole", np.diff(moment, axis=0) / dt, dt, shape.t[-1], subtract_mean=False)
    rate = _transform(changes, window)
    warn(
        doubts.jumping(moment) or doubts.undersampled(changes),
        t_max is None and doubts.blurred(shape, window),
    )
    # A finite difference multiplies a wave by 2 sin(ω dt/2) / dt, where a derivative would give ω.
    response = np.sinc(rate.omega * dt / (2 * np.pi)) ** 2
    return Infrared(_transform(shape, window), _like(rate, factor * rate.samples / response))


def raman(
    polarisability: ArrayLike, *, dt: float, t_max: float | None = None, window: str | None = "hann"
) -> Raman:
    """The Raman line shapes of a polarisability of shape (times, 3, 3), in its units squared times time.

    The tensor's mean, which scatters without a shift, and any antisymmetric part are removed. No factor
    for the laser's frequency or for quantum statistics is applied. For t_max and window see `spectrum`.
    """
    alpha = checks.finite_array("polarisability", polarisability)
    if alpha.shape[1:] != (3, 3):
        raise ValueError(f"polarisability has shape {alpha.shape}. Give (times, 3, 3).")
    mean = np.trace(alpha, axis1=1, axis2=2) / 3
    traceless = (alpha + alpha.swapaxes(1, 2)) / 2 - mean[:, None, None] * np.eye(3)
    curves = [_autocorrelation("polarisability", x, dt, t_max, subtract_mean=True) for x in (mean, traceless)]
    # A part that does not move holds only rounding errors, which look like undersampled noise.
    moving = [curve for curve in curves if curve.values[0] > 1e-12 * np.mean(alpha**2)]
    warn(*map(doubts.undersampled, moving), *(doubts.blurred(c, window) for c in moving if t_max is None))
    iso, aniso = (_transform(curve, window) for curve in curves)
    return Raman(iso, aniso, _like(iso, iso.samples + 2 / 15 * aniso.samples), _like(iso, aniso.samples / 10))


def _autocorrelation(name: str, values: Any, dt: Any, t_max: Any, subtract_mean: bool) -> TimeCorrelation:
    """Summed over all components. The errors come from blocks of time, as the components may be unlike."""
    series, dt = checks.finite_array(name, values), checks.positive("dt", dt)
    if series.ndim == 0 or len(series) < 2 or series.size == 0:
        raise ValueError(f"{name} needs at least two times along its first axis, not shape {series.shape}.")
    count = len(series)
    t_max = dt * max(count // 20, 1) if t_max is None else t_max
    curve = correlation(series.reshape(count, -1), dt=dt, t_max=t_max, subtract_mean=subtract_mean)
    if 10 * (len(curve.t) - 1) > count + 1:
        return TimeCorrelation(curve.t, curve.values, curve.error * np.nan, curve.samples)
    return curve


def _transform(curve: TimeCorrelation, window: str | None) -> Spectrum:
    shape, width = taper(window)
    t, points = curve.t, PADDING * (len(curve.t) - 1) + 1
    samples = cosine_transform(curve, shape(t / t[-1]), points)
    error = independent_error(samples) if np.isfinite(curve.error).all() else np.full(points, np.nan)
    return Spectrum(np.linspace(0, np.pi / t[1], points), samples.mean(axis=0), error, width / t[-1], samples)


def _like(other: Spectrum, samples: Array) -> Spectrum:
    error = np.where(np.isfinite(other.error), independent_error(samples), np.nan)
    return Spectrum(other.omega, samples.mean(axis=0), error, other.resolution, samples)


def _masses(trajectory: Trajectory, given: Any) -> Array:
    """As `particle_masses`, but one species needs none, and a dict may list species that are absent."""
    kinds = [] if trajectory.species is None else np.unique(trajectory.species).tolist()
    if given is None and trajectory.masses is None and len(kinds) <= 1:
        return np.ones(trajectory.n)
    missing = f"Give masses for the species {kinds} as a dict, or one for each particle."
    if isinstance(given, Mapping):
        given = {checks.label(key): mass for key, mass in given.items()}
        # A partial dict may be in other units than the masses that would complete it.
        if not kinds or not set(kinds) <= set(given):
            raise ValueError(missing)
        given = [given[label] for label in np.asarray(trajectory.species).tolist()]
    each = particle_masses(trajectory, given)
    if not each.sum() > 0:
        raise ValueError(missing)
    return each
