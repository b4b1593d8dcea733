"""Turn the frames of a file into a Trajectory: one set of atoms, a box for each frame, 2D or 3D."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.io import clock, elements
from corrlab.io.formats.frame import Atoms, Frame
from corrlab.io.molecules import molecule_numbers
from corrlab.io.text import number
from corrlab.model import checks
from corrlab.model.caller import warn
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory

THIN = 3.0
"""A flat system in a box no deeper than this is two-dimensional. That is how LAMMPS writes one."""


class Assembler:
    """Collects frames, holding each to the first. `take` hands over those collected since the last."""

    def __init__(self, name: str, topology: Atoms | None, box: ArrayLike | None) -> None:
        self._name, self._topology = name, topology
        self._box = None if box is None else checks.finite_array("box", box)
        self._first: Frame | None = None
        self._first_index, self._dim = 0, 3
        self._labels: dict[str, Any] = {}
        self._warned: set[str] = set()
        self._clear()

    @property
    def size(self) -> int:
        """The bytes collected."""
        return len(self._positions) + len(self._velocities) + len(self._boxes) + 100 * len(self._clock)

    def add(self, index: int, frame: Frame) -> None:
        if self._first is None:
            self._begin(index, frame)
        order = self._order(index, frame)
        self._check_molecules(frame, regrouped=not isinstance(order, slice))
        if not np.isfinite(frame.positions).all():
            raise ValueError(f"Frame {index} has NaN or infinite positions. Choose the frames before it.")
        if self._dim == 2 and not _flat(frame):
            raise ValueError(f"It starts flat, but frame {index} is not. Give box= three edges for 3D.")
        if self._box is None:
            if frame.box is None or not frame.box.any():
                which = "It" if index == self._first_index else f"Frame {index}"
                raise ValueError(
                    f"{which} has no periodic box, and g(r) depends on it. Give the box that the simulation "
                    "used: one edge for a cube, or an edge for each axis (box= in Python, --box in a shell)."
                )
            self._boxes += frame.box[: self._dim, : self._dim].tobytes()
        if not all(frame.periodic[: self._dim]):
            self._warn("is not periodic along every axis, but will be analysed as if it were.")
        for remark in frame.remarks:
            self._warn(remark)
        self._positions += frame.positions[order, : self._dim].tobytes()
        if frame.velocities is not None:
            self._velocities += frame.velocities[order, : self._dim].tobytes()
        self._clock.append((frame.time, frame.step))

    def interval(self, given: float | None = None) -> float | None:
        """The time between the collected frames: that given, or else the file's if it is always the same."""
        own, remark = clock.interval(*np.array(self._clock, dtype=np.float64).T)
        if remark and (given is None or remark in (clock.UNEVEN, clock.UNSURE)):
            self._warn(remark)
        if 1 < len(self._velocities) * len(self._clock) / len(self._positions) < len(self._clock):
            self._warn("has velocities in only some frames, so they are left out. Choose those frames.")
        return given or own

    def take(self, dt: float | None) -> Trajectory:
        shape = (len(self._clock), -1, self._dim)
        moving = len(self._velocities) == len(self._positions)
        trajectory = Trajectory(
            np.frombuffer(self._positions).reshape(shape),
            np.frombuffer(self._boxes).reshape(shape) if self._box is None else self._box,
            velocities=np.frombuffer(self._velocities).reshape(shape) if moving else None,
            dt=dt,
            **self._labels,
        )
        self._clear()
        return trajectory

    def _clear(self) -> None:
        # A bytearray grows in place, where stacking a list of frames would need the memory twice.
        self._positions, self._velocities, self._boxes = bytearray(), bytearray(), bytearray()
        self._clock: list[tuple[float | None, float | None]] = []

    def _begin(self, index: int, frame: Frame) -> None:
        self._first, self._first_index = frame, index
        count = len(frame.positions)
        if count == 0:
            raise ValueError(f"Frame {index} has no atoms. Choose other frames.")
        if self._topology and len(self._topology.names) != count:
            raise ValueError(
                f"It has {count} atoms, but the topology has {len(self._topology.names)}. "
                "Give a topology of the same atoms in the same order."
            )
        own, given = _labels(frame.atoms), _labels(self._topology)
        if _only_types(given) and set(own.get("species", ())) - {"X"} and not _only_types(own):
            del given["species"]  # a topology's type numbers tell less than the file's own elements
        self._labels = own | given
        self._dim = self._dimension(frame)
        if self._dim == 3 and count > 9 and _flat(frame):
            self._warn("has every atom at the same z. If the system is 2D, give a box of two edges.")

    def _dimension(self, frame: Frame) -> int:
        if frame.positions.shape[1] == 2:
            return 2
        if self._box is not None and self._box.shape[-1:] == (2,):
            if not _flat(frame):
                raise ValueError("A box of two edges means 2D, but the atoms differ in z. Give three edges.")
            return 2
        if frame.box is None or not frame.box.any() or not _flat(frame):
            return 3
        if self._box is not None and self._box.ndim:
            return 3
        a, b, c = np.linalg.norm(frame.box, axis=1)
        return 2 if c <= THIN and c < min(a, b) / 2 else 3

    def _order(self, index: int, frame: Frame) -> Array | slice:
        """Where each atom of the first frame is in this one."""
        assert self._first is not None
        first, start = self._first, self._first_index
        cure = (
            f"Choose frames with the same atoms: frames=slice({start}, {index}) in Python, "
            f"or {start}:{index} in a shell or a widget."
        )
        if len(frame.positions) != len(first.positions):
            raise ValueError(
                f"Frame {index} has {len(frame.positions)} atoms, but frame {start} has "
                f"{len(first.positions)}. {cure}"
            )
        if frame.atoms is None or first.atoms is None or frame.atoms.names == first.atoms.names:
            return slice(None)
        if sorted(frame.atoms.names) != sorted(first.atoms.names):
            raise ValueError(f"Frame {index} has other kinds of atom than frame {start}. {cure}")
        if not 2 < len(first.atoms.names) == len(set(first.atoms.names)):  # else each is known by its name
            self._warn("lists its atoms in a changing order. Structure is unaffected; an MSD is wrong.")
        order = np.empty(len(frame.positions), dtype=np.intp)
        order[np.argsort(first.atoms.names, kind="stable")] = np.argsort(frame.atoms.names, kind="stable")
        return order

    def _check_molecules(self, frame: Frame, regrouped: bool) -> None:
        """Molecule numbers are kept only if they hold for every frame."""
        assert self._first is not None
        first, now = self._first.atoms, frame.atoms
        if "molecules" in self._labels and first and now and (regrouped or first.molecules != now.molecules):
            del self._labels["molecules"]
            self._labels.pop("bonds", None)
            if not regrouped:  # which has had its warning
                self._warn("has molecule numbers that change from frame to frame, so they are left out.")

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(f"{self._name} {message}")


def _labels(atoms: Atoms | None) -> dict[str, Any]:
    """The arguments of Trajectory that a file's atoms supply."""
    if atoms is None:
        return {}
    found = {"molecules": molecule_numbers(atoms), "masses": _masses(atoms), "bonds": atoms.bonds}
    labels: dict[str, Any] = {key: value for key, value in found.items() if value is not None}
    if any(atoms.names):
        labels["names"] = atoms.names
        if kinds := elements.without_serials(elements.species(atoms.names, atoms.elements, atoms.residues)):
            labels["species"] = kinds
    if atoms.residues and any(atoms.residues):
        labels["residues"] = atoms.residues
    return labels


def _only_types(labels: dict[str, Any]) -> bool:
    return "species" in labels and all(map(str.isdecimal, labels["species"]))


def _masses(atoms: Atoms) -> Array | None:
    """The file's masses, unless they are unusable. Most analyses need none, so that is no error."""
    try:
        masses = np.array([number(str(mass)) for mass in (() if atoms.masses is None else atoms.masses)])
    except ValueError:
        return None
    return masses if masses.any() and np.isfinite(masses).all() and masses.min() >= 0 else None


def _flat(frame: Frame) -> bool:
    return frame.positions.shape[1] == 2 or np.ptp(frame.positions[:, 2]) == 0
