import numpy as np
import pytest

import corrlab as cl

POINTS = np.arange(9.0).reshape(3, 3)


@pytest.mark.parametrize("box", [4, [4, 4, 4], 4 * np.eye(3), 4 * np.eye(3)[None]])
def test_every_form_of_box_becomes_a_matrix_for_each_frame(box):
    trajectory = cl.Trajectory(POINTS, box)
    assert trajectory.positions.shape == (1, 3, 3)
    assert np.array_equal(trajectory.box, 4 * np.eye(3)[None])
    assert trajectory.density == pytest.approx(3 / 64)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (dict(positions=[[0, 0, np.nan]]), "positions holds NaN"),
        (dict(positions=np.zeros((4, 5))), "d = 2 or 3"),
        (dict(positions=np.zeros((0, 3))), "at least one"),
        (dict(positions=[[0, 0, 0], [1, 1]]), "rectangular"),
        (dict(positions=[POINTS, POINTS, POINTS[:2]]), r"Frame 2 .* positions\[:2\]"),
        (dict(positions=[POINTS] * 3, box=10 + np.eye(3)), "change from frame to frame"),
        (dict(box=0), "must be positive"),
        (dict(box=None), "box is needed"),
        (dict(box=np.ones((3, 3))), "zero volume"),
        (dict(box=[4, 4]), "3 edges"),
        (dict(species=["A"]), "one label for each"),
        (dict(velocities=POINTS[:2]), "must match"),
        (dict(dt=-1), "dt must be positive"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        cl.Trajectory(**{"positions": POINTS, "box": 4, **arguments})


def test_the_callers_array_stays_writable_and_ours_does_not():
    points = POINTS.copy()
    assert not cl.Trajectory(points, 4).positions.flags.writeable
    assert points.flags.writeable


def test_slicing_keeps_the_time_between_frames_true():
    frames = np.arange(10.0)[:, None, None] + POINTS
    part = cl.Trajectory(frames, 4, velocities=-frames, dt=0.5)[1::3]
    assert (len(part), part.dt) == (3, 1.5)
    assert np.array_equal(part.velocities, -frames[1::3])


def test_groups_are_chosen_by_species_name_index_or_mask():
    water = cl.Trajectory(POINTS, 4, species=["O", "H", "H"], names=["OW", "HW1", "HW2"])
    for group in ["H", [1, 2], {2, 1}, [False, True, True], slice(1, None)]:
        assert water.indices(group).tolist() == [1, 2]
    assert water.select("HW2").species.tolist() == ["H"]
    for group, message in [("C", "Unknown species 'C'.*'H', 'O'"), ([3], "between"), ([1, 1], "twice")]:
        with pytest.raises(ValueError, match=message):
            water.indices(group)


def test_numbered_types_select_however_they_are_written():
    typed = cl.Trajectory(POINTS, 4, species=[1.0, 2.0, 2.0])
    assert [typed.select(label).n for label in (2, 2.0, "2")] == [2, 2, 2]


def test_wrapping_moves_by_whole_cells():
    assert np.allclose(cl.Trajectory(POINTS - 2, 4).wrapped().positions[0], (POINTS - 2) % 4)
