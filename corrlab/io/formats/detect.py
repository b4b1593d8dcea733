"""Tell a file's format from its content, and failing that from its name."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path

from corrlab.io import text
from corrlab.io.formats import binary, cnf, fixed_width, hoomd, lammps, netcdf, refusals, signatures, xyz
from corrlab.io.formats.cursor import Cursor
from corrlab.io.formats.frame import Frames
from corrlab.io.formats.handed import ase_traj, dlpoly, lammps_data, tinker, vasp
from corrlab.model import checks

_TEXT = {
    "XYZ": xyz.frames,
    "LAMMPS dump": lammps.frames,
    "GRO": fixed_width.gro_frames,
    "PDB": fixed_width.pdb_frames,
    "cnf": cnf.frames,
    "LAMMPS data": lammps_data.frames,
    "VASP": vasp.frames,
    "DL_POLY HISTORY": dlpoly.history_frames,
    "DL_POLY CONFIG": dlpoly.config_frames,
    "Tinker": tinker.frames,
}
# Their readers move about in the file, so they cannot take it as a stream.
_SEEKING: dict[str, Callable[[Path], Frames]] = {
    "GSD": hoomd.frames,
    "Amber NetCDF": netcdf.frames,
    "ASE": ase_traj.frames,
    "PSF": partial(binary.library_frames, kind="PSF"),
    "TPR": partial(binary.library_frames, kind="TPR"),
}
# These serve only a file that is too faulty to be told by its content, so that its reader names the fault.
_SUFFIXES = {".xyz": "XYZ", ".extxyz": "XYZ", ".gro": "GRO", ".pdb": "PDB", ".lammpstrj": "LAMMPS dump"}
_SUFFIXES |= {".arc": "Tinker", ".txyz": "Tinker", ".psf": "PSF"}


def open_frames(path: Path, *, topology: bool = False) -> Frames:
    """topology: whether only the atoms are wanted, and not their positions."""
    kind = _format(path)
    if kind == "PSF" and not topology:
        raise ValueError("It is a PSF file, which has no positions. Give it as the topology of a trajectory.")
    if kind in _TEXT:
        with closing(text.lines(path)) as lines:
            yield from _TEXT[kind](Cursor(lines))
    elif kind in _SEEKING:
        with _uncompressed(path) as plain:
            yield from _SEEKING[kind](plain)
    else:
        yield from binary.batched_frames(path, kind)


def _format(path: Path) -> str:
    if kind := signatures.binary_format(text.first_bytes(path)):
        return kind
    if refusal := refusals.binary_refusal(path):
        raise refusal
    head, suffix = signatures.head_of(path), text.suffix(path)
    if kind := signatures.text_format(head, suffix):
        return kind
    if refusal := refusals.named_refusal(path, head):
        raise refusal
    if kind := signatures.likely_format(head, _SUFFIXES.get(suffix)):
        return kind
    raise refusals.unknown_refusal(path, head)


@contextmanager
def _uncompressed(path: Path) -> Iterator[Path]:
    """The file, or an unpacked copy. The temporary folder may be in memory, so the same limit holds."""
    if not text.is_packed(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "unpacked"
        # If the compressed data are cut short, so is the copy, and its reader says so.
        with plain.open("wb") as copy, suppress(text.CutShort), text.unpacked(path) as stream:
            while piece := stream.read1(1_000_000):  # type: ignore[attr-defined]
                copy.write(piece)
                checks.fits_in_memory("Its unpacked content", copy.tell(), "Unpack it first.")
        yield plain
