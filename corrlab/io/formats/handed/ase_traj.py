"""ASE's .traj files.

They are read through ASE's container format, which holds only JSON and arrays. Its Trajectory class would
also build the constraints that a file names, with whatever arguments the file gives.
"""

import struct
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from corrlab.io.foreign.ase_atoms import frame_of, recorded_interval
from corrlab.io.formats.frame import Frame, Frames
from corrlab.io.formats.optional import with_ase
from corrlab.io.text import CutShort

KIND = "ASE .traj"


def frames(path: Path) -> Frames:
    size = path.stat().st_size
    with path.open("rb") as stream:
        offsets = _offsets(stream, size)
        if not offsets:
            return
        _require_item(stream, offsets[0], size)
        with with_ase(KIND):
            from ase.io import ulm

            file = ulm.Reader(stream)
            interval = recorded_interval(file.get("description"))
        for index, offset in enumerate(offsets):
            _require_item(stream, offset, size)
            yield partial(_parse, file, index, interval, size)


def _offsets(stream: IO[bytes], size: int) -> tuple[int, ...]:
    """Where the description of each frame starts. It follows that frame's arrays."""
    if size < 48:
        raise CutShort
    count, start = struct.unpack_from("<2q", stream.read(48), 32)
    if not (count >= 0 and 0 <= start <= size - 8 * count):
        raise ValueError("It is damaged or cut short, and its index of frames is lost. Copy it again.")
    stream.seek(start)
    return struct.unpack(f"<{count}q", stream.read(8 * count))


def _require_item(stream: IO[bytes], offset: int, size: int) -> None:
    if not 0 <= offset <= size - 8:
        raise CutShort
    stream.seek(offset)
    if not 0 <= struct.unpack("<q", stream.read(8))[0] <= size - offset - 8:
        raise CutShort


def _parse(file: Any, index: int, interval: float | None, size: int) -> Frame:
    with with_ase(KIND):
        import ase

        item = file[index]
        header = item if "numbers" in item else file  # it is written again only if it changes

        def array(source: Any, name: str) -> Any:
            if name in source and not 0 <= source.proxy(name).nbytes <= size:
                raise ValueError(f"its {name} are longer than the file")
            return source.get(name)

        if "positions" not in item:
            raise ValueError("a frame has no positions")
        image = ase.Atoms(
            numbers=array(header, "numbers"),
            masses=array(header, "masses"),
            pbc=header.pbc,
            positions=array(item, "positions"),
            momenta=array(item, "momenta"),
            cell=item.cell,
            info=item.get("info"),
        )
        frame = frame_of(image)
    return frame if interval is None else replace(frame, time=index * interval)
