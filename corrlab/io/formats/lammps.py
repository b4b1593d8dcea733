"""LAMMPS text dumps, in the atom and custom styles."""

from functools import partial

import numpy as np

from corrlab.io import units
from corrlab.io.elements import symbols_of_masses
from corrlab.io.formats.cursor import Block, Cursor, atom_count, is_numbers, require_whole
from corrlab.io.formats.frame import Atoms, Frame, Frames
from corrlab.io.text import CutShort, number
from corrlab.model.checks import Array

_SINGLE_LINES = ("TIMESTEP", "TIME", "UNITS", "NUMBER OF ATOMS")


def frames(cursor: Cursor) -> Frames:
    items: dict[str, Block] = {}
    unit_style, first = "", True
    while head := cursor.next_filled():
        if not head.lines[0].endswith("\n"):
            raise CutShort
        item = " ".join(head.lines[0].split()).removeprefix("ITEM: ")
        if item in _SINGLE_LINES:
            items[item] = cursor.take(1)
        elif item.startswith("BOX BOUNDS"):
            items["BOX"], style = cursor.take(3), item.split()[2:]
        elif item.startswith("ATOMS") and {"BOX", "NUMBER OF ATOMS"} <= items.keys():
            unit_style = items["UNITS"].lines[0].strip() if "UNITS" in items else unit_style
            body = cursor.take(atom_count(items["NUMBER OF ATOMS"]))
            require_whole(body, first=first)
            yield partial(_parse, items, style, item.split()[1:], body, unit_style)
            items, first = {}, False
        elif not item.startswith("#"):
            raise head.fault(0, "the next ITEM of a dump: TIMESTEP, NUMBER OF ATOMS, BOX BOUNDS, then ATOMS")
    if items:
        raise CutShort


def _parse(
    items: dict[str, Block], style: list[str], columns: list[str], body: Block, unit_style: str
) -> Frame:
    columns = columns or ["id", "type", "xs", "ys", "zs"]  # the oldest dumps do not name them
    rows = body.fields(len(columns), f"the {len(columns)} columns {' '.join(columns)}")
    box, origin = _box(items["BOX"], style)
    heights = [i for i, name in enumerate(columns) if name in ("z", "zs", "zu", "zsu")]
    flat = all(row[i] == rows[0][i] for i in heights for row in rows)

    def vectors(pattern: str) -> Array | None:
        """The x, y and z of a quantity. Only a dump of a 2D run may leave z out."""
        if any(pattern.format(axis) not in columns for axis in ("xy" if flat else "xyz")):
            return None
        where = [columns.index(name) for axis in "xyz" if (name := pattern.format(axis)) in columns]
        values = body.numbers([[row[i] for i in where] for row in rows]).reshape(-1, len(where))
        return np.pad(values, ((0, 0), (0, 3 - len(where))))

    for pattern in ("{}u", "{}su", "{}", "{}s"):
        if (positions := vectors(pattern)) is not None:
            break
    else:
        raise ValueError(
            f"The dump has no positions with every axis in the same style, only {' '.join(columns)}. "
            "Dump x y z or xu yu zu."
        )
    if "s" in pattern:
        positions = origin + positions @ box
    if "u" not in pattern and (images := vectors("i{}")) is not None:
        positions = positions + images @ box
    if pattern.format("z") not in columns:
        box[2] = 0

    order = np.arange(len(rows))
    if "id" in columns:
        where = columns.index("id")
        order = np.argsort(body.numbers([[row[where]] for row in rows]).ravel(), kind="stable")
    length, time, mass = units.lammps(unit_style)
    velocities = vectors("v{}")
    clock = {
        key: items[key].numbers([items[key].lines]).item() for key in ("TIME", "TIMESTEP") if key in items
    }
    frame = Frame(
        positions=positions[order],
        box=box,
        atoms=_atoms([rows[i] for i in order], columns, mass),
        velocities=None if velocities is None else velocities[order],
        time=clock.get("TIME"),
        step=clock.get("TIMESTEP"),
        periodic=[side == "pp" for side in style if set(side) <= set("pfsm")],
    )
    return units.converted(frame, length, time)


def _box(block: Block, style: list[str]) -> tuple[Array, Array]:
    """The cell vectors and the origin."""
    width = 4 if "abc" in style else 3 if "xy" in style else 2
    values = block.numbers([row[:width] for row in block.fields(width, f"{width} numbers for the box")])
    if width == 4:
        return values[:, :3], values[:, 3]
    # A tilted cell is written as the upright box that encloses it.
    xy, xz, yz = values[:, 2] if width == 3 else (0.0, 0.0, 0.0)
    low = values[:, 0] - [min(0, xy, xz, xy + xz), min(0, yz), 0]
    high = values[:, 1] - [max(0, xy, xz, xy + xz), max(0, yz), 0]
    return np.diag(high - low) + [[0, 0, 0], [xy, 0, 0], [xz, yz, 0]], low


def _atoms(rows: list[list[str]], columns: list[str], mass_unit: float) -> Atoms | None:
    labels = {
        key: [row[i] for row in rows]
        for i, key in enumerate(columns)
        if key in ("type", "typelabel", "element", "mass", "mol")
    }
    names = labels.get("typelabel") or labels.get("type") or labels.get("element")
    if not labels:
        return None
    if mass_unit != 1 and "mass" in labels and is_numbers(" ".join(labels["mass"])):
        labels["mass"] = [repr(mass_unit * number(mass.replace(",", "."))) for mass in labels["mass"]]
    elements = labels.get("element")
    # Unless told the elements, LAMMPS calls every type carbon.
    if elements and set(elements) == {"C"} and len(set(names or ())) > 1:
        elements = None
    return Atoms(
        names or [""] * len(rows),
        elements or symbols_of_masses(labels.get("mass", [])),
        molecules=["" if label == "0" else label for label in labels["mol"]] if "mol" in labels else None,
        masses=labels.get("mass"),
    )
