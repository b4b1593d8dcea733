"""Frames of particle positions in a periodic box."""

from collections.abc import Set
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model import box as boxes
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.masses import checked_masses


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Trajectory:
    """Positions in a periodic box, in 2D or 3D.

    positions: (N, d) or (frames, N, d), wrapped or not. Stored as (frames, N, d).
    box: an edge, d edges, a d×d matrix of row vectors, or (frames, d, d). Stored as (frames, d, d).
    species: N labels, such as elements. Stored as strings.
    velocities: the same shape as the positions.
    dt: the time between frames.
    names: N further labels that select particles too, such as the atom names of a file.
    molecules: N labels, equal within a molecule. Whole numbers stay numbers.
    residues: N names of the residues or kinds of molecule, such as "SOL".
    masses: N masses, where those of the elements will not do.
    bonds: pairs of particle indices, shape (bonds, 2).
    periodic: False for open boundaries, where the box is only the size of a field of view.

    The arrays are read-only views: float64 input is not copied. `trajectory[10:]` picks frames.
    """

    positions: Array
    box: Array
    species: Array | None
    velocities: Array | None
    dt: float | None
    names: Array | None
    molecules: Array | None
    residues: Array | None
    masses: Array | None
    bonds: Array | None
    periodic: bool
    _whole: ClassVar["Trajectory | None"] = None  # set on a selection: the system whose drift it shares

    def __init__(
        self,
        positions: ArrayLike,
        box: ArrayLike,
        *,
        species: ArrayLike | None = None,
        velocities: ArrayLike | None = None,
        dt: float | None = None,
        names: ArrayLike | None = None,
        molecules: ArrayLike | None = None,
        residues: ArrayLike | None = None,
        masses: ArrayLike | None = None,
        bonds: ArrayLike | None = None,
        periodic: bool = True,
    ) -> None:
        points = _frames("positions", positions)
        frames, n, dim = points.shape
        motion = None if velocities is None else _frames("velocities", velocities)
        if motion is not None and motion.shape != points.shape:
            raise ValueError(f"velocities has shape {motion.shape}, but it must match {points.shape}.")
        vars(self).update(
            positions=points,
            box=boxes.as_boxes(box, dim, frames),
            species=_labels("species", species, n),
            velocities=motion,
            dt=None if dt is None else checks.positive("dt", dt),
            names=_labels("names", names, n),
            molecules=_molecules(molecules, n),
            residues=_labels("residues", residues, n),
            masses=None if masses is None else checked_masses(masses, n),
            bonds=_bonds(bonds, n),
            periodic=bool(checks.one_of("periodic", periodic, (True, False))),
        )
        if not periodic:
            boxes.require_field_of_view(self.box)

    @property
    def n(self) -> int:
        """The number of particles."""
        return self.positions.shape[1]

    @property
    def dim(self) -> int:
        return self.positions.shape[2]

    @property
    def volume(self) -> Array:
        """The volume (in 2D the area) of each frame."""
        return boxes.volume(self.box)

    @property
    def density(self) -> float:
        """The number density N⟨1/V⟩."""
        return float(np.mean(self.n / self.volume))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from an earlier release lacks the later labels."""
        vars(self).update(dict.fromkeys(field.name for field in fields(self)), **{"periodic": True} | state)

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, frames: int | slice) -> "Trajectory":
        if not isinstance(frames, int | np.integer | slice):
            raise ValueError("Pick frames with a number or a slice; pick particles with .select().")
        stride = (frames.step or 1) if isinstance(frames, slice) else 1
        return self._with(
            positions=self.positions[frames],
            box=self.box[frames],
            velocities=None if self.velocities is None else self.velocities[frames],
            dt=None if self.dt is None else self.dt * abs(stride),
        )._part_of(None if self._whole is None else self._whole[frames])

    def __repr__(self) -> str:
        text = f"{len(self)} frame{'s' * (len(self) != 1)} of {self.n} particles in {self.dim}D"
        if self.species is not None:
            kinds, counts = np.unique(self.species, return_counts=True)
            text += " (" + ", ".join(f"{c} {k}" for k, c in zip(kinds, counts, strict=True)) + ")"
        return f"<Trajectory: {text}, density {self.density:.4g}{', open boundaries' * (not self.periodic)}>"

    def indices(self, group: Any) -> Array:
        """The particles in a group: a species, failing that a name; or indices, a mask or a slice."""
        if isinstance(group, slice):
            group = np.arange(self.n)[group]
        if isinstance(group, Set):
            group = sorted(group)
        if np.ndim(group) == 0:
            return self._labelled(checks.label(group))
        chosen = np.asarray(group)
        if chosen.dtype == bool and chosen.shape == (self.n,):
            chosen = np.flatnonzero(chosen)
        if chosen.size == 0:
            raise ValueError("The group is empty. Choose at least one particle.")
        if chosen.ndim != 1 or chosen.dtype.kind not in "iu":
            raise ValueError(f"A group is one species, a list of indices, or a mask of length {self.n}.")
        if chosen.min() < 0 or chosen.max() >= self.n:
            raise ValueError(f"Particle indices must lie between 0 and {self.n - 1}.")
        if len(np.unique(chosen)) < len(chosen):
            raise ValueError("The group lists a particle twice. Give each index once.")
        return chosen.astype(np.intp)

    def select(self, group: Any) -> "Trajectory":
        """The same frames with only the particles of one group (see `indices`)."""
        chosen = self.indices(group)
        place = np.full(self.n, -1)
        place[chosen] = np.arange(len(chosen))
        tables = {key: getattr(self, key) for key in ("species", "names", "molecules", "residues", "masses")}
        return self._with(
            positions=self.positions[:, chosen],
            velocities=None if self.velocities is None else self.velocities[:, chosen],
            bonds=None if self.bonds is None else place[self.bonds][(place[self.bonds] >= 0).all(axis=1)],
            **{key: table[chosen] for key, table in tables.items() if table is not None},
        )._part_of(self._whole or self)

    def wrapped(self) -> "Trajectory":
        """The same frames with every particle in the cell that has a corner at the origin, if periodic."""
        return self._with(positions=boxes.wrap(self.positions, self.box)) if self.periodic else self

    def _labelled(self, label: str) -> Array:
        tables = [labels for labels in (self.species, self.names) if labels is not None]
        if not tables:
            raise ValueError(f"Cannot find species {label!r}: the trajectory has no species. Use indices.")
        for labels in tables:
            if label in labels:
                return np.flatnonzero(labels == label)
        known = list(dict.fromkeys(str(kind) for labels in tables for kind in np.unique(labels)))
        listed = ", ".join(map(repr, known[:30])) + ", ..." * (len(known) > 30)
        raise ValueError(f"Unknown species {label!r}. The trajectory has {listed}.")

    def _with(self, **changes: Any) -> "Trajectory":
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        return Trajectory(**{**own, **changes})._part_of(self._whole)

    def _part_of(self, whole: "Trajectory | None") -> "Trajectory":
        """Note, on a trajectory that has just been made, which system its particles were taken from."""
        if whole is not self._whole:
            vars(self)["_whole"] = whole
        return self


def require_trajectory(value: Any) -> Trajectory:
    """The argument if it is a Trajectory; otherwise an error that says how to make one."""
    if isinstance(value, Trajectory):
        return value
    cure = "Pass its .trajectory." if hasattr(value, "trajectory") else "Use Trajectory(positions, box)."
    raise ValueError(f"Expected a Trajectory, not a {type(value).__name__}. {cure}")


def molecule_labels(trajectory: Trajectory, molecules: Any) -> Any:
    """The labels that a `molecules` argument stands for: True is the trajectory's own, and False none."""
    if not isinstance(molecules, bool | np.bool_):
        return _molecules(molecules, trajectory.n)
    if molecules and trajectory.molecules is None:
        raise ValueError(
            "The trajectory has no molecule numbers. Read it with a topology that has them, such as a GRO or "
            "PDB file, or give molecules= a label for each atom, as in np.arange(n) // 3 for water."
        )
    return trajectory.molecules if molecules else None


def _frames(name: str, values: ArrayLike) -> Array:
    if isinstance(values, list | tuple) and values and np.ndim(values[0]) == 2:
        sizes = [np.shape(frame)[:1] for frame in values]
        if changed := next((k for k, size in enumerate(sizes) if size != sizes[0]), 0):
            raise ValueError(
                f"Frame {changed} of {name} has another number of particles than frame 0. "
                f"Select frames of one size, such as {name}[:{changed}]."
            )
    array = checks.finite_array(name, values)
    if array.ndim not in (2, 3) or array.shape[-1] not in (2, 3):
        raise ValueError(f"{name} has shape {array.shape}. Give (N, d) or (frames, N, d), with d = 2 or 3.")
    if array.size == 0:
        raise ValueError(f"{name} has shape {array.shape}. Give at least one frame and one particle.")
    view = array.reshape(-1, *array.shape[-2:])
    view.flags.writeable = False
    return view


def _molecules(values: ArrayLike | None, n: int) -> Array | None:
    given = np.asarray(values)
    numbered = given.dtype.kind in "iuf" and given.shape == (n,) and (np.abs(given) < 2**62).all()
    if numbered and (given % 1 == 0).all():
        return np.broadcast_to(given.astype(np.int64), n)
    return _labels("molecules", values, n)


def _bonds(values: ArrayLike | None, n: int) -> Array | None:
    if values is None or np.size(values) == 0:
        return None
    pairs = np.asarray(values)
    if pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iu" or pairs.min() < 0 or pairs.max() >= n:
        raise ValueError(f"bonds must be pairs of particle indices between 0 and {n - 1}.")
    return np.broadcast_to(pairs.astype(np.intp), pairs.shape)


def _labels(name: str, values: ArrayLike | None, n: int) -> Array | None:
    if values is None:
        return None
    given = np.asarray(values)
    labels = (
        np.vectorize(checks.label, [object])(given).astype(str)
        if given.dtype.kind == "f"
        else given.astype(str)
    )
    if labels.shape != (n,):
        raise ValueError(f"{name} has shape {labels.shape}. Give one label for each of the {n} particles.")
    labels.flags.writeable = False
    return labels
