"""XYZ and extended XYZ."""

import re
from functools import partial

import numpy as np

from corrlab.io import units
from corrlab.io.elements import symbol_of_number
from corrlab.io.formats import comments
from corrlab.io.formats.cursor import Block, Cursor, atom_count, is_numbers, require_whole
from corrlab.io.formats.frame import (
    MOLECULE_COLUMNS,
    RESIDUE_NAME_COLUMNS,
    RESIDUE_NUMBER_COLUMNS,
    Atoms,
    Frame,
    Frames,
    cell_matrix,
)
from corrlab.io.text import number
from corrlab.model.checks import Array
from corrlab.model.masses import atomic_weights

_PAIR = re.compile(
    r"""(?<![\w./:-])([\w./:-]+)\s*=\s*(?:["“]([^"”]*)["”]|'([^']*)'|\{([^}]*)\}|\[(\[.*?\]|[^]]*)\]|(\S+))"""
)
_CELL = re.compile(r"\bcell:((?:\s+[-+.\d]\S*)+)", re.IGNORECASE)
_IDS = (
    "id",
    "ids",
    "atom_id",
    "atomid",
    "atom-id",
    "particle_id",
    "particle_identifier",
    "identifier",
    "index",
)
_ASE_ARGON = 39.948  # newer tables round it to 39.95
_NO_MASSES = "has momenta, but no masses to turn them into velocities. Add a column of masses."


def frames(cursor: Cursor) -> Frames:
    first = True
    while head := cursor.next_filled():
        if head.lines[0].lstrip().startswith("#"):
            continue
        count = atom_count(head)
        comment, body = cursor.take(1), cursor.take(count)
        require_whole(body, first=first)
        first = False
        yield partial(_parse, comment, body)


def _parse(comment: Block, body: Block) -> Frame:
    keys = {key.lower(): "".join(value) for key, *value in _PAIR.findall(comment.lines[0])}
    columns = _columns(comment, keys.get("properties") or _plain_properties(body))

    def span(*names: str) -> slice | None:
        return next((columns[name] for name in names if name in columns), None)

    label, ids = span("species", "element", "z", "type"), span(*_IDS)
    motion = span("vel", "velo", "velocities", "velocity")
    momenta = None if motion else span("momenta", "momentum")
    used = [columns["pos"], label, motion, momenta, ids]
    rows = body.fields(max(where.stop for where in used if where), "an atom's name and x, y, z")
    order = _order([row[ids.start] for row in rows] if ids else [])

    def vectors(where: slice | None) -> Array | None:
        if where and where.stop - where.start != columns["pos"].stop - columns["pos"].start:
            raise comment.fault(0, "Properties with as many components of velocity as of position")
        return body.numbers([row[where] for row in rows])[order] if where else None

    atoms = _atoms(rows if isinstance(order, slice) else [rows[i] for i in order], columns, label)
    velocities = vectors(motion) if momenta is None else _from_momenta(vectors(momenta), atoms)
    time, step = _clock(comment.lines[0], keys)
    frame = Frame(
        positions=body.numbers([row[columns["pos"]] for row in rows])[order],
        box=_box(comment, keys),
        atoms=atoms,
        velocities=velocities,
        time=time,
        step=step,
        periodic=[flag == "t" for flag in re.findall("[tf]", keys.get("pbc", "").lower())],
        remarks=[_NO_MASSES] if momenta and velocities is None else (),
    )
    return comments.in_ipi_units(frame, comment.lines[0])


def _plain_properties(body: Block) -> str:
    """A plain XYZ may number its atoms before it names them."""
    row = body.lines[0].split() if body.lines else []
    numbered = len(row) > 4 and row[0].isdecimal() and not is_numbers(row[1])
    return "id:I:1:" * numbered + "species:S:1:pos:R:3"


def _order(ids: list[str]) -> Array | slice:
    """The rows in the order of their ids, if each has its own."""
    if not ids or len(set(ids)) < len(ids):
        return slice(None)
    return np.argsort([float(label) for label in ids] if "".join(ids).isdecimal() else ids)


def _clock(comment: str, keys: dict[str, str]) -> tuple[float | None, float | None]:
    """A time without a unit counts only in extended XYZ, which is read as written."""
    time, step = comments.clock(comment)

    def value(key: str) -> float | None:
        stated = keys.get(key, "").strip()
        extended = "lattice" in keys or "properties" in keys
        return float(stated) if extended and re.fullmatch(comments.NUMBER, stated) else None

    return value("time") if time is None else time, value("step") if step is None else step


def _from_momenta(momenta: Array | None, atoms: Atoms | None) -> Array | None:
    """Å/ps from ASE's momenta. ASE writes masses only if they are not those of the elements."""
    if momenta is None or atoms is None:
        return None
    if atoms.masses is not None and is_numbers(stated := " ".join(atoms.masses)):
        masses = np.array([number(mass.replace(",", ".")) for mass in stated.split()])
    else:
        weights = atomic_weights() | {"Ar": _ASE_ARGON}
        masses = np.array([weights.get(symbol, np.nan) for symbol in atoms.elements or atoms.names])
    if not np.isfinite(masses).all():
        return None
    masses = masses[:, None]
    return units.ASE_VELOCITY * np.divide(momenta, masses, out=np.zeros(momenta.shape), where=masses > 0)


def _atoms(rows: list[list[str]], columns: dict[str, slice], label: slice | None) -> Atoms | None:
    def column(*keys: str) -> list[str] | None:
        where = next((columns[key].start for key in keys if key in columns), None)
        return (
            None if where is None or any(len(row) <= where for row in rows) else [row[where] for row in rows]
        )

    names = [row[label.start] if label else "" for row in rows]
    molecules = column(*MOLECULE_COLUMNS)
    residues = column(*RESIDUE_NAME_COLUMNS)
    numbers = column(*RESIDUE_NUMBER_COLUMNS)
    if not (label or molecules or numbers or column("masses", "mass")):
        return None
    return Atoms(
        names,
        [symbol_of_number(z) for z in names] if label and label == columns.get("z") else None,
        residues,
        residue_ids=list(zip(numbers, residues or [""] * len(rows), strict=True)) if numbers else None,
        molecules=molecules,
        masses=column("masses", "mass"),
    )


def _columns(comment: Block, properties: str) -> dict[str, slice]:
    """Where each quantity stands in a row, from Properties=name:type:count:..."""
    columns, start = {}, 0
    for name, count in re.findall(r"([^:]+):[SRIL]:(\d+)", properties, re.IGNORECASE):
        columns[name.lower()] = slice(start, start + int(count))
        start += int(count)
    if "pos" not in columns or columns["pos"].stop - columns["pos"].start not in (2, 3):
        raise comment.fault(0, "Properties that include pos:R:3")
    return columns


def _box(comment: Block, keys: dict[str, str]) -> Array | None:
    if "lattice" in keys:
        fields = re.sub(r"[][]", " ", keys["lattice"]).split()
        fields = fields[0].split(",") if len(fields) == 1 else [field.rstrip(",") for field in fields]
        values = comment.numbers([[field for field in fields if field]])[0]
        if len(values) not in (3, 9):
            raise comment.fault(0, "a Lattice of nine numbers")
        return values.reshape(3, 3) if len(values) == 9 else np.diag(values)
    if match := _CELL.search(comment.lines[0]):
        values = comment.numbers([match[1].split()])[0]
        if len(values) not in (3, 6):
            raise comment.fault(0, "a cell of three edges, with or without three angles")
        return np.diag(values) if len(values) == 3 else cell_matrix(values[:3], values[3:])
    return comments.ipi_cell(comment)
