"""The list of neighbours, by either of its two searches, against every image of every pair."""

import itertools
from importlib import import_module
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corrlab as cl


@pytest.mark.parametrize("few", [0, 10**9])
@settings(max_examples=25, deadline=None, derandomize=True)
@given(seed=st.integers(0, 1000), n=st.integers(2, 60), dim=st.sampled_from([2, 3]), cutoff=st.floats(0.3, 2))
def test_both_searches_find_the_pairs_of_a_tilted_box(few, seed, n, dim, cutoff):
    rng = np.random.default_rng(seed)
    box = 5 * np.eye(dim) + np.tril(rng.uniform(-1, 1, (dim, dim)), -1)
    points = rng.random((n, dim)) @ box
    with patch.object(import_module("corrlab.analysis.neighbours"), "FEW_PAIRS", few):
        found = cl.neighbours(cl.Trajectory(points, box), cutoff)

    shifts = np.array(list(itertools.product((-1, 0, 1), repeat=dim))) @ box
    vectors = points[None, :, None] - points[:, None, None] + shifts
    lengths = np.linalg.norm(vectors, axis=-1)
    i, j, image = np.nonzero((lengths < cutoff) & (lengths > 0))
    assert found.i.tolist() == i.tolist() and found.j.tolist() == j.tolist()
    np.testing.assert_allclose(found.vectors, vectors[i, j, image], atol=1e-12)
    np.testing.assert_allclose(found.distances, lengths[i, j, image], atol=1e-12)
