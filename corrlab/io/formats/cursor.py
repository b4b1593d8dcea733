"""Take the lines of a text trajectory in blocks, and read numbers with errors that name the line."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from corrlab.io.text import CutShort, number, quoted
from corrlab.model import checks
from corrlab.model.checks import Array

_LINES_AT_ONCE = 100_000
_BYTES_PER_LINE = 400  # beyond its characters: the memory that parsing takes


@dataclass(frozen=True)
class Block:
    """Lines, the number of the first, and how far each is from the next."""

    lines: list[str]
    start: int
    stride: int = 1

    def every(self, stride: int, offset: int = 0) -> "Block":
        return Block(self.lines[offset::stride], self.start + offset, stride)

    def numbers(self, rows: Sequence[Sequence[str]]) -> Array:
        """The fields cut from each line, as an array of finite numbers."""
        try:
            values = np.array(rows, dtype=np.float64)
            if np.isfinite(values).all():
                return values
        except ValueError:
            pass
        return np.array([[self._number(field, i) for field in row] for i, row in enumerate(rows)])

    def fields(self, count: int, content: str) -> list[list[str]]:
        """Each line split at blanks, into at least `count` fields."""
        rows = [line.split() for line in self.lines]
        if rows and min(map(len, rows)) < count:
            raise self.fault(next(i for i, row in enumerate(rows) if len(row) < count), content)
        return rows

    def fault(self, index: int, content: str) -> ValueError:
        found = quoted(self.lines[index])
        return ValueError(
            f"Line {self.start + index * self.stride} should hold {content}, but reads {found}."
        )

    def _number(self, field: str, index: int) -> float:
        try:
            value = number(field.replace(",", "."))
        except ValueError:
            value = np.nan
        if not np.isfinite(value):
            raise ValueError(
                f"Line {self.start + index * self.stride} has {quoted(field)} where a finite number "
                "belongs. Mend that line, or choose frames that leave it out."
            )
        return value


class Cursor:
    """Hands out the lines of a file and counts them."""

    def __init__(self, lines: Iterator[str]) -> None:
        self._source = lines
        self._ahead: list[str] = []
        self.count = 0

    def next_filled(self) -> Block | None:
        """The next line that is not blank, or None at the end."""
        while line := self._ahead.pop(0) if self._ahead else next(self._source, ""):
            self.count += 1
            if line.strip():
                return Block([line], self.count)
        return None

    def peek(self, count: int) -> list[str]:
        """The next lines, or as many as are left. They are still to be taken."""
        self._ahead += islice(self._source, max(count - len(self._ahead), 0))
        return self._ahead[:count]

    def take(self, count: int) -> Block:
        block = self._up_to(count)
        if len(block.lines) < count:
            raise CutShort
        return block

    def rest(self) -> Block:
        """All that is left, but for blank lines at the end."""
        block = self._up_to(sys.maxsize)
        while block.lines and not block.lines[-1].strip():
            block.lines.pop()
        return block

    def _up_to(self, count: int) -> Block:
        lines, self._ahead, size = self._ahead[:count], self._ahead[count:], 0
        while piece := list(islice(self._source, min(count - len(lines), _LINES_AT_ONCE))):
            lines += piece
            if len(piece) == _LINES_AT_ONCE:
                size += sum(map(len, piece)) + _BYTES_PER_LINE * len(piece)
                checks.fits_in_memory("One frame", size, "Keep fewer atoms in the file.")
        self.count += len(lines)
        return Block(lines, self.count - len(lines) + 1)


def is_numbers(line: str) -> bool:
    """Whether a line holds numbers and nothing else."""
    try:
        return bool([number(field.replace(",", ".")) for field in line.split()])
    except ValueError:
        return False


def atom_count(block: Block) -> int:
    """The number of atoms, from a line that starts with it."""
    if not block.lines[0].endswith("\n") and block.start > 1 and not block.lines[0].strip():
        raise CutShort
    field = (block.lines[0].split() or [""])[0]
    if not field.isdecimal() or len(field) > 12:
        raise block.fault(0, "the number of atoms in a frame")
    return int(field)


def require_whole(block: Block, *, first: bool) -> None:
    """Notice a cut inside the last row. A row that only lacks its line end is whole.

    A cut number shows in having fewer decimals than any other in its column. In a first frame, which
    may have been typed, that is no evidence.
    """
    if not block.lines or block.lines[-1].endswith("\n"):
        return
    *others, last = (line.split() for line in block.lines)
    if not last or others and len(last) < min(map(len, others)):
        raise CutShort
    written = [len(row[-1].partition(".")[2]) for row in others if row]
    if not first and written and (len(last[-1].partition(".")[2]) < min(written) or last[-1][-1] in "+-eE"):
        raise CutShort
