import bz2
import gzip
import re
import warnings

import chemfiles
import gsd.hoomd
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab.io import trajectory as reading
from corrlab.io.elements import species
from corrlab.io.formats import binary

pytestmark = pytest.mark.filterwarnings("error", "ignore::chemfiles.misc.ChemfilesWarning")

BOX = np.array([[12.0, 0, 0], [2, 11, 0], [-1.5, 3, 13]])
POSITIONS = np.random.default_rng(1).uniform(0, 1, (4, 12, 3)) @ BOX
NAMES = ["O", "H", "H"] * 4
TEXT, BINARY = ["xyz", "gro", "pdb"], ["xtc", "trr", "dcd"]


def write(path, frames=4):
    """The frames as chemfiles writes them."""
    with chemfiles.Trajectory(str(path), "w") as file:
        for index, positions in enumerate(POSITIONS[:frames]):
            frame = chemfiles.Frame()
            frame.add_velocities()
            for name, position in zip(NAMES, positions, strict=True):
                frame.add_atom(chemfiles.Atom(name), position, tuple(position / 7))
            frame.cell = chemfiles.UnitCell(BOX.T.copy())
            frame["time"] = 0.25 * index
            file.write(frame)
    return path


def dump(columns, frames, bounds="pp pp pp\n0 10\n0 10\n0 10", steps=None):
    return "".join(
        f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(rows)}\nITEM: BOX BOUNDS {bounds}\n"
        f"ITEM: ATOMS {columns}\n" + "\n".join(rows) + "\n"
        for step, rows in zip(steps or range(len(frames)), frames, strict=True)
    )


@pytest.fixture
def read(tmp_path):
    def read(content, name="file", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return cl.read_trajectory(tmp_path / name, **options)

    return read


@pytest.mark.parametrize("kind", TEXT + BINARY + ["nc"])
def test_reads_what_chemfiles_writes(tmp_path, kind):
    found = cl.read_trajectory(write(tmp_path / f"a.{kind}"))
    assert found.positions == pytest.approx(POSITIONS, abs=0.006)
    assert found.box == pytest.approx(np.array([BOX] * 4), abs=2e-3)  # PDB rounds angles to 0.01°
    if kind in TEXT:
        assert list(found.species) == NAMES
    if kind in ("gro", "trr"):
        assert found.velocities == pytest.approx(POSITIONS / 7, abs=1e-3)
    if kind in ("xtc", "trr"):
        assert found.dt == 0.25


@pytest.mark.parametrize("kind", TEXT + BINARY)
@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_compressed_files_under_any_name(tmp_path, read, kind, pack):
    path = write(tmp_path / f"a.{kind}")
    found = read(pack(path.read_bytes()), "běh 1")
    assert np.array_equal(found.positions, cl.read_trajectory(path).positions)


@pytest.mark.parametrize("kind", TEXT)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1250"])
def test_text_as_windows_saves_it(tmp_path, read, kind, encoding):
    path = write(tmp_path / f"a.{kind}")
    content = (path.read_text() + "\n\n").replace("\n", "\r\n").encode(encoding)
    assert np.array_equal(read(content).positions, cl.read_trajectory(path).positions)


@pytest.mark.parametrize("kind", TEXT + BINARY + ["lammpstrj"])
def test_a_cut_anywhere_in_the_last_frame_gives_the_whole_frames(tmp_path, read, kind):
    if kind == "lammpstrj":
        rows = [[f"1 {x:.4f} {y:.4f} {z:.4f}" for x, y, z in frame] for frame in POSITIONS]
        three, four = (dump("type x y z", rows[:count]).encode() for count in (3, 4))
    else:
        three, four = (write(tmp_path / f"{count}.{kind}", count).read_bytes() for count in (3, 4))
    whole = read(four, f"a.{kind}")
    # chemfiles writes XYZ with a free number of decimals, where a cut in the last number cannot be seen.
    end = {"pdb": four.rfind(b"HETATM") + 53, "xyz": four.rfind(b" ")}.get(kind, len(four) - 2)
    for cut in [*range(len(three) + 8, end, 7), end]:
        with pytest.warns(UserWarning, match="cut short in frame 3"):
            found = read(four[:cut], f"a.{kind}")
        assert np.array_equal(found.positions, whole.positions[:3]), cut
    if kind not in BINARY:
        assert np.array_equal(read(four.rstrip(), f"a.{kind}").positions, whole.positions)


def test_a_damaged_xtc_frame_does_not_take_python_down(tmp_path, read):
    clean = write(tmp_path / "a.xtc").read_bytes()
    with pytest.raises(ValueError, match="damaged"):
        read(clean[:84] + b"\x7f\xff\xff\x00" + clean[88:])  # an index far outside the decoder's table
    assert len(read(clean)) == 4


def test_a_psf_names_the_atoms(tmp_path, read):
    (tmp_path / "a.psf").write_text(
        "PSF\n\n       1 !NTITLE\n REMARKS x\n\n       2 !NATOM\n"
        "       1 W    1    TIP3 OH2  OT    -0.834000       15.9994           0\n"
        "       2 I    2    SOD  SOD  SOD    1.000000       22.9898           0\n\n       0 !NBOND: bonds\n\n"
    )
    assert list(read("2\n\nA 0 0 0\nA 1 1 1\n", box=5, topology=tmp_path / "a.psf").species) == ["O", "Na"]


def test_a_cut_gzip_stream(tmp_path, read):
    packed = gzip.compress(write(tmp_path / "a.xyz").read_bytes())
    with pytest.warns(UserWarning, match="cut short"):
        assert len(read(packed[:-60])) == 3


@pytest.mark.parametrize("kind", ["xyz", "xtc", "dcd"])
def test_frames_and_streaming_agree_with_slicing(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(binary, "BATCH_BYTES", 300)
    monkeypatch.setattr(reading, "CHUNK_BYTES", 500)
    path = write(tmp_path / f"a.{kind}")
    whole = cl.read_trajectory(path, dt=2)
    for frames in (slice(1, None, 2), slice(-3, -1), slice(None, 99), 2, -1):
        part = cl.read_trajectory(path, frames=frames, dt=2)
        assert np.array_equal(part.positions, whole[frames].positions)
        assert part.dt == whole[frames].dt
    pieces = list(reading.stream_trajectory(path))
    assert len(pieces) == 2
    assert np.array_equal(np.concatenate([piece.positions for piece in pieces]), whole.positions)


def test_lammps_tilt(read):
    found = read(dump("id type xs ys zs", [["1 1 0.5 0.5 0.5"]], "xy xz yz pp pp pp\n0 13 3\n0 10 0\n0 10 0"))
    assert found.box[0].tolist() == [[10, 0, 0], [3, 10, 0], [0, 0, 10]]
    assert found.positions[0, 0].tolist() == [6.5, 5, 5]


def test_lammps_general_cell_units_and_masses(read):
    bounds = "abc origin pp pp pp\n0 5 5 1\n5 0 5 1\n5 5 0 1"
    frame = dump(
        "id type mass xs ys zs vx vy vz", [["2 2 1.008 0 0 0 0 0 0", "1 1 15.9994 1 0 0 .002 0 0"]], bounds
    )
    found = read(f"ITEM: UNITS\nreal\nITEM: TIME\n0\n{frame}ITEM: TIME\n500\n{frame}")
    assert (list(found.species), list(found.names), found.dt) == (["O", "H"], ["1", "2"], 0.5)
    assert found.positions[1].tolist() == [[1, 6, 6], [1, 1, 1]]
    assert found.velocities[1, 0, 0] == pytest.approx(2)


def test_two_dimensions(read):
    rows = [["1 1 1 0", "1 2.5 1 0"]]
    for found in (
        read(dump("type x y z", rows, "pp pp pp\n0 10\n0 10\n-0.5 0.5")),
        read(dump("type x y", rows)),
        read("2\n\nA 1 1 0\nA 2.5 1 0\n", box=(10, 10)),
    ):
        assert cl.rdf(found, bins=[1, 2], norm="pairs").g[0] == pytest.approx(10.6103, abs=1e-4)
    assert read(dump("type x y z", rows)).dim == 3
    with pytest.warns(UserWarning, match="same z"):
        read("10\n\n" + "".join(f"A {i} 0 0\n" for i in range(10)), box=10)


@pytest.mark.parametrize("dim", [2, 3])
def test_gsd_with_tilt_and_images(tmp_path, dim):
    with gsd.hoomd.open(tmp_path / "a.gsd", "w") as file:
        for step in range(2):
            frame = gsd.hoomd.Frame()
            frame.configuration.box = [10, 8, 6 * (dim == 3), 0.25, 0, 0]
            frame.particles.N, frame.particles.types, frame.particles.typeid = 2, ["big", "OW"], [1, 0]
            frame.particles.position = [[1, 1, 0], [2, 2, dim - 2]]
            frame.particles.image = [[0, step, 0], [0, 0, 0]]
            file.append(frame)
    found = cl.read_trajectory(tmp_path / "a.gsd")
    assert (found.dim, list(found.names), found.volume[0]) == (
        dim,
        ["OW", "big"],
        pytest.approx(80 * 6 ** (dim - 2)),
    )
    assert found.positions[:, 0, :2].tolist() == [[1, 1], [3, 9]]


def test_gro_with_touching_fields_a_blank_title_and_more_decimals(read):
    found = read("\n1\n    1SOL     OW    1-100.12345-200.12345   0.50000\n 3 3 3\n", "a.gro")
    assert found.positions[0, 0] == pytest.approx([-1001.2345, -2001.2345, 5])
    assert found.indices("O") == found.indices("OW")


def test_fortran_exponents_and_decimal_commas(read):
    assert read("1\n\nAr 1.5D+00 2,5 0.3-001\n", box=9).positions.tolist() == [[[1.5, 2.5, 0.03]]]


@pytest.mark.parametrize(
    ("residue", "names", "expected"),
    [
        ("SOL", "OW HW1 HW2 MW", "O H H MW"),
        ("TIP3", "OH2 H1 H2", "O H H"),
        ("SER", "N CA CB OG HG 1HB", "N C C O H H"),
        ("ALA", "CA", "C"),
        ("CA", "CA", "Ca"),
        ("NA+", "NA", "Na"),
        ("SOD", "SOD", "Na"),
        ("HEM", "FE NA NB C1A CHA", "Fe N N C C"),
        ("", "NA CL OW Ar Si1 CA", "Na Cl O Ar Si CA"),
        ("", "A 1 2 Colloid BB SC1", "A 1 2 Colloid BB SC1"),
    ],
)
def test_elements_where_they_can_be_told(residue, names, expected):
    assert species(names.split(), None, [residue] * len(names.split())) == expected.split()


def test_warnings_about_what_would_spoil_an_analysis(read):
    with pytest.warns(UserWarning, match="unevenly spaced"):
        read(dump("x y z", [["1 1 1"]] * 3, steps=[0, 10, 100]))
    with pytest.warns(UserWarning, match="not periodic"):
        read(dump("x y z", [["1 1 1"]], "pp pp ff\n0 10\n0 10\n0 10"))
    with pytest.warns(UserWarning, match="changing order"):
        found = read(dump("type x y z", [["1 1 1 1", "2 5 5 5"], ["2 6 6 6", "1 2 2 2"]]))
    assert found.select("2").positions[:, 0, 0].tolist() == [5, 6]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("0.1 2\n0.2 3\n", {}, "not a trajectory.*read_table"),
        (bytes(range(256)), {}, "not a text file"),
        ("3\n\nA 0 0 0\n", {"box": 5}, "ends before its first frame"),
        ("1\n\nA 0 0 0\nA 1 1 1\n", {"box": 5}, "Line 4 should hold the number of atoms"),
        ("2\n\nA 0 0 0\nA 1 nan 1\n", {"box": 5}, "Line 4 has 'nan'"),
        ("2\n\nA 0 0\nA 1 1 1\n", {"box": 5}, "Line 3 should hold"),
        ("1\n\nA 0 0 0\n1\n\nB 0 0 0\n", {"box": 5}, "Frame 1 has other kinds"),
        ("1\n\nA 0 0 0\n", {"box": 0}, "must be positive"),
        ("1\n\nA 0 0 0\n", {"box": 5, "frames": 3}, "No frame is chosen. It has 1"),
        ("1\n\nA 0 0 0\n", {"box": 5, "frames": "all"}, "forward slice"),
        ("2\n\nA 0 0 0\nA 1 1 1\n", {"box": (5, 5)}, "differ in z"),
        ("t\n1\n    1SOL     OW    1   0.100   0.100   0.100\n 0 0 0\n", {}, "no periodic box"),
        (
            "CRYST1    1.000    1.000    1.000  90.00  90.00  90.00\nATOM" + 26 * " " + 3 * "   1.000",
            {},
            "no periodic",
        ),
        (dump("id vx vy vz", [["1 0 0 0"]]), {}, "no positions"),
    ],
)
def test_refusals_name_the_cause(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_missing_file_wrong_topology_and_memory_limit(tmp_path, monkeypatch):
    with pytest.raises(FileNotFoundError, match="no file"):
        cl.read_trajectory(tmp_path / "none.xyz")
    path = write(tmp_path / "a.xtc")
    (tmp_path / "one.xyz").write_text("1\n\nA 0 0 0\n")
    with pytest.raises(ValueError, match="12 atoms, but the topology has 1"):
        cl.read_trajectory(path, topology=tmp_path / "one.xyz")
    with pytest.raises(ValueError, match="names no atoms"):
        cl.read_trajectory(path, topology=path)
    monkeypatch.setenv("CORRLAB_MEMORY_GB", "1e-6")
    with pytest.raises(ValueError, match="fewer frames"):
        cl.read_trajectory(path)


@pytest.mark.parametrize("kind", TEXT + ["lammpstrj"])
@given(data=st.data())
def test_damaged_text_is_read_or_refused_but_never_crashes(tmp_path_factory, kind, data):
    path = tmp_path_factory.mktemp("damaged") / f"a.{kind}"
    clean = (
        dump("id type x y z", [["1 1 1 2 3", "2 1 4 5 6"]] * 2)
        if kind == "lammpstrj"
        else write(path).read_text()
    )
    start = data.draw(st.integers(0, min(len(clean), 400)))
    patch = data.draw(st.text("019.-e \n:=x", max_size=4))
    path.write_text(clean[:start] + patch + clean[start + data.draw(st.integers(0, 30)) :])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            assert np.isfinite(cl.read_trajectory(path).positions).all()
        except ValueError as error:
            assert str(error).startswith(f"Cannot read a.{kind}. ") and str(error).endswith((".", "?"))


def test_a_dump_never_makes_up_a_missing_z_component(read):
    with pytest.raises(ValueError, match="same style"):
        read(dump("xu yu z", [["1 1 1", "2 2 5"]]))
    found = read(dump("x y z xu yu vx vy", [["1 1 1 11 1 3 4", "2 2 5 2 2 3 4"]]))
    assert found.positions[0].tolist() == [[1, 1, 1], [2, 2, 5]] and found.velocities is None
    flat = read(dump("x y z ix iy vx vy", [["1 1 0 1 0 3 4", "2 2 0 0 0 3 4"]], "pp pp pp\n0 10\n0 10\n0 1"))
    assert (flat.positions[0, 0].tolist(), flat.velocities[0, 0].tolist()) == ([11, 1], [3, 4])


@pytest.mark.parametrize("stored", ["once", "as they change"])
def test_gsd_that_starts_with_images_gives_the_right_msd(tmp_path, stored):
    # A run that continues another starts with its images, and gsd stores only those that differ from them.
    with gsd.hoomd.open(tmp_path / "a.gsd", "w") as file:
        for step in range(8):
            frame = gsd.hoomd.Frame()
            frame.configuration.box, frame.configuration.step = [10, 10, 10, 0, 0, 0], step
            frame.particles.N, frame.particles.position = 2, [[(step + 6) % 10 - 5, 0, z] for z in (0, 1)]
            if step == 0 or stored == "as they change":
                frame.particles.image = [[7 + (step + 6) // 10, 0, 0]] * 2
            file.append(frame)
    msd = cl.msd(cl.read_trajectory(tmp_path / "a.gsd", dt=1))
    assert msd.values == pytest.approx(msd.t**2, abs=1e-9)


def test_uneven_frames_are_reported_even_if_dt_is_given(read):
    with pytest.warns(UserWarning, match="unevenly spaced"):
        assert read(dump("x y z", [["1 1 1"]] * 4, steps=[0, 10, 10, 20]), dt=0.5).dt == 0.5


def test_walls_are_reported_in_two_dimensions_too(read):
    with pytest.warns(UserWarning, match="not periodic"):
        read(dump("x y", [["1 1"]], "pp ff pp\n0 10\n0 10\n-0.5 0.5"))
    sheet = '1\nLattice="10 0 0 0 10 0 0 0 1" pbc="{}"\nA 0 0 0\n'
    with pytest.warns(UserWarning, match="not periodic"):
        read(sheet.format("F T F"))
    assert read(sheet.format("T T F")).dim == 2


def test_a_box_of_two_edges_does_not_flatten_later_frames(read):
    with pytest.raises(ValueError, match="frame 1 is not"):
        read("2\n\nA 0 0 0\nA 1 1 0\n2\n\nA 0 0 0\nA 1 1 3\n", box=(5, 5))


def test_bzip2_at_any_level_and_damaged(read):
    packed = bz2.compress(b"1\n\nA 1 2 3\n", compresslevel=1)
    assert read(packed, box=5).positions.tolist() == [[[1, 2, 3]]]
    with pytest.raises(ValueError, match="compressed data are damaged"):
        read(packed[:12] + bytes(9) + packed[21:], box=5)


def test_formats_that_must_be_unpacked_are_so_within_the_limit(tmp_path, read, monkeypatch):
    with gsd.hoomd.open(tmp_path / "a.gsd", "w") as file:
        frame = gsd.hoomd.Frame()
        frame.particles.N, frame.particles.position = 12, POSITIONS[0]
        file.append(frame)
    files = [gzip.compress(path.read_bytes()) for path in (tmp_path / "a.gsd", write(tmp_path / "a.nc"))]
    for packed in files:
        assert read(packed, box=20).positions[0] == pytest.approx(POSITIONS[0], abs=1e-5)
    monkeypatch.setenv("CORRLAB_MEMORY_GB", "1e-6")
    with pytest.raises(ValueError, match="Unpack it"):
        read(files[0])


def test_a_name_may_start_with_a_tilde(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "~run.xyz")
    assert len(cl.read_trajectory("~run.xyz")) == 4


def test_the_slice_advised_for_lack_of_memory_fits(tmp_path, monkeypatch, read):
    content = dump("x y z", [["1 1 1", "2 2 2"] * 10] * 40)
    monkeypatch.setenv("CORRLAB_MEMORY_GB", "3e-6")
    with pytest.raises(ValueError, match="fewer frames") as refusal:
        read(content, frames=slice(20, None, 2))
    advised = slice(*map(int, re.search(r"slice\(([\d, ]+)\)", str(refusal.value))[1].split(",")))
    assert advised.start == 20 and len(read(content, frames=advised)) == 4
