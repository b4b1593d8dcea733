import pytest

import corrlab as cl


def test_values_for_each_species_mix_by_lorentz_berthelot():
    mixture = cl.LennardJonesMixture({"Ar": 1, "Kr": 3}, epsilon=[1, 4], sigma=[1, 2])
    assert mixture.pair("Kr", "Ar") == cl.LennardJones(2, 1.5, 3.75, "shift")
    assert mixture.labels(8).tolist() == ["Ar"] * 2 + ["Kr"] * 6


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"composition": [1, 1]}, "composition"),
        ({"composition": {"A": 1, "B": 0}}, "amount of 'B'"),
        ({"epsilon": [[1, 2], [3, 1]]}, "symmetric"),
        ({"sigma": [1, 1, 1]}, "2×2"),
        ({"masses": [1, -1]}, "masses"),
        ({"cutoff": 0.5}, "repulsive core"),
        ({"truncation": "none"}, "truncation"),
    ],
)
def test_bad_mixtures_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        cl.LennardJonesMixture(**{"composition": {"A": 1, "B": 1}, **changes})


def test_a_species_cannot_be_rounded_away():
    with pytest.raises(ValueError, match="no particle of 'B'"):
        cl.LennardJonesMixture({"A": 99, "B": 1}).labels(10)
