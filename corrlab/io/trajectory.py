"""Read a trajectory from a file, whole or a piece at a time."""

import os
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from corrlab.io.assemble import Assembler
from corrlab.io.cell_file import CellFile
from corrlab.io.collect import as_slice, collect, none_chosen
from corrlab.io.foreign.dispatch import converter_for
from corrlab.io.formats import tracks
from corrlab.io.formats.cursor import is_numbers
from corrlab.io.formats.detect import open_frames
from corrlab.io.formats.frame import Atoms, Frame
from corrlab.io.text import CutShort, as_file, existing_file
from corrlab.model.caller import warn
from corrlab.model.trajectory import Trajectory

FilePath = str | os.PathLike[str]
Numbered = Generator[tuple[int, Frame], None, None]
CHUNK_BYTES = 2_000_000


def read_trajectory(
    path: FilePath | bytes,
    *,
    topology: FilePath | bytes | None = None,
    box: ArrayLike | FilePath | None = None,
    frames: slice | int | None = None,
    dt: float | None = None,
    complete_tracks: bool = False,
) -> Trajectory:
    """Read a trajectory from a file, or from its bytes, compressed or not. The content tells the format.

    The formats are XYZ, extended XYZ, LAMMPS dump, GRO, PDB, XTC, TRR, DCD, GSD, Amber NetCDF, Tinker and
    Allen and Tildesley's cnf; and, if ASE is installed, VASP's, DL_POLY's, LAMMPS data and ASE's .traj.

    topology: a file that names the atoms, such as GRO, PSF or LAMMPS data, for formats that do not.
    box: in place of the file's box, and needed if it has none. Two edges make the system 2D.
        It may be the path of a CP2K .cell file, which gives each frame its own.
    frames: a slice such as slice(100, None, 10), or one frame's number, counted from 0.
    dt: the time between the frames of the file, in place of the file's own clock.
    complete_tracks: of a table of tracked particles (frame, particle, x, y), keep only the tracks that run
        through every chosen frame. Such a table has open boundaries, and `box` is its field of view.

    Lengths are in Å and times in ps where the format has units, and otherwise as written.
    `.species` holds elements where they can be told, `.names` the file's own names. Both select.
    A last frame that is cut short is left out, with a warning.
    In the place of a path it takes whatever `from_ase` and `from_mdanalysis` take.
    """
    if convert := converter_for(path, topology=topology, complete_tracks=complete_tracks or None):
        return convert(path, box=box, frames=frames, dt=dt)
    chosen = as_slice(frames)
    with as_file(path) as file:
        with _naming(file):
            if tracked := tracks.read(file, topology, box, chosen, dt, complete_tracks):
                return tracked
        assembler, numbered = _source(file, topology, box, chosen)
        with _naming(file), closing(numbered):
            return collect(assembler, numbered, chosen.step or 1, dt)


def stream_trajectory(
    path: FilePath,
    *,
    topology: FilePath | None = None,
    box: ArrayLike | FilePath | None = None,
    frames: slice | int | None = None,
    complete_tracks: bool = False,
) -> Iterator[Trajectory]:
    """The frames that `read_trajectory` gives, in pieces of about CHUNK_BYTES and without a time step."""
    file = existing_file(path)
    with _naming(file):  # the rows of a table may be in any order, so it comes in one piece
        if tracked := tracks.read(file, topology, box, as_slice(frames), None, complete_tracks):
            yield tracked
            return
    assembler, numbered = _source(file, topology, box, as_slice(frames))
    with _naming(file):
        for index, frame in numbered:
            assembler.add(index, frame)
            if assembler.size >= CHUNK_BYTES:
                yield assembler.take(None)
        if assembler.size:
            yield assembler.take(None)


def _source(file: Path, topology: Any, box: Any, chosen: slice) -> tuple[Assembler, Numbered]:
    """The chosen frames, each with its cell if `box` is a file of cells, and what will gather them."""
    atoms, numbered = _topology(topology), _select(file, chosen)
    if not isinstance(box, str | os.PathLike | bytes) or isinstance(box, str) and is_numbers(box):
        return Assembler(file.name, atoms, box), numbered
    with as_file(box) as cell_file, _naming(cell_file):
        cells = CellFile(cell_file, partial(_count, file))
    return Assembler(file.name, atoms, None), ((i, cells.fitted(i, frame)) for i, frame in numbered)


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    try:
        yield
    except CutShort:
        raise ValueError(
            f"Cannot read {file.name}. It ends before its first frame does. "
            "Check that it was copied in full, and that it states the right number of atoms."
        ) from None
    except ValueError as error:
        raise ValueError(f"Cannot read {file.name}. {error}") from None


def _topology(path: FilePath | bytes | None) -> Atoms | None:
    if path is None:
        return None
    with as_file(path) as file, _naming(file), closing(open_frames(file, topology=True)) as source:
        atoms = next((parse().atoms for parse in source), None)
    if atoms is None:
        raise ValueError(f"{file.name} names no atoms, so it is no topology. Give a GRO, PDB or XYZ file.")
    return atoms


def _count(file: Path) -> int:
    count = 0
    with suppress(CutShort):
        for _ in open_frames(file):
            count += 1
    return count


def _select(file: Path, chosen: slice) -> Numbered:
    """The chosen frames with their numbers in the file."""
    start, stop, step = chosen.start or 0, chosen.stop, chosen.step or 1
    if start < 0 or (stop or 0) < 0:
        start, stop, _ = slice(start, stop).indices(_count(file))
        stop = None if chosen.stop is None else stop
    whole = 0
    try:
        with closing(open_frames(file)) as source:
            for index, parse in enumerate(islice(source, stop)):
                if index >= start and (index - start) % step == 0:
                    yield index, parse()
                whole += 1
    except CutShort:
        if not whole:
            raise
        message = f"{file.name} is cut short in frame {whole}. Only the whole frames before it are used."
        warn(message)
    if whole <= start:
        count = _count(file)
        if not count:
            raise ValueError("It holds no atoms. Is it the right file?")
        raise none_chosen(count)
