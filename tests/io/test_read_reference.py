"""Files written by other programs, against what is known about each."""

import numpy as np
import pytest

import corrlab as cl


@pytest.fixture(scope="module")
def tip3p(reference):
    stem = reference / "pairs/tip3p/tip3p_300K_1ATM"
    return cl.read_trajectory(f"{stem}.xtc", topology=f"{stem}.pdb")


def test_rdf_of_an_xtc_file_matches_gmx_rdf(reference, tip3p):
    gmx = cl.read_table(reference / "pairs/tip3p/tip3p_300K_1ATM_O-O_rdf.xvg")
    # GROMACS centres its bins on i·Δr, in nm. Its last two bins are cut by the box.
    centres = 10 * gmx.x[:-2]
    g = cl.rdf(tip3p, pair=("O", "O"), bins=np.append(0, centres + 0.025))
    assert gmx.y.max() > 2.5
    assert np.abs(g.g - gmx.y[:-2]).max() < 2e-4


def test_xtc_is_in_angstroms_and_picoseconds(tip3p):
    assert (len(tip3p), tip3p.n, tip3p.dt) == (401, 774, 1.0)
    assert len(tip3p.indices("H")) == 2 * len(tip3p.indices("H1")) == 516
    bonds = cl.minimum_image(tip3p.positions[7, 1::3] - tip3p.positions[7, ::3], tip3p.box[7])
    assert np.linalg.norm(bonds, axis=1) == pytest.approx(0.9572, abs=0.018)  # stored to 0.01 Å


def test_tilted_scaled_dump_without_a_final_newline(reference):
    albite = cl.read_trajectory(reference / "files/albite_triclinic.dump")
    assert albite.n == 17
    assert albite.volume[0] == pytest.approx(5833.5, abs=0.05)


def test_every_kind_of_lammps_coordinate_gives_the_same_atoms(reference, tmp_path):
    path = reference / "files/spce_all_coords_2frames.lammpstrj"
    water = cl.read_trajectory(path)
    assert list(water.species[:6]) == list("122122")
    assert np.linalg.norm(water.positions[:, 1::3] - water.positions[:, ::3], axis=2) == pytest.approx(
        1, abs=1e-3
    )
    for kept in ("x y z", "xs ys zs", "xsu ysu zsu"):
        every = "x y z xs ys zs xu yu zu xsu ysu zsu"
        heading = " ".join(name if name in kept.split() else "other" for name in every.split())
        (tmp_path / "copy").write_text(path.read_text().replace(every, heading))
        shift = cl.read_trajectory(tmp_path / "copy").positions - water.positions
        assert np.abs(cl.minimum_image(shift[1], water.box[1])).max() < 1e-3


def test_image_flags_unwrap(reference):
    run = cl.read_trajectory(reference / "files/image_vf.lammpstrj")
    assert run.positions[-1, 4] == pytest.approx([1.54344, 8.91853 - 30, 6.46247 + 10])
    assert run.velocities[-1, 3] == pytest.approx([0.400428, -0.338748, 0.466751])


def test_unwrapped_columns_are_sorted_by_id(reference):
    chain = cl.read_trajectory(reference / "files/chain_dump_1.lammpstrj")
    assert chain.positions[0, 3] == pytest.approx([5.88374, 3.41791, 0.249243])


def test_dump_without_ids_or_types(reference):
    salt = cl.read_trajectory(reference / "files/nacl_scaled_noid.lammpstrj")
    assert salt.species is None
    assert salt.positions[0, 0] == pytest.approx([0, 0, 0], abs=1e-6)
    assert cl.rdf(salt[0]).coordination(3.4) == pytest.approx(6)


def test_a_changing_number_of_atoms_is_refused_and_the_cure_works(reference):
    path = reference / "files/extended_triclinic.xyz"
    with pytest.raises(ValueError, match=r"Frame 1 has 62 atoms, but frame 0 has 192.*frames=slice\(0, 1\)"):
        cl.read_trajectory(path)
    assert [cl.read_trajectory(path, frames=i).n for i in range(3)] == [192, 62, 8]
    assert cl.read_trajectory(path, frames=0).box[0, 2] == pytest.approx([1.1698066, 4.468515, 14.9100096])


def test_a_missing_box_is_asked_for(reference):
    path = reference / "files/water_vmd_20frames.xyz"
    with pytest.raises(ValueError, match="no periodic box.*box="):
        cl.read_trajectory(path)
    assert cl.read_trajectory(path, box=15).positions.shape == (20, 297, 3)


def test_dcd_and_gzipped_xyz_of_one_run_agree(reference):
    folder = reference / "pairs/water_msd"
    text = cl.read_trajectory(folder / "water.xyz.gz", box=15)
    binary = cl.read_trajectory(folder / "water.dcd", topology=folder / "water.xyz.gz")
    assert np.abs(binary.positions - text.positions).max() < 1e-5
    assert np.array_equal(binary.box, text.box)
    assert list(binary.species[:3]) == ["O", "H", "H"]
    assert binary.dt is None


def test_gro_with_velocities(reference):
    argon = cl.read_trajectory(reference / "files/argon1000.gro")
    assert set(argon.species) == {"Ar"}
    assert argon.positions[0, 0] == pytest.approx([25.33, 12.44, 35.06])
    assert argon.velocities[0, 0] == pytest.approx([-0.749, 2.125, -0.713])
    assert argon.volume[0] == pytest.approx(36.014**3)


def test_gsd_pdb_and_nist_cells(reference):
    for name, n, edge in [
        ("pairs/steinhardt/Test_Configuration.gsd", 3288, 14.718353),
        ("pairs/tip3p/tip3p_300K_1ATM.pdb", 774, 20),
        ("nist/lj-1.xyz", 800, 10),
        ("nist/lj-2.xyz", 200, 8),
        ("nist/lj-4.xyz", 30, 8),
    ]:
        found = cl.read_trajectory(reference / name)
        assert found.n == n
        assert found.box[0] == pytest.approx(edge * np.eye(3))


@pytest.mark.parametrize(
    ("name", "width", "last", "names"),
    [
        ("tables/gromacs_manual_rdfO-O.xvg", 2, (1.855, 1.00315), ("r (nm)", "g(r)")),
        ("tables/lammps_spce-rdf.dat", 7, (11.94, 1.00539), ("c_gofr[1]", "c_gofr[2]")),
        ("experiment/water_soper2013.dat", 7, (24.99, 1.0021), ("r_A", "O_O")),
        ("experiment/argon_85K_gr.dat", 2, (27.24, 0.9994), ("r", "g(r)")),
        ("experiment/yarnell.sq", 2, (11.7474, 0.9941), ("column 1", "column 2")),
        ("pairs/water_msd/water.msd.dat", 2, (49, 1.38285), ("column 1", "column 2")),
        ("nist/lj_config_reference.csv", 7, (4, 30), ("config", "N")),
    ],
)
def test_tables(reference, name, width, last, names):
    table = cl.read_table(reference / name)
    assert (table.columns.shape[1], (table.x[-1], table.y[-1]), table.names[:2]) == (width, last, names)
