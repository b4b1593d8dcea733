"""A box and a choice of frames, as a person types them in a shell or a text field."""

import os
import re
from pathlib import Path

import numpy as np

from corrlab.io.formats.frame import cell_matrix
from corrlab.io.text import number
from corrlab.model.checks import Array


def parse_frames(text: str) -> slice:
    """A slice from 100:, ::10, 0:500:5 or one frame's number. Blank means every frame."""
    try:
        parts = [int(part) if part.strip() else None for part in text.split(":")]
    except ValueError:
        parts = []
    if not 1 <= len(parts) <= 3 or len(parts) == 3 and parts[2] is not None and parts[2] < 1:
        raise ValueError(f"Frames are chosen as START:STOP:STEP, such as 100: or ::10, not {text!r}.")
    if len(parts) == 1 and parts[0] is not None:
        return slice(parts[0], parts[0] + 1 or None)
    return slice(*parts)


def parse_box_or_file(text: str) -> Array | Path | None:
    """The path of a cell file if that is what was typed, and otherwise what `parse_box` gives."""
    try:
        return parse_box(text)
    except ValueError:
        path = Path(os.path.expanduser(text.strip()))
        if os.path.exists(path) or path.suffix[1:].isalpha():
            return path
        raise


def parse_box(text: str) -> Array | None:
    """A box from an edge, 2 or 3 edges, 3 edges and 3 angles, or 9 vector components. Blank gives None."""
    fields = [field for field in re.split(r",?\s+|[;x×]", text.strip()) if field]
    if len(fields) == 1 and "," in fields[0]:
        if fields[0].count(",") == 1:
            raise ValueError(f"The box {text!r} may be one edge or two. Use a decimal point, or a space.")
        fields = fields[0].split(",")
    try:
        values = np.array([number(field.replace(",", ".")) for field in fields])
    except ValueError:
        values = np.full(1, np.nan)
    if len(values) not in (0, 1, 2, 3, 6, 9) or not np.isfinite(values).all():
        raise ValueError(
            f"The box {text!r} is not understood. Give one edge, an edge for each axis, three edges and "
            "three angles in degrees, or the nine components of the cell vectors."
        )
    if len(values) == 6:
        return cell_matrix(values[:3], values[3:])
    return values.reshape({1: (), 9: (3, 3)}.get(len(values), -1)) if fields else None
