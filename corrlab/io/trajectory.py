"""Read a trajectory from a file, whole or a piece at a time."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.io.assemble import Assembler
from corrlab.io.foreign.dispatch import converter_for
from corrlab.io.formats.detect import open_frames
from corrlab.io.formats.frame import Atoms, Frame
from corrlab.io.text import CutShort, existing_file
from corrlab.model import checks
from corrlab.model.caller import warn
from corrlab.model.trajectory import Trajectory

FilePath = str | os.PathLike[str]
CHUNK_BYTES = 2_000_000


def read_trajectory(
    path: FilePath,
    *,
    topology: FilePath | None = None,
    box: ArrayLike | None = None,
    frames: slice | int | None = None,
    dt: float | None = None,
) -> Trajectory:
    """Read XYZ, extended XYZ, LAMMPS dump, GRO, PDB, XTC, TRR, DCD or GSD, compressed or not.

    topology: a file that names the atoms, for XTC, TRR and DCD, which do not.
    box: in place of the file's box, and needed if it has none. Two edges make the system 2D.
    frames: a slice such as slice(100, None, 10), or one frame's number, counted from 0.
    dt: the time between the frames of the file, in place of the file's own clock.

    Lengths are in Å and times in ps where the format has units, and otherwise as written.
    `.species` holds elements where they can be told, `.names` the file's own names. Both select.
    A last frame that is cut short is left out, with a warning.
    In the place of a path it takes whatever `from_ase` and `from_mdanalysis` take.
    """
    if convert := converter_for(path, topology=topology):
        return convert(path, box=box, frames=frames, dt=dt)
    file, chosen = existing_file(path), _as_slice(frames)
    step = chosen.step or 1
    interval = None if dt is None else checks.positive("dt", dt) * step
    assembler = Assembler(file.name, _topology(topology), box)
    with _naming(file):
        for count, (index, frame) in enumerate(_select(file, chosen)):
            assembler.add(index, frame)
            fitting = f"slice({index - count * step}, {index}, {step})"
            cure = f"Choose fewer frames, as in frames={fitting}, or a larger step."
            checks.fits_in_memory("The frames read so far", assembler.size, cure)
        own_interval = assembler.interval()  # which warns of uneven frames, whatever dt says
        return assembler.take(interval or own_interval)


def stream_trajectory(
    path: FilePath,
    *,
    topology: FilePath | None = None,
    box: ArrayLike | None = None,
    frames: slice | int | None = None,
) -> Iterator[Trajectory]:
    """The frames that `read_trajectory` gives, in pieces of about CHUNK_BYTES and without a time step."""
    file = existing_file(path)
    assembler = Assembler(file.name, _topology(topology), box)
    with _naming(file):
        for index, frame in _select(file, _as_slice(frames)):
            assembler.add(index, frame)
            if assembler.size >= CHUNK_BYTES:
                yield assembler.take(None)
        if assembler.size:
            yield assembler.take(None)


def _as_slice(frames: Any) -> slice:
    if frames is None:
        return slice(None)
    if isinstance(frames, int | np.integer) and not isinstance(frames, bool):
        return slice(frames, frames + 1 or None)
    if isinstance(frames, slice):
        whole = all(isinstance(x, int | np.integer | None) for x in (frames.start, frames.stop, frames.step))
        if whole and (frames.step is None or frames.step > 0):
            return frames
    raise ValueError(f"frames must be a forward slice such as slice(100, None, 10), not {frames!r}.")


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


def _topology(path: FilePath | None) -> Atoms | None:
    if path is None:
        return None
    file = existing_file(path)
    with _naming(file), closing(open_frames(file)) as source:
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


def _select(file: Path, chosen: slice) -> Iterator[tuple[int, Frame]]:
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
        raise ValueError(f"No frame is chosen. It has {count}, numbered from 0 to {count - 1}.")
