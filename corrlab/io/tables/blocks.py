"""Every table in a file, whichever program wrote it, and the choice of one among them."""

import re
from pathlib import Path
from typing import Any

from corrlab.io import text
from corrlab.io.formats import unread
from corrlab.io.sections import NoRows, sections
from corrlab.io.tables import dl_poly, lammps_log, workbook
from corrlab.io.tables.positions import refuse_positions
from corrlab.io.tables.section import Section
from corrlab.model import checks

_BYTES_PER_CHARACTER = 30  # the memory that parsing takes
_GUDRUN = re.compile(r"\.(m(int|dcs|gor|dor|sub)|int|dcs|sub)\d\d")


def blocks(file: Path) -> tuple[list[Section], list[str]]:
    """The tables in the file, and remarks on anything that was left out."""
    if workbook.is_workbook(file):
        found = [section for sheet in workbook.sheets(file) for section in sheet_tables(sheet)]
        if not found:
            raise ValueError("None of its sheets has rows of two or more numbers.")
        return found, []
    refuse_positions(file)
    lines = _lines(file)
    if lammps_log.is_log(lines):
        return lammps_log.runs(lines), []
    if found := dl_poly.labelled_tables(lines, file.name):
        return found, []
    try:
        found, remarks = sections(lines)
    except ValueError:
        # To mend a line of such a file would not make it a table.
        what, _ = unread.text_kind([line.rstrip() for line in lines[:1000]]) or ("", "")
        if what and not re.search("CP2K (energy|cell)|mdp", what):
            raise ValueError(f"It is {what}, which is not read here as a table.") from None
        raise
    if _GUDRUN.fullmatch(text.suffix(file)):
        # Gudrun's comments are a title, names of files and settings. Only its user adds headings.
        for section in found:
            section.above = [line for line in section.above[-1:] if re.match(r"\W*[QqkrR]\b", line)]
    return found, remarks


def choose(found: list[Section], block: Any) -> Section:
    """The table with this number or this label; by default the last."""
    if isinstance(block, str | tuple):
        return _labelled(found, block if isinstance(block, str) else "–".join(map(str, block)))
    index = -1 if block is None else checks.whole("block", block, minimum=-len(found))
    if index >= len(found):
        raise ValueError(f"block = {index} is past its last table, which is block {len(found) - 1}.")
    return found[index]


def listed(found: list[Section]) -> str:
    """The numbers and labels of the tables that can be read, short enough for a message."""
    items = [
        f"{i} is {text.quoted(section.label)}"
        for i, section in enumerate(found)
        if section.label and not section.fault
    ]
    return ", ".join(items if len(items) <= 12 else [*items[:6], "...", items[-1]])


def _labelled(found: list[Section], label: str) -> Section:
    """An exact match comes first. Then any dash will do, then the other order, and then either case."""

    def words(name: str) -> list[str]:
        return re.findall(r"[^-–—\s,]+", name)

    for key in (str, words, lambda name: sorted(words(name)), lambda name: sorted(words(name.casefold()))):
        matches = [i for i, section in enumerate(found) if section.label and key(section.label) == key(label)]
        if len(matches) == 1:
            return found[matches[0]]
        if matches:
            numbers = ", ".join(map(str, matches[:12]))
            raise ValueError(f"Several of its tables are labelled {label!r}. Choose by number: {numbers}.")
    known = f"Block {listed(found)}." if listed(found) else f"Choose by number, from 0 to {len(found) - 1}."
    raise ValueError(f"None of its tables is labelled {label!r}. {known}")


def _lines(file: Path) -> list[str]:
    lines, size = [], 0
    for line in text.lines(file):
        lines.append(line)
        size += _BYTES_PER_CHARACTER * (len(line) + 10)
        if len(lines) % 10_000 == 0 or len(line) > 1000:
            checks.fits_in_memory("The rows read so far", size, "Keep fewer rows or columns in the file.")
    return lines


def sheet_tables(sheet: workbook.Sheet) -> list[Section]:
    """A fault in one sheet must not keep the others from being read, so it waits until that is chosen."""
    found, fault = [Section([], "\t")], sheet.fault
    remarks: list[str] = []
    try:
        if not fault:
            found, remarks = sections(sheet.lines, separator="\t")
    except NoRows:
        if not sheet.dated or sum(map(bool, map(str.strip, sheet.lines))) < 3 or not _has_numbers(sheet):
            return []
        fault = (
            "Beside its dates or times it has only one column of numbers. Add the elapsed time as a number."
        )
    except ValueError as error:
        fault = str(error)
    for i, section in enumerate(found, 1):
        section.label = sheet.name if len(found) == 1 else f"{sheet.name} ({i})"
        section.remarks += remarks + sheet.remarks
        section.fault = fault and f"In sheet {text.quoted(sheet.name)}: {fault}"
        dated = [cell for row in section.rows[:1] for cell in row.cells if re.match(r"\d+[-:]\d\d[-:]", cell)]
        if sheet.dated and dated:
            letters = ", ".join(sheet.dated)
            section.remarks.append(
                f"The dates or times in column {letters} are no numbers, and were left out."
            )
    return found


def _has_numbers(sheet: workbook.Sheet) -> bool:
    return any(re.search(r"(^|\t)-?[\d.]+[\t\n]", line) for line in sheet.lines)
