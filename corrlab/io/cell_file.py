"""CP2K's .cell file, which holds the box that its XYZ trajectory lacks."""

import re
from array import array
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from corrlab.io import text, units
from corrlab.io.formats.cursor import Cursor
from corrlab.io.formats.frame import Frame
from corrlab.model import checks

_ROW = "a row of a CP2K .cell file: the step, the time, and the nine components of the cell vectors"


class CellFile:
    """The cells of a run. `frame_count` gives the number of frames in the trajectory that they are for."""

    def __init__(self, path: Path, frame_count: Callable[[], int]) -> None:
        self._name, self._frame_count = path.name, cache(frame_count)
        values, length = array("d"), 1.0
        with closing(text.lines(path)) as lines:
            cursor = Cursor(lines)
            while row := cursor.next_filled():
                line = row.lines[0]
                if unit := re.search(r"\bAx\s*\[(.*?)\]", line):
                    length = units.length(unit[1])
                elif not line.lstrip().startswith("#"):
                    fields = line.split()
                    if values and len(fields) < 12 and not line.endswith("\n"):
                        break  # the run is still being written
                    if len(fields) not in (11, 12):
                        other = "" if values else " No other kind of file can be given as the box."
                        raise ValueError(f"{row.fault(0, _ROW)}{other}")
                    values.extend(row.numbers([fields[:11]])[0])
                    checks.fits_in_memory("The cells", 3 * 8 * len(values), "Keep fewer rows in the file.")
        if not values:
            raise ValueError("It holds no cells. As a box, only a CP2K .cell file will do.")
        table = np.frombuffer(values).reshape(-1, 11)
        self._steps, self._times = table[:, 0], table[:, 1] * units.time("fs")
        self._cells = length * table[:, 2:].reshape(-1, 3, 3)
        self._fixed = bool((self._cells == self._cells[0]).all())
        self._rows = {step: row for row, step in enumerate(self._steps.tolist())}

    def fitted(self, index: int, frame: Frame) -> Frame:
        """The frame with its cell, and with that cell's time if it has none of its own."""
        row = self._row(index, frame.step)
        if row is not None:
            time = float(self._times[row]) if frame.time is None else frame.time
            return replace(frame, box=self._cells[row], time=time)
        if self._fixed:
            return replace(frame, box=self._cells[0])
        if frame.step is not None:
            raise ValueError(
                f"Frame {index} is at step {frame.step:.0f}, and {self._name} has no cell for that step. "
                "Give the cell file of the same run, or choose the frames that have a cell."
            )
        raise ValueError(
            f"It has {self._frame_count()} frames and no step numbers, but {self._name} has "
            f"{len(self._cells)} cells that differ. Give a cell file with one row for each frame."
        )

    def _row(self, index: int, step: float | None) -> int | None:
        if step is None:
            return index if self._frame_count() == len(self._cells) else None
        # A run that was restarted repeats some steps, in both files alike.
        return index if index < len(self._steps) and self._steps[index] == step else self._rows.get(step)
