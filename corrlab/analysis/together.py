"""Error bars from the scatter among particles, when particles may move together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from corrlab.model.checks import Array

GROUPS = 64
"""Particles are dealt into at most this many groups, whose scatter gives the error."""
Group = slice | Array


@dataclass(frozen=True, eq=False)
class Groups:
    """Groups of particles, and how far their scatter can be trusted.

    excess: the variance of their mean, over what it would be if they were independent. It is infinite if
    they all move alike, so that their scatter tells nothing.
    modes: the number of independent ways in which the groups were seen to differ, if there is an excess.
    """

    members: Sequence[Group]
    sizes: Array
    excess: float = 1.0
    modes: float = 0.0

    @property
    def freedom(self) -> float:
        """The number of independent units, less one."""
        most = self.sizes.sum() ** 2 / (self.sizes @ self.sizes) - 1
        return float(np.clip(self.modes, most / self.excess, most))

    @property
    def known(self) -> bool:
        return self.freedom > 0

    def labels(self) -> Array:
        """The group of each particle."""
        group = np.empty(self.sizes.sum(), dtype=np.intp)
        for k, members in enumerate(self.members):
            group[members] = k
        return group

    def student(self, tail: float) -> float:
        """The multiple of the error that chance exceeds on one side with this probability."""
        return float(-special.stdtrit(max(self.freedom, 1 if self.excess == 1 else 3), tail))

    @property
    def widening(self) -> float:
        """The factor on the scatter that makes two errors cover the truth 95 times in 100."""
        if not self.known or self.excess == 1 and self.freedom > 14:
            return 1.0
        return float(np.sqrt(self.excess) * self.student(0.02275) / 2)

    def plain(self, error: Any) -> Any:
        """An error as it was before widening, or 0 if it is unknown."""
        return np.nan_to_num(error) / self.widening

    def widened(self, samples: Array) -> Array:
        """Samples with the same mean, and `widening` times the spread."""
        return (
            samples
            if self.widening == 1
            else samples + (self.widening - 1) * (samples - samples.mean(axis=0))
        )


def particle_groups(n: int) -> list[slice]:
    """range(n) in at most GROUPS runs of nearly equal length."""
    count = min(n, GROUPS)
    return [slice(n * k // count, n * (k + 1) // count) for k in range(count)]


def deal(n: int, molecules: Array | None) -> Groups:
    """Groups that split no molecule, unless one label covers most atoms, as in a file that numbers none."""
    if molecules is not None:
        _, molecule, counts = np.unique(molecules, return_inverse=True, return_counts=True)
        if 1 < counts.max() <= n / 2:
            order, ends = np.argsort(molecule, kind="stable"), np.r_[0, np.cumsum(counts)]
            cuts = (
                ends if len(counts) <= GROUPS else ends[np.searchsorted(ends, np.linspace(0, n, GROUPS + 1))]
            )
            cuts = np.unique(cuts)
            if (np.diff(molecule) >= 0).all():  # slices, which copy nothing
                return Groups(list(map(slice, cuts[:-1], cuts[1:])), np.diff(cuts))
            return Groups(np.split(order, cuts[1:-1]), np.diff(cuts))
    members = particle_groups(n)
    return Groups(members, np.array([group.stop - group.start for group in members]))


def measured(groups: Groups, series: Array, *, rates: bool = False, less: Array | None = None) -> Groups:
    """The groups with their excess, found from paths of shape (frames, N, d), or from their `rates`.

    Over any one lag each group has a mean square step, which fluctuates with the time origin. If the
    groups are independent, the variance of the sum is the sum of the variances. The excess is the largest
    ratio of the two over a ladder of lags, among those ratios that chance cannot explain.

    less: a path of shape (frames, d) to take from every particle's.
    """
    if len(groups.members) < 2 or len(series) < 5:
        return groups
    ladder = [(lag, spread_origins(len(series), lag, 3)) for lag in _lags(len(series))]
    starts = np.concatenate([origins for _, origins in ladder])
    stops = np.concatenate([origins + lag for lag, origins in ladder])
    common = np.zeros((len(starts), series.shape[2])) if less is None else less[stops] - less[starts]
    squares, group = np.empty((len(starts), len(groups.members))), groups.labels()
    ones = np.ones(series.shape[2])
    for row, step in enumerate(displacements(series, starts, stops, rates)):
        step = step if less is None else step - common[row]
        squares[row] = np.bincount(group, (step * step.conj()).real @ ones)
    rungs = np.split(squares, np.cumsum([len(origins) for _, origins in ladder])[:-1])
    share = groups.sizes / groups.sizes.sum()
    return Groups(groups.members, groups.sizes, *max(_variance_ratio(rung, share) for rung in rungs))


def spread_origins(frames: int, lag: int, overlap: int) -> Array:
    """Up to 80 time origins, spread over the run, so that no frame lies in more than `overlap` steps."""
    count = min(80, frames - lag, overlap * (frames - 1) // lag)
    return np.arange(count) * (frames - 1 - lag) // max(count - 1, 1)


def displacements(series: Array, starts: Array, stops: Array, rates: bool) -> Iterator[Array]:
    """Every particle's step from each start to its stop, given their paths or their velocities."""
    if rates:
        cuts, places = np.unique(np.r_[0, starts, stops], return_inverse=True)
        paths = np.zeros((len(cuts), *series.shape[1:]), series.dtype)
        for k in range(1, len(cuts)):
            paths[k] = paths[k - 1] + series[cuts[k - 1] : cuts[k]].sum(axis=0)
        series, (starts, stops) = paths, np.split(places[1:], 2)
    return (series[stop] - series[start] for start, stop in zip(starts, stops, strict=True))


def _lags(frames: int) -> list[int]:
    """From a sixth of the run downwards, in steps of three."""
    return sorted({max(frames // (6 * 3**rung), 1) for rung in range(6)})


def _variance_ratio(squares: Array, share: Array) -> tuple[float, float]:
    """For values of shape (origins, groups), the excess, which is an F ratio, and the modes."""
    changes = squares - squares.mean(axis=0)
    total = changes.sum(axis=1)
    if total.std() <= 1e-6 * squares.sum(axis=1).mean():  # steady motion, and rounding
        return 1.0, 0.0
    own = (changes - total[:, None] * share) / np.sqrt(1 - share)
    if np.vdot(own, own) < 1e-5 * (total @ total):
        return np.inf, 0.0
    ratio = (total @ total) / np.vdot(own, own)
    # Origins that are close in time repeat each other, and count for less.
    memory = np.array([np.vdot(own[k:], own[:-k]) for k in range(1, len(own) // 2)]) / np.vdot(own, own)
    origins = (len(own) - 1) / (1 + 2 * memory @ memory)
    if not ratio > special.fdtri(origins, origins * (len(share) - 1), 0.998):
        return 1.0, 0.0
    # (tr C)² / tr C² counts the large eigenvalues of the groups' covariance. Noise adds to tr C².
    purity = np.sum((own.T @ own) ** 2) / np.vdot(own, own) ** 2
    return float(ratio), float(1 / max(purity - (1 - purity) / origins, 1 / len(share)))
