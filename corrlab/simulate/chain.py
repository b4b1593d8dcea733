"""A Markov chain of single-particle moves: the state that the Metropolis kernels act on."""

import numpy as np

from corrlab.kernels import metropolis, partners
from corrlab.kernels.cell_blocks import Grid, empty_grid
from corrlab.kernels.fixed_point import STEPS, to_steps
from corrlab.kernels.pair_table import INTERVALS, tabulate
from corrlab.model.checks import Array
from corrlab.model.estimate import standard_error
from corrlab.model.potentials import HardSphere, LennardJones, Potential
from corrlab.model.walls import walls
from corrlab.simulate.suitability import fence, fine_table

TARGET_ACCEPTANCE = 0.35
PER_CELL = 5
"""With fewer particles in a cell, its block would be mostly empty."""
SEARCH = {2: 300, 3: 500}
"""The fixed cost of searching the cells, in pairs of a plain pass, by dimension."""
SUMS = 2 + 2 * metropolis.WINDOWS
"""The energy, the smooth virial, and the impulses of up to two walls."""


def kernel_model(
    potential: Potential, edges: Array, temperature: float = 1, closest: float = 0
) -> tuple[Array, Array]:
    """A potential in a rectangular box, as the parameters and table of `kernels.partners`.

    Distances below `closest` are forbidden.
    """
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
        table = fine_table(lambda size: _table(potential, closest, size), INTERVALS, temperature)
    return model, table


def _table(potential: Potential, closest: float, intervals: int) -> tuple[Array, Array, Array]:
    def u(r: Array) -> Array:
        return np.where(r < closest, 1e30, potential(np.maximum(r, closest)))

    table = tabulate(u, potential.core, potential.cutoff, intervals)
    middles = np.linspace(potential.core, potential.cutoff, 2 * intervals + 1)[1::2]
    return table, table @ [1 / 8, 1 / 4, 1 / 2, 1], u(middles)


def total_virial(sums: Array) -> Array:
    """The virial of each frame, from the rows that `metropolis.measure` fills.

    A wide window beside a wall has the least noise, but cannot follow a sharp peak of g(r). If the narrower
    ones contradict the widest, the widest that they agree with is found, and the next one taken.
    """
    virial = sums[:, 1].copy()
    for windows in np.hsplit(sums[:, 2:], 2):
        chosen = 0
        while len(sums) >= 20 and chosen < metropolis.WINDOWS - 2 and _contradicted(windows[:, chosen:]):
            chosen += 1
        virial += windows[:, chosen + (chosen > 0)]
    return virial


def _contradicted(windows: Array) -> bool:
    gaps = windows[:, 1:] - windows[:, :1]
    # A narrow window tells if it holds pairs often, or stays empty beside a wide one that never is.
    telling = (np.count_nonzero(windows[:, 1:], axis=0) >= 20) | windows[:, 0].all()
    return bool((telling & (np.abs(gaps.mean(axis=0)) > 3.5 * standard_error(gaps))).any())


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
        n, dim = fractions.shape
        density = n / edges.prod()
        self.closest = fence(potential, temperature, density, dim)
        self._model, self._table = kernel_model(potential, edges, temperature, self.closest)
        self._walls = np.array(walls(potential, density, temperature, dim, edges.min() / 2)).reshape(-1, 3)
        self._reach = float(np.max(self._walls[:, 0] + self._walls[:, 1], initial=potential.cutoff))
        self._search, searched = self._grid(n)
        self.step = 0.1 * density ** (-1 / dim)
        cost = n * (100 + searched * (1 if len(self._table) == 1 else 10))
        self.sweeps_per_piece = max(1, int(2e8 / cost))

    def advance(self, sweeps: int, temperature: float, frames: Array | None = None) -> float:
        """Make `sweeps` sweeps (before each of `frames`, if given) and return the share of moves accepted."""
        if frames is None:
            frames = np.empty((1, *self.points.shape), dtype=np.int32)
        reach = np.zeros(3)
        reach[: len(self._edges)] = self.step / self._edges * STEPS
        system = (self.points, self._model, self._table, self._search)
        accepted = metropolis.sweep(*system, reach, float(temperature), self._rng, sweeps, frames)
        return accepted / (sweeps * len(frames) * self.points.shape[1])

    def tune(self, acceptance: float) -> None:
        """Nudge the step towards the target acceptance. This breaks detailed balance: equilibration only."""
        self.step = min(self.step * float(np.exp(acceptance - TARGET_ACCEPTANCE)), self._edges.min() / 2)

    def measure(self, frames: Array) -> Array:
        """A row for each frame: the energy, and then the parts that `total_virial` adds up."""
        sums = np.zeros((len(frames), SUMS))
        metropolis.measure(frames, self._model, self._table, self._search, self._walls, self._reach, sums)
        return sums

    def _grid(self, n: int) -> tuple[Grid | None, float]:
        """The cells, if they pay, and the cost of a move in units of one vectorised pair."""
        dim = len(self._edges)
        density = n / self._edges.prod()
        size = max(1.0001 * self._reach, (PER_CELL / density) ** (1 / dim))
        cells = np.ones(3, dtype=np.int64)
        cells[:dim] = np.maximum(self._edges // size, 1)
        searched = density * np.minimum(self._edges / cells[:dim] + 2 * self._reach, self._edges).prod()
        cost = SEARCH[dim] + 0.2 * searched
        if cost >= n:
            return None, n
        return empty_grid(cells, self._model[partners.STEP_X :], n), cost
