import numpy as np
import pytest

import corrlab as cl

NORMS = ["faber-ziman", "ashcroft-langreth"]
PAIR = cl.Trajectory([[0, 0, 0], [1, 0, 0]], 4, species=["A", "B"])


@pytest.fixture(scope="module")
def brine():
    rng = np.random.default_rng(1)
    species = rng.permutation(["H"] * 40 + ["O"] * 20 + ["Na"] * 5 + ["Cl"] * 5)
    box = np.array([[9, 0, 0], [2, 8, 0], [1, 1, 7]])
    return cl.Trajectory(rng.random((300, 70, 3)) @ box, box, species=species)


@pytest.mark.parametrize(("norm", "expected"), [("faber-ziman", (1, 1)), ("ashcroft-langreth", (1, 0))])
def test_two_particles_a_quarter_wave_apart(norm, expected):
    partials = cl.partial_structure_factors(PAIR, vectors=[[np.pi / 2, 0, 0]], norm=norm)
    assert (partials.s["A", "A"][0], partials.s["A", "B"][0]) == pytest.approx(expected)
    assert partials.norm == norm and norm in repr(partials)


def test_the_shell_of_those_particles_also_holds_the_four_vectors_across_them():
    partials = cl.partial_structure_factors(PAIR, k_max=np.pi / 2)
    assert partials.s["B", "A"] == pytest.approx([2 / 3])


@pytest.mark.parametrize("norm", NORMS)
def test_total_is_the_weighted_sum_of_the_partials(brine, norm):
    b = cl.scattering_weights(brine)
    direct = cl.structure_factor(brine, k_max=4, weights=b, norm=norm)
    partials = cl.partial_structure_factors(brine, k_max=4, norm=norm)
    summed = sum(w * partials.s[pair] for pair, w in partials.pair_weights(b).items())
    total = partials.total(b)
    np.testing.assert_allclose(summed, direct.s, atol=1e-10)
    for name in ("k", "s", "error", "counts"):
        np.testing.assert_allclose(getattr(total, name), getattr(direct, name), atol=1e-10)


@pytest.mark.parametrize("norm", NORMS)
def test_form_factors_against_a_plain_sum(brine, norm):
    f, frames = cl.scattering_weights(brine, "xray"), brine[:3]
    pattern = cl.diffraction_pattern(frames, k_max=3, weights=f, norm=norm)
    each = np.array([f[kind](pattern.k) for kind in brine.species])
    intensity = (np.abs((each * np.exp(-1j * frames.positions @ pattern.vectors.T)).sum(1)) ** 2).mean(0)
    squares = (each**2).sum(0)
    exact = 1 + 70 * (intensity - squares) / each.sum(0) ** 2 if norm == NORMS[0] else intensity / squares
    np.testing.assert_allclose(pattern.s, exact, atol=1e-10)
    partials = cl.partial_structure_factors(frames, vectors=pattern.vectors, norm=norm)
    np.testing.assert_allclose(partials.total(f).s, exact, atol=1e-10)


@pytest.mark.parametrize("norm", NORMS)
def test_ideal_mixture(brine, norm):
    partials = cl.partial_structure_factors(brine, k_max=4, norm=norm)
    misses = [(s - (norm == NORMS[0] or i == j)) / partials.error[i, j] for (i, j), s in partials.s.items()]
    assert np.mean(np.square(misses)) == pytest.approx(1, abs=4 * (2 / (10 * len(partials.k))) ** 0.5)


def test_null_scattering_leaves_one_convention():
    null = {"A": 1, "B": -1}
    assert cl.partial_structure_factors(PAIR, k_max=2).total(null).s == pytest.approx([1 / 3])
    assert cl.structure_factor(PAIR, k_max=2, weights=null).s == pytest.approx([1 / 3])
    with pytest.raises(ValueError, match="sum to zero"):
        cl.partial_structure_factors(PAIR, k_max=2, norm="faber-ziman").total(null)


def test_weights_of_real_atoms():
    b = cl.scattering_weights(["H", "D", "OW", "Na+", "58-Ni"], substitute={"OW": "O"})
    assert list(b.values()) == pytest.approx([-3.74, 6.67, 5.80, 3.63, 14.4], abs=0.01)
    assert cl.scattering_weights("H", substitute={"H": {"H": 0.64, "D": 0.36}})["H"] == pytest.approx(
        0, abs=0.01
    )
    f = cl.scattering_weights(["O", "D", "Na+", "Cl-", "Ca2+"], "xray")
    assert [form(0) for form in f.values()] == pytest.approx([8, 1, 10, 18, 18], abs=0.01)
    k = np.linspace(0, 10, 11)
    np.testing.assert_allclose(f["D"](k), (1 + (0.529177 * k / 2) ** 2) ** -2, atol=1e-3)  # the 1s orbital


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cl.scattering_weights(["OW"]), "substitute="),
        (lambda: cl.scattering_weights(["Xx"]), "not an element"),
        (lambda: cl.scattering_weights(["Po"]), "no neutron data"),
        (lambda: cl.scattering_weights(["Na7+"], "xray"), "no xray data"),
        (lambda: cl.scattering_weights(["O"], "light"), "radiation"),
        (lambda: cl.scattering_weights(["O"], substitute={"H": "D"}), "species are O"),
        (lambda: cl.scattering_weights(["H"], substitute={"H": {"D": 0.5}}), "add up to 1"),
        (lambda: cl.scattering_weights(["O"], "xray")["O"](100), "Å"),
        (lambda: cl.structure_factor(PAIR, k_max=2, weights={"A": 1}), "no entry for 'B'"),
        (lambda: cl.partial_structure_factors(cl.lattice("sc", 2), k_max=4), "no species"),
        (lambda: cl.partial_structure_factors(PAIR), "either k_max"),
        (lambda: cl.partial_structure_factors(PAIR, vectors=[1, 0, 0]), "does not fit"),
        (lambda: cl.partial_structure_factors(PAIR, vectors=[1, 0]), "3 components"),
        (lambda: cl.partial_structure_factors(PAIR, k_max=2).total([1, 2]), "by species"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
