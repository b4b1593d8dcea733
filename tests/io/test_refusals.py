"""A file that is no trajectory is named for what it is, and any advice works on it."""

import gzip
import io
import pickle
import re
import tarfile
import warnings
import zipfile

import ase.io
import numpy as np
import pytest

import corrlab as cl

ATOMS = ase.Atoms("OH2", np.eye(3) + 1, cell=[9, 9, 9], pbc=True)
LOG = "LAMMPS (2 Aug 2023)\nunits lj\n  2 atoms\n"
THERMO = (
    "Per MPI rank memory allocation\nStep Temp PotEng\n0 1.0 -6.0\n10 0.9 -5.8\nLoop time of 1 on 1 procs\n"
)


def zipped():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("a.xyz", "1\n\nA 0 0 0\n")
    return content.getvalue()


def saved(save):
    content = io.BytesIO()
    save(content, np.eye(3))
    return content.getvalue()


def refusal(path):
    with pytest.raises(ValueError) as said:
        cl.read_trajectory(path, box=9)
    return str(said.value)


KNOWN = {
    "HDF5": b"\x89HDF\r\n\x1a\n" + bytes(200),
    "prmtop": "%VERSION  VERSION_STAMP = V0001.000\n%FLAG TITLE\n%FORMAT(20a4)\n",
    "inpcrd": "water\n     2\n" + f"{1:12.7f}" * 6 + "\n",
    "rst7": "water\n    2  0.1000000E+02\n" + (f"{-100:12.7f}" * 6 + "\n") * 3,
    "mdcrd": "water\n" + (f"{1.5:8.3f}" * 10 + "\n") * 5,
    "PSF": "PSF\n\n       1 !NTITLE\n",
    "mmCIF": "data_1ABC\nloop_\n_atom_site.id\nATOM   1    N N   . VAL A 1 1   ? 6.204  16.869 4.854\n",
    "mol2": "@<TRIPOS>MOLECULE\nwater\n 3 2\n",
    "SDF": "962\n  made\n\n  3  2  0     0  0999 V2000\n    0.0000    0.0000    0.0000 O   0  0\n",
    "OUTCAR": " vasp.6.3.0 20Jan22 (build Feb 2022) complex\n\n executed on LinuxIFC\n",
    "vasprun.xml": '<?xml version="1.0"?>\n<modeling>\n <generator>\n',
    "binary LAMMPS dump": (-10).to_bytes(8, "little", signed=True) + b"DUMPCUSTOM\1\0\0\0\2\0\0\0",
    "LAMMPS restart": b"LammpS RestartT\0\1\0\0\0",
    "LAMMPS input": "# melt\nunits lj\natom_style atomic\nlattice fcc 0.8442\nrun 100\n",
    "LAMMPS log": LOG,
    "dump local": "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ENTRIES\n2\n",
    "HOOMD XML": '<?xml version="1.0"?>\n<hoomd_xml version="1.4">\n',
    "zip": zipped(),
    "tar": tarfile.TarInfo("a.xyz").tobuf() + bytes(1024),
    "image": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "pickle": pickle.dumps([1, 2]),
    "made of pickles": b"PickleTrajectory" + pickle.dumps({}),
    "NumPy array": saved(np.save),
    "NumPy archive": saved(np.savez),
    "CP2K cell": "#   Step   Time [fs]       Ax [Angstrom]\n 0 0.0 9 0 0 0 9 0 0 0 9 729\n",
    "g96": "TITLE\nwater\nEND\nPOSITION\n    1 SOL   OW         1    0.1 0.1 0.1\nEND\n",
    "DOSCAR": " 2 2 1 0\n8 2e-10 2e-10 2e-10 1e-15\n1e-4\n CAR\nsalt\n4.6 -14.1 6 -2.9 1.0\n-9.0 0.0\n",
    "STATIS": "argon\n ENERGY UNITS=kJ/mol\n 1 5.0E-03 7\n 1.0 2.0 3.0 4.0 5.0\n 6.0 7.0\n",
    "web page": "<!DOCTYPE html>\n<html>\n",
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_known_format_is_named_whatever_the_file_is_called(tmp_path, name):
    content = KNOWN[name] if isinstance(KNOWN[name], bytes) else KNOWN[name].encode()
    (tmp_path / "a.xyz").write_bytes(content)
    for source in (tmp_path / "a.xyz", content if content.startswith(b"PK") else gzip.compress(content)):
        message = refusal(source)
        assert name in message and "read_table" not in message and "unknown" not in message


@pytest.mark.parametrize(
    "content",
    [
        "Dear all,\nthe run has 2 boxes of 500 atoms.\nIt took 3 days and 4 hours.\n",
        "2024\nwas a good year\nfor liquids\n",
        "Title\n12\nand then some words\n",
        "TITLE of my thesis\nATOMS AND LIQUIDS\n",
        "settings\nbox\n1.0 2.0\n3.0 4.0\nname water\nmodel spce\nseed none\nmode fast\n",
        "$coord\n" + " 0.5 1.5 2.5 ar\n" * 20 + "$end\n",
        "\0\1\2\3" * 50,
    ],
)
def test_an_unknown_format_points_to_the_converters_alone(content):
    message = refusal(content.encode())
    assert re.search("unknown.*from_ase.*from_mdanalysis", message) and "read_table" not in message


@pytest.mark.parametrize(
    "content",
    [
        LOG + THERMO,
        "#     Step Nr.          Time[fs]        Kin.[a.u.]\n 0 0.0 0.27\n 1 0.5 0.26\n",
        "# r g\n@ title x\n0.1 0\n0.2 1.5\n0.3 1.1\n",
        "r;g\n0,1;0\n0,2;1,5\n0,3;1,1\n",
        "5\n" + "1.0 0.5 2.5 0.1\n" * 5,
    ],
)
def test_read_table_is_advised_where_it_works(tmp_path, content):
    (tmp_path / "a").write_text(content)
    assert "read_table" in refusal(tmp_path / "a")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert len(cl.read_table(tmp_path / "a").x) >= 2


@pytest.mark.parametrize(
    "name",
    ["HDF5", "prmtop", "inpcrd", "mdcrd", "mol2", "SDF", "g96", "image", "DOSCAR", "STATIS", "web page"],
)
def test_read_table_names_a_known_format_too(tmp_path, name):
    (tmp_path / "a").write_bytes(KNOWN[name] if isinstance(KNOWN[name], bytes) else KNOWN[name].encode())
    with pytest.raises(ValueError, match=f"{name}.*a table"):
        cl.read_table(tmp_path / "a")


def test_a_curve_in_the_columns_of_amber_is_still_a_table(tmp_path):
    np.savetxt(tmp_path / "a", np.arange(50).reshape(5, 10) / 8, "%8.3f", delimiter="", header="made")
    assert cl.read_table(tmp_path / "a").columns.shape == (5, 10)


@pytest.mark.parametrize(
    ("ids", "offered"), [("{frame} {particle}", True), ("0.{frame} 0.{particle}", False)]
)
def test_tracks_are_suggested_only_of_columns_that_could_be_tracks(ids, offered):
    rows = [f"{ids.format(frame=i // 2, particle=i % 2)} {i}.5 1.5\n" for i in range(6)]
    assert ("Tracked particles" in refusal("".join(rows).encode())) == offered


def follow(file, **names):
    """Run the code that the refusal gives."""
    code = re.search(r"cl\.from_\w+\(.*\)", refusal(file))[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return eval(code, {"cl": cl, "ase": ase, "file": str(file), **names})


@pytest.mark.parametrize("kind", ["cif", "cube", "xsf"])
def test_the_advice_to_use_ase_works(tmp_path, kind):
    ase.io.write(tmp_path / "a", ATOMS, format=kind)
    assert follow(tmp_path / "a").positions[0] == pytest.approx(ATOMS.positions, abs=1e-4)
    with pytest.raises(ValueError, match=f"(?i){kind} file, not a table"):
        cl.read_table(tmp_path / "a")


def test_the_advice_to_use_mdanalysis_works(tmp_path):
    mda = pytest.importorskip("MDAnalysis")
    pytest.importorskip("h5py")
    ase.io.write(tmp_path / "a.gro", ATOMS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        universe = mda.Universe(tmp_path / "a.gro")
        with mda.Writer(str(tmp_path / "a.h5md"), 3, timeunit="ps") as file:
            file.write(universe.atoms)
            file.h5md_file.close()
    (tmp_path / "a.h5md").rename(tmp_path / "a")
    (tmp_path / "b").write_text(
        "water\n     3\n"
        + "".join(f"{x:12.7f}" + "\n" * (i in (5, 8)) for i, x in enumerate(ATOMS.positions.flat))
    )
    names = dict.fromkeys(("topology", "prmtop"), str(tmp_path / "a.gro"))
    for name in "ab":
        found = follow(tmp_path / name, MDAnalysis=mda, edges=9, **names)
        assert found.positions[0] == pytest.approx(ATOMS.positions)
