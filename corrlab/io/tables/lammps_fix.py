"""The files of LAMMPS's fix ave/time, ave/correlate, ave/histo and ave/chunk."""

import math
import re

from corrlab.io.tables.section import Row, Section
from corrlab.model.checks import Array

_BOOKKEEPING = {
    "Ncount": "counts the samples",
    "OrigID": "only numbers the chunks",
    "Coord2": "is a second coordinate",
}
_NO_QUANTITY = re.compile(r"Ncount|OrigID|Coord\d?")


def has_steps(rows: list[Row], above: list[str]) -> bool:
    """Whether each time step has a line with the step and a count, then that many rows numbered from 1."""
    first = rows[0].cells
    if len(rows) < 2 or len(first) < 2 or not all(cell.isdecimal() for cell in first[:2]):
        return False
    if any(re.match(r"#\s*Timestep\s+Number-of-", line, re.IGNORECASE) for line in above):
        return True
    head, body = sum(map(bool, first)), sum(map(bool, rows[1].cells))
    shaped = head in (2, 3) and body > head or (head, body) == (6, 4)  # the second is a histogram
    body_rows = rows[1:-1][: int(first[1])]  # the last row may be cut short
    numbered = all(row.values[0] == i for i, row in enumerate(body_rows, 1))
    return shaped and rows[0].values[1] != 0 and rows[1].values[0] == 1 and numbered


def steps(rows: list[Row], above: list[str], separator: str, remarks: list[str]) -> list[Section]:
    """A table for each time step."""
    found: list[Section] = []
    start = 0
    while start < len(rows):
        count = rows[start].values[1] if len(rows[start].values) > 1 else None
        body = rows[start + 1 : start + 1 + int(count)] if count and 0 < count < math.inf else []
        for expected, row in enumerate(body, 1):
            if row.values[0] != expected and row is not rows[-1]:
                raise ValueError(f"Line {row.number} should be row {expected} of a LAMMPS table, but is not.")
        if not body or len(body) != count or found and len(body[-1].cells) < len(body[0].cells):
            if not found:
                raise ValueError(f"It ends before the rows promised on line {rows[start].number} do.")
            remarks.append(
                f"The table that starts on line {rows[start].number} is cut short, and was left out."
            )
            break
        # Beside a single quantity the row's number is all there is to plot it against.
        first_column = int(sum(map(bool, body[0].cells)) > 2)
        found.append(Section(above, separator, body, first_column, f"step {rows[start].cells[0]}"))
        start += 1 + len(body)
    return found


def bookkeeping_remarks(columns: Array, names: tuple[str, ...], numbered: bool) -> list[str]:
    """Where .x or .y is not what it seems. numbered: whether the rows came with LAMMPS's numbers."""
    counts = columns[:, 1]
    # Titles of the user's own may hide the headings of ave/correlate. Each lag has one sample fewer.
    hidden = numbered and names[1] == "column 2" and len(counts) > 2 and (counts[1:] == counts[:-1] - 1).all()
    role = _BOOKKEEPING.get("Ncount" if hidden else names[1])
    place = next((j for j in range(2, len(names)) if not _NO_QUANTITY.fullmatch(names[j])), None)
    if role and place:
        what = "correlation" if hidden or names[0] == "TimeDelta" else "quantity"
        ordinal = {2: "third", 3: "fourth"}.get(place, f"{place + 1}th")
        return [
            f"Its second column, .y, is {names[1]}, which {role}. "
            f"The {what}, {names[place]}, is the {ordinal} column: .columns[:, {place}]."
        ]
    if numbered and names[0] == "Ncount":
        return [
            "Its first column, .x, is Ncount, which counts the samples. The rows are the chunks in order."
        ]
    return []
