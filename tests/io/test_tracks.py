"""Tables of tracked particles. Every file here is invented."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corrlab as cl
from corrlab import cli, ui

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*boundaries are open")

TRACKS = "y,x,frame,particle\n1.0,2.0,0,0\n7.0,5.0,0,1\n1.5,2.0,1,0\n7.0,5.5,1,1\n"
POSITIONS = [[[2, 1], [5, 7]], [[2, 1.5], [5.5, 7]]]
TRACKMATE = (
    "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,MANUAL_SPOT_COLOR\n"
    "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,Spot color\n"
    ",,,(quality),(micron),(micron),(micron),(sec),,\n"
    "ID9,9,1,3,5.5,7,0,0.75,3,\nID6,6,0,3,2,1,0,0.5,2,\nID7,7,0,3,2,1.5,0,0.75,3,\nID8,8,1,3,5,7,0,0.5,2,\n"
)


@pytest.fixture
def save(tmp_path):
    def save(content):
        (tmp_path / "tracks.csv").write_text(content, encoding="utf-8")
        return tmp_path / "tracks.csv"

    return save


def table(present):
    """Track p is at (1 + p, 1 + frame / 4) in the frames where it is present."""
    rows = [f"{f + 10},{p},{1 + p},{1 + f / 4}\n" for p, frames in enumerate(present) for f in frames]
    return "frame,particle,x,y\n" + "".join(rows)


@pytest.mark.parametrize(
    "content",
    [
        TRACKS,
        TRACKMATE,
        TRACKS.replace(",", ";").replace(".", ","),
        "Colloids, 3 May\n\n" + TRACKS.replace(",", "\t").rstrip(),
        ",frame,y,x,mass,frame,particle\n0,5,1,2,9,5,3.0\n1,5,7,5,9,5,10\n2,6,1.5,2,9,6,3\n3,6,7,5.5,9,6,10\n",
        "# Frame  Track  X (µm)  Y (µm)\n2 b 5.5 7\n1 a 2 1\n1 b 5 7\n2 a 2 1.5\n",
        '"frame" "id" "x" "y"\n"1" 0 1 2 1\n"2" 0 2 5 7\n"3" 1 1 2 1.5\n"4" 1 2 5.5 7\n',
        "time_s,track_id,x_um,y_um\n0,0,2,1\n0,1,5,7\n0.1,0,2,1.5\n0.1,1,5.5,7\n",
    ],
)
def test_one_film_saved_in_many_ways(save, content):
    with pytest.warns(UserWarning, match="boundaries are open"):
        tracks = cl.read_trajectory(save(content), box=10)
    assert (tracks.positions.tolist(), tracks.periodic) == (POSITIONS, False)
    assert cl.msd(tracks, t_max=tracks.dt or 1).values[1] == pytest.approx(0.25)


def test_times_depths_and_kinds(save):
    assert cl.read_trajectory(save(TRACKMATE), box=10).dt == 0.25
    assert cl.read_trajectory(save(TRACKS), box=10, dt=2).dt == 2
    path = save("frame,particle,x,y,z,type\n0,7,1,2,3,big\n0,8,4,5,6,small\n")
    tracks = cl.read_trajectory(path, box=10)
    assert (tracks.select("small").positions.tolist(), tracks.names.tolist()) == ([[[4, 5, 6]]], ["7", "8"])
    with pytest.raises(ValueError, match="differ in z"):
        cl.read_trajectory(path, box=(10, 10))


def test_the_field_of_view_is_asked_for_and_checked(save):
    with pytest.raises(ValueError, match="field of view.*box=.*span 3.5 × 6"):
        cl.read_trajectory(save(TRACKS))
    with pytest.warns(UserWarning, match="span 3.5 × 6, but the box is 8 × 4"):
        cl.read_trajectory(save(TRACKS), box=(8, 4))
    with pytest.warns(UserWarning, match="leaps across the box"):
        cl.read_trajectory(save("frame,id,x,y\n0,1,0.1,1\n1,1,9.9,1\n"), box=10)


@settings(max_examples=60, deadline=None)
@given(
    present=st.lists(st.lists(st.integers(0, 5), min_size=1, max_size=7), min_size=1, max_size=4),
    step=st.integers(1, 2),
)
def test_every_piece_of_advice_works(tmp_path_factory, present, step):
    path = tmp_path_factory.mktemp("tracks") / "tracks.csv"
    path.write_text(table(present))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            cl.read_trajectory(path, box=10, frames=slice(None, None, step))
            return
        except ValueError as error:
            sentences = str(error).split(". ")
        tried = 0
        for sentence in sentences:
            options = {"complete_tracks": "complete_tracks=True" in sentence}
            if frames := re.search(r"frames=(?:slice\(([\d, ]+)\)|(\d+))", sentence):
                options["frames"] = slice(*map(int, frames[1].split(","))) if frames[1] else int(frames[2])
            if frames or options["complete_tracks"]:
                tracks = cl.read_trajectory(path, box=10, **{"frames": slice(None, None, step)} | options)
                assert np.ptp(tracks.positions[..., 0], axis=0).max() == 0
                tried += 1
        assert tried


def test_tracks_that_start_end_or_have_gaps(save):
    path = save(table([range(6), range(6), range(2, 6), [0, 2, 3, 4, 5]]))
    with pytest.raises(ValueError, match=r"4 tracks, 2 start late or have gaps.*Keep the 2.*slice\(2, 6\)"):
        cl.read_trajectory(path, box=10)
    assert cl.read_trajectory(path, box=10, frames=slice(2, 6)).positions.shape == (4, 4, 2)
    with pytest.warns(UserWarning, match="incomplete tracks were left out.*density"):
        assert cl.read_trajectory(path, box=10, complete_tracks=True).names.tolist() == ["0", "1"]
    with pytest.warns(UserWarning, match=r"unevenly spaced: 13 follows 11.*slice\(2, 5\)"):
        cl.read_trajectory(save(table([[0, 1, 3, 4, 5]])), box=10)


@pytest.mark.parametrize(
    "content",
    ["x,y,frame\n1,1,0\n2,2,0\n1,1,1\n2,2,1\n", "ID,TRACK_ID,x,y,frame\n1,,1,1,0\n2,,2,2,0\n3,,1,1,1\n"]
    + ["id,x,y,frame\n1,1,1,0\n2,2,2,0\n3,1,1,1\n"],
)
def test_features_that_were_never_linked(save, content):
    with pytest.raises(ValueError, match="never linked.*frames=0"):
        cl.read_trajectory(save(content), box=10)
    assert cl.read_trajectory(save(content), box=10, frames=0).n == 2


@pytest.mark.parametrize(
    ("row", "message"),
    [("1,5,2,0,1,0", "Line 4 has 6 cells.*semicolons"), ("1.5,two,1,0", "Line 4 has 'two'")],
)
def test_a_bad_row_is_named(save, row, message):
    with pytest.raises(ValueError, match=message):
        cl.read_trajectory(save(TRACKS.replace("1.5,2.0,1,0", row)), box=10)


def test_two_particles_seen_once_each_are_not_one_track(save):
    with pytest.raises(ValueError, match="never linked"):
        cl.read_trajectory(save(table([[0], [1]])), box=10)


def test_the_picker_and_the_command(save, capsys):
    path = save(table([range(3), range(3), range(2)]))
    opened = ui.pick_trajectory(path)
    opened.box.value = "10 10"
    assert "complete tracks only" in opened.status.value
    opened.complete.value = True
    assert opened.trajectory.n == 2
    assert "Open boundaries" in opened.status.value and "topology" not in opened.status.value
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        assert not cli.main(["rdf", str(path), "--box", "10", "10", "--bins", "4", "--complete-tracks"])
    printed = capsys.readouterr()
    assert "boundaries are open" in printed.err
    assert cl.read_table(save(printed.out)).y == pytest.approx(cl.rdf(opened.trajectory, bins=4).g)
