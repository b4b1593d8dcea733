"""A measured g(r), and what can be read from it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.estimate import ratio_of_sums


@dataclass(frozen=True, eq=False, repr=False)
class RDF:
    """g and its standard error (NaN from one frame) at the bin centres r.

    density: the mean number density of the partners, the second group of a pair.
    """

    r: Array
    edges: Array
    g: Array
    error: Array
    density: float
    norm: str
    dim: int
    frames: int
    _counts: Array  # ordered pairs in each block of frames: below the first edge, then in each bin
    _centres: Array  # frames × centres in each block
    _all_pairs: bool

    def __repr__(self) -> str:
        return (
            f"<g(r): {len(self.r)} bins from {self.edges[0]:.4g} to {self.edges[-1]:.4g}, "
            f"{self.frames} frame{'s' * (self.frames != 1)}, norm={self.norm!r}, "
            f"highest {self.g.max():.3g} at r = {self.r[self.g.argmax()]:.4g}>"
        )

    @property
    def counts(self) -> Array:
        """The ordered pairs in each bin, summed over frames. Within one group each pair counts twice."""
        return self._counts[:, 1:].sum(axis=0)

    def coordination(self, r: ArrayLike) -> Any:
        """N(r), the mean number of partners within r of a centre: a number, or an array like r.

        It comes from the counts, so it does not depend on the norm, and is exact at a bin edge.
        """
        return self._running(r)[0]

    def coordination_error(self, r: ArrayLike) -> Any:
        """The standard error of `coordination(r)`."""
        return self._running(r)[1]

    def first_minimum(self) -> float:
        """The distance of the first minimum after the first peak. Wiggles within the noise do not count."""
        total = np.maximum(self.counts, 1)
        shells = np.diff(self.edges**self.dim)
        per_pair = (self.g * shells).sum() / total.sum() / shells
        noise = np.fmax(self.error, per_pair * np.sqrt(2 * total))
        low, high = self.g - 2.5 * noise, self.g + 2.5 * noise
        # A peak has passed once g lies clearly below an earlier value; a minimum likewise.
        falling = np.flatnonzero(high < np.maximum.accumulate(low))
        start = falling[0] if len(falling) else len(high)
        rising = np.flatnonzero(low[start:] > np.minimum.accumulate(high[start:]))
        if len(rising) == 0:
            raise ValueError(
                "g(r) has no minimum that stands out from the noise. A gas has none; for a liquid, "
                "use more frames, wider bins or a longer r_max."
            )
        trough = np.arange(self.g[:start].argmax(), start + rising[0])
        trough = trough[trough >= low[:start].argmax()]
        lowest = trough[self.g[trough].argmin()]
        if self.g[lowest] == 0:
            return float(self.r[trough[self.g[trough] == 0]].mean())
        floor = trough[self.g[trough] <= high[lowest]]
        return float((self.r[floor].min() + self.r[floor].max()) / 2)

    def _running(self, r: ArrayLike) -> tuple[Any, Any]:
        radius = checks.finite_array("r", r)
        first = self.edges[0] if self._counts[:, 0].any() else 0.0
        if (radius < first).any() or (radius > self.edges[-1] * (1 + 1e-12)).any():
            raise ValueError(
                f"N(r) is known from r = {first:g} to {self.edges[-1]:g}. Stay within that range."
            )
        # Within a bin the partners are spread evenly in volume.
        place = np.interp(radius.ravel() ** self.dim, self.edges**self.dim, np.arange(len(self.edges)))
        below = np.minimum(place.astype(int), len(self.r) - 1)
        within = self._counts.cumsum(axis=1)[:, below] + (place - below) * self._counts[:, below + 1]
        value, error = ratio_of_sums(within, self._centres[:, None])
        return value.reshape(radius.shape)[()], error.reshape(radius.shape)[()]


def require_rdf(value: Any) -> RDF:
    """The argument if it came from `rdf`; otherwise an error that says so."""
    if not isinstance(value, RDF):
        raise ValueError(f"g must be the result of rdf(trajectory), not a {type(value).__name__}.")
    return value
