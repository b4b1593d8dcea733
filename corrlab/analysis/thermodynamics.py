"""Energy and pressure from g(r).

The integrals run over n(r) dr = ρ g(r) dV, the number of neighbours at distance r. Taking u at the
middle of each bin would bias the pressure by many error bars, because u′ and g both change steeply
across a bin. So n(r) is the slope of a spline through the running coordination number, which is exact
at every edge. Each block of frames is integrated separately, which gives the error.
"""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from corrlab.analysis.rdf_result import RDF, require_rdf
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.estimate import Estimate, ratio_of_sums
from corrlab.model.potentials import Potential, require_potential
from corrlab.model.walls import Wall, walls


def energy(g: RDF, potential: Potential) -> Estimate:
    """The potential energy per particle, U/N = (ρ/2) ∫ u(r) g(r) dV, plus the potential's tail."""
    knots, within = _running_counts(g, potential)
    total = _integrate(potential, knots, within, potential)
    return _per_particle(g, total) / 2 + potential.tail_energy(g.density, g.dim)


def pressure(g: RDF, potential: Potential, temperature: float) -> Estimate:
    """The virial pressure, P = ρT − (ρ²/2d) ∫ r u′(r) g(r) dV.

    To this come the contact term of a hard core, and the tail or the impulsive term of the cutoff,
    as the potential's truncation says.
    """
    temperature = checks.positive("temperature", temperature)
    knots, within = _running_counts(g, potential)
    virial = _integrate(lambda r: -r * potential.derivative(r), knots, within, potential)
    for wall in walls(potential, g.density, temperature, g.dim, g.edges[-1]):
        virial += wall.strength * _density_at(wall, knots, within)
    excess = _per_particle(g, virial) * g.density / (2 * g.dim)
    return excess + g.density * temperature + potential.tail_pressure(g.density, g.dim)


def _per_particle(g: RDF, totals: Array) -> Estimate:
    value, error = ratio_of_sums(totals, g._centres)
    return Estimate(float(value), float(error))


def _running_counts(g: RDF, potential: Potential) -> tuple[Array, Array]:
    """Distances from where pairs begin, and the pairs within each, shape (distances, blocks)."""
    g, potential = require_rdf(g), require_potential(potential)
    if not g._all_pairs:
        raise ValueError("Energy and pressure need all pairs. Call rdf without pair= or molecules=.")
    if g.edges[-1] < potential.cutoff * (1 - 1e-9):
        raise ValueError(
            f"g(r) ends at {g.edges[-1]:g}, short of the cutoff {potential.cutoff:g}. Raise r_max."
        )
    within = g._counts.cumsum(axis=1).T
    empty = within.sum(axis=1) == 0
    if not empty[0]:
        raise ValueError(
            f"Some pairs are closer than the first bin edge, {g.edges[0]:g}. Start the bins at 0."
        )
    if not empty[g.edges <= potential.core * (1 - 1e-6)].all():
        raise ValueError(
            f"Some pairs overlap the hard core, {potential.core:g}. Is this the right potential?"
        )

    scale = potential.core or potential.cutoff / 2.5
    start = potential.core or g.edges[empty][-1]
    widths = np.diff(g.edges)
    relevant = (g.edges[1:] > start) & (g.edges[:-1] < 1.15 * potential.cutoff)
    if widths[relevant].max(initial=0) > 0.1 * scale:
        message = f"Bins this wide bias the result. Use bins no wider than {0.05 * scale:.2g}."
        warnings.warn(message, stacklevel=3)
    # A sliver of a bin beside the core would only add noise, so it joins the next bin.
    keep = np.concatenate([[False], g.edges[1:] > start + 0.3 * widths])
    return np.append(start, g.edges[keep]), np.vstack([np.zeros(within.shape[1]), within[keep]])


def _integrate(f: Callable[[Array], Array], knots: Array, within: Array, potential: Potential) -> Array:
    """∫ f(r) n(r) dr up to the cutoff, for each block."""
    inside = int(np.searchsorted(knots, potential.cutoff * (1 - 1e-9)))
    if inside == 0 or len(knots) < 2:
        return np.zeros(within.shape[1])
    # g jumps where u does, and a spline must not reach across a jump.
    crosses = potential.step and inside > 3 and knots[inside:][:1].sum() > potential.cutoff * (1 + 1e-9)
    used = inside if crosses else inside + 1
    spline = CubicSpline(knots[:used], within[:used])
    limits = np.append(knots[:inside], potential.cutoff)
    half = np.diff(limits)[:, None] / 2
    nodes, weights = np.polynomial.legendre.leggauss(4)
    r = (limits[:-1, None] + half * (1 + nodes)).ravel()
    return (f(r) * (half * weights).ravel()) @ spline(r, 1)


def _density_at(wall: Wall, knots: Array, within: Array) -> Array:
    """The pairs per unit distance at a wall, for each block, from a cubic fitted to the bins beside it."""
    x = (knots - wall.position) / wall.width
    order = np.argsort(x)
    order = order[x[order] >= -1e-9]
    order = order[: max(5, int((x[order] <= 1 + 1e-9).sum()))]
    if len(order) < 5:
        if not within.any() or knots[0] >= wall.position > wall.position + wall.width:
            return np.zeros(within.shape[1])
        raise ValueError(
            f"The pressure needs at least four bins beside r = {wall.position:g}, where the potential jumps. "
            "Use more bins or a longer r_max."
        )
    design = np.diff(x[order, None] ** np.arange(1, 5), axis=0)
    weight = 1 / np.sqrt(np.diff(x[order]))[:, None]
    fit = np.linalg.lstsq(design * weight, np.diff(within[order], axis=0) * weight, rcond=None)[0]
    return fit[0] / wall.width
