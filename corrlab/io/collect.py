"""Gather the chosen frames of a file, or of another library's object, within the limit on memory."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from corrlab.io.assemble import Assembler
from corrlab.io.formats.frame import Frame
from corrlab.model import checks
from corrlab.model.trajectory import Trajectory


def as_slice(frames: Any) -> slice:
    if frames is None:
        return slice(None)
    if isinstance(frames, int | np.integer) and not isinstance(frames, bool):
        return slice(frames, frames + 1 or None)
    if isinstance(frames, slice):
        whole = all(isinstance(x, int | np.integer | None) for x in (frames.start, frames.stop, frames.step))
        if whole and (frames.step is None or frames.step > 0):
            return frames
    raise ValueError(f"frames must be a forward slice such as slice(100, None, 10), not {frames!r}.")


def none_chosen(count: int) -> ValueError:
    """The error for a choice that misses every one of `count` frames."""
    if not count:
        return ValueError("There are no frames.")
    return ValueError(f"No frame is chosen. It has {count}, numbered from 0 to {count - 1}.")


def collect(
    assembler: Assembler, numbered: Iterable[tuple[int, Frame]], step: int, dt: float | None
) -> Trajectory:
    """One trajectory of frames whose numbers are `step` apart. dt: the time from one number to the next."""
    interval = None if dt is None else checks.positive("dt", dt) * step
    for count, (index, frame) in enumerate(numbered):
        assembler.add(index, frame)
        fitting = f"slice({index - count * step}, {index}, {step})"
        cure = f"Choose fewer frames, as in frames={fitting}, or a larger step."
        checks.fits_in_memory("The frames read so far", assembler.size, cure)
    return assembler.take(assembler.interval(interval))
