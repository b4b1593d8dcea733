"""Universes that MDAnalysis has built, or opened from files that it wrote."""

import gzip
import warnings

import numpy as np
import pytest

import corrlab as cl

mda = pytest.importorskip("MDAnalysis")
pytestmark = pytest.mark.filterwarnings("error:The trajectory from", "ignore:::MDAnalysis")
FRAMES, NAMES = 6, ["OW", "HW1", "HW2"] * 4 + ["NA", "CL"]
RESIDUES = np.repeat(range(6), [3, 3, 3, 3, 1, 1])


def brine(**options):
    """Four waters and two ions, in memory, in a tilted box that grows."""
    rng = np.random.default_rng(1)
    universe = mda.Universe.empty(14, 6, atom_resindex=RESIDUES, residue_segindex=[0] * 6)
    universe.add_TopologyAttr("names", NAMES)
    universe.add_TopologyAttr("resnames", ["SOL"] * 4 + ["NA", "CL"])
    universe.add_TopologyAttr("resids", range(11, 17))
    cells = np.array([[10 + k / 10, 11, 12, 80, 95, 70] for k in range(FRAMES)])
    positions, velocities = 9 * rng.random((2, FRAMES, 14, 3))
    return universe.load_new(positions, **{"dimensions": cells, "velocities": velocities} | options)


@pytest.fixture
def written(tmp_path):
    """Opens the brine after MDAnalysis has written it, with a GRO file as its topology."""

    def written(extension, times=None, writing=None, **options):
        universe, path = brine(dt=0.25), str(tmp_path / f"a.{extension}")
        with warnings.catch_warnings(action="ignore"):
            universe.atoms.write(tmp_path / "a.gro")
            with mda.Writer(path, 14, **writing or {}) as writer:
                for step in universe.trajectory:
                    if times is not None:
                        step.time = times[step.frame]
                    writer.write(universe.atoms)
            return mda.Universe(tmp_path / "a.gro", path, **options)

    return written


def dump(path, steps, columns=""):
    head = "ITEM: TIMESTEP\n{}\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n-0.5 0.5\n"
    rows = "".join(f"{k} {k // 3} {1 + k % 2} {k} {k} 0{' 1' * len(columns.split())}\n" for k in (1, 2, 3))
    path.write_text(
        "".join(f"{head.format(n)}ITEM: ATOMS id mol type x y z {columns}\n{rows}" for n in steps)
    )
    return str(path)


@pytest.mark.parametrize(
    ("extension", "writing", "options"),
    [
        ("xtc", {}, {}),
        ("trr", {}, {}),
        ("trr", {}, {"convert_units": False}),
        ("trr", {}, {"in_memory": True}),
        ("ncdf", {"velocities": True}, {}),
        (
            "h5md",
            {"lengthunit": "nm", "timeunit": "fs", "velocityunit": "nm/ps", "forceunit": "kJ/(mol*nm)"},
            {},
        ),
    ],
)
def test_what_was_written_comes_back_in_angstroms_and_picoseconds(written, extension, writing, options):
    if extension == "h5md":
        pytest.importorskip("h5py")
    found = cl.from_mdanalysis(written(extension, writing=writing, **options), frames=slice(1, None, 2))
    source = brine().trajectory
    assert found.dt == pytest.approx(0.5)
    assert found.positions == pytest.approx(source.coordinate_array[1::2], abs=0.006)
    assert found.box == pytest.approx(
        np.array([step.triclinic_dimensions for step in source[1::2]]), abs=1e-4
    )
    if extension != "xtc":
        assert found.velocities == pytest.approx(source.velocity_array[1::2], abs=1e-4)
    assert found.species.tolist() == [*"OHH" * 4, "Na", "Cl"] and found.names.tolist() == NAMES
    assert found.molecules.tolist() == list(RESIDUES + 11) and found.residues[-1] == "CL"
    assert found.masses is None  # MDAnalysis has only guessed them


def test_g_agrees_with_that_of_mdanalysis(tmp_path):
    from MDAnalysis.analysis.rdf import InterRDF

    salt = cl.read_trajectory(cl.datasets.sample_file(), frames=slice(8))
    (tmp_path / "a.gro").write_bytes(gzip.decompress(cl.datasets.sample_file().read_bytes()))
    shear = np.array([[1, 0, 0], [0.2, 1, 0], [0.1, -0.2, 1]])
    cells = np.array([mda.lib.mdamath.triclinic_box(*(box @ shear)) for box in salt.box])
    universe = mda.Universe(tmp_path / "a.gro").load_new(salt.positions @ shear, dimensions=cells)
    a, b = (universe.atoms[salt.indices(kind)] for kind in ("Na", "Cl"))
    theirs = InterRDF(a, b, nbins=20, range=(0, 7)).run().results
    ours = cl.rdf(cl.from_mdanalysis(universe), pair=("Na", "Cl"), r_max=7, bins=20)
    assert ours.g == pytest.approx(theirs.rdf, abs=2e-3) and ours.g.max() > 2


def test_the_default_of_one_picosecond_is_never_taken(written, tmp_path):
    assert cl.from_mdanalysis(brine()).dt is None
    assert cl.from_mdanalysis(brine(dt=2)).dt == 2
    assert cl.from_mdanalysis(written("xyz"), box=9).dt is None
    assert cl.from_mdanalysis(written("xyz", in_memory=True, in_memory_step=2), box=9).dt is None
    assert cl.from_mdanalysis(written("xyz", dt=1), box=9).dt == 1
    assert cl.from_mdanalysis(written("xyz"), box=9, dt=0.1, frames=slice(None, None, 3)).dt == pytest.approx(
        0.3
    )
    assert cl.from_mdanalysis(written("xtc", range(6), in_memory=True)).dt == 1
    twice = [str(tmp_path / "a.xyz")] * 2
    assert cl.from_mdanalysis(mda.Universe(twice[0], twice), box=9).dt is None
    assert cl.from_mdanalysis(mda.Universe(twice[0], twice, dt=3), box=9).dt == 3


def test_uneven_and_single_precision_clocks(written):
    with pytest.warns(UserWarning, match="unevenly"):
        assert cl.from_mdanalysis(written("xtc", [0, 1, 2, 4, 5, 6])).dt is None
    assert cl.from_mdanalysis(written("trr", 0.1 * np.arange(6))).dt == 0.1
    # At 1 μs a single-precision clock ticks every 0.0625 ps.
    coarse = written("ncdf", 1e6 + 0.07 * np.arange(6))
    with pytest.warns(UserWarning, match="too coarse"):
        cl.from_mdanalysis(coarse)
    assert cl.from_mdanalysis(coarse, dt=0.07).dt == 0.07


def test_the_clock_of_a_dcd_file_is_doubted_until_it_is_confirmed(written):
    with pytest.warns(UserWarning, match="0.25 ps apart if its DCD"):
        assert cl.from_mdanalysis(written("dcd", writing={"dt": 0.25})).dt == pytest.approx(0.25)
    assert cl.from_mdanalysis(written("dcd", dt=2)).dt == 2
    assert cl.from_mdanalysis(written("dcd"), dt=3).dt == 3


def test_a_lammps_dump_has_steps_but_no_time_or_masses(tmp_path):
    path = dump(tmp_path / "a.lammpsdump", [0, 100, 200])
    found = cl.from_mdanalysis(mda.Universe(path))
    assert (found.dim, found.dt, found.masses) == (2, None, None)
    assert found.species.tolist() == list("212") and len(set(found.molecules)) == 3
    assert cl.from_mdanalysis(mda.Universe(path, dt=0.002)).dt == pytest.approx(0.2)
    with pytest.warns(UserWarning, match="unevenly"):
        cl.from_mdanalysis(mda.Universe(dump(tmp_path / "b.lammpsdump", [0, 100, 400])))
    with pytest.warns(UserWarning, match="units metal"):
        cl.from_mdanalysis(mda.Universe(dump(tmp_path / "c.lammpsdump", [0], "vx vy vz")))


def test_a_tilted_gsd_box_is_doubted(tmp_path):
    hoomd = pytest.importorskip("gsd.hoomd")
    frame, path = hoomd.Frame(), str(tmp_path / "a.gsd")
    frame.particles.N, frame.particles.position, frame.particles.body = 3, np.eye(3), [-1, -1, 2]
    frame.configuration.box = [9, 9, 9, 0.3, 0, 0]
    with hoomd.open(path, "w") as file:
        file.append(frame)
    with pytest.warns(UserWarning, match="tilted GSD box"):
        found = cl.from_mdanalysis(mda.Universe(path))
    assert not np.allclose(found.box, cl.read_trajectory(path).box), "MDAnalysis is mended: drop the warning."
    assert found.molecules is None


def test_trr_frames_without_positions_are_skipped(tmp_path):
    with mda.lib.formats.libmdaxdr.TRRFile(str(tmp_path / "a.trr"), "w") as file:
        for k in range(6):
            file.write(None if k % 2 else np.eye(3), np.eye(3), None, 3 * np.eye(3), k, k / 2, 0, 3)
    universe = mda.Universe(str(tmp_path / "a.trr"))
    universe.trajectory[1]
    assert (len(cl.from_mdanalysis(universe)), cl.from_mdanalysis(universe).dt) == (3, 1)
    assert cl.from_mdanalysis(universe, dt=5).dt == 10
    with pytest.raises(ValueError, match="has positions"):
        cl.from_mdanalysis(universe, frames=1)


def test_a_selection_keeps_its_order_and_the_molecules_of_the_whole():
    universe = brine()
    universe.add_TopologyAttr("masses", np.arange(1, 15))
    universe.add_TopologyAttr("bonds", [(0, 1), (1, 3), (6, 7)])
    found = cl.from_mdanalysis(universe.atoms[[7, 3, 0, 6, 12]])
    assert np.array_equal(found.positions, universe.trajectory.coordinate_array[:, [7, 3, 0, 6, 12]])
    assert found.molecules.tolist() == [13, 11, 11, 13, 15] and found.masses.tolist() == [8, 4, 1, 7, 13]
    assert found.bonds.tolist() == [[3, 0]]
    assert cl.from_mdanalysis(universe.residues[-2:]).species.tolist() == ["Na", "Cl"]


def test_molecules_without_residues_or_with_repeated_numbers(written, tmp_path):
    written("xyz")
    plain = mda.Universe(tmp_path / "a.xyz")
    assert cl.from_mdanalysis(plain, box=9).molecules is None
    plain.add_TopologyAttr("bonds", [(0, 1), (0, 2)])
    assert cl.from_mdanalysis(plain, box=9).molecules[:5].tolist() == [0, 0, 0, 3, 4]
    repeated = brine()
    repeated.residues.resids = [1, 2, 3] * 2
    assert cl.from_mdanalysis(repeated).molecules.tolist() == list(RESIDUES + 1)
    repeated.add_TopologyAttr("molnums", [0, 0, 1, 1, 2, 3])
    assert np.bincount(cl.from_mdanalysis(repeated).molecules).tolist() == [6, 6, 1, 1]


@pytest.mark.parametrize("extension", ["trr", "dcd", "xyz", "pdb"])
def test_the_universe_is_left_as_it_was_even_by_a_failure(written, extension, monkeypatch):
    universe, visited = written(extension), []
    for step in universe.trajectory:
        universe.atoms.translate([1, 2, 3])
        universe.dimensions = [20, 20, 20, 90, 90, 90]
        before = step.copy()
        monkeypatch.setenv("CORRLAB_MEMORY_GB", "1")
        assert len(cl.from_mdanalysis(universe, dt=1)) == FRAMES
        monkeypatch.setenv("CORRLAB_MEMORY_GB", "1e-6")
        with pytest.raises(ValueError, match="Choose fewer frames"):
            cl.from_mdanalysis(universe)
        assert universe.trajectory.ts == before
        visited.append(universe.trajectory.frame)
    assert visited == list(range(FRAMES))


def test_transformations_and_changes_to_a_single_frame_count(written, tmp_path):
    universe = written(
        "trr", transformations=[lambda step: setattr(step, "positions", step.positions + 1) or step]
    )
    assert cl.from_mdanalysis(universe).positions == pytest.approx(
        brine().trajectory.get_array() + 1, abs=1e-4
    )
    single = mda.Universe(tmp_path / "a.gro")
    single.atoms.translate([5, 0, 0])
    assert np.array_equal(cl.from_mdanalysis(single).positions[0], single.atoms.positions)


def test_an_updating_group_is_taken_only_while_its_members_stay():
    universe = brine()
    universe.trajectory[4]
    left = universe.select_atoms("prop x < 4", updating=True)
    members = left.ix.tolist()
    with pytest.raises(ValueError, match="updating, and has other atoms in frame 1"):
        cl.from_mdanalysis(left)
    assert left.ix.tolist() == members and cl.from_mdanalysis(left.atoms).n == len(members)
    assert cl.from_mdanalysis(left, frames=0).n == (universe.trajectory.get_array()[0, :, 0] < 4).sum()
    assert cl.from_mdanalysis(universe.select_atoms("name OW", updating=True)).n == 4


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: "a.xtc", "use read_trajectory"),
        (lambda: brine().trajectory, "not a MemoryReader"),
        (lambda: mda.Universe.empty(3), "no positions"),
        (lambda: brine().atoms[:0], "empty"),
        (lambda: brine().atoms[[1, 1]], "twice"),
        (lambda: brine(dimensions=None), "no periodic box"),
    ],
)
def test_what_cannot_be_taken_is_refused_with_the_reason(make, reason):
    with pytest.raises(ValueError, match=reason):
        cl.from_mdanalysis(make())


def test_read_trajectory_takes_the_same_objects():
    assert cl.read_trajectory(brine(), frames=-1).positions.shape == (1, 14, 3)
    assert cl.read_trajectory(brine().select_atoms("name OW"), dt=2).dt == 2
    with pytest.raises(ValueError, match="It has 6"):
        cl.read_trajectory(brine(), frames=6)
