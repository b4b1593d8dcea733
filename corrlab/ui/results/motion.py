"""The curves of results about time and frequency. An axis has a unit only where the result fixes it."""

import numpy as np

from corrlab.analysis.correlation import TimeCorrelation, independent_error
from corrlab.analysis.green_kubo import GreenKubo
from corrlab.analysis.intermediate import DynamicStructureFactor, IntermediateScattering
from corrlab.analysis.spectra import Infrared, Raman, Spectrum
from corrlab.analysis.van_hove import VanHove
from corrlab.datasets.friction import LongTimeTail, Supercooled
from corrlab.ui.results.curves import Axes, Curve, Parts, family, literal, parts, real_parts

LAG, OMEGA = "lag t", "angular frequency ω"


@parts.register
def correlation(c: TimeCorrelation) -> Parts:
    yield from real_parts(Curve(Axes(LAG, c._name), c.t, c.values, c.error))


@parts.register
def green_kubo(result: GreenKubo) -> Parts:
    c, running = result.correlation, result.running
    yield Curve(Axes(LAG, "prefactor × ⟨J(t) · J(0)⟩", level=0), c.t, c.values, c.error)
    axes = Axes(LAG, "running integral" + f" / ({result.unit})" * bool(result.unit))
    yield Curve(axes, running.t, running.values, running.error, window=result.window)
    if result.window is not None:
        yield f"Over the shaded lags the running integral is {f'{result!r} {result.unit}'.strip()}."
    if result.problem:
        yield literal(result.problem)


@parts.register
def spectrum(s: Spectrum) -> Parts:
    yield Curve(Axes(OMEGA, s._name), s.omega, s.values, s.error)
    yield f"The resolution in ω is {s.resolution:.3g}."


@parts.register
def infrared(result: Infrared) -> Parts:
    x = "wavenumber / cm⁻¹"
    for axes, s in (
        (Axes(x, "n α / cm⁻¹"), result.absorption),
        (Axes(x, "I(ω) / (e² Å² ps)", log="y"), result.line_shape),
    ):
        yield Curve(axes, s.wavenumber, s.values, s.error)
    yield "The infrared absorption, and the line shape of the total dipole."


@parts.register
def raman(result: Raman) -> Parts:
    for title, names in (
        ("parts of the polarisability", ("isotropic", "anisotropic")),
        ("through an analyser", ("parallel", "perpendicular")),
    ):
        for name in names:
            s = getattr(result, name)
            yield Curve(Axes(OMEGA, "I(ω)", title), s.omega, s.values, s.error, name)
    yield "The Raman line shapes."


@parts.register
def van_hove(g: VanHove) -> Parts:
    own = Axes("r", "G<sub>s</sub>(r, t)", log="y"), g.r, g.self_part, g.self_error
    others = Axes("r", "G<sub>d</sub>(r, t)"), g.r, g.distinct_part, g.distinct_error
    yield "The self and distinct parts of the van Hove function."
    yield from family("t", g.t, own, others)


@parts.register
def intermediate(f: IntermediateScattering) -> Parts:
    total = Axes(LAG, "F(k, t)", level=0), f.t, f.total, f.error
    own = Axes(LAG, "F<sub>s</sub>(k, t)", level=0), f.t, f.self_part, f.self_error
    yield "The intermediate scattering function and its self part."
    yield from family("k", f.k, total, own)


@parts.register
def dynamic(s: DynamicStructureFactor) -> Parts:
    total = Axes(OMEGA, "S(k, ω)"), s.omega, s.total, s.error
    own = Axes(OMEGA, "S<sub>s</sub>(k, ω)"), s.omega, s.self_part, s.self_error
    yield "The dynamic structure factor and its self part."
    yield from family("k", s.k, total, own)


@parts.register
def long_time_tail(data: LongTimeTail) -> Parts:
    axes = Axes("t / τ", "⟨<b>v</b>(t) · <b>v</b>(0)⟩ / (σ/τ)²", log="xy")
    yield Curve(axes, data.t, data.blocks.mean(axis=0), independent_error(data.blocks))
    yield f"{data.name}: the velocity autocorrelation function."


@parts.register
def supercooled(data: Supercooled) -> Parts:
    axes, blocks = Axes("t / τ", "F<sub>s</sub>(k, t)", log="x"), np.swapaxes(data.blocks, 0, 1)
    for temperature, values, error in zip(
        data.temperature, blocks.mean(axis=0), independent_error(blocks), strict=True
    ):
        known = np.isfinite(values)
        yield Curve(axes, data.t[known], values[known], error[known], f"T = {temperature:g}")
    yield f"{data.name}: the self intermediate scattering function of the large atoms, at kσ = {data.k:g}."
