import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab.model import box as boxes

SEEDS = st.integers(0, 2**32 - 1)


def test_minimum_image_in_a_skewed_cell():
    ca, cb, cg = np.cos(np.radians([46.8, 34.4, 78.7]))
    y = (ca - cb * cg) / np.sqrt(1 - cg**2)
    cell = 2 * np.array([[1, 0, 0], [cg, np.sqrt(1 - cg**2), 0], [cb, y, np.sqrt(1 - cb**2 - y**2)]])
    vector = np.subtract([1.4097, 1.9486, 1.1537], [0.5338, 1.5336, 0.9745])
    assert np.linalg.norm(cl.minimum_image(vector, cell)) == pytest.approx(0.61867, abs=5e-6)


@given(SEEDS, st.sampled_from([2, 3]))
def test_minimum_image_and_range_match_a_search_of_all_images(seed, dim):
    rng = np.random.default_rng(seed)
    cell = np.diag(rng.uniform(1, 2, dim)) + np.tril(rng.uniform(-1.5, 1.5, (dim, dim)), -1)
    vectors = rng.uniform(-0.5, 0.5, (20, dim)) @ cell
    shifts = np.array(list(itertools.product(range(-7, 8), repeat=dim))) @ cell
    nearest = np.linalg.norm(vectors[:, None] + shifts, axis=-1).min(axis=1)
    far_away = vectors + rng.integers(-50, 50, (20, dim)) @ cell
    assert np.linalg.norm(cl.minimum_image(far_away, cell), axis=1) == pytest.approx(nearest)
    assert boxes.largest_range(cell) == pytest.approx(np.sort(np.linalg.norm(shifts, axis=1))[1] / 2)


@given(st.floats(1e-3, 1e4))
def test_the_range_named_in_a_refusal_is_accepted(edge):
    with pytest.raises(ValueError, match="largest valid range") as refusal:
        boxes.require_range("r_max", edge, np.eye(3) * edge)
    named = float(str(refusal.value).split("range is ")[1].split(":")[0])
    boxes.require_range("r_max", named, np.eye(3) * edge)
    assert named == pytest.approx(edge / 2, rel=2e-5)
