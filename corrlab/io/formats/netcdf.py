"""Amber's NetCDF trajectories and restarts, by SciPy. chemfiles leaves out their times."""

import io
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from corrlab.io import units
from corrlab.io.formats.frame import Atoms, Frame, Frames, cell_matrix
from corrlab.io.text import CutShort
from corrlab.model.checks import Array

T = TypeVar("T")
_NEVER_WRITTEN = 9e36
"""NetCDF fills what was not written with a number above this."""
_VARIABLES = ("coordinates", "unwrapped_coordinates", "velocities", "cell_lengths", "cell_angles", "time")
_LABELS = ("id", "type", "atom_types")  # which LAMMPS adds


class _Damaged(ValueError):
    pass


class _Shortened(io.FileIO):
    """A file whose header states this many frames. SciPy opens none that holds fewer than it states."""

    def __init__(self, path: Path, count: int) -> None:
        super().__init__(path)
        self._count, self._size = count, path.stat().st_size

    def read(self, size: int | None = -1, /) -> bytes:
        at_count = self.tell() == 4
        data = super().read(min(size or 0, self._size))
        return self._count.to_bytes(4, "big") if at_count else data


def frames(path: Path) -> Frames:
    with path.open("rb") as file:
        stated = int.from_bytes(file.read(8)[4:], "big", signed=True)
    dimensions = _look(path, 0, lambda file: _dimensions(file.variables))
    if dimensions is None:
        raise ValueError("It is a NetCDF file, but holds no coordinates of atoms as Amber's do.")
    if dimensions == 2:  # a restart
        yield partial(_frame, path, 0, 0)
        return
    whole = _whole_frames(path, stated if stated >= 0 else 2**31 - 1)
    for index in range(whole):
        yield partial(_frame, path, whole, index)
    if whole < stated:
        raise CutShort


def _dimensions(variables: dict[str, Any]) -> int | None:
    return next((len(variables[name].dimensions) for name in _VARIABLES[:2] if name in variables), None)


def _look(path: Path, count: int, take: Callable[[Any], T]) -> T:
    """The file is mapped anew each time, so that the frames already read do not stay in memory."""
    from scipy.io import netcdf_file

    with warnings.catch_warnings(), _Shortened(path, count) as stream:
        warnings.simplefilter("ignore", RuntimeWarning)
        try:
            with netcdf_file(stream, mmap=True) as file:
                return take(file)
        except Exception as error:  # SciPy checks little, so damage raises whatever it runs into
            cause = str(error)
    raise _Damaged(f"It is damaged or cut short, or is not Amber NetCDF ({cause}).")


def _whole_frames(path: Path, stated: int) -> int:
    """By bisection, starting from the number that is nearly always right."""
    low, high, trial = 0, stated, stated
    while low < high:
        try:
            _look(path, trial, bool)
            low = trial
        except _Damaged:
            high = trial - 1
        trial = (low + high + 1) // 2
    return low


def _copies(file: Any, index: int) -> dict[str, tuple[Array, str]]:
    """What was written for one frame, each with its unit."""
    found = {}
    for name in file.variables.keys() & {*_VARIABLES, *_LABELS}:
        variable = file.variables[name]
        data = variable.data[index] if variable.dimensions[:1] == ("frame",) else variable.data
        values = np.array(data, dtype=np.float64)
        if not (np.abs(values) > _NEVER_WRITTEN).any():
            scale = float(str(getattr(variable, "scale_factor", 1)))  # 20.455, not its single-precision value
            found[name] = values * scale, getattr(variable, "units", b"").decode("latin-1")
    if getattr(file, "program", b"") == b"ASE" and "velocities" in found:  # which it labels Å/fs
        found["velocities"] = found["velocities"][0] * units.ASE_VELOCITY, ""
    return found


def _frame(path: Path, count: int, index: int) -> Frame:
    found = _look(path, count, partial(_copies, index=index))

    def lengths(name: str) -> Array:
        return found[name][0] * units.length(found[name][1] or "angstrom")

    name = next((name for name in _VARIABLES[1::-1] if name in found), None)
    if name is None or found[name][0].shape[1:] != (3,):
        raise ValueError(f"Frame {index} has no x, y and z for its atoms. Choose other frames.")
    positions = lengths(name)
    shapes = {"velocities": positions.shape, "cell_lengths": (3,), "cell_angles": (3,)}
    shapes |= dict.fromkeys(_LABELS, positions.shape[:1])
    found = {name: pair for name, pair in found.items() if pair[0].shape == shapes.get(name, pair[0].shape)}

    order = np.argsort(found["id"][0], kind="stable") if "id" in found else slice(None)
    box = velocities = time = atoms = None
    if "cell_lengths" in found and found["cell_lengths"][0].any():
        box = cell_matrix(lengths("cell_lengths"), found.get("cell_angles", [np.full(3, 90.0)])[0])
    if "velocities" in found:
        length, _, per = found["velocities"][1].partition("/")
        size = units.length(length or "angstrom") / units.time(per or "ps")
        velocities = found["velocities"][0][order] * size
    if "time" in found and found["time"][0].size == 1:
        time = found["time"][0].item() * units.time(found["time"][1] or "ps")
    if types := found.get("type") or found.get("atom_types"):
        atoms = Atoms([f"{kind:.0f}" for kind in types[0][order]])
    return Frame(positions[order], box, atoms, velocities, time)
