import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab.model.lattices import spread_out


@pytest.mark.parametrize(
    "kind, neighbours, density",
    [
        ("square", 4, 1),
        ("hexagonal", 6, 2 / 3**0.5),
        ("sc", 6, 1),
        ("bcc", 8, 3**1.5 / 4),
        ("fcc", 12, 2**0.5),
        ("hcp", 12, 2**0.5),
    ],
)
def test_neighbours_are_one_unit_apart(kind, neighbours, density):
    crystal = cl.lattice(kind, 3)
    pairs = cl.neighbours(crystal, 1.1)
    assert set(pairs.counts) == {neighbours} and pairs.distances == pytest.approx(1)
    assert crystal.density == pytest.approx(density)
    assert cl.lattice(kind, 2, density=0.3).density == pytest.approx(0.3)


@given(st.integers(2, 300), st.sampled_from([2, 3]))
def test_spread_out_points_keep_the_gap_it_reports(n, dim):
    points, gap = spread_out(n, 5.0, dim, np.random.default_rng(0))
    i, j = np.triu_indices(n, 1)
    assert len(points) == n
    assert np.linalg.norm(cl.minimum_image(points[i] - points[j], 5.0), axis=1).min() >= gap * (1 - 1e-12)
