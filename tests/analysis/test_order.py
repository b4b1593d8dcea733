import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import corrlab as cl


def cone(angle, n=12):
    turn = 2 * np.pi * np.arange(n) / n
    return np.column_stack(
        [np.sin(angle) * np.cos(turn), np.sin(angle) * np.sin(turn), np.full(n, np.cos(angle))]
    )


@given(st.integers(0, 10_000), st.floats(0, 0.9))
def test_director_is_found_whatever_its_direction_and_the_signs_and_lengths(seed, angle):
    rng = np.random.default_rng(seed)
    turn = Rotation.from_quat(rng.normal(size=4))
    rods = turn.apply(cone(angle)) * rng.choice([-3, -1, 0.2, 5], (12, 1))
    result = cl.nematic_order(rods)
    order, director = 1.5 * np.cos(angle) ** 2 - 0.5, turn.apply([0, 0, 1])
    assert result.order.value == pytest.approx(order)
    assert abs(result.director @ director) == pytest.approx(1)
    np.testing.assert_allclose(
        result.tensor, order * (1.5 * np.outer(director, director) - np.eye(3) / 2), atol=1e-12
    )


def test_a_fixed_axis_gives_the_mean_of_p2():
    assert cl.nematic_order(cone(0), axis="x").order.value == pytest.approx(-0.5)
    assert cl.nematic_order(cone(0), axis=(0, 2, 2)).order.value == pytest.approx(0.25)


def test_each_frame_has_its_own_director():
    result = cl.nematic_order(np.repeat(np.eye(3)[:, None], 5, axis=1))
    assert result.order.value == pytest.approx(1)
    np.testing.assert_allclose(result.directors, np.eye(3))
    assert np.isnan(result.director).all()


def test_two_dimensions_use_the_cosine_of_twice_the_angle():
    angles = 1.0 + np.array([-0.3, 0.3])
    result = cl.nematic_order(np.column_stack([np.cos(angles), np.sin(angles)]))
    assert result.order.value == pytest.approx(np.cos(0.6))
    assert result.director == pytest.approx([np.cos(1), np.sin(1)])


def test_polar_order_tells_up_from_down():
    assert cl.polar_order(-2 * cone(0.5), axis="z").order.value == pytest.approx(-np.cos(0.5))
    assert cl.polar_order(-2 * cone(0.5)).order.value == pytest.approx(np.cos(0.5))
    assert cl.polar_order([[0, 0, 1], [0, 0, -1]]).order.value == 0


def test_random_directions_give_the_gaussian_floor():
    directions = np.random.default_rng(1).normal(size=(1000, 400, 3))
    polar = cl.polar_order(directions).order
    assert abs(polar.value - np.sqrt(8 / (3 * np.pi * 400))) < 3 * polar.error
    squares = cl.average((cl.nematic_order(directions).tensors ** 2).sum(axis=(1, 2)))
    assert abs(squares.value - 1.5 / 400) < 3 * squares.error


@pytest.mark.parametrize("measure", [cl.polar_order, cl.nematic_order])
@pytest.mark.parametrize(
    ("directions", "axis", "message"),
    [
        ([[1, 0, 0], [0, 0, 0]], None, "Direction 1 of frame 0"),
        ([1, 0, 0], None, "shape"),
        (np.empty((0, 3)), None, "shape"),
        ([[1, np.nan, 0]], None, "NaN"),
        ([[1, 0, 0]], (0, 0, 0), "zero vector"),
        ([[1, 0]], "z", "'x', 'y' or"),
    ],
)
def test_bad_input_is_named(measure, directions, axis, message):
    with pytest.raises(ValueError, match=message):
        measure(directions, axis=axis)
