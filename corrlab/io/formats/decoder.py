"""chemfiles, in a process of its own.

Its XTC decoder writes out of bounds on a damaged frame. Here that ends only the child process, which
is started again when needed, and the user's notebook gets an error and keeps its variables.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from corrlab.io.formats.frame import Atoms, Frame
from corrlab.io.formats.optional import unavailable

_START = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as decoder; decoder.serve()"
_lock = threading.Lock()
_running: list[subprocess.Popen[bytes]] = []


def frame_count(path: Path, kind: str) -> int:
    return _ask(kind, (path.absolute(), kind, None, False))


def read_frame(path: Path, kind: str, index: int, *, named: bool = False) -> Frame:
    """named: whether to fetch what the file says of its atoms, which is slow."""
    return _ask(kind, (path.absolute(), kind, index, named))


def release() -> None:
    """Close the file that was read last, so that it can be replaced."""
    if _running and not _lock.locked():
        with suppress(ValueError):
            _ask("", None)


def _ask(kind: str, request: tuple[Path, str, int | None, bool] | None) -> Any:
    with _lock:
        if not _running or _running[0].poll() is not None:
            _stop()
            command, pipe = [sys.executable, "-c", _START, *sys.path], subprocess.PIPE
            _running.append(subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL))
        process: Any = _running[0]
        reply = "its decoder stopped"
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                process.stdin.write(pickle.dumps(request))
                process.stdin.flush()
                reply = pickle.load(process.stdout)
        finally:
            if isinstance(reply, str | ImportError):  # also after an interrupt, which leaves a reply unread
                _stop()
    if isinstance(reply, ImportError):
        raise unavailable("chemfiles", kind, reply)
    if isinstance(reply, str):
        raise ValueError(f"It is damaged, or is not {kind} ({reply}).")
    return reply


@atexit.register
def _stop() -> None:
    while _running:
        with suppress(OSError), _running.pop() as process:
            process.kill()


def serve() -> None:
    """The child's side: answer each request with a count, a Frame, None, or the text of an error."""
    try:
        import chemfiles
    except (ImportError, OSError) as error:  # absent, or its compiled library is for another machine
        pickle.load(sys.stdin.buffer)
        return _answer(ImportError(str(error)))

    file, opened = None, None
    while True:
        request = pickle.load(sys.stdin.buffer)
        reply: Any = None
        try:
            if request is None:
                file, opened = None, None
            else:
                path, kind, index, named = request
                if file is None or path != opened:
                    file, opened = _open(chemfiles, path, kind), path
                reply = file.nsteps if index is None else _convert(file.read_step(index), kind, named)
        except chemfiles.ChemfilesError as error:
            reply = str(error)
        _answer(reply)


def _answer(reply: Any) -> None:
    sys.stdout.buffer.write(pickle.dumps(reply))
    sys.stdout.buffer.flush()


def _open(chemfiles: Any, path: Path, kind: str) -> Any:
    """On Windows chemfiles can open only an ASCII path. So it gets the bare name, from within the folder."""
    os.chdir(path.parent)
    try:
        return chemfiles.Trajectory(path.name, "r", kind)
    finally:
        os.chdir(sys.prefix)  # Windows cannot remove a folder that a process is in


def _convert(frame: Any, kind: str, named: bool) -> Frame:
    timed = "time" in frame.list_properties() and kind != "DCD"  # programs differ on DCD's unit
    box = np.array(frame.cell.matrix).T
    box[np.abs(box) < 1e-7 * np.abs(box).max()] = 0  # the cosine of a rounded right angle
    return Frame(
        positions=np.array(frame.positions),
        box=box,
        atoms=_atoms(frame) if named else None,
        velocities=np.array(frame.velocities) if frame.has_velocities() else None,
        time=frame["time"] if timed else None,
    )


def _atoms(frame: Any) -> Atoms | None:
    names = [atom.name or atom.type for atom in frame.atoms]
    if not any(names):
        return None
    residues = [""] * len(names)
    ids = [("", "")] * len(names)
    for residue in frame.topology.residues:
        segment = str(residue["segname"]) if "segname" in residue.list_properties() else ""
        for index in residue.atoms:
            residues[index], ids[index] = residue.name, (str(residue.id), f"{residue.name} {segment}")
    return Atoms(
        names,
        residues=residues,
        residue_ids=ids,
        masses=np.array([atom.mass for atom in frame.atoms]),
        bonds=np.array(frame.topology.bonds, dtype=np.intp).reshape(-1, 2),
    )
