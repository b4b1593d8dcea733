"""Atoms that ASE has built, simulated or read."""

import re
import subprocess
import sys
import warnings

import ase.io
import numpy as np
import pytest
from ase import Atoms, units
from ase.build import bulk
from ase.calculators.lj import LennardJones
from ase.md.verlet import VelocityVerlet
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
CELL = np.array([[9.0, 0, 0], [2, 8, 0], [1, -1, 7]])


def images(count=6, **options):
    rng = np.random.default_rng(1)
    made = [Atoms("OHHOHH", rng.random((6, 3)) * 7, cell=CELL * (1 + k / 50), pbc=True) for k in range(count)]
    for image in made:
        for key, value in options.items():
            setattr(image, key, value)
    return made


def argon():
    atoms = bulk("Ar", "fcc", 5.3, cubic=True)
    atoms.calc = LennardJones(sigma=3.4, epsilon=0.01, rc=5)
    atoms.set_velocities(np.random.default_rng(1).normal(0, 0.01, (4, 3)))
    return atoms


def test_a_changing_tilted_cell_is_kept_and_nothing_is_shared():
    given = images()
    found = cl.from_ase(given)
    assert np.array_equal(found.box, [image.cell for image in given])
    assert found.species.tolist() == list("OHHOHH")
    assert found.dt is found.velocities is found.molecules is found.masses is None
    assert all(a == b for a, b in zip(given, images(), strict=True))
    given[0].positions += 1
    assert np.array_equal(found.positions, [image.positions for image in images()])


def test_a_primitive_cell_gives_the_coordination_of_its_crystal():
    g = cl.rdf(cl.from_ase(bulk("Cu", "fcc", 3.6).repeat(4)), r_max=3.0)
    assert g.coordination(3.0) == pytest.approx(12)


def test_the_velocities_and_dt_of_a_simulation_are_those_with_which_it_moves(tmp_path):
    with VelocityVerlet(
        argon(), 2 * units.fs, trajectory=str(tmp_path / "a.traj"), loginterval=3
    ) as dynamics:
        dynamics.run(30)
    with ase.io.Trajectory(tmp_path / "a.traj") as opened:
        found = cl.from_ase(opened)
        assert found.dt == pytest.approx(0.006)
        assert cl.from_ase(opened[::2], frames=slice(1, None, 2)).dt == pytest.approx(0.024)
        assert cl.from_ase(opened, dt=1, frames=slice(None, None, 5)).dt == 5
        assert cl.from_ase(list(opened)).dt is None
    slope = (found.positions[2:] - found.positions[:-2]) / (2 * 0.006)
    assert slope == pytest.approx(found.velocities[1:-1], abs=1e-3) and abs(slope).max() > 1


def test_a_running_simulation_that_reuses_one_atoms_gives_different_frames():
    atoms = argon()
    start = atoms.positions.copy()
    found = cl.from_ase(atoms for _ in VelocityVerlet(atoms, 2 * units.fs).irun(3))
    assert np.array_equal(found.positions[[0, -1]], [start, atoms.positions]) and len(found) == 4


@given(st.none() | st.integers(-7, 7), st.none() | st.integers(-7, 7), st.integers(1, 4), st.booleans())
def test_frames_are_chosen_as_from_a_list(start, stop, step, lazy):
    chosen, source = slice(start, stop, step), iter(images()) if lazy else images()
    from_end = lazy and min(start or 0, stop or 0) < 0
    if from_end or not images()[chosen]:
        with pytest.raises(ValueError, match="from its end" if from_end else "No frame is chosen"):
            cl.from_ase(source, frames=chosen)
    else:
        found = cl.from_ase(source, frames=chosen, dt=0.5)
        assert np.array_equal(found.positions, [image.positions for image in images()[chosen]])
        assert found.dt == 0.5 * step


def test_missing_open_and_flat_boxes():
    for cell in ([0, 0, 0], [9, 9, 0], [0, 0, 9]):
        with pytest.raises(ValueError, match="no periodic box"):
            cl.from_ase(images(cell=cell, pbc=False))
    assert cl.from_ase(images(cell=[0, 0, 0], pbc=False), box=9).volume[0] == pytest.approx(729)
    with pytest.warns(UserWarning, match="not periodic"):
        cl.from_ase(images(pbc=[True, True, False]))
    sheet = Atoms("C2", [[0, 0, 0], [1, 1, 0]], cell=[[4, 0, 0], [2, 3, 0], [0, 0, 0]], pbc=[1, 1, 0])
    assert cl.from_ase(sheet).box.tolist() == [[[4, 0], [2, 3]]]


def test_a_clock_of_unknown_unit_gives_no_dt_but_shows_a_gap():
    given = images()
    for k, image in enumerate(given):
        image.info["Time"] = 5.0 * k
    assert cl.from_ase(given).dt is None
    with pytest.warns(UserWarning, match="unevenly"):
        cl.from_ase(given[:2] + given[3:])


def test_velocities_of_unknown_unit_are_left_out_with_advice_that_works():
    (atoms,) = images(1)
    atoms.set_array("vel", np.full((6, 3), 2.0))
    with pytest.warns(UserWarning, match="unknown unit") as said:
        assert cl.from_ase(atoms).velocities is None
    exec(
        str(said[0].message).partition("first call ")[2].removesuffix(" on each."),
        {"atoms": atoms, "ase": ase},
    )
    assert cl.from_ase(atoms).velocities == pytest.approx(2)


def test_dl_poly_velocities_are_right_or_come_with_the_factor_by_which_they_are_wrong(tmp_path):
    rows = ["water", "1 1 2", "9 0 0", "0 9 0", "0 0 9", "OW 1", "0 0 0", "5 0 0", "HW 2", "1 1 1", "5 0 0\n"]
    (tmp_path / "CONFIG").write_text("\n".join(rows))
    atoms = ase.io.read(tmp_path / "CONFIG", format="dlp4")
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as said:
        found = cl.from_ase(atoms)
    (factor,) = re.findall(r"([\d.]+) times too small", " ".join(str(each.message) for each in said)) or [1]
    assert found.velocities[0, 0, 0] * float(factor) == pytest.approx(5, rel=1e-3)
    assert found.names.tolist() == ["OW", "HW"] and found.species.tolist() == ["O", "H"]


def test_molecules_bonds_and_masses_of_a_lammps_data_file(tmp_path):
    (atoms,) = images(1)
    atoms.set_array("mol-id", np.array([0, 0, 0, 1, 1, 1]))
    assert cl.from_ase(atoms).molecules.tolist() == [0, 0, 0, 1, 1, 1]
    atoms.set_array("mol-id", np.array([7, 7, 7, 0, 0, 0]))
    atoms.set_array("bonds", np.array(["1(1),2(1)", *"_____"]))
    ase.io.write(tmp_path / "a.data", atoms, format="lammps-data", atom_style="full", masses=True, bonds=True)
    found = cl.from_ase(ase.io.read(tmp_path / "a.data", format="lammps-data"))
    assert found.molecules.tolist() == [7, 7, 7, 8, 9, 10] and found.bonds.tolist() == [[0, 1], [0, 2]]
    assert found.species.tolist() == list("OHHOHH") and found.names.tolist() == list("211211")
    assert found.masses == pytest.approx(atoms.get_masses())


def test_lammps_types_do_not_become_hydrogen_and_helium(tmp_path):
    ase.io.write(tmp_path / "a.data", images(1), format="lammps-data")
    assert cl.from_ase(ase.io.read(tmp_path / "a.data", format="lammps-data")).species.tolist() == list(
        "211211"
    )


def test_ions_of_a_gro_file_keep_their_elements(tmp_path):
    rows = [(1, "SOL", "OW"), (1, "SOL", "HW1"), (1, "SOL", "HW2"), (2, "NA", "NA"), (3, "CL", "CL")]
    lines = [f"{n:5}{kind:5}{name:>5}{k:5}" + f"{k / 9:8.3f}" * 6 for k, (n, kind, name) in enumerate(rows)]
    (tmp_path / "a.gro").write_text("\n".join(["brine", "5", *lines, "1 1 1\n"]))
    found, own = cl.from_ase(ase.io.read(tmp_path / "a.gro")), cl.read_trajectory(tmp_path / "a.gro")
    assert found.species.tolist() == ["O", "H", "H", "Na", "Cl"]
    for label in ("names", "molecules", "residues"):
        assert np.array_equal(getattr(found, label), getattr(own, label))
    assert found.velocities == pytest.approx(own.velocities)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("a.traj", "use read_trajectory"),
        (None, "not a NoneType"),
        ([], "no frames"),
        (iter([]), "only once"),
        (Atoms(), "no atoms"),
        ([*images(1), "x"], "Frame 1 is a str"),
        ([*images(2), images(1)[0][:3]], r"Frame 2 has 3 atoms.*slice\(0, 2\)"),
    ],
)
def test_what_cannot_be_taken_is_refused_with_the_reason(source, reason):
    with pytest.raises(ValueError, match=reason):
        cl.from_ase(source)


def test_an_endless_iterator_meets_the_limit_on_memory(monkeypatch):
    monkeypatch.setenv("CORRLAB_MEMORY_GB", "1e-5")
    (atoms,) = images(1)
    with pytest.raises(ValueError, match=r"frames=slice\(0, \d+, 1\)"):
        cl.from_ase(iter(lambda: atoms, None))


def test_read_trajectory_takes_the_same_objects(tmp_path):
    ase.io.write(tmp_path / "a.traj", images())
    with ase.io.Trajectory(tmp_path / "a.traj") as opened:
        for source in (images(), opened, ase.io.iread(tmp_path / "a.traj")):
            found = cl.read_trajectory(source, frames=slice(None, None, 2), dt=2, box=20)
            assert (len(found), found.dt, found.box[0, 0, 0]) == (3, 4, 20)
    assert len(cl.read_trajectory(images()[0])) == 1
    with pytest.raises(ValueError, match="topology= is for files"):
        cl.read_trajectory(images(), topology="a.gro")
    with pytest.raises(ValueError, match="complete_tracks= is for files"):
        cl.read_trajectory(images(), complete_tracks=True)


def test_neither_library_is_imported_until_it_is_used():
    code = (
        "import sys, corrlab as cl; cl.from_ase, cl.from_mdanalysis; "
        "cl.read_trajectory(cl.datasets.sample_file(), frames=0); "
        "print(*{'ase', 'MDAnalysis'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
