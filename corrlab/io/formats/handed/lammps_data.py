"""LAMMPS data files. ASE knows six atom styles, so it is given every file in the style `molecular`."""

import re
from dataclasses import dataclass, field, replace
from functools import partial

from corrlab.io import units
from corrlab.io.elements import symbols_of_masses
from corrlab.io.foreign.ase_atoms import frame_of
from corrlab.io.formats.cursor import Block, Cursor, require_whole
from corrlab.io.formats.frame import Frame, Frames
from corrlab.io.formats.handed.atom_styles import layout_of
from corrlab.io.formats.handed.plain import stream, vectors
from corrlab.io.formats.optional import with_ase
from corrlab.io.text import CutShort
from corrlab.model.masses import atomic_weights

# The sections that are needed, each with the line of the header that counts its rows.
_SECTIONS = {
    "Atoms": "atoms",
    "Velocities": "atoms",
    "Bonds": "bonds",
    "Masses": "atom types",
    "Atom Type Labels": "atom types",
}
_COUNT = re.compile(r"(\d+) (atoms|bonds|atom types)")
_BOX = re.compile(r"(.*?) ([xyz]lo [xyz]hi|xy xz yz|[abc]vec|abc origin)")


@dataclass
class _Parts:
    """sections: their rows, without comments. notes: the comment on each of those rows."""

    title: str
    style: str = ""
    counts: dict[str, int] = field(default_factory=dict)
    box: list[str] = field(default_factory=list)
    sections: dict[str, Block] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)


def frames(cursor: Cursor) -> Frames:
    parts = _Parts(cursor.take(1).lines[0])
    while line := cursor.next_filled():
        content, _, comment = line.lines[0].partition("#")
        content = " ".join(content.split())
        if content in _SECTIONS:
            _take_section(cursor, content, parts)
            parts.style = comment if content == "Atoms" else parts.style
        elif not line.lines[0].endswith("\n") and content and "Velocities".startswith(content):
            raise CutShort
        elif not parts.sections and (count := _COUNT.fullmatch(content)):
            parts.counts[count[2]] = int(count[1])
        elif not parts.sections and (bounds := _BOX.fullmatch(content)):
            parts.box.append(" ".join([*map(repr, line.numbers([bounds[1].split()])[0].tolist()), bounds[2]]))
    if not parts.counts.get("atoms"):
        return
    if "Atoms" not in parts.sections or parts.counts.get("bonds") and "Bonds" not in parts.sections:
        raise CutShort
    yield partial(_parse, parts)


def _take_section(cursor: Cursor, name: str, parts: _Parts) -> None:
    while (ahead := cursor.peek(1)) and not ahead[0].partition("#")[0].strip():
        cursor.take(1)
    block = cursor.take(parts.counts.get(_SECTIONS[name], 0))
    rows = Block([line.partition("#")[0] + "\n" * ("#" in line) for line in block.lines], block.start)
    require_whole(rows, first=True)
    if name == "Atoms" and re.match(r"\s*\d", "".join(cursor.peek(1))):
        raise ValueError(f"It states {len(rows.lines)} atoms, but its Atoms section has more.")
    parts.sections[name], parts.notes[name] = rows, [line.partition("#")[2].strip() for line in block.lines]


def _parse(parts: _Parts) -> Frame:
    sections = parts.sections
    labelled = sections.get("Atom Type Labels", Block([], 0))
    labels = {row[0]: row[1] for row in labelled.fields(2, "a type and its label")}
    numbers = {label: number for number, label in labels.items()}
    lines, used = _molecular(parts, numbers)
    if "Velocities" in sections:
        block, content = sections["Velocities"], "an atom's id and velocity"
        ids = [row[0] for row in block.fields(4, content)]
        lines += ["Velocities", "", *map(" ".join, zip(ids, vectors(block, content, 1), strict=True))]
    if "Bonds" in sections:
        rows = sections["Bonds"].fields(4, "a bond's id, its type and its two atoms")
        lines += ["Bonds", "", *(f"1 1 {row[2]} {row[3]}" for row in rows)]
    with with_ase("LAMMPS data"):
        from ase.io.lammpsdata import read_lammps_data

        # ASE is to convert no unit and guess no element.
        image = read_lammps_data(stream(lines), dict.fromkeys(used, 0), units="ASE", atom_style="molecular")
        frame = replace(frame_of(image), velocities=image.get_velocities() if image.has("momenta") else None)

    assert frame.atoms is not None
    style = re.search(r"\bunits\s*=\s*(\w+)", parts.title) if "write_data" in parts.title else None
    length, time, mass = units.lammps(style[1] if style else "")
    types, masses, elements = frame.atoms.names, None, None
    if "Masses" in sections:
        block = sections["Masses"]
        rows = block.fields(2, "a type and its mass")
        keys = [numbers.get(row[0], row[0]) for row in rows]
        weights = dict(zip(keys, (mass * block.numbers([row[1:2] for row in rows])).ravel(), strict=True))
        noted = dict(zip(keys, parts.notes["Masses"], strict=True))
        masses = [str(weights.get(kind, "")) for kind in types]
        symbols = [noted.get(kind, "") for kind in types]
        elements = symbols_of_masses(masses) or [symbol * (symbol in atomic_weights()) for symbol in symbols]
    names = [labels.get(kind, kind) for kind in types]
    atoms = replace(frame.atoms, names=names, elements=elements, masses=masses)
    return units.converted(replace(frame, atoms=atoms, box=frame.box if parts.box else None), length, time)


def _molecular(parts: _Parts, numbers: dict[str, str]) -> tuple[list[str], set[int]]:
    """The header and the Atoms section in the style `molecular`, and the types that they use."""
    block = parts.sections["Atoms"]
    width = max(len(block.lines[0].split()), 5)
    content = f"an atom in {width} columns"
    rows = block.fields(width, content)
    if len({row[0] for row in rows}) < len(rows):
        raise ValueError("Two of its atoms have the same id.")
    declared = parts.counts.get("atom types", float("inf"))
    seen = {word for row in rows for word in row[1:3]}
    types = {word for word in seen if word in numbers or word.isdecimal() and 1 <= int(word) <= declared}
    layout = layout_of(rows, parts.style, parts.title, types, molecular=bool(parts.counts.get("bonds")))
    kinds = [numbers.get(row[layout.type], row[layout.type]) for row in rows]
    if wrong := [i for i, kind in enumerate(kinds) if not kind.isdecimal()]:
        raise block.fault(wrong[0], "an atom of a type that the file declares")
    lines = ["", f"{len(rows)} atoms", *parts.box, "Atoms", ""]
    for row, kind, position in zip(rows, kinds, vectors(block, content, layout.x), strict=True):
        molecule = row[layout.molecule] if layout.molecule else "0"
        lines.append(" ".join([row[0], molecule, kind, position, *row[layout.width : width]]))
    return lines, set(map(int, kinds))
