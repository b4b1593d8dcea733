"""The columns of a table in which each row is one particle in one frame, found by their headings."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from corrlab.io import cells, text
from corrlab.io.formats import signatures
from corrlab.io.tables import workbook
from corrlab.io.tables.blocks import sheet_tables
from corrlab.io.tables.headings import words
from corrlab.model import checks
from corrlab.model.caller import warn
from corrlab.model.checks import Array

_NUMBERED = r"(id|n|no|nr|num|number|idx|index)?"
_HEADINGS = {
    **{
        axis: (
            axis,
            rf"(position|pos|centroid|cent(er|re)|coord){axis}|{axis}(position|pos|centroid|coord|m|c)",
        )
        for axis in "xyz"
    },
    "frame": (f"frames?{_NUMBERED}", f"(slice|image|timepoint|timestep|step){_NUMBERED}"),
    "time": ("t|time|positiont",),
    "particle": (f"(particle|track|traj|trajectory){_NUMBERED}|[tp]id", "id", "label"),
    "species": ("species|type|kind",),
}
"""For each role, patterns of headings in lower case and without punctuation. An earlier one is preferred."""
_UNIT = re.compile(r"\s*[(\[].*|[\s_/]+(in )?([nuµμm]?[ms]|microns?|px|pix|pixels?|sec|seconds)$")
_NUMERIC = ("x", "y", "z", "frame", "time")
_BYTES_PER_CELL = 100


@dataclass(frozen=True)
class Layout:
    """line: the number of the line of headings. places: the column of each role that the table has."""

    line: int
    separator: str
    width: int
    places: dict[str, int]


def find(file: Path) -> tuple[Layout, Iterable[str]] | None:
    """The layout and the lines of such a table, or None if the file is something else."""
    if not workbook.is_workbook(file):
        with suppress(ValueError, text.CutShort), closing(text.lines(file)) as lines:
            layout = _layout(lines, cells.SEPARATORS)
            # A comment in a file of atoms may name its columns too.
            if layout and signatures.text_format(signatures.head_of(file), text.suffix(file)) is None:
                return layout, text.lines(file)
        return None
    sheets = workbook.sheets(file)
    found = [(layout, sheet) for sheet in sheets if (layout := _layout(sheet.lines, "\t"))]
    if not found:
        readable = any(not table.fault for sheet in sheets for table in sheet_tables(sheet))
        raise ValueError(
            "It is a spreadsheet, and no sheet has the headings of tracks: frame, particle, x and y."
            + " Its columns of numbers can be read with read_table." * readable
        )
    layout, sheet = found[0]
    if sheet.fault:
        raise ValueError(sheet.fault)
    warn(
        len(found) > 1
        and f"{file.name} has tracks on {len(found)} sheets, and only {text.quoted(sheet.name)} was read. "
        "To read another, save it as CSV.",
        *(f"{file.name}: {remark}" for remark in sheet.remarks),
    )
    return layout, sheet.lines


def columns(layout: Layout, lines: Iterable[str], name: str) -> dict[str, Array]:
    """The column of each role: text for "particle" and "species", and otherwise numbers, NaN if missing."""
    found: dict[str, list[str]] = {role: [] for role in layout.places}
    numbers: list[int] = []
    for at, fields in _rows(layout, lines, name):
        numbers.append(at)
        for role, place in layout.places.items():
            found[role].append(fields[place])
        if len(numbers) % 10_000 == 0:
            size = _BYTES_PER_CELL * len(numbers) * (len(found) + 1)
            checks.fits_in_memory("The rows read so far", size, "Keep fewer frames in the file.")
    if not numbers:
        raise ValueError("It has the headings of tracked particles, but no rows under them.")
    if not cells.is_numeric(found.get("time", ["0"])[0]) and "frame" in found:
        del found["time"]  # a time of day
    numeric = [role for role in _NUMERIC if role in found]
    decimal = "."
    if any("," in cell for role in numeric for cell in found[role]):
        some = slice(None, None, 1 + len(numbers) // 5000)
        sample = [pair for role in numeric for pair in zip(numbers[some], found[role][some], strict=True)]
        decimal = cells.decimal_mark([pair for pair in sample if cells.is_numeric(pair[1])], layout.separator)
    return {
        role: _numbers(column, numbers, decimal) if role in numeric else np.array(column, dtype=object)
        for role, column in found.items()
    }


def _layout(lines: Iterable[str], separators: Iterable[str]) -> Layout | None:
    for at, line in enumerate(islice(lines, 100), 1):
        # The comment of an XYZ or GRO file and the header of a dump may name x and y too.
        if line.startswith("ITEM:") or at <= 2 and line.strip().isdecimal():
            return None
        if "x" not in line.lower():
            continue
        bare = re.sub(r"^[#%!]+ *", "", line.rstrip("\n"))
        for separator in separators:
            names = words(bare) if separator == " " else cells.split(bare, separator)
            places = _places(names)
            timed = "frame" in places or "time" in places
            # One picture has no clock. It takes more than x and y to tell its table from that of a curve.
            picture = separator != " " and ("particle" in places or {"mass", "size"} <= set(names))
            if {"x", "y"} <= places.keys() and (timed or picture) and not any(map(cells.is_numeric, names)):
                return Layout(at, separator, len(names), places)
    return None


def _places(names: list[str]) -> dict[str, int]:
    keys = [re.sub(r"[^a-z\d]", "", _UNIT.sub("", name.lower())) for name in names]
    places = {}
    for role, patterns in _HEADINGS.items():
        # Of x and x_um, the plain one.
        ranked = [
            (rank, bool(_UNIT.search(names[j].lower())), j)
            for j, key in enumerate(keys)
            for rank, pattern in enumerate(patterns)
            if re.fullmatch(pattern, key)
        ]
        if ranked:
            places[role] = min(ranked)[-1]
    return places


def _rows(layout: Layout, lines: Iterable[str], name: str) -> Iterator[tuple[int, list[str]]]:
    """The cells under the headings, past any further headings and units, as TrackMate writes."""
    needed, skip, heading = max(layout.places.values()) + 1, None, ""
    for at, line in enumerate(lines, 1):
        heading = line if at == layout.line else heading
        if at <= layout.line or line == heading or not line.strip(' \t\n;,"|`') or cells.COMMENT.match(line):
            continue
        fields = cells.split(line.rstrip("\n"), layout.separator)
        if skip is None:
            if not any(map(cells.is_numeric, fields)):
                continue
            # R and pandas number the rows without leaving room for that among the headings.
            skip = int(len(fields) == layout.width + 1 and layout.separator != "," and bool(fields[-1]))
        del fields[:skip]
        whole = layout.width if layout.separator == " " else needed
        if not line.endswith("\n") and len(fields) < layout.width:
            warn(f"{name}: Line {at} is cut short, and was left out.")
        elif any(fields[layout.width :]) or len(fields) < whole:
            commas = layout.separator == "," and len(fields) > layout.width
            raise ValueError(
                f"Line {at} has {len(fields)} cells under {layout.width} headings. Give every row the same "
                f"columns{', and if commas mark decimals, separate the cells by semicolons' * commas}."
            )
        else:
            yield at, fields


def _numbers(column: list[str], lines: list[int], decimal: str) -> Array:
    with suppress(ValueError):
        if decimal == ".":
            return np.array(column, dtype=np.float64)
    values = [cells.value(cell, decimal) for cell in column]
    if None in values:
        i = values.index(None)
        raise ValueError(
            f"Line {lines[i]} has {text.quoted(column[i])} in a column of numbers. Mend it, or remove it."
        )
    return np.array(values)
