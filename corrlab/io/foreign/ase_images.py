"""A trajectory from ASE's Atoms, which ASE calls images when there are several."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from numpy.typing import ArrayLike

from corrlab.io.assemble import Assembler
from corrlab.io.collect import as_slice, collect, none_chosen
from corrlab.io.foreign.ase_atoms import frame_of, picosecond, recorded_interval
from corrlab.io.foreign.objects import belongs_to, is_ase_atoms
from corrlab.io.formats.frame import Frame
from corrlab.model.caller import warn
from corrlab.model.trajectory import Trajectory

NAME = "The trajectory from ASE"


def from_ase(
    images: Any, *, box: ArrayLike | None = None, frames: slice | int | None = None, dt: float | None = None
) -> Trajectory:
    """A Trajectory, in Å and ps, from one ase.Atoms, any iterable of them, or an ase.io.Trajectory.

    box: in place of the cell, and needed if there is none. Two edges make the system 2D.
    frames: a slice such as slice(100, None, 10), or one frame's number, counted from 0.
    dt: the time in ps from one image to the next. Only a trajectory that ASE's dynamics wrote knows its own.
    """
    chosen = as_slice(frames)
    if is_ase_atoms(images):
        images = [images]
    if isinstance(images, str | bytes | Mapping) or not (isinstance(images, Iterable) or _indexed(images)):
        raise ValueError(
            "from_ase takes an ase.Atoms, a list of them, or an ase.io.Trajectory that is open for reading, "
            f"not a {type(images).__name__}. For a file's name, use read_trajectory."
        )
    return collect(Assembler(NAME, None, box), _frames(images, chosen), chosen.step or 1, dt)


def _interval(images: Any) -> float | None:
    if not belongs_to("ase", images):
        return None
    whole, stride = (images.trajectory, images.map.step) if hasattr(images, "map") else (images, 1)  # a slice
    interval = recorded_interval(getattr(whole, "description", None))
    return interval and interval * stride


def _frames(images: Any, chosen: slice) -> Iterator[tuple[int, Frame]]:
    """Each image is copied before the next is drawn, since a running simulation reuses one Atoms."""
    interval = _interval(images)
    for count, (index, image) in enumerate(_select(images, chosen)):
        if not is_ase_atoms(image):
            raise ValueError(f"Frame {index} is a {type(image).__name__}, not an ase.Atoms.")
        frame = frame_of(image)
        if not count:
            _warn_of_velocities(image)
        yield index, frame if interval is None else replace(frame, time=index * interval)


def _warn_of_velocities(image: Any) -> None:
    if image.has("momenta") and image.has("dlp4_labels"):
        from ase.io.dlp4 import DLP_V_ASE

        if abs((factor := DLP_V_ASE * picosecond()) - 1) > 1e-3:
            warn(
                f"{NAME} began as a DL_POLY file, whose velocities ASE reads {1 / factor:.4g} times too "
                "small. Unless you have set them since, open the file with read_trajectory."
            )
    for key in image.arrays:
        if key.lower() in ("vel", "velo", "velocity", "velocities") and not image.has("momenta"):
            warn(
                f"{NAME} has an array {key!r} in an unknown unit, so it gets no velocities. If it is Å/ps, "
                f"first call atoms.set_velocities(atoms.arrays[{key!r}] / (1000 * ase.units.fs)) on each."
            )


def _indexed(images: Any) -> bool:
    return hasattr(images, "__len__") and hasattr(images, "__getitem__")


def _select(images: Any, chosen: slice) -> Iterator[tuple[int, Any]]:
    start, stop, step = chosen.start or 0, chosen.stop, chosen.step or 1
    if _indexed(images):
        indices = range(len(images))[chosen]
        if not indices:
            raise none_chosen(len(images))
        yield from ((index, images[index]) for index in indices)
        return
    if start < 0 or (stop or 0) < 0:
        raise ValueError("An iterator's frames cannot be counted from its end. Make a list of it first.")
    index = -1
    for index, image in enumerate(islice(images, stop)):
        if index >= start and (index - start) % step == 0:
            yield index, image
    if index < start:
        raise ValueError(
            f"No frame is chosen: the iterator gave {index + 1}. It can be gone through only once, "
            "so make it afresh for each call."
        )
