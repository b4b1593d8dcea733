"""What to say of a file that is not read as a trajectory: its format if known, and advice that holds."""

import re
import tempfile
import warnings
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

from corrlab.io import text
from corrlab.io.table import read_table

_CONVERTERS = "If ASE or MDAnalysis can open it, give the result to cl.from_ase or cl.from_mdanalysis."
_TABLE = "Its columns of numbers can be read with read_table."
_UNPACK = "Unpack it, and open the trajectory inside if there is one."
_TEXT_DUMP = "Have LAMMPS write it as text, with `dump custom` and a name that does not end in .bin."
_CELL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|[-+]?nan|[-+]?inf", re.IGNORECASE)
_SAMPLE = 2_000_000
"""The characters of a file on which `read_table` is tried."""


def _ase(kind: str) -> str:
    return f'ASE reads that format: cl.from_ase(ase.io.read(file, ":", format="{kind}")).'


def _mdanalysis(arguments: str, more: str = "") -> str:
    return f"MDAnalysis reads that format: cl.from_mdanalysis(MDAnalysis.Universe({arguments}){more})."


# Each has a pattern for the start of the file, what the file then is, and what can be done.
_BINARY = (
    (rb"\x89HDF\r\n.*h5md", "an H5MD file", _mdanalysis('topology, file, format="H5MD"')),
    (rb"\x89HDF\r\n", "an HDF5 file, such as H5MD or NetCDF 4", _CONVERTERS),
    (rb"CDF\x05", "a NetCDF file of the kind CDF-5", _CONVERTERS),
    (rb"LammpS RestartT", "a LAMMPS restart file", "Convert it with `lmp -restart2data FILE out.data`."),
    (rb".{8}DUMP(ATOM|CUSTOM)", "a binary LAMMPS dump", _TEXT_DUMP),
    (rb"\0\x02\x9f\x29", "a GROMACS checkpoint", "Convert it to GRO with `gmx trjconv`."),
    (rb"\xff\xff\x26\xfd", "a GROMACS energy file", ""),
    (rb".{40}GENERAL INFO\0", "a TNG file of GROMACS", "Convert it to XTC with `gmx trjconv`."),
    (rb"PickleTrajectory", "an old ASE trajectory made of pickles", "Those can run code, so are never read."),
    (rb"\x80[\x02-\x05][]\x95c}(]", "a Python pickle", "Those can run code, so are never read."),
    (rb"- of Ulm|AFFormat", "one of ASE's ULM files, but not a trajectory", ""),
    (rb"SQLite format 3\0", "an SQLite database", _CONVERTERS),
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
_TEXT = (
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
    (r"^ITEM: NUMBER OF ENTRIES", "a LAMMPS dump of bonds or pairs (dump local)", ""),
    (r"^creator: LAMMPS", "a LAMMPS dump in YAML", "Have LAMMPS write it with `dump custom`."),
    (r"\ALAMMPS \(|^Per MPI rank memory|^Loop time of \S+ on \d+ procs", "a LAMMPS log", ""),
    (r"^\s*(atom_style|pair_style|read_data|create_box)\s+\S", "a LAMMPS input script", ""),
    (r"^\s*\d+\s+atoms$(?s:.*)^Coords$", "a LAMMPS molecule template", ""),
    (r"\A\s*#\s*Step Nr\.\s+Time\[fs\]", "a CP2K energy file (.ener)", ""),
    (
        r"\A\s*#\s*Step\s+Time \[fs\]\s+Ax",
        "a CP2K cell file",
        "Open the run's XYZ file, with this as its box.",
    ),
    (r"^\s*&(FORCE_EVAL|GLOBAL)\b", "a CP2K input or restart file", _CONVERTERS),
    (r"\A\s*vasp\.\d", "a VASP OUTCAR", f"Open the run's XDATCAR. {_CONVERTERS}"),
    (r"<modeling>", "VASP's vasprun.xml", f"Open the run's XDATCAR. {_CONVERTERS}"),
    (r"<(hoomd|galamost)_xml", "a HOOMD XML file", ""),
    (r"^@<TRIPOS>", "a mol2 file", _CONVERTERS),
    (r"\A(.*\n){3}.* V[23]000$", "an SDF or MOL file", _CONVERTERS),
    (r"^_(atom_site\.|entry\.id)", "an mmCIF file", _CONVERTERS),
    (r"^data_(?s:.*)^\s*_atom_site_fract_x", "a CIF file", _ase("cif")),
    (r"^data_(?s:.*)^\s*_\w+", "a CIF file", _CONVERTERS),
    (rf"\A.*\n.*\n{_ROW}( +\d+)?\n({_ROW}\n){{3}} *\d+( +-?\d+\.\d\S*){{4}}$", "a cube file", _ase("cube")),
    (r"^\s*Program PWSCF", "the output of Quantum ESPRESSO", _CONVERTERS),
    (r"^\s*ATOMIC_POSITIONS\b", "an input of Quantum ESPRESSO", _CONVERTERS),
    (r"^\s*PRIM(VEC|COORD)\b", "an XSF file", _ase("xsf")),
    (r"\ANumber of particles\s*=", "an AtomEye CFG file", _CONVERTERS),
    (r"\ATITLE$(?s:.*)^POSITION(RED)?$", "a GROMOS file (g96)", _CONVERTERS),
    (
        r"\A(\*.*\n)+ *\d+( +EXT)?\n *1 +\d+ +\w",
        "a CHARMM coordinate file",
        _mdanalysis('file, format="CRD"', ", box=edges"),
    ),
    (r"^\s*\[ *(moleculetype|molecules|atomtypes) *\]", "a GROMACS topology (top, itp)", ""),
    (r"^\s*(integrator|nsteps)\s*=", "a GROMACS parameter file (mdp)", ""),
    (r"\A *\d+.*\n *1 +[A-Za-z]\S*( +\S+D[-+]\d\d){3}$", "a Tinker file of velocities or forces", ""),
    (r"\Aversion https://git-lfs", "a Git LFS pointer to the real file", "Fetch that with `git lfs pull`."),
    (r"(?i)\A\s*<(!doctype html|html)", "a web page", "If it was downloaded, fetch the raw file instead."),
    (r"\A(<\?xml.*\s*)?(<!DOCTYPE[^>]*>\s*)?<svg", "an image", ""),
    (r'\A\{\s*"cells":', "a Jupyter notebook", ""),
)


def binary_refusal(path: Path) -> ValueError | None:
    """The error for a file that is not text, or None if it is."""
    start = b""
    with suppress(text.CutShort), text.unpacked(path) as stream:
        while len(start) < 65536 and (piece := stream.read1(4096)):  # type: ignore[attr-defined]
            start += piece
    for pattern, what, advice in _BINARY:
        if re.match(pattern, start, re.DOTALL):
            return _known(what, _TABLE if what == "a spreadsheet" and _table_rows(path) else advice)
    if text.is_text(start[:128]):
        return None
    if text.suffix(path) == ".bin" and start[4:8] == start[12:16] == bytes(4):  # a step and a number of atoms
        return _known("laid out as a binary LAMMPS dump", _TEXT_DUMP)
    return ValueError(f"Its format is unknown, and it is not a text file. {_CONVERTERS}")


def named_refusal(path: Path, head: list[str]) -> ValueError | None:
    """The error for a text file in a format that is known but not read, or else None."""
    start = "\n".join(line[:200] for line in head)
    for pattern, what, advice in _TEXT:
        if re.search(pattern, start, re.MULTILINE):
            columns = what in ("a LAMMPS log", "a CP2K energy file (.ener)") and _table_rows(path)
            return _known(what, _TABLE if columns else advice)
    return None


def unknown_refusal(path: Path, head: list[str]) -> ValueError:
    """`read_table` finds numbers in nearly any file, so it is advised only if rows alike fill this one."""
    filled = [line for line in head if line.strip() and not line.lstrip().startswith(("#", "@"))]
    rows = [line for line in filled if not _CELL.sub("", line).strip(' \t,;|"')]
    # A comma may separate columns, or mark decimals.
    widths = Counter((mark, len(_CELL.findall(row.replace(",", mark)))) for row in rows for mark in ".,")
    alike, width = max(((count, width) for (_, width), count in widths.items() if width > 1), default=(0, 0))
    if alike > 1 and alike >= 0.6 * len(filled) and _table_rows(path) > 1:
        tracks = " Tracked particles need the headings frame, particle, x and y." * (width > 3)
        return ValueError(f"It is not a trajectory in a known format. {_TABLE} {_CONVERTERS}{tracks}")
    return ValueError(f"Its format is unknown: it is not a trajectory of any kind read here. {_CONVERTERS}")


def _known(what: str, advice: str) -> ValueError:
    return ValueError(f"It is {what}, which is not read here as a trajectory. {advice}".strip())


def _table_rows(path: Path) -> int:
    """The rows that `read_table` finds in a file, or in the start of a long one. 0 if it refuses."""
    with (
        warnings.catch_warnings(),
        tempfile.TemporaryDirectory() as folder,
        suppress(ValueError, text.CutShort),
    ):
        warnings.simplefilter("ignore")
        if (text.is_packed(path) or path.stat().st_size > _SAMPLE) and text.is_text(text.first_bytes(path)):
            with (
                closing(text.lines(path)) as lines,
                open(Path(folder) / "start", "w", encoding="utf-8") as copy,
            ):
                while copy.tell() < _SAMPLE and (line := next(lines, "")):
                    copy.write(line)
            path = Path(copy.name)
        return len(read_table(path).columns)
    return 0
