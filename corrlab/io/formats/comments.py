"""What programs say in the comment of an XYZ frame, or the title of a GRO or PDB one: clocks and units."""

import re
from dataclasses import replace

from corrlab.io import units
from corrlab.io.formats.cursor import Block
from corrlab.io.formats.frame import Frame, cell_matrix
from corrlab.model.checks import Array

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"

_CP2K = re.compile(rf"\b(?:i\s*=|Step)\s*(\d+),\s*time\s*=\s*({NUMBER}),\s*E\s*=")
_TIME = re.compile(rf"(?<![\w-])(?:t|(?i:time))\s*[=:]\s*({NUMBER})\s*[([]?(fs|ps|ns)\b")
_STEP = re.compile(r"\b(?:Step:|Timestep:|step=)\s*(\d+)\b(?!\.)")
_IPI_CELL = re.compile(rf"CELL[([{{](abcABC|H|GENH)[)\]}}]:((?:\s*{NUMBER})*)")
_IPI_UNIT = re.compile(r"\b(cell|positions|x_centroid(?:_even|_odd)?)\{([^}]*)\}")
_IPI_OTHER = re.compile(r"\b(velocities|momenta|forces\w*|[vpf]_centroid\w*|kinetic_\w+|r_gyration)(\{|\s|$)")


def clock(comment: str) -> tuple[float | None, float | None]:
    """The time in ps, if its unit is known, and the step."""
    if cp2k := _CP2K.search(comment):
        return float(cp2k[2]) * units.time("fs"), float(cp2k[1])
    time, step = _TIME.search(comment), _STEP.search(comment)
    return float(time[1]) * units.time(time[2]) if time else None, float(step[1]) if step else None


def ipi_cell(comment: Block) -> Array | None:
    """The cell of i-PI's CELL(abcABC), CELL(H) or CELL(GENH), in the units that it is written in."""
    match = _IPI_CELL.search(comment.lines[0])
    if match is None:
        return None
    count = 6 if match[1] == "abcABC" else 9
    values = comment.numbers([match[2].split()[:count]])[0]
    if len(values) < count:
        raise comment.fault(0, f"a CELL({match[1]}) of {count} numbers")
    if count == 6:
        return cell_matrix(values[:3], values[3:])
    return values.reshape(3, 3).T if match[1] == "H" else values.reshape(3, 3)  # H has them as columns


def in_ipi_units(frame: Frame, comment: str) -> Frame:
    """The frame in Å, where a comment states units as i-PI does. Positions and cell each have their own."""
    tags = _IPI_UNIT.findall(comment)
    own_cell = bool(_IPI_CELL.search(comment))
    other = _IPI_OTHER.search(comment)
    stated = {("cell" if key == "cell" else "positions"): unit for key, unit in tags}
    if other and "positions" not in stated and (other[2] == "{" or own_cell and "Traj:" in comment):
        raise ValueError(f"It holds i-PI's {other[1]}, not positions. Open the run's file of positions.")
    if not (tags or own_cell):
        return frame
    # Where no unit is stated, i-PI reads its own XYZ files in bohr and PDB files in Å.
    default, remarks = "bohr" if own_cell else "angstrom", list(frame.remarks)
    sizes = {}
    for part in ("positions", "cell"):
        unit = stated.get(part, "").strip()
        sizes[part] = units.length(default if unit in ("", "automatic") else unit)
    unsaid = [part for part in sizes if part not in stated and (part != "cell" or frame.box is not None)]
    if unsaid and (own_cell or sizes["positions"] != sizes["cell"]):
        remarks.append(
            f"states no unit for its {' and '.join(unsaid)}, so {default} is taken, as i-PI does. "
            "To state one, write positions{angstrom} cell{angstrom} or the like in each frame's comment."
        )
    box = None if frame.box is None else frame.box * sizes["cell"]
    return replace(frame, positions=frame.positions * sizes["positions"], box=box, remarks=remarks)
