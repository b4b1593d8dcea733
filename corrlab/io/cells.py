"""Cut the lines of a table into cells and read them, whatever the separator and the decimal mark."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corrlab.io.text import number, quoted

SEPARATORS = (";", "\t", "|", ",", " ")
COMMENT = re.compile(r"""\s*"?(#(?!N/A|DIV|VALUE|NUM|REF|NAME|#+[,;\t])|[@%!]|//)""")
SPEC_HEADINGS = re.compile(r"\s*#L\s")
_MISSING = {"", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?"),
}


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: str


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)] if '"' in line else line.split()
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def value(cell: str, decimal: str) -> float | None:
    """The number in a cell: NaN if it is marked as missing, None if it is text."""
    if cell.lower() in _MISSING:
        return np.nan
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-+\d{decimal}]", "", cell)
    elif decimal == "," and "." in cell:
        return None
    try:
        return number(cell.replace(decimal, "."))
    except ValueError:
        return None


def detect(lines: Sequence[tuple[int, str]], separator: str | None = None) -> Dialect:
    """The dialect under which most of these numbered lines are rows of numbers."""
    sample = [line for _, line in lines[:: 1 + len(lines) // 300]]

    def score(separator: str) -> tuple[int, int]:
        # A space inside a cell groups thousands only where commas do not separate: "0,125 125,5".
        spaced = [re.sub(r"(?<=\d) (?=\d)", " x", line) if separator == "," else line for line in sample]
        rows = [split(line, separator) for line in spaced]
        counts = [(sum(map(is_numeric, row)), len(row), sum(map(bool, row))) for row in rows]
        widths = [width for numbers, width, _ in counts if numbers >= 2]
        alike = max(map(widths.count, set(widths)), default=0)
        return sum(numbers >= 2 and numbers == filled for numbers, _, filled in counts) + len(widths), alike

    separator = separator or max(SEPARATORS, key=score)
    cells = [
        (at, cell) for at, line in lines if "," in line or "." in line for cell in _numbers(line, separator)
    ]
    return Dialect(separator, decimal_mark(cells, separator))


def is_numeric(cell: str) -> bool:
    return cell.lower() not in _MISSING and (value(cell, ".") is not None or value(cell, ",") is not None)


def _numbers(line: str, separator: str) -> list[str]:
    """The numeric cells of a line that is a row of numbers and not a title."""
    cells = [cell for cell in split(line, separator) if cell]
    numbers = [cell for cell in cells if is_numeric(cell)]
    return numbers if len(numbers) >= 2 and 2 * len(numbers) > len(cells) else []


def decimal_mark(cells: list[tuple[int, str]], separator: str) -> str:
    """The decimal mark, from the cells that can be read in only one way."""
    commas = [(at, cell) for at, cell in cells if "," in cell]
    if not commas:
        return "."
    needs_point = next(((at, cell) for at, cell in cells if value(cell, ",") is None), None)
    needs_comma = next(((at, cell) for at, cell in commas if value(cell, ".") is None), None)
    if needs_point and needs_comma:
        raise ValueError(
            f"Line {needs_point[0]} has a decimal point in {quoted(needs_point[1])}, but line "
            f"{needs_comma[0]} a decimal comma in {quoted(needs_comma[1])}. Use one of them throughout."
        )
    if needs_point:
        return "."
    if needs_comma or separator == ";" and not any("." in cell for _, cell in cells):
        return ","
    raise ValueError(
        f"In {quoted(commas[0][1])} on line {commas[0][0]} the comma may mark decimals or thousands. "
        "Save the table with decimal points and without thousands separators."
    )
