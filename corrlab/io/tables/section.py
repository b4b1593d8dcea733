"""What a reader of tables returns."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Row:
    """A line's number and its cells. A value is NaN where the cell is empty, and None where it is text."""

    number: int
    cells: list[str]
    values: list[float | None]


@dataclass
class Section:
    """The rows of one table, and the lines of text above it.

    label: what the file calls this table. headings: given where the format leaves no doubt about them.
    remarks, fault: warnings and an error, for whoever chooses this table and not another of the file's.
    """

    above: list[str]
    separator: str
    rows: list[Row] = field(default_factory=list)
    first_column: int = 0
    label: str = ""
    headings: list[str] | None = None
    remarks: list[str] = field(default_factory=list)
    fault: str = ""
