"""Several species of Lennard-Jones particles."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.potentials import LennardJones


@dataclass(frozen=True, init=False, eq=False)
class LennardJonesMixture:
    """A Lennard-Jones potential for each pair of species, for molecular dynamics.

    composition: the amount of each species, such as {"A": 80, "B": 20}. Only the ratios matter.
    epsilon, sigma, cutoff: one number, one for each species, or a symmetric matrix, in the order of
        `composition`. Values for each species are mixed by the Lorentz-Berthelot rules: the geometric mean
        of ε, the arithmetic mean of lengths. The cutoff is a distance, by default 2.5 σ for each pair.
    masses: one number, or one for each species.
    """

    species: tuple[str, ...]
    fractions: Array
    epsilon: Array
    sigma: Array
    cutoff: Array
    masses: Array
    truncation: str

    def __init__(
        self,
        composition: Mapping[str, float],
        *,
        epsilon: ArrayLike = 1,
        sigma: ArrayLike = 1,
        cutoff: ArrayLike | None = None,
        masses: ArrayLike = 1,
        truncation: str = "shift",
    ) -> None:
        if not isinstance(composition, Mapping) or not composition:
            raise ValueError('composition must give the amount of each species, as in {"A": 80, "B": 20}.')
        amounts = np.array([checks.positive(f"The amount of {k!r}", x) for k, x in composition.items()])
        count = len(amounts)
        sizes = _matrix("sigma", sigma, count, _midway)
        weights = checks.finite_array("masses", masses)
        if weights.shape not in ((), (count,)) or (weights <= 0).any():
            raise ValueError(f"masses must be one positive number, or {count}: one for each species.")
        arrays = {
            "fractions": amounts / amounts.sum(),
            "epsilon": _matrix("epsilon", epsilon, count, lambda a, b: np.sqrt(a * b)),
            "sigma": sizes,
            "cutoff": 2.5 * sizes if cutoff is None else _matrix("cutoff", cutoff, count, _midway),
            "masses": weights * np.ones(count),
        }
        for array in arrays.values():
            array.flags.writeable = False
        vars(self).update(arrays, species=tuple(map(str, composition)), truncation=truncation)
        for a in self.species:
            for b in self.species:
                self.pair(a, b)

    def pair(self, a: str, b: str) -> LennardJones:
        """The potential between two species."""
        at = tuple(
            self.species.index(checks.one_of("species", checks.label(name), self.species)) for name in (a, b)
        )
        values = (float(matrix[at]) for matrix in (self.epsilon, self.sigma, self.cutoff))
        return LennardJones(next(values), next(values), next(values), self.truncation)

    def labels(self, n: int) -> Array:
        """The species of n particles, in order, as near to the composition as whole numbers allow."""
        ends = np.rint(np.cumsum(self.fractions) * checks.whole("n", n)).astype(int)
        counts = np.diff(ends, prepend=0)
        if not counts.all():
            raise ValueError(f"n = {n} leaves no particle of {self.species[counts.argmin()]!r}. Raise n.")
        return np.repeat(self.species, counts)


def _midway(a: Array, b: Array) -> Array:
    return (a + b) / 2


def _matrix(name: str, values: ArrayLike, count: int, mix: Callable[[Array, Array], Array]) -> Array:
    given = checks.finite_array(name, values)
    if given.shape not in ((), (count,), (count, count)) or (given <= 0).any():
        raise ValueError(f"{name} must be positive: one number, {count} numbers or a {count}×{count} matrix.")
    if given.ndim == 1:
        return mix(given[:, None], given)
    if not np.array_equal(given, given.T):
        raise ValueError(f"{name} must be symmetric: the pair A, B is the pair B, A.")
    return given * np.ones((count, count))
