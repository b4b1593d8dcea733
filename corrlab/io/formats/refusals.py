"""What to say of a file that is not read as a trajectory: its format if known, and advice that holds."""

import re
import tempfile
import warnings
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

from corrlab.io import text
from corrlab.io.formats.unread import CONVERTERS, binary_kind, text_kind
from corrlab.io.table import read_table

_TABLE = "Its columns of numbers can be read with read_table."
_TRACKS = "Tracked particles need the headings frame, particle, x and y."
_CELL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|[-+]?nan|[-+]?inf", re.IGNORECASE)
_SAMPLE = 2_000_000
"""The characters of a file on which `read_table` is tried."""


def binary_refusal(path: Path) -> ValueError | None:
    """The error for a file that is not text, or None if it is."""
    if kind := binary_kind(path):
        what, advice = kind
        return _known(what, _TABLE if what == "a spreadsheet" and _table_rows(path) else advice)
    with suppress(text.CutShort):
        if not text.is_text(text.first_bytes(path)):
            return ValueError(f"Its format is unknown, and it is not a text file. {CONVERTERS}")
    return None


def named_refusal(path: Path, head: list[str]) -> ValueError | None:
    """The error for a text file in a format that is known but not read, or else None."""
    if (kind := text_kind(head)) is None:
        return None
    what, advice = kind
    columns = what in ("a LAMMPS log", "a CP2K energy file (.ener)") and _table_rows(path)
    return _known(what, _TABLE if columns else advice)


def unknown_refusal(path: Path, head: list[str]) -> ValueError:
    """`read_table` finds numbers in nearly any file, so it is advised only if rows alike fill this one."""
    filled = [line for line in head if line.strip() and not line.lstrip().startswith(("#", "@"))]
    rows = [line for line in filled if not _CELL.sub("", line).strip(' \t,;|"')]
    # A comma may separate columns, or mark decimals.
    widths = Counter((mark, len(_CELL.findall(row.replace(",", mark)))) for row in rows for mark in ".,")
    alike, width = max(((count, width) for (_, width), count in widths.items() if width > 1), default=(0, 0))
    if alike > 1 and alike >= 0.6 * len(filled) and _table_rows(path) > 1:
        advice = _TRACKS if _may_be_tracks(rows, width) else CONVERTERS
        return ValueError(f"It is not a trajectory in a known format. {_TABLE} {advice}")
    return ValueError(f"Its format is unknown: it is not a trajectory of any kind read here. {CONVERTERS}")


def _may_be_tracks(rows: list[str], width: int) -> bool:
    """Frames and particles would be two columns of whole numbers, in which values come again."""
    split = [_CELL.findall(row if "." in row else row.replace(",", ".")) for row in rows]
    columns = zip(*(row for row in split if len(row) == width), strict=True)
    whole = [column for column in columns if all(re.fullmatch(r"-?\d+(\.0*)?", cell) for cell in column)]
    return width > 3 and len(whole) > 1 and any(len(set(column)) < len(column) for column in whole)


def _known(what: str, advice: str) -> ValueError:
    return ValueError(f"It is {what}, which is not read here as a trajectory. {advice}".strip())


def _table_rows(path: Path) -> int:
    """The rows that `read_table` finds in a file, or in the start of a long one. 0 if it refuses."""
    with (
        warnings.catch_warnings(),
        tempfile.TemporaryDirectory() as folder,
        suppress(ValueError, text.CutShort),
    ):
        warnings.simplefilter("ignore")
        if (text.is_packed(path) or path.stat().st_size > _SAMPLE) and text.is_text(text.first_bytes(path)):
            with (
                closing(text.lines(path)) as lines,
                open(Path(folder) / "start", "w", encoding="utf-8") as copy,
            ):
                while copy.tell() < _SAMPLE and (line := next(lines, "")):
                    copy.write(line)
            path = Path(copy.name)
        return len(read_table(path).columns)
    return 0
