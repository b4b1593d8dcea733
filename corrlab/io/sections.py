"""Find the tables among the titles, comments and other sections of a text file."""

import math
import re

from corrlab.io import cells
from corrlab.io.cells import COMMENT
from corrlab.io.tables import lammps_fix
from corrlab.io.tables.section import Row, Section
from corrlab.io.text import quoted

_SIMOLANT_ROW = re.compile(r"\d.*\sRDF\d+\W*$")
_NEW_TABLE = re.compile(r"#\s*Timestep:\s*(?P<step>\d+)|#S\s+(?P<scan>\d.*)")
"""How LAMMPS's fix ave/correlate/long opens a time step, and SPEC a scan."""


class NoRows(ValueError):
    """There is nothing in the lines that looks like a table."""


def sections(lines: list[str], separator: str | None = None) -> tuple[list[Section], list[str]]:
    """The tables in the lines, and remarks on anything that was left out. The separator may be known."""
    numbered = [(at, line.rstrip("\n")) for at, line in enumerate(lines, 1) if line.strip(' \t\n;,"|')]
    numbered = _without_spec_settings(_without_other_simolant_sections(_join_wrapped_cells(numbered)))
    content = [(at, _uncommented(line)) for at, line in numbered if not COMMENT.match(line)]
    dialect = cells.detect(content, separator)
    items: list[Row | tuple[int, str]] = []
    for at, line in numbered:
        row = None if COMMENT.match(line) else _row(at, _uncommented(line), dialect)
        items.append(row or (at, line))
    for i in _settings(items):
        items[i] = numbered[i]
    rows = [item for item in items if isinstance(item, Row)]
    if not rows:
        raise NoRows("It has no rows of two or more numbers.")
    remarks: list[str] = []
    above = [item[1] for item in items[: items.index(rows[0])] if not isinstance(item, Row)]
    if (dialect.separator == " " or any(map(COMMENT.match, above))) and lammps_fix.has_steps(rows, above):
        found = lammps_fix.steps(rows, above, dialect.separator, remarks)
    else:
        found = _blocks(items, dialect.separator, remarks)
    last = found[-1].rows
    unfinished = len(last) > 2 and last[-1].number == len(lines) and not lines[-1].endswith("\n")
    if unfinished and len(last[-1].cells) < min(len(row.cells) for row in last[:-1]):
        remarks.append(f"Line {last.pop().number} is cut short, and was left out.")
    for section in found:
        _require_rectangle(section)
    return found, remarks


def _uncommented(line: str) -> str:
    return re.sub(r"\s+[#!](\s|[a-z]|[A-Z][a-z]).*", "", line) if "#" in line or "!" in line else line


def _join_wrapped_cells(numbered: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """A spreadsheet writes a cell with a line break, often a heading, in quotes over two lines."""
    joined: list[tuple[int, str]] = []
    for at, line in numbered:
        before = joined[-1][1] if joined else ""
        if line.count('"') % 2 and before.count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', before):
            joined[-1] = (joined[-1][0], f"{before} {line}")
        else:
            joined.append((at, line))
    return joined


def _without_other_simolant_sections(numbered: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Of a SIMOLANT protocol, only the g(r) rows and their headings."""
    if not any(_SIMOLANT_ROW.search(line) for _, line in numbered if "RDF" in line):
        return numbered
    return [(at, line) for at, line in numbered if _SIMOLANT_ROW.search(line) or re.match(r"r\sg\(r\)", line)]


def _without_spec_settings(numbered: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """PDFgetX and PDFgetN list their settings, some of them rows of numbers, before the first scan."""
    marks = [i for i, (_, line) in enumerate(numbered) if re.match(r"#+ start data|#S\s+\d", line)]
    headed = marks and any(cells.SPEC_HEADINGS.match(line) for _, line in numbered[marks[0] :])
    return numbered[marks[0] :] if headed else numbered


def _row(at: int, line: str, dialect: cells.Dialect) -> Row | None:
    """The line as a row, unless it is a title, a heading or a lone number."""
    fields = cells.split(line, dialect.separator)
    values = [cells.value(cell, dialect.decimal) for cell in fields]
    numbers, words = sum(map(_is_number, values)), values.count(None)
    if numbers >= 2:
        is_row = numbers > words or dialect.separator != " " or _is_number(values[0])
    else:
        is_row = numbers == 1 < len(values) and not words
    return Row(at, fields, values) if is_row else None


def _settings(items: list[Row | tuple[int, str]]) -> list[int]:
    """The places of titles that look like rows, such as "T, 85, P, 1" or a year, if headings follow them."""
    places: list[int] = []
    for i, item in enumerate(items[:30]):
        if not isinstance(item, Row):
            continue
        numbers, words = sum(map(_is_number, item.values)), item.values.count(None)
        if numbers > max(words, 1) or words and _is_number(item.values[0]):
            before = items[i - 1]
            return places if places and not isinstance(before, Row) and not COMMENT.match(before[1]) else []
        places.append(i)
    return []


def _blocks(items: list[Row | tuple[int, str]], separator: str, remarks: list[str]) -> list[Section]:
    """A new table starts at a mark such as xvg's &, or after text if the first column starts again."""
    found: list[Section] = []
    pending: list[tuple[int, str]] = []
    for item in items:
        if not isinstance(item, Row):
            pending.append(item)
            continue
        words = [(at, line) for at, line in pending if not COMMENT.match(line)]
        marks = [mark for _, line in pending if (mark := _NEW_TABLE.match(line))]
        if marks:
            step, scan = marks[-1].group("step", "scan")
            above = [line for _, line in pending if not (step and _NEW_TABLE.match(line))]
            label = f"step {step}" if step else f"scan {' '.join(scan.split())}"
            found.append(Section(above or (found[-1].above if found else []), separator, label=label))
        elif (
            not found or pending and _starts_again(found[-1], item) or any(w.strip() == "&" for _, w in words)
        ):
            found.append(Section([line for _, line in pending], separator))
        else:
            for at, line in words:
                if line not in found[-1].above:
                    raise ValueError(
                        f"Line {at} reads {quoted(line)} among rows of numbers. Mend it, or put # before it."
                    )
        found[-1].rows.append(item)
        pending = []
    # A mistyped first or last row looks like a title or a footer. It must not go in silence.
    width = len(found[0].rows[0].cells)
    damaged = _take_damaged_rows(found[0])
    titles = [line for line in found[0].above[-1:] if len(cells.split(line, separator)) == width]
    if len(damaged) > 1:
        remarks.append(
            f"The {len(damaged)} lines from {quoted(damaged[0])} on are not whole rows, and were left out."
        )
    else:
        titles += damaged
    for line in titles + [line for _, line in pending]:
        if not COMMENT.match(line) and any(map(cells.is_numeric, cells.split(line, separator))):
            remarks.append(f"The line {quoted(line)} is not a whole row of numbers, and was left out.")
    return found


def _take_damaged_rows(section: Section) -> list[str]:
    """Remove the lines just above a table that start with a number and are as wide as it: no headings."""
    damaged: list[str] = []
    while section.above:
        fields = cells.split(section.above[-1], section.separator)
        if len(fields) != len(section.rows[0].cells) or not cells.is_numeric(fields[0]):
            break
        damaged.insert(0, section.above.pop())
    return damaged


def _is_number(value: float | None) -> bool:
    return value is not None and not math.isnan(value)


def _starts_again(section: Section, row: Row) -> bool:
    if len(row.cells) != len(section.rows[-1].cells):
        return True
    first, last, new = (r.values[0] for r in (section.rows[0], section.rows[-1], row))
    return first is not None and last is not None and new is not None and (new - last) * (last - first) < 0


def _require_rectangle(section: Section) -> None:
    first = section.rows[0]
    width = len(first.cells)
    for row in section.rows:
        # A separator at the end of a line adds no cell.
        while len(row.cells) > width and not row.cells[-1]:
            del row.cells[-1], row.values[-1]
        if len(row.cells) != width:
            raise ValueError(
                f"Line {row.number} has {len(row.cells)} cells, but line {first.number} has {width}. Give "
                "every row the same columns, and if commas mark decimals, separate the cells by semicolons."
            )
    if section.separator == "," and width % 2 == 0:
        _refuse_split_decimals(section)


def _refuse_split_decimals(section: Section) -> None:
    """0,5,1,25 may be four whole numbers, or 0.5 and 1.25."""
    rows, width = section.rows, len(section.rows[0].cells)
    if not all(re.fullmatch(r"-?\d+,\d+(,-?\d+,\d+)*", ",".join(row.cells)) for row in rows):
        return
    headings = len(section.above[-1].split(",")) if section.above else 0
    padded = any(re.match(r"0\d", cell) for row in rows for cell in row.cells)
    if padded or width >= 4 and headings != width:
        raise ValueError(
            f"On line {rows[0].number}, {quoted(','.join(rows[0].cells))}, commas may separate both columns "
            "and decimals. Save the table with semicolons or decimal points, or give each column a heading."
        )
