"""The distances of pairs, in the narrow slots into which `rdf` divides its bins, and sums over them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy  # which imports a subpackage only when it is used

from corrlab.model.checks import Array

TERMS = 4
"""The density of pairs at a wall comes from a cubic, so it takes this many slots."""


@dataclass(frozen=True, eq=False)
class PairDistances:
    """counts: the ordered pairs between successive edges, shape (blocks of frames, slots).

    weight: what one pair adds to the counts, on average.
    """

    edges: Array
    counts: Array
    weight: float = 1

    def outside_core(self, core: float) -> "PairDistances":
        """The same pairs, with the first slot starting at the core, and holding any pairs inside it."""
        # A sliver of a slot would only add noise, so it joins the next.
        starts = np.flatnonzero(self.edges[:-1] > core + 0.3 * np.diff(self.edges))
        joined = self._joined(np.union1d([0], starts))
        return replace(joined, edges=np.append(core, joined.edges[1:]))

    def coarser(self, offset: int) -> "PairDistances":
        """The slots joined in twos, from slot `offset` on."""
        return self._joined(np.union1d([0], np.arange(offset, self.counts.shape[1], 2)))

    def width_at(self, r: float) -> float:
        """The width of the slot that holds r."""
        return float(np.diff(self.edges)[np.searchsorted(self.edges[1:-1], r, side="right")])

    def closest(self) -> float:
        """No pair is closer than this, and one is within a slot of it. Infinite if there are no pairs."""
        return float(self.edges[:-1][self.counts.any(axis=0)].min(initial=np.inf))

    def within(self, r: Array) -> Array:
        """The pairs closer than each r, shape (blocks, len(r)), spread evenly within a slot."""
        place = np.interp(r, self.edges, np.arange(len(self.edges)))
        slot = np.minimum(place.astype(int), self.counts.shape[1] - 1)
        return (
            self.counts.cumsum(axis=1, dtype=np.float64)[:, slot] - (slot + 1 - place) * self.counts[:, slot]
        )

    def sum_of(self, f: Callable[[Array], Array], cutoff: float) -> Array:
        """Σ f(r) over the pairs within the cutoff, for each block.

        This is ∫ f(r) n(r) dr, where n is the slope of a spline through the running count. Unlike f at the
        middle of each slot, that stays accurate where f and n are both steep.
        """
        closest = self.closest()
        if closest >= cutoff:
            return np.zeros(len(self.counts))
        inside = self._ending_at(cutoff)
        first = np.searchsorted(inside.edges, closest, side="right") - 1
        edges, running = (
            inside.edges[first:],
            np.pad(inside.counts[:, first:].cumsum(axis=1), [(0, 0), (1, 0)]),
        )
        r, dr = (x.ravel() for x in _quadrature(edges, 3))
        return scipy.interpolate.CubicSpline(edges, running, axis=1)(r, 1) @ (f(r) * dr)

    def density_at(
        self, position: float, width: float, shape: Callable[[Array], Array], room: float
    ) -> Array:
        """The pairs per unit distance at a position, for each block, from one side of it.

        A cubic times shape(r), which is 1 at the position, is fitted to the slots between there and
        position + width, or to the nearest four. Slots further than `room` are left out, at the cost of a
        lower degree.
        """
        x, counts = (self.edges - position) / width, self.counts
        if width < 0:
            x, counts = x[::-1], counts[:, ::-1]
        first = int(np.searchsorted(x, -1e-9))
        wanted, allowed = np.searchsorted(x, np.array([1, room / abs(width)]) + 1e-9) - 1
        last = max(min(max(wanted, first + TERMS), allowed), first + 1)
        x, counts = x[first : last + 1], counts[:, first:last]
        if len(x) < 2:
            return np.zeros(len(counts))
        t, dt = _quadrature(x, 8)
        powers = (t[..., None] / x[-1]) ** np.arange(min(TERMS, len(x) - 1))
        design = np.einsum("sn,snp->sp", shape(position + width * t) * dt * abs(width), powers)
        weight = 1 / np.sqrt(design[:, 0] + 1e-300)
        return counts @ (np.linalg.pinv(design * weight[:, None])[0] * weight)

    def _joined(self, starts: Array) -> "PairDistances":
        counts = np.add.reduceat(self.counts, starts, axis=1, dtype=np.float64)
        return replace(self, edges=np.append(self.edges[starts], self.edges[-1]), counts=counts)

    def _ending_at(self, cutoff: float) -> "PairDistances":
        """The pairs below the cutoff. The slot that it cuts is shared as the slots on either side suggest.

        g jumps where the potential does, so the share may be far from that of the width.
        """
        cut = int(np.searchsorted(self.edges[1:-1], cutoff))
        part = min((cutoff - self.edges[cut]) / self.width_at(self.edges[cut]), 1)
        density = self.counts[:, : cut + 2].sum(axis=0, dtype=float) / np.diff(self.edges[: cut + 3])
        below, above = part * density[max(cut - 1, 0)], (1 - part) * density[-1]
        counts = self.counts[:, : cut + 1].astype(float)
        counts[:, cut] *= below / (below + above) if below + above else part
        ended = replace(self, edges=np.append(self.edges[: cut + 1], cutoff), counts=counts)
        return ended._joined(np.arange(cut)) if cut and part < 0.5 else ended


def _quadrature(edges: Array, order: int) -> tuple[Array, Array]:
    """Gauss–Legendre points and weights in each interval, shape (intervals, order)."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half * (1 + nodes), half * weights
