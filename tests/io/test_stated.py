"""What a file states is used: its units, its columns and its clock."""

import struct
import warnings
from pathlib import Path

import chemfiles
import gsd.hoomd
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants
from scipy.io import netcdf_file

import corrlab as cl
from corrlab.cli import main
from corrlab.io import clock

pytestmark = pytest.mark.filterwarnings("error", "ignore::chemfiles.misc.ChemfilesWarning")

CASES = Path(__file__).parent / "cases"
BOHR = constants.value("Bohr radius") * 1e10
BOX = np.array([[12.0, 0, 0], [2, 11, 0], [-1.5, 3, 13]])


def read(content, **options):
    return cl.read_trajectory(content.encode(), **options)


def xyz(*comments, rows="Ar 1 1 1\nAr 8 1 1\n"):
    return "".join(f"{len(rows.splitlines())}\n{comment}\n{rows}" for comment in comments)


def pdb(cell="   20.000   20.000   20.000", group="P 1", title=""):
    atom = "ATOM      1   Ar   1     1       1.000   2.000   3.000  0.00  0.00\n"
    return f"{title}CRYST1{cell}  90.00  90.00  90.00 {group}\n{atom}END\n"


@pytest.mark.parametrize("name", ["bohr.pdb", "bohr.xyz"])
def test_ipi_in_bohr(name):
    found = cl.read_trajectory(CASES / name)
    assert found.box[0] == pytest.approx(10.5835 * np.eye(3), abs=1e-4)
    assert np.ptp(found.positions[0, :, 0]) == pytest.approx(3.7042, abs=1e-4)


@pytest.mark.parametrize(
    ("unit", "size"),
    [("angstrom", 1), ("nanometer", 10), ("picometer", 0.01), ("meter", 1e10), ("ase", 1), ("", BOHR)],
)
@pytest.mark.parametrize("quantity", ["positions", "Traj: positions", "x_centroid"])
def test_ipi_positions_and_cell_have_their_own_units(unit, size, quantity):
    found = read(xyz(f"# CELL(abcABC): 20 20 20 90 90 90 cell{{atomic_unit}} {quantity}{{{unit}}} Step: 0"))
    assert (found.positions[0, 1, 0], found.box[0, 0, 0]) == pytest.approx((8 * size, 20 * BOHR))


@pytest.mark.parametrize(("style", "matrix"), [("(H)", BOX.T), ("(GENH)", BOX), ("{H}", BOX.T)])
def test_ipi_cell_matrices(style, matrix):
    comment = f"# CELL{style}: {' '.join(map(str, matrix.ravel()))} positions{{angstrom}} cell{{nanometer}}"
    assert read(xyz(comment)).box[0] == pytest.approx(10 * BOX)


def test_ipi_units_that_are_missing_unknown_or_not_of_positions():
    cell = "# CELL(abcABC): 20 20 20 90 90 90"
    with pytest.warns(UserWarning, match="no unit for its cell, so bohr"):
        assert read(xyz(f"{cell} Traj: positions{{angstrom}}")).box[0, 0, 0] == pytest.approx(20 * BOHR)
    with pytest.raises(ValueError, match="'furlong' as a unit of length"):
        read(xyz(f"{cell} positions{{furlong}} cell{{angstrom}}"))
    with pytest.raises(ValueError, match="velocities, not positions"):
        read(xyz(f"{cell} velocities{{atomic_unit}} cell{{angstrom}}"))
    frames = pdb(title="TITLE cell{nanometer} Traj: positions{nanometer}\n") + pdb()
    assert read(frames).positions[:, 0].tolist() == [[10, 20, 30]] * 2


# Metres, seconds and kilograms.
STYLES = {
    "real": (1e-10, 1e-15, constants.u),
    "metal": (1e-10, 1e-12, constants.u),
    "si": (1, 1, 1),
    "cgs": (1e-2, 1, 1e-3),
    "electron": (BOHR * 1e-10, 1e-15, constants.u),
    "micro": (1e-6, 1e-6, 1e-15),
    "nano": (1e-9, 1e-9, 1e-21),
}


@pytest.mark.parametrize("style", STYLES)
def test_one_flight_in_every_lammps_style(style):
    """An argon atom at 300 m/s in a box of 20 Å, seen every 0.5 ps."""
    length, time, mass = STYLES[style]
    content = f"ITEM: UNITS\n{style}\n"
    for i in range(3):
        content += f"ITEM: TIME\n{i * 0.5e-12 / time}\nITEM: TIMESTEP\n{i}\nITEM: NUMBER OF ATOMS\n1\n"
        content += "ITEM: BOX BOUNDS pp pp pp\n" + f"0 {2e-9 / length}\n" * 3
        content += "ITEM: ATOMS type mass x y z vx vy vz\n"
        content += f"1 {39.948 * constants.u / mass} {i * 1.5e-10 / length} 0 0 {300 * time / length} 0 0\n"
    found = read(content)
    assert (found.dt, found.box[0, 0, 0], found.masses[0]) == pytest.approx((0.5, 20, 39.948))
    assert (found.positions[2, 0, 0], found.velocities[0, 0, 0]) == pytest.approx((3, 3))
    assert list(found.species) == ["Ar"]


def test_ids_put_the_atoms_in_order():
    found = cl.read_trajectory(CASES / "ids.xyz")
    assert found.dt == 1 and np.array_equal(*found.positions)


@given(st.permutations(range(12)), st.sampled_from(["id first", "id last", "plain", "names"]))
def test_no_shuffle_moves_an_atom_that_has_a_number(order, layout):
    comment, row = {
        "id first": ("Properties=id:I:1:species:S:1:pos:R:3:vel:R:3", "{i} {name} {i} 0 {i} {i} 0 0"),
        "id last": ("Properties=species:S:1:pos:R:3:ID:I:1", "{name} {i} 0 {i} {i}"),
        "plain": ("", "{i} {name} {i} 0 {i}"),
        "names": ("", "{i} {i} 0 {i}"),
    }[layout]
    frames = ("".join(row.format(i=i + 1, name="OH"[i % 2]) + "\n" for i in o) for o in (range(12), order))
    found = read("".join(xyz(comment, rows=rows) for rows in frames), box=20)
    assert found.positions[:, :, 0].tolist() == [list(range(1, 13))] * 2
    assert found.velocities is None or np.array_equal(*found.velocities)


def test_atoms_named_by_their_numbers_are_not_as_many_species():
    numbered = read(xyz("", rows="".join(f"{i + 1} {i} 0 {i}\n" for i in range(60))), box=70)
    assert numbered.species is None and len(repr(numbered)) < 80
    assert numbered.select("7").positions[0, 0, 0] == 6
    lettered = read(xyz("", rows="".join(f"bead{i} {i} 0 {i}\n" for i in range(60))), box=70)
    assert set(lettered.species) == {"bead"}
    typed = read(xyz("", rows="".join(f"{i % 2 + 1} {i} 0 {i}\n" for i in range(60))), box=70)
    assert set(typed.species) == {"1", "2"}


def test_momenta_become_velocities(tmp_path):
    import ase.io

    assert cl.read_trajectory(CASES / "momenta.extxyz").velocities[0, 0, 0] == pytest.approx(9.823, abs=5e-4)
    velocities = np.arange(9.0).reshape(3, 3)
    for masses in (None, [18, 2, 3]):
        water = ase.Atoms("OH2", np.eye(3), cell=BOX, pbc=True, masses=masses)
        water.set_velocities(velocities / (1000 * ase.units.fs))
        ase.io.write(tmp_path / "a.xyz", water)
        assert cl.read_trajectory(tmp_path / "a.xyz").velocities[0] == pytest.approx(velocities, rel=1e-4)
    with pytest.warns(UserWarning, match="momenta, but no masses"):
        read(xyz("Properties=species:S:1:pos:R:3:momenta:R:3", rows="A 0 0 0 1 1 1\n"), box=5)


def gsd_run(path, speeds):
    with gsd.hoomd.open(path, "w") as file:
        for step, speed in enumerate(speeds):
            frame = gsd.hoomd.Frame()
            frame.configuration.box, frame.configuration.step = [9, 9, 9, 0, 0, 0], step
            frame.particles.N, frame.particles.position = 1, [[0, 0, step / 2]]
            frame.particles.velocity = None if speed is None else [[speed, 0, 0]]
            file.append(frame)
    return cl.read_trajectory(path)


def test_gsd_velocities_that_are_left_out_because_they_are_known(tmp_path):
    for speeds in ([0, 1], [0, 1, 2, 3], [5, 1, 5, 2]):
        assert gsd_run(tmp_path / "a.gsd", speeds).velocities[:, 0, 0].tolist() == speeds
    assert gsd_run(tmp_path / "a.gsd", [1, None]).velocities is None
    with pytest.warns(UserWarning, match="velocities in only some frames"):
        assert gsd_run(tmp_path / "a.gsd", [None, None, 1, 2]).velocities is None


@pytest.mark.parametrize(
    "group", ["P 21 21 21    4", "P 1 21 1", "F m -3 m", "P -1", "C 1 2 1       4", "P212121"]
)
def test_a_space_group_is_reported(group):
    with pytest.warns(UserWarning, match=f"space group {group[:10].strip()}, so"):
        read(pdb(group=group))


def test_cells_that_need_no_warning():
    for group in ("P 1", "P 1           1", "P1", "", "            1"):
        assert read(pdb(group=group)).volume[0] == 8000
    placeholder = pdb("    1.000" * 3, title="TITLE positions{atomic_unit} cell{atomic_unit}\n")
    with pytest.raises(ValueError, match="no periodic box"):
        read(placeholder)


def test_amber_netcdf_as_mdanalysis_writes_it(tmp_path):
    mda = pytest.importorskip("MDAnalysis")
    assert cl.read_trajectory(CASES / "timed.nc").dt == 0.25
    universe = mda.Universe.empty(4, trajectory=True, velocities=True)
    values = np.random.default_rng(0).uniform(0, 9, (5, 4, 3))
    path = tmp_path / "a.ncdf"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with mda.Writer(str(path), 4, velocities=True, scale_velocities=20.455) as file:
            for i, frame in enumerate(values):
                universe.atoms.positions, universe.atoms.velocities = frame, -frame
                universe.dimensions, universe.trajectory.ts.time = [9, 10, 11, 90, 90, 60], 100 + 0.1 * i
                file.write(universe.atoms)
    found = cl.read_trajectory(path, frames=slice(None, None, 2))
    assert found.positions == pytest.approx(values[::2], abs=1e-5)
    assert found.velocities == pytest.approx(-values[::2], abs=1e-5)
    assert (found.dt, found.volume[0]) == (0.2, pytest.approx(990 * np.sin(np.pi / 3)))
    with pytest.warns(UserWarning, match="cut short in frame 4"):
        assert len(cl.read_trajectory(path.read_bytes()[:-9])) == 4
    with pytest.raises(ValueError, match="damaged or cut short"):
        cl.read_trajectory(path.read_bytes()[:200])


def test_netcdf_with_other_units_and_ids(tmp_path):
    with netcdf_file(tmp_path / "a", "w") as file:
        for name, size in (("frame", None), ("atom", 2), ("spatial", 3)):
            file.createDimension(name, size)
        for name, dimensions, unit, values in (
            ("time", (), "femtosecond", [0, 10]),
            ("id", ("atom",), "", [[1, 2], [2, 1]]),
            ("coordinates", ("atom", "spatial"), "nanometer", [np.eye(3)[:2], np.eye(3)[1::-1]]),
        ):
            variable = file.createVariable(name, "d", ("frame", *dimensions))
            variable[:], variable.units = values, unit
    found = cl.read_trajectory(tmp_path / "a", box=30)
    assert found.dt == 0.01 and np.array_equal(found.positions, [10 * np.eye(3)[:2]] * 2)


def clocked(path, times, steps):
    """An XTC or TRR file with this clock."""
    formats = pytest.importorskip("MDAnalysis.lib.formats.libmdaxdr")
    points, box = np.eye(3, dtype=np.float32), 3 * np.eye(3)
    with (formats.XTCFile if path.suffix == ".xtc" else formats.TRRFile)(str(path), "w") as file:
        for time, step in zip(times, steps, strict=True):
            if path.suffix == ".xtc":
                file.write(points, box, step, time)
            else:
                file.write(points, None, None, box, step, time, 0, 3)
    return path


@pytest.mark.parametrize("name", ["a.xtc", "a.trr"])
def test_single_precision_at_500_ns(tmp_path, name):
    path, frames = tmp_path / name, np.arange(100)
    times = 500_000 + 0.002 * frames
    assert cl.read_trajectory(clocked(path, times, 250_000_000 + frames)).dt == 0.002
    with pytest.warns(UserWarning, match="too coarse.*good to only 17%"):
        assert cl.read_trajectory(clocked(path, times, frames)).dt == 0.002
    assert cl.read_trajectory(path, dt=0.003).dt == 0.003
    with pytest.warns(UserWarning, match="too coarse"):
        assert cl.read_trajectory(path, frames=slice(5)).dt is None
    with pytest.warns(UserWarning, match="unevenly spaced"):
        assert cl.read_trajectory(clocked(path, times, 250_000_000 + frames + (frames > 50))).dt is None


@given(
    dt=st.sampled_from([0.0005, 0.002, 0.0125, 0.04, 0.1, 0.25, 1, 2.5, 10, 0.0483777]),
    start=st.sampled_from([0, 10, 1234.5, 5e4, 5e5, 2e6]),
    count=st.integers(2, 3000),
    counted=st.sampled_from(["no", "from the start", "from this run"]),
)
def test_a_single_precision_clock_is_right_or_warns(dt, start, count, counted):
    frames = np.arange(count)
    times = (start + dt * frames).astype(np.float32).astype(float)
    steps = {"no": frames * np.nan, "from the start": round(start / dt) + frames, "from this run": frames}
    found, warning = clock.interval(times, steps[counted])
    assert found == pytest.approx(dt, rel=0.01) or "coarse" in warning
    assert not warning or start >= 1234.5


def test_few_digits():
    def gro(times, step=""):
        atom = "1\n    1SOL     OW    1   0.100   0.100   0.100\n 3 3 3\n"
        return "".join(f"water t= {time:.2f} {step.format(i)}\n{atom}" for i, time in enumerate(times))

    assert read(gro(0.0125 * np.arange(400))).dt == 0.0125
    assert read(gro(0.004 * np.arange(600), "step= {}")).dt == 0.004
    with pytest.warns(UserWarning, match="too few digits"):
        assert read(gro(0.0125 * np.arange(4))).dt is None
    for times in (np.delete(np.arange(1000), 500), np.insert(np.arange(1000), 500, 500)):
        with pytest.warns(UserWarning, match="unevenly spaced"):
            assert read(gro(0.01 * times, "step= {}")).dt is None
    with pytest.warns(UserWarning, match="stands still"):
        assert read(gro([0.3] * 3, "step= {}")).dt is None


@pytest.mark.parametrize(
    ("comment", "dt"),
    [(" i = {0}, time = {0}.000, E = -3.1", 0.001), ("time = {} ns", 1000), ("time = {}", None)],
)
def test_a_time_in_a_free_comment_counts_if_its_unit_is_known(comment, dt):
    assert read(xyz(*map(comment.format, range(3))), box=20).dt == dt


def test_dcd_has_a_clock_if_its_writer_is_known(tmp_path):
    with chemfiles.Trajectory(str(tmp_path / "a.dcd"), "w") as file:
        frame = chemfiles.Frame()
        frame.resize(2)
        frame["title"] = "Created by OpenMM"
        for _ in range(3):
            file.write(frame)
    content = bytearray((tmp_path / "a.dcd").read_bytes())
    akma = 1e12 * 1e-10 * (1e-3 / (1e3 * constants.calorie)) ** 0.5
    struct.pack_into("<i", content, 16, 250)
    struct.pack_into("<f", content, 44, 0.002 / akma)
    assert cl.read_trajectory(content, box=9).dt == 0.5
    assert cl.read_trajectory(content.replace(b"OpenMM", b"LAMMPS"), box=9).dt is None


def cell_file(steps, edges):
    rows = (
        f"{step} {step / 2} {L} 0 0 1 {L} 0 0 0 {L} {L**3}\n" for step, L in zip(steps, edges, strict=True)
    )
    return "#   Step   Time [fs]       Ax [Angstrom]       Ay [Angstrom]\n" + "".join(rows)


def test_a_cp2k_cell_file_is_the_box(tmp_path):
    cells = tmp_path / "run-1.cell"
    cells.write_text(cell_file(range(7), range(20, 27)))
    run = xyz(*(f" i = {step}, time = {step / 2}, E = -1.0" for step in (0, 2, 4, 6)))
    found = read(run, box=cells, frames=slice(1, None))
    assert (found.box[:, 0, 0].tolist(), found.box[0, 1, 0], found.dt) == ([22, 24, 26], 1, 0.001)
    found = read(xyz(*[""] * 7), box=str(cells), frames=slice(-5, None, 2))
    assert (found.box[:, 0, 0].tolist(), found.dt) == ([22, 24, 26], 0.001)
    with pytest.raises(ValueError, match="4 frames and no step numbers, but run-1.cell has 7"):
        read(xyz(*[""] * 4), box=cells)
    with pytest.raises(ValueError, match="no cell for that step"):
        read(xyz(" i = 9, time = 4.5, E = -1.0"), box=cells)
    cells.write_text(cell_file([0], [20]))
    assert read(run, box=cells).volume == pytest.approx([8000] * 4)
    with pytest.raises(
        ValueError, match="Cannot read two.arc. Line 1 should hold a row of a CP2K.*as the box"
    ):
        read(run, box=CASES / "two.arc")


def test_a_cell_file_in_the_shell_and_in_the_form(tmp_path, capsys):
    run, cells = tmp_path / "a.xyz", tmp_path / "my run.cell"
    run.write_text(xyz("", ""))
    cells.write_text(cell_file([0, 1], [20, 40]))
    assert main(["rdf", str(run), "--box", str(cells)]) == 0
    assert f"density {1 / 20**3 + 1 / 40**3:.6g}" in capsys.readouterr().err
    assert main(["rdf", str(run), "--box", "lost.cell"]) == 1
    assert "no file lost.cell" in capsys.readouterr().err
    form = cl.ui.pick_trajectory(run)
    form.cell.value = str(cells)
    assert form.trajectory.box[:, 0, 0].tolist() == [20, 40]
    form.box.value = "10"
    assert "not both" in form.status.value
    form.file.value = str(CASES / "XDATCAR")
    assert (form.cell.value, form.half_box) == ("", 6)
