"""XTC, TRR and DCD, and whatever else chemfiles reads.

chemfiles maps a whole file into memory and can pass over a cut in silence. So the frames of the three
common formats are first told apart here, by their stated lengths, and handed over a batch at a time.
"""

import itertools
import os
import re
import shutil
import struct
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from corrlab.io.formats import decoder
from corrlab.io.formats.frame import Frame, Frames
from corrlab.io.text import CutShort, unpacked

BATCH_BYTES = 4_000_000
_STEP_AT = {"XTC": 8, "TRR": 68}
_AKMA = 0.04888821
"""CHARMM's unit of time, in ps."""


def batched_frames(path: Path, kind: str) -> Frames:
    """The frames of an XTC, TRR or DCD file."""
    with unpacked(path) as stream, tempfile.TemporaryDirectory() as folder:
        header, next_frame = b"", _xtc_frame if kind == "XTC" else _trr_frame
        if kind == "DCD":
            header, size = _dcd_layout(stream)
            if not size:
                yield from library_frames(path, kind)
                return
            next_frame = partial(_read, size=size)
        scratch = Path(folder) / "batch"
        interval, indices = _dcd_interval(header), itertools.count()
        for batch in _batches(stream, next_frame):
            scratch.write_bytes(header + b"".join(batch))
            with closing(library_frames(scratch, kind)) as decoded:
                for parse, data, index in zip(decoded, batch, indices, strict=False):
                    if kind in _STEP_AT:
                        yield partial(_with, parse, step=struct.unpack_from(">I", data, _STEP_AT[kind])[0])
                    else:
                        yield partial(_with, parse, time=interval and index * interval)


def _with(parse: Callable[[], Frame], **clock: Any) -> Frame:
    return replace(parse(), **clock)


def library_frames(path: Path, kind: str) -> Frames:
    with _under_ascii_name(path) as file:
        try:
            for index in range(decoder.frame_count(file, kind)):
                yield partial(decoder.read_frame, file, kind, index, named=kind in ("PSF", "TPR"))
        finally:
            decoder.release()


@contextmanager
def _under_ascii_name(path: Path) -> Iterator[Path]:
    """The file, or a stand-in whose name the decoder can open. Its folder may have any name."""
    if path.name.isascii():
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        alias = Path(folder) / "file"
        try:
            os.symlink(path.resolve(), alias)
        except OSError:  # Windows lets few users make links
            shutil.copyfile(path, alias)
        yield alias


def _batches(stream: IO[bytes], next_frame: Callable[[IO[bytes]], bytes]) -> Iterator[list[bytes]]:
    batch: list[bytes] = []
    size = 0
    try:
        while stream.peek(1):  # type: ignore[attr-defined]
            if frame := next_frame(stream):
                batch.append(frame)
                size += len(frame)
            if size >= BATCH_BYTES:
                yield batch
                batch, size = [], 0
    except (CutShort, EOFError, ValueError):
        if batch:
            yield batch
        raise
    if batch:
        yield batch


def _read(stream: IO[bytes], size: int) -> bytes:
    if not 0 <= size < 1e9:
        raise ValueError("It is damaged: a frame states an impossible length.")
    data = stream.read(size)
    if len(data) < size:
        raise CutShort
    return data


def _xtc_frame(stream: IO[bytes]) -> bytes:
    head = _read(stream, 56)
    magic, count = struct.unpack_from(">ii", head)
    if magic != 1995 or head[4:8] != head[52:56]:
        raise ValueError("It is damaged: a frame does not start as an XTC frame does.")
    if count <= 9:  # too few atoms to compress
        return head + _read(stream, 12 * count)
    head += _read(stream, 36)
    (size,) = struct.unpack_from(">i", head, 88)
    if count > 8 * size:
        raise ValueError("It is damaged: a frame is too short for its atoms.")
    return head + _read(stream, size + -size % 4)


def _trr_frame(stream: IO[bytes]) -> bytes:
    """The next frame, or nothing if it holds only velocities or forces."""
    head = _read(stream, 76)
    *sizes, count = struct.unpack_from(">11i", head, 24)
    real = sizes[2] // 9 or max(sizes[7:]) // max(3 * count, 1)
    if head[:4] != struct.pack(">i", 1993) or real not in (4, 8) or sizes[7] not in (0, 3 * count * real):
        raise ValueError("It is damaged: a frame does not start as a TRR frame does.")
    frame = head + _read(stream, 2 * real + sum(sizes))
    return frame if sizes[7] else b""


def _dcd_interval(header: bytes) -> float | None:
    """The ps between frames. Programs differ on the unit, so the title must name one that is known."""
    if not re.search(rb"Created by OpenMM|CREATED BY NAMD", header):
        return None
    stride, step = struct.unpack_from(("<" if header[0] else ">") + "i24xf", header, 16)
    interval = float(f"{stride * step * _AKMA:.6g}")
    return interval if 0 < interval < float("inf") else None


def _dcd_layout(stream: IO[bytes]) -> tuple[bytes, int]:
    """The header and the bytes in a frame: 0 for the rare kinds, with fixed atoms or 64-bit markers."""
    header = _read(stream, 96)
    order = "<" if header[0] else ">"
    *control, _, title = struct.unpack_from(order + "22i", header, 8)
    if header[4:8] != b"CORD" or control[8]:
        return header, 0
    header += _read(stream, title + 16)
    (count,) = struct.unpack(order + "i", header[-8:-4])
    cell, fourth = (bool(control[19] and control[i]) for i in (10, 11))
    return header, 56 * cell + (3 + fourth) * (4 * count + 8)
