"""VASP, DL_POLY, Tinker, LAMMPS data, ASE's .traj and cnf, against what other programs write."""

import gzip
import io
import subprocess
import sys
import warnings
from pathlib import Path

import ase.io
import ase.units
import chemfiles
import numpy as np
import pytest
from ase.constraints import FixAtoms
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab.cli import main
from corrlab.io import trajectory as reading

pytestmark = pytest.mark.filterwarnings("error", "ignore::chemfiles.misc.ChemfilesWarning")

CASES = Path(__file__).parent / "cases"
BOX = np.array([[12.0, 0, 0], [2, 11, 0], [-1.5, 3, 13]])
POSITIONS = np.random.default_rng(1).uniform(0, 1, (4, 6, 3)) @ BOX
VELOCITIES = np.random.default_rng(2).normal(0, 5, (4, 6, 3))
SYMBOLS = ["O"] * 2 + ["H"] * 4
PS = 1000 * ase.units.fs


def read(content, **options):
    return cl.read_trajectory(content.encode(), **options)


def images():
    return [
        ase.Atoms(SYMBOLS, r, cell=BOX, pbc=True, velocities=v / PS)
        for r, v in zip(POSITIONS, VELOCITIES, strict=True)
    ]


def written(what, kind, **options):
    text = io.StringIO()
    ase.io.write(text, what, format=kind, **options)
    return text.getvalue()


def rows(vectors):
    return "".join(f"{x:16.8f}{y:16.8f}{z:16.8f}\n" for x, y, z in vectors)


def records(frame, level, label, order=range(6)):
    vectors = np.stack([POSITIONS[frame], VELOCITIES[frame], -POSITIONS[frame]], axis=1)[:, : level + 1]
    return "".join(label.format(SYMBOLS[i] + "W", i + 1) + "\n" + rows(vectors[i]) for i in order)


def history(level=1, classic=False):
    content = f"water\n {level} 3 6" + " 4 90" * (not classic) + "\n"
    for frame in range(4):
        content += (
            f"timestep {50 * frame} 6 {level} 3 0.002000" + f" {0.1 * frame:.6f}" * (not classic) + "\n"
        )
        content += rows(BOX) + records(frame, level, "{:8}{:10} 2.0 -0.5", np.roll(range(6), frame))
    return content


def tinker(path):
    with chemfiles.Trajectory(str(path), "w", "Tinker") as file:
        for positions in POSITIONS:
            frame = chemfiles.Frame()
            for name, position in zip(SYMBOLS, positions, strict=True):
                frame.add_atom(chemfiles.Atom(name), position)
            for pair in ((0, 2), (0, 3), (1, 4), (1, 5)):
                frame.add_bond(*pair)
            frame.cell = chemfiles.UnitCell(BOX.T.copy())
            file.write(frame)
    return path.read_bytes()


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    ase.io.write(folder / "a.traj", images())
    return {
        "XDATCAR": written(images(), "vasp-xdatcar").encode(),
        "variable XDATCAR": "".join(written([image], "vasp-xdatcar") for image in images()).encode(),
        "HISTORY": history().encode(),
        "classic HISTORY": history(2, classic=True).encode(),
        "Tinker": tinker(folder / "a.arc"),
        "traj": (folder / "a.traj").read_bytes(),
    }


RUNS = ["XDATCAR", "variable XDATCAR", "HISTORY", "classic HISTORY", "Tinker", "traj"]


@pytest.mark.parametrize(
    ("name", "edge", "distances"),
    [
        ("XDATCAR", 12, [3.72, 3.84]),
        ("two.data", 12, [4]),
        ("two.arc", 12, [4]),
        ("HISTORY", 12, [4]),
        ("cnf.000", 6, [1.2]),
    ],
)
def test_two_atoms(name, edge, distances):
    content = (CASES / name).read_bytes()
    for source in (
        CASES / name,
        gzip.compress(content),
        content.decode().replace("\n", "\r\n").encode("utf-16"),
    ):
        found = cl.read_trajectory(source)
        assert found.box[0] == pytest.approx(edge * np.eye(3))
        assert np.ptp(found.positions[:, :, 0], axis=1) == pytest.approx(distances)
        assert name == "cnf.000" or list(found.species) == ["Ar", "Ar"]


@pytest.mark.parametrize("kind", RUNS)
def test_whole_sliced_and_streamed_under_a_misleading_name(runs, kind, tmp_path, monkeypatch):
    path = tmp_path / "run.xyz.gz"
    path.write_bytes(gzip.compress(runs[kind]))
    found = cl.read_trajectory(path)
    assert found.positions == pytest.approx(POSITIONS, abs=1e-4)
    assert found.box == pytest.approx(np.array([BOX] * 4), abs=1e-3)
    assert list(found.species) == SYMBOLS
    if "HISTORY" in kind or kind == "traj":
        assert found.velocities == pytest.approx(VELOCITIES)
    assert found.dt == (0.1 if "HISTORY" in kind else None)
    part = cl.read_trajectory(path, frames=slice(-3, None, 2))
    assert np.array_equal(part.positions, found.positions[1::2])
    if kind == "Tinker":
        assert part.molecules.tolist() == [0, 1, 0, 0, 1, 1]
    monkeypatch.setattr(reading, "CHUNK_BYTES", 1)
    assert [len(piece) for piece in reading.stream_trajectory(path)] == [1] * 4
    assert main(["rdf", str(path), "--pair", "O", "H"]) == 0
    monkeypatch.setenv("CORRLAB_MEMORY_GB", "5e-7")
    with pytest.raises(ValueError, match="the limit is"):
        cl.read_trajectory(path)


@pytest.mark.parametrize("kind", RUNS)
def test_a_cut_gives_the_frames_before_it(runs, kind):
    content, whole = runs[kind], cl.read_trajectory(runs[kind])
    for cut in range(len(content) - 4, len(content) * 2 // 3, -29):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = cl.read_trajectory(content[:cut])
        assert np.array_equal(found.positions, whole.positions[: len(found)]) and len(found) < 4, cut
        between = content[cut - 2 : cut + 2].count(b"\n") or not content[:cut].rsplit(b"\n")[-1].strip()
        assert between or "cut short" in str(caught[0].message), cut


@pytest.mark.parametrize("name", ["XDATCAR", "two.data", "two.arc", "HISTORY", "cnf.000", "timed.nc", "traj"])
@given(data=st.data())
def test_damage_is_read_or_refused_but_never_crashes(runs, name, data):
    clean = runs.get(name) or (CASES / name).read_bytes()
    start = data.draw(st.integers(0, len(clean) - 1))
    patch = data.draw(st.text("019.-e \n#x", max_size=4)).encode()
    removed = len(patch) if name in ("timed.nc", "traj") else data.draw(st.integers(0, 20))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            assert np.isfinite(
                cl.read_trajectory(clean[:start] + patch + clean[start + removed :]).positions
            ).all()
        except ValueError as error:
            assert str(error).startswith("Cannot read the file. ") and str(error).endswith((".", "?"))


def test_a_fault_is_named_by_its_line():
    lines = history().splitlines(keepends=True)
    lines[10] = "1.0 ******** 2.0\n"
    with pytest.raises(ValueError, match=r"Line 11 has '\*+'"):
        read("".join(lines))


@pytest.mark.parametrize("direct", [True, False])
@pytest.mark.parametrize("vasp5", [True, False])
def test_contcar_with_velocities_and_fixed_atoms(direct, vasp5):
    image = images()[0]
    image.set_constraint(FixAtoms([1]))
    found = read(written(image, "vasp", direct=direct, vasp5=vasp5))
    assert found.positions[0] == pytest.approx(POSITIONS[0])
    assert found.velocities[0] == pytest.approx(VELOCITIES[0]) and list(found.species) == SYMBOLS


def test_vasp_headers():
    cell, atoms = rows(np.eye(3)), "0 0 0\n0.5 0.25 0.5\n"
    found = read(f"salt\n-1000\n{cell}Na_pv/6a2f Cl\n1 1\nDirect\n{atoms}\n0.001 0 0\n0 0 0\n\n1\n2.0\n")
    assert (list(found.species), found.positions[0, 1, 1]) == (["Na", "Cl"], pytest.approx(2.5))
    assert found.velocities[0, 0, 0] == pytest.approx(1)  # from Å/fs
    found = read(f"Some Cold Salt\n10\n{cell}1 1\n" + f"\n{atoms}" * 3)
    assert (len(found), list(found.species)) == (3, ["1", "2"])
    poscar = f"Na Cl\n10\n{cell}1 1\nDirect\n{atoms}Direct\n"
    assert (len(read(poscar + atoms)), len(read(poscar + "0.001 0 0\n0 -0.002 0\n"))) == (2, 1)
    growing = "".join(f"Na Cl\n{edge}\n{cell}1 1\nDirect configuration= 1\n{atoms}" for edge in (10, 12))
    assert read(growing).positions[:, 1, 0].tolist() == [5, 6]
    old = (
        "   2   2   3\n {} 0.1E-08 0.1E-08 0.2E-08 0.1E-14\n 300.0\n  CAR\n salt\n"
        + f" Konfig= 1\n{atoms}" * 3
    )
    assert read(old.format(1000.0)).positions[:, 1] == pytest.approx(np.array([[5, 2.5, 10]] * 3))
    with pytest.raises(ValueError, match="angles of its tilted cell"):
        read(old.format(900.0))


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("keys", ["", " 6", " 6 -1234.5", " 20000 0.001", " 6 20000 0.001 20.0"])
def test_config_and_revcon(level, keys):
    found = read(f"water\n {level} 3{keys}\n{rows(BOX)}{records(0, level, '{:8}{:10}', [3, 1, 2, 0, 5, 4])}")
    assert found.positions[0] == pytest.approx(POSITIONS[0]) and list(found.names[1:3]) == ["OW", "HW"]
    assert found.velocities is None if level == 0 else found.velocities[0] == pytest.approx(VELOCITIES[0])


def test_dl_poly_agrees_with_mdanalysis(tmp_path):
    mda = pytest.importorskip("MDAnalysis")
    (tmp_path / "HISTORY").write_text(history())
    last = mda.coordinates.DLPoly.HistoryReader(str(tmp_path / "HISTORY"))[3]
    found = cl.read_trajectory(tmp_path / "HISTORY")
    assert found.velocities[3] == pytest.approx(last.velocities, abs=1e-5)
    with pytest.warns(UserWarning, match="unevenly spaced"):
        assert len(read(history() * 2)) == 8


def test_dl_poly_boundaries():
    def config(key, edges, count=""):
        return f"t\n0 {key} {count}\n{rows(np.diag(edges))}Ar\n4.5 4.5 4.5\nAr\n0 0 0\n"

    octahedron = read(config(4, [10, 10, 10]))
    assert octahedron.volume[0] == pytest.approx(500)
    assert cl.minimum_image(octahedron.positions[0, :1], octahedron.box[0]) == pytest.approx(-0.5)
    assert np.linalg.norm(read(config(7, [10 * 3**0.5, 10, 9])).box[0], axis=1) == pytest.approx([10, 10, 9])
    with pytest.warns(UserWarning, match="not periodic"):
        read(config(6, [10, 10, 30]))
    with pytest.raises(ValueError, match="no periodic box"):
        read(config(0, [10, 10, 10]))
    with pytest.raises(ValueError, match="ends before"):
        read(config(1, [10, 10, 10], 3))


def test_tinker_without_a_box_and_with_gaps_in_its_numbers():
    content = "3\n 5 OW 0 0 0 1 6 9  \n 6 HW 1 0 0 2 5\n 9 HW 0 1 1 2 5\n"
    found = read(content * 2, box=9)
    assert (len(found), list(found.species), found.bonds.tolist()) == (2, ["O", "H", "H"], [[0, 1], [0, 2]])
    with pytest.raises(ValueError, match="no periodic box"):
        read(content)


def test_the_time_step_of_ase_dynamics(tmp_path):
    from ase.calculators.lj import LennardJones
    from ase.md.verlet import VelocityVerlet

    atoms = ase.Atoms("Ar2", [[0, 0, 0], [5, 0, 1]], cell=[12] * 3, pbc=True, calculator=LennardJones())
    atoms.set_velocities([[3 / PS, 0, 0], [0, 0, 0]])
    with VelocityVerlet(atoms, 2 * ase.units.fs, trajectory=str(tmp_path / "a"), loginterval=5) as dynamics:
        dynamics.run(15)
    found = cl.read_trajectory(tmp_path / "a")
    assert found.dt == 0.01 and np.diff(found.positions[:, 0, 0]) == pytest.approx([0.03] * 3)


def test_a_traj_builds_nothing_that_it_names(tmp_path):
    image = images()[0]
    image.set_constraint(FixAtoms([1]))
    ase.io.write(tmp_path / "a.traj", image)
    assert cl.read_trajectory((tmp_path / "a.traj").read_bytes().replace(b"FixAtoms", b"Whatever")).n == 6


@pytest.mark.parametrize("style", ["atomic", "charge", "full"])
@pytest.mark.parametrize("commented", [True, False])
def test_data_as_ase_writes_it(style, commented):
    image = images()[0]
    image.positions += [2, -1, 0] @ BOX
    content = written(
        image, "lammps-data", atom_style=style, masses=True, velocities=True, write_image_flags=True
    )
    found = read(content if commented else content.replace(f"Atoms # {style}", "Atoms"))
    assert found.positions[0] == pytest.approx(image.positions) and found.box[0] == pytest.approx(BOX)
    assert found.velocities[0] == pytest.approx(VELOCITIES[0])
    assert list(found.species) == SYMBOLS and found.masses == pytest.approx(image.get_masses())


def data(style, row, more="", title="made up", types=2):
    atoms = "".join(
        row.format(id=i, type=1 + (i > 1), mol=5 + i // 3, r=f"{i}.5 2.0 3.0") + "\n" for i in (3, 1, 2)
    )
    box = "-5 5 xlo xhi\n0 10 ylo yhi\n0 10 zlo zhi\n"
    bonds = "1 bonds\n" * ("Bonds" in more)
    return f"{title}\n\n3 atoms\n{bonds}{types} atom types\n{box}\nAtoms {style}\n\n{atoms}\n{more}"


@pytest.mark.parametrize(
    ("style", "row"),
    [
        ("bond", "{id} {mol} {type} {r}"),
        ("charge", "{id} {type} -1.0 {r}"),
        ("full/kk", "{id} {mol} {type} 0.4 {r}"),
        ("sphere", "{id} {type} 1.0 2.5 {r}"),
        ("ellipsoid", "{id} {type} 1 2.5 {r}"),
        ("dipole", "{id} {type} 0.0 {r} 0.0 0.6 0.8"),
        ("spin", "{id} {type} {r} 0.0 0.0 1.0 2.2"),
        ("tri", "{id} {mol} {type} 1 1.0 {r}"),
        ("electron", "{id} {type} 0.0 1 0.5 {r}"),
    ],
)
@pytest.mark.parametrize("flags", ["", " 1 0 0"])
def test_atom_styles(style, row, flags):
    for comment in (f"# {style}", ""):
        try:
            found = read(data(comment, row + flags + " # a note"))
        except ValueError as error:
            assert not comment and style in ("dipole", "spin", "electron") and "State the style" in str(error)
            continue
        assert found.positions[0, :, 0] - 10 * bool(flags) == pytest.approx([1.5, 2.5, 3.5]), comment
        assert list(found.names) == ["1", "2", "2"]
        assert found.molecules.tolist() == [5, 5, 6] if "mol" in row else found.molecules is None


@pytest.mark.parametrize("more", ["1", "-0.5 1", "1 1 3.2", "1 1 3.2 0 0 0"])
def test_a_hybrid_style_is_never_taken_for_another(more):
    positions = POSITIONS[0].round(4) + 2
    rows = "".join(f"{i} 1 {x} {y} {z} {more}\n" for i, (x, y, z) in enumerate(positions, 1))
    box = "".join(f"0 20 {axis}lo {axis}hi\n" for axis in "xyz")
    head = f"made\n\n6 atoms\n1 atom types\n{box}\n# id type x y z\nAtoms"
    with pytest.raises(ValueError, match="fit .*hybrid"):
        read(f"{head}\n\n{rows}")
    assert read(f"{head} # hybrid\n\n{rows}").positions[0] == pytest.approx(positions)


@pytest.mark.parametrize(("light", "heavy", "species"), [(1.01, 16.0, "HO"), (1, 16, "12"), (1.01, 14, "12")])
def test_rounded_masses_tell_elements_only_where_there_is_no_doubt(light, heavy, species):
    box = "".join(f"0 20 {axis}lo {axis}hi\n" for axis in "xyz")
    masses, atoms = f"Masses\n\n1 {light}\n2 {heavy}\n", "Atoms\n\n1 1 0 0 0\n2 2 1 1 1\n"
    topology = f"made\n\n2 atoms\n2 atom types\n{box}\n{masses}\n{atoms}".encode()
    found = cl.read_trajectory(b"2\n\nX 0 0 0\nX 1 1 1\n", topology=topology, box=20)
    assert "".join(found.species) == species


def test_vasp_goes_on_to_a_new_line_after_twenty_species():
    names, counts = "Na Cl " * 10 + "\nK Br\n", "1 " * 20 + "\n1 2\n"
    rows = "".join(f"{i / 32} 0.5 {i % 4 / 4}\n" for i in range(23))
    found = read(f"salts\n1.0\n32 0 0\n0 8 0\n0 0 8\n{names}{counts}Direct\n{rows}")
    assert list(found.species) == ["Na", "Cl"] * 10 + ["K", "Br", "Br"]
    assert found.positions[0, :, 0] == pytest.approx(range(23))


def test_data_with_units_labels_and_a_hybrid_style():
    more = "Atom Type Labels\n\n1 OW\n2 HW\n\nVelocities\n\n2 0 0 0 9\n1 0.002 0 0 9\n3 0 0 0 9\n"
    title = "LAMMPS data file via write_data, version 2 Aug 2023, timestep = 0, units = real"
    found = read(data("# hybrid", "{id} {type} {r} 0.1 7 1 0 0", more, title))
    assert (list(found.names), list(found.species)) == (["OW", "HW", "HW"], ["O", "H", "H"])
    assert (found.positions[0, 0, 0], found.velocities[0, 0, 0]) == pytest.approx((11.5, 2))
    reduced = read(data("", "{id} {type} {r}", "Masses\n\n1 1.0\n2 1.0\n"))
    assert list(reduced.species) == ["1", "2", "2"]


def test_data_that_is_ambiguous_or_incomplete():
    with pytest.raises(ValueError, match="fit charge or molecular"):
        read(data("", "{id} {type} {type} {r}").replace("3 2 2", "3 2 1"))
    whole = data("", "{id} {mol} {type} {r}", "Bonds\n\n1 1 1 3\n")
    assert read(whole).molecules.tolist() == [5, 5, 5]
    for cut in ("Bonds", "2 5 2", "Atoms"):
        with pytest.raises(ValueError, match="ends before"):
            read(whole[: whole.index(cut)])
    with pytest.raises(ValueError, match="no periodic box"):
        read("".join(line for line in whole.splitlines(keepends=True) if "hi" not in line))
    with pytest.raises(ValueError, match="states 2 atoms, but"):
        read(whole.replace("3 atoms", "2 atoms"))


@pytest.mark.parametrize("kind", ["lammpstrj", "dcd", "xtc"])
def test_data_as_a_topology(tmp_path, kind):
    (tmp_path / "data.water").write_text(
        data("", "{id} {mol} {type} 0.0 {r}", "Masses\n\n1 15.9994\n2 1.008\n")
    )
    with chemfiles.Trajectory(str(tmp_path / f"a.{kind}"), "w") as file:
        frame = chemfiles.Frame()
        frame.resize(3)
        frame.positions[:], frame.cell = np.eye(3), chemfiles.UnitCell([9, 9, 9])
        file.write(frame)
    found = cl.read_trajectory(tmp_path / f"a.{kind}", topology=tmp_path / "data.water")
    assert (list(found.species), found.molecules.tolist()) == (["O", "H", "H"], [5, 5, 6])


def test_cnf_of_atoms_molecules_and_chains():
    def cnf(*columns, edge=20.0):
        text = io.StringIO()
        np.savetxt(text, np.hstack(columns), "%15.10f", header=f"{6:15d}\n{edge:15.8f}", comments="")
        return text.getvalue()

    r, v = POSITIONS[0], VELOCITIES[0]
    axes = v / np.linalg.norm(v, axis=1)[:, None]
    for columns in ((r, v), (r, axes, v, -v), (r, axes, np.zeros((6, 1)), v, -v)):
        found = read(cnf(*columns) * 2)
        assert found.positions[1] == pytest.approx(r) and found.velocities[1] == pytest.approx(v)
    assert read(cnf(r, axes)).velocities is None
    with pytest.raises(ValueError, match="no periodic box"):
        read(cnf(np.cumsum(axes, axis=0), edge=1.0))


def test_one_frame_too_large_for_memory(monkeypatch):
    monkeypatch.setenv("CORRLAB_MEMORY_GB", "0.01")
    with pytest.raises(ValueError, match="One frame would need"):
        cl.read_trajectory(gzip.compress(b"t\n0 0\n" + b"Ar\n0 0 0\n" * 100_000))


def test_ase_is_loaded_only_when_needed_and_named_when_absent():
    script = """
import sys, corrlab as cl
for name in ("momenta.extxyz", "two.arc", "timed.nc", "cnf.000"):
    cl.read_trajectory(name)
print("ase" in sys.modules)
sys.modules["ase"] = None
for name in ("XDATCAR", "HISTORY", "two.data"):
    try:
        cl.read_trajectory(name)
    except ValueError as error:
        print("`formats` extra" in str(error) and "damaged" not in str(error))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=CASES, capture_output=True, text=True)
    assert done.stdout.split() == ["False", "True", "True", "True"], done.stderr
