"""The curves of what was sampled or read: runs, frames, recorded series, estimates, tables and arrays."""

import itertools
from collections.abc import Iterator

import numpy as np

from corrlab.analysis.diffusion import Diffusion
from corrlab.analysis.order import NematicOrder, PolarOrder
from corrlab.datasets.aqueous import Aqueous
from corrlab.datasets.friction import FluidStates
from corrlab.datasets.lennard_jones import LennardJonesTransport
from corrlab.datasets.time_series import FlexibleWater, MoltenSalt
from corrlab.io.table import Table
from corrlab.model.checks import Array
from corrlab.model.estimate import Estimate
from corrlab.model.run import Run
from corrlab.model.trajectory import Trajectory
from corrlab.simulate.dynamics import Dynamics
from corrlab.simulate.grand_canonical import GrandCanonicalRun
from corrlab.simulate.quench import Quench
from corrlab.simulate.rotors import RotorRun
from corrlab.ui.plot import Plot
from corrlab.ui.results.curves import (
    MOST_CURVES,
    MOST_POINTS,
    Axes,
    Curve,
    Parts,
    Picture,
    literal,
    parts,
    real_parts,
)

UNNAMED = Axes("x", "value")
SERIES = {"energy": "potential energy per particle", "pressure": "pressure", "temperature": "temperature"}


@parts.register
def estimate(value: Estimate | float | int | np.floating | np.integer) -> Parts:
    """An axis without a name stands the estimates side by side."""
    mean, error = (value.value, value.error) if isinstance(value, Estimate) else (value, None)
    axes = Axes("", "D" if isinstance(value, Diffusion) else "value")
    yield Curve(axes, [0], [float(mean)], error, f"{value:g}" if error is None else repr(value))


@parts.register
def run(result: Run | RotorRun) -> Parts:
    series = result.series
    for key, name in SERIES.items():
        if key in series:
            x = series.get("time", np.arange(len(series[key])))
            yield Curve(Axes("time" if "time" in series else "frame", name), x, series[key])
    yield "The samples behind the run's averages."


@parts.register
def open_run(result: GrandCanonicalRun) -> Parts:
    counts, sweeps = np.unique(result.numbers, return_counts=True)
    yield Curve(Axes("sweep", "N"), 1 + np.arange(len(result.numbers)), result.numbers)
    yield Curve(Axes("N", "share of the sweeps", level=0), counts, sweeps / sweeps.sum(), points=True)
    yield "The number of particles in the open box, and its distribution."


@parts.register
def quench(result: Quench) -> Parts:
    temperature, energy = result.series["temperature"], result.series["energy"]
    yield Curve(Axes("temperature", SERIES["energy"]), temperature, energy, points=True)
    yield "The energy during cooling."
    yield from frame(result.trajectory)


@parts.register
def order(result: PolarOrder | NematicOrder) -> Parts:
    name = "polar order" if isinstance(result, PolarOrder) else "nematic order"
    yield Curve(Axes("frame", name), np.arange(len(result.series)), result.series)
    yield f"The mean {name} is {result.order!r}."


@parts.register
def frame(trajectory: Trajectory, unit: str = "") -> Parts:
    last = trajectory[-1:].wrapped()
    kept = np.sort(np.argsort(last.positions[0, :, -1])[:MOST_POINTS])
    x, y = last.positions[0, kept, :2].T
    species = np.full(len(kept), "") if last.species is None else last.species[kept]
    if len(set(species)) > MOST_CURVES:
        species = np.full(len(kept), "")
    corners = np.array(list(itertools.product((0, 1), repeat=last.dim)))
    edges = np.array([(a, b) for a in corners for b in corners if (b >= a).all() and (b - a).sum() == 1])

    def paint(plot: Plot) -> None:
        if last.periodic:
            plot.segments(*np.swapaxes(edges @ last.box[0, :, :2], 0, 1), color="grey", width=1)
        for name in np.unique(species):
            own = species == name
            plot.points(x[own], y[own], literal(name), size=float(np.clip(130 / len(x) ** 0.5, 3, 9)))

    yield Picture(Axes(f"x{unit}", f"y{unit}", equal=True), paint)
    yield "The last frame, seen along z." if last.dim == 3 else "The last frame."
    if len(kept) < last.n:
        yield f"Of its {last.n:,} particles, the {len(kept):,} of lowest {'xyz'[last.dim - 1]} are drawn."


@parts.register
def dynamics(simulation: Dynamics) -> Parts:
    yield from frame(simulation.snapshot())


@parts.register
def aqueous(data: Aqueous) -> Parts:
    yield f"{data.name}."
    yield from frame(data.trajectory, " / Å")


@parts.register
def flexible_water(data: FlexibleWater) -> Parts:
    yield from _components(Axes("t / ps", "dipole / (e Å)"), data.dt, data.dipole)
    yield f"{data.name}: the dipole of the box."


@parts.register
def molten_salt(data: MoltenSalt) -> Parts:
    yield from _components(Axes("t / ps", "current / (e Å/ps)"), data.dt, data.current)
    yield f"{data.name}: the electric current of the box."


@parts.register
def fluxes(data: LennardJonesTransport) -> Parts:
    t = data.dt * np.arange(len(data.stress))
    yield Curve(Axes("t / τ", "P<sub>xy</sub> / (ε/σ³)"), t, data.stress[:, 0, 1])
    yield Curve(Axes("t / τ", "j<sub>x</sub> / (ε/σ²τ)"), t, data.heat_flux[:, 0])
    yield f"{data.name}: one component each of the pressure tensor and the heat flux."


@parts.register
def fluid_states(data: FluidStates) -> Parts:
    for name, estimates in (("D / (σ²/τ)", data.diffusion), ("η / (ετ/σ³)", data.viscosity)):
        for density, temperature, found in zip(data.density, data.temperature, estimates, strict=True):
            state = f"ρ = {density:g}, T = {temperature:.2f}"
            yield Curve(Axes("ρσ³", name), [density], [found.value], found.error, state)
    yield f"{data.name}: the self-diffusion coefficient and the viscosity."


@parts.register
def table(read: Table) -> Parts:
    """A column that is headed "NAME error", as in the package's own files, is the error of NAME."""
    names, columns = [literal(name) for name in read.names], read.columns.T
    errors = {
        k: names.index(f"{name} error") for k, name in enumerate(names) if k and f"{name} error" in names
    }
    drawn = [k for k in range(1, len(names)) if k not in errors.values()]
    steps = np.diff(read.x[np.isfinite(read.x)])
    scattered = not ((steps > 0).all() or (steps < 0).all())
    for k in drawn[: 2 * MOST_CURVES]:
        y, name = (names[k], "") if len(drawn) <= 3 else ("value", names[k])
        error = np.abs(columns[errors[k]]) if k in errors else None
        yield Curve(Axes(names[0], y), read.x, columns[k], error, name, scattered, spread="the table's error")
    if len(drawn) > 2 * MOST_CURVES:
        yield f"Of the {len(drawn)} columns of values, the first {2 * MOST_CURVES} are drawn."


@parts.register
def array(values: np.ndarray, against: Array | None = None) -> Parts:
    if against is not None:
        if values.shape != against.shape or values.ndim != 1:
            raise ValueError(
                f"An array of shape {values.shape} cannot be drawn against one of shape {against.shape}. "
                "Both must be flat, and of one length."
            )
        yield from real_parts(Curve(UNNAMED, against, values))
    elif values.ndim < 2:
        yield from real_parts(Curve(Axes("index", "value"), np.arange(values.size), values))
    else:
        yield from _distribution(values)


def _distribution(values: Array) -> Parts:
    name, flat = ("modulus", np.abs(values)) if np.iscomplexobj(values) else ("value", values.astype(float))
    flat = flat[np.isfinite(flat)]
    low, high = (flat.min(), flat.max()) if flat.size else (0, 1)
    if high - low <= 1e-9 * abs(high):  # as in a perfect crystal, where the bins would have no width
        margin = abs(high) / 10 or 0.1
        low, high = low - margin, high + margin
    counts, edges = np.histogram(flat, bins=41, range=(low, high))
    density = counts / np.diff(edges) / (flat.size or np.nan)
    yield Curve(Axes(name, "probability density"), np.repeat(edges, 2), np.r_[0, np.repeat(density, 2), 0])
    yield "The distribution of the array's finite entries."


def _components(axes: Axes, dt: float, vectors: Array) -> Iterator[Curve]:
    for name, values in zip("xyz", vectors.T, strict=True):
        yield Curve(axes, dt * np.arange(len(values)), values, name=name)
