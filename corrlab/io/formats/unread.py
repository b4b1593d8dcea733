"""Formats that are known but not read as trajectories: how each begins, its name, and what can be done."""

import re
from contextlib import suppress
from pathlib import Path

from corrlab.io import text

CONVERTERS = "If ASE or MDAnalysis can open it, give the result to cl.from_ase or cl.from_mdanalysis."
_UNPACK = "Unpack it, and open the trajectory inside if there is one."
_TEXT_DUMP = "Have LAMMPS write it as text, with `dump custom` and a name that does not end in .bin."


def _ase(kind: str) -> str:
    return f'ASE reads that format: cl.from_ase(ase.io.read(file, ":", format="{kind}")).'


def _mdanalysis(arguments: str, more: str = "") -> str:
    return f"MDAnalysis reads that format: cl.from_mdanalysis(MDAnalysis.Universe({arguments}){more})."


# Each has a pattern for the start of the file, what the file then is, and what can be done.
_BINARY = (
    (rb"\x89HDF\r\n.*h5md", "an H5MD file", _mdanalysis('topology, file, format="H5MD"')),
    (rb"\x89HDF\r\n", "an HDF5 file, such as H5MD or NetCDF 4", CONVERTERS),
    (rb"CDF\x05", "a NetCDF file of the kind CDF-5", CONVERTERS),
    (rb"LammpS RestartT", "a LAMMPS restart file", "Convert it with `lmp -restart2data FILE out.data`."),
    (rb".{8}DUMP(ATOM|CUSTOM)", "a binary LAMMPS dump", _TEXT_DUMP),
    (rb"\0\x02\x9f\x29", "a GROMACS checkpoint", "Convert it to GRO with `gmx trjconv`."),
    (rb"\xff\xff\x26\xfd", "a GROMACS energy file", ""),
    (rb".{40}GENERAL INFO\0", "a TNG file of GROMACS", "Convert it to XTC with `gmx trjconv`."),
    (rb"PickleTrajectory", "an old ASE trajectory made of pickles", "Those can run code, so are never read."),
    (rb"\x80[\x02-\x05][]\x95c}(]", "a Python pickle", "Those can run code, so are never read."),
    (rb"- of Ulm|AFFormat", "one of ASE's ULM files, but not a trajectory", ""),
    (rb"SQLite format 3\0", "an SQLite database", CONVERTERS),
    (rb"\x93NUMPY", "a NumPy array", "If it holds positions, use cl.Trajectory(numpy.load(file), box)."),
    (
        rb"PK\x03\x04.{26}[ -~]*\.npy",
        "a NumPy archive",
        "Give its positions to cl.Trajectory(positions, box).",
    ),
    (rb"PK\x03\x04.*(xl/[\w/]+\.xml|opendocument\.spreadsheet)", "a spreadsheet", ""),
    (rb"PK\x03\x04.*(\[Content_Types\]\.xml|opendocument)|\xd0\xcf\x11\xe0", "an office document", ""),
    (rb"PK\x03\x04", "a zip archive", _UNPACK),
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "compressed with 7-Zip, RAR or Zstandard", _UNPACK),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP", "an image", ""),
    (rb".{4}ftyp|RIFF.{4}AVI ", "a video or an image", ""),
    (rb"%PDF-", "a PDF document", ""),
)
_WITH_PRMTOP = 'prmtop, file, format="{}"'
_F8, _F12 = r"[ \d-]{4}\.\d{3}", r"[ \d-]{4}\.\d{7}"
_ROW = r" *-?\d+(?: +-?\d+\.\d\S*){3}"
# The numbers in these are never a table.
_SYSTEMS = (
    (r"\A%VERSION|^%FLAG ", "an Amber topology (prmtop)", _mdanalysis("file, trajectory")),
    (
        rf"\A.*\n *\d+( +\S+){{0,2}}\n({_F12}){{3,6}}$",
        "an Amber coordinate or restart file (inpcrd, rst7)",
        _mdanalysis(_WITH_PRMTOP.format("INPCRD"), ", box=edges"),
    ),
    (
        rf"\A.*\n({_F8}){{10}}\n({_F8}){{1,10}}$",
        "laid out as an Amber text trajectory (mdcrd)",
        _mdanalysis(_WITH_PRMTOP.format("TRJ")),
    ),
    (r"^\s*(atom_style|pair_style|read_data|create_box)\s+\S", "a LAMMPS input script", ""),
    (r"^\s*\d+\s+atoms$(?s:.*)^Coords$", "a LAMMPS molecule template", ""),
    (r"^\s*&(FORCE_EVAL|GLOBAL)\b", "a CP2K input or restart file", CONVERTERS),
    (r"\A\s*vasp\.\d", "a VASP OUTCAR", f"Open the run's XDATCAR. {CONVERTERS}"),
    (r"<modeling>", "VASP's vasprun.xml", f"Open the run's XDATCAR. {CONVERTERS}"),
    (r"<(hoomd|galamost)_xml", "a HOOMD XML file", ""),
    (r"^@<TRIPOS>", "a mol2 file", CONVERTERS),
    (r"\A(.*\n){3}.* V[23]000$", "an SDF or MOL file", CONVERTERS),
    (r"^_(atom_site\.|entry\.id)", "an mmCIF file", CONVERTERS),
    (r"^data_(?s:.*)^\s*_atom_site_fract_x", "a CIF file", _ase("cif")),
    (rf"\A.*\n.*\n{_ROW}( +\d+)?\n({_ROW}\n){{3}} *\d+( +-?\d+\.\d\S*){{4}}$", "a cube file", _ase("cube")),
    (r"^\s*Program PWSCF", "the output of Quantum ESPRESSO", CONVERTERS),
    (r"^\s*ATOMIC_POSITIONS\b", "an input of Quantum ESPRESSO", CONVERTERS),
    (r"^\s*PRIM(VEC|COORD)\b", "an XSF file", _ase("xsf")),
    (r"\ANumber of particles\s*=", "an AtomEye CFG file", CONVERTERS),
    (r"\ATITLE$(?s:.*)^POSITION(RED)?$", "a GROMOS file (g96)", CONVERTERS),
    (
        r"\A(\*.*\n)+ *\d+( +EXT)?\n *1 +\d+ +\w",
        "a CHARMM coordinate file",
        _mdanalysis('file, format="CRD"', ", box=edges"),
    ),
    (r"^\s*\[ *(moleculetype|molecules|atomtypes) *\]", "a GROMACS topology (top, itp)", ""),
)
_TEXT = (
    (r"\ALAMMPS \(|^Per MPI rank memory|^Loop time of \S+ on \d+ procs", "a LAMMPS log", ""),
    *_SYSTEMS,
    (r"^ITEM: NUMBER OF ENTRIES", "a LAMMPS dump of bonds or pairs (dump local)", ""),
    (r"^creator: LAMMPS", "a LAMMPS dump in YAML", "Have LAMMPS write it with `dump custom`."),
    (r"\A\s*#\s*Step Nr\.\s+Time\[fs\]", "a CP2K energy file (.ener)", ""),
    (
        r"\A\s*#\s*Step\s+Time \[fs\]\s+Ax",
        "a CP2K cell file",
        "Open the run's XYZ file, with this as its box.",
    ),
    (r"^data_(?s:.*)^\s*_\w+", "a CIF file", CONVERTERS),
    (r"^\s*(integrator|nsteps)\s*=", "a GROMACS parameter file (mdp)", ""),
    (r"\A *\d+.*\n *1 +[A-Za-z]\S*( +\S+D[-+]\d\d){3}$", "a Tinker file of velocities or forces", ""),
    (r"\A(.*\n){3} *CAR\n", "a VASP file of energy levels (DOSCAR, EIGENVAL)", ""),
    (r"\A *N +E +dE +d eps", "a VASP OSZICAR", ""),
    (r"\A.*\n *ENERGY UNITS *=", "a DL_POLY STATIS file", ""),
    (
        r"^ (DBCSR|CP2K)\| ",
        "the output of CP2K",
        "The positions of a run are in a file such as NAME-pos-1.xyz.",
    ),
    (r"\Aversion https://git-lfs", "a Git LFS pointer to the real file", "Fetch that with `git lfs pull`."),
    (r"(?i)\A\s*<(!doctype html|html)", "a web page", "If it was downloaded, fetch the raw file instead."),
    (r"\A(<\?xml.*\s*)?(<!DOCTYPE[^>]*>\s*)?<svg", "an image", ""),
    (r'\A\{\s*"cells":', "a Jupyter notebook", ""),
)


def binary_kind(path: Path) -> tuple[str, str] | None:
    """What a binary file is, and advice for someone who wants a trajectory."""
    start = b""
    with suppress(text.CutShort), text.unpacked(path) as stream:
        while len(start) < 65536 and (piece := stream.read1(4096)):  # type: ignore[attr-defined]
            start += piece
    for pattern, what, advice in _BINARY:
        if re.match(pattern, start, re.DOTALL):
            return what, advice
    counted = start[4:8] == start[12:16] == bytes(4)  # a step and a number of atoms
    if counted and text.suffix(path) == ".bin" and not text.is_text(start[:128]):
        return "laid out as a binary LAMMPS dump", _TEXT_DUMP
    return None


def text_kind(head: list[str]) -> tuple[str, str] | None:
    """The same for a text file that starts with these lines."""
    start = "\n".join(line[:200] for line in head)
    return next(
        ((what, advice) for mark, what, advice in _TEXT if re.search(mark, start, re.MULTILINE)), None
    )


def describes_a_system(what: str) -> bool:
    """Whether a format of this name holds atoms or the settings of a run."""
    return any(what == name for _, name, _ in _SYSTEMS)
