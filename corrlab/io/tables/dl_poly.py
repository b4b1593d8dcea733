"""DL_POLY's RDFDAT and ZDNDAT: a title, the counts, and a table under each pair of names or each name."""

import re

from corrlab.io import cells
from corrlab.io.tables.section import Row, Section
from corrlab.io.text import quoted

_NAME_WIDTH = 8


def labelled_tables(lines: list[str], file_name: str) -> list[Section]:
    """The tables, or none if the file is of another kind."""
    filled = [(at, line) for at, line in enumerate(lines, 1) if line.strip()]
    # The title may be blank, or a number.
    counted = [i for i, (_, line) in enumerate(filled[:2]) if re.fullmatch(r"\s*(\d+\s+)?\d+\s*", line)]
    if not counted:
        return []
    counts, body = filled[counted[-1]][1].split(), filled[counted[-1] + 1 :]
    length = int(counts[-1])
    if not _is_dl_poly([line.split() for _, line in body[: length + 2]], length, file_name):
        return []
    found: list[Section] = []
    for at, line in body:
        fields = line.split()
        values = [cells.value(field, ".") for field in fields]
        full = not found or len(found[-1].rows) >= length
        if _is_label(fields) or full and len(fields) <= 2 and "." not in line:  # a name may be a number
            found.append(_section(fields))
            continue
        section = found[-1]
        width = len(section.rows[0].cells) if section.rows else max(len(fields), 2)
        if len(fields) == width:
            section.rows.append(Row(at, fields, values))
        elif at != body[-1][0]:
            section.fault = section.fault or f"Line {at} reads {quoted(line)} among rows of {width} numbers."
    for section in found:
        width = len(section.rows[0].cells) if section.rows else 0
        names = ["r", "g(r)", "n(r)"] if "–" in section.label else ["z", "ρ(z)", "n(z)"]
        section.headings = (names + [""] * width)[:width]
        if not section.rows:
            section.fault = f"The table {section.label} has no rows."
        elif len(section.rows) < length:
            section.remarks.append(f"{section.label} is cut short: {len(section.rows)} rows of {length}.")
    return found


def _is_dl_poly(rows: list[list[str]], length: int, file_name: str) -> bool:
    """Plain columns under a count and two headings look much the same, so it takes a further sign."""
    if len(rows) < 2 or len(rows[0]) > 2 or len(rows[1]) < 2 or not all(map(cells.is_numeric, rows[1])):
        return False
    if re.search("RDFDAT|ZDNDAT", file_name, re.IGNORECASE):
        return _is_label(rows[0]) or "." not in "".join(rows[0])
    if not _is_label(rows[0]) or any(map(_is_label, rows[1 : length + 1])) or len(rows) <= length:
        return False
    if len(rows) > length + 1:
        return _is_label(rows[-1]) and (rows[-1] != rows[0])
    return all(name[0].isupper() for name in rows[0]) and (
        len(set(rows[0])) < len(rows[1]) or all(re.fullmatch(r"-?\d\.\d{6}E[-+]\d\d", x) for x in rows[1])
    )


def _is_label(fields: list[str]) -> bool:
    return len(fields) <= 2 and all(field[0].isalpha() and not cells.is_numeric(field) for field in fields)


def _section(names: list[str]) -> Section:
    if len(names) == 1 and len(names[0]) > _NAME_WIDTH:  # a name that fills its field runs into the next
        names = [names[0][:_NAME_WIDTH], names[0][_NAME_WIDTH:]]
    return Section([], " ", label="–".join(names))
