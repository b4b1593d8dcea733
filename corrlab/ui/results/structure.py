"""The curves of results about structure. None knows its unit of length, so no axis names one."""

import itertools
from dataclasses import replace

import numpy as np

from corrlab.analysis.angular import AngularRDF, OrientationalCorrelation
from corrlab.analysis.hard_spheres import CarnahanStarling, PercusYevick
from corrlab.analysis.mean_force import PotentialOfMeanForce
from corrlab.analysis.mixtures import FormFactor, PartialStructureFactors
from corrlab.analysis.neighbours import Neighbours
from corrlab.analysis.rdf_result import RDF
from corrlab.analysis.scattering import DiffractionPattern, StructureFactor
from corrlab.model.mixture import LennardJonesMixture
from corrlab.model.potentials import Potential
from corrlab.ui.results.curves import Axes, Curve, Parts, Picture, literal, parts

G_OF_R, S_OF_K = Axes("r", "g(r)", level=1), Axes("k", "S(k)", level=1)
NORMS = {"ashcroft-langreth": "Ashcroft–Langreth", "faber-ziman": "Faber–Ziman"}


@parts.register
def rdf(g: RDF) -> Parts:
    yield Curve(G_OF_R, g.r, g.g, g.error)
    yield "The radial distribution function."


@parts.register
def mean_force(w: PotentialOfMeanForce) -> Parts:
    yield Curve(Axes("r", "w(r)", level=0), w.r, w.w, w.error)
    yield f"The potential of mean force, in the units in which k<sub>B</sub>T = {w.temperature:g}."
    if np.isinf(w.w).any():
        yield "Where no pair was found, w is infinite and is not drawn."


@parts.register
def angular(g: AngularRDF) -> Parts:
    edges, degrees = np.degrees(g.theta_edges), np.degrees(g.theta)
    yield Picture(Axes("r", "θ / degrees"), lambda plot: plot.heatmap(g.edges, edges, g.g.T, "g(r, θ)"))
    for k in sorted({0, len(degrees) // 2, len(degrees) - 1}):
        name = f"θ = {edges[k]:.0f}° to {edges[k + 1]:.0f}°"
        yield Curve(Axes("r", "g(r, θ)", level=1), g.r, g.g[:, k], g.error[:, k], name)
    yield "The pair distribution by distance and by the angle θ from the axis, and cuts through it."


@parts.register
def orientational(c: OrientationalCorrelation) -> Parts:
    yield Curve(Axes("r", "orientational correlation", level=0), c.r, c.values, c.error, f"degree {c.degree}")
    yield "The mean of P<sub>l</sub>(cos γ), or in 2D of cos lγ, for the degree l and the angle γ of a pair."


@parts.register
def structure_factor(s: StructureFactor) -> Parts:
    yield Curve(S_OF_K, s.k, s.s, s.error)
    yield "The structure factor."


@parts.register
def partials(s: PartialStructureFactors) -> Parts:
    axes, order = Axes("k", "S<sub>IJ</sub>(k)", NORMS[s.norm]), np.argsort(s.k)
    for pair in itertools.combinations_with_replacement(s.fractions, 2):
        yield Curve(axes, s.k[order], s.s[pair][order], s.error[pair][order], literal("–".join(pair)))
    yield "The partial structure factors."


@parts.register
def diffraction(pattern: DiffractionPattern) -> Parts:
    try:
        x, y, s = pattern.image()
        across, up = (f"k<sub>{'xyz'[k]}</sub>" for k in np.flatnonzero(pattern.vectors.any(axis=0)))
    except ValueError:  # the vectors are no rectangular grid in a plane
        order = np.argsort(pattern.k)
        yield Curve(S_OF_K, pattern.k[order], pattern.s[order], pattern.error[order], points=True)
        yield "The structure factor at each wave vector, against the vector's length."
    else:
        yield Picture(Axes(across, up, equal=True), lambda plot: plot.heatmap(x, y, s, "S(<b>k</b>)"))
        yield "The structure factor in a plane of wave vectors."


@parts.register
def form_factor(f: FormFactor) -> Parts:
    k = np.linspace(0, 25, 251)
    yield Curve(Axes("k / Å⁻¹", "f(k) / electrons"), k, f(k))
    yield "The X-ray form factor."


@parts.register
def percus_yevick(fluid: PercusYevick) -> Parts:
    reach = np.linspace(1, 5, 401)
    r, k = fluid.diameter * np.r_[0, 1 - 1e-9, reach], np.linspace(0, 25, 1001) / fluid.diameter
    name = f"Percus–Yevick, η = {fluid.packing:.3g}"
    yield Curve(G_OF_R, r, fluid.g(r), name=name)
    yield Curve(S_OF_K, k, fluid.s(k), name=name)
    yield "The Percus–Yevick theory of hard spheres."


@parts.register
def carnahan_starling(state: CarnahanStarling) -> Parts:
    packing, z = np.ravel(state.packing), np.ravel(state.z)
    order = np.argsort(packing)
    yield Curve(Axes("packing fraction η", "βP/ρ"), packing[order], z[order])
    yield "The Carnahan–Starling equation of state of hard spheres."


@parts.register
def neighbours(found: Neighbours) -> Parts:
    counts, particles = np.unique(found.counts, return_counts=True)
    yield Curve(Axes("neighbours", "particles", level=0), counts, particles, points=True)
    yield "How many particles have each number of neighbours."


@parts.register
def potential(u: Potential) -> Parts:
    r = np.linspace(u.core, 1.2 * u.cutoff, 1201)[1:]
    values = u(r)
    # The wall is cut where it would dwarf the well, or without a well what lies in the outer half.
    scale = max(-values.min(), np.abs(values[len(r) * 2 // 3 :]).max())
    start = int(np.argmax(values <= 3 * scale)) if scale else 0
    yield Curve(Axes("r", "u(r)", level=0), r[start:], values[start:], window=(0, u.core) if u.core else None)
    yield "The pair potential."
    if u.core:
        yield "It is infinite in the shaded core."


@parts.register
def mixture(model: LennardJonesMixture) -> Parts:
    for pair in itertools.combinations_with_replacement(model.species, 2):
        for part in potential(model.pair(*pair)):
            yield replace(part, name=literal("–".join(pair))) if isinstance(part, Curve) else part
