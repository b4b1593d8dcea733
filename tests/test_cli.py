import subprocess
import sys

import chemfiles
import numpy as np
import pytest

import corrlab as cl
from corrlab.cli import main
from corrlab.course import workbook
from corrlab.io import trajectory as reading
from corrlab.io.typed import parse_box, parse_frames


@pytest.fixture
def shrinking(tmp_path, monkeypatch):
    """Extended XYZ of two species in a box that shrinks, in the current folder."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(3)
    with open("run.xyz", "w") as file:
        for edge in np.linspace(10, 9, 12):
            file.write(f'40\nLattice="{edge} 0 0 0 {edge} 0 0 0 {edge}"\n')
            for name in ["OW", "=1+1"] * 20:
                file.write(f"{name} {' '.join(map(str, rng.uniform(0, edge, 3)))}\n")
    return cl.read_trajectory("run.xyz")


@pytest.mark.parametrize("output", [["-o", "g.csv"], ["-o", "g.xvg"], ["--decimal-comma", "-o", "g.csv"]])
def test_streamed_rdf_equals_the_rdf_of_the_whole_file(shrinking, monkeypatch, output):
    monkeypatch.setattr(reading, "CHUNK_BYTES", 3000)
    assert main(["rdf", "run.xyz", "--pair", "O", "=1+1", "--bins", "20", *output]) == 0
    g, table = cl.rdf(shrinking, pair=("O", "=1+1"), bins=20), cl.read_table(output[-1])
    assert table.names == ("r", "g(r)", "g(r) error", "N(r)")
    assert np.allclose(table.columns.T, [g.r, g.g, g.error, g.coordination(g.r)], rtol=1e-8, atol=0)


def test_rdf_prints_only_the_table_and_warns_of_a_cut(tmp_path, capsys):
    (tmp_path / "a.xyz").write_text("2\n\nA 0 0 0\nA 1.5 0 0\n2\n\nA 0 0")
    assert main(["rdf", str(tmp_path / "a.xyz"), "--box", "10", "--r-max", "2", "--bins", "2"]) == 0
    printed = capsys.readouterr()
    assert printed.out.splitlines()[2].startswith("1.5,17.0523")
    assert "warning: a.xyz is cut short in frame 1" in printed.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("none.xyz", "no file none.xyz"),
        ("run.xyz --pair O Xe", "Unknown species 'Xe'"),
        ("run.xyz --r-max 4.9", "past half the box"),
        ("run.xyz --r-max -1", "must be positive"),
        ("run.xyz --box 0", "must be positive"),
        ("run.xyz --frames 99:", "It has 12"),
        ("run.xyz -o run.xyz", "exists already"),
        ("run.xyz -o nowhere/g.csv", "no folder nowhere"),
        ("run.xyz -o g.xvg --decimal-comma", "choose CSV"),
    ],
)
def test_rdf_refusals_leave_the_folder_as_it_was(shrinking, tmp_path, capsys, arguments, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["rdf", *arguments.split()]) == 1
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux reports it")
def test_memory_does_not_grow_with_the_length_of_the_file(tmp_path):
    frame = chemfiles.Frame()
    frame.resize(3000)
    frame.positions[:] = np.random.default_rng(0).uniform(0, 50, (3000, 3))
    frame.cell = chemfiles.UnitCell([50, 50, 50])
    with chemfiles.Trajectory(str(tmp_path / "one.trr"), "w") as file:
        file.write(frame)
    for name, frames in (("short", 300), ("long", 1200)):  # 11 and 43 MB
        (tmp_path / name).write_bytes((tmp_path / "one.trr").read_bytes() * frames)
    (tmp_path / "names.xyz").write_text("3000\n\n" + "A 0 0 0\n" * 50 + "B 0 0 0\n" * 2950)
    script = (
        "import re; from corrlab.cli import main\n"
        "for name in ('short', 'long'):\n"
        "    assert main(f'rdf {name} --topology names.xyz --pair A A -o {name}.csv'.split()) == 0\n"
        "    print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    short, long = map(int, printed.split())
    (tmp_path / "long").unlink()
    assert long - short < 15_000  # kB. Holding the extra frames would take 65,000.


def test_a_pair_of_unnamed_atoms_asks_for_a_topology(tmp_path, capsys):
    head = "ITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS\n0 9\n0 9\n0 9\nITEM: ATOMS x y z\n"
    (tmp_path / "dump").write_text(head + "1 1 1\n2 2 2\n")
    assert main(["rdf", str(tmp_path / "dump"), "--pair", "O", "H"]) == 1
    assert "add --topology" in capsys.readouterr().err


def test_typed_boxes_and_frames():
    assert parse_box(" ") is None
    assert parse_box("12.5").shape == ()
    for text in ("4 5 6.5", "4, 5, 6.5", "4,5,6.5", "4x5x6,5", "4;5;6,5"):
        assert parse_box(text).tolist() == [4, 5, 6.5]
    assert parse_box("2 2 2 90 90 60")[1] == pytest.approx([1, 3**0.5, 0])
    assert [parse_frames(text) for text in ("", "5:", "::2", "3", "-1")] == [
        *(slice(None), slice(5, None), slice(None, None, 2), slice(3, 4), slice(-1, None))
    ]
    for text in ("12,5", "1 2 3 4", "ten", "nan"):
        with pytest.raises(ValueError, match="The box"):
            parse_box(text)
    for text in ("1-5", "::0", "1:2:3:4"):
        with pytest.raises(ValueError, match="START:STOP:STEP"):
            parse_frames(text)


@pytest.mark.parametrize(
    ("arguments", "folder", "passed_on"),
    [
        ("", "workbook", ""),
        ("--port 8899", "workbook", "--port 8899"),
        ("mine --no-browser --port=8899", "mine", "--no-browser --port=8899"),
        ("--no-browser mine", "mine", "--no-browser"),
    ],
)
def test_lab_fills_the_folder_and_passes_options_on(tmp_path, monkeypatch, arguments, folder, passed_on):
    launched = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", launched.append)
    assert main(["lab", *arguments.split()]) == 0
    start = [
        f"--ServerApp.root_dir={tmp_path / folder}",
        "--LabApp.default_url=/lab/tree/00-start-here.ipynb",
        "--ServerApp.kernel_websocket_connection_class=corrlab.course.server.PromptConnection",
        "--MultiKernelManager.kernel_manager_class=corrlab.course.server.HeadStartManager",
    ]
    assert launched == [start + passed_on.split()]
    assert sorted(path.name for path in (tmp_path / folder).iterdir()) == [
        lesson.name for lesson in workbook.shipped_lessons()
    ]


def test_a_working_copy_gains_missing_lessons_and_keeps_edits(tmp_path):
    first, *_, last = workbook.copy_missing(tmp_path)
    (tmp_path / first).write_text("my work")
    (tmp_path / last).unlink()
    assert workbook.copy_missing(tmp_path) == [last]
    assert (tmp_path / first).read_text() == "my work"
    assert main(["lab", str(tmp_path / first)]) == 1


def test_the_usage_message_does_not_call_the_lessons_of_a_handout_required(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["handout"])
    assert capsys.readouterr().err.endswith("required: OUT\n")
