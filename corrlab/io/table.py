"""Read columns of numbers as programs write them and as people save them."""

import html
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from corrlab.io import text
from corrlab.io.tables.blocks import blocks, choose, listed
from corrlab.io.tables.headings import headings
from corrlab.io.tables.lammps_fix import bookkeeping_remarks
from corrlab.io.tables.section import Section
from corrlab.model.caller import warn
from corrlab.model.checks import Array


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """`columns` has shape (rows, columns), and `names` a name for each column.

    label: what the file calls this table, or "". labels: the same for each of the file's tables in turn.
    """

    columns: Array
    names: tuple[str, ...]
    label: str = ""
    labels: tuple[str, ...] = ("",)

    @property
    def x(self) -> Array:
        """The first column."""
        return self.columns[:, 0]

    @property
    def y(self) -> Array:
        """The second column."""
        return self.columns[:, 1]

    def __repr__(self) -> str:
        label = f" {self.label!r}" if self.label else ""
        return f"<Table{label}: {len(self.columns)} rows of {', '.join(self.names)}>"

    def _repr_html_(self) -> str:
        rows = [[f"{value:g}" for value in row] for row in self.columns[:5]]
        if len(self.columns) > 5:
            rows += [["⋮"] * len(self.names), [f"{value:g}" for value in self.columns[-1]]]
        head = "".join(f"<th>{html.escape(name)}</th>" for name in self.names)
        body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
        label = f"{html.escape(self.label)}: " if self.label else ""
        caption = f"<caption>{label}{len(self.columns)} rows</caption>"
        return f'<table class="mathjax_ignore tex2jax_ignore">{caption}<tr>{head}</tr>{body}</table>'


def read_table(path: str | os.PathLike[str], *, block: int | str | tuple[str, str] | None = None) -> Table:
    """Read CSV, plain columns, .xlsx, or the tables of GROMACS, LAMMPS, DL_POLY, SIMOLANT, Gudrun or PDFgetX.

    The encoding, the separator and the decimal mark are told from the file. Titles, comments, blank rows,
    columns of text and LAMMPS's row numbers are left out. An empty cell is NaN. Numbers stay as written.

    block: which table to read where a file holds several, such as the runs of a LAMMPS log, the pairs of
    an RDFDAT or the sheets of a workbook. Give its number, counted from 0, or its label, such as "Na-Cl".
    By default it is the last, with a warning.
    """
    file = text.existing_file(path)
    with _naming(file):
        found, remarks = blocks(file)
        chosen = choose(found, block)
        if chosen.fault:
            others = f" Or choose another table with block=: {listed(found)}." * bool(listed(found))
            raise ValueError(chosen.fault + others)
        table = Table(*_columns(chosen), chosen.label, tuple(section.label for section in found))
    remarks += chosen.remarks + bookkeeping_remarks(table.columns, table.names, chosen.first_column > 0)
    if block is None and len(found) > 1:
        choice = f"block=: {listed(found)}" if listed(found) else "block="
        remarks.append(f"It holds {len(found)} tables, and the last was read. Choose another with {choice}.")
    if _starts_with_row_numbers(table):
        remarks.append("Its first column, .x, has no heading and may only number the rows. See .columns.")
    for remark in remarks:
        warn(f"{file.name}: {remark}")
    return table


def table_labels(path: str | os.PathLike[str]) -> list[str]:
    """The label of each table in a file, "" where it has none."""
    file = text.existing_file(path)
    with _naming(file):
        return [section.label for section in blocks(file)[0]]


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    try:
        yield
    except text.CutShort:
        raise ValueError(
            f"Cannot read {file.name}. Its compressed data are cut short. Copy it again."
        ) from None
    except ValueError as error:
        raise ValueError(f"Cannot read {file.name}. {error}") from None


def _starts_with_row_numbers(table: Table) -> bool:
    """As pandas and R save a table. Such a column may also be a lag or a step, so it is kept."""
    named = [name != f"column {i}" for i, name in enumerate(table.names, 1)]
    counts = table.x[0] in (0, 1) and bool((table.x[1:] == table.x[:-1] + 1).all())
    return counts and len(named) > 2 and not named[0] and all(named[1:])


def _columns(section: Section) -> tuple[Array, tuple[str, ...]]:
    values = np.array([row.values for row in section.rows], dtype=np.float64)  # text becomes NaN
    is_text = np.array([[value is None for value in row.values] for row in section.rows])
    has_numbers = np.asarray(~np.isnan(values).all(axis=0))
    for i, j in np.argwhere(is_text & has_numbers)[:1]:
        row = section.rows[i]
        raise ValueError(
            f"Line {row.number} has {text.quoted(row.cells[j])} in a column of numbers. "
            "Mend it, or put # before the line."
        )
    # A column of "nan" is a column of numbers. Empty columns and labels are not.
    kept = [
        j
        for j in range(section.first_column, values.shape[1])
        if has_numbers[j] or re.fullmatch(r"[-+]?nan", section.rows[0].cells[j], re.IGNORECASE)
    ]
    if len(kept) < 2:
        raise ValueError("It has only one column of numbers, and a table needs two.")
    names = headings(section)
    for j in np.flatnonzero(is_text.all(axis=0)):
        if all(re.match(r"[-+$€£(]?\d[\d.,]*\s*[^\d\s.,:/-]*$", row.cells[j]) for row in section.rows):
            row = section.rows[0]
            raise ValueError(
                f"Line {row.number} has {text.quoted(row.cells[j])}. Keep units in the heading, not in cells."
            )
    columns = values[:, kept]
    columns.flags.writeable = False
    return columns, tuple(names[j] or f"column {i + 1}" for i, j in enumerate(kept))
