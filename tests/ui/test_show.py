"""`ui.show`: every kind of result is drawn, as it is, under true labels."""

import inspect
import typing
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab import ui
from corrlab.io.table import Table
from corrlab.ui.figures import Figure
from corrlab.ui.results import show  # noqa: F401 (it fills the table)
from corrlab.ui.results.curves import MOST_POINTS, parts
from corrlab.ui.results.panels import outline

LJ, K = cl.LennardJones(), np.linspace(0.5, 20, 80)
STATE = {"n": 108, "density": 0.8, "temperature": 1.2, "seed": 1}
LAG, OMEGA, ENERGY = "lag t", "angular frequency ω", "potential energy per particle"
water, flexible = cache(cl.datasets.water), cache(cl.datasets.flexible_water)


@cache
def run():
    return cl.molecular_dynamics(cl.LennardJones(cutoff=2.2), steps=1500, every=5, equilibration=300, **STATE)


def frames():
    return run().trajectory


@cache
def g():
    return cl.rdf(frames(), bins=60)


@cache
def rotors():
    return cl.lebwohl_lasher(size=4, temperature=0.8, sweeps=200, seed=1)


def infrared():
    data = flexible()
    return cl.infrared(data.dipole, dt=data.dt, volume=data.volume, temperature=data.temperature, t_max=0.5)


# For each kind: how to make one, and the x and y labels of its panels.
EXAMPLES = {
    "rdf": (g, [("r", "g(r)")]),
    "mean force": (lambda: cl.potential_of_mean_force(g(), 1.2), [("r", "w(r)")]),
    "angular": (lambda: cl.angular_rdf(frames()[::5], bins=40), [("r", "θ / degrees"), ("r", "g(r, θ)")]),
    "orientational": (
        lambda: cl.orientational_correlation(rotors().trajectory, rotors().directions, 2),
        [("r", "orientational correlation")],
    ),
    "structure factor": (lambda: cl.structure_factor(frames()[::5], k_max=15), [("k", "S(k)")]),
    "partials": (
        lambda: cl.partial_structure_factors(water().trajectory[:8], k_max=4),
        [("k", "S<sub>IJ</sub>(k)")],
    ),
    "plane": (
        lambda: cl.diffraction_pattern(frames()[::5], k_max=15, plane="xz"),
        [("k<sub>x</sub>", "k<sub>z</sub>")],
    ),
    "vectors": (lambda: cl.diffraction_pattern(frames()[::5], k_max=9), [("k", "S(k)")]),
    "x-ray": (lambda: cl.scattering_weights(["O", "H"], "xray"), [("k / Å⁻¹", "f(k) / electrons")]),
    "neutron": (lambda: cl.scattering_weights(["O", "H"]), [("", "value")]),
    "percus-yevick": (lambda: cl.percus_yevick(0.8), [("r", "g(r)"), ("k", "S(k)")]),
    "carnahan-starling": (lambda: cl.carnahan_starling(K / 22), [("packing fraction η", "βP/ρ")]),
    "neighbours": (lambda: cl.neighbours(frames(), 1.5), [("neighbours", "particles")]),
    "potential": (lambda: LJ, [("r", "u(r)")]),
    "hard sphere": (cl.HardSphere, [("r", "u(r)")]),
    "mixture": (lambda: cl.LennardJonesMixture({"A": 4, "B": 1}, sigma=[1, 0.8]), [("r", "u(r)")]),
    "msd": (lambda: cl.msd(frames()), [(LAG, "MSD")]),
    "integral": (lambda: cl.vacf(frames(), t_max=1).integral(), [(LAG, "running integral of ⟨v(t) · v(0)⟩")]),
    "green-kubo": (
        lambda: cl.viscosity(cl.datasets.lennard_jones_transport(), units=cl.ARGON),
        [(LAG, "prefactor × ⟨J(t) · J(0)⟩"), (LAG, "running integral / (Pa s)")],
    ),
    "spectrum": (lambda: cl.density_of_states(frames(), t_max=0.7), [(OMEGA, "density of states")]),
    "infrared": (
        infrared,
        [("wavenumber / cm⁻¹", "n α / cm⁻¹"), ("wavenumber / cm⁻¹", "I(ω) / (e² Å² ps)")],
    ),
    "raman": (
        lambda: cl.raman(flexible().polarisability, dt=flexible().dt, t_max=0.5),
        [(OMEGA, "I(ω)")] * 2,
    ),
    "van hove": (
        lambda: cl.van_hove(frames(), [0, 0.1, 1], bins=40, origins=20),
        [("r", "G<sub>s</sub>(r, t)"), ("r", "G<sub>d</sub>(r, t)")],
    ),
    "intermediate": (
        lambda: cl.intermediate_scattering(frames(), [2.5, 6.8], t_max=0.7),
        [(LAG, "F(k, t)"), (LAG, "F<sub>s</sub>(k, t)")],
    ),
    "dynamic": (
        lambda: cl.dynamic_structure_factor(frames(), [2.5, 6.8], t_max=0.7),
        [(OMEGA, "S(k, ω)"), (OMEGA, "S<sub>s</sub>(k, ω)")],
    ),
    "estimates": (lambda: [run().energy, cl.Estimate(-4.5, 0.1)], [("", "value")]),
    "diffusion": (lambda: cl.diffusion(frames()), [("", "D")]),
    "dynamics run": (run, [("time", ENERGY), ("time", "pressure"), ("time", "temperature")]),
    "monte carlo": (
        lambda: cl.monte_carlo(LJ, sweeps=60, equilibration=20, **STATE),
        [("frame", ENERGY), ("frame", "pressure")],
    ),
    "rotors": (rotors, [("frame", ENERGY)]),
    "open": (
        lambda: cl.grand_canonical(LJ, activity=0.05, volume=200, temperature=2, sweeps=200, seed=1),
        [("sweep", "N"), ("N", "share of the sweeps")],
    ),
    "quench": (
        lambda: cl.quench(cl.LennardJones(cutoff=2.2), start=frames(), steps=200, seed=1),
        [("temperature", ENERGY), ("x", "y")],
    ),
    "polar": (lambda: cl.polar_order(rotors().directions), [("frame", "polar order")]),
    "nematic": (lambda: cl.nematic_order(rotors().directions), [("frame", "nematic order")]),
    "per particle": (
        lambda: cl.steinhardt(frames()[::30], 6, cutoff=1.5),
        [("value", "probability density")],
    ),
    "two arrays": (lambda: cl.energy_and_virial(frames()[::10], LJ), [("index", "value")]),
    "trajectory": (lambda: cl.lattice("hexagonal", 6, density=0.9), [("x", "y")]),
    "dynamics": (lambda: cl.Dynamics(LJ, **STATE), [("x", "y")]),
    "table": (
        lambda: Table(np.c_[K, np.sin(K), K / 50], ("q (nm⁻¹)", "I <b>", "I <b> error")),
        [("q (nm⁻¹)", "I &lt;b&gt;")],
    ),
    "brine": (cl.datasets.brine, [("x / Å", "y / Å")]),
    "flexible water": (flexible, [("t / ps", "dipole / (e Å)")]),
    "molten salt": (cl.datasets.molten_salt, [("t / ps", "current / (e Å/ps)")]),
    "fluxes": (
        cl.datasets.lennard_jones_transport,
        [("t / τ", "P<sub>xy</sub> / (ε/σ³)"), ("t / τ", "j<sub>x</sub> / (ε/σ²τ)")],
    ),
    "states": (cl.datasets.fluid_states, [("ρσ³", "D / (σ²/τ)"), ("ρσ³", "η / (ετ/σ³)")]),
    "tail": (cl.datasets.long_time_tail, [("t / τ", "⟨<b>v</b>(t) · <b>v</b>(0)⟩ / (σ/τ)²")]),
    "supercooled": (cl.datasets.supercooled, [("t / τ", "F<sub>s</sub>(k, t)")]),
}


@cache
def example(kind):
    with warnings.catch_warnings(action="ignore"):  # the runs are short
        return EXAMPLES[kind][0]()


def axes(figure):
    return [tuple(panel.layout[f"{a}axis"]["title"]["text"] for a in "xy") for panel in figure.panels]


def curves(figure, panel=0):
    return [trace for trace in figure.panels[panel].traces if trace.get("fill") != "toself"]


def band(figure):
    (found,) = [trace for trace in figure.panels[0].traces if trace.get("fill") == "toself"]
    return found["y"][np.isfinite(found["y"])]


def result_types(hint):
    """The classes in a return annotation. Of a dict, only the values are results."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is None or origin is np.ndarray:
        return [origin or hint]
    if origin.__name__ == "Callable":  # the form factors, which are among the examples
        return []
    return [
        found for part in (arguments[1:] if origin is dict else arguments) for found in result_types(part)
    ]


def test_every_public_result_type_can_be_shown():
    public = [getattr(module, name) for module in (cl, cl.datasets) for name in module.__all__]
    returned = [typing.get_type_hints(f)["return"] for f in public if inspect.isfunction(f)]
    types = {found for hint in returned for found in result_types(hint)} | set(
        filter(inspect.isclass, public)
    )
    assert len(types) > 35
    assert {kind for kind in types if parts.dispatch(kind) is parts.dispatch(object)} == {
        Path,
        cl.ReducedUnits,
    }


@pytest.mark.parametrize("kind", EXAMPLES)
def test_each_kind_is_drawn_under_its_labels(kind):
    result = example(kind)
    with warnings.catch_warnings(action="error"):
        figure = ui.show(result)
    assert isinstance(figure, Figure) and axes(figure) == EXAMPLES[kind][1]
    for panel in figure.panels:
        assert any(np.isfinite(trace["y"]).any() for trace in panel.traces)
        assert all(len(trace["y"]) <= 3 * MOST_POINTS for trace in panel.traces)


def test_the_curve_and_its_band_are_the_results_own():
    figure = ui.show(g())
    (line,) = curves(figure)
    assert np.array_equal(line["x"], g().r) and np.array_equal(line["y"], g().g)
    assert np.array_equal(band(figure), np.r_[g().g + g().error, (g().g - g().error)[::-1]])
    assert "one standard error" in figure.caption


def test_one_frame_has_no_band_and_says_so():
    figure = ui.show(cl.rdf(frames()[:1]))
    assert len(figure.panels[0].traces) == 1 and "The error is not known." in figure.caption


def test_the_infinite_core_of_w_is_a_gap():
    w = example("mean force")
    figure = ui.show(w)
    assert np.isinf(w.w[0]) and np.array_equal(np.isnan(curves(figure)[0]["y"]), np.isinf(w.w))
    assert "infinite" in figure.caption and np.isfinite(band(figure)).sum() > 40


def test_a_value_between_gaps_is_a_marker_and_no_values_are_reported():
    line, marker = curves(ui.show([1, 2, np.nan, 5, np.inf, 1, 1]))
    assert (line["mode"], marker["mode"], marker["x"].tolist()) == ("lines", "markers", [3])
    assert "no value that can be drawn" in ui.show(np.full(3, np.nan)).caption


@pytest.mark.parametrize("form", ["arguments", "list", "dict"])
def test_results_of_one_kind_overlay(form):
    a, b = g(), cl.rdf(frames()[:50], bins=30)
    given = {"arguments": (a, b), "list": ([a, b],), "dict": ({"long": a, "short": b},)}[form]
    figure = ui.show(*given, labels=None if form == "dict" else ["long", "short"])
    assert len(figure.panels) == 1
    assert [(line["name"], len(line["x"])) for line in curves(figure)] == [("long", 60), ("short", 30)]
    assert len({line["line"]["color"] for line in curves(figure)}) == 2


def test_other_kinds_get_their_own_panels_and_theory_joins_them():
    figure = ui.show(g(), example("structure factor"), cl.percus_yevick(0.8), x="r / σ")
    assert axes(figure) == [("r / σ", "g(r)"), ("k", "S(k)")]
    assert [len(curves(figure, k)) for k in (0, 1)] == [2, 2]
    with pytest.raises(ValueError, match="need 4 panels"):
        ui.show(g(), run())


def test_a_transform_is_drawn_against_its_k_and_over_a_result():
    s = cl.sk_from_gr(g().r, g().g, 0.8, K, window="lorch")
    figure = ui.show(s, against=K, x="k", y="S(k)")
    assert axes(figure) == [("k", "S(k)")] and np.array_equal(curves(figure)[0]["x"], K)
    assert axes(ui.show(g(), s, against=K)) == [("r", "g(r)"), ("x", "value")]
    both = ui.show(example("structure factor"), s, against=K, y="S(k)")
    assert axes(both) == [("k", "S(k)")] and np.array_equal(curves(both)[1]["y"], s)


def test_a_result_keeps_its_own_x_values():
    with pytest.raises(ValueError, match="plain arrays"):
        ui.show(g(), against=K)


def test_a_complex_correlation_has_two_parts():
    c = cl.correlation(np.exp(0.3j * np.arange(400)), t_max=20)
    real, imaginary = curves(ui.show(c))
    assert real["y"] + 1j * imaginary["y"] == pytest.approx(np.exp(0.3j * c.t))


def test_a_distribution_has_unit_area_even_for_equal_values():
    for values in (example("per particle"), np.full((2, 5), 0.57) + 1e-16 * np.arange(5), np.zeros((2, 2))):
        (steps,) = curves(ui.show(values))
        assert np.trapezoid(steps["y"], steps["x"]) == pytest.approx(1)


def test_a_logarithmic_axis_leaves_out_zero():
    figure = ui.show(example("msd"), log="xy")
    assert np.isnan(curves(figure)[0]["y"][0]) and "not positive" in figure.caption


def test_a_few_huge_errors_do_not_flatten_the_curves():
    result = example("angular")
    low, high = ui.show(result).panels[1].layout["yaxis"]["range"]
    assert result.error.max() > 10 and -1 < low < 0 and result.g[:, 0].max() < high < 5


def test_headings_and_species_stay_text():
    names = ("<i>t</i>", *(f"<a href='x'>{k}&amp;</a>" for k in range(14)))
    figure = ui.show(Table(np.arange(45.0).reshape(3, 15), names))
    assert axes(figure) == [("&lt;i&gt;t&lt;/i&gt;", "value")] and "first 12" in figure.caption
    assert curves(figure)[0]["name"] == "&lt;a href='x'&gt;0&amp;amp;&lt;/a&gt;"
    atoms = cl.Trajectory([[0, 0], [1, 1]], 3, species=["<b>", "B"])
    assert [trace["name"] for trace in curves(ui.show(atoms))[1:]] == ["&lt;b&gt;", "B"]


@given(st.integers(2, 30_000), st.integers(0, 99), st.booleans())
def test_an_outline_keeps_the_ends_and_the_extremes(count, seed, logarithmic):
    rng = np.random.default_rng(seed)
    y = rng.normal(size=count)
    y[rng.integers(1, count) :][:500] = np.nan
    kept = outline(y, logarithmic)
    assert len(kept) <= MOST_POINTS and (np.diff(kept) > 0).all()
    assert {0, count - 1, np.nanargmax(y), np.nanargmin(y)} <= set(kept)


@pytest.mark.parametrize("thing", ["run.xyz", None, cl.rdf, [], {}, np.array(["a"]), np.zeros(0), cl.ARGON])
def test_what_is_no_result_is_refused_with_what_is(thing):
    with pytest.raises(ValueError, match=r"ui.show .* cl.rdf\(trajectory\)"):
        ui.show(thing)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"labels": ["a", "b"]}, "one label for each"), ({"log": "z"}, "log"), ({"against": [1]}, "one length")],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        ui.show(K, **options)
