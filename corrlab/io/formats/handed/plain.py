"""Lines in the form that the libraries read without a slip."""

import io
from collections.abc import Iterable

from corrlab.io.formats.cursor import Block


def vectors(block: Block, content: str, column: int = 0) -> list[str]:
    """Three numbers from each line, from this column on. A fault is reported with its line."""
    rows = [row[column : column + 3] for row in block.fields(column + 3, content)]
    return [f"{x!r} {y!r} {z!r}" for x, y, z in block.numbers(rows).tolist()]


def stream(lines: Iterable[str]) -> io.StringIO:
    return io.StringIO("\n".join(lines) + "\n")
