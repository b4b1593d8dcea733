"""A Markov chain of single-particle moves: the state that the Metropolis kernels act on."""

import numpy as np

from corrlab.kernels import metropolis, partners
from corrlab.kernels.fixed_point import STEPS, to_steps
from corrlab.kernels.pair_table import tabulate
from corrlab.model.checks import Array
from corrlab.model.potentials import HardSphere, LennardJones, Potential
from corrlab.model.walls import walls

TARGET_ACCEPTANCE = 0.35


def kernel_model(potential: Potential, edges: Array) -> tuple[Array, Array]:
    """A potential in a rectangular box, as the parameters and table of `kernels.partners`."""
    model, table = np.zeros(9), np.zeros((1, 4))
    model[[partners.CORE, partners.CUTOFF, partners.SHIFT]] = (
        potential.core,
        potential.cutoff,
        potential.shift,
    )
    model[partners.STEP_X :][: len(edges)] = edges / STEPS
    if isinstance(potential, HardSphere):
        model[partners.KIND] = partners.HARD
    elif isinstance(potential, LennardJones):
        model[partners.KIND] = partners.LENNARD_JONES
        model[[partners.EPSILON, partners.SIGMA]] = potential.epsilon, potential.sigma
    else:
        model[partners.KIND] = partners.TABLE
        table = tabulate(potential, potential.core, potential.cutoff)
    return model, table


class Chain:
    """Particles in a rectangular box with the given edges, starting from fractional coordinates."""

    def __init__(
        self,
        potential: Potential,
        fractions: Array,
        edges: Array,
        temperature: float,
        rng: np.random.Generator,
    ) -> None:
        self.points = to_steps(fractions)
        self._edges, self._rng = edges, rng
        self._model, self._table = kernel_model(potential, edges)
        n, dim = fractions.shape
        density = n / edges.prod()
        self._walls = np.array(walls(potential, density, temperature, dim, edges.min() / 2)).reshape(-1, 3)
        self._reach = float(np.max(self._walls[:, 0] + self._walls[:, 1], initial=potential.cutoff))
        self._cells, searched = self._grid(n)
        self.step = 0.1 * density ** (-1 / dim)
        cost = n * (100 + searched * (1 if len(self._table) == 1 else 10))
        self.sweeps_per_piece = max(1, int(2e8 / cost))

    def advance(self, sweeps: int, temperature: float, frames: Array | None = None) -> float:
        """Make `sweeps` sweeps (before each of `frames`, if given) and return the share of moves accepted."""
        if frames is None:
            frames = np.empty((1, *self.points.shape), dtype=np.int32)
        reach = np.zeros(3)
        reach[: len(self._edges)] = self.step / self._edges * STEPS
        system = (self.points, self._model, self._table, self._cells)
        accepted = metropolis.sweep(*system, reach, temperature, self._rng, sweeps, frames)
        return accepted / (sweeps * len(frames) * self.points.shape[1])

    def tune(self, acceptance: float) -> None:
        """Nudge the step towards the target acceptance. This breaks detailed balance: equilibration only."""
        self.step = min(self.step * float(np.exp(acceptance - TARGET_ACCEPTANCE)), self._edges.min() / 2)

    def measure(self, frames: Array) -> Array:
        """The energy and the virial of each frame, impulses included, shape (frames, 2)."""
        sums = np.zeros((len(frames), 2))
        metropolis.measure(frames, self._model, self._table, self._cells, self._walls, self._reach, sums)
        return sums

    def _grid(self, n: int) -> tuple[Array, float]:
        """The cells along each axis, and the cost of a move in units of one vectorised pair."""
        dim = len(self._edges)
        size = max(self._reach, (self._edges.prod() / n) ** (1 / dim))
        cells = np.ones(3, dtype=np.int64)
        cells[:dim] = np.maximum(self._edges // size, 1)
        # Following the chains of the cells costs about eight times more per partner than a plain sweep.
        cost = 8 * (n * np.minimum(3 / cells, 1).prod() + 3 * 3**dim)
        return (cells, cost) if cost < n else (np.ones(3, dtype=np.int64), n)
