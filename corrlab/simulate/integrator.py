"""The arrays behind a dynamics run: it sizes them, and drives the kernels on one thread or several."""

from collections.abc import Callable
from typing import Any

import numpy as np

from corrlab.kernels import verlet
from corrlab.kernels.forces import pair_forces
from corrlab.kernels.lanes import WIDTH
from corrlab.kernels.threads import in_parallel, thread_count
from corrlab.kernels.verlet_list import SLICES, Lists, fill_rows, is_stale, move_sites, sort_sites
from corrlab.model import checks
from corrlab.model.box import ball_volume
from corrlab.model.checks import Array
from corrlab.simulate.force_field import ForceField

PARTICLES_PER_THREAD = 3000
"""With fewer, of 80 neighbours each as in a liquid, handing out a step's work costs more than it saves."""


class Integrator:
    """Positions, velocities, forces and neighbour lists, kept consistent with each other."""

    def __init__(self, forces: ForceField, positions: Array, edges: Array) -> None:
        n, dim = positions.shape
        self.forces, self.n, self.dim = forces, n, dim
        cutoff = float(forces.cutoffs.max())
        spacing = float(edges.prod() / n) ** (1 / dim)
        # A gas has few neighbours and long free paths, so a thick skin pays.
        self.skin = float(np.clip(0.4 * spacing, 0.05 * cutoff, cutoff))
        self.margin = cutoff + self.skin
        x, v, force = np.zeros((3, n, 3))
        box, now = np.full(3, 4 * self.margin), np.zeros(verlet.COLUMNS)
        x[:, :dim], box[:dim] = positions, edges
        tails = forces.tail_energy, forces.tail_pressure
        self.state = verlet.State(
            x, v, force, np.zeros((n, 9)), forces.mass, forces.kind, box, now, dim, *tails
        )
        self._parts = 1
        self.neighbours = float(ball_volume(self.margin, dim)) / spacing**dim
        self._allocate(n * np.prod(1 + 2 * self.margin / edges), self.neighbours)
        self.refresh(rebuild=True)

    def refresh(self, rebuild: bool = False) -> None:
        """Recompute the forces and measurements after the positions were changed from outside."""
        self._find_forces(True, rebuild)
        verlet.measure(self.state)

    def follow(self, plan: verlet.Plan) -> int:
        """Take the steps of a plan. Returns how many succeeded: fewer than planned if the run blew up."""
        steps, step = len(plan.slot), 0
        self._parts = min(thread_count(), max(1, int(self.n * self.neighbours / 80 / PARTICLES_PER_THREAD)))
        try:
            while step < steps:
                if self._parts == 1:
                    arrays = self.state, self.forces.field, self.lists
                    status, step = verlet.take_steps(*arrays, plan, self.margin, step, steps)
                    if status != verlet.NEEDS_ROOM:
                        break
                elif not verlet.begin_step(self.state, plan):
                    break
                self._find_forces(bool(plan.detailed[step]), rebuild=self._parts == 1)
                verlet.end_step(self.state, plan, step)
                step += 1
        finally:
            self._parts = 1
        return step

    def _find_forces(self, detailed: bool, rebuild: bool) -> None:
        state = self.state
        if rebuild or is_stale(self.lists, state.x, state.box, self.margin):
            self._rebuild()
        move_sites(self.lists, state.x, state.box)
        self._share(
            pair_forces, self.forces.field, self.lists, state.kind, state.force, state.shares, detailed
        )

    def _rebuild(self) -> None:
        state = self.state
        while True:
            room, width = len(self.lists.owner), self.lists.rows.shape[2]
            sites, longest = sort_sites(self.lists, state.x, state.kind, state.box, self.margin), 0
            if sites <= room:
                longest = max(self._share(fill_rows, self.lists, state.kind, self.margin))
                if longest <= width:
                    return
            self._allocate(max(sites, room / 1.2), max(longest, width / 1.2))

    def _share(self, kernel: Callable[..., Any], *arguments: Any) -> list[Any]:
        """kernel(*arguments, start, stop) over all the particles, a range to each thread."""
        ends = [self.n * part // self._parts for part in range(self._parts + 1)]
        return in_parallel(lambda part: kernel(*arguments, ends[part], ends[part + 1]), self._parts)

    def _allocate(self, sites: float, neighbours: float) -> None:
        n, dim, species = self.n, self.dim, len(self.forces.cutoffs)
        room, width = int(1.2 * sites) + 2 * WIDTH, int(1.2 * neighbours) + 2 * WIDTH
        size = 72.0 * room + n * (4.0 * species * width + 300)
        cure = "Use fewer particles, a lower density or a shorter cutoff."
        checks.fits_in_memory(f"The neighbour lists of {n:,} particles", size, cure)
        extent = self.state.box[:dim] + 2 * self.margin
        grid = np.ones(3, np.int64)
        grid[:dim] = np.clip(extent / max(0.9 * self.margin, (extent.prod() / room) ** (1 / dim)), 1, room)
        grid[0] *= SLICES
        points = np.zeros((room, 4))
        points[0] = 1e30
        self.lists = Lists(
            sites=points,
            columns=np.zeros((3, room)),
            owner=np.zeros(room, np.uint32),
            image=np.zeros((room, 3), np.float32),
            home=np.zeros(n, np.int64),
            first=np.zeros(species * grid.prod() + 1, np.int64),
            grid=grid,
            rows=np.zeros((n, species, width), np.uint32),
            counts=np.zeros((n, species), np.int64),
            anchor=np.zeros((n + 1, 3)),
            reach=self.forces.cutoffs + self.skin,
            skin=self.skin,
            dim=dim,
        )
