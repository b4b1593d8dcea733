"""Monte Carlo at constant μ, V and T."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from corrlab.kernels import exchange, metropolis
from corrlab.kernels.fixed_point import STEPS, to_fractions, to_steps
from corrlab.model import checks
from corrlab.model.caller import warn
from corrlab.model.checks import Array
from corrlab.model.estimate import Estimate, average, ratio_of_sums
from corrlab.model.potentials import Potential, require_potential
from corrlab.model.progress import pieces
from corrlab.model.trajectory import Trajectory
from corrlab.model.walls import walls
from corrlab.simulate.chain import SUMS, TARGET_ACCEPTANCE, kernel_model, total_virial
from corrlab.simulate.diagnostics import drift_doubts, variance_error, widened
from corrlab.simulate.start import from_lattice, require_room
from corrlab.simulate.suitability import fence, tail_doubts

MAX_PARTICLES = 20_000
"""Every move visits every particle, and N forgets its past slowly in a large box: keep it small."""


@dataclass(frozen=True, eq=False)
class GrandCanonicalRun:
    """Averages over an open system.

    s0: (⟨N²⟩ − ⟨N⟩²)/⟨N⟩, which is S(0) = ρkTκ_T. energy: ⟨U⟩/⟨N⟩.
    acceptance: the share of insertions and removals accepted. numbers: N after each sweep.
    series: the "n", "box_energy" (U, not U/N) and "pressure" of up to 500 evenly spaced samples.
    snapshot: the last configuration, or None if the box was empty. A Trajectory cannot hold a changing N.
    """

    density: Estimate
    s0: Estimate
    energy: Estimate
    pressure: Estimate
    acceptance: float
    snapshot: Trajectory | None = field(repr=False)
    numbers: Array = field(repr=False)
    series: Mapping[str, Array] = field(repr=False)


def grand_canonical(
    potential: Potential,
    *,
    activity: float,
    volume: float,
    temperature: float = 1,
    sweeps: int,
    dim: int = 3,
    seed: Any = None,
    equilibration: int | None = None,
    start_density: float | None = None,
) -> GrandCanonicalRun:
    """Equilibrate, then sample a cube that exchanges particles with a reservoir.

    activity: z = exp(βμ)/Λ^d, the density that an ideal gas would have at this chemical potential.
    sweeps: each is about ⟨N⟩ attempts, chosen at random among moves, insertions and removals.
    equilibration: sweeps before measuring, by default 2000 or a tenth of `sweeps` if that is more.
    start_density: the box starts empty unless this is given. Give it for a liquid below its critical
        temperature, which the vapour would take very long to find.
    """
    potential, temperature = require_potential(potential), checks.positive("temperature", temperature)
    activity, volume = checks.positive("activity", activity), checks.positive("volume", volume)
    sweeps, dim = checks.whole("sweeps", sweeps), checks.dimension(dim)
    settle = (
        max(2000, sweeps // 10) if equilibration is None else checks.whole("equilibration", equilibration, 0)
    )
    checks.fits_in_memory("This run", 40.0 * sweeps, "Use fewer sweeps.")
    system = _OpenBox(potential, activity, volume, temperature, dim, checks.generator(seed))
    if start_density is not None:
        system.fill(checks.positive("start_density", start_density))

    numbers, tally, series = system.sample(settle, sweeps)
    density, pressure = average(numbers) / volume, average(series["pressure"])

    tried, accepted = tally[exchange.INSERT :].sum(axis=0)
    doubts = tail_doubts(potential, temperature)
    if accepted < 20 * max(numbers.var(), 5):
        doubts.append(
            f"Only {accepted:,} insertions and removals were accepted, too few to trust the averages or "
            "their errors. Use more sweeps, or a state that is neither very dense nor nearly empty."
        )
    cure = "Use a longer equilibration, or a start_density near the final one."
    doubts += drift_doubts("number of particles", numbers, np.sqrt(numbers.mean()), cure)
    if pressure.value < -4 * pressure.error:
        doubts.append(
            f"The pressure is negative, {pressure}, so this dense phase is only metastable: at this activity "
            "the vapour is the stable one. Leave out start_density, or raise the activity."
        )
    warn(*doubts)
    s0 = _ratio((numbers - numbers.mean()) ** 2, numbers)
    return GrandCanonicalRun(
        density=density,
        s0=widened(s0, variance_error(numbers, density * volume) / max(numbers.mean(), 1e-300)),
        energy=_ratio(series["box_energy"], series["n"]),
        pressure=pressure,
        acceptance=float(accepted / max(tried, 1)),
        snapshot=system.snapshot(),
        numbers=numbers,
        series=series,
    )


def _ratio(top: Array, bottom: Array) -> Estimate:
    ratio = Estimate(*map(float, ratio_of_sums(top, bottom)))
    if not bottom.any():
        return ratio
    return widened(ratio, average(top - ratio.value * bottom).error / bottom.mean())


class _OpenBox:
    """The state of the Markov chain: the first n columns of `points`."""

    def __init__(
        self,
        potential: Potential,
        activity: float,
        volume: float,
        temperature: float,
        dim: int,
        rng: np.random.Generator,
    ) -> None:
        self.potential, self.volume, self.temperature = potential, volume, temperature
        self.dim, self.rng, self.edge = dim, rng, volume ** (1 / dim)
        require_room(potential, np.full(dim, self.edge))
        self._require_few(volume * min(activity, (potential.core or 0.4 * potential.cutoff) ** -dim))
        self.log_ideal = float(np.log(activity) + np.log(volume))
        closest = fence(potential, temperature, 1 / volume, dim)
        self.model, self.table = kernel_model(potential, np.full(dim, self.edge), temperature, closest)
        self.tail_energy = potential.tail_energy(1.0, dim) / volume
        self.tail_pressure = potential.tail_pressure(1.0, dim) / volume**2
        self.points, self.n = np.zeros((3, MAX_PARTICLES), dtype=np.int32), 0
        self.step, self.attempts = 0.1 * potential.cutoff, 20

    def fill(self, density: float) -> None:
        self._require_few(density * self.volume)
        self.n = max(1, round(density * self.volume))
        fractions, _ = from_lattice(self.potential, self.n, self.n / self.volume, self.dim, self.rng)
        self.points[:, : self.n], self.attempts = to_steps(fractions), max(20, self.n)

    def sample(self, settle: int, sweeps: int) -> tuple[Array, Array, dict[str, Array]]:
        """Equilibrate, then return N after each sweep, the tally of `advance`, and the `series`."""
        for start, stop in pieces(settle, 20, "Equilibrating"):
            self.tune(self.advance(np.empty(stop - start, dtype=np.int64)))
        numbers, tally = np.empty(sweeps, dtype=np.int64), np.zeros((3, 2), dtype=np.int64)
        samples = []
        for start, stop in pieces(sweeps, -(-sweeps // 500), "Sampling"):
            tally += self.advance(numbers[start:stop])
            samples.append(self.measure())
        return numbers, tally, self.series(np.array(samples))

    def advance(self, numbers: Array) -> Array:
        """Fill `numbers`, one for each sweep, and return the attempts and successes of each kind of move."""
        reach = np.where(np.arange(3) < self.dim, self.step / self.edge * STEPS, 0.0)
        fixed = self.model, self.table, reach, self.temperature, self.log_ideal, self.tail_energy, self.rng
        tally, size = np.zeros((3, 2), dtype=np.int64), 1 + 10**8 // (self.attempts * (self.n + 100))
        for start in range(0, len(numbers), size):  # short calls can be interrupted
            self.n = exchange.sweep(self.points, self.n, *fixed, self.attempts, numbers[start:][:size], tally)
            self._require_few(self.n)
        return tally

    def tune(self, tally: Array) -> None:
        """Adjust the step and the length of a sweep. Both must stay fixed while measuring."""
        tried, accepted = tally[exchange.MOVE]
        self.step = min(
            self.step * float(np.exp(accepted / max(tried, 1) - TARGET_ACCEPTANCE)), self.edge / 2
        )
        self.attempts = max(20, self.n)

    def measure(self) -> Array:
        """N, and then the sums of `metropolis.measure`."""
        n, sums = self.n, np.zeros((1, SUMS))
        if n > 1:
            jumps = walls(self.potential, n / self.volume, self.temperature, self.dim, self.edge / 2)
            reach = float(max([self.potential.cutoff, *(wall.position + wall.width for wall in jumps)]))
            frame = self.points[None, :, :n].copy()
            metropolis.measure(frame, self.model, self.table, None, np.reshape(jumps, (-1, 3)), reach, sums)
        return np.append(n, sums)

    def series(self, samples: Array) -> dict[str, Array]:
        """N, the total energy and the pressure, from rows of `measure`."""
        n, sums = samples[:, 0], samples[:, 1:]
        pressure = (n * self.temperature + total_virial(sums) / self.dim) / self.volume
        return {
            "n": n,
            "box_energy": sums[:, 0] + self.tail_energy * n**2,
            "pressure": pressure + self.tail_pressure * n**2,
        }

    def snapshot(self) -> Trajectory | None:
        if not self.n:
            return None
        return Trajectory(to_fractions(self.points[:, : self.n].copy(), self.dim) * self.edge, self.edge)

    def _require_few(self, n: float) -> None:
        if n >= MAX_PARTICLES:
            raise ValueError(
                f"The box would hold {MAX_PARTICLES:,} particles or more. Lower the volume or the activity, "
                "and check that the potential repels at short range."
            )
