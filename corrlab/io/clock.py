"""The time between frames, from a clock that is rounded to single precision or to a few digits."""

import numpy as np

from corrlab.model.checks import Array

UNEVEN = "has frames that are unevenly spaced in time. Structure is unaffected; an MSD is wrong."
UNSURE = (
    "has frames that are unevenly spaced in time, or else a clock with too few digits. Structure is "
    "unaffected. If frames are missing or repeated, an MSD is wrong; if not, it needs only the true dt."
)
_GIVE = "Give the time between frames yourself (dt= in Python)."
_JITTER = 0.02
"""Gaps within this fraction of their mean are equal."""
_EXACT, _USABLE = 0.005, 0.3
"""The relative uncertainty up to which an interval needs no warning, and up to which it is given at all."""


def interval(times: Array, steps: Array) -> tuple[float | None, str]:
    """The time between frames if it is known and always the same, and a warning or "".

    times, steps: one for each frame, NaN where the file has none.
    """
    counted = bool(np.isfinite(steps).all() and np.ptp(steps) > 0)
    steady = counted and _even(steps, 0)
    if len(times) < 2 or not np.isfinite(times).all() or not times.any():
        return None, UNEVEN * (counted and not steady)

    tick = _single_precision_tick(times)
    if not _even(times, tick, standing=True):
        tick = max(tick, _decimal_tick(times))
        if not _rounded_line(times, tick) or counted and not steady:
            return None, UNEVEN
        # Steps that rise by one prove nothing: a converter writes the frame's number there.
        if not (steady and steps[1] - steps[0] > 1) and not _rounded_often(times, tick):
            return None, UNSURE

    gaps = len(times) - 1
    mean, doubt = (times[-1] - times[0]) / gaps, tick / gaps
    if mean == 0 and tick < 1e-3:  # without steps these may be copies of one frame
        return None, f"has a clock that stands still, or is too coarse for its frames. {_GIVE}" * counted
    if counted and not steady and tick > mean / 4:
        return None, UNEVEN
    dt = _roundest(mean, doubt)
    if doubt <= _EXACT * mean or doubt <= 0.05 * mean and (np.diff(times) == dt).all() and _is_round(dt, 2):
        return dt, ""

    coarse = f"has a clock too coarse for its frames: near {times[-1]:g} it moves in jumps of {tick:.2g}."
    if steady and (by_steps := _from_steps(times, steps, tick)) and abs(by_steps - mean) <= doubt:
        assumed = f"{coarse} dt = {by_steps:g} assumes that the time was 0 at step 0. If it was not, give dt."
        return by_steps, assumed * bool(doubt > _USABLE * mean)
    if doubt > _USABLE * mean:
        return None, f"{coarse} {_GIVE}"
    return dt, f"{coarse} So dt = {dt:g} is good to only {np.ceil(100 * doubt / mean):g}%. {_GIVE}"


def _even(clock: Array, tick: float, *, standing: bool = False) -> bool:
    """Whether the gaps are equal, to within a tick. standing: whether gaps of zero will do."""
    gaps = np.diff(clock)
    forward = gaps.min() >= 0 if standing else gaps.min() > 0
    return bool(forward and np.abs(gaps - gaps.mean()).max() <= _JITTER * gaps.mean() + tick)


def _single_precision_tick(times: Array) -> float:
    """The spacing of single-precision numbers at these times, if the times have been through it."""
    if np.abs(times).max() > 1e30:
        return 0.0
    single = times.astype(np.float32)
    tick = float(np.spacing(np.abs(single).max()))
    # GROMACS prints its single-precision clock to five decimals.
    return tick if np.abs(single - times).max() <= 5.1e-6 else 0.0


def _decimal_tick(times: Array) -> float:
    """The value of the last digit. With a fixed number of significant digits, the latest times have it."""
    late = times[np.abs(times) >= 10 ** np.floor(np.log10(np.abs(times).max()))]
    late = late if len(set(late.tolist())) > 2 else times
    for tick in 10.0 ** np.arange(6, -10, -1):
        if np.abs(late / tick - np.round(late / tick)).max() < 1e-6 and np.abs(late).max() >= tick:
            return float(tick)
    return 0.0


def _rounded_line(times: Array, tick: float) -> bool:
    """Whether rounding to a tick could have made these times from evenly spaced ones."""
    line = np.linspace(times[0], times[-1], len(times))
    return bool(np.diff(times).min() >= 0 and np.abs(times - line).max() <= 1.001 * tick)


def _rounded_often(times: Array, tick: float) -> bool:
    """A few odd gaps may be frames that are missing or repeated. Rounding makes them all along the run."""
    gaps = np.diff(times) / tick
    rarer = min((gaps > gaps.mean()).sum(), (gaps < gaps.mean()).sum())
    return bool(rarer >= 3 and (gaps.min() > 1.5 or rarer >= 0.1 * len(gaps)))


def _from_steps(times: Array, steps: Array, tick: float) -> float | None:
    """If the clock began at step 0, time over step is the time step, and people choose a round one."""
    if steps[-1] <= 0 or times[-1] <= 0:
        return None
    step = _roundest(times[-1] / steps[-1], tick / steps[-1])
    precise = tick < 1e-4 * times[-1] and _is_round(step, 3)
    fits = np.abs(step * steps - times).max() <= tick
    return float(f"{step * (steps[1] - steps[0]):.7g}") if precise and fits else None


def _roundest(value: float, doubt: float) -> float:
    """The number with the fewest digits, seven at most, that is within doubt of a value."""
    rounded = [float(f"{value:.{digits}g}") for digits in range(1, 8)]
    return next((near for near in rounded if abs(near - value) <= doubt), rounded[-1])


def _is_round(value: float, digits: int) -> bool:
    return float(f"{value:.{digits}g}") == value
